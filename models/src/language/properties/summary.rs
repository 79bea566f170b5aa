//! What is left of the properties once their names are looked up: what they observe in each model,
//! and the features by which `statement/properties/coverage.rs` decides.

use crate::model::numbers::Rational;
use crate::model::rows::StateId;
use crate::model::variables::Reads;

/// A file that holds properties.
#[derive(Debug)]
pub(crate) struct Text {
    pub(crate) path: String,
    pub(crate) content: String,
}

/// The files of `--properties` and of `--properties-right`.
#[derive(Debug, Default)]
pub(crate) struct Texts {
    pub(crate) left: Vec<Text>,
    /// Empty if the right model takes the left one's.
    pub(crate) right: Vec<Text>,
}

/// The properties of a comparison. Whatever comes in twos is for the left and the right model.
#[derive(Default)]
pub(crate) struct Summary {
    pub(crate) properties: Vec<Property>,
    pub(crate) atoms: Vec<Atom>,
    pub(crate) rewards: Vec<RewardUse>,
    /// The variables that the properties read, for the words of a verdict.
    pub(crate) variables: [Reads; 2],
    /// What could make the verdict mislead.
    pub(crate) warnings: Vec<String>,
}

/// The value of a state expression in each state. Truth values are 0 and 1.
#[derive(Clone, Default)]
pub(crate) struct Column {
    /// Each value once.
    pub(crate) values: Vec<Rational>,
    /// For each state, a position in `values`.
    pub(crate) positions: Vec<u32>,
}

impl Column {
    pub(crate) fn value(&self, state: StateId) -> &Rational {
        &self.values[self.positions[state.index()] as usize]
    }
}

/// A greatest state expression.
pub(crate) struct Atom {
    /// The name that its label should get.
    pub(crate) name: String,
    pub(crate) is_truth: bool,
    pub(crate) columns: [Column; 2],
}

/// Where the amounts of a reward come from.
#[derive(Clone)]
pub(crate) enum Amounts {
    /// The model's reward structure at this position.
    Structure(usize),
    /// The same amount for a state and for each of its steps.
    Expression(Column),
}

/// Which amounts of a reward count, and how.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Counting {
    /// Those of states, at one instant.
    Instant,
    Accumulated {
        states: bool,
        steps: bool,
    },
}

pub(crate) struct RewardUse {
    pub(crate) name: String,
    pub(crate) amounts: [Amounts; 2],
    pub(crate) counting: Counting,
}

/// Which scheduler an operator asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Optimum {
    Least,
    Greatest,
    Unstated,
}

#[derive(Debug, Clone)]
pub(crate) struct Property {
    /// Its name, or else its text.
    pub(crate) name: String,
    pub(crate) text: String,
    pub(crate) file: String,
    pub(crate) line: usize,
    pub(crate) features: Features,
}

/// All about a property that bears on whether a theorem covers it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Features {
    /// Why no theorem covers it, whatever the flags and the proof are.
    pub(crate) obstacle: Option<String>,
    /// An operator or a filter stands inside a path formula or inside `S`.
    pub(crate) is_nested: bool,
    /// A filter ranges over other states than the initial ones.
    pub(crate) filters_all_states: bool,
    /// It speaks of the initial states one by one: by a filter, or by a state expression outside
    /// all operators.
    pub(crate) reads_initial_states: bool,
    /// A filter picks one of the initial states, or lists them.
    pub(crate) lists_initial_states: bool,
    /// Its value in a state is no monotone function of one `P`, `R` or `S`.
    pub(crate) combines_values: bool,
    /// It has `E` or `A`.
    pub(crate) quantifies_paths: bool,
    /// It has `X` or a bound on steps; or a bound on time beside a second temporal operator.
    pub(crate) counts_steps: bool,
    /// It has a bound on time, or `S`. In discrete time, these count steps too.
    pub(crate) measures_time: bool,
    /// Its rewards, as positions in [`Summary::rewards`].
    pub(crate) rewards: Vec<usize>,
    /// A reward is summed until a goal is reached.
    pub(crate) sums_until_goal: bool,
    /// The state reward of a deadlock may count. It does not until a state expression holds: a
    /// deadlock is either the goal, or never reaches it.
    pub(crate) earns_in_deadlocks: bool,
    /// A reward is summed for ever.
    pub(crate) sums_for_ever: bool,
    /// In discrete time, the number of steps that decide it.
    pub(crate) horizon: Option<u64>,
    /// Its one operator, if that only asks about reaching a goal.
    pub(crate) reach: Option<Reach>,
}

/// `P [ a U b ]`, `P [ F b ]`, `P [ G a ]` or `R [ F b ]`, with no bound from below.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reach {
    /// The run is lost where this fails before the goal.
    pub(crate) stay: Condition,
    pub(crate) goal: Condition,
    /// It is `G`, which asks for the probability that the goal is never reached.
    pub(crate) is_complement: bool,
    /// It is a `P` without a bound.
    pub(crate) is_plain_probability: bool,
    pub(crate) optimum: Optimum,
}

/// A truth value of a state.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Condition {
    Always(bool),
    /// An atom, by its position in [`Summary::atoms`], has this value.
    Atom(usize, bool),
}

impl Summary {
    pub(crate) fn holds(&self, condition: Condition, side: usize, state: StateId) -> bool {
        match condition {
            Condition::Always(value) => value,
            Condition::Atom(atom, value) => {
                self.atoms[atom].columns[side].value(state).is_one() == value
            }
        }
    }

    /// Whether a run that enters this state has reached the goal or has lost.
    pub(crate) fn decides(&self, reach: &Reach, side: usize, state: StateId) -> bool {
        self.holds(reach.goal, side, state) || !self.holds(reach.stay, side, state)
    }
}
