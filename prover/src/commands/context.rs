//! What all commands share within one call: its monitor, its warnings, its files, and what it can
//! say if it has to end early.

use super::guard::{Guard, cannot_write};
use super::{Control, Input, Outcome};
use crate::Error;
use crate::explain::Report;
use crate::monitor::{Limits, Monitor};
use distbisim_check::claim::{Key, Shelf};
use distbisim_check::list::Results;
use distbisim_models::{Flags, Model, ReadFlags, printable};
use distbisim_runtime::Interruption;
use distbisim_runtime::files::{self, Staged};
use foldhash::HashSet;
use serde_json::json;
use std::borrow::Cow;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A file that is ready to be saved.
pub(crate) type File = (PathBuf, Vec<u8>);

/// What a call has found so far, in case it gets no further.
#[derive(Clone)]
pub(crate) enum Provisional {
    /// The verdict is checked, but the files that were asked for are not written.
    Unsaved(Report),
    /// The verdict is checked and the files are written; only its explanation can still grow.
    Unexplained { status: u8, report: Report },
    /// The findings on a list so far.
    List(Results),
    /// Nothing is missing.
    Complete { status: u8, report: Report },
}

pub(crate) struct Context {
    control: Control,
    shelf: Arc<Shelf>,
    guard: Mutex<Guard>,
    warnings: Arc<Mutex<Warnings>>,
    provisional: Mutex<Option<Provisional>>,
    /// Is told whenever the warnings or the provisional result have changed.
    on_change: Option<Box<dyn Fn() + Send + Sync>>,
}

#[derive(Default)]
struct Warnings {
    in_order: Vec<String>,
    known: HashSet<String>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Context {
    pub(crate) fn new(control: &Control) -> Self {
        Self {
            control: control.clone(),
            shelf: Arc::default(),
            guard: Mutex::default(),
            warnings: Arc::default(),
            provisional: Mutex::default(),
            on_change: None,
        }
    }

    /// For a part of this call, whose result is not the call's own.
    pub(super) fn for_a_part(&self) -> Self {
        Self {
            shelf: Arc::clone(&self.shelf),
            warnings: Arc::clone(&self.warnings),
            ..Self::new(&self.control)
        }
    }

    /// For one line of a list, which has limits and warnings of its own.
    pub(super) fn for_a_line(&self, limits: Arc<Limits>) -> Self {
        Self { shelf: Arc::clone(&self.shelf), ..Self::new(&Control::new().within(limits)) }
    }

    /// The models that several claims or instances share.
    pub(super) fn shelf(&self) -> &Shelf {
        &self.shelf
    }

    pub(crate) fn on_change(self, handler: impl Fn() + Send + Sync + 'static) -> Self {
        Self { on_change: Some(Box::new(handler)), ..self }
    }

    fn changed(&self) {
        self.on_change.iter().for_each(|handler| handler());
    }

    /// Runs a command. Its outcome gets the warnings, and an error at a limit names that limit.
    pub(crate) fn call<T>(
        &self,
        command: impl FnOnce(&Self) -> Result<Outcome<T>, Error>,
    ) -> Result<Outcome<T>, Error> {
        match command(self) {
            Ok(outcome) => Ok(Outcome { warnings: self.warnings(), ..outcome }),
            Err(error) => match self.interruption() {
                Some(cause) if error.is_undecided() => Err(cause.into()),
                _ => Err(error),
            },
        }
    }

    pub(crate) fn monitor(&self) -> &Monitor {
        &self.control.monitor
    }

    /// Why the call should end now, if it should.
    pub(crate) fn interruption(&self) -> Option<Interruption> {
        self.monitor().limits().interruption()
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        locked(&self.warnings).in_order.clone()
    }

    /// Passes each note on once, at once: a long search may follow.
    pub(crate) fn warn(&self, notes: impl IntoIterator<Item = String>) {
        for note in notes {
            let mut warnings = locked(&self.warnings);
            if warnings.known.insert(note.clone()) {
                warnings.in_order.push(note.clone());
                drop(warnings);
                self.control.on_warning.iter().for_each(|handler| handler(&note));
            }
        }
        self.changed();
    }

    pub(super) fn warn_about(
        &self,
        file: impl AsRef<Path>,
        notes: impl IntoIterator<Item = impl Display>,
    ) {
        let file = file.as_ref().display();
        self.warn(notes.into_iter().map(|note| printable(&format!("{file}: {note}"))));
    }

    pub(super) fn guard(&self) -> MutexGuard<'_, Guard> {
        locked(&self.guard)
    }

