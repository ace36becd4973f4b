//! A source file as it was saved, so that edits can be given in its own bytes, encoding and line ends.

use std::borrow::Cow;
use std::ops::Range;

use super::decode::{self, GZIP_MAGIC};
use crate::source::Source;

pub(crate) struct Saved<'a> {
    /// The text that the program was read from.
    text: &'a str,
    pub bytes: &'a [u8],
    /// The file as UTF-8 without a byte-order mark, with its own line ends and any bytes of a legacy code page.
    plain: Cow<'a, [u8]>,
}

impl<'a> Saved<'a> {
    pub fn of(source: &'a Source) -> Self {
        let text = source.text.as_str();
        match &source.saved {
            None => Self { text, bytes: text.as_bytes(), plain: text.as_bytes().into() },
            Some(bytes) => {
                let plain =
                    decode::to_plain(&source.name, bytes.to_vec()).map_or(text.as_bytes().into(), Cow::Owned);
                Self { text, bytes, plain }
            }
        }
    }

    pub fn is_packed(&self) -> bool {
        self.bytes.starts_with(GZIP_MAGIC)
    }

    /// That of the first line.
    pub fn line_end(&self) -> &'static str {
        match memchr::memchr(b'\n', &self.plain) {
            Some(at) if self.plain[..at].ends_with(b"\r") => "\r\n",
            None if self.plain.contains(&b'\r') => "\r",
            _ => "\n",
        }
    }

    /// Where a byte of the text is in the plain file. The end of a line is before its carriage return.
    pub fn offset(&self, in_text: usize) -> usize {
        let mut rest = &self.plain[..];
        for character in self.text[..in_text].chars() {
            let len = match (character, rest) {
                ('\n', [b'\r', b'\n', ..]) => 2,
                (char::REPLACEMENT_CHARACTER, _) => {
                    let chunk =
                        rest[..rest.len().min(4)].utf8_chunks().next().filter(|it| it.valid().is_empty());
                    chunk.map_or(character.len_utf8(), |it| it.invalid().len())
                }
                _ => character.len_utf8(),
            };
            rest = &rest[len.min(rest.len())..];
        }
        self.plain.len() - rest.len()
    }

    /// The file with new texts for some bytes of its plain form, which come in order.
    pub fn edited<'e>(&self, edits: impl IntoIterator<Item = (Range<usize>, &'e str)>) -> Vec<u8> {
        let (mut plain, mut copied) = (Vec::new(), 0);
        for (bytes, text) in edits {
            plain.extend([&self.plain[copied..bytes.start], text.as_bytes()].concat());
            copied = bytes.end;
        }
        plain.extend(&self.plain[copied..]);

        let (encoding, mark) = decode::encoding_of(self.bytes);
        if encoding != encoding_rs::UTF_8 {
            let to_bytes =
                if encoding == encoding_rs::UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            plain = String::from_utf8_lossy(&plain).encode_utf16().flat_map(to_bytes).collect();
        }
        [&self.bytes[..mark], &plain].concat()
    }
}
