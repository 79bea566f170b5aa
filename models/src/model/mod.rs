//! A model as its file describes it, before any flag decides what is observed.

pub(crate) mod builder;
pub(crate) mod clocks;
pub(crate) mod cut;
mod edit;
pub(crate) mod notes;
pub(crate) mod numbers;
pub(crate) mod provenance;
pub(crate) mod rows;
pub(crate) mod valuations;
pub(crate) mod variables;
#[doc(hidden)]
pub mod view;

pub(crate) use crate::flags::Place;

use crate::model::clocks::Clocks;
use crate::model::cut::LeftOut;
use crate::model::notes::Notes;
use crate::model::numbers::{NumberId, Numbers, Rational};
use crate::model::provenance::Provenance;
use crate::model::rows::{Branch, Rows, StateId};
use crate::model::valuations::Valuations;
use crate::model::variables::Variables;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

/// What kind of model a file holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A discrete-time Markov chain. A state has one "choice" for each of its actions, and their
    /// rows together sum to 1: the action is an outcome.
    Chain,
    /// A probabilistic automaton, an MDP or a plain transition system.
    Automaton,
    /// An MDP with observations, on its states or on its steps.
    Pomdp,
    /// A continuous-time Markov chain. A "choice" holds the rates of a state's transitions with
    /// one action.
    Ctmc,
    /// A stochastic automaton. A state is a location, and a "choice" is an edge with one target.
    Clocked,
}

impl Kind {
    /// Whether the model runs in continuous time.
    pub fn is_timed(self) -> bool {
        matches!(self, Self::Ctmc | Self::Clocked)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Chain => "Markov chain",
            Self::Automaton => "probabilistic automaton",
            Self::Pomdp => "POMDP",
            Self::Ctmc => "CTMC",
            Self::Clocked => "stochastic automaton",
        })
    }
}

/// A choice, counted from 0 over the whole model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ChoiceId(pub(crate) u32);

impl ChoiceId {
    /// Past the choices of every model, so that it has no reward.
    pub(crate) const NONE: Self = Self(u32::MAX);

    /// The choice's number, for indexing.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An action, as a position in [`Model::actions`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActionId(pub(crate) u32);

impl ActionId {
    /// The action of a choice that has no name. Its name is the empty string.
    pub const UNNAMED: Self = Self(0);

    /// The action's number, for indexing.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An observation, as a position in [`Model::observations`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObservationId(pub(crate) u32);

impl ObservationId {
    /// The observation's number, for indexing.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One reward structure. Both lists end early where only zeros would follow.
#[derive(Debug, Clone, Default)]
pub struct Reward {
    pub(crate) name: String,
    /// Its place among the structures of its file, from 0.
    #[cfg_attr(not(feature = "languages"), allow(dead_code))]
    pub(crate) position: usize,
    pub(crate) states: Vec<NumberId>,
    pub(crate) choices: Vec<NumberId>,
}

impl Reward {
    /// The structure's name; empty if it has none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The reward of being in a state.
    pub fn of_state(&self, state: StateId) -> NumberId {
        self.states.get(state.index()).copied().unwrap_or(NumberId::ZERO)
    }

    /// The expected reward of taking a choice once.
    pub fn of_choice(&self, choice: ChoiceId) -> NumberId {
        self.choices.get(choice.index()).copied().unwrap_or(NumberId::ZERO)
    }

    /// Whether some choice has a reward other than 0.
    pub fn is_on_choices(&self) -> bool {
        self.choices.iter().any(|&value| value != NumberId::ZERO)
    }
}

/// What rounding has done to a file's numbers.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Inexact {
    /// The file has doubles or long decimals.
    pub(crate) suspected: bool,
    /// A probability or a rate was changed.
    pub(crate) weights: bool,
    /// A reward was changed.
    pub(crate) rewards: bool,
    /// The file is rounded to this many digits, and must be read again with that in mind.
    pub(crate) digits: Option<usize>,
}

/// A finite probabilistic model with exact numbers. Read one, or make one with a
/// [`Builder`](crate::Builder).
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) kind: Kind,
    pub(crate) source: String,
    pub(crate) numbers: Numbers,
    pub(crate) rows: Rows<ActionId>,
    pub(crate) state_names: Arc<[String]>,
    pub(crate) valuations: Arc<Valuations>,
    pub(crate) actions: Vec<String>,
    pub(crate) labels: BTreeMap<String, Vec<StateId>>,
    pub(crate) rewards: Vec<Reward>,
    pub(crate) initial: Vec<Vec<Branch>>,
    pub(crate) observations: Vec<String>,
    pub(crate) state_observations: Vec<ObservationId>,
    pub(crate) step_observations: Vec<ObservationId>,
    pub(crate) clocks: Clocks,
    pub(crate) notes: Notes,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) discount: Option<Rational>,
    pub(crate) inexact: Inexact,
    pub(crate) numbered_too: bool,
    pub(crate) provenance: Option<Arc<dyn Provenance>>,
    pub(crate) variables: Variables,
    /// The states where `--until` stops a run, ascending.
    pub(crate) stops: Vec<StateId>,
    /// Set in a source that was built for a part of each run.
    pub(crate) left_out: Option<LeftOut>,
}

impl Model {
    /// The kind of model.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The file that the model came from, as it was named.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// What the reader assumed or changed, such as rounded numbers. Programs show these.
    pub fn notes(&self) -> &[String] {
        self.notes.texts()
    }

    /// Every file that was read for the model: the named one, and then those beside it.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Whether some number is not as the file has it, because it was taken for a rounded one.
    pub fn numbers_changed(&self) -> bool {
        self.inexact.weights || self.inexact.rewards
    }

