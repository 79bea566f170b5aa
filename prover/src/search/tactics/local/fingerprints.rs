//! Fingerprints of states and moves, which suggest what belongs together. They are equal wherever
//! the forward closure could prove equality, and mostly differ elsewhere.
//!
//! A *wave* starts as a vector on which equivalent distributions agree, and is stepped backwards
//! modulo a prime. Each state and move takes only the first few values that reach it. So a wave
//! costs a few passes over the graph, and yet carries a difference over thousands of steps.
//! It stops at the *choice states*, those with different moves under one test, whose classes start further waves.

use super::choice_states::ChoiceStates;
use super::seeds::{Seed, rare_seeds};
use super::{factor, powers};
use crate::algebra::{Field, Modular, Q, State, Vector, scramble, sparse};
use crate::monitor::{Meter, Stop, within_budget};
use crate::search::graph::{Graph, LabelId, MoveId, Weighted};
use crate::search::tactic::Tactic;
use rayon::prelude::*;

/// How much the fingerprints see.
#[derive(Clone, Copy)]
pub(super) struct Resolution {
    /// The number of waves that start at something rare.
    pub(super) seeds: usize,
    /// How many values of each wave a state takes.
    pub(super) window: u32,
}

/// What the waves have left at a state or a move.
#[derive(Clone, Copy, Default)]
struct Record {
    fingerprint: u64,
    /// Counts up with each value taken, from where the wave's window opens.
    taken: u32,
    /// For a move, its value now. For a state, the last moment at which a wave came to its moves.
    now: u32,
}

impl Record {
    #[inline]
    fn take(&mut self, value: u32, moment: u32, opening: u32) {
        self.fingerprint =
            self.fingerprint.wrapping_add(scramble(u64::from(moment) << 32 | u64::from(value)));
        self.taken = self.taken.max(opening) + 1;
    }
}

pub(super) struct Fingerprints {
    field: Modular,
    /// For each state, a scrambled combination of all that is observed.
    observations: Vec<u32>,
    states: Vec<Record>,
    moves: Vec<Record>,
    choice_states: ChoiceStates,
    /// The steps of all waves so far.
    moment: u32,
    /// Where the next wave's window opens.
    opening: u32,
}

impl Fingerprints {
    pub(super) fn new(graph: &Weighted<'_, Modular>) -> Self {
        let (field, states) = (graph.field, graph.graph.state_count());
        let mut observations = vec![0; states];
        for vector in 0..graph.graph.observed.len() as u32 {
            let factor = factor(field, !u64::from(vector));
            for (state, value) in graph.observed(vector) {
                field.add_product(&mut observations[state as usize], &factor, &value);
            }
        }
        Self {
            field,
            observations,
            states: vec![Record::default(); states],
            moves: vec![Record::default(); graph.graph.move_count()],
            choice_states: ChoiceStates::new(states),
            moment: 0,
            opening: 0,
        }
    }

    /// Adds the fingerprints of [`powers`], and says whether the graph has any.
    pub(super) fn deepen(
        &mut self,
        weighted @ Weighted { graph, field, weights }: &Weighted<'_, Modular>,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Stop> {
        if !Tactic::Powers.runs_if(!graph.has_choices()) {
            return Ok(false);
        }
        let Some([last, earlier]) = powers::settled(weighted, &self.observations, meter)? else {
            return Ok(false);
        };
        let fingerprint =
            |last: u32, earlier: u32| scramble(u64::from(last) << 32 | u64::from(earlier));
        for (record, (&last, &earlier)) in self.states.iter_mut().zip(last.iter().zip(&earlier)) {
            record.fingerprint = record.fingerprint.wrapping_add(fingerprint(last, earlier));
        }
        self.moves.par_iter_mut().enumerate().with_min_len(1 << 13).for_each(|(step, record)| {
            let row = graph.branches(step as MoveId);
            let times = |values: &[u32]| {
                field.dot(
                    row.iter().map(|&(to, weight)| (weights[weight as usize], values[to as usize])),
                )
            };
            record.fingerprint =
                record.fingerprint.wrapping_add(fingerprint(times(&last), times(&earlier)));
        });
        Ok(true)
    }

