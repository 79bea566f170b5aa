//! Reads users' names: in quotes, and in the comma lists of the command line.

use crate::error::{Error, Result};
use crate::names::excerpt;

/// Reads the quoted name that the text starts with, and returns it with the text after it.
pub(crate) fn unquote(text: &str) -> Result<(String, &str)> {
    let mut name = String::new();
    let mut rest = text.strip_prefix('"').unwrap_or(text);
    while let Some(at) = rest.find(['"', '\\']) {
        name.push_str(&rest[..at]);
        let after = &rest[at + 1..];
        if rest[at..].starts_with('"') {
            return Ok((name, after));
        }
        let code = after.strip_prefix("u{").and_then(|code| {
            let (digits, rest) = code.split_at(code.find(|c: char| !c.is_ascii_hexdigit())?);
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest.strip_prefix('}')?))
        });
        let escaped;
        (escaped, rest) = match (code, after.chars().next()) {
            (Some(code), _) => code,
            (None, Some(c @ ('"' | '\\'))) => (c, &after[1..]),
            (None, _) => ('\\', after),
        };
        name.push(escaped);
    }
    Err(Error::new(format!("the quoted name {} is not closed", excerpt(text)), "end it with \""))
}

/// A pattern for any of `marks` where no bracket is open. It must see the text from left to right.
pub(crate) fn outside_brackets(marks: &str) -> impl FnMut(char) -> bool {
    let mut depth = 0usize;
    move |c| {
        depth = if c == '(' { depth + 1 } else { depth.saturating_sub(usize::from(c == ')')) };
        depth == 0 && marks.contains(c)
    }
}

/// The next name of a list, and the text from the stop that ends it. Blanks around it do not count.
pub(crate) fn list_item<'t>(text: &'t str, stops: &str) -> Result<(String, &'t str)> {
    let text = text.trim_start();
    if text.starts_with('"') {
        return unquote(text).map(|(name, rest)| (name, rest.trim_start()));
    }
    let (name, rest) = text.split_at(text.find(outside_brackets(stops)).unwrap_or(text.len()));
    if name.is_empty() {
        let advice = "remove the stray comma; the empty name is written \"\"";
        return Err(Error::new("a name is missing from the list", advice));
    }
    Ok((name.trim_end().to_owned(), rest))
}

/// The names of a list such as `a, "b,c", (u,v)`.
pub(crate) fn list(mut text: &str) -> Result<Vec<String>> {
    let mut names = Vec::new();
    loop {
        let (name, rest) = list_item(text, ",")?;
        names.push(name);
        if rest.is_empty() {
            return Ok(names);
        }
        text = rest.strip_prefix(',').ok_or_else(|| {
            let cause = format!("expected a comma, found {}", excerpt(rest));
            Error::new(cause, "write a list like a,b,\"c d\"")
        })?;
    }
}
