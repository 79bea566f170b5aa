//! The words, numbers and symbols of the PRISM language, and a cursor over them.

use crate::language::fault::{Fault, Position, Result};
use crate::language::limits;
use crate::names::excerpt;
use crate::syntax::typography::Slip;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::language) enum Class {
    Word,
    Number,
    /// In double quotes, which are part of its text.
    Quoted,
    Symbol,
    End,
}

#[derive(Debug, Clone, Copy)]
pub(in crate::language) struct Token<'a> {
    pub(in crate::language) class: Class,
    pub(in crate::language) text: &'a str,
    pub(in crate::language) at: Position,
}

/// Words that cannot be names. PRISM reserves more, which Storm's models use as names.
const RESERVED: &str = "true false bool int double const formula label global module endmodule \
    init endinit rewards endrewards system endsystem observables endobservables";

/// The words that mean something of their own, besides the reserved ones.
const KEYWORDS: &str = "dtmc ctmc mdp pomdp lts probabilistic stochastic nondeterministic rate prob \
    observable func";

/// The keyword that a word spells with capitals.
fn keyword_in_capitals(word: &str) -> Option<&'static str> {
    let mut keywords = RESERVED.split(' ').chain(KEYWORDS.split(' '));
    keywords.find(|keyword| *keyword != word && keyword.eq_ignore_ascii_case(word))
}

pub(in crate::language) struct Tokens<'a> {
    /// Ends with `Class::End`, which the cursor never passes.
    all: Vec<Token<'a>>,
    next: usize,
    depth: usize,
}

/// The length of the number that a text starts with.
fn number_length(text: &[u8]) -> usize {
    let digits = |from: usize| text.iter().skip(from).take_while(|c| c.is_ascii_digit()).count();
    let mut end = digits(0);
    if text.get(end) == Some(&b'.') && digits(end + 1) > 0 {
        end += 1 + digits(end + 1);
    }
    let exponent = end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-')));
    if end > 0 && matches!(text.get(end), Some(b'e' | b'E')) && digits(exponent) > 0 {
        end = exponent + digits(exponent);
    }
    end
}

/// The class and the length of the token that a text starts with.
fn first_token(text: &str, at: Position) -> Result<(Class, usize)> {
    let long = ["<=>", "->", "=>", "<=", ">=", "!=", ".."].iter().find(|s| text.starts_with(**s));
    let word = text.bytes().take_while(|&c| c.is_ascii_alphanumeric() || c == b'_').count();
    let refuse = |cause: &str, advice: &str| Err(Fault::new(at, cause, advice));
    match (text.as_bytes(), number_length(text.as_bytes()), long) {
        ([], ..) => Ok((Class::End, 0)),
        (_, _, Some(symbol)) => Ok((Class::Symbol, symbol.len())),
        (_, length @ 1.., _) => Ok((Class::Number, length)),
        _ if word > 0 => Ok((Class::Word, word)),
        ([b'"', ..], ..) => match text[1..].find(['"', '\n']) {
            Some(end) if text[1 + end..].starts_with('"') => Ok((Class::Quoted, end + 2)),
            _ => match text.lines().next().and_then(Slip::first_in) {
                Some(slip) => refuse("this quotation is not closed", &slip.explanation("the line")),
                None => refuse("this quotation is not closed", "close it on the same line"),
            },
        },
        ([b'/', b'*', ..] | [b'#', ..], ..) => {
            refuse("this is no comment", "comments start with //")
        }
        ([b'.', ..], ..) => refuse("a decimal point needs a digit after it", "write 1 or 1.0"),
        ([c, ..], ..) if b"()[]{},;:?'=<>!&|+-*/^%".contains(c) => Ok((Class::Symbol, 1)),
        _ => {
            let found: String = text.chars().take(1).collect();
            if let Some(slip) = Slip::first_in(&found) {
                return refuse(&format!("here is {}", slip.name()), &slip.advice());
            }
            let cause = format!("unexpected character {}", excerpt(&found));
            refuse(&cause, "outside comments and quotes, the language is plain ASCII")
        }
    }
}