    pub(super) fn read(&self, inputs: &[Input], flags: &ReadFlags) -> Result<Vec<Model>, Error> {
        self.monitor().begin("read");
        self.guard().reads(flags.further_files())?;
        let mut flags = flags.clone();
        flags.watch = self.monitor().watch_for_readers();
        let models =
            Model::gather(inputs.len(), &flags, |position, read| match &inputs[position] {
                Input::File(path) => {
                    let key = Key::new(path, position, inputs.len(), &flags);
                    self.shelf.get(&key, || read(path))
                }
                Input::Model(model) => Ok(Model::clone(model)),
            })?;
        self.guard().reads(models.iter().flat_map(Model::files))?;
        models.iter().for_each(|model| self.warn_about(model.source(), model.notes()));
        Ok(models)
    }

    pub(super) fn read_one(&self, input: &Input, flags: &ReadFlags) -> Result<Model, Error> {
        Ok(self.read(std::slice::from_ref(input), flags)?.remove(0))
    }

    /// The models after `--rename` and the like, where no statement does that, with the flags
    /// that ask the same of them.
    pub(super) fn prepare<'a>(
        &self,
        flags: &Flags,
        models: &'a [Model],
    ) -> Result<(Vec<Cow<'a, Model>>, Flags), Error> {
        let (models, flags) = flags.settle(models)?;
        models.iter().for_each(|model| self.warn_about(model.source(), model.notes()));
        Ok((models, flags))
    }

    pub(crate) fn provisional(&self) -> Option<Provisional> {
        locked(&self.provisional).clone()
    }

    /// Records what the program prints if it is ended from here on.
    pub(super) fn settle(&self, provisional: Provisional) {
        *locked(&self.provisional) = Some(provisional);
        self.changed();
    }

    /// Writes all files or none, and settles on `then` in the same moment.
    pub(crate) fn save(&self, files: &[File], then: Provisional) -> Result<(), Error> {
        if files.is_empty() {
            self.settle(then);
            return Ok(());
        }
        self.monitor().begin("write");
        let failed = |failure: files::Failure| cannot_write(&failure.path, &failure.error);
        let contents = files.iter().map(|(path, bytes)| (path.as_path(), bytes.as_slice()));
        let staged = Staged::new(contents).map_err(failed)?;
        Ok(staged.commit(|| self.settle(then)).map_err(failed)?)
    }

    /// Saves the files of a command that has no verdict to lose, unless it is past a limit.
    pub(crate) fn save_and_finish<T>(
        &self,
        files: &[File],
        outcome: Outcome<T>,
    ) -> Result<Outcome<T>, Error> {
        self.monitor().in_time()?;
        let (status, report) = (outcome.status, outcome.report.clone());
        self.save(files, Provisional::Complete { status, report })?;
        Ok(outcome)
    }

    /// Says in a report that a limit has left it shorter than it would be.
    pub(super) fn note_if_cut_short(&self, report: &mut Report) {
        if let Some(cause) = self.interruption() {
            self.warn([mark_cut_short(report, &cause)]);
        }
    }
}

/// Marks a report as incomplete, and returns the warning that goes with that.
pub(crate) fn mark_cut_short(report: &mut Report, cause: &Interruption) -> String {
    report.json.insert("cut_short".to_owned(), json!(true));
    let cause = cause.to_string();
    let first_line = cause.lines().next().unwrap_or_default();
    format!("the verdict is checked, but its explanation may be cut short: {first_line}")
}