    /// Sends more waves. Those from the choice states end with the meter's budget, if not before.
    pub(super) fn sharpen(
        &mut self,
        graph: &Weighted<'_, Modular>,
        resolution: Resolution,
        meter: &mut Meter<'_>,
    ) -> Result<(), Stop> {
        let everything = (0..).zip(self.observations.iter().copied()).collect();
        meter.monitor.unlimited().spend(self.spread(graph, everything, resolution.window))?;
        for seed in rare_seeds(graph.graph, resolution.seeds) {
            let values = match seed {
                Seed::Observed(vector) => graph.observed(vector),
                Seed::Label(label) => self.step_of_observations(graph, label),
            };
            meter.monitor.unlimited().spend(self.spread(graph, values, resolution.window))?;
        }
        loop {
            let mut fingerprints = Vec::new();
            self.choice_states.split(|state| {
                let own = |step| (graph.graph.label(step), self.moves[step as usize].fingerprint);
                fingerprints.clear();
                fingerprints.extend(graph.graph.moves(state).map(own));
                fingerprints.sort_unstable();
                fingerprints.dedup();
                let add = |hash: u64, &(label, fingerprint): &(LabelId, u64)| {
                    scramble(hash ^ fingerprint).wrapping_add(u64::from(label))
                };
                fingerprints.iter().fold(self.states[state as usize].fingerprint, add)
            });
            let seed = |(state, class): (State, u32)| (state, factor(self.field, u64::from(class)));
            let seeds: Vector<u32> =
                self.choice_states.next_seeds().into_iter().map(seed).collect();
            // The counters must not wrap.
            if seeds.is_empty() || self.opening.max(self.moment) > u32::MAX / 2 {
                return Ok(());
            }
            if within_budget(meter.spend(self.spread(graph, seeds, resolution.window)))?.is_none() {
                return Ok(());
            }
        }
    }

    /// One step with a label, at the states that are no choice states: their moves agree on it.
    fn step_of_observations(&self, graph: &Weighted<'_, Modular>, label: LabelId) -> Vector<u32> {
        let value = |state: State| {
            let step = graph.graph.moves_under(state, &[label]).next()?;
            let pair = |&(target, weight): &(State, u32)| {
                (graph.weights[weight as usize], self.of_observation(target))
            };
            let sum = self.field.dot(graph.graph.branches(step).iter().map(pair));
            Some((state, sum))
        };
        graph
            .graph
            .states()
            .filter(|&state| !self.is_choice_state(state))
            .filter_map(value)
            .collect()
    }

    /// Sends one wave, and returns its work.
    fn spread(
        &mut self,
        graph: &Weighted<'_, Modular>,
        mut front: Vector<u32>,
        window: u32,
    ) -> u64 {
        let opening = self.opening;
        self.opening += window;
        let (mut touched, mut values, mut work) = (Vec::new(), Vec::new(), 0);
        while !front.is_empty() {
            self.moment = self.moment.wrapping_add(1);
            front.retain(|(_, value)| *value != 0);
            for &(state, value) in &front {
                self.states[state as usize].take(value, self.moment, opening);
            }
            // Reading all moves in order is several times cheaper, per move, than finding some.
            work += if front.len() > self.states.len() / 6 {
                self.gather(graph, &mut front, &mut values, opening)
            } else {
                self.scatter(graph, &mut front, &mut touched, opening)
            };
        }
        work
    }

    /// Steps a broad front.
    fn gather(
        &mut self,
        Weighted { graph, field, weights }: &Weighted<'_, Modular>,
        front: &mut Vector<u32>,
        values: &mut Vec<u32>,
        opening: u32,
    ) -> u64 {
        values.clear();
        values.resize(self.states.len(), 0);
        front.drain(..).for_each(|(state, value)| values[state as usize] = value);
        for state in graph.states() {
            let mut reached = false;
            for step in graph.moves(state) {
                let record = &mut self.moves[step as usize];
                if record.taken < self.opening {
                    let pair = |&(target, weight): &(State, u32)| {
                        (weights[weight as usize], values[target as usize])
                    };
                    record.now = field.dot(graph.branches(step).iter().map(pair));
                    if record.now != 0 {
                        record.take(record.now, self.moment, opening);
                        reached = true;
                    }
                }
            }
            if reached {
                self.pass_on(graph, state, front);
                graph.moves(state).for_each(|step| self.moves[step as usize].now = 0);
            }
        }
        graph.size() / 4
    }

