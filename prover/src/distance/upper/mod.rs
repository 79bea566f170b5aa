//! Upper bounds. [`explore`] walks forwards from a root and covers each child by nodes, and
//! [`least`] finds the least bounds that these nodes support.

mod explore;
mod grid;
mod least;

pub(super) use explore::{Guides, Plan, explore};
pub(super) use grid::Grid;
pub(super) use least::{Bounded, least};

use super::problem::GroupId;
use crate::algebra::{Q, State, Vector};
use distbisim_certs::Test;
use distbisim_models::LookId;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

pub(super) type NodeId = u32;

/// A vector on states of one look, whose positive entries sum to 1.
pub(super) type NodeVector = Rc<[(State, Q)]>;

pub(super) struct Node {
    pub(super) vector: NodeVector,
    /// Its answers, one for each challenge. `None` if it was not stepped, so that its bound is 1.
    pub(super) answers: Option<Range<u32>>,
}

/// A challenge with its answer.
pub(super) struct Answer {
    pub(super) group: GroupId,
    /// A position in [`Covering::tests`].
    pub(super) test: u32,
    pub(super) friend: bool,
    pub(super) mixtures: Box<[Vector]>,
    /// The sum of the child's entries.
    pub(super) mass: Q,
    pub(super) cover: Cover,
}

#[derive(Default)]
pub(super) struct Cover {
    /// The positive mass that no node covers.
    pub(super) rest: Q,
    shares: Range<u32>,
    parts: Range<u32>,
}

/// What a child has on one look. A trial is made from these.
pub(super) struct Part {
    /// A state with that look.
    pub(super) like: State,
    /// Whether its entries have a positive sum, so that a plain yes gains something.
    pub(super) has_surplus: bool,
    pub(super) covered_by: CoveredBy,
}

#[derive(Clone, Copy)]
pub(super) enum CoveredBy {
    Nothing,
    /// This node is most like the part.
    Node(NodeId),
    /// Pairs of states, none of which speaks for the whole part.
    Pairs,
}

/// What a state does next: its look, and the group of its moves if it has any.
pub(super) type Conduct = (LookId, Option<GroupId>);

#[derive(Default)]
pub(super) struct Covering {
    pub(super) root: Cover,
    pub(super) nodes: Vec<Node>,
    pub(super) tests: Vec<Test>,
    answers: Vec<Answer>,
    shares: Vec<(NodeId, Q)>,
    parts: Vec<Part>,
    /// The signed mass that no coupling could pair up, roughly.
    pub(super) unpaired: BTreeMap<Conduct, f64>,
    /// Whether the plan was carried out to its end, so that more work would not change it.
    pub(super) is_complete: bool,
    /// Whether some answer was a guess among several moves.
    pub(super) has_guessed: bool,
}

impl Covering {
    pub(super) fn answers(&self, node: NodeId) -> &[Answer] {
        self.nodes[node as usize].answers.as_ref().map_or(&[], |at| slice(&self.answers, at))
    }

    /// The weights of a cover, by node in no order.
    pub(super) fn shares(&self, cover: &Cover) -> &[(NodeId, Q)] {
        slice(&self.shares, &cover.shares)
    }

    /// The parts of what is covered, by ascending look.
    pub(super) fn parts(&self, cover: &Cover) -> &[Part] {
        slice(&self.parts, &cover.parts)
    }
}

fn slice<'a, T>(items: &'a [T], range: &Range<u32>) -> &'a [T] {
    &items[range.start as usize..range.end as usize]
}
