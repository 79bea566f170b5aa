//! What a certificate must prove: a system, and a question about it. Both programs build it from
//! their own command line; a certificate has no say in it.

mod coins;
mod distance;
mod hidden;
mod invocation;
mod origins;
mod part;
mod prepare;
mod properties;
mod reach;
mod rename;
mod scope;
mod shown;
mod side;
mod starts;
mod translate;
mod unfold;
mod unobserved;
mod vocabulary;
mod warnings;

pub use distance::{parse_ratio, parse_within};
pub use invocation::Invocation;
pub use properties::{Evidence, PropertyReport, PropertyStatus, PropertyVerdict, Trial};
pub use vocabulary::{Event, Observed};

use crate::error::{Error, Result};
use crate::flags::{Aspect, Flags, Relation};
use crate::model::Model;
use crate::model::rows::StateId;
use crate::names::shell::shell_command;
use distbisim_kernel::{Label, ObservedId, Question, System};
use hidden::Hiding;
use prepare::Edited;
use side::Distribution;
use std::path::Path;
use translate::Translation;
use vocabulary::Vocabulary;
use warnings::Warnings;

/// A system, a question about it, and the users' names for its parts.
#[derive(Debug, Clone)]
pub struct Statement {
    bare: distbisim_kernel::Statement,
    relation: Relation,
    timed: bool,
    rounded: bool,
    vocabulary: Vocabulary,
    subjects: Vec<String>,
    observing: String,
    unobserved_variables: Vec<String>,
    warnings: Warnings,
    flags_used: String,
    numbers_changed: bool,
    properties: Option<std::sync::Arc<properties::Asked>>,
}

impl Statement {
    /// Asks whether the initial distributions of two models are equivalent. `flags.left` and
    /// `flags.right` replace them.
    pub fn compare(left: &Model, right: &Model, flags: &Flags) -> Result<Self> {
        let starts = vec![
            vec![starts::of(left, "--left", &flags.left)?],
            vec![starts::of(right, "--right", &flags.right)?],
        ];
        let subject = |model: &Model, start: &Option<String>| match start {
            Some(start) => format!("{start} in {}", model.source),
            None => model.source.clone(),
        };
        let subjects = vec![subject(left, &flags.left), subject(right, &flags.right)];
        Self::new(&[left, right], starts, subjects, flags)
    }

    /// Asks whether two distributions of one model, `flags.left` and `flags.right`, are equivalent.
    pub fn compare_within(model: &Model, flags: &Flags) -> Result<Self> {
        let (Some(left), Some(right)) = (&flags.left, &flags.right) else {
            let advice = "give a second model, or both --left and --right";
            return Err(Error::new("there is nothing to compare the model with", advice));
        };
        let starts = vec![
            starts::of(model, "--left", &flags.left)?,
            starts::of(model, "--right", &flags.right)?,
        ];
        let subjects = vec![left.clone(), format!("{right} in {}", model.source)];
        Self::new(&[model], vec![starts], subjects, flags)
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
        Self::new(&[model], vec![Vec::new()], vec![model.source.clone()], flags)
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
        Self::of_models(&Model::read_all(paths, &flags.reading())?, flags)
    }

    /// `starts` holds, for each model, the alternatives of each distribution taken from it.
    fn new(
        models: &[&Model],
        starts: Vec<Vec<Vec<Distribution>>>,
        subjects: Vec<String>,
        given: &Flags,
    ) -> Result<Self> {
        if given.properties.is_given() {
            return properties::statement(models, starts, subjects, given);
        }
        let edited = Edited::new(models, given)?;
        if let Some(gap) = edited.gaps.first() {
            return Err(gap.clone());
        }
        let flags = &edited.flags;
        let models: Vec<&Model> = edited.models.iter().map(AsRef::as_ref).collect();
        part::steps::check(&models, flags, !starts.iter().all(Vec::is_empty))?;
        let paired = models.iter().any(|model| scope::pairs_observations(model, flags));
        let hiding = Hiding::of(flags, paired)?;
        let timed = models.iter().any(|model| model.kind.is_timed());
        let relation = scope::relation(&models, flags)?;
        let mut warnings = Warnings::of_models(&models, flags, hiding.as_ref())?;
        let tossed = scope::tosses(&models, relation, flags);
        let has_outcomes = models.iter().any(|model| model.has_outcomes());
        if has_outcomes && relation == Relation::Stay && starts.iter().all(Vec::is_empty) {
            let cause = "under the relation stay, a chain's state with several actions is a \
                         mixture of states, which has no row in a matrix";
            return Err(Error::new(cause, "use another relation, or --chain-actions drop"));
        }
        let side = |(model, starts)| unfold::side(model, starts, tossed, flags);
        let sides = models.iter().copied().zip(starts).map(side).collect::<Result<Vec<_>>>()?;
        let tests = if has_outcomes && !tossed { Relation::Single } else { relation };
        let (mut system, mut question, mut vocabulary) = Translation::run(&sides, tests, flags)?;
        if let Some(hiding) = hiding {
            let starts = match &mut question {
                Question::Compare { left, right } => vec![left, right],
                Question::Matrix { .. } => Vec::new(),
            };
            hiding.apply(&mut system, starts.into_iter(), &mut vocabulary, timed)?;
        }
        let mut unseen_coins = false;
        if let Question::Compare { left, right } = &question
            && !given.says_what_counts()
        {
            models.iter().for_each(|m| unobserved::check_properties(m, flags, &mut warnings));
            unseen_coins = coins::can_be_judged(&models, flags)
                && coins::are_unseen(&system, &vocabulary, [left, right]);
        }
        if let (Some(steps), Question::Compare { left, right }) = (flags.part.steps, &mut question)
        {
            part::steps::unfold(steps, &models, &mut system, [left, right], &mut vocabulary)?;
        }
        let roots: Vec<StateId> = match &question {
            Question::Compare { left, right } => {
                left.iter().chain(right).map(|b| b.target).collect()
            }
            Question::Matrix { own_states } => system.states().take(*own_states).collect(),
        };
        let weak = flags.hidden.is_weak();
        reach::check(&system, &vocabulary, &roots, weak, unseen_coins, &mut warnings);
        warnings.hold_against(flags)?;
        let (labels, observed) = (vocabulary.labels.len(), vocabulary.observed.items().len());
        let unobserved_variables = unobserved::variables(&models, flags);
        Ok(Self {
            bare: distbisim_kernel::Statement::new(system, question, labels, observed),
            relation,
            timed,
            rounded: models.iter().any(|model| model.inexact.suspected),
            vocabulary,
            subjects: subjects.iter().map(|subject| crate::printable(subject)).collect(),
            observing: scope::observing(&models, flags, &unobserved_variables),
            unobserved_variables,
            warnings,
            properties: None,
            flags_used: shell_command(&given.further_words()),
            numbers_changed: models.iter().any(|model| {
                model.inexact.weights || (model.inexact.rewards && flags.observes(Aspect::Rewards))
            }),
        })
    }

