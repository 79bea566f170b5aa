//! A trial for people: the runs on which its observer says yes. This has no say in a bound.

use super::{Evaluated, OfferId, Share, Term, shares};
use crate::algebra::{Exact, Field, Q, State, Vector, sparse};
use crate::distance::problem::{Problem, mass};
use crate::distance::rounding::to_float;
use distbisim_certs::Test;
use distbisim_models::{Move, ObservedId, StateId};
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// The work of following runs: the least, that for each state, move and weight, and the most.
const WORK: (u64, u64, u64) = (1 << 16, 64, 1 << 20);
/// The runs that are kept.
const KEPT: usize = 8;
/// The most table entries that are looked through for a scheduler's moves.
const ENTRIES: usize = 200_000;

/// Something that the observer sees.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sight {
    /// The state labels that this observed vector stands for.
    Look(ObservedId),
    /// A move with one of these labels, which were offered.
    Move(Test),
    /// No move with any of these labels.
    NoneOf(Test),
}

pub(crate) struct Run {
    pub(crate) sights: Vec<Sight>,
    /// The probability of this run and a yes, on the favoured side and on the other.
    pub(crate) probabilities: [Q; 2],
}

#[derive(Default)]
pub(crate) struct Runs {
    /// Those that gain most, among the ones that were found.
    pub(crate) best: Vec<Run>,
    /// How many there are, if all were found.
    pub(crate) count: Option<usize>,
    /// The last sights before a yes, on all runs.
    pub(crate) endings: Vec<Vec<Sight>>,
    /// Whether a scheduler has a choice as the observer's friend, and as its foe.
    pub(crate) schedulers: [bool; 2],
    pub(crate) tosses_coins: bool,
    /// Whether runs start with several looks.
    pub(crate) starts_differ: bool,
}

/// A run so far. `sights` is a position in the tree of all.
struct Branch {
    offer: OfferId,
    sights: usize,
    sides: [Vector; 2],
}

struct Walk<'a> {
    problem: &'a Problem<'a>,
    evaluated: &'a Evaluated,
    /// `low` and `high`, unless they are too large.
    tables: Option<[HashMap<(OfferId, State), &'a Q>; 2]>,
    /// Each sight with the position of the one before it.
    tree: Vec<(Option<usize>, Sight)>,
    branches: Vec<Option<Branch>>,
    queue: BinaryHeap<(u64, Reverse<usize>)>,
    found: Vec<(usize, [Q; 2])>,
    work: u64,
    runs: Runs,
}

/// Follows the likeliest runs first.
pub(in crate::distance) fn runs(problem: &Problem<'_>, evaluated: &Evaluated) -> Runs {
    let Evaluated { trial, low, high, .. } = evaluated;
    let tables = (low.len() + high.len() <= ENTRIES).then(|| {
        let low = low.iter().map(|entry| ((entry.offer, entry.state), &entry.value));
        [low.collect(), high.iter().map(|at| ((at.offer, at.state), &at.value)).collect()]
    });
    let (tree, branches, queue, found, runs) = Default::default();
    let mut walk = Walk { problem, evaluated, tables, tree, branches, queue, found, work: 0, runs };
    let mut looks = problem.starts.iter().flatten().map(|(state, _)| problem.look(*state));
    walk.runs.starts_differ = looks.next().is_some_and(|first| looks.any(|look| look != first));
    walk.branch(None, problem.sides(evaluated.mirrored).map(Vector::clone), &trial.root);
    let limit = (WORK.1 * problem.system.size() as u64).clamp(WORK.0, WORK.2);
    while let Some((_, Reverse(at))) = walk.queue.pop().filter(|_| walk.work <= limit) {
        walk.branches[at].take().into_iter().for_each(|branch| walk.step(branch));
    }
    walk.finish(limit)
}

fn look(problem: &Problem<'_>, state: State) -> Option<Sight> {
    problem.system.observed(StateId(state)).first().map(|(vector, _)| Sight::Look(*vector))
}

