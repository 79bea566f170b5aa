//! The conclusion that bounds a distance (`spec/distance.md`). It needs format 3.
//!
//! All of it speaks of the last goal, which has no silent moves. Two orders are used throughout:
//!
//! - A state's **moves** are listed by label, then lexicographically as vectors written out in
//!   full, without repeats. Its **open moves** under a test are those with a label in the test, in
//!   the same order. A move is named by its position among the open moves.
//! - **Groups** ascend by the number that the statement gives them. After a `Saturate`, a label has
//!   the group of the labels in its test.

use crate::{Fraction, Index, Test};
use serde::{Deserialize, Serialize};

/// A lower and an upper bound on the distance, each with its proof. If the two distributions have
/// become equal, both proofs are empty and the bounds enclose 0; with the ratio 1, silent moves may
/// then be left.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    /// What each [`Number`] stands for, in lowest terms. Only here may a fraction be 0: it is then
    /// not negative, has no bytes in its numerator, and has the denominator 1.
    pub numbers: Vec<Fraction>,
    /// The lower bound. It is at most what the trial achieves, or at most 0.
    pub lower: Number,
    /// The upper bound. It is at least the cost of both roots; with the ratio 1, of either root.
    pub upper: Number,
    /// The proof of the upper bound.
    pub covering: Covering,
    /// The proof of the lower bound.
    pub trial: Trial,
}

/// A position in [`Bounds::numbers`]. Large proofs use few numbers many times.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Number(pub Index);

/// One entry of a sparse vector or table. Entries ascend strictly by index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Entry {
    /// A state, node, offer or move.
    pub index: Index,
    /// Its value.
    pub value: Number,
}

/// Positive weights λ, by node, that cover a vector x. Any list will do, also the empty one: with
/// the rest r = x − Σ λ_j g_j, its **cost** is Σ λ_j d_j + Σ_s max(0, r_s).
pub type Cover = Vec<Entry>;

/// Claims that no experiment gains much on certain vectors. The claims may rest on one another in
/// any way, loops included.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Covering {
    /// Covers μ − Rν, for the left distribution μ, the right one ν and the ratio R.
    pub left_root: Cover,
    /// Covers ν − Rμ.
    pub right_root: Cover,
    /// The claims.
    pub nodes: Vec<Node>,
}

/// The claim that g · f ≤ d for every experiment f.
///
/// Its **challenges** come in this order. The *members* of a group are the states of g that have a
/// move with a label in it. For each group with a member, ascending:
///
/// 1. The **tests** are made of the labels of the group that some member enables. They are the
///    single labels if the system tests no sets. They are so too if all members enable the same
///    labels of the group, and no two members have one sign. Otherwise they are all non-empty
///    sets, in lexicographic order (a prefix comes first).
/// 2. Under each test, a state *chooses* if it has two or more open moves. The positive states
///    challenge first, and then the negative ones, but only a sign with a state that chooses does.
///    If no state chooses, there is just one challenge.
/// 3. The challenging states pick an open move each, in all ways: by ascending state, and
///    lexicographically, so that the last state's pick changes fastest.
///
/// So in a chain there is one challenge for each label that a state of g enables.
///
/// The **child** is x = Σ_s g(s) · (the move picked, the mixture answered, the only open move, or
/// 0). For c = 0 and for c = 1, the bound must satisfy
///
/// ```text
/// d ≥ c (g · 1) + Σ over groups of max(0, the greatest cost − c (x · 1) over its challenges)
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Node {
    /// The vector g, by state. No entry is 0, and all its states have one look.
    pub vector: Vec<Entry>,
    /// The bound d.
    pub bound: Number,
    /// One for each challenge, in order.
    pub answers: Vec<Answer>,
}

/// The answer to a challenge.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    /// For each state that chooses and has the other sign than the challenging ones, ascending:
    /// positive weights that sum to 1, by open move.
    pub mixtures: Vec<Vec<Entry>>,
    /// Covers the child.
    pub cover: Cover,
}

/// Positive weights, by offer, whose sum is at most 1 among the offers for each look. Its value at
/// a state is the weighted sum over the offers for that state's look, and so 0 if there is none.
pub type Blend = Vec<Entry>;

/// An experiment as a graph of offers, which may have loops. The default achieves 0.
///
/// It achieves μ · low − R ν · high, or the mirror image, where `low` and `high` are the root's
/// values by the offers' two tables.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trial {
    /// Whether the experiment says yes more often on the right: it achieves ν · low − R μ · high.
    pub mirrored: bool,
    /// Where the experiment starts.
    pub root: Blend,
    /// The offers. With one or more, no move or distribution may have a negative weight.
    pub offers: Vec<Offer>,
}

/// What the observer does on seeing a look.
///
/// Given a table, and for each term an open move m, the offer **yields** at a state
/// c + Σ over terms of m · (the term's `next` by that table − c). A term under which the state has
/// no open move adds 0.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Offer {
    /// Any state with the look that the offer is for. The states of both tables have that look.
    pub like: Index,
    /// The score c of a run that takes none of the tests, from 0 to 1.
    pub score: Number,
    /// At most one for each group, by ascending group.
    pub terms: Vec<OfferTerm>,
    /// Lower bounds on the offer's value, by ascending state. A missing state counts as 0.
    pub low: Vec<Low>,
    /// Upper bounds on it, by state. A missing state counts as 1. Each is at least 0, and at least
    /// what the offer yields by `high` with a friend's best moves and a foe's worst.
    pub high: Vec<Entry>,
}

/// A test of an offer, and how the experiment goes on after it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct OfferTerm {
    /// Labels of one group: one label, unless the system tests sets.
    pub test: Test,
    /// Whether the scheduler takes the best move for the observer, and not the worst.
    pub friend: bool,
    /// What follows the move.
    pub next: Blend,
}

/// A lower bound on an offer's value at a state.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Low {
    /// The state.
    pub state: Index,
    /// At most what the offer yields by `low`, with a friend's `picks` and a foe's worst moves.
    pub value: Number,
    /// Shows that the trial ends. The weight that one step puts on `low` entries of this rank or a
    /// greater one must be below 1, with a friend's `picks` and any moves of a foe. So the rank 0
    /// will do where a step loses mass or leaves the table, and otherwise 1 more than the rank of
    /// some entry that the step reaches.
    pub rank: Index,
    /// For each friend's term under which the state has two or more open moves, the one it takes.
    pub picks: Vec<Index>,
}
