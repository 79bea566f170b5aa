//! JSON with positions, and with numbers kept as text so that none passes through a double.

use crate::language::expression::Maker;
use crate::language::fault::{Fault, Position, Result, correction};
use crate::names::excerpt;
use crate::syntax::typography::Slip;
use std::borrow::Cow;

pub(in crate::language) struct Json<'a> {
    pub(in crate::language) at: Position,
    pub(in crate::language) value: Value<'a>,
}

pub(in crate::language) enum Value<'a> {
    Null,
    Bool(bool),
    Number(&'a str),
    Text(Cow<'a, str>),
    List(Vec<Json<'a>>),
    /// Ordered by key, and no key comes twice.
    Object(Vec<(Cow<'a, str>, Json<'a>)>),
}

struct Parser<'a> {
    text: &'a str,
    at: Position,
}

impl<'a> Parser<'a> {
    /// Skips blanks, and returns what follows.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn accept(&mut self, word: &str) -> bool {
        let found = self.rest().starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    fn expected(&self, what: &str) -> Fault {
        if let Some(slip) = self.text[self.at..].chars().next().and_then(Slip::of) {
            return Fault::new(
                self.at,
                format!("expected {what}, found {}", slip.name()),
                slip.advice(),
            );
        }
        let advice =
            "JANI is JSON: no comments, no comma at the end of a list, and no text cut off";
        Fault::new(self.at, format!("expected {what}"), advice)
    }

    /// Items with commas between them, up to a closing bracket.
    fn items<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.accept(close) {
            if !items.is_empty() && !self.accept(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        items.shrink_to_fit();
        Ok(items)
    }

    fn string(&mut self) -> Result<Cow<'a, str>> {
        let (rest, mut escaped) = (self.rest(), false);
        let closes = |byte: u8| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        };
        let length = rest.strip_prefix('"').and_then(|inner| inner.bytes().position(closes));
        let text = length.and_then(|length| match &rest[1..=length] {
            plain if !plain.contains(['\\', '\n']) => Some((plain.into(), length)),
            _ => Some((serde_json::from_str::<String>(&rest[..length + 2]).ok()?.into(), length)),
        });
        let (text, length) = text.ok_or_else(|| self.expected("a string in double quotes"))?;
        self.at += length + 2;
        Ok(text)
    }

    fn value(&mut self, maker: &Maker) -> Result<Json<'a>> {
        let (rest, at) = (self.rest(), self.at);
        let value = if self.accept("[") {
            Value::List(maker.nested(at, || self.items("]", |this| this.value(maker)))?)
        } else if self.accept("{") {
            let entry = |this: &mut Self| match (this.string()?, this.accept(":")) {
                (key, true) => Ok((key, this.value(maker)?)),
                _ => Err(this.expected("`:`")),
            };
            let mut entries = maker.nested(at, || self.items("}", entry))?;
            entries.sort_by(|a, b| a.0.cmp(&b.0));
            if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let cause = format!("the key {} comes twice", excerpt(&pair[1].0));
                return Err(Fault::new(pair[1].1.at, cause, "keep one"));
            }
            Value::Object(entries)
        } else if self.accept("null") {
            Value::Null
        } else if self.accept("true") || self.accept("false") {
            Value::Bool(rest.starts_with('t'))
        } else if rest.starts_with('"') {
            Value::Text(self.string()?)
        } else if rest.starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
            self.at += rest.bytes().take_while(|c| b"0123456789+-.eE".contains(c)).count();
            Value::Number(&self.text[at..self.at])
        } else {
            return Err(self.expected("a value"));
        };
        Ok(Json { at, value })
    }
}

impl<'a> Json<'a> {
    pub(in crate::language) fn parse(text: &'a str, maker: &Maker) -> Result<Self> {
        let mut parser = Parser { text, at: 0 };
        let json = parser.value(maker)?;
        if parser.rest().is_empty() {
            Ok(json)
        } else {
            Err(parser.expected("the end of the file"))
        }
    }

    pub(in crate::language) fn expected(&self, what: &str) -> Fault {
        let is_in_capitals = |text: &str| {
            what.split([' ', ',']).any(|word| word != text && word.eq_ignore_ascii_case(text))
        };
        let found = if let Value::Text(text) = &self.value { &**text } else { "" };
        let advice = match Slip::first_in(found) {
            Some(slip) => slip.explanation("this"),
            None if is_in_capitals(found) => "keywords are written in lower case".to_owned(),
            None => "see the schema at jani-spec.org".to_owned(),
        };
        Fault::new(self.at, format!("expected {what}"), advice)
    }

    /// An object with no other keys than these, comments and extensions. A misspelt key must not
    /// leave a part of the model out.
    pub(in crate::language) fn object(&self, keys: &str) -> Result<&Self> {
        let Value::Object(entries) = &self.value else { return Err(self.expected("an object")) };
        for (key, json) in entries {
            if key != "comment" && !key.starts_with("x-") && !keys.split(' ').any(|k| k == key) {
                let cause = format!("the key {} is not supported here", excerpt(key));
                return Err(Fault::new(json.at, cause, correction(key, keys.split(' '))));
            }
        }
        Ok(self)
    }

    /// The value of a key, unless it is absent or null.
    pub(in crate::language) fn get(&self, key: &str) -> Option<&Self> {
        let Value::Object(entries) = &self.value else { return None };
        let found = entries.binary_search_by(|entry| (*entry.0).cmp(key)).ok()?;
        Some(&entries[found].1).filter(|json| !matches!(json.value, Value::Null))
    }

    pub(in crate::language) fn need(&self, key: &str) -> Result<&Self> {
        self.get(key).ok_or_else(|| self.expected(&format!("an object with the key `{key}`")))
    }

    /// The list under a key, which is empty if the key is absent.
    pub(in crate::language) fn list(&self, key: &str) -> Result<&[Self]> {
        match self.get(key) {
            None => Ok(&[]),
            Some(Json { value: Value::List(items), .. }) => Ok(items),
            Some(other) => Err(other.expected("a list")),
        }
    }

    pub(in crate::language) fn name(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) if !text.is_empty() => Ok(text),
            _ => Err(self.expected("a name")),
        }
    }
}