    /// The system that the question is about.
    pub fn system(&self) -> &System {
        self.bare.system()
    }

    /// What is asked.
    pub fn question(&self) -> &Question {
        self.bare.question()
    }

    /// The system and the question without the users' names: what the kernel checks against.
    pub fn bare(&self) -> &distbisim_kernel::Statement {
        &self.bare
    }

    /// The SHA-256 of the system and the question. Names and file paths are no part of it.
    pub fn digest(&self) -> [u8; 32] {
        self.bare.digest()
    }

    /// The system and the question as bytes: those that [`Statement::digest`] is taken of.
    pub fn canonical_bytes(&self) -> Vec<u8> {
        self.bare.canonical_bytes()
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

    /// The variables of the sources that no observed label, reward or expression reads.
    /// [`Statement::observing`] names the first of them.
    pub fn unobserved_variables(&self) -> &[String] {
        &self.unobserved_variables
    }

    /// What the readers assumed or changed, and what looks like a mistake. Programs show these.
    pub fn notes(&self) -> &[String] {
        &self.warnings.all
    }

    /// Those of [`Statement::notes`] that could make a verdict mislead. `--strict` refuses them.
    pub fn misleading_notes(&self) -> &[String] {
        &self.warnings.misleading
    }

    /// The flags that shape the statement beyond its relation and what is observed, as typed in a
    /// shell. Empty if there are none.
    pub fn flags_used(&self) -> &str {
        &self.flags_used
    }

    /// Whether some number is not as its file has it, because it was taken for a rounded one.
    pub fn numbers_changed(&self) -> bool {
        self.numbers_changed
    }

    /// What must follow a verdict's words: nothing, or a text such as
    /// ` under --drop-final-loops, with rounded numbers changed`.
    pub fn proviso(&self) -> String {
        let under = if self.flags_used.is_empty() { "" } else { " under " };
        let changed = if self.numbers_changed { ", with rounded numbers changed" } else { "" };
        format!("{under}{}{changed}", self.flags_used)
    }

    /// The number of labels, without [`Label::SILENT`].
    pub fn label_count(&self) -> usize {
        self.vocabulary.labels.len()
    }

    /// What a label stands for: the state labels of the move's source, and what happens.
    pub fn label(&self, label: Label) -> (&[String], &Event) {
        if label == Label::SILENT {
            return (&[], &Event::Silent);
        }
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

    /// Under `--steps`, the system has a copy of a state for each number of steps that leads there.
    /// This is that number.
    #[doc(hidden)]
    pub fn steps_taken(&self, state: StateId) -> Option<usize> {
        self.vocabulary.taken.get(state.index()).copied()
    }

    /// The values of a state's variables, such as `(x=1,done=true)`, if its file gives them.
    pub fn valuation(&self, state: StateId) -> Option<String> {
        let (side, index) = self.vocabulary.locate(state).ok()?;
        self.vocabulary.sides[side].valuation(index)
    }

    /// The lines of the source's commands behind a state's move, by its position among
    /// [`System::moves`]. Empty if the state has no source, or the move no command.
    pub fn command_lines(&self, state: StateId, position: usize) -> Vec<usize> {
        let Ok((side, index)) = self.vocabulary.locate(state) else { return Vec::new() };
        let later = match self.system().moves(state).nth(position).map(|m| self.label(m.label).1) {
            None => return Vec::new(),
            Some(Event::Later(action)) => Some(action.as_str()),
            Some(_) => None,
        };
        self.vocabulary.sides[side].command_lines(index, position, later)
    }

    /// Which model a state comes from (0 or 1), and the state or location of that model that it
    /// stands for. `None` for a helper state.
    pub fn origin(&self, state: StateId) -> Option<(usize, StateId)> {
        self.vocabulary.origin(state)
    }
}
