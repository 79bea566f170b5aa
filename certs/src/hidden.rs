//! The parts of a certificate that deal with silent moves (`spec/hidden.md`). They need format 2.

use crate::{Index, Term};
use serde::{Deserialize, Serialize};

/// The claim that a state behaves as a mixture of basis states, although there are silent moves.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct SkipRow {
    /// The state.
    pub state: Index,
    /// The mixture, by basis state.
    pub coefficients: Vec<Term>,
    /// For each point of the state but a silent one that is the mixture itself, the position of a
    /// point of each state of the mixture.
    pub matches: Vec<Vec<Index>>,
}

/// What a state can do after its silent moves.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Offer {
    /// The visible labels within its reach, ascending.
    pub labels: Vec<Index>,
    /// One for each test within these labels, in lexicographic order.
    pub polytopes: Vec<Polytope>,
}

/// Where schedulers can be after the next visible move.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Polytope {
    /// Vectors over states, in lexicographic order.
    pub corners: Vec<Vec<Term>>,
    /// For each list of points that the checker forms, those to take out of it.
    pub thinnings: Vec<Vec<Inner>>,
}

/// A point that is no corner of its list.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inner {
    /// Its position.
    pub point: Index,
    /// The mixture that it equals, by the positions of points that are still in the list.
    pub mixture: Vec<Term>,
}
