//! Holds an input file after it has been unpacked and decoded.

use std::io::Read;
use std::path::PathBuf;

use super::decode;
use crate::base::{Error, Location, Result};
use crate::syntax::{self, Kind};

#[derive(Clone)]
pub(crate) struct Content {
    pub name: String,
    /// The file, if it is a regular one that can be read again.
    pub path: Option<PathBuf>,
    pub bytes: Vec<u8>,
    /// The file's own bytes, if decoding may have changed them.
    pub saved: Option<Vec<u8>>,
}

impl Content {
    pub fn read(name: String, path: Option<PathBuf>, stream: impl Read, expected_len: u64) -> Result<Self> {
        let bytes = decode::read_limited(&name, stream, expected_len)?;
        let saved = (!decode::is_plain(&bytes)).then(|| bytes.clone());
        Ok(Self { bytes: decode::decode(&name, bytes)?, name, path, saved })
    }

    /// Takes the file's own bytes, unless they are just its text.
    pub fn take_saved(&mut self) -> Option<Vec<u8>> {
        self.saved.take().or_else(|| str::from_utf8(&self.bytes).is_err().then(|| self.bytes.clone()))
    }

    /// The name and the text. Bytes of a legacy code page are accepted in comments only.
    pub fn into_text(self) -> Result<(String, String)> {
        let text = match String::from_utf8(self.bytes) {
            Ok(text) => return Ok((self.name, text)),
            Err(error) => String::from_utf8_lossy(error.as_bytes()).into_owned(),
        };

        // A comment that is never closed is a token too.
        let is_damaged = |token: &str| token.contains('\u{fffd}') && !token.starts_with('%');
        let Some(token) = syntax::tokens(&text).find(|token| is_damaged(token.span.of(&text))) else {
            return Ok((self.name, text));
        };
        let what = if token.kind == Kind::String { "this string" } else { "this line" };
        let cause = format!(
            "{what} is not in UTF-8 but in a legacy code page such as Windows-1252, and which one cannot be \
             told; save the file as UTF-8"
        );
        let line = text[..token.span.start()].matches('\n').count() as u32 + 1;
        Err(Error::refused(cause).at(Location { file: self.name, line }))
    }
}
