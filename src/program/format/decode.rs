//! Turns every input file into UTF-8 with line feeds.
//!
//! The decoder unpacks gzip and obeys a byte-order mark. It guesses no encoding, and refuses a file that is not text.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8};
use flate2::read::MultiGzDecoder;

use crate::base::{Error, Location, Result};

pub(super) const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
/// The most that one file may hold, after unpacking.
pub(crate) const MAX_BYTES: u64 = u32::MAX as u64;

/// Reads a stream whole, unpacks gzip, and decodes it. Bytes that are not UTF-8 are left for the reader
/// of the format to judge, because they are harmless in a comment.
pub(crate) fn read(name: &str, stream: impl Read, expected_len: u64) -> Result<Vec<u8>> {
    decode(name, read_limited(name, stream, expected_len)?)
}

/// Whether decoding is sure to leave these bytes as they are.
pub(super) fn is_plain(bytes: &[u8]) -> bool {
    bytes.first().is_none_or(|&first| first.is_ascii() && first != GZIP_MAGIC[0])
        && memchr::memchr(b'\r', bytes).is_none()
}

/// The start of a file, as far as it can be read, for a look at what it holds.
pub(crate) fn start_of(stream: impl Read, most: u64) -> String {
    let start = |stream: &mut dyn Read| {
        let mut bytes = Vec::new();
        // What has been read before an error is kept.
        let _ = stream.take(most).read_to_end(&mut bytes);
        bytes
    };
    let mut bytes = start(&mut { stream });
    if bytes.starts_with(GZIP_MAGIC) {
        bytes = start(&mut MultiGzDecoder::new(&bytes[..]));
    }
    UTF_8.decode(&bytes).0.replace('\r', "\n")
}

pub(super) fn read_limited(name: &str, mut stream: impl Read, expected_len: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let too_large =
        || Error::refused(format!("{name} is too large: the limit is 4 GiB, or what fits in memory"));
    bytes.try_reserve(expected_len.min(MAX_BYTES) as usize).map_err(|_| too_large())?;

    let mut chunk = vec![0; 1 << 16];
    loop {
        let len = match stream.read(&mut chunk) {
            Ok(0) => return Ok(bytes),
            Ok(len) => len,
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(Error::refused(format!("cannot read {name}: {error}"))),
        };
        if (bytes.len() + len) as u64 > MAX_BYTES || bytes.try_reserve(len).is_err() {
            return Err(too_large());
        }
        bytes.extend_from_slice(&chunk[..len]);

        // No text has this many zero bytes in a row, and an endless stream of them is soon refused.
        if len > 64 && chunk[..len].iter().all(|&byte| byte == 0) && !bytes.starts_with(GZIP_MAGIC) {
            return Ok(bytes);
        }
    }
}

/// It names the line that starts with, or goes on after, the bytes `before`.
fn refusal(name: &str, before: &[u8], cause: &str) -> Error {
    let line = memchr::memchr_iter(b'\n', before).count() as u32 + 1;
    Error::refused(cause).at(Location { file: name.to_owned(), line })
}

/// Unpacked, and as UTF-8 without a byte-order mark.
pub(super) fn to_plain(name: &str, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    if bytes.starts_with(GZIP_MAGIC) {
        bytes = read_limited(name, MultiGzDecoder::new(&bytes[..]), 0)?;
    }
    let (encoding, mark) = encoding_of(&bytes);
    bytes.drain(..mark);
    if encoding == UTF_8 {
        return Ok(bytes);
    }

    let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes);
    if is_malformed {
        let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        return Err(refusal(
            name,
            before.as_bytes(),
            "the file starts as UTF-16 but is cut off or damaged here",
        ));
    }
    Ok(text.into_owned().into_bytes())
}

/// With the length of the byte-order mark.
pub(super) fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or((UTF_8, 0))
}

pub(super) fn decode(name: &str, bytes: Vec<u8>) -> Result<Vec<u8>> {
    let bytes = to_plain(name, bytes)?;
    if let Some(at) = memchr::memchr(0, &bytes) {
        let cause = "the file holds a NUL byte, so it is not text in UTF-8, or in UTF-16 with a byte-order mark; \
                     save it as UTF-8, and unpack any archive but gzip first";
        return Err(refusal(name, &bytes[..at], cause));
    }
    with_line_feeds(name, bytes)
}

/// As for gringo, a carriage return on its own is a space, and ends no comment. It ends lines only in a file
/// that has no line feed.
fn with_line_feeds(name: &str, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    if !bytes.contains(&b'\r') {
        return Ok(bytes);
    }
    if bytes.contains(&b'\n') {
        // Of two bytes in a row that are passed here, the later comes first.
        bytes.dedup_by(|later, earlier| {
            let is_line_end = [*earlier, *later] == *b"\r\n";
            *earlier = if is_line_end { b'\n' } else { *earlier };
            is_line_end
        });
        return Ok(bytes);
    }

    if bytes.contains(&b'%') && !bytes.ends_with(b"\r") {
        let cause = "the file has carriage returns and no line feed, so it is unclear where its comments end; \
                     save it with line feeds";
        return Err(refusal(name, b"", cause));
    }
    bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn decoded(bytes: &[u8]) -> Result<String> {
        read("f", bytes, 0).map(|bytes| String::from_utf8(bytes).unwrap())
    }

    fn utf16(text: &str, to: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(to).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let clean = "a(\"é\"). % c\n\nb.\n";
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packed.write_all(clean.replace('\n', "\r\n").as_bytes()).unwrap();
        let variants = [
            format!("\u{feff}{clean}").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
            packed.finish().unwrap(),
        ];
        for variant in variants {
            assert_eq!(decoded(&variant).unwrap(), clean);
        }
    }

    #[test]
    fn a_carriage_return_on_its_own_is_kept() {
        assert_eq!(decoded(b"a(\"x\ry\").\r\n% c\rb.\r\r\n").unwrap(), "a(\"x\ry\").\n% c\rb.\r\n");
    }

    #[test]
    fn what_is_no_text_is_refused_with_its_line() {
        assert_eq!(decoded(b"a.\nb\0.").unwrap_err().location().unwrap().line, 2);
        assert!(decoded(&utf16("a.", u16::to_le_bytes)).is_err());
        assert!(decoded(b"a. % c\rb.").is_err());
        assert!(read("f", std::io::repeat(0), 0).is_err());
    }
}
