//! The command line: parses arguments, runs a command and prints. It is no part of the library's
//! interface.

mod arguments;
mod explaining;
mod manual;
mod modelling;
mod proving;
mod save;
mod terminal;
mod watch;

use crate::Error;
use crate::explain::Report;
use crate::monitor::Monitor;
use arguments::{Arguments, Command};
use clap::Parser;
use distbisim_models::{Model, ReadFlags, printable};
use serde_json::{Map, Value, json};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

/// What a command has to say, and its exit status.
struct Outcome {
    status: u8,
    report: Report,
}

impl From<Report> for Outcome {
    fn from(report: Report) -> Self {
        Self { status: 0, report }
    }
}

/// What all commands share.
struct Context {
    monitor: Monitor,
    json: bool,
    stats: bool,
    warnings: Mutex<Vec<String>>,
}

impl Context {
    /// Shows each note once, at once: a long search may follow.
    fn warn(&self, notes: impl IntoIterator<Item = String>) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        for note in notes {
            if !warnings.contains(&note) {
                terminal::message(terminal::Level::Warning, &note);
                warnings.push(note);
            }
        }
    }

    fn read(
        &self,
        paths: &[impl AsRef<Path> + Sync],
        flags: &ReadFlags,
    ) -> Result<Vec<Model>, Error> {
        self.monitor.begin("read");
        let models = Model::read_all(paths, flags)?;
        for model in &models {
            self.warn(
                model.notes().iter().map(|note| printable(&format!("{}: {note}", model.source()))),
            );
        }
        Ok(models)
    }

    fn read_one(&self, path: &Path, flags: &ReadFlags) -> Result<Model, Error> {
        Ok(self.read(&[path], flags)?.remove(0))
    }

    /// Prints the result, and returns the exit status.
    fn finish(&self, result: Result<Outcome, Error>) -> u8 {
        let times = self.monitor.times();
        let Outcome { status, report: Report { text, mut json } } =
            result.unwrap_or_else(|error| {
                terminal::message(terminal::Level::Error, &error.to_string());
                let mut report = Report::default();
                report.json.extend(
                    (error.exit_status() == 4).then(|| ("verdict".to_owned(), json!("undecided"))),
                );
                report.json.insert("error".to_owned(), json!(error.to_string()));
                Outcome { status: error.exit_status(), report }
            });
        if !self.json {
            let printed = terminal::result(&text);
            if self.stats {
                let lines = times
                    .iter()
                    .map(|(phase, time)| format!("\n  {phase:<12}{:>9.3} s", time.as_secs_f64()));
                terminal::message(terminal::Level::Time, &lines.collect::<String>());
            }
            return printed.map_or(2, |()| status);
        }
        json.insert(
            "warnings".to_owned(),
            json!(*self.warnings.lock().unwrap_or_else(PoisonError::into_inner)),
        );
        if self.stats {
            let seconds: Map<String, Value> = times
                .iter()
                .map(|(phase, time)| ((*phase).to_owned(), json!(time.as_secs_f64())))
                .collect();
            json.insert("seconds".to_owned(), seconds.into());
        }
        terminal::json(&json.into()).map_or(2, |()| status)
    }
}

/// Runs the program, and returns its exit status.
pub fn main() -> u8 {
    let Arguments { command, json, timeout, stats } = Arguments::parse();
    let context = Arc::new(Context {
        monitor: Monitor::new(timeout),
        json,
        stats,
        warnings: Mutex::default(),
    });
    watch::start(&context);
    let result = match command {
        Command::Compare(arguments) => proving::compare(&arguments, &context),
        Command::Matrix(arguments) => proving::matrix(&arguments, &context),
        Command::Reduce(arguments) => proving::reduce(&arguments, &context),
        Command::Compose(arguments) => modelling::compose(&arguments, &context),
        Command::Convert(arguments) => modelling::convert(&arguments, &context),
        Command::Info(arguments) => modelling::info(&arguments, &context),
        Command::Explain(arguments) => explaining::explain(&arguments, &context),
        Command::Draw(arguments) => modelling::draw(&arguments, &context),
        Command::Completions { shell, checker } => Ok(manual::completions(shell, checker)),
        Command::Man { folder } => manual::man_pages(&folder),
    };
    drop(watch::conclude());
    context.finish(result)
}