impl Walk<'_> {
    fn see(&mut self, before: Option<usize>, sight: Sight) -> usize {
        self.tree.push((before, sight));
        self.tree.len() - 1
    }

    /// Splits the two sides by look, and goes on with the offers of a blend.
    fn branch(&mut self, before: Option<usize>, mut sides: [Vector; 2], blend: &[Share]) {
        let problem = self.problem;
        sides.iter_mut().for_each(|side| side.sort_by_key(|(state, _)| problem.look(*state)));
        for share in blend {
            let sides = sides.each_ref().map(|side| {
                let from = &side[side.partition_point(|at| problem.look(at.0) < share.look)..];
                let own = &from[..from.partition_point(|at| problem.look(at.0) == share.look)];
                sparse::scaled(Exact, &share.weight, own)
            });
            let Some(sight) = sides[0].first().and_then(|entry| look(problem, entry.0)) else {
                self.work += 1;
                continue;
            };
            self.runs.tosses_coins |= share.weight != Q::ONE;
            self.work += 4 + sides.iter().map(|side| sparse::cost::<Exact>(side)).sum::<u64>();
            let sights = self.see(before, sight);
            if self.evaluated.trial.offers[share.offer as usize].terms.is_empty() {
                self.step(Branch { offer: share.offer, sights, sides });
            } else {
                let priority = to_float(&mass(&sides[0])).to_bits();
                self.queue.push((priority, Reverse(self.branches.len())));
                self.branches.push(Some(Branch { offer: share.offer, sights, sides }));
            }
        }
    }

    fn step(&mut self, Branch { offer, sights, sides }: Branch) {
        let (problem, own) = (self.problem, &self.evaluated.trial.offers[offer as usize]);
        let mut stopping = sides.each_ref().map(|side| mass(side));
        for term in &own.terms {
            let mut moved = [Vec::new(), Vec::new()];
            for (side, (state, weight)) in
                (0..2).flat_map(|at| sides[at].iter().map(move |e| (at, e)))
            {
                let moves = problem.open_moves(*state, &term.test);
                self.work += 1 + moves.len() as u64;
                if let Some(step) = self.taken(&moves, term, &own.score, side) {
                    problem.add_move(&mut moved[side], weight, &step);
                }
            }
            let moved = moved.map(|entries| sparse::gather(Exact, entries));
            stopping = [0, 1].map(|side| &stopping[side] - &mass(&moved[side]));
            let sight = self.see(Some(sights), Sight::Move(term.test.clone()));
            self.branch(Some(sight), moved, &term.next);
        }
        if !own.score.is_zero() && !stopping[0].is_zero() {
            self.runs.tosses_coins |= own.score != Q::ONE;
            let offered: Test = own.terms.iter().flat_map(|term| &term.test).copied().collect();
            let last = match offered.is_empty() {
                true => sights,
                false => self.see(Some(sights), Sight::NoneOf(offered)),
            };
            self.found.push((last, stopping.map(|stopped| &stopped * &own.score)));
        }
    }

    /// The move that the term's scheduler takes. Without tables, the walk ends at the first choice.
    fn taken<'m>(
        &mut self,
        moves: &[Move<'m>],
        term: &Term,
        score: &Q,
        side: usize,
    ) -> Option<Move<'m>> {
        if moves.len() < 2 {
            return moves.first().copied();
        }
        self.runs.schedulers[usize::from(!term.friend)] = true;
        let Some(tables) = &self.tables else {
            self.work = u64::MAX / 2;
            return None;
        };
        let missing = [&Q::ZERO, &Q::ONE][side];
        let value = |step: &&Move<'_>| {
            let mut sum = Q::ZERO;
            for branch in step.branches {
                let mut next = -score;
                for share in shares(&term.next, self.problem.look(branch.target.0)) {
                    let entry = tables[side].get(&(share.offer, branch.target.0));
                    Exact.add_product(&mut next, &share.weight, entry.copied().unwrap_or(missing));
                }
                Exact.add_product(&mut sum, self.problem.weight(branch), &next);
            }
            if term.friend { -&sum } else { sum }
        };
        moves.iter().min_by_key(value).copied()
    }

    fn finish(mut self, limit: u64) -> Runs {
        self.runs.count = (self.work <= limit).then_some(self.found.len());
        let ratio = &self.problem.ratio;
        self.found.sort_by_cached_key(|(_, [own, other])| &(ratio * other) - own);
        for (last, probabilities) in self.found.drain(..).take(KEPT) {
            let backwards = std::iter::successors(Some(last), |&at| self.tree[at].0);
            let mut sights: Vec<Sight> = backwards.map(|at| self.tree[at].1.clone()).collect();
            sights.reverse();
            self.runs.best.push(Run { sights, probabilities });
        }
        if self.runs.count.is_none() {
            self.runs.endings = endings(self.problem, self.evaluated);
        }
        self.runs
    }
}

fn endings(problem: &Problem<'_>, evaluated: &Evaluated) -> Vec<Vec<Sight>> {
    let offers = &evaluated.trial.offers;
    let mut is_used = vec![false; offers.len()];
    evaluated.low.iter().for_each(|entry| is_used[entry.offer as usize] = true);
    let mut endings = BTreeSet::new();
    for (own, _) in offers.iter().zip(&is_used).filter(|(_, is_used)| **is_used) {
        let here = look(problem, own.like);
        for term in &own.terms {
            for share in term.next.iter().filter(|share| is_used[share.offer as usize]) {
                let next = &offers[share.offer as usize];
                if next.terms.is_empty() {
                    let step = Some(Sight::Move(term.test.clone()));
                    let sights = [here.clone(), step, look(problem, next.like)];
                    endings.insert(sights.into_iter().flatten().collect());
                }
            }
        }
        if !own.score.is_zero() && !own.terms.is_empty() {
            let offered = own.terms.iter().flat_map(|term| &term.test).copied().collect();
            endings.insert(here.into_iter().chain([Sight::NoneOf(offered)]).collect());
        }
    }
    endings.into_iter().collect()
}
