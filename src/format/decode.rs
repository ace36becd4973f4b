//! Turns a file as someone saved it into UTF-8 with line feeds. All input passes through here.

use std::io::Read;

use crate::error::{Error, Location, Result};

pub(super) const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
/// The most that one file may hold, after unpacking.
pub(crate) const MAX_BYTES: u64 = u32::MAX as u64;

/// Reads a stream whole, unpacks gzip, and decodes it. Bytes that are not UTF-8 are left for the reader
/// of the format to judge, because they are harmless in a comment.
pub(crate) fn read(name: &str, stream: impl Read, expected_len: u64) -> Result<Vec<u8>> {
    decode(name, read_limited(name, stream, expected_len)?)
}

/// As [`read`], and also gives the stream's own bytes if decoding may change them.
pub(crate) fn read_keeping(
    name: &str,
    stream: impl Read,
    expected_len: u64,
) -> Result<(Vec<u8>, Option<Vec<u8>>)> {
    let bytes = read_limited(name, stream, expected_len)?;
    let is_plain = bytes.first().is_none_or(|&first| first.is_ascii() && first != GZIP_MAGIC[0])
        && memchr::memchr3(b'\r', 0, 0x1a, &bytes).is_none();
    let saved = (!is_plain).then(|| bytes.clone());
    Ok((decode(name, bytes)?, saved))
}

fn read_limited(name: &str, mut stream: impl Read, expected_len: u64) -> Result<Vec<u8>> {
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

fn refusal(name: &str, line: usize, cause: &str) -> Error {
    Error::refused(cause).at(Location { file: name.to_owned(), line: line as u32 })
}

/// Unpacked, and as UTF-8 without a byte-order mark.
pub(super) fn to_plain(name: &str, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    if bytes.starts_with(GZIP_MAGIC) {
        bytes = read_limited(name, flate2::read::MultiGzDecoder::new(&bytes[..]), 0)?;
    }
    let mut bytes = to_utf8(name, bytes)?;
    while bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }
    Ok(bytes)
}

fn decode(name: &str, bytes: Vec<u8>) -> Result<Vec<u8>> {
    let mut bytes = to_plain(name, bytes)?;
    // DOS editors end a file with Ctrl-Z.
    if bytes.last() == Some(&0x1a) {
        bytes.pop();
    }
    unify_line_ends(&mut bytes);

    if let Some(at) = memchr::memchr(0, &bytes) {
        let line = memchr::memchr_iter(b'\n', &bytes[..at]).count() + 1;
        return Err(refusal(
            name,
            line,
            "the file holds a NUL byte, so it is not a program in any text format",
        ));
    }
    Ok(bytes)
}

/// Goes by the first bytes: UTF-16 is converted, UTF-32 and archives are refused, and the rest is left as it is.
fn to_utf8(name: &str, bytes: Vec<u8>) -> Result<Vec<u8>> {
    let refuse = |line: usize, cause: &str| refusal(name, line, cause);
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(refuse(1, "the file is in UTF-32; save it as UTF-8"));
        }
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..]
        | [0xfd, b'7', b'z', b'X', b'Z', ..]
        | [0x28, 0xb5, 0x2f, 0xfd, ..]
        | [b'P', b'K', 3, 4, ..] => {
            return Err(refuse(1, "the file is compressed, and only gzip is read directly; unpack it first"));
        }
        _ => {}
    }
    let Some(encoding) = utf16_of(&bytes) else { return Ok(bytes) };

    let (text, malformed) = encoding.decode_with_bom_removal(&bytes);
    if malformed {
        let line = text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
        return Err(refuse(line, "the file starts as UTF-16 but is cut off or damaged here"));
    }
    Ok(text.into_owned().into_bytes())
}

pub(super) fn utf16_of(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

/// A carriage return inside a string on a line that ends in a line feed is the user's text, and stays.
fn unify_line_ends(bytes: &mut Vec<u8>) {
    let Some(first) = memchr::memchr(b'\r', bytes) else { return };
    let line_start = memchr::memrchr(b'\n', &bytes[..first]).map_or(0, |at| at + 1);
    let has_line_feeds = memchr::memchr(b'\n', bytes).is_some();

    let mut kept = line_start;
    let mut quoted = false;
    let mut escaped = false;
    let mut commented = false;
    for at in line_start..bytes.len() {
        let mut byte = bytes[at];
        if byte == b'\r' {
            if bytes[at..].iter().take(3).find(|&&byte| byte != b'\r') == Some(&b'\n') {
                continue;
            }
            if !(quoted && has_line_feeds) {
                byte = b'\n';
            }
        }

        match byte {
            b'\n' => {
                quoted = false;
                commented = false;
            }
            b'"' if !escaped && !commented => quoted = !quoted,
            b'%' if !quoted => commented = true,
            _ => {}
        }
        escaped = byte == b'\\' && !escaped;

        bytes[kept] = byte;
        kept += 1;
    }
    bytes.truncate(kept);
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn decoded(bytes: &[u8]) -> Result<String> {
        read("f", bytes, 0).map(|bytes| String::from_utf8(bytes).unwrap())
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let clean = "a(\"é\").\nb.\n";
        let utf16 = |text: &str, to: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to).collect::<Vec<_>>();
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packed.write_all(clean.replace('\n', "\r\n").as_bytes()).unwrap();
        let variants = [
            format!("\u{feff}{clean}").into_bytes(),
            format!("{clean}\u{1a}").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            clean.replace('\n', "\r\r\n").into_bytes(),
            utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
            utf16(clean, u16::to_le_bytes),
            packed.finish().unwrap(),
        ];
        for variant in variants {
            assert_eq!(decoded(&variant).unwrap(), clean);
        }
    }

    #[test]
    fn a_carriage_return_in_a_string_is_kept() {
        assert_eq!(decoded(b"a(\"x\ry\").\n% 5\" \rb.\n").unwrap(), "a(\"x\ry\").\n% 5\" \nb.\n");
    }

    #[test]
    fn binary_input_is_refused_with_its_line() {
        assert_eq!(decoded(b"a.\nb\0.").unwrap_err().location().unwrap().line, 2);
        assert!(read("f", std::io::repeat(0), 0).is_err());
    }
}
