//! The tokens of a `.pomdp` file: words and colons. Line breaks only end comments.

use crate::error::{Error, Result};
use crate::names::excerpt;
use std::borrow::Cow;

#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    rest: &'a str,
    line_of_rest: usize,
    /// The line of the token taken last.
    pub(super) line: usize,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let ends = |c: char| c.is_whitespace() || c == ':' || c == '#';
        let length = match self.rest.chars().next()? {
            ':' => 1,
            _ => self.rest.find(ends).unwrap_or(self.rest.len()),
        };
        let token;
        (token, self.rest) = self.rest.split_at(length);
        self.line = self.line_of_rest;
        self.skip_blanks();
        Some(token)
    }
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut tokens = Self { rest: text, line_of_rest: 1, line: 1 };
        tokens.skip_blanks();
        tokens
    }

    fn skip_blanks(&mut self) {
        while let Some(c) = self.rest.chars().next().filter(|&c| c.is_whitespace() || c == '#') {
            self.line_of_rest += usize::from(c == '\n');
            let comment = || self.rest.find('\n').unwrap_or(self.rest.len());
            self.rest = &self.rest[if c == '#' { comment() } else { c.len_utf8() }..];
        }
    }

    /// Takes this token, in any letter case, if it is next.
    pub(super) fn accept(&mut self, token: &str) -> bool {
        let mut ahead = *self;
        let starts = self.rest.get(..token.len()).is_some_and(|s| s.eq_ignore_ascii_case(token));
        let found = starts && ahead.next().is_some_and(|word| word.len() == token.len());
        if found {
            *self = ahead;
        }
        found
    }

    /// Takes the start of the next word, if `length` says how much of it.
    pub(super) fn prefix(&mut self, length: impl FnOnce(&str) -> Option<usize>) -> Option<&'a str> {
        let mut ahead = *self;
        let start;
        (start, self.rest) = self.rest.split_at(length(ahead.next()?)?);
        self.line = self.line_of_rest;
        Some(start)
    }

    pub(super) fn expect(&mut self, what: &str) -> Result<&'a str> {
        self.next().ok_or_else(|| {
            let cause = format!("expected {what}, found the end of the file");
            Error::new(cause, "complete the entry; the file may be cut short")
        })
    }

    /// The number that starts with this word. Its sign may stand apart.
    pub(super) fn signed(&mut self, word: &'a str) -> Cow<'a, str> {
        match word {
            "-" | "+" => format!("{word}{}", self.item().unwrap_or_default()).into(),
            _ => word.into(),
        }
    }

    pub(super) fn colon(&mut self, after: &str) -> Result<()> {
        if self.accept(":") {
            return Ok(());
        }
        let advice =
            "an entry starts like `states:` or `T:`; does the one before have too many values?";
        Err(Error::new(
            format!("expected an entry and its colon, found {}", excerpt(after)),
            advice,
        ))
    }

    /// Takes the next word, unless it starts a new entry.
    pub(super) fn item(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        let word = ahead.next().filter(|&word| word != ":")?;
        let lists = |mut after: Self| after.accept("include") || after.accept("exclude");
        if ahead.rest.starts_with(':') || (word.eq_ignore_ascii_case("start") && lists(ahead)) {
            return None;
        }
        *self = ahead;
        Some(word)
    }
}
