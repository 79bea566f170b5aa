//! From bytes to text, however an editor saved it. Lines of the result end in LF or CRLF, and
//! clean UTF-8 is not copied.

use crate::error::{Error, Result};
use std::borrow::Cow;

/// The bytes 0x80 to 0x9f of Windows-1252. The other bytes are their own code points.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// The text, and a note if its encoding had to be guessed.
pub(crate) fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<String>)> {
    let mut note = None;
    let text = if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
        utf16(bytes, bytes.starts_with(b"\xff"))?
    } else if bytes.contains(&0) {
        // Every format is mostly ASCII, whose high bytes in UTF-16 are zero.
        let zeros = |from| bytes.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
        if zeros(0).abs_diff(zeros(1)) < bytes.len().div_ceil(16) {
            return Err(binary());
        }
        utf16(bytes, zeros(1) > zeros(0))?
    } else {
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
        match std::str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => {
                note = Some("the file is not UTF-8, so it is read as Windows-1252".to_owned());
                plausible(bytes.iter().map(|&byte| windows_1252(byte)).collect())?
            }
        }
    };
    let tidy = match text {
        Cow::Borrowed(text) => tidy(text),
        Cow::Owned(text) => Cow::Owned(tidy(&text).into_owned()),
    };
    Ok((tidy, note))
}

fn windows_1252(byte: u8) -> char {
    let special = WINDOWS_1252.get(usize::from(byte.wrapping_sub(0x80)));
    special.copied().unwrap_or(char::from(byte))
}

fn utf16(bytes: &[u8], little_endian: bool) -> Result<Cow<'static, str>> {
    let (pairs, rest) = bytes.as_chunks();
    let unit = if little_endian { u16::from_le_bytes } else { u16::from_be_bytes };
    let text: Option<String> =
        char::decode_utf16(pairs.iter().copied().map(unit)).map(|c| c.ok()).collect();
    plausible(text.filter(|_| rest.is_empty()).ok_or_else(binary)?)
}

/// Almost any bytes decode to something, but text holds no control codes.
fn plausible(text: String) -> Result<Cow<'static, str>> {
    let stray = |byte: u8| byte < b' ' && !byte.is_ascii_whitespace() && byte != 0x1a;
    if text.bytes().any(stray) { Err(binary()) } else { Ok(Cow::Owned(text)) }
}

fn binary() -> Error {
    Error::new(
        "the file holds binary data, or text that is damaged",
        "a model is UTF-8 or UTF-16 text, or UMB; unpack anything but gzip and xz first",
    )
}

/// Drops byte-order marks and DOS's end-of-file mark, and ends a line at a lone CR.
fn tidy(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.split('\r').skip(1).all(|after| after.starts_with('\n')) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"))
    }
}
