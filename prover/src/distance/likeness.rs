//! Guesses which states of the two models belong together, and which move answers which.
//!
//! Without more to go by, they pair up in their order, as those of a model and its edited copy do.
//! Profiles do better on other pairs: they are the values of a few random experiments, in floats.

use super::challenge::Challenge;
use super::problem::Problem;
use super::rounding::to_float;
use crate::algebra::{Q, State, scramble};
use distbisim_models::Move;
use std::cell::OnceCell;

/// The experiments of a profile. Every other one has a foe for a scheduler.
const EXPERIMENTS: usize = 4;
/// The steps that they look ahead, and how much less each counts than the one before.
const DEPTH: usize = 16;
const DISCOUNT: f64 = 0.7;
/// Profiles that are closer than this count as equal.
const RESOLUTION: f64 = 1e-10;
/// The most pairs of states that are compared for one coupling.
const PAIRS: usize = 1024;

type Profile = [f64; EXPERIMENTS];

/// The profiles of all states, made on first use.
pub(super) struct Profiles<'a> {
    pub(super) problem: &'a Problem<'a>,
    profiles: OnceCell<Vec<Profile>>,
}

impl<'a> Profiles<'a> {
    pub(super) fn new(problem: &'a Problem<'a>) -> Self {
        Self { problem, profiles: OnceCell::new() }
    }

    fn of(&self, state: State) -> &Profile {
        &self.profiles.get_or_init(|| profiles(self.problem))[state as usize]
    }

    /// Adds `factor` times the profile of a move's targets.
    fn add(&self, sum: &mut Profile, factor: f64, step: &Move<'_>) {
        for branch in step.branches {
            let weight = factor * to_float(self.problem.weight(branch));
            sum.iter_mut().zip(self.of(branch.target.0)).for_each(|(at, own)| *at += weight * own);
        }
    }
}

/// A fixed number in [0, 1) for each look or label, and each experiment.
fn random(key: u64, experiment: usize) -> f64 {
    (scramble(key * EXPERIMENTS as u64 + experiment as u64) >> 11) as f64 / (1u64 << 53) as f64
}

fn profiles(problem: &Problem<'_>) -> Vec<Profile> {
    let weights: Vec<f64> = problem.numbers.iter().map(to_float).collect();
    let mut profiles = vec![[0.0; EXPERIMENTS]; problem.system.state_count()];
    for _ in 0..DEPTH {
        let next = |state: State| -> Profile {
            std::array::from_fn(|experiment| {
                let value = |step: Move<'_>| {
                    let targets = step.branches.iter().map(|branch| {
                        weights[branch.weight.index()] * profiles[branch.target.index()][experiment]
                    });
                    // Only single labels are tested apart from the others of their group.
                    let seen = match problem.system.allows_label_sets() {
                        true => problem.group(step.label.0),
                        false => step.label.0,
                    };
                    (1.0 + random(2 * u64::from(seen) + 1, experiment)) / 2.0 * targets.sum::<f64>()
                };
                let scheduler = if experiment % 2 == 0 { f64::max } else { f64::min };
                let ahead = problem.moves(state).map(value).reduce(scheduler).unwrap_or(0.0);
                random(2 * problem.look(state).index() as u64, experiment) + DISCOUNT * ahead
            })
        };
        profiles = problem.system.states().map(|state| next(state.0)).collect();
    }
    profiles
}

/// The size of a difference of profiles, in units of the resolution.
fn size(difference: Profile) -> u64 {
    (difference.iter().map(|entry| entry.abs()).sum::<f64>() / RESOLUTION) as u64
}

