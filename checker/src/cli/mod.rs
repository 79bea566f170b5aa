//! The command line: parses arguments and prints. It is no part of the library's interface.

mod arguments;

pub use distbisim_runtime::memory::Allocator;

use crate::claim::{Finding, Shelf, Surroundings};
use crate::list::{self, Results};
use arguments::Arguments;
use clap::{CommandFactory, Parser};
use distbisim_models::{Error, Result};
use distbisim_runtime::watch::{self, Limits, Watched};
use distbisim_runtime::{Ending, Interruption, memory};
use serde_json::Value;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The time past `--timeout` in which the checks may still end by themselves, and write their reports.
const GRACE: Duration = Duration::from_secs(1);

/// The definition of the command line, for shell completions and the man page.
pub fn command() -> clap::Command {
    Arguments::command()
}

/// Runs the program, and returns its exit status.
pub fn main() -> u8 {
    let arguments = Arguments::parse();
    let program = Arc::new(Program { json: arguments.json, results: Mutex::default() });
    watch::prepare_for_the_worst(&*program);
    memory::prepare();
    let timeout = arguments.claim.timeout;
    watch::start(program.clone(), Limits { timeout, grace: GRACE, memory: arguments.memory });

    let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let is_late = move || deadline.is_some_and(|deadline| Instant::now() >= deadline);
    let surroundings = Surroundings {
        shelf: &Shelf::default(),
        interruption: Arc::new(move || is_late().then_some(Interruption::Time)),
    };
    let ending = match (&arguments.list, &arguments.write_statement) {
        (Some(list), _) => program
            .check_list(list, &arguments, &surroundings)
            .unwrap_or_else(|error| program.printed(&error.into())),
        (None, Some(path)) => {
            program.printed(&arguments.claim.write_statements(path, &surroundings))
        }
        (None, None) => program.printed(&arguments.claim.check(&surroundings)),
    };
    watch::finish(&ending)
}

struct Program {
    json: bool,
    /// The findings so far, if a list is checked.
    results: Mutex<Option<Results>>,
}

impl Program {
    fn results(&self) -> MutexGuard<'_, Option<Results>> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn check_list(
        &self,
        list: &Path,
        arguments: &Arguments,
        surroundings: &Surroundings<'_>,
    ) -> Result<Ending> {
        let flags = &arguments.claim.flags;
        if flags.to_arguments().iter().any(|word| word != "--strict") {
            let cause = "the flags of a statement cannot be used with --list";
            return Err(Error::new(cause, "put them on the lines of the list"));
        }
        let mut lines = list::read(list, arguments.list_flags.shard, flags.read.strict)?;
        let mut results = Results::new(list, &lines, &arguments.list_flags)?;
        if arguments.write_statement.is_some() {
            results = results.of_written_statements();
        }
        lines.retain(|line| line.is_taken);
        let holds = list::shared_keys(&lines).into_iter().map(|keys| surroundings.shelf.hold(keys));
        for ((position, line), _hold) in (1u64..).zip(lines).zip(Vec::from_iter(holds)) {
            *self.results() = Some(results.clone());
            watch::prepare_for_the_worst(self);
            let finding = match (line.claim, arguments.write_statement.clone()) {
                (Err(error), _) => error.into(),
                (Ok(claim), None) => claim.check(surroundings),
                (Ok(claim), Some(mut path)) => {
                    path.as_mut_os_string().push(format!(".{position}"));
                    claim.write_statements(&path, surroundings)
                }
            };
            results.record(line.number, finding);
        }
        results.save_reports()?;
        Ok(self.printed_list(&results))
    }

    fn printed(&self, finding: &Finding) -> Ending {
        let report =
            if self.json { format!("{:#}\n", finding.json) } else { finding.report.clone() };
        Ending { status: finding.standing.status(), report, messages: finding.messages() }
    }

    fn printed_list(&self, results: &Results) -> Ending {
        results.ending(self.json.then(|| format!("{:#}\n", Value::from(results.json()))))
    }
}

impl Watched for Program {
    fn ending(&self, cause: &Interruption) -> Ending {
        match &*self.results() {
            Some(results) => self.printed_list(&results.interrupted(cause)),
            None => self.printed(&Finding::interrupted(cause)),
        }
    }

    fn progress(&self) -> Option<String> {
        self.results().as_ref().map(Results::progress)
    }
}
