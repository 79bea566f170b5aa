//! All that is said about a checked certificate, before it becomes a report or a page.

use super::Report;
use super::equivalence::classes::Classes;
use super::layout::document::{Block, Document, wrapped};
use crate::diagnose::suspects::{self, Diagnosis, Suspect, Trail};
use crate::monitor::Monitor;
use distbisim_models::{PropertyVerdict, Statement, printable};
use serde_json::{Value, json};

/// The width of a sentence on a suspect.
const WIDTH: usize = 82;
/// The most variables of a valuation that is always given in full.
const FEW: usize = 8;

pub(crate) struct Account {
    pub(super) document: Document,
    /// The certificate's classes, unless its conclusion rests on something else.
    pub(super) classes: Option<Classes>,
    /// After "not equivalent", the moves of the experiment.
    pub(super) trail: Option<Trail>,
    pub(super) diagnosis: Diagnosis,
    /// The verdict on each property of `--properties`.
    pub(crate) properties: Vec<PropertyVerdict>,
}

impl Account {
    pub(super) fn new(document: Document, trail: Option<Trail>) -> Self {
        let (diagnosis, properties) = (Diagnosis::default(), Vec::new());
        Self { document, classes: None, trail, diagnosis, properties }
    }

    /// After "not equivalent", looks for the lines to blame. Explicit models have
    /// none, but a page shows their runs too.
    pub(crate) fn diagnose(&mut self, statement: &Statement, for_page: bool, monitor: &Monitor) {
        if let Some(trail) = &self.trail {
            monitor.begin("suspects");
            self.diagnosis = suspects::diagnose(statement, trail, for_page, monitor);
        }
    }

    /// Cuts the long valuations in the text down to the variables that matter to the suspects.
    pub(crate) fn abridge(&mut self) {
        let Some(course) = self.diagnosis.course.as_ref().filter(|_| !self.suspects().is_empty())
        else {
            return;
        };
        let kept: Vec<&str> =
            course.variables.iter().flatten().flatten().map(String::as_str).collect();
        for block in &mut self.document.blocks {
            if let Block::Lines(lines) = block {
                lines.iter_mut().for_each(|line| *line = abridged(line, &kept));
            }
        }
    }

    pub(crate) fn suspects(&self) -> &[Suspect] {
        &self.diagnosis.suspects
    }

    pub(crate) fn report(&self) -> Report {
        let (mut document, suspects) = (self.document.clone(), self.suspects());
        if self.trail.is_some() {
            document.set("suspects", suspects.iter().map(as_json).collect::<Value>());
        }
        if !suspects.is_empty() {
            document.prose("Lines to look at, the likeliest first:");
            document.lines(suspects.chunk_by(|a, b| a.rank == b.rank).flat_map(as_lines).collect());
        }
        document.into_report().with_properties(&self.properties)
    }
}

/// A line in which each long valuation, such as `(x=1,y=2,z=3)`, has only some variables: `(…,y=2)`.
fn abridged(line: &str, kept: &[&str]) -> String {
    let abridge = |piece: &str| {
        let (valuation, rest) = piece.split_once(')')?;
        let entries = valuation.split(',').map(|entry| Some((entry.split_once('=')?.0, entry)));
        let mut entries = entries.collect::<Option<Vec<_>>>().filter(|all| all.len() > FEW)?;
        entries.retain(|(name, _)| kept.contains(name));
        let entries: Vec<&str> = entries.into_iter().map(|(_, entry)| entry).collect();
        (!entries.is_empty()).then(|| format!("…,{}){rest}", entries.join(",")))
    };
    let pieces = line.split('(').map(|piece| abridge(piece).unwrap_or_else(|| piece.to_owned()));
    pieces.collect::<Vec<_>>().join("(")
}

fn as_json(Suspect { side, file, line, text, why, .. }: &Suspect) -> Value {
    json!({ "side": side.to_string(), "file": file, "line": line, "text": text, "why": why })
}

/// The lines of one difference. Those of the other side only mirror the sentences of the first.
fn as_lines(suspects: &[Suspect]) -> Vec<String> {
    let (first, mut lines) = (&suspects[0], Vec::new());
    let own = suspects.iter().filter(|suspect| suspect.side == first.side);
    let others = suspects.iter().filter(|suspect| suspect.side != first.side);
    for suspect in own.chain(others) {
        let number = if lines.is_empty() { format!("{}.", first.rank) } else { String::new() };
        lines.push(format!(
            "{number:3}{}:{} ({})",
            printable(&suspect.file),
            suspect.line,
            suspect.side
        ));
        lines.push(format!("     | {}", suspect.text));
        if suspect.side == first.side {
            lines.extend(wrapped(&suspect.why, WIDTH).into_iter().map(|line| format!("   {line}")));
        }
    }
    lines
}
