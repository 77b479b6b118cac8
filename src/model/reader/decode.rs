//! Bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// The encoding of text that starts so, and the length of its byte-order mark. Without a mark, zero
/// bytes mean UTF-16.
pub(super) fn detect(start: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(start).unwrap_or(match start {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    })
}

/// An unmarked line that is not UTF-8 is taken as Windows-1252: only names and comments can differ
/// between code pages, never a number.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Error::model("this is a workbook or another archive, not text; save its sheet of stations as CSV"));
    }
    let (encoding, mark) = detect(bytes);
    let line_by_line = || {
        let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
        lines
            .map(|line| {
                str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::from)
            })
            .collect::<String>()
            .into()
    };
    let strictly: Option<Cow<str>> = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    match strictly.or_else(|| (encoding == UTF_8 && mark == 0).then(line_by_line)) {
        Some(text) if !text.contains('\0') => Ok(text),
        _ => Err(Error::model(format!("the file is not valid {} text; save it as UTF-8", encoding.name()))),
    }
}

/// `text` with every line ending in a line feed, and without the end-of-file mark of DOS.
pub(super) fn plain_line_ends(text: &str) -> String {
    text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}
