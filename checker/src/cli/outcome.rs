//! One run of the checker on files, and its result in plain words and as JSON.

use super::arguments::Arguments;
use crate::{Failure, Options, Rule, Verdict, check};
use distbisim_kernel::proportionate;
use distbisim_models::{Error, Invocation, Statement, files, printable};
use serde_json::{Value, json};
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::Path;

#[derive(Default)]
pub(super) struct Outcome {
    pub(super) status: u8,
    /// What was verified, for standard output.
    pub(super) report: String,
    /// Notes and errors, for standard error.
    pub(super) messages: Vec<String>,
    pub(super) json: Value,
}

impl Outcome {
    /// Checks the one proof that the arguments name, with paths relative to `folder`.
    pub(super) fn of(arguments: &Arguments, folder: &Path) -> Self {
        Self::run(arguments, folder).unwrap_or_else(|error| Self::bad_input(&error))
    }

    fn run(arguments: &Arguments, folder: &Path) -> Result<Self, Error> {
        let certificate = &folder.join(arguments.certificate.as_deref().unwrap_or(Path::new("")));
        let models = &Vec::from_iter(arguments.models.iter().map(|model| folder.join(model)));
        let (flags, minimality) = (&arguments.flags, !arguments.no_minimality);
        let name = certificate.to_string_lossy();
        let wanted = arguments.write_statement.is_none().then(|| files::read_sized(certificate));
        let (file, stored) = wanted.transpose()?.unwrap_or_default();
        let statement = Statement::read(models, flags)?;
        let mut options = Options::default();
        (options.minimality, options.effort) = (minimality, arguments.effort);
        let renewal = || Invocation { certificate, models, flags, minimality }.renewal(&statement);
        let size = stored.saturating_add(statement.system().size());
        let mut outcome = match &arguments.write_statement {
            Some(path) => Self::written(&statement, path, arguments)?,
            None => match proportionate(file.len(), size, options.effort)
                .and_then(|()| check(&statement, &file, &options))
            {
                Ok(verified) => Self::verified(&statement, &verified.verdict),
                Err(failure) => Self::failed(&failure, &name, &renewal()),
            },
        };
        let notes = statement.notes().iter().map(|note| format!("warning: {note}"));
        outcome.messages.splice(0..0, notes);
        outcome.json["certificate"] = json!(name);
        outcome.json["relation"] = json!(statement.relation().to_string());
        outcome.json["observed"] = json!(statement.observing());
        outcome.json["flags"] = json!(statement.flags_used());
        outcome.json["numbers_changed"] = json!(statement.numbers_changed());
        outcome.json["warnings"] = json!(statement.notes());
        Ok(outcome)
    }

    /// The file must be new or empty, so that nothing can be lost.
    fn written(statement: &Statement, path: &Path, arguments: &Arguments) -> Result<Self, Error> {
        let name = path.to_string_lossy();
        let file = File::options().append(true).create(true).open(path);
        let saved = file.and_then(|mut file| match file.metadata()?.len() {
            0 => file.write_all(&statement.canonical_bytes()).inspect_err(|_| _ = file.set_len(0)),
            _ => Err(ErrorKind::AlreadyExists.into()),
        });
        let cause = |error| format!("cannot write the statement: {error}");
        saved.map_err(|error| Error::new(cause(error), "name a new file").in_file(&name))?;
        let json = json!({
            "statement": name, "subjects": statement.subjects(), "proviso": statement.proviso(),
            "minimality": !arguments.no_minimality, "effort": arguments.effort,
        });
        let report = format!("wrote {}; nothing was verified\n", printable(&name));
        Ok(Self { report, json, ..Self::default() })
    }

    pub(super) fn bad_input(error: &Error) -> Self {
        let json = json!({ "verified": false, "error": error.to_string() });
        let messages = vec![format!("error: {error}")];
        Self { status: error.exit_status(), report: String::new(), messages, json }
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
        let (subjects, proviso) = (statement.subjects().join(" and "), statement.proviso());
        let (claim, mut json) = match verdict {
            Verdict::Equivalent => {
                (format!("{subjects} are equivalent{proviso}"), json!({ "verdict": "equivalent" }))
            }
            Verdict::NotEquivalent { left, right } => {
                let [left, right] = [left, right].map(ToString::to_string);
                let gap =
                    format!("an experiment gives {left} on the left and {right} on the right");
                let json = json!({ "verdict": "not equivalent", "left_value": left, "right_value": right });
                (format!("{subjects} are not equivalent{proviso}\n  {gap}"), json)
            }
            Verdict::Matrix { rank, minimal } => {
                let claim = match minimal {
                    true => format!("the minimal bisimulation matrix of {subjects} has"),
                    false => format!("{subjects} has a bisimulation matrix of"),
                };
                let doubt = if *minimal { "" } else { ", not proved minimal" };
                let json = json!({ "rank": rank, "minimal": minimal });
                (format!("{claim} rank {rank}{doubt}{proviso}"), json)
            }
            _ => {
                let cause = "the kernel gave a kind of verdict that this program cannot report";
                return Self::bad_input(&Error::new(cause, "install both from the same release"));
            }
        };
        json["verified"] = json!(true);
        let (relation, observed) = (statement.relation(), statement.observing());
        let report = format!("verified: {claim}\n  relation: {relation}\n  observed: {observed}\n");
        Self { status: verdict.exit_status(), report, messages: Vec::new(), json }
    }

    /// Returns the exit status. A closed pipe changes nothing, but a report that is lost does.
    pub(super) fn print(&self, json: bool) -> u8 {
        self.messages.iter().for_each(|message| _ = writeln!(std::io::stderr(), "{message}"));
        let text = if json { &format!("{:#}\n", self.json) } else { &self.report };
        let mut out = std::io::stdout();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                _ = writeln!(std::io::stderr(), "error: cannot write the result: {error}");
                self.status.max(2)
            }
            _ => self.status,
        }
    }
}
