//! The words of the native formats: names, numbers and weighted sums, on one line.

use super::literal;
use crate::error::{Error, Result};
use crate::model::numbers::Rational;
use crate::names::excerpt;
use crate::names::lists::{outside_brackets, unquote};

/// The unread part of a line.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a>(&'a str);

/// Reads a weighted sum of names, such as `1/2 u + 1/2 v`, that fills the whole text.
pub(crate) fn distribution(text: &str) -> Result<Vec<(String, Rational)>> {
    Scanner::new(text).weighted_sum()
}

impl<'a> Scanner<'a> {
    pub(super) fn new(line: &'a str) -> Self {
        Self(line.trim_start())
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.0.split_at(bytes);
        self.0 = rest.trim_start();
        taken
    }

    pub(super) fn at_end(&self) -> bool {
        self.0.is_empty() || self.0.starts_with('#')
    }

    pub(super) fn expected(&self, what: &str, advice: &str) -> Error {
        let found = if self.at_end() {
            "the end of the line".to_owned()
        } else {
            excerpt(self.0.trim_end())
        };
        Error::new(format!("expected {what}, found {found}"), advice)
    }

    pub(super) fn end(&self, advice: &str) -> Result<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected("the end of the line", advice)) }
    }

    /// Takes this punctuation, if it is next.
    pub(super) fn symbol(&mut self, symbol: &str) -> bool {
        self.0.starts_with(symbol) && !self.advance(symbol.len()).is_empty()
    }

    /// Takes this whole word, in any letter case, if it is next.
    pub(super) fn keyword(&mut self, word: &str) -> bool {
        self.word().eq_ignore_ascii_case(word) && !self.advance(word.len()).is_empty()
    }

    /// A quoted string, or a word that ends at a blank, a comment or one of `stops`.
    pub(super) fn name(&mut self, what: &str, stops: &str) -> Result<String> {
        if self.0.starts_with('"') {
            return self.string();
        }
        if self.0.starts_with("//") || self.0.starts_with("/*") {
            return Err(self.expected(what, "a comment starts with #; put such a name in quotes"));
        }
        // Commas inside brackets belong to the name, as in `(u,v)`.
        let mut comma = outside_brackets(",");
        let mut ends = |c: char| {
            let stop = (comma(c) || c != ',') && stops.contains(c);
            stop || c.is_whitespace() || c == '#'
        };
        match self.0.find(&mut ends).unwrap_or(self.0.len()) {
            0 => Err(self.expected(what, "a name is a word, or any text in double quotes")),
            end => Ok(self.advance(end).to_owned()),
        }
    }

    fn string(&mut self) -> Result<String> {
        let (name, rest) = unquote(self.0)?;
        self.0 = rest.trim_start();
        Ok(name)
    }

    /// Takes `-action->` if it is next. `->` and `-->` have the unnamed action.
    pub(super) fn arrow(&mut self) -> Result<Option<String>> {
        if self.symbol("->") {
            return Ok(Some(String::new()));
        }
        if self.0.starts_with("-\"") {
            self.symbol("-");
            let action = self.string()?;
            let closed = self.symbol("->");
            return if closed {
                Ok(Some(action))
            } else {
                Err(self.expected("`->`", "write -\"name\"->"))
            };
        }
        let word = self.0.split(|c: char| c.is_whitespace() || c == '#').next().unwrap_or("");
        let action = word.strip_prefix('-').and_then(|rest| rest.split_once("->"));
        Ok(action.map(|(action, _)| {
            self.advance(action.len() + 3);
            action.to_owned()
        }))
    }

    /// The length of the number that starts here, judged by its characters alone.
    fn number_length(&self) -> usize {
        let run = |from: usize| {
            let mut last = b'e';
            let fits = |&byte: &u8| {
                let sign = matches!(byte, b'+' | b'-') && matches!(last, b'e' | b'E');
                last = byte;
                sign || byte.is_ascii_digit() || matches!(byte, b'.' | b'e' | b'E')
            };
            from + self.0[from..].bytes().take_while(fits).count()
        };
        let end = run(0);
        if !self.0[..end].contains(|c: char| c.is_ascii_digit()) || self.0.starts_with(['e', 'E']) {
            return 0;
        }
        let below = self.0[end..].trim_start().strip_prefix('/');
        below.map_or(end, |below| run(self.0.len() - below.trim_start().len()))
    }

    pub(super) fn number(&mut self) -> Result<Rational> {
        if self.at_end() {
            return Err(self.expected("a number", "write it like 3, 1/3, 0.25 or 1e-6"));
        }
        match self.number_length() {
            0 => Err(literal::not_a_number(self.word())),
            length => Ok(literal::parse(self.advance(length))?.value),
        }
    }

    /// The text up to the next blank, without taking it.
    pub(super) fn word(&self) -> &'a str {
        self.0.split(char::is_whitespace).next().unwrap_or("")
    }

    /// `w name + w name + …` up to the end of the line. A missing weight is 1.
    pub(super) fn weighted_sum(&mut self) -> Result<Vec<(String, Rational)>> {
        let mut terms = Vec::new();
        loop {
            // A number is a weight only if a name follows it: states may be called 0, 1, 2.
            let (start, length) = (*self, self.number_length());
            let mut after = Self::new(&self.0[length..]);
            let apart = after.symbol("*") || after.0.len() + length < self.0.len();
            let weighted = length > 0 && apart && !after.at_end() && !after.0.starts_with('+');
            let weight = if weighted { self.number()? } else { Rational::ONE };
            if weighted {
                *self = after;
            } else if length > 0 && self.0[..length].contains('/') {
                return Err(
                    self.expected("a weight, a blank and a state", "write it like 1/2 u + 1/2 v")
                );
            }
            terms.push((self.name("a state", "+,")?, weight));
            if self.at_end() {
                return Ok(terms);
            }
            if !self.symbol("+") {
                let numeric = start.0.starts_with(|c: char| c.is_ascii_digit() || c == '-');
                return Err(match !weighted && numeric {
                    true => literal::not_a_number(start.word()),
                    false => {
                        self.expected("`+` or the end of the line", "write it like 1/2 u + 1/2 v")
                    }
                });
            }
        }
    }
}
