//! Lower bounds. A [`Trial`] comes from the decisions of a covering ([`follow`]) or from solving the
//! game on the first steps ([`Game`]). [`evaluate`] finds what it achieves.

mod follow;
mod game;
mod matrix_game;
mod runs;
mod tables;
mod watch;

pub(super) use follow::{Beyond, follow};
pub(super) use game::Game;
pub(super) use runs::runs;
pub(crate) use runs::{Run, Runs, Sight};
pub(super) use tables::{Evaluated, evaluate};

use super::problem::{GroupId, Problem};
use crate::algebra::{Q, State};
use distbisim_certs::Test;
use distbisim_models::{LookId, Move};
use foldhash::HashMap;

pub(super) type OfferId = u32;

/// An experiment as a graph of offers (`spec/distance.md`).
#[derive(Default, Clone)]
pub(super) struct Trial {
    pub(super) root: Blend,
    pub(super) offers: Vec<Offer>,
    /// For each look that has needed it, the offer that just says yes.
    yeses: HashMap<LookId, OfferId>,
}

#[derive(Clone)]
pub(super) struct Offer {
    /// A state with the look that the offer is for.
    pub(super) like: State,
    /// The probability of a yes if the run takes none of the tests.
    pub(super) score: Q,
    /// By ascending group.
    pub(super) terms: Vec<Term>,
}

#[derive(Clone)]
pub(super) struct Term {
    pub(super) test: Test,
    pub(super) friend: bool,
    pub(super) next: Blend,
}

/// By ascending look. A look without a share means no.
pub(super) type Blend = Vec<Share>;

#[derive(Clone)]
pub(super) struct Share {
    pub(super) look: LookId,
    pub(super) offer: OfferId,
    pub(super) weight: Q,
}

/// The shares of a blend for one look.
pub(super) fn shares(blend: &[Share], look: LookId) -> &[Share] {
    let from = &blend[blend.partition_point(|share| share.look < look)..];
    &from[..from.partition_point(|share| share.look == look)]
}

impl Trial {
    fn add(&mut self, like: State, score: Q, terms: Vec<Term>) -> OfferId {
        self.offers.push(Offer { like, score, terms });
        self.offers.len() as OfferId - 1
    }

    /// The offer that says yes to all states that look like this one.
    fn yes(&mut self, problem: &Problem<'_>, like: State) -> OfferId {
        let look = problem.look(like);
        self.yeses.get(&look).copied().unwrap_or_else(|| {
            let offer = self.add(like, Q::ONE, Vec::new());
            self.yeses.insert(look, offer);
            offer
        })
    }

    /// The share that gives its look to this offer alone.
    fn whole(&self, problem: &Problem<'_>, offer: OfferId) -> Share {
        Share { look: problem.look(self.offers[offer as usize].like), offer, weight: Q::ONE }
    }
}

fn score(says_yes: bool) -> Q {
    if says_yes { Q::ONE } else { Q::ZERO }
}

impl Offer {
    /// The terms under which a state has open moves, each with these moves.
    pub(super) fn open_moves<'a>(
        &self,
        problem: &Problem<'a>,
        state: State,
    ) -> Vec<(&Term, Vec<Move<'a>>)> {
        let mut groups: Vec<GroupId> =
            problem.moves(state).map(|step| problem.group(step.label.0)).collect();
        groups.sort_unstable();
        groups.dedup();
        let open = |group: GroupId| {
            let at = self.terms.binary_search_by_key(&group, |term| problem.group(term.test[0]));
            let term = &self.terms[at.ok()?];
            Some((term, problem.open_moves(state, &term.test))).filter(|open| !open.1.is_empty())
        };
        groups.into_iter().filter_map(open).collect()
    }
}
