//! The command line: parses arguments, runs a command and prints. It is no part of the library's
//! interface.

mod arguments;
mod certificate;
mod explaining;
mod guard;
mod inspecting;
mod manual;
mod memory;
mod modelling;
mod proving;
mod reducing;
mod reduction;
mod save;
mod target;
mod terminal;
mod watch;

pub use memory::Allocator;

use crate::Error;
use crate::explain::Report;
use crate::monitor::Monitor;
use arguments::{Arguments, Command};
use clap::Parser;
use distbisim_models::{Flags, Model, ReadFlags, printable};
use foldhash::HashSet;
use guard::Guard;
use serde_json::{Map, Value, json};
use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use terminal::Level;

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

impl From<&Error> for Outcome {
    fn from(error: &Error) -> Self {
        let (status, mut report) = (error.exit_status(), Report::default());
        report.json.extend((status == 4).then(|| ("verdict".to_owned(), json!("undecided"))));
        report.json.insert("error".to_owned(), json!(error.to_string()));
        Self { status, report }
    }
}

/// What all commands share.
struct Context {
    monitor: Monitor,
    json: bool,
    stats: bool,
    guard: Mutex<Guard>,
    warnings: Mutex<Warnings>,
}

#[derive(Default)]
struct Warnings {
    shown: Vec<String>,
    known: HashSet<String>,
}

impl Context {
    fn warnings(&self) -> MutexGuard<'_, Warnings> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Shows each note once, at once: a long search may follow.
    fn warn(&self, notes: impl IntoIterator<Item = String>) {
        for note in notes {
            let mut warnings = self.warnings();
            if warnings.known.insert(note.clone()) {
                terminal::message(Level::Warning, &note);
                warnings.shown.push(note);
            }
        }
        self.prepare_last_words();
    }

    fn warn_about(&self, file: impl AsRef<Path>, notes: impl IntoIterator<Item = impl Display>) {
        let file = file.as_ref().display();
        self.warn(notes.into_iter().map(|note| printable(&format!("{file}: {note}"))));
    }

    fn guard(&self) -> MutexGuard<'_, Guard> {
        self.guard.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read(
        &self,
        paths: &[impl AsRef<Path> + Sync],
        flags: &ReadFlags,
    ) -> Result<Vec<Model>, Error> {
        self.monitor.begin("read");
        let models = Model::read_all(paths, flags)?;
        self.guard().reads(models.iter().flat_map(Model::files))?;
        models.iter().for_each(|model| self.warn_about(model.source(), model.notes()));
        Ok(models)
    }

    /// The models after `--rename` and the like, where no statement does that.
    fn prepare<'a>(
        &self,
        flags: &Flags,
        models: &'a [Model],
    ) -> Result<Vec<Cow<'a, Model>>, Error> {
        let models = flags.prepare(models)?;
        models.iter().for_each(|model| self.warn_about(model.source(), model.notes()));
        Ok(models)
    }

    fn read_one(&self, path: &Path, flags: &ReadFlags) -> Result<Model, Error> {
        Ok(self.read(&[path], flags)?.remove(0))
    }

    /// What the run is doing, for the progress line.
    fn status(&self) -> String {
        match (self.monitor.status(), Model::states_built()) {
            (phase, states @ 1..) if phase == "read" => format!("build, {states} states so far"),
            (status, _) => status,
        }
    }

    /// The text for standard output.
    fn report_text(&self, Report { text, mut json }: Report) -> String {
        if !self.json {
            return terminal::result_text(text);
        }
        json.insert("warnings".to_owned(), json!(self.warnings().shown));
        if self.stats {
            let times = self.monitor.times().into_iter();
            let seconds: Map<String, Value> =
                times.map(|(phase, time)| (phase.to_owned(), json!(time.as_secs_f64()))).collect();
            json.insert("seconds".to_owned(), seconds.into());
        }
        terminal::json_text(&json.into())
    }

    /// Once an allocation has failed, no text can be made any more. So it is kept ready.
    fn prepare_last_words(&self) {
        let error = memory::refused();
        let message = terminal::message_text(Level::Error, &error.to_string());
        let Outcome { status, report } = Outcome::from(&error);
        memory::set_last_words(status, self.report_text(report), message);
    }

    /// The result to give if memory runs out from here on, in work that it does not depend on.
    fn fall_back_on(&self, Outcome { status, report }: Outcome) {
        memory::set_last_words(status, self.report_text(report), String::new());
    }

    /// Prints the result, and returns the exit status.
    fn finish(&self, result: Result<Outcome, Error>) -> u8 {
        let times = self.monitor.times();
        let Outcome { status, report } = result.unwrap_or_else(|error| {
            terminal::message(Level::Error, &error.to_string());
            Outcome::from(&error)
        });
        let printed = terminal::print(&self.report_text(report));
        if self.stats && !self.json {
            let lines = times
                .iter()
                .map(|(phase, time)| format!("\n  {phase:<12}{:>9.3} s", time.as_secs_f64()));
            terminal::message(Level::Time, &lines.collect::<String>());
        }
        printed.map_or(2, |()| status)
    }
}

/// Runs the program, and returns its exit status.
pub fn main() -> u8 {
    let Arguments { command, json, timeout, memory, stats } = Arguments::parse();
    let context = Arc::new(Context {
        monitor: Monitor::new(timeout),
        json,
        stats,
        guard: Mutex::default(),
        warnings: Mutex::default(),
    });
    context.prepare_last_words();
    memory::prepare();
    watch::start(&context, memory);
    let result = run(&command, &context);
    drop(watch::conclude());
    context.finish(result)
}

fn run(command: &Command, context: &Context) -> Result<Outcome, Error> {
    context.guard().names(command)?;
    match command {
        Command::Compare(arguments) => proving::compare(arguments, context),
        Command::Matrix(arguments) => proving::matrix(arguments, context),
        Command::Reduce(arguments) => reducing::reduce(arguments, context),
        Command::Compose(arguments) => modelling::compose(arguments, context),
        Command::Convert(arguments) => modelling::convert(arguments, context),
        Command::Info(arguments) => inspecting::info(arguments, context),
        Command::Explain(arguments) => explaining::explain(arguments, context),
        Command::Draw(arguments) => modelling::draw(arguments, context),
        Command::Completions { shell, checker } => Ok(manual::completions(*shell, *checker)),
        Command::Man { folder } => manual::man_pages(folder),
    }
}
