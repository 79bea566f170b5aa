//! Users' names: numbering them, showing them safely, and guessing a mistyped one.

pub(crate) mod lists;
pub(crate) mod patterns;
pub(crate) mod shell;

pub(crate) use distbisim_kernel::storage::Table;

pub(crate) use crate::error::is_unsafe;
pub use crate::error::printable;

/// A name as the native formats write it: bare if it is a plain word, and otherwise in quotes.
pub fn quoted(name: &str) -> String {
    let special = |c: char| c.is_whitespace() || is_unsafe(c) || "\"#+:~*/\\".contains(c);
    let keyword = ["init", "label", "reward", "clock", "sets", "when", "rate"].contains(&name);
    // A comma separates names, except inside the brackets of a tuple such as `(u,v)`.
    let mut depth = 0usize;
    let comma = name.chars().any(|c| {
        depth = if c == '(' { depth + 1 } else { depth.saturating_sub(usize::from(c == ')')) };
        c == ',' && depth == 0
    }) || depth > 0;
    let dash = name.starts_with('-') || name.ends_with('-') || name.contains("->");
    if name.is_empty() || keyword || comma || dash || name.contains(special) {
        in_quotes(name)
    } else {
        name.to_owned()
    }
}

pub(crate) fn in_quotes(name: &str) -> String {
    format!("\"{}\"", printable(&name.replace('\\', "\\\\").replace('"', "\\\"")))
}

/// A name as a list on the command line takes it, such as those of `--labels` and `--rename`.
pub fn listed(name: &str) -> String {
    if name.contains('=') { in_quotes(name) } else { quoted(name) }
}

/// The start of a piece of input, short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// Advice for an unknown name: the nearest known one, or else the first few.
pub fn suggest<'a>(name: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    let lower: String = name.to_lowercase().chars().take(100).collect();
    let distance = |other: &&str| strsim::osa_distance(&lower, &other.to_lowercase());
    match known.clone().min_by_key(distance) {
        Some(best) if distance(&best) <= 1 + lower.len() / 4 => {
            format!("did you mean {}?", quoted(best))
        }
        Some(_) => {
            let first: Vec<String> = known.clone().take(8).map(quoted).collect();
            let more = if known.count() > first.len() { ", …" } else { "" };
            format!("known: {}{more}", first.join(", "))
        }
        None => "there are none".to_owned(),
    }
}
