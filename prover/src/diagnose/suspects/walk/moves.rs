//! Picks the moves of a step: one that the other side cannot equal, and that side's answer.

use super::Walk;
use super::outcomes::Branches;
use crate::algebra::State;
use crate::diagnose::suspects::source::terms::Features;
use crate::monitor::{Meter, Stop};
use distbisim_models::view::Choice;
use distbisim_models::{Event, Move, StateId};
use foldhash::HashSet;
use std::cmp::Reverse;

/// The most moves without an equal that are considered on each side.
const CHALLENGES: usize = 8;

/// A move of the system, with the source's choices behind it.
struct Offer<'a> {
    step: Move<'a>,
    /// Its label and the hash of its row.
    point: (u32, u32),
    choices: Vec<&'a Choice>,
    commands: Vec<usize>,
    features: Features,
}

struct Challenge {
    side: usize,
    position: usize,
    answer: Option<usize>,
    /// Whether the answer is made by the corresponding commands.
    is_matched: bool,
}

#[derive(Default)]
pub(super) struct Moves<'a> {
    pub(super) positions: [Option<usize>; 2],
    pub(super) branches: [Option<Branches<'a>>; 2],
    pub(super) are_matched: bool,
    pub(super) has_variants: bool,
}

impl<'w> Walk<'w> {
    /// The states must differ in the round after this one.
    pub(super) fn moves<'a>(
        &self,
        states: [State; 2],
        choices: &'a [Vec<Choice>; 2],
        round: usize,
        variant: usize,
        meter: &mut Meter<'_>,
    ) -> Result<Moves<'a>, Stop>
    where
        'w: 'a,
    {
        let offers = [
            self.offers(0, states[0], &choices[0], round, meter)?,
            self.offers(1, states[1], &choices[1], round, meter)?,
        ];
        let mut challenges = Vec::new();
        for side in [0, 1] {
            let others: HashSet<_> = offers[1 - side].iter().map(|offer| offer.point).collect();
            let unequalled =
                (0..offers[side].len()).filter(|&at| !others.contains(&offers[side][at].point));
            for position in unequalled.take(CHALLENGES) {
                let size = |offer: &Offer<'_>| offer.features.count() + offer.step.branches.len();
                meter.spend(offers.iter().flatten().map(size).sum::<usize>() as u64)?;
                challenges.push(self.answer(&offers, side, position, round));
            }
        }
        // The passing of time only sums up what the other moves show one by one.
        let is_time = |challenge: &Challenge| {
            let label = offers[challenge.side][challenge.position].step.label;
            *self.statement.label(label).1 == Event::Time
        };
        if !challenges.iter().all(is_time) {
            challenges.retain(|challenge| !is_time(challenge));
        }
        // Two moves that answer each other are one challenge.
        challenges.sort_by_key(|it| (it.answer.is_some(), it.is_matched, it.positions()));
        challenges.dedup_by_key(|challenge| challenge.positions());
        let Some(chosen) = variant.checked_rem(challenges.len()).map(|at| &challenges[at]) else {
            return Ok(Moves::default());
        };
        let positions = chosen.positions();
        let branches = [0, 1].map(|side| {
            let offer = &offers[side][positions[side]?];
            let is_time = *self.statement.label(offer.step.label).1 == Event::Time;
            Some(Branches {
                from: is_time.then_some(states[side]),
                row: offer.step.branches,
                choices: offer.choices.clone(),
            })
        });
        let has_variants = challenges.len() > 1;
        Ok(Moves { positions, branches, are_matched: chosen.is_matched, has_variants })
    }

    fn offers<'a>(
        &self,
        side: usize,
        state: State,
        choices: &'a [Choice],
        round: usize,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Offer<'a>>, Stop>
    where
        'w: 'a,
    {
        let (source, mut offers) = (&self.sources.sides[side], Vec::new());
        for (position, step) in self.statement.system().moves(StateId(state)).enumerate() {
            meter.spend(8 * (step.branches.len() + choices.len()) as u64)?;
            let choices = self.choices_behind(side, position, step, choices);
            let commands: Vec<usize> =
                choices.iter().flat_map(|it| &it.commands).copied().collect();
            let features = commands.iter().flat_map(|&it| source.commands[it].features.iter());
            let (point, features) =
                ((step.label.0, self.rounds.row(step.branches, round)), features.collect());
            offers.push(Offer { step, point, choices, commands, features });
        }
        Ok(offers)
    }

    /// Flags may join, rename or drop a source's choices, so they are known by where they lead.
    fn choices_behind<'a>(
        &self,
        side: usize,
        position: usize,
        step: Move<'_>,
        choices: &'a [Choice],
    ) -> Vec<&'a Choice> {
        let targets: HashSet<Vec<i64>> =
            step.branches.iter().map(|branch| self.values(side, branch.target.0)).collect();
        let fits = |choice: &&Choice| choice.outcomes.iter().all(|it| targets.contains(&it.values));
        let is_chain = self.sources.sides[side].listing().is_chain;
        if let Some(own) = choices.get(position).filter(|choice| !is_chain && fits(choice)) {
            return vec![own];
        }
        let mut fitting: Vec<&Choice> = choices.iter().filter(fits).collect();
        if let Event::Action(name) | Event::Later(name) = self.statement.label(step.label).1
            && !name.is_empty()
            && fitting.iter().any(|choice| choice.action == *name)
        {
            fitting.retain(|choice| choice.action == *name);
        }
        fitting
    }

    /// The move with the corresponding commands, and without one the move that keeps up longest.
    fn answer(
        &self,
        offers: &[Vec<Offer<'_>>; 2],
        side: usize,
        position: usize,
        round: usize,
    ) -> Challenge {
        let own = &offers[side][position];
        let answers = offers[1 - side].iter().enumerate();
        let answers = answers.filter(|(_, answer)| answer.step.label == own.step.label);
        let likeness = |answer: &Offer<'_>| own.features.likeness(&answer.features);
        let keeps_up = |answer: &Offer<'_>| {
            self.rounds.of_rows([own.step.branches, answer.step.branches], round + 1)
        };
        let is_counterpart = |answer: &Offer<'_>| {
            let [left, right] = if side == 0 { [own, answer] } else { [answer, own] };
            let is_closer = |rival: &Offer<'_>| {
                rival.step.label == own.step.label
                    && rival.features.likeness(&answer.features) > likeness(answer)
            };
            self.correspond(&left.commands, &right.commands) && !offers[side].iter().any(is_closer)
        };
        let most_alike = answers
            .clone()
            .max_by_key(|&(at, answer)| (likeness(answer), keeps_up(answer), Reverse(at)));
        let matched = most_alike.filter(|(_, answer)| is_counterpart(answer));
        let answer = matched.or_else(|| {
            answers.max_by_key(|&(at, answer)| (keeps_up(answer), likeness(answer), Reverse(at)))
        });
        let is_matched = matched.is_some() || (answer.is_some() && own.commands.is_empty());
        Challenge { side, position, answer: answer.map(|(at, _)| at), is_matched }
    }
}

impl Challenge {
    fn positions(&self) -> [Option<usize>; 2] {
        let mut positions = [self.answer; 2];
        positions[self.side] = Some(self.position);
        positions
    }
}
