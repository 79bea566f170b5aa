//! A source as it is written: its lines, and the definitions and renamings that its listing has
//! already put in. The file has been read without a fault, so a rough scan finds them.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

pub(crate) struct Text {
    pub(crate) whole: Arc<str>,
    pub(crate) is_jani: bool,
    /// Where each line starts.
    starts: Vec<usize>,
    tokens: Vec<Range<usize>>,
    pub(crate) definitions: Vec<Definition>,
    modules: Vec<Module>,
}

/// A constant or a formula.
pub(crate) struct Definition {
    pub(crate) name: String,
    pub(crate) is_constant: bool,
    /// Of its value, or without one of its name.
    pub(crate) at: usize,
    /// The tokens of its value.
    body: Range<usize>,
}

pub(crate) struct Module {
    pub(crate) name: String,
    pub(crate) at: usize,
    /// The module that it is a renaming of.
    base: Option<String>,
    pub(crate) entries: Vec<Entry>,
}

/// One `old=new` of a renaming.
pub(crate) struct Entry {
    pub(crate) old: String,
    pub(crate) new: String,
    pub(crate) at: usize,
}

/// Words, numbers, texts in quotes and single signs, without comments.
fn tokens(text: &str, is_jani: bool) -> Vec<Range<usize>> {
    let (bytes, mut tokens, mut start) = (text.as_bytes(), Vec::new(), 0);
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii();
    while start < bytes.len() {
        let rest = &bytes[start..];
        let is_comment = !is_jani && rest.starts_with(b"//");
        let length = if is_comment {
            rest.iter().take_while(|&&byte| byte != b'\n').count()
        } else if rest[0] == b'"' {
            let mut end = 1;
            while end < rest.len() && rest[end] != b'"' {
                end += if is_jani && rest[end] == b'\\' { 2 } else { 1 };
            }
            rest.len().min(end + 1)
        } else {
            rest.iter().take_while(|byte| is_word(byte)).count().max(1)
        };
        if !is_comment && !rest[0].is_ascii_whitespace() {
            tokens.push(start..start + length);
        }
        start += length;
    }
    tokens
}

impl Text {
    pub(crate) fn new(whole: Arc<str>) -> Self {
        let is_jani = whole.trim_start().starts_with('{');
        let starts = [0].into_iter().chain(whole.match_indices('\n').map(|(at, _)| at + 1));
        let mut text = Self {
            starts: starts.collect(),
            tokens: tokens(&whole, is_jani),
            definitions: Vec::new(),
            modules: Vec::new(),
            whole,
            is_jani,
        };
        if is_jani {
            text.find_jani_constants();
        } else {
            text.find_prism_declarations();
        }
        text
    }

    /// The number of the line at a position, from 1; `None` in a flag.
    pub(crate) fn line(&self, at: usize) -> Option<usize> {
        (at < self.whole.len()).then(|| self.starts.partition_point(|&start| start <= at))
    }

    /// Where a line stands in the text, without its break.
    pub(crate) fn span_of_line(&self, line: usize) -> Range<usize> {
        self.starts[line - 1]..self.starts.get(line).map_or(self.whole.len(), |next| next - 1)
    }

    /// A token without its quotes; empty past the end.
    fn word(&self, token: usize) -> &str {
        self.spelling(token).trim_matches('"')
    }

    fn spelling(&self, token: usize) -> &str {
        self.tokens.get(token).and_then(|span| self.whole.get(span.clone())).unwrap_or_default()
    }

    fn start(&self, token: usize) -> usize {
        self.tokens.get(token).map_or(self.whole.len(), |span| span.start)
    }

    fn token_at(&self, at: usize) -> usize {
        self.tokens.partition_point(|span| span.end <= at)
    }

    /// The first token from here on that is one of these, or else the end.
    fn next(&self, from: usize, wanted: &[&str]) -> usize {
        let found = (from..self.tokens.len()).find(|&token| wanted.contains(&self.spelling(token)));
        found.unwrap_or(self.tokens.len())
    }

    fn find_prism_declarations(&mut self) {
        let mut token = 0;
        while token < self.tokens.len() {
            let keyword = self.spelling(token);
            let opens = token == 0 || self.spelling(token - 1) == ";";
            let is_old_constant = opens && matches!(keyword, "rate" | "prob");
            if matches!(keyword, "const" | "formula")
                || (is_old_constant && self.spelling(token + 1) != ":")
            {
                let (sign, end) = (self.next(token, &["=", ";"]), self.next(token, &[";"]));
                self.definitions.push(Definition {
                    name: self.word(sign - 1).to_owned(),
                    is_constant: keyword != "formula",
                    at: self.start(if sign < end { sign + 1 } else { sign - 1 }),
                    body: end.min(sign + 1)..end,
                });
                token = end;
            } else if keyword == "module" {
                self.modules.push(self.module(token + 1));
            }
            token += 1;
        }
    }

    /// `NAME`, or `NAME = BASE [OLD = NEW, …]`.
    fn module(&self, name: usize) -> Module {
        let is_renamed = self.spelling(name + 1) == "=";
        let end = if is_renamed { self.next(name, &["]"]) } else { name };
        let entry = |old: usize| Entry {
            old: self.word(old).to_owned(),
            new: self.word(old + 2).to_owned(),
            at: self.start(old),
        };
        Module {
            name: self.word(name).to_owned(),
            at: self.start(name),
            base: is_renamed.then(|| self.word(name + 2).to_owned()),
            entries: (name + 4..end).step_by(4).map(entry).collect(),
        }
    }