/// For each state that answers, the position of a move that makes the child small.
pub(super) fn answer(challenge: &Challenge<'_>, profiles: Option<&Profiles<'_>>) -> Vec<usize> {
    // The n-th state that answers imitates the n-th that had a choice.
    let mut leaders = challenge.fixed.iter().filter(|mover| mover.moves.len() > 1).cycle();
    let mut picks = Vec::new();
    for mover in challenge.answering {
        let unlikeness = leaders.next().map(|leader| {
            let label = leader.moves[leader.pick].label;
            move |&at: &usize| (mover.moves[at].label != label, at.abs_diff(leader.pick))
        });
        picks.push(unlikeness.and_then(|key| (0..mover.moves.len()).min_by_key(key)).unwrap_or(0));
    }
    let Some(profiles) = profiles.filter(|_| !picks.is_empty()) else { return picks };
    let mut child = [0.0; EXPERIMENTS];
    let fixed = challenge.fixed.iter().map(|mover| (mover, mover.pick));
    for (mover, pick) in fixed.chain(challenge.answering.iter().zip(picks.iter().copied())) {
        profiles.add(&mut child, to_float(mover.weight), &mover.moves[pick]);
    }
    for (mover, pick) in challenge.answering.iter().zip(&mut picks) {
        let weight = to_float(mover.weight);
        profiles.add(&mut child, -weight, &mover.moves[*pick]);
        let mismatch = |&at: &usize| {
            let mut whole = child;
            profiles.add(&mut whole, weight, &mover.moves[at]);
            (size(whole), at != *pick)
        };
        *pick = (0..mover.moves.len()).min_by_key(mismatch).unwrap_or(*pick);
        profiles.add(&mut child, weight, &mover.moves[*pick]);
    }
    picks
}

/// Mass that a coupling moves from a positive state to a negative one.
pub(super) struct Pair {
    pub(super) positive: State,
    pub(super) negative: State,
    pub(super) weight: Q,
}

/// Pairs up the states of a part within each group. What is left over stays in `part`, with zeros.
pub(super) fn couple(
    problem: &Problem<'_>,
    part: &mut [(State, Q)],
    profiles: Option<&Profiles<'_>>,
) -> Vec<Pair> {
    let mut pairs = Vec::new();
    part.sort_by_key(|(state, weight)| (problem.group_of(*state), weight.sign().is_lt()));
    for members in part.chunk_by_mut(|a, b| problem.group_of(a.0) == problem.group_of(b.0)) {
        let (positive, negative) =
            members.split_at_mut(members.partition_point(|(_, weight)| weight.sign().is_gt()));
        for (from, to) in candidates(positive, negative, profiles) {
            pairs.extend(transfer(&mut positive[from], &mut negative[to]));
        }
        let mut negative = negative.iter_mut().peekable();
        for from in positive {
            while let Some(to) = negative.peek_mut().filter(|_| !from.1.is_zero()) {
                pairs.extend(transfer(from, to));
                negative.next_if(|to| to.1.is_zero());
            }
        }
    }
    pairs
}

/// The positions of the states that are to pair up before all others, the most alike first.
fn candidates(
    positive: &[(State, Q)],
    negative: &[(State, Q)],
    profiles: Option<&Profiles<'_>>,
) -> Vec<(usize, usize)> {
    let count = positive.len() * negative.len();
    let Some(profiles) = profiles.filter(|_| (2..=PAIRS).contains(&count)) else {
        let abreast = if positive.len() == negative.len() { positive.len() } else { 0 };
        return (0..abreast).map(|at| (at, at)).collect();
    };
    let mut all: Vec<(usize, usize)> =
        (0..count).map(|at| (at / negative.len(), at % negative.len())).collect();
    all.sort_by_cached_key(|&(from, to)| {
        let [one, other] = [positive[from].0, negative[to].0].map(|state| profiles.of(state));
        (size(std::array::from_fn(|at| one[at] - other[at])), from.abs_diff(to))
    });
    all
}

/// Moves as much as both entries have left.
fn transfer(from: &mut (State, Q), to: &mut (State, Q)) -> Option<Pair> {
    let weight = from.1.clone().min(-&to.1);
    if weight.is_zero() {
        return None;
    }
    (from.1, to.1) = (&from.1 - &weight, &to.1 + &weight);
    Some(Pair { positive: from.0, negative: to.0, weight })
}
