//! The one place where bytes become text, however they were saved.

use crate::error::Error;
use crate::mission::limits::MEGABYTE;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];
/// How a binary SPICE kernel starts.
const KERNEL_MARKS: [&[u8]; 2] = [b"DAF/", b"NAIF/DAF"];

/// Reads a file of at most `limit` bytes, unpacked if it is gzipped; `-` is standard input.
pub fn read_file(path: &Path, limit: u64) -> Result<String, Error> {
    let too_large = || Error::new(format!("{} is larger than the limit of {} MB", path.display(), limit / MEGABYTE));
    let mut bytes = Vec::new();
    let read = if path == Path::new("-") {
        std::io::stdin().take(limit + 1).read_to_end(&mut bytes)
    } else if path.metadata().is_ok_and(|metadata| metadata.len() > limit) {
        return Err(too_large());
    } else {
        std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
    };
    read.map_err(|cause| Error::io("read", path, &cause))?;
    if bytes.starts_with(&GZIP_MARK) {
        let packed = std::mem::take(&mut bytes);
        let unpacked = flate2::bufread::MultiGzDecoder::new(&packed[..]).take(limit + 1).read_to_end(&mut bytes);
        unpacked.map_err(|_| Error::new("the gzipped file is damaged or cut short").at(path.display().to_string()))?;
    }
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    decode(bytes).map_err(|error| error.at(path.display().to_string()))
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252, and ends lines with `\n`.
///
/// Keys and numbers are ASCII, so a wrongly guessed code page can only misspell a name or a comment.
pub fn decode(bytes: Vec<u8>) -> Result<String, Error> {
    if KERNEL_MARKS.iter().any(|mark| bytes.starts_with(mark)) {
        return Err(Error::new("the file is a SPICE kernel, not text")
            .help("name it as `central_body.kernel`, and give the end a `body` in place of `file`"));
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if std::str::from_utf8(&bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    // DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if is_damaged || text.contains('\0') {
        return Err(Error::new(format!("the file is not text, or is damaged {}", encoding.name())));
    }
    // A catalogue is large and seldom needs any change, so it is not copied.
    if text.as_bytes() == bytes && !text.contains('\r') {
        return Ok(String::from_utf8(bytes).unwrap_or_default());
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let utf16 =
            |to_bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>();
        let saved = [
            "caf\u{e9}\r\nx".into(),
            "\u{feff}caf\u{e9}\rx".into(),
            b"caf\xe9\nx\x1a".to_vec(),
            utf16(u16::to_le_bytes, "\u{feff}caf\u{e9}\r\nx"),
            utf16(u16::to_le_bytes, "caf\u{e9}\nx"),
            utf16(u16::to_be_bytes, "caf\u{e9}\nx"),
        ];
        for bytes in saved {
            assert_eq!(decode(bytes).unwrap(), "caf\u{e9}\nx");
        }
        assert!(decode(b"PK\x03\x04\0\0\x08".into()).is_err());
    }
}
