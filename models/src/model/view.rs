//! A read-only view of the source behind a model, for the prover's explanations. Nothing here has
//! a say in a statement, and none of it is promised to stay.
//!
//! A position is a byte offset into [`Listing::text`]. One past its end lies in a flag.

use super::numbers::Rational;
use super::rows::StateId;
use std::sync::Arc;

/// Bytes of stack that are ample for a [`View`], and for any walk over a term.
pub const STACK: usize = 48 << 20;

/// A source, and what it does in a state. Its methods recurse, so they need [`STACK`].
pub trait View {
    /// What the source says.
    fn listing(&self) -> &Listing;

    /// A code for the value of each variable in a state.
    fn values(&self, state: StateId) -> Vec<i64>;

    /// A variable's value, as the source would write it.
    fn show(&self, variable: usize, code: i64) -> String;

    /// The value of a term, where it has one. Truth values are 0 and 1.
    fn evaluate(&self, term: TermId, values: &[i64]) -> Option<Rational>;

    /// Each way in which enabled commands move together in a state.
    fn choices(&self, state: StateId) -> Vec<Choice>;
}

/// A position in [`Listing::terms`].
pub type TermId = usize;

/// A source with its constants and formulas put in, and its renamed modules written out.
#[derive(Default)]
pub struct Listing {
    pub text: Arc<str>,
    /// Whether chance picks among the enabled commands.
    pub is_chain: bool,
    pub variables: Vec<Variable>,
    /// Each term comes after its operands.
    pub terms: Vec<Term>,
    /// Module by module. The copies of a command in renamed modules have its position.
    pub commands: Vec<Command>,
    /// The conditions on initial states.
    pub initial: Vec<TermId>,
    pub readings: Vec<Reading>,
}

pub struct Variable {
    pub name: String,
    pub at: usize,
    pub range: (i64, i64),
    pub initial: Option<TermId>,
    /// Whether its code is its value, as for integers and truth values.
    pub is_plain: bool,
    /// Whether it is no part of the state.
    pub is_transient: bool,
}

pub struct Term {
    pub head: Head,
    pub operands: Vec<TermId>,
    /// Of its operator or its literal; for a variable, of the declaration.
    pub at: usize,
}

#[derive(PartialEq, Eq)]
pub enum Head {
    /// A number, `true` or `false`.
    Value(String),
    Variable(usize),
    /// In PRISM's spelling. `?` has a condition and two values, and `[]` an array and an index.
    Operator(String),
}

pub struct Command {
    pub at: usize,
    /// The action of the steps that it takes part in.
    pub action: String,
    pub guard: TermId,
    /// A factor on the weights of its updates.
    pub rate: Option<TermId>,
    pub updates: Vec<Update>,
}

pub struct Update {
    pub weight: TermId,
    pub assignments: Vec<Assignment>,
}

pub struct Assignment {
    pub at: usize,
    /// A variable, or an element of an array of them.
    pub target: TermId,
    pub value: TermId,
}

/// Something that can be observed, or one of the items that add up to a reward.
pub struct Reading {
    pub kind: ReadingKind,
    pub name: String,
    pub term: TermId,
}

#[derive(PartialEq, Eq)]
pub enum ReadingKind {
    /// A label, a shown expression or an observable.
    Label,
    StateReward,
    /// Earned by the steps with this action.
    ActionReward(String),
}

pub struct Choice {
    pub action: String,
    /// Positions in [`Listing::commands`].
    pub commands: Vec<usize>,
    pub outcomes: Vec<Outcome>,
}

pub struct Outcome {
    /// For each command of the choice, the position of the update that it makes.
    pub updates: Vec<usize>,
    /// The codes of the variables afterwards.
    pub values: Vec<i64>,
}
