//! What a command hands back.

use crate::explain::Report;
use crate::text::put;
use distbisim_models::printable;
use serde_json::{Map, Value, json};

/// A command's answer as data, and what the program would print about it.
#[derive(Debug, Clone)]
pub struct Outcome<T> {
    /// The answer.
    pub answer: T,
    pub(crate) status: u8,
    pub(crate) report: Report,
    pub(crate) warnings: Vec<String>,
}

impl<T> Outcome<T> {
    /// A job that is done.
    pub(crate) fn new(answer: T, report: Report) -> Self {
        Self { answer, status: 0, report, warnings: Vec::new() }
    }

    pub(crate) fn with_status(self, status: u8) -> Self {
        Self { status, ..self }
    }

    pub(crate) fn map<U>(self, change: impl FnOnce(T) -> U) -> Outcome<U> {
        let Self { answer, status, report, warnings } = self;
        Outcome { answer: change(answer), status, report, warnings }
    }

    pub(crate) fn without_answer(self) -> Outcome<()> {
        self.map(drop)
    }

    /// The report for a person.
    pub fn text(&self) -> &str {
        &self.report.text
    }

    /// The object that `--json` prints.
    pub fn json(&self) -> String {
        let mut object = self.report.json.clone();
        object.insert("warnings".to_owned(), json!(self.warnings));
        json_text(object)
    }

    /// What the readers assumed or changed, and what looks like a mistake.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The program's exit status, such as 1 for "not equivalent".
    pub fn exit_status(&self) -> u8 {
        self.status
    }
}

/// JSON in which no character could act on a terminal.
pub(crate) fn json_text(object: Map<String, Value>) -> String {
    let mut text = String::new();
    for c in format!("{:#}\n", Value::from(object)).chars() {
        if c == '\n' || (' '..='~').contains(&c) || printable(&c.to_string()).starts_with(c) {
            text.push(c);
        } else {
            c.encode_utf16(&mut [0; 2]).iter().for_each(|unit| put!(text, "\\u{unit:04x}"));
        }
    }
    text
}
