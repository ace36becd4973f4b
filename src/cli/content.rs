//! Each output has a kind of content. The kind decides how control characters are written, and whether the output may
//! replace a ground program.

use std::io::{self, Write};

use crate::base::printable::{is_unprintable, printable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    /// Text or a picture for people. It never has control characters.
    Report,
    /// A report that has been through [`Colour::printable`](crate::base::diagnostic::Colour::printable).
    Coloured,
    /// JSON, in which control characters are escaped.
    Json,
    /// Answer sets, diffs and the like. Other programs read them, so they are exact except on a terminal.
    Data,
    /// A ground program. It is written as data is, and may replace the ground program of an earlier run.
    Program,
}

/// Passes on what is written, which must come in whole characters.
pub(super) struct Screened<W> {
    out: W,
    content: Content,
}

impl Content {
    pub fn screened<W: Write>(self, out: W, is_terminal: bool) -> Screened<W> {
        let is_read_by_people = is_terminal && matches!(self, Self::Data | Self::Program);
        Screened { out, content: if is_read_by_people { Self::Report } else { self } }
    }
}

impl<W: Write> Write for Screened<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let is_exact = !matches!(self.content, Content::Report | Content::Json);
        if is_exact || bytes.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n')) {
            return self.out.write_all(bytes);
        }
        for chunk in bytes.utf8_chunks() {
            let text = match self.content {
                Content::Json => escaped(chunk.valid()).into(),
                _ => printable(chunk.valid()),
            };
            self.out.write_all(text.as_bytes())?;
            self.out.write_all(chunk.invalid())?;
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// JSON itself only demands escapes for the control characters below the space.
fn escaped(json: &str) -> String {
    let escape = |character: char| match is_unprintable(character) {
        true => format!("\\u{:04x}", u32::from(character)),
        false => character.to_string(),
    };
    json.chars().map(escape).collect()
}
