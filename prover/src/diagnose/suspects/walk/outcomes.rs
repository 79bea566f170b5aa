//! Picks the branches of a step: one of each move, whose targets differ. They are made by the
//! corresponding updates if such a pair differs. If none does, the difference lies in the weights.

use super::{Firing, Walk};
use crate::algebra::State;
use crate::diagnose::suspects::source::terms::{Features, Fingerprint, in_any_order};
use crate::monitor::{Meter, Stop};
use distbisim_models::view::Choice;
use distbisim_models::{Branch, StateId};
use foldhash::HashMap;
use std::cmp::Reverse;

/// The most outcomes of each side that are rated against each other.
const RATED: usize = 32;

/// A move or a start, with the source's choices behind it.
pub(super) struct Branches<'a> {
    /// For the passing of time, the state that is left, whose own entry is no branch.
    pub(super) from: Option<State>,
    pub(super) row: &'a [Branch],
    pub(super) choices: Vec<&'a Choice>,
}

/// Where the runs go next.
pub(super) struct Targets {
    pub(super) states: [State; 2],
    /// The first round in which they differ.
    pub(super) round: usize,
    pub(super) fired: [Vec<Firing>; 2],
    pub(super) are_matched: bool,
}

/// One way to a target.
struct Outcome {
    target: State,
    values: Vec<i64>,
    fired: Vec<Firing>,
    commands: Vec<usize>,
    /// Of the assignments that are made.
    print: Fingerprint,
    /// The side with more weight on its colour, if the two moves differ there.
    surplus: Option<usize>,
    partner: Option<usize>,
}

/// How well two outcomes correspond. Earlier fields count for more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rating {
    same_colour: bool,
    commands_correspond: bool,
    likeness: usize,
    rounds_alike: usize,
    agreement: usize,
    distance: Reverse<usize>,
    positions: Reverse<[usize; 2]>,
}