    /// The values behind every [`NumberId`] of this model.
    pub fn numbers(&self) -> &Numbers {
        &self.numbers
    }

    /// The number of states, or of locations.
    pub fn state_count(&self) -> usize {
        self.rows.state_count()
    }

    /// The number of choices, or of edges.
    pub fn choice_count(&self) -> usize {
        self.rows.tags.len()
    }

    /// The number of pairs of a choice and a state that it can lead to.
    pub fn transition_count(&self) -> usize {
        let targets = |row| self.rows.row(row).chunk_by(|a, b| a.target == b.target).count();
        (0..self.choice_count() as u32).map(targets).sum()
    }

    /// All states, in order.
    pub fn states(&self) -> impl Iterator<Item = StateId> + Clone + use<> {
        (0..self.state_count() as u32).map(StateId)
    }

    /// A state's name; its number if the file gives no names.
    pub fn state_name(&self, state: StateId) -> Cow<'_, str> {
        match (&self.provenance, self.state_names.get(state.index())) {
            (Some(source), _) => source.state_name(state).into(),
            (None, Some(name)) => name.into(),
            (None, None) => state.0.to_string().into(),
        }
    }

    /// The values of a state's variables, such as `(x=1,done=true)`, if the file gives them.
    pub fn valuation(&self, state: StateId) -> Option<Cow<'_, str>> {
        match &self.provenance {
            Some(source) => Some(source.state_name(state).into()),
            None => self.valuations.get(state),
        }
    }

    /// The lines of the source's commands behind a state's choice, by its position among
    /// [`Model::choices`]. Empty for a model that has no source.
    pub fn command_lines(&self, state: StateId, position: usize) -> Vec<usize> {
        self.provenance.as_ref().map_or(Vec::new(), |source| source.command_lines(state, position))
    }

    /// A state's choices, in the order of the file.
    pub fn choices(
        &self,
        state: StateId,
    ) -> impl ExactSizeIterator<Item = ChoiceId> + Clone + use<> {
        self.rows.of(state).map(ChoiceId)
    }

    /// A choice's action.
    pub fn action(&self, choice: ChoiceId) -> ActionId {
        self.rows.tags[choice.index()]
    }

    /// The actions' names, by id.
    pub fn actions(&self) -> &[String] {
        &self.actions
    }

    /// The names of the actions that some choice has, the empty one included.
    pub(crate) fn used_actions(&self) -> BTreeSet<&str> {
        let mut used = vec![false; self.actions.len()];
        self.rows.tags.iter().for_each(|action| used[action.index()] = true);
        self.actions.iter().zip(used).filter(|(_, used)| *used).map(|(name, _)| &**name).collect()
    }

    /// The same, and in a source that was not built in full all others that its commands have.
    pub(crate) fn known_actions(&self) -> BTreeSet<&str> {
        let mut known = self.used_actions();
        if let Some(left_out) = &self.left_out {
            known.extend(self.actions.iter().chain(&left_out.actions).map(String::as_str));
        }
        known
    }

    /// The states of a source whose steps were not built, ascending.
    pub(crate) fn unbuilt_states(&self) -> &[StateId] {
        self.left_out.as_ref().map_or(&[], |left_out| &left_out.states)
    }

    /// Whether this is a Markov chain in which some state has several actions.
    pub fn has_outcomes(&self) -> bool {
        self.kind == Kind::Chain && self.rows.first_row.windows(2).any(|pair| pair[1] - pair[0] > 1)
    }

    /// Whether a state has moves, and each is a self-loop that shows nothing. `seen` says whether
    /// actions are observed.
    pub(crate) fn is_final(&self, state: StateId, seen: bool) -> bool {
        let is_loop = |choice| {
            (!seen || self.action(choice) == ActionId::UNNAMED)
                && self.step_observations(choice).is_empty()
                && self.branches(choice).iter().all(|branch| branch.target == state)
        };
        self.choices(state).len() > 0 && self.choices(state).all(is_loop)
    }

    /// A choice's positive probabilities or rates, by ascending target. A target repeats only
    /// with different step observations.
    pub fn branches(&self, choice: ChoiceId) -> &[Branch] {
        self.rows.row(choice.0)
    }

    /// The state labels by name, each with its states in ascending order. `init` is not among
    /// them where a format uses it to mark initial states.
    pub fn labels(&self) -> &BTreeMap<String, Vec<StateId>> {
        &self.labels
    }

    /// The reward structures, ordered by name.
    pub fn rewards(&self) -> &[Reward] {
        &self.rewards
    }

    /// The initial distributions. Several are a choice made before the first step.
    pub fn initial(&self) -> &[Vec<Branch>] {
        &self.initial
    }

    /// The observations' names, by id.
    pub fn observations(&self) -> &[String] {
        &self.observations
    }

    /// A state's observation, in a POMDP whose observations belong to states.
    pub fn observation(&self, state: StateId) -> Option<ObservationId> {
        self.state_observations.get(state.index()).copied()
    }

    /// Whether this is a POMDP whose observations belong to steps.
    pub fn has_step_observations(&self) -> bool {
        !self.step_observations.is_empty()
    }

    /// One observation for each of [`Model::branches`], if observations belong to steps.
    pub fn step_observations(&self, choice: ChoiceId) -> &[ObservationId] {
        self.step_observations.get(self.rows.span(choice.0)).unwrap_or(&[])
    }

    /// The clocks of a stochastic automaton.
    pub fn clocks(&self) -> &Clocks {
        &self.clocks
    }
}
