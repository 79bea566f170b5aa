//! Words as a shell reads them.

use crate::names::is_unsafe;
use std::ffi::OsStr;

/// A command line that a POSIX shell splits into just these words, with no control character in it.
pub fn shell_command(words: &[impl AsRef<OsStr>]) -> String {
    words.iter().map(|word| shell_word(word.as_ref())).collect::<Vec<_>>().join(" ")
}

fn shell_word(word: &OsStr) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./,=+:@%".contains(c);
    match word.to_str().filter(|text| !text.contains(is_unsafe)) {
        // zsh expands a word that starts with `=`.
        Some(text) if text.chars().all(is_plain) && text.starts_with(|c| c != '=') => {
            text.to_owned()
        }
        Some(text) => format!("'{}'", text.replace('\'', "'\\''")),
        None => {
            let byte = |&byte: &u8| match byte {
                b' ' | b'.' | b'/' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => {
                    char::from(byte).to_string()
                }
                _ => format!("\\{byte:03o}"),
            };
            let escaped: String = word.as_encoded_bytes().iter().map(byte).collect();
            // Every shell has `printf`, but loses a line break at the end of its output.
            match word.as_encoded_bytes().ends_with(b"\n") {
                true => format!("$'{escaped}'"),
                false => format!("\"$(printf '{escaped}')\""),
            }
        }
    }
}
