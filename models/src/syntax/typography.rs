//! Characters that word processors and web pages slip into a file, and that look like others or
//! like nothing at all.

use crate::error::Error;

/// What is wrong with a character, if it is one of these.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slip {
    Invisible(char),
    /// A typographic form of a plain character.
    Lookalike {
        found: char,
        meant: char,
    },
}

impl Slip {
    pub(crate) fn of(found: char) -> Option<Self> {
        let meant = match found {
            '“' | '”' | '„' | '‟' | '«' | '»' | '″' => '"',
            '‘' | '’' | '‚' | '′' | '´' => '\'',
            '‐'..='—' | '−' => '-',
            '\u{a0}' | '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{180e}' | '\u{3000}' | '\u{feff}' => {
                return Some(Self::Invisible(found));
            }
            '\u{2000}'..='\u{200f}' | '\u{2028}'..='\u{202f}' | '\u{205f}'..='\u{206f}' => {
                return Some(Self::Invisible(found));
            }
            _ if found.is_control() && !found.is_ascii_whitespace() => {
                return Some(Self::Invisible(found));
            }
            _ => return None,
        };
        Some(Self::Lookalike { found, meant })
    }

    pub(crate) fn first_in(text: &str) -> Option<Self> {
        text.chars().find_map(Self::of)
    }

    /// Such as "the invisible character U+200B".
    pub(crate) fn name(self) -> String {
        match self {
            Self::Invisible(found) => format!("the invisible character U+{:04X}", found as u32),
            Self::Lookalike { found, meant } => {
                let what = if meant == '-' { "typographic dash" } else { "curly quote" };
                format!("the {what} {found} (U+{:04X})", found as u32)
            }
        }
    }

    pub(crate) fn advice(self) -> String {
        match self {
            Self::Invisible(_) => "delete it, or type that part again".to_owned(),
            Self::Lookalike { meant, .. } => format!("type a plain {meant} in its place"),
        }
    }

    /// The name and the advice, about the text that holds it.
    pub(crate) fn explanation(self, holder: &str) -> String {
        format!("{holder} has {}; {}", self.name(), self.advice())
    }
}

/// Adds to an error in an explicit file that its line has such a character. `first_line` is the
/// number of the text's first line.
pub(crate) fn blame(error: Error, text: &str, first_line: usize) -> Error {
    let line = error.own_line().and_then(|line| text.lines().nth(line.checked_sub(first_line)?));
    match line.and_then(Slip::first_in) {
        Some(slip) => error.advise(&slip.explanation("the line")),
        None => error,
    }
}