    /// Steps a narrow front.
    fn scatter(
        &mut self,
        Weighted { graph, field, weights }: &Weighted<'_, Modular>,
        front: &mut Vector<u32>,
        touched: &mut Vec<MoveId>,
        opening: u32,
    ) -> u64 {
        let mut work = 0;
        for (state, value) in front.drain(..) {
            work += 1 + graph.incoming(state).len() as u64;
            for &(step, weight) in graph.incoming(state) {
                let record = &mut self.moves[step as usize];
                if record.taken < self.opening {
                    if record.now == 0 {
                        touched.push(step);
                    }
                    field.add_product(&mut record.now, &weights[weight as usize], &value);
                }
            }
        }
        touched.retain(|&step| {
            let record = &mut self.moves[step as usize];
            (record.now != 0).then(|| record.take(record.now, self.moment, opening)).is_some()
        });
        for &step in touched.iter() {
            let state = graph.source(step);
            if std::mem::replace(&mut self.states[state as usize].now, self.moment) != self.moment {
                work += graph.moves(state).len() as u64 / 4;
                self.pass_on(graph, state, front);
            }
        }
        touched.drain(..).for_each(|step| self.moves[step as usize].now = 0);
        work
    }

    /// Puts a state whose moves the wave has reached into the next front, unless the wave ends here.
    #[inline]
    fn pass_on(&mut self, graph: &Graph, state: State, front: &mut Vector<u32>) {
        match (!self.is_choice_state(state)).then(|| self.value(graph, state)).flatten() {
            None => self.choice_states.touch(state),
            Some(value) if self.states[state as usize].taken < self.opening => {
                front.push((state, value))
            }
            Some(_) => {}
        }
    }

    /// What a state makes of its moves' values; `None` if it has a choice between different moves.
    #[inline]
    fn value(&self, graph: &Graph, state: State) -> Option<u32> {
        let (mut sum, mut last) = (0, None);
        for step in graph.moves(state) {
            let (label, record) = (graph.label(step), &self.moves[step as usize]);
            match last.replace((label, record.fingerprint)) {
                Some(same) if same == (label, record.fingerprint) => {}
                Some((other, _)) if other == label || graph.label_sets => return None,
                _ => self.field.add_product(
                    &mut sum,
                    &factor(self.field, u64::from(label)),
                    &record.now,
                ),
            }
        }
        Some(sum)
    }

    #[inline]
    pub(super) fn is_choice_state(&self, state: State) -> bool {
        self.choice_states.holds(state)
    }

    #[inline]
    pub(super) fn of_state(&self, state: State) -> u64 {
        self.states[state as usize].fingerprint
    }

    /// A move has the fingerprint of a state if the two look equal as distributions.
    #[inline]
    pub(super) fn of_move(&self, step: MoveId) -> u64 {
        self.moves[step as usize].fingerprint
    }

    /// A fingerprint that only depends on what is observed at a state.
    #[inline]
    pub(super) fn of_observation(&self, state: State) -> u32 {
        self.observations[state as usize]
    }

    /// Whether nothing of a difference is observed now, as far as the prime can tell.
    pub(super) fn is_unobserved(&self, difference: &[(State, Q)]) -> bool {
        let observation = self.of_observation(difference[0].0);
        if difference.iter().all(|(state, _)| self.of_observation(*state) == observation) {
            let runs = difference.chunk_by(|a, b| a.1 == b.1);
            let masses = runs.map(|run| &Q::ratio(run.len() as i64, 1) * &run[0].1);
            return masses.fold(Q::ZERO, |sum, mass| &sum + &mass).is_zero();
        }
        sparse::import(self.field, difference).is_some_and(|difference| {
            let mut sum = 0;
            for (state, weight) in difference {
                self.field.add_product(&mut sum, &weight, &self.of_observation(state));
            }
            sum == 0
        })
    }
}
