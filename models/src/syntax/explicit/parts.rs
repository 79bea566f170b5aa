//! The parts of an explicit model, each a file or a section of a `.pexp`, and their lines.

use crate::bytes::siblings::Role;
use crate::error::{Error, Result};
use crate::model::rows::StateId;
use crate::names::excerpt;
use crate::syntax::literal::{self, natural};
use crate::syntax::typography;
use std::borrow::Cow;

pub(super) const EXPORT_AGAIN: &str =
    "the file is cut short, edited or from another model; export all files of the model together";

pub(super) struct Part<'a> {
    pub(super) role: Role,
    /// What the parts of one reward structure share: its number, a name, or nothing.
    pub(super) structure: String,
    /// `None` within the model's main file.
    pub(super) file: Option<&'a str>,
    pub(super) first_line: usize,
    pub(super) text: Cow<'a, str>,
}

impl<'a> Part<'a> {
    pub(super) fn new(role: Role, first_line: usize, text: &'a str) -> Self {
        Self { role, structure: String::new(), file: None, first_line, text: text.into() }
    }

    /// The lines that are not blank, with their numbers.
    pub(super) fn lines(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        let lines = (self.first_line..).zip(self.text.lines().map(str::trim_ascii));
        lines.filter(|(_, line)| !line.is_empty())
    }

    /// The lines that are neither blank nor a comment.
    pub(super) fn rows(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        self.lines().filter(|(_, line)| !line.starts_with('#'))
    }

    /// What follows `heading` in a comment above the first row.
    pub(super) fn heading(&self, heading: &str) -> Option<&str> {
        let mut comments = self.lines().map_while(|(_, line)| line.strip_prefix('#'));
        comments.find_map(|comment| after(comment.trim_start(), heading)).map(str::trim)
    }

    /// The name in `# Reward structure "name"`.
    pub(super) fn reward_name(&self) -> Option<&str> {
        let name = self.heading("Reward structure")?.trim_start_matches(':').trim();
        Some(name.trim_matches('"')).filter(|name| !name.is_empty())
    }

    /// Blames this part's file for an error.
    pub(super) fn within<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.blame(error))
    }

    pub(super) fn blame(&self, error: Error) -> Error {
        match self.file {
            Some(file) => typography::blame(error, &self.text, self.first_line).in_file(file),
            None => error,
        }
    }
}

/// The text after a keyword that it starts with, in any letter case.
pub(super) fn after<'t>(text: &'t str, keyword: &str) -> Option<&'t str> {
    let (start, rest) = text.split_at_checked(keyword.len())?;
    start.eq_ignore_ascii_case(keyword).then_some(rest)
}

/// Runs `read` on every row, and blames its line for an error.
pub(super) fn each_row<'t>(
    mut rows: impl Iterator<Item = (usize, &'t str)>,
    mut read: impl FnMut(usize, &'t str) -> Result<()>,
) -> Result<()> {
    rows.try_for_each(|(line, row)| read(line, row).map_err(|error| error.at(line)))
}

pub(super) fn state(word: &str, states: usize) -> Result<StateId> {
    literal::state(natural(word, "a state")?, states)
}

pub(super) fn counts(row: &str) -> Result<Vec<usize>> {
    row.split_ascii_whitespace().map(|word| natural(word, "a count")).collect()
}

pub(super) fn check_count(what: &str, announced: usize, found: usize) -> Result<()> {
    if announced == found {
        return Ok(());
    }
    let cause = format!("the header announces {announced} {what}, but there are {found}");
    Err(Error::new(cause, EXPORT_AGAIN))
}

pub(super) fn bad_row(row: &str, shape: &str) -> Error {
    Error::new(format!("cannot read {}", excerpt(row)), format!("a line here is `{shape}`"))
}

const HEADINGS: [(&str, Role); 6] = [
    ("Transitions", Role::Transitions),
    ("Labels", Role::Labels),
    ("States", Role::States),
    ("Observations", Role::Observations),
    ("State rewards", Role::StateRewards),
    ("Transition rewards", Role::TransitionRewards),
];

/// Splits a `.pexp` file at its headings.
pub(super) fn split(text: &str) -> Result<Vec<Part<'_>>> {
    // The role, line and offset of each part. A reward's role comes a line after its start.
    let mut starts: Vec<(Option<Role>, usize, usize)> = Vec::new();
    let mut offset = 0;
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        let comment = line.trim().strip_prefix('#').map(str::trim_start);
        let title = comment.unwrap_or("");
        let typed = after(title, "Transitions").map(str::trim_start);
        let heading = match HEADINGS.iter().find(|(name, _)| name.eq_ignore_ascii_case(title)) {
            Some(&(_, role)) => Some(Some(role)),
            None if title.starts_with("Transitions")
                || typed.is_some_and(|t| t.starts_with('(')) =>
            {
                Some(Some(Role::Transitions))
            }
            None => after(title, "Reward structure").map(|_| None),
        };
        let in_part = starts.last().is_some_and(|(role, ..)| role.is_some());
        match (heading, starts.last_mut()) {
            (Some(Some(role)), Some((open @ None, ..))) if role.is_reward() => *open = Some(role),
            (Some(role), _) => starts.push((role, number, offset)),
            (None, _) if in_part || comment.is_some() || line.trim().is_empty() => {}
            (None, _) => {
                let advice =
                    "each part of a .pexp file starts with its comment, such as `# Labels`";
                return Err(Error::new("this line is under no heading", advice).at(number));
            }
        }
        offset += line.len();
    }
    let ends = starts.iter().skip(1).map(|&(.., offset)| offset).chain([text.len()]);
    let (mut parts, mut structures) = (Vec::<Part<'_>>::new(), 0);
    for (&(role, line, start), end) in starts.iter().zip(ends) {
        let repeated = |role: Role| !role.is_reward() && parts.iter().any(|part| part.role == role);
        let Some(role) = role.filter(|&role| !repeated(role)) else {
            return Err(Error::new("this part is repeated or incomplete", EXPORT_AGAIN).at(line));
        };
        let mut part = Part::new(role, line, &text[start..end]);
        if role.is_reward() {
            let continues = parts.last().is_some_and(|last| {
                (last.role, role) == (Role::StateRewards, Role::TransitionRewards)
                    && last.reward_name() == part.reward_name()
            });
            structures += usize::from(!continues);
            part.structure = structures.to_string();
        }
        parts.push(part);
    }
    Ok(parts)
}
