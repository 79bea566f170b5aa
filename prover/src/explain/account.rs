//! All that is said about a checked certificate, before it becomes a report or a page.

use super::Report;
use super::equivalence::classes::Classes;
use super::layout::document::{Document, wrapped};
use crate::diagnose::suspects::{self, Diagnosis, Passage, Suspect};
use crate::monitor::Monitor;
use distbisim_models::{PropertyVerdict, Statement, printable};
use serde_json::{Value, json};

/// The width of a sentence on a suspect.
const WIDTH: usize = 82;

pub(crate) struct Account {
    pub(super) document: Document,
    /// The certificate's classes, unless its conclusion rests on something else.
    pub(super) classes: Option<Classes>,
    /// After "not equivalent", the moves of the experiment.
    pub(super) passages: Option<Vec<Passage>>,
    pub(super) diagnosis: Diagnosis,
    /// The verdict on each property of `--properties`.
    pub(crate) properties: Vec<PropertyVerdict>,
}

impl Account {
    pub(super) fn new(document: Document, passages: Option<Vec<Passage>>) -> Self {
        Self {
            document,
            classes: None,
            passages,
            diagnosis: Diagnosis::default(),
            properties: Vec::new(),
        }
    }

    /// After "not equivalent", looks for the lines to blame. Explicit models have
    /// none, but a page shows their runs too.
    pub(crate) fn diagnose(&mut self, statement: &Statement, for_page: bool, monitor: &Monitor) {
        if let Some(passages) = &self.passages {
            monitor.begin("suspects");
            self.diagnosis = suspects::diagnose(statement, passages, for_page, monitor);
        }
    }

    pub(crate) fn suspects(&self) -> &[Suspect] {
        &self.diagnosis.suspects
    }

    pub(crate) fn report(&self) -> Report {
        let (mut document, suspects) = (self.document.clone(), self.suspects());
        if self.passages.is_some() {
            document.set("suspects", suspects.iter().map(as_json).collect::<Value>());
        }
        if !suspects.is_empty() {
            document.prose("Lines to look at, the likeliest first:");
            document.lines(suspects.chunk_by(|a, b| a.rank == b.rank).flat_map(as_lines).collect());
        }
        document.into_report().with_properties(&self.properties)
    }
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
