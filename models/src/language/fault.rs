//! What is wrong with a source, and where. A position is a byte offset into the file followed by
//! the values of the flags, and becomes a line, a column and a quotation only in the end.

use crate::error::Error;
use crate::names::{excerpt, is_unsafe, suggest};
use crate::syntax::typography::Slip;

pub(super) type Position = usize;
pub(super) type Result<T> = std::result::Result<T, Fault>;

#[derive(Debug)]
pub(super) struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    at: Option<Position>,
    cause: String,
    advice: String,
    /// Set where a valid model is too large, or the caller has stopped the work.
    undecided: bool,
    /// Set where it may go away once rounded numbers are restored.
    by_rounding: bool,
    state: Option<String>,
}

impl Fault {
    pub(super) fn new(
        at: impl Into<Option<Position>>,
        cause: impl Into<String>,
        advice: impl Into<String>,
    ) -> Self {
        let (at, cause, advice) = (at.into(), cause.into(), advice.into());
        Self(Box::new(Details {
            at,
            cause,
            advice,
            undecided: false,
            by_rounding: false,
            state: None,
        }))
    }

    /// A text past one of the fixed limits.
    pub(super) fn limit(at: impl Into<Option<Position>>, what: &str, limit: usize) -> Self {
        Self::new(at, format!("{what} exceeds the limit of {limit}"), "simplify the source")
    }

    /// A state space past a limit.
    pub(super) fn too_large(what: &str, limit: usize, advice: &str) -> Self {
        let mut fault = Self::new(None, format!("{what} exceeds the limit of {limit}"), advice);
        fault.0.undecided = true;
        fault
    }

    /// Adds the position, unless one is known already.
    pub(super) fn at(mut self, at: Position) -> Self {
        self.0.at.get_or_insert(at);
        self
    }

    pub(super) fn by_rounding(mut self) -> Self {
        self.0.by_rounding = true;
        self
    }

    pub(super) fn is_by_rounding(&self) -> bool {
        self.0.by_rounding
    }

    pub(super) fn position(&self) -> Option<Position> {
        self.0.at
    }

    /// Replaces the position, which may be one in another text.
    pub(super) fn moved_to(mut self, at: Position) -> Self {
        self.0.at = Some(at);
        self
    }

    pub(super) fn in_state(mut self, name: String) -> Self {
        self.0.state = Some(name);
        self
    }
}

/// The fault of a name that stands for nothing, with the nearest one that does.
pub(super) fn unknown<'a>(
    what: &str,
    name: &str,
    at: Position,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Fault {
    Fault::new(at, format!("there is no {what} {}", excerpt(name)), correction(name, known))
}

/// Advice on a word that is none of the known ones.
pub(super) fn correction<'a>(word: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    let lower = word.to_ascii_lowercase();
    if let Some(slip) = Slip::first_in(word) {
        slip.explanation("it")
    } else if lower != word && known.clone().chain(["true", "false"]).any(|known| known == lower) {
        format!("did you mean {lower}? It is written in lower case")
    } else {
        suggest(word, known)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        let text = error.to_string();
        let (cause, advice) = text.split_once("\n  ").unwrap_or((&text, ""));
        let mut fault = Self::new(None, cause, advice);
        fault.0.undecided = error.exit_status() == 4;
        fault
    }
}

/// The file and the values of flags, one after the other.
pub(super) struct Texts<'a> {
    /// Each with its flag (empty for the file) and its first position.
    pieces: Vec<(&'static str, &'a str, Position)>,
}

impl<'a> Texts<'a> {
    pub(super) fn new(file: &'a str) -> Self {
        Self { pieces: vec![("", file, 0)] }
    }

    /// Adds a flag's value, and returns its first position.
    pub(super) fn add(&mut self, flag: &'static str, value: &'a str) -> Position {
        let start = self.pieces.last().map_or(0, |(_, text, start)| start + text.len() + 1);
        self.pieces.push((flag, value, start));
        start
    }

    pub(super) fn error(&self, fault: Fault) -> Error {
        let Details { at, cause, advice, undecided, state, .. } = *fault.0;
        let place = at.and_then(|at| {
            let &(flag, text, start) = self.pieces.iter().rfind(|piece| piece.2 <= at)?;
            Some((flag, text.split_at_checked(at - start)?))
        });
        let quotation = place.map(|(_, (before, after))| quote(before, after));
        let state = state.map(|name| format!("in the state {name}"));
        let advice = quotation.into_iter().chain(state).chain([advice]).collect::<Vec<_>>();
        let error = Error::new(cause, advice.join("\n"));
        let error = if undecided { error.undecided() } else { error };
        match place {
            Some(("", (before, _))) => {
                let column = before.chars().rev().take_while(|&c| c != '\n').count();
                error.at_column(before.split('\n').count(), column + 1)
            }
            Some((flag, _)) => error.about(flag),
            None => error,
        }
    }
}

/// The line around a position, cut to a readable length, and a caret below it.
fn quote(before: &str, after: &str) -> String {
    const WIDTH: usize = 70;
    let side = |chars: &mut dyn Iterator<Item = char>| -> Vec<char> {
        let line = chars.take_while(|&c| c != '\n' && c != '\r').take(WIDTH + 1).enumerate();
        line.map(|(n, c)| {
            if n == WIDTH {
                '…'
            } else if is_unsafe(c) {
                ' '
            } else {
                c
            }
        })
        .collect()
    };
    let before: String = side(&mut before.chars().rev()).into_iter().rev().collect();
    let (before, after) = (before.trim_start(), String::from_iter(side(&mut after.chars())));
    format!("| {before}{}\n| {}^", after.trim_end(), " ".repeat(before.chars().count()))
}
