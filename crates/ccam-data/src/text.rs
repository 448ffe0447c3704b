//! Bytes to text, in whichever encoding a file was saved.

use crate::{Error, Result};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// Decodes UTF-8, UTF-16, UTF-32 or Windows-1252, and ends every line with `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes),
        _ => match Encoding::for_bom(bytes) {
            Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
            None => unmarked(bytes),
        },
    };
    // DOS programs end a file with Ctrl-Z.
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    let text = text.trim_start_matches('\u{feff}');
    if text.contains('\0') {
        return Err(Error::new("this is not a text file")
            .remedy("Save it as plain text; a table may also be CSV or xlsx."));
    }
    Ok(match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text.to_owned(),
    })
}

fn unmarked(bytes: &[u8]) -> Cow<'_, str> {
    // Digits and Latin letters in UTF-16 have a zero in every other byte.
    let start = &bytes[..bytes.len().min(400)];
    let mostly_zero = |offset: usize| {
        let zeros = start.iter().skip(offset).step_by(2).filter(|b| **b == 0);
        zeros.count() * 3 > start.len()
    };
    let encoding = match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => return text.into(),
            Err(_) => WINDOWS_1252,
        },
    };
    encoding.decode_without_bom_handling(bytes).0
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'_, str> {
    let letter = |bytes: &[u8; 4]| char::from_u32(unit(*bytes)).unwrap_or('\u{fffd}');
    bytes.as_chunks().0.iter().map(letter).collect()
}
