//! The trial that follows a covering: an offer for each node, with the decisions that attain its bound.

use super::watch::Watch;
use super::{Blend, OfferId, Term, Trial, score};
use crate::distance::problem::Problem;
use crate::distance::upper::{Bounded, Cover, CoveredBy, NodeId};

/// What the observer does where pairs of states cover a part, as it cannot tell which pair it is in.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::distance) enum Beyond {
    /// It says yes or no at once.
    Decide,
    /// It waits for what only one side does, with a scheduler who is a friend or a foe.
    Watch { friend: bool },
}

/// The trial, and whether `beyond` had a say in it.
pub(in crate::distance) fn follow(
    problem: &Problem<'_>,
    bounded: &Bounded,
    beyond: Beyond,
) -> (Trial, bool) {
    let mut follower = Follower {
        problem,
        bounded,
        beyond,
        trial: Trial::default(),
        offers: vec![None; bounded.covering.nodes.len()],
        unwritten: Vec::new(),
        watch: None,
        went_beyond: false,
    };
    follower.trial.root = follower.blend(&bounded.covering.root);
    while let Some((node, offer)) = follower.unwritten.pop() {
        let challenges = bounded.decision(node).into_iter().flat_map(|made| made.challenges);
        let terms = challenges.map(|answer| Term {
            test: bounded.covering.tests[answer.test as usize].clone(),
            friend: answer.friend,
            next: follower.blend(&answer.cover),
        });
        follower.trial.offers[offer as usize].terms = terms.collect();
    }
    (follower.trial, follower.went_beyond)
}

struct Follower<'a> {
    problem: &'a Problem<'a>,
    bounded: &'a Bounded,
    beyond: Beyond,
    trial: Trial,
    /// The offer of each node that has been reached.
    offers: Vec<Option<OfferId>>,
    /// Those that still lack their terms.
    unwritten: Vec<(NodeId, OfferId)>,
    watch: Option<Watch>,
    went_beyond: bool,
}

impl Follower<'_> {
    fn blend(&mut self, cover: &Cover) -> Blend {
        let mut blend = Blend::new();
        for part in self.bounded.covering.parts(cover) {
            let onward = match part.covered_by {
                CoveredBy::Nothing => None,
                CoveredBy::Node(node) => self.of_node(node),
                CoveredBy::Pairs => self.watching(part.like),
            };
            let yes = || part.has_surplus.then(|| self.trial.yes(self.problem, part.like));
            blend.extend(onward.or_else(yes).map(|offer| self.trial.whole(self.problem, offer)));
        }
        blend
    }

    fn of_node(&mut self, node: NodeId) -> Option<OfferId> {
        if self.offers[node as usize].is_none() {
            let says_yes = self.bounded.decision(node)?.says_yes;
            let like = self.bounded.covering.nodes[node as usize].vector[0].0;
            let offer = self.trial.add(like, score(says_yes), Vec::new());
            self.offers[node as usize] = Some(offer);
            self.unwritten.push((node, offer));
        }
        self.offers[node as usize]
    }

    fn watching(&mut self, like: u32) -> Option<OfferId> {
        self.went_beyond = true;
        let Beyond::Watch { friend } = self.beyond else { return None };
        let new = || Watch::new(self.problem, self.bounded, friend, &mut self.trial);
        self.watch.get_or_insert_with(new).offer(self.problem.look(like))
    }
}
