//! A state's moves, for each of the three kinds of step: a choice, a POMDP's action with its
//! observation, and continuous time.

use super::{Marks, Source, Translation, action_name};
use crate::error::{Error, Result};
use crate::flags::Relation;
use crate::model::numbers::{NumberId, Rational, total};
use crate::model::rows::{Branch, Mass, StateId, normalise};
use crate::names::quoted;
use crate::statement::side::Timing;
use crate::statement::vocabulary::Event;
use foldhash::HashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Lists that each state of a timed model fills anew.
#[derive(Default)]
pub(super) struct Buffers<'a> {
    rows: Vec<((Timing, &'a str), u32)>,
    branches: Vec<Branch>,
    time: Vec<Branch>,
    rates: Vec<NumberId>,
    factors: Vec<NumberId>,
}

impl<'a> Translation<'a> {
    /// Discrete time: one move for each choice, which also feeds the rewards' helper states.
    pub(super) fn add_choices(
        &mut self,
        source: &Source<'_, 'a>,
        state: StateId,
        marks: Marks,
    ) -> Result<()> {
        let side = source.side;
        let one_of = (self.relation == Relation::Exact).then(|| {
            let names = self.enabled(side, state).into_iter().map(str::to_owned).collect();
            self.vocabulary.events.id(&Event::OneOf(names))
        });
        let mut earned = Vec::new();
        for row in side.rows.of(state) {
            let label = self.label(marks, one_of.unwrap_or_else(|| source.action_event(row)));
            for &(reward, target) in &source.collected {
                let mut weight = source.numbers[reward.of_choice(side.choice(row)).index()];
                if weight == NumberId::ZERO {
                    continue;
                }
                if source.outcomes && side.rows.of(state).len() > 1 {
                    let expected =
                        side.rows.mass(row, &side.numbers)? * &self.system.numbers[weight];
                    weight = self.system.numbers.id(&expected);
                }
                earned.push(Branch { target, weight });
            }
            let branches = side.rows.row(row).iter().map(|branch| source.branch(branch));
            self.system.push_move(label, branches.chain(earned.drain(..)));
        }
        if !self.alphabet.is_empty() {
            let enabled = self.enabled(side, state);
            let disabled = self.alphabet.iter().filter(|(name, _)| !enabled.contains(*name));
            for event in disabled.map(|(_, &event)| event).collect::<Vec<_>>() {
                let label = self.label(marks, event);
                self.system.push_move(
                    label,
                    [source.branch(&Branch { target: state, weight: NumberId::ONE })],
                );
            }
        }
        Ok(())
    }

    /// A POMDP with its actions seen: one move for each action and observation.
    pub(super) fn add_paired_moves(
        &mut self,
        source: &Source<'_, 'a>,
        state: StateId,
        marks: Marks,
    ) -> Result<()> {
        let model = source.side.original;
        let mut taken = BTreeSet::new();
        for choice in model.choices(state) {
            let action = &model.actions[model.action(choice).index()];
            if !taken.insert(action) {
                let cause = format!(
                    "state {} has two choices called {}",
                    quoted(&model.state_name(state)),
                    quoted(action)
                );
                return Err(Error::new(
                    cause,
                    "name the actions apart, or hide them with --observe labels",
                ));
            }
            let mut rows: BTreeMap<&str, Vec<Branch>> = BTreeMap::new();
            for (branch, shown) in
                model.branches(choice).iter().zip(model.step_observations(choice))
            {
                rows.entry(&model.observations[shown.index()])
                    .or_default()
                    .push(source.branch(branch));
            }
            for (shown, row) in rows {
                self.push_move(marks, &Event::Seen(action.clone(), shown.to_owned()), row);
            }
        }
        Ok(())
    }

    /// Continuous time: the move `now`, or one move `later` for each action and the move `time`.
    pub(super) fn add_timed_moves(
        &mut self,
        source: &mut Source<'_, 'a>,
        state: StateId,
        marks: Marks,
        Buffers { rows, branches, time, rates, factors }: &mut Buffers<'a>,
    ) -> Result<()> {
        let (side, flags) = (source.side, self.flags);
        let timing =
            |row: u32| side.unfolding.timings.get(row as usize).copied().unwrap_or(Timing::Later);
        let key = |row: u32| (timing(row), action_name(side, side.rows.tags[row as usize], flags));
        rows.clear();
        rows.extend(side.rows.of(state).map(|row| (key(row), row)));
        rows.sort_unstable();
        rates.clear();
        time.clear();
        for group in rows.chunk_by(|a, b| a.0 == b.0) {
            let (timing, action) = group[0].0;
            branches.clear();
            for &(_, row) in group {
                let own = side.rows.row(row);
                let weights = || own.iter().map(|branch| source.numbers[branch.weight.index()]);
                branches.extend(own.iter().map(|branch| source.branch(branch)));
                for &(reward, target) in &source.collected {
                    let reward = source.numbers[reward.of_choice(side.choice(row)).index()];
                    if reward != NumberId::ZERO {
                        factors.clear();
                        factors.extend(weights());
                        let weight =
                            self.scaled_total(&mut source.totals, factors, Some(reward))?;
                        branches.push(Branch { target, weight });
                    }
                }
                if timing != Timing::Now {
                    rates.extend(weights());
                }
            }
            normalise(branches, &mut self.system.numbers)?;
            match timing {
                _ if branches.is_empty() => {}
                Timing::Hidden => std::mem::swap(time, branches),
                Timing::Now | Timing::Later => {
                    let named = if timing == Timing::Now { Event::Now } else { Event::Later };
                    let event = source.timed.get((timing, source.action_event(group[0].1)), || {
                        self.vocabulary.events.id(&named(action.to_owned()))
                    });
                    let label = self.label(marks, event);
                    self.system.push_move(label, branches.iter().copied());
                }
            }
        }
        if !rates.is_empty() {
            let weight = self.scaled_total(&mut source.totals, rates, None)?;
            time.push(Branch { target: StateId(source.offset + state.0), weight });
            normalise(time, &mut self.system.numbers)?;
            let event =
                source.timed.get((Timing::Hidden, 0), || self.vocabulary.events.id(&Event::Time));
            let label = self.label(marks, event);
            self.system.push_move(label, time.iter().copied());
        }
        Ok(())
    }

    /// The sum of some rates, times a factor that is not 0, or without one times -1.
    fn scaled_total(
        &mut self,
        known: &mut HashMap<Vec<NumberId>, NumberId>,
        rates: &mut Vec<NumberId>,
        factor: Option<NumberId>,
    ) -> Result<NumberId> {
        // Sorted, so that the same rates are added up once however the file orders them.
        rates.sort_unstable();
        let count = rates.len();
        rates.push(factor.unwrap_or(NumberId::ZERO));
        if let Some(&known) = known.get(rates) {
            return Ok(known);
        }
        let numbers = &mut self.system.numbers;
        let sum = total(rates[..count].iter().map(|&rate| &numbers[rate]))?;
        let value = factor.map_or(Rational::NEG_ONE, |factor| numbers[factor].clone()) * sum;
        Ok(*known.entry(rates.clone()).or_insert(numbers.id(&value)))
    }
}
