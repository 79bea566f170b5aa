//! Words as a shell reads them.

use crate::names::is_unsafe;

/// A command line that a POSIX shell splits into just these words, with no control character in it.
pub fn shell_command(words: &[String]) -> String {
    let word = |word: &String| {
        if word.contains(is_unsafe) {
            let byte = |byte: u8| match byte {
                b' ' | b'.' | b'/' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => {
                    char::from(byte).to_string()
                }
                _ => format!("\\{byte:03o}"),
            };
            format!("$'{}'", word.bytes().map(byte).collect::<String>())
        } else if !word.is_empty()
            && word.chars().all(|c| c.is_alphanumeric() || "-_./,=+:@%".contains(c))
        {
            word.clone()
        } else {
            format!("'{}'", word.replace('\'', "'\\''"))
        }
    };
    words.iter().map(word).collect::<Vec<_>>().join(" ")
}
