//! What is said about a proof, apart from how it is set, and its form as plain text.
//! All text in a document is free of control characters.

use crate::explain::Report;
use crate::text::put;
use serde_json::{Map, Value};

const WIDTH: usize = 88;

#[derive(Clone)]
pub(crate) enum Block {
    Heading(String),
    /// A paragraph, which may be wrapped.
    Prose(String),
    /// Lines that keep their breaks and their indentation.
    Lines(Vec<String>),
    /// Rows of cells. The first row and the first column name the others.
    Table(Vec<Vec<String>>),
    Facts(Vec<Fact>),
}

pub(crate) type Fact = (&'static str, String);

#[derive(Clone)]
pub(crate) struct Document {
    pub(crate) headline: String,
    pub(crate) facts: Vec<Fact>,
    pub(crate) blocks: Vec<Block>,
    /// How many items of a list are shown.
    pub(crate) limit: usize,
    json: Map<String, Value>,
}

impl Document {
    pub(crate) fn new(headline: String, limit: usize) -> Self {
        Self { headline, facts: Vec::new(), blocks: Vec::new(), limit, json: Map::new() }
    }

    pub(crate) fn fact(&mut self, name: &'static str, text: impl Into<String>) {
        self.facts.push((name, text.into()));
    }

    pub(crate) fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub(crate) fn prose(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Prose(text.into()));
    }

    pub(crate) fn lines(&mut self, lines: Vec<String>) {
        self.blocks.push(Block::Lines(lines));
    }

    /// Sets a key of the JSON object.
    pub(crate) fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.json.insert(key.to_owned(), value.into());
    }

    /// Gathers the keys that `part` sets in an object of their own.
    pub(crate) fn nest(&mut self, key: &str, part: impl FnOnce(&mut Self)) {
        let outer = std::mem::take(&mut self.json);
        part(self);
        let inner = std::mem::replace(&mut self.json, outer);
        self.set(key, inner);
    }

    pub(crate) fn into_report(self) -> Report {
        let mut text = format!("{}\n", self.headline);
        indent(&mut text, facts(&self.facts));
        let mut before = None;
        for block in &self.blocks {
            let attached = matches!(
                (before, block),
                (Some(&Block::Heading(_)), _)
                    | (Some(&Block::Prose(_)), Block::Lines(_) | Block::Table(_) | Block::Facts(_))
            );
            text.extend((!attached).then_some('\n'));
            match block {
                Block::Heading(title) => put!(text, "== {title} ==\n"),
                Block::Prose(prose) => put!(text, "{}\n", wrapped(prose, WIDTH).join("\n")),
                Block::Lines(lines) => indent(&mut text, lines),
                Block::Table(rows) => indent(&mut text, aligned(rows)),
                Block::Facts(list) => indent(&mut text, facts(list)),
            }
            before = Some(block);
        }
        Report { text, json: self.json }
    }
}

fn indent(text: &mut String, lines: impl IntoIterator<Item: AsRef<str>>) {
    lines.into_iter().for_each(|line| put!(text, "  {}\n", line.as_ref()));
}

fn facts(facts: &[Fact]) -> Vec<String> {
    let width = facts.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    facts.iter().map(|(name, text)| format!("{name}:{} {text}", pad(name, width))).collect()
}

fn pad(text: &str, width: usize) -> String {
    " ".repeat(width - text.chars().count())
}

/// Rows of equally many cells, as lines whose columns line up.
pub(crate) fn aligned(rows: &[Vec<String>]) -> Vec<String> {
    let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).filter_map(widest).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| cell.clone() + &pad(cell, width));
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

/// A paragraph as lines that fit a width, unless one word is wider.
pub(crate) fn wrapped(prose: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in prose.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + 1 + word.chars().count() <= width => {
                put!(line, " {word}");
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