impl<'a> Tokens<'a> {
    pub(in crate::language) fn new(text: &'a str, start: Position) -> Result<Self> {
        let (mut all, mut rest) = (Vec::new(), text.trim_start());
        loop {
            while rest.starts_with("//") {
                rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
            }
            let at = start + text.len() - rest.len();
            let (class, length) = first_token(rest, at)?;
            if class == Class::End {
                let at = all.last().map_or(start, |last: &Token<'_>| last.at + last.text.len());
                all.push(Token { class, text: "", at });
                return Ok(Self { all, next: 0, depth: 0 });
            }
            all.push(Token { class, text: &rest[..length], at });
            rest = rest[length..].trim_start();
        }
    }

    pub(in crate::language) fn ahead(&self, distance: usize) -> Token<'a> {
        self.all[(self.next + distance).min(self.all.len() - 1)]
    }

    pub(in crate::language) fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub(in crate::language) fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.next += usize::from(token.class != Class::End);
        token
    }

    /// Takes these tokens if all of them come next.
    pub(in crate::language) fn accept_all(&mut self, texts: &[&str]) -> bool {
        let found = texts.iter().enumerate().all(|(n, text)| self.ahead(n).text == *text);
        self.next += if found { texts.len() } else { 0 };
        found
    }

    pub(in crate::language) fn accept(&mut self, text: &str) -> bool {
        self.accept_all(&[text])
    }

    pub(in crate::language) fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { Err(self.unexpected(&excerpt(text))) }
    }

    pub(in crate::language) fn end(&self) -> Result<()> {
        if self.peek().class == Class::End { Ok(()) } else { Err(self.unexpected("the end")) }
    }

    pub(in crate::language) fn is_name(&self) -> bool {
        let Token { class, text, .. } = self.peek();
        class == Class::Word && !RESERVED.split(' ').any(|word| word == text)
    }

    pub(in crate::language) fn name(&mut self) -> Result<Token<'a>> {
        if self.is_name() { Ok(self.take()) } else { Err(self.unexpected("a name")) }
    }

    /// Takes a quoted name if one comes next, and drops its quotes.
    pub(in crate::language) fn quoted(&mut self) -> Option<Token<'a>> {
        let token = (self.peek().class == Class::Quoted).then(|| self.take())?;
        Some(Token { text: token.text.trim_matches('"'), ..token })
    }

    /// Two names with these symbols between them.
    pub(in crate::language) fn pair(&mut self, between: &[&str]) -> Result<(Token<'a>, Token<'a>)> {
        let old = self.name()?;
        between.iter().try_for_each(|symbol| self.expect(symbol))?;
        Ok((old, self.name()?))
    }

    /// One item or more, with a symbol between them.
    pub(in crate::language) fn list<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Runs one level of a recursive rule.
    pub(in crate::language) fn nested<T>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth >= limits::DEPTH {
            return Err(Fault::limit(self.peek().at, "the depth of nesting", limits::DEPTH));
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    pub(in crate::language) fn unexpected(&self, wanted: &str) -> Fault {
        let (token, before) = (self.peek(), self.all[self.next.saturating_sub(1)]);
        let found = if token.class == Class::End { "the end".into() } else { excerpt(token.text) };
        let cause = format!("expected {wanted}, found {found}");
        if let Some(keyword) = keyword_in_capitals(token.text).or(keyword_in_capitals(before.text))
        {
            let advice = format!("keywords are written in lower case: {keyword}");
            return Fault::new(token.at, cause, advice);
        }
        let advice = match (before.text, token.text) {
            ("=", "=") | ("&", "&") | ("|", "|") => "the operators =, & and | are written once",
            _ if wanted == "`;`" => "a semicolon ends each declaration and each command",
            _ if token.class == Class::End => "check that the text is complete",
            _ => "check the syntax here and just before",
        };
        Fault::new(token.at, cause, advice)
    }
}
