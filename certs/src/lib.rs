//! What a certificate holds, and its bytes (`spec/format.md`). These types are plain data that
//! nobody has checked: every index and number in them is a claim.
//!
//! ```
//! use distbisim_certs::{Certificate, Conclusion, Reduction};
//!
//! let reductions = vec![Reduction::Partition(vec![1, 1])];
//! let certificate = Certificate { statement: [0; 32], reductions, conclusion: Conclusion::Identical };
//! assert_eq!(Certificate::decode(&certificate.encode()), Ok(certificate));
//! ```
#![forbid(unsafe_code)]
#![deny(missing_docs)]
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::arithmetic_side_effects)]

pub mod bounds;
mod compact;
mod encoding;
mod envelope;
pub mod family;
mod hidden;

#[doc(hidden)]
pub use compact::Writer;
pub use envelope::{DecodeError, VERSION};
#[doc(hidden)]
pub use envelope::{statement_digest, version_of};
pub use hidden::{Inner, Offer, Polytope, SkipRow};

use serde::{Deserialize, Serialize};

/// The number of a state, label, point, tuple or node, counted from 0.
pub type Index = u32;

/// A proof: reductions make the system smaller, and the conclusion is about what is left.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    /// The SHA-256 of the statement that the proof was made for.
    pub statement: [u8; 32],
    /// Applied in order. Each speaks of the states that the one before it left.
    pub reductions: Vec<Reduction>,
    /// What follows for the reduced system.
    pub conclusion: Conclusion,
}

/// A step to a smaller system with the same equivalences.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reduction {
    /// A classical bisimulation: for each state its block, numbered from 1 in the order of first
    /// use, or 0 for a state that cannot be reached.
    Partition(Vec<Index>),
    /// A stable matrix: the rows of the states outside the basis, by ascending state.
    Matrix(Vec<Row>),
    /// End components of silent moves: for each state its block, as in a partition.
    Collapse(Vec<Index>),
    /// Mixtures that stand for states among silent moves, by ascending state.
    Skip(Vec<SkipRow>),
    /// The end of all silent moves: what each state can do after them.
    Saturate(Vec<Offer>),
}

/// The claim that a state behaves as a linear combination of basis states.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Row {
    /// The state.
    pub state: Index,
    /// The linear-dependence coefficients, by basis state.
    pub coefficients: Vec<Term>,
    /// Stability witnesses, by ascending test, for the tests that Cancel is not to settle.
    pub witnesses: Vec<(Test, Witness)>,
}

/// A set of labels, ascending.
pub type Test = Vec<Index>;

/// Why a row is stable under a test.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Witness {
    /// A complete list of extremal choices.
    Extremal(Vec<Tuple>),
    /// The checker walks the walls by itself.
    Walls,
}

/// An extremal choice: one point in each state of a row.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tuple {
    /// The position of the chosen point, for each state in ascending order.
    pub picks: Vec<Index>,
    /// For each state and each point not chosen, the way to it as a non-negative combination of
    /// the ways to the other tuples.
    pub cones: Vec<Vec<Term>>,
}

/// What a certificate concludes about the reduced system.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Conclusion {
    /// Equivalent: the two distributions have become the same.
    Identical,
    /// Equivalent, by a tableau.
    Tableau(Tableau),
    /// Not equivalent: the two distributions differ on the last node.
    Formula(Vec<Node>),
    /// The reductions are a bisimulation matrix, which need not be minimal.
    Stable,
    /// The reductions are a minimal bisimulation matrix.
    Minimal(Independence),
    /// The distance lies between two bounds. This says nothing about equivalence.
    Bounds(Box<bounds::Bounds>),
}

/// Differences of distributions whose span is closed under every label.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tableau {
    /// The left distribution minus the right one, as a combination of nodes.
    pub root: Vec<Term>,
    /// The stepped nodes.
    pub nodes: Vec<TableauNode>,
}

/// A node to which the rule Step applies.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct TableauNode {
    /// A vector over states.
    pub difference: Vec<Term>,
    /// For each label that one of its states enables, ascending: the child as a combination of nodes.
    pub children: Vec<Vec<Term>>,
}

/// One line of a formula. Its value is a vector over states.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Node {
    /// An observed vector.
    Observed(Index),
    /// A linear combination of earlier nodes.
    Sum(Vec<Term>),
    /// Each state takes its best move under the test, and yields that move times `value`.
    Step {
        /// The labels that may be taken.
        test: Test,
        /// Earlier nodes that rank the moves, the first one most.
        prefer: Vec<Index>,
        /// An earlier node, which also breaks the remaining ties.
        value: Index,
    },
    /// The greatest expected product of `value` with the next visible move under the test.
    Await {
        /// The visible labels that may be taken.
        test: Test,
        /// An earlier node.
        value: Index,
        /// The node's own value, by state.
        result: Vec<Term>,
    },
}

/// A formula with as many independent nodes as there are states.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Independence {
    /// A prime to compute modulo, or `None` to compute exactly.
    pub modulus: Option<u32>,
    /// The formula.
    pub nodes: Vec<Node>,
    /// By ascending node: each is not 0 at its own state, and 0 at those of the earlier pivots.
    pub pivots: Vec<Pivot>,
}

/// A node, and a state at which it is the last listed node not to vanish.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pivot {
    /// The node.
    pub node: Index,
    /// The state.
    pub state: Index,
}

/// One entry of a sparse vector. Entries ascend by index and are not 0.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Term {
    /// What the value multiplies.
    pub index: Index,
    /// The coefficient.
    pub value: Fraction,
}

/// A fraction in lowest terms.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Fraction {
    /// The sign.
    pub negative: bool,
    /// The numerator's bytes, lowest first.
    #[serde(serialize_with = "serde_bytes::serialize", deserialize_with = "encoding::bytes")]
    pub numerator: Vec<u8>,
    /// The denominator's bytes, lowest first.
    #[serde(serialize_with = "serde_bytes::serialize", deserialize_with = "encoding::bytes")]
    pub denominator: Vec<u8>,
}

/// Whether a file starts as a certificate of any version does, or as a family's.
#[doc(hidden)]
pub fn is_certificate(file: &[u8]) -> bool {
    statement_digest(file).is_some() || family::is_family(file)
}