    /// The token after the JSON value that starts here.
    fn value_end(&self, start: usize) -> usize {
        let mut depth = 0usize;
        for token in start..self.tokens.len() {
            match self.spelling(token) {
                "," | "}" | "]" if depth == 0 => return token,
                "{" | "[" => depth += 1,
                "}" | "]" => depth -= 1,
                _ => {}
            }
        }
        self.tokens.len()
    }

    /// The first token of the value that the object starting here has under a key.
    fn member(&self, object: usize, key: &str) -> Option<usize> {
        let mut before = Some(object).filter(|&object| self.spelling(object) == "{")?;
        while self.word(before + 1) != key {
            before = Some(self.value_end(before + 3)).filter(|&end| self.spelling(end) == ",")?;
        }
        Some(before + 3)
    }

    fn find_jani_constants(&mut self) {
        let Some(mut before) = self.member(0, "constants") else { return };
        while let Some(name) = self.member(before + 1, "name") {
            let value = self.member(before + 1, "value");
            self.definitions.push(Definition {
                name: self.word(name).to_owned(),
                is_constant: true,
                at: self.start(value.unwrap_or(name)),
                body: value.map_or(0..0, |value| value..self.value_end(value)),
            });
            before = self.value_end(before + 1);
        }
    }

    /// In JANI, the operator of an expression stands on a line of its own.
    pub(crate) fn telling_part(&self, at: usize) -> usize {
        let member = |key| self.member(self.token_at(at), key).filter(|_| self.is_jani);
        ["op", "value"].into_iter().find_map(member).map_or(at, |token| self.start(token))
    }

    /// The tokens of the command that starts at a position.
    fn command(&self, at: usize) -> Range<usize> {
        let first = self.token_at(at);
        first..if self.is_jani { self.value_end(first) } else { self.next(first, &[";"]) }
    }

    /// Whether a position lies in the command that starts at another.
    pub(crate) fn is_in_command(&self, at: usize, command: usize) -> bool {
        self.command(command).contains(&self.token_at(at))
    }

    /// The words of the command at a position, and of the definitions that it uses.
    pub(crate) fn names_behind(&self, at: usize) -> BTreeSet<&str> {
        let (mut names, mut open) = (BTreeSet::new(), vec![self.command(at)]);
        while let Some(tokens) = open.pop() {
            for name in tokens.map(|token| self.word(token)) {
                if names.insert(name) {
                    open.extend(self.definition(name).map(|definition| definition.body.clone()));
                }
            }
        }
        names
    }

    pub(crate) fn definition(&self, name: &str) -> Option<&Definition> {
        self.definitions.iter().find(|definition| definition.name == name)
    }

    /// The definition in whose value a position lies.
    pub(crate) fn definition_around(&self, at: usize) -> Option<&Definition> {
        let token = self.token_at(at);
        self.definitions.iter().find(|definition| definition.body.contains(&token))
    }

    /// The words and signs of a definition's value. An open constant has none.
    pub(crate) fn body(&self, definition: &Definition) -> impl Iterator<Item = &str> {
        definition.body.clone().map(|token| self.word(token))
    }

    /// The renamings that make this copy, counted from 0, of the command at a position.
    pub(crate) fn renamings(&self, at: usize, copy: usize) -> Vec<&Module> {
        let written = self.modules.iter().rfind(|module| module.at <= at).map(|module| module.at);
        let chains = self.modules.iter().map(|module| self.chain(module));
        let mut copies = chains.filter(|chain| chain.last().map(|base| base.at) == written);
        let mut chain = copies.nth(copy).unwrap_or_default();
        chain.pop();
        chain
    }

    /// A module, its base, and so on to the one that is written out.
    fn chain<'t>(&'t self, module: &'t Module) -> Vec<&'t Module> {
        let base = |module: &&Module| {
            let name = module.base.as_ref()?;
            self.modules.iter().find(|other| other.name == *name)
        };
        std::iter::successors(Some(module), base).take(self.modules.len()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Text;

    fn bodies(text: &Text) -> Vec<String> {
        text.definitions
            .iter()
            .map(|it| format!("{}:{}", it.name, String::from_iter(text.body(it))))
            .collect()
    }

    #[test]
    fn a_prism_file_has_definitions_and_copies_of_modules() {
        let file = "const int N = 2 + 1; // const M = 3;\nconst K;\nformula f = x<N;\n\
                    module b = a[x=y,\n N=K] endmodule\nmodule a [] f -> true; endmodule";
        let text = Text::new(file.into());
        assert_eq!(bodies(&text), ["N:2+1", "K:", "f:x<N"]);
        let command = file.rfind("[]").unwrap();
        assert!(text.names_behind(command).contains("N"));
        assert!(text.renamings(command, 1).is_empty());
        let entry = &text.renamings(command, 0)[0].entries[1];
        assert_eq!((&*entry.old, &*entry.new, text.line(entry.at)), ("N", "K", Some(5)));
    }

    #[test]
    fn a_jani_file_has_constants() {
        let file = r#"{"name": "a \" {", "constants": [{"name": "N", "type": "int"},
            {"value": 0.5, "name": "p"}], "variables": [{"name": "x"}]}"#;
        assert_eq!(bodies(&Text::new(file.into())), ["N:", "p:0.5"]);
    }
}
