//! The one error type for bad input: where it is, what is wrong, and what to do.

use std::fmt;

/// The result of reading or translating a model.
pub type Result<T> = std::result::Result<T, Error>;

/// Input that was refused. Its text names the file, the line, the cause and the way out.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    cause: String,
    advice: String,
    undecided: bool,
}

impl Error {
    /// Bad input, with its cause and what the user can do about it.
    pub fn new(cause: impl Into<String>, advice: impl Into<String>) -> Self {
        let (cause, advice) = (cause.into(), advice.into());
        Self(Box::new(Details {
            file: None,
            line: None,
            column: None,
            cause,
            advice,
            undecided: false,
        }))
    }

    /// Input past one of the [`limits`](crate::limits).
    pub(crate) fn limit(what: &str, limit: usize) -> Self {
        let advice = "check that the file is not damaged, or make the model smaller";
        Self::new(format!("{what} exceeds the limit of {limit}"), advice)
    }

    /// Valid input that leads to something too large, which leaves the job undecided.
    pub fn too_large(what: &str, limit: usize, advice: &str) -> Self {
        Self::new(format!("{what} exceeds the limit of {limit}"), advice).undecided()
    }

    /// Marks it as a lack of resources, and no fault of the input.
    pub(crate) fn undecided(mut self) -> Self {
        self.0.undecided = true;
        self
    }

    /// Adds the line, unless one is known already.
    pub(crate) fn at(mut self, line: usize) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// Adds the line and the column, unless a line is known already.
    #[cfg_attr(not(feature = "languages"), allow(dead_code))]
    pub(crate) fn at_column(mut self, line: usize, column: usize) -> Self {
        if self.0.line.is_none() {
            self.0.column = Some(column);
        }
        self.at(line)
    }

    /// The line, if the error is about the file in hand.
    pub(crate) fn own_line(&self) -> Option<usize> {
        self.0.line.filter(|_| self.0.file.is_none())
    }

    /// Puts a line before the advice.
    pub(crate) fn advise(mut self, first: &str) -> Self {
        self.0.advice = format!("{first}\n{}", self.0.advice);
        self
    }

    pub(crate) fn cause(&self) -> &str {
        &self.0.cause
    }

    /// Says which part of the model the cause is about.
    pub(crate) fn about(mut self, part: &str) -> Self {
        self.0.cause = format!("{part}: {}", self.0.cause);
        self
    }

    /// Adds the file, unless one is known already.
    pub fn in_file(mut self, file: &str) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Adds the line, for a file that another crate reads.
    #[doc(hidden)]
    pub fn on_line(self, line: usize) -> Self {
        self.at(line)
    }

    /// The file at fault, or the flag, if one is known.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1, if one is known.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The exit status: 2 for bad input, 4 where valid input hit a size limit.
    pub fn exit_status(&self) -> u8 {
        if self.0.undecided { 4 } else { 2 }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { file, line, column, cause, advice, .. } = &*self.0;
        let column = column.map(|column| format!(":{column}")).unwrap_or_default();
        match (file, line) {
            (Some(file), Some(line)) => write!(out, "{}:{line}{column}: ", printable(file))?,
            (Some(file), None) => write!(out, "{}: ", printable(file))?,
            (None, Some(line)) => write!(out, "line {line}{column}: ")?,
            (None, None) => {}
        }
        write!(out, "{}", printable(cause))?;
        advice.lines().try_for_each(|line| write!(out, "\n  {}", printable(line)))
    }
}

impl std::error::Error for Error {}

/// Characters that could move the cursor, forge a line or reorder text on a terminal.
pub(crate) fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2066}'..='\u{2069}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// The text with every control character written as `\u{…}`.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unsafe(c) { shown.extend(c.escape_unicode()) } else { shown.push(c) }
    }
    shown
}