impl Walk<'_> {
    /// `None` if the rows do not differ below the round `bound`, or differ in what they earn, or if
    /// one of them only has more weight than the other.
    pub(super) fn targets(
        &self,
        moves: [Branches<'_>; 2],
        bound: usize,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Targets>, Stop> {
        let rows = [moves[0].row, moves[1].row];
        meter.spend(32 * (rows[0].len() + rows[1].len()) as u64)?;
        let round = self.rounds.of_rows(rows, bound);
        let surplus = self.rounds.surplus(rows, round);
        let surplus = |state: State| surplus.get(&self.rounds.colour(state, round)).copied();
        let earns =
            |branch: &Branch| self.is_reward(branch.target) && surplus(branch.target.0).is_some();
        if round == bound || rows.into_iter().flatten().any(earns) {
            return Ok(None);
        }
        let mut outcomes = [0, 1].map(|side| self.outcomes(side, &moves[side], surplus));
        self.pair_equal(&mut outcomes);
        self.pair_alike(&mut outcomes, round, meter)?;

        let [left, right] = &outcomes;
        let apart = |[one, other]: [usize; 2]| {
            self.rounds.of_states([left[one].target, right[other].target], round + 1)
        };
        let pairs = left.iter().enumerate().filter_map(|(one, it)| Some([one, it.partner?]));
        let telling = |&[one, other]: &[usize; 2]| {
            apart([one, other]) <= round && left[one].surplus.or(right[other].surplus).is_some()
        };
        let matched = pairs.filter(telling).min_by_key(|&pair| apart(pair));
        let pair = match matched {
            Some(pair) => Some(pair),
            None => {
                // An outcome that has no partner is the likeliest reason for a surplus.
                let candidates = [0, 1].map(|side| {
                    let own = &outcomes[side];
                    let mut more =
                        Vec::from_iter((0..own.len()).filter(|&at| own[at].surplus == Some(side)));
                    if more.iter().any(|&at| own[at].partner.is_none()) {
                        more.retain(|&at| own[at].partner.is_none());
                    }
                    more
                });
                self.ratings(&outcomes, candidates, round, meter)?.pop().map(|it| it.positions.0)
            }
        };
        Ok(pair.map(|[one, other]| Targets {
            states: [left[one].target, right[other].target],
            round: apart([one, other]).min(round),
            fired: [left[one].fired.clone(), right[other].fired.clone()],
            are_matched: matched.is_some() || moves.iter().all(|it| it.choices.is_empty()),
        }))
    }

    /// Whether a state only collects a reward: it is no model's, and has no move.
    pub(super) fn is_reward(&self, state: StateId) -> bool {
        self.statement.origin(state).is_none() && self.statement.system().moves(state).len() == 0
    }

    fn outcomes(
        &self,
        side: usize,
        branches: &Branches<'_>,
        surplus: impl Fn(State) -> Option<usize>,
    ) -> Vec<Outcome> {
        let outlines = &self.sources.sides[side].commands;
        let outcome = |target: State, values: Vec<i64>, fired: Vec<Firing>| Outcome {
            commands: fired.iter().map(|firing| firing.command).collect(),
            print: in_any_order(
                fired.iter().map(|it| outlines[it.command].updates[it.update].print),
            ),
            surplus: surplus(target),
            partner: None,
            target,
            values,
            fired,
        };
        let targets = branches.row.iter().map(|branch| branch.target);
        let targets =
            targets.filter(|&target| !self.is_reward(target) && Some(target.0) != branches.from);
        let targets = targets.map(|target| (self.values(side, target.0), target.0));
        if branches.choices.is_empty() {
            return targets.map(|(values, target)| outcome(target, values, Vec::new())).collect();
        }
        let (targets, mut outcomes) = (HashMap::from_iter(targets), Vec::new());
        for choice in &branches.choices {
            for made in &choice.outcomes {
                let Some(&target) = targets.get(&made.values) else { continue };
                let fired = choice.commands.iter().zip(&made.updates);
                let fired = fired.map(|(&command, &update)| Firing { command, update }).collect();
                outcomes.push(outcome(target, made.values.clone(), fired));
            }
        }
        outcomes
    }

    /// Pairs the outcomes that make the same assignments by corresponding commands, and those of a
    /// start that have the same values.
    fn pair_equal(&self, [left, right]: &mut [Vec<Outcome>; 2]) {
        let key = |outcome: &Outcome| match outcome.fired.is_empty() {
            true => in_any_order(outcome.values.iter().map(|&value| value as u64)),
            false => outcome.print,
        };
        let mut by_key: HashMap<Fingerprint, Vec<usize>> = HashMap::default();
        for (other, outcome) in right.iter().enumerate() {
            by_key.entry(key(outcome)).or_default().push(other);
        }
        for (one, outcome) in left.iter_mut().enumerate() {
            let Some(others) = by_key.get_mut(&key(outcome)) else { continue };
            let is_equal = |&other: &usize| match outcome.fired.is_empty() {
                true => !outcome.values.is_empty() && outcome.values == right[other].values,
                false => self.correspond(&outcome.commands, &right[other].commands),
            };
            if let Some(place) = others.iter().take(RATED).position(is_equal) {
                let other = others.remove(place);
                (outcome.partner, right[other].partner) = (Some(other), Some(one));
            }
        }
    }

    /// Pairs other outcomes that have the same colour or corresponding commands, the best first.
    fn pair_alike(
        &self,
        outcomes: &mut [Vec<Outcome>; 2],
        round: usize,
        meter: &mut Meter<'_>,
    ) -> Result<(), Stop> {
        let candidates = outcomes.each_ref().map(|own| {
            let mut open = Vec::from_iter((0..own.len()).filter(|&at| own[at].partner.is_none()));
            open.sort_by_key(|&at| own[at].surplus.is_none());
            open
        });
        for rating in self.ratings(outcomes, candidates, round, meter)?.into_iter().rev() {
            let ([one, other], [left, right]) = (rating.positions.0, &mut *outcomes);
            let are_free = left[one].partner.is_none() && right[other].partner.is_none();
            if are_free && (rating.same_colour || rating.commands_correspond) {
                (left[one].partner, right[other].partner) = (Some(other), Some(one));
            }
        }
        Ok(())
    }

    /// The first few candidates of one side against those of the other, ascending.
    fn ratings(
        &self,
        outcomes: &[Vec<Outcome>; 2],
        candidates: [Vec<usize>; 2],
        round: usize,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Rating>, Stop> {
        let [ones, others] = [0, 1].map(|side| {
            let features = |&at: &usize| (at, self.features(side, &outcomes[side][at]));
            Vec::from_iter(candidates[side].iter().take(RATED).map(features))
        });
        let mut ratings = Vec::new();
        for (one, features) in &ones {
            meter
                .spend((others.len() * (features.count() + self.sources.variables.len())) as u64)?;
            for (other, other_features) in &others {
                let (left, right) = (&outcomes[0][*one], &outcomes[1][*other]);
                let rounds_alike = self.rounds.of_states([left.target, right.target], round + 1);
                ratings.push(Rating {
                    same_colour: rounds_alike > round,
                    commands_correspond: self.correspond(&left.commands, &right.commands),
                    likeness: features.likeness(other_features),
                    rounds_alike,
                    agreement: self.sources.agreement(&[left.values.clone(), right.values.clone()]),
                    distance: Reverse(one.abs_diff(*other)),
                    positions: Reverse([*one, *other]),
                });
            }
        }
        ratings.sort_unstable();
        Ok(ratings)
    }

    fn features(&self, side: usize, outcome: &Outcome) -> Features {
        let of_firing = |firing: &Firing| {
            let outline = &self.sources.sides[side].commands[firing.command];
            outline.features.iter().chain(outline.updates[firing.update].features.iter())
        };
        outcome.fired.iter().flat_map(of_firing).collect()
    }
}
