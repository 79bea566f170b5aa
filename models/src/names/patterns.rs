//! What an entry in a list of names stands for (`spec/semantics.md`, "Lists of names").

use super::lists::outside_brackets;
use std::collections::BTreeSet;

/// The known names that an entry stands for: itself if it is known, and otherwise those that
/// match it as a pattern.
pub fn meant_by<'a>(entry: &str, known: &BTreeSet<&'a str>) -> Vec<&'a str> {
    match known.get(entry) {
        Some(&name) => vec![name],
        None => known.iter().copied().filter(|name| matches(entry, name)).collect(),
    }
}

/// Whether a name fits a pattern, with or without its data: `move` fits `move(1, true)`. No
/// pattern fits the empty name.
pub(crate) fn matches(pattern: &str, name: &str) -> bool {
    // A pattern for one action must not take the other parts of a multi-action along.
    if name.is_empty() || parts(name).count() != parts(pattern).count() {
        return false;
    }
    fits(pattern, name) || without_data(name).is_some_and(|head| fits(pattern, head))
}

/// `move` for `move(1, true)`, and `None` for a name without data.
pub(crate) fn without_data(name: &str) -> Option<&str> {
    let (head, _) = name.strip_suffix(')')?.split_once('(')?;
    Some(head.trim_end()).filter(|head| !head.is_empty())
}

/// The parts of a multi-action such as `send(1)|tick`. Any other name is its only part.
pub(crate) fn parts(action: &str) -> impl Iterator<Item = &str> {
    action.split(outside_brackets("|"))
}

/// Whether the text is the pattern, with any text in the place of each `*`.
fn fits(pattern: &str, text: &str) -> bool {
    let Some((first, others)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = others.rsplit_once('*').unwrap_or(("", others));
    let Some(mut rest) = text.strip_prefix(first).and_then(|rest| rest.strip_suffix(last)) else {
        return false;
    };
    // The earliest place for each piece leaves the most room for the next.
    for piece in middle.split('*') {
        match rest.split_once(piece) {
            Some((_, after)) => rest = after,
            None => return false,
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_is_any_text() {
        for (pattern, name, expected) in [
            ("start*", "start", true),
            ("start*", "start12", true),
            ("start*", "restart", false),
            ("*_in_*", "put_in_box", true),
            ("a*a", "a", false),
            ("a*b*b", "abb", true),
            ("a*b*b", "ab", false),
            ("*", "", false),
            ("move", "move(1, true)", true),
            ("move", "moves(1)", false),
            ("move(*, true)", "move(1, true)", true),
            ("", "(x)", false),
            ("move", "move(1)|tick(2)", false),
            ("m*", "move|tick", false),
            ("m*|tick", "move|tick", true),
            ("test", "test(a || b)", true),
        ] {
            assert_eq!(matches(pattern, name), expected, "{pattern} against {name}");
        }
    }

    #[test]
    fn a_known_name_is_no_pattern() {
        let known = BTreeSet::from(["a", "a(1)", "b*", "bb", "c(1)", "c(2)"]);
        assert_eq!(meant_by("a", &known), ["a"]);
        assert_eq!(meant_by("b*", &known), ["b*"]);
        assert_eq!(meant_by("c", &known), ["c(1)", "c(2)"]);
    }
}
