//! What the program prints when a command ends, or is ended.

use super::arguments::Arguments;
use crate::Error;
use crate::commands::context::{Context, Provisional, mark_cut_short};
use crate::commands::outcome::json_text;
use crate::commands::{Control, Outcome};
use crate::explain::Report;
use distbisim_check::list::Results;
use distbisim_runtime::terminal::{self, Level};
use distbisim_runtime::watch::{self, Watched};
use distbisim_runtime::{Ending, Interruption};
use serde_json::{Map, Value, json};
use std::sync::{Arc, Weak};

pub(super) struct Program {
    pub(super) context: Context,
    control: Control,
    json: bool,
    stats: bool,
}

impl Program {
    pub(super) fn new(arguments: &Arguments) -> Arc<Self> {
        let mut control = Control::new()
            .on_warning(|note| terminal::print_messages(&terminal::message(Level::Warning, note)));
        if let Some(timeout) = arguments.timeout {
            control = control.with_timeout(timeout);
        }
        if let Some(bytes) = arguments.memory {
            control = control.with_memory_limit(bytes);
        }
        Arc::new_cyclic(|program: &Weak<Self>| {
            let program = program.clone();
            let context = Context::new(&control).on_change(move || {
                if let Some(program) = program.upgrade() {
                    watch::prepare_for_the_worst(&*program);
                }
            });
            Self { context, control, json: arguments.json, stats: arguments.stats }
        })
    }

    /// The ending of a command that has returned.
    pub(super) fn conclusion(&self, result: Result<Outcome<()>, Error>) -> Ending {
        match (result, self.context.interruption()) {
            (Ok(outcome), _) => match self.context.provisional() {
                Some(Provisional::List(results)) => self.printed_list(&results),
                _ => self.printed(outcome.status, outcome.report, None),
            },
            (Err(error), Some(cause)) if error.is_undecided() => self.ending(&cause),
            (Err(error), _) => self.failure(&error),
        }
    }

    fn failure(&self, error: &Error) -> Ending {
        let mut report = Report::default();
        if error.is_undecided() {
            report.json.insert("verdict".to_owned(), json!("undecided"));
        }
        self.with_error(error.exit_status(), report, &error.to_string())
    }

    fn with_error(&self, status: u8, mut report: Report, error: &str) -> Ending {
        report.json.insert("error".to_owned(), json!(error));
        let mut ending = self.printed(status, report, None);
        ending.messages.insert_str(0, &terminal::message(Level::Error, error));
        ending
    }

    fn printed_list(&self, results: &Results) -> Ending {
        let plain = self.printed(0, Report { text: String::new(), json: results.json() }, None);
        let mut ending = results.ending(self.json.then_some(plain.report));
        ending.messages += &plain.messages;
        ending
    }

    fn printed(&self, status: u8, report: Report, last_warning: Option<String>) -> Ending {
        let warning = |text: &String| terminal::message(Level::Warning, text);
        let mut messages: String = last_warning.iter().map(warning).collect();
        let times = self.context.monitor().times();
        if !self.json {
            if self.stats {
                let lines = times
                    .iter()
                    .map(|(phase, time)| format!("\n  {phase:<12}{:>9.3} s", time.as_secs_f64()));
                messages += &terminal::message(Level::Time, &lines.collect::<String>());
            }
            return Ending { status, report: terminal::highlighted(&report.text), messages };
        }
        let mut object = report.json;
        let warnings = self.context.warnings().into_iter().chain(last_warning);
        object.insert("warnings".to_owned(), warnings.collect());
        if self.stats {
            let seconds: Map<String, Value> = times
                .into_iter()
                .map(|(phase, time)| (phase.to_owned(), json!(time.as_secs_f64())))
                .collect();
            object.insert("seconds".to_owned(), seconds.into());
        }
        Ending { status, report: json_text(object), messages }
    }
}

impl Watched for Program {
    fn ending(&self, cause: &Interruption) -> Ending {
        match self.context.provisional() {
            None => self.failure(&cause.clone().into()),
            Some(Provisional::Unsaved(report)) => {
                let error = format!("the verdict is checked, but no file was written: {cause}");
                self.with_error(cause.exit_status(), report, &error)
            }
            Some(Provisional::Unexplained { status, mut report }) => {
                let warning = mark_cut_short(&mut report, cause);
                self.printed(status, report, Some(warning))
            }
            Some(Provisional::List(results)) => {
                let ending = self.printed_list(&results.interrupted(cause));
                Ending { status: ending.status.max(cause.exit_status()), ..ending }
            }
            Some(Provisional::Complete { status, report }) => self.printed(status, report, None),
        }
    }

    fn progress(&self) -> Option<String> {
        Some(self.control.progress().to_string())
    }
}
