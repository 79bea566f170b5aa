//! The findings on a list as they come in, and the report on them all.

use super::reports::{self, Entry, github};
use super::{Line, ListFlags, ReportTarget};
use crate::claim::{Finding, Standing};
use distbisim_models::{Error, Format, Result, printable};
use distbisim_runtime::files::{self, Staged};
use distbisim_runtime::{Ending, Interruption};
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};

/// The lines that are taken, each with its finding once that is in.
#[derive(Debug, Clone)]
pub struct Results {
    list: String,
    targets: Vec<ReportTarget>,
    entries: Vec<Entry>,
    is_done: Vec<bool>,
    /// Whether statements are written in place of any check.
    writes_statements: bool,
}

impl Results {
    /// No finding yet. A report that could not be written, or would replace an input, is refused.
    pub fn new(list: &Path, lines: &[Line], flags: &ListFlags) -> Result<Self> {
        let claims = lines.iter().filter_map(|line| line.claim.as_ref().ok());
        let mut others: Vec<&Path> = claims.flat_map(|claim| claim.files()).chain([list]).collect();
        for file in flags.reports.iter().filter_map(ReportTarget::file) {
            let is_model = file.is_file() && Format::of_path(file).is_some();
            if is_model || others.iter().any(|other| files::is_same_file(file, other)) {
                let cause = "the report would replace a model, or another file of this run";
                return Err(
                    Error::new(cause, "choose another name").in_file(&file.to_string_lossy())
                );
            }
            files::probe(file).map_err(|error| cannot_write(file, &error))?;
            others.push(file);
        }
        let waiting = |line: &Line| Entry {
            line: line.number,
            text: line.text.clone(),
            finding: Finding::error(Standing::Undecided, "undecided".to_owned()),
        };
        let entries: Vec<Entry> = lines.iter().filter(|line| line.is_taken).map(waiting).collect();
        Ok(Self {
            list: list.to_string_lossy().into_owned(),
            targets: flags.reports.clone(),
            is_done: vec![false; entries.len()],
            entries,
            writes_statements: false,
        })
    }

    pub(crate) fn of_written_statements(self) -> Self {
        Self { writes_statements: true, ..self }
    }

    /// Records the finding on the line with this number.
    pub fn record(&mut self, line: usize, finding: Finding) {
        if let Ok(position) = self.entries.binary_search_by_key(&line, |entry| entry.line) {
            self.entries[position].finding = finding;
            self.is_done[position] = true;
        }
    }

    /// How many lines have their finding.
    pub fn done(&self) -> usize {
        self.is_done.iter().filter(|&&done| done).count()
    }

    /// For the progress line.
    pub(crate) fn progress(&self) -> String {
        format!("{} of {} claims", self.done(), self.entries.len())
    }

    /// The results of a run that ends now, in which the lines without a finding are undecided.
    pub fn interrupted(&self, cause: &Interruption) -> Self {
        let mut results = self.clone();
        for (entry, _) in results.entries.iter_mut().zip(&self.is_done).filter(|(_, done)| !**done)
        {
            entry.finding = Finding::interrupted(cause);
        }
        results
    }

    /// Each line's number, text and standing.
    pub fn standings(&self) -> impl Iterator<Item = (usize, &str, Standing)> {
        self.entries.iter().map(|entry| (entry.line, entry.text.as_str(), entry.finding.standing))
    }

    /// The highest status of the lines. That a certificate needs renewal counts only if all claims hold.
    pub fn status(&self) -> u8 {
        let standings = self.entries.iter().map(|entry| entry.finding.standing);
        let weight = |standing: &Standing| {
            let is_true = standing.status() == 0 || *standing == Standing::NeedsRenewal;
            (!is_true, standing.status())
        };
        standings.max_by_key(weight).map_or(0, Standing::status)
    }

    fn count(&self, wanted: impl Fn(Standing) -> bool) -> usize {
        self.entries.iter().filter(|entry| wanted(entry.finding.standing)).count()
    }

    fn summary(&self) -> String {
        let all = self.entries.len();
        if self.writes_statements {
            let written = self.count(|standing| standing == Standing::NotVerified);
            return format!("{written} of {all} statements written; nothing was verified");
        }
        let mut summary = format!("{} of {all} proofs passed", self.count(Standing::passed));
        let remarks =
            [(Standing::Renewed, "renewed"), (Standing::NeedsRenewal, "still true, to be renewed")];
        for (wanted, remark) in remarks {
            if let count @ 1.. = self.count(|standing| standing == wanted) {
                summary += &format!("; {count} {remark}");
            }
        }
        summary
    }

    /// A line for each claim, details for those that fail, and a summary.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for Entry { text: line, finding, .. } in &self.entries {
            text += &format!("{}: {}\n", finding.standing.word(), printable(line));
            if !finding.standing.passed() {
                for detail in finding.report.lines() {
                    text += format!("  {detail}").trim_end();
                    text.push('\n');
                }
            }
        }
        text + &self.summary() + "\n"
    }

    /// The same for a program.
    pub fn json(&self) -> Map<String, Value> {
        let result = |entry: &Entry| {
            let mut json = entry.finding.json.clone();
            json["status"] = json!(entry.finding.standing.status());
            json["line"] = json!(entry.line);
            json
        };
        let mut json = Map::new();
        json.insert("passed".to_owned(), json!(self.count(Standing::passed)));
        json.insert("failed".to_owned(), json!(self.count(|standing| standing.status() != 0)));
        if self.writes_statements {
            let written = self.count(|standing| standing == Standing::NotVerified);
            json.insert("written".to_owned(), json!(written));
            json.insert("verified".to_owned(), json!(false));
        }
        json.insert("results".to_owned(), self.entries.iter().map(result).collect());
        json
    }

    /// Writes the reports that go to files, all or none.
    pub fn save_reports(&self) -> Result<()> {
        let file = |target: &ReportTarget| -> Option<(PathBuf, String)> {
            let text = match target {
                ReportTarget::Junit(_) => reports::junit(&self.list, &self.entries),
                ReportTarget::Markdown(_) => {
                    reports::markdown(&self.list, &self.summary(), &self.entries)
                }
                ReportTarget::Github => return None,
            };
            Some((target.file()?.clone(), text))
        };
        let files: Vec<(PathBuf, String)> = self.targets.iter().filter_map(file).collect();
        let staged =
            Staged::new(files.iter().map(|(path, text)| (path.as_path(), text.as_bytes())));
        let saved = staged.and_then(|staged| staged.commit(|| ()));
        saved.map_err(|failure| cannot_write(&failure.path, &failure.error))
    }

    /// What a program prints. `json` is the finished JSON, if that was asked for.
    pub fn ending(&self, json: Option<String>) -> Ending {
        let status = self.status();
        let messages: String = self.entries.iter().map(|entry| entry.finding.messages()).collect();
        if !self.targets.contains(&ReportTarget::Github) {
            return Ending { status, messages, report: json.unwrap_or_else(|| self.text()) };
        }
        // GitHub reads both streams in no fixed order, so all that it must not obey goes in one.
        let annotations = github::annotations(&self.list, &self.entries);
        match json {
            Some(report) => {
                Ending { status, report, messages: github::inert(&messages) + &annotations }
            }
            None => {
                let report = github::inert(&(messages + &self.text())) + &annotations;
                Ending { status, report, messages: String::new() }
            }
        }
    }
}

fn cannot_write(path: &Path, error: &std::io::Error) -> Error {
    let advice = "check that its folder exists, and the permissions";
    Error::new(format!("cannot write the report: {error}"), advice).in_file(&path.to_string_lossy())
}
