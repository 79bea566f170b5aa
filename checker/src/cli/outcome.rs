//! One run of the checker on files, and its result in plain words and as JSON.

use crate::{Failure, Options, Rule, Verdict, check};
use distbisim_models::{Error, Flags, Invocation, Statement, printable};
use serde_json::{Value, json};
use std::io::Write;
use std::path::{Path, PathBuf};

pub(super) struct Outcome {
    pub(super) status: u8,
    /// What was verified, for standard output.
    pub(super) report: String,
    /// Notes and errors, for standard error.
    pub(super) messages: Vec<String>,
    pub(super) json: Value,
}

impl Outcome {
    pub(super) fn of(
        certificate: &Path,
        models: &[PathBuf],
        flags: &Flags,
        options: &Options,
    ) -> Self {
        let name = certificate.to_string_lossy();
        let unreadable =
            |error| Error::new(format!("cannot read the certificate: {error}"), "check the path");
        let file = std::fs::read(certificate).map_err(|error| unreadable(error).in_file(&name));
        let (file, statement) =
            match file.and_then(|file| Ok((file, Statement::read(models, flags)?))) {
                Ok(input) => input,
                Err(error) => return Self::bad_input(&error),
            };
        let mut outcome = match check(&statement, &file, options) {
            Ok(verified) => Self::verified(&statement, &verified.verdict),
            Err(failure) => {
                let proof =
                    Invocation { certificate, models, flags, minimality: options.minimality };
                Self::failed(&failure, &name, &proof.renewal(&statement))
            }
        };
        outcome
            .messages
            .splice(0..0, statement.notes().iter().map(|note| format!("warning: {note}")));
        outcome.json["certificate"] = json!(name);
        outcome.json["relation"] = json!(statement.relation().to_string());
        outcome.json["observed"] = json!(statement.observing());
        outcome.json["warnings"] = json!(statement.notes());
        outcome
    }

    pub(super) fn bad_input(error: &Error) -> Self {
        let json = json!({ "verified": false, "error": error.to_string() });
        Self {
            status: error.exit_status(),
            report: String::new(),
            messages: vec![format!("error: {error}")],
            json,
        }
    }

    fn failed(failure: &Failure, certificate: &str, renewal: &str) -> Self {
        let mut message = format!("error: {}: {failure}", printable(certificate));
        if matches!(failure.rule(), Some(Rule::Statement | Rule::Format)) {
            message += &format!("\n  {renewal}");
        }
        let rule = failure.rule().map(|rule| rule.to_string());
        let json = json!({ "verified": false, "rule": rule, "error": failure.to_string() });
        Self { status: failure.exit_status(), report: String::new(), messages: vec![message], json }
    }

    fn verified(statement: &Statement, verdict: &Verdict) -> Self {
        let subjects = statement.subjects().join(" and ");
        let (claim, mut json) = match verdict {
            Verdict::Equivalent => {
                (format!("{subjects} are equivalent"), json!({ "verdict": "equivalent" }))
            }
            Verdict::NotEquivalent { left, right } => (
                format!(
                    "{subjects} are not equivalent\n  an experiment gives {left} on the left and {right} on the right"
                ),
                json!({ "verdict": "not equivalent", "left_value": left.to_string(), "right_value": right.to_string() }),
            ),
            Verdict::Matrix { rank, minimal } => {
                let claim = match minimal {
                    true => {
                        format!("the minimal bisimulation matrix of {subjects} has rank {rank}")
                    }
                    false => format!(
                        "{subjects} has a bisimulation matrix of rank {rank}, not proved minimal"
                    ),
                };
                (claim, json!({ "rank": rank, "minimal": minimal }))
            }
        };
        json["verified"] = json!(true);
        let (relation, observed) = (statement.relation(), statement.observing());
        let report = format!("verified: {claim}\n  relation: {relation}\n  observed: {observed}\n");
        Self { status: verdict.exit_status(), report, messages: Vec::new(), json }
    }

    /// A closed pipe changes nothing: the exit status carries the result.
    pub(super) fn print(&self, json: bool) {
        self.messages.iter().for_each(|message| _ = writeln!(std::io::stderr(), "{message}"));
        _ = if json {
            writeln!(std::io::stdout(), "{:#}", self.json)
        } else {
            write!(std::io::stdout(), "{}", self.report)
        };
    }
}
