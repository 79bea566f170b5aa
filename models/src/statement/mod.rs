//! What a certificate must prove: a system, and a question about it. Both programs build it from
//! their own command line; a certificate has no say in it.

mod abstraction;
mod digest;
mod scope;
mod side;
mod translate;
mod vocabulary;

pub use vocabulary::{Event, Observed};

use crate::error::{Error, Result};
use crate::flags::{Flags, Relation};
use crate::model::Model;
use crate::rows::{Branch, StateId};
use crate::system::{Label, ObservedId, System};
use side::Side;
use std::path::Path;
use std::sync::OnceLock;
use translate::Translation;
use vocabulary::Vocabulary;

/// What is asked about a system.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Question {
    /// Are these two distributions equivalent?
    Compare {
        /// The first distribution.
        left: Vec<Branch>,
        /// The second distribution.
        right: Vec<Branch>,
    },
    /// Which linear relations hold between the states?
    Matrix {
        /// The model's own states come first and are this many; the others are helpers.
        own_states: usize,
    },
}

/// A system, a question about it, and the users' names for its parts.
#[derive(Debug, Clone)]
pub struct Statement {
    system: System,
    question: Question,
    relation: Relation,
    timed: bool,
    rounded: bool,
    vocabulary: Vocabulary,
    subjects: Vec<String>,
    observing: String,
    notes: Vec<String>,
    digest: OnceLock<[u8; 32]>,
}

impl Statement {
    /// Asks whether the initial distributions of two models are equivalent. `flags.left` and
    /// `flags.right` replace them.
    pub fn compare(left: &Model, right: &Model, flags: &Flags) -> Result<Self> {
        let sides = [
            Side::new(left, &[side::starts(left, "--left", &flags.left)?], flags)?,
            Side::new(right, &[side::starts(right, "--right", &flags.right)?], flags)?,
        ];
        let subject = |model: &Model, start: &Option<String>| match start {
            Some(start) => format!("{start} in {}", model.source),
            None => model.source.clone(),
        };
        Self::new(&sides, vec![subject(left, &flags.left), subject(right, &flags.right)], flags)
    }

    /// Asks whether two distributions of one model, `flags.left` and `flags.right`, are equivalent.
    pub fn compare_within(model: &Model, flags: &Flags) -> Result<Self> {
        let (Some(left), Some(right)) = (&flags.left, &flags.right) else {
            let advice = "give a second model, or both --left and --right";
            return Err(Error::new("there is nothing to compare the model with", advice));
        };
        let starts = [
            side::starts(model, "--left", &flags.left)?,
            side::starts(model, "--right", &flags.right)?,
        ];
        let subjects = vec![left.clone(), format!("{right} in {}", model.source)];
        Self::new(&[Side::new(model, &starts, flags)?], subjects, flags)
    }

    /// Asks for the bisimulation matrix of a model.
    pub fn matrix(model: &Model, flags: &Flags) -> Result<Self> {
        if flags.left.is_some() || flags.right.is_some() {
            let advice = "leave them out, or use `compare`";
            return Err(Error::new(
                "a matrix is over all states, so --left and --right do not apply",
                advice,
            ));
        }
        Self::new(&[Side::new(model, &[], flags)?], vec![model.source.clone()], flags)
    }

    /// The statement that a command line means: a comparison if it has two models, `--left` or
    /// `--right`, and otherwise the matrix.
    pub fn of_models(models: &[Model], flags: &Flags) -> Result<Self> {
        match models {
            [left, right] => Self::compare(left, right, flags),
            [model] if flags.left.is_some() || flags.right.is_some() => {
                Self::compare_within(model, flags)
            }
            [model] => Self::matrix(model, flags),
            _ => Err(Error::new(format!("{} models were given", models.len()), "give one or two")),
        }
    }

    /// Reads the files side by side, and applies [`Statement::of_models`].
    pub fn read(paths: &[impl AsRef<Path> + Sync], flags: &Flags) -> Result<Self> {
        Self::of_models(&Model::read_all(paths, &flags.read)?, flags)
    }

    fn new(sides: &[Side<'_>], subjects: Vec<String>, flags: &Flags) -> Result<Self> {
        let models: Vec<&Model> = sides.iter().map(|side| side.original).collect();
        let relation = scope::relation(&models, flags)?;
        scope::check_labels(&models, flags)?;
        let (system, question, vocabulary) = Translation::run(sides, relation, flags)?;
        Ok(Self {
            system,
            question,
            relation,
            timed: models.iter().any(|model| model.kind.is_timed()),
            rounded: models.iter().any(|model| model.rounded),
            vocabulary,
            subjects: subjects.iter().map(|subject| crate::printable(subject)).collect(),
            observing: scope::observing(&models, flags),
            notes: scope::notes(&models, flags),
            digest: OnceLock::new(),
        })
    }

    /// The system that the question is about.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// What is asked.
    pub fn question(&self) -> &Question {
        &self.question
    }

    /// The relation, with its default filled in.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// Whether the models run in continuous time.
    pub fn is_timed(&self) -> bool {
        self.timed
    }

    /// Whether a file holds doubles or long decimals, which an exporter may have rounded.
    pub fn may_be_rounded(&self) -> bool {
        self.rounded
    }

    /// What the statement is about, in words: the two things compared, or the one model.
    pub fn subjects(&self) -> &[String] {
        &self.subjects
    }

    /// What is observed, in words.
    pub fn observing(&self) -> &str {
        &self.observing
    }

    /// What the readers assumed or changed, and what looks like a mistake. Programs show these.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The number of labels.
    pub fn label_count(&self) -> usize {
        self.vocabulary.labels.len()
    }

    /// What a label stands for: the state labels of the move's source, and what happens.
    pub fn label(&self, label: Label) -> (&[String], &Event) {
        let (marks, event) = self.vocabulary.labels[label.0 as usize];
        (self.vocabulary.marks.get(marks), self.vocabulary.events.get(event))
    }

    /// The number of observed vectors.
    pub fn observed_count(&self) -> usize {
        self.vocabulary.observed.items().len()
    }

    /// What an observed vector stands for.
    pub fn observed(&self, vector: ObservedId) -> &Observed {
        self.vocabulary.observed.get(vector.0)
    }

    /// A state's name, not yet quoted. A helper state's name is in angle brackets.
    pub fn state_name(&self, state: StateId) -> String {
        self.vocabulary.state_name(state)
    }

    /// Which model a state comes from (0 or 1), and the state or location of that model that it
    /// stands for. `None` for a helper state.
    pub fn origin(&self, state: StateId) -> Option<(usize, StateId)> {
        self.vocabulary.origin(state)
    }
}
