//! Fingerprints of states and moves, which suggest what belongs together. They are equal wherever
//! the forward closure could prove equality, and mostly differ elsewhere.
//!
//! A *wave* starts as a vector on which equivalent distributions agree, and is stepped backwards
//! modulo a prime. Each state and move takes only the first few values that reach it. So a wave
//! costs a few passes over the graph, and yet carries a difference over thousands of steps.
//! It stops at the *anchors*, the states with a real choice, whose classes start further waves.

use super::anchors::Anchors;
use crate::algebra::{Field, Modular, Q, State, Vector, scramble, sparse};
use crate::monitor::{Meter, Stop, within_budget};
use crate::search::graph::{Graph, LabelId, MoveId, Weighted};

/// How much the fingerprints see.
#[derive(Clone, Copy)]
pub(super) struct Sight {
    /// The number of waves that start at something rare.
    pub(super) seeds: usize,
    /// How many values of each wave a state takes.
    pub(super) window: u32,
}

/// What the waves have left at a state or a move.
#[derive(Clone, Copy, Default)]
struct Mark {
    print: u64,
    /// Counts up with each value taken, from where the wave's window opens.
    taken: u32,
    /// For a move, its value now. For a state, the last moment at which a wave came to its moves.
    now: u32,
}

impl Mark {
    #[inline]
    fn take(&mut self, value: u32, moment: u32, opening: u32) {
        self.print = self.print.wrapping_add(scramble(u64::from(moment) << 32 | u64::from(value)));
        self.taken = self.taken.max(opening) + 1;
    }
}

pub(super) struct Prints {
    field: Modular,
    /// For each state, a scrambled combination of all that is observed.
    looks: Vec<u32>,
    states: Vec<Mark>,
    moves: Vec<Mark>,
    anchors: Anchors,
    /// The steps of all waves so far.
    moment: u32,
    /// Where the next wave's window opens.
    opening: u32,
}

impl Prints {
    pub(super) fn new(graph: &Weighted<'_, Modular>) -> Self {
        let (field, states) = (graph.field, graph.graph.state_count());
        let mut looks = vec![0; states];
        for vector in 0..graph.graph.observed.len() as u32 {
            let factor = factor(field, !u64::from(vector));
            for (state, value) in graph.observed(vector) {
                field.add_product(&mut looks[state as usize], &factor, &value);
            }
        }
        Self {
            field,
            looks,
            states: vec![Mark::default(); states],
            moves: vec![Mark::default(); graph.graph.move_count()],
            anchors: Anchors::new(states),
            moment: 0,
            opening: 0,
        }
    }

    /// Sends more waves. Those from the anchors end with the meter's budget, if not before.
    pub(super) fn sharpen(
        &mut self,
        graph: &Weighted<'_, Modular>,
        sight: Sight,
        meter: &mut Meter<'_>,
    ) -> Result<(), Stop> {
        let everything = (0..).zip(self.looks.iter().copied()).collect();
        meter.monitor.unlimited().spend(self.spread(graph, everything, sight.window))?;
        for seed in rare_seeds(graph.graph, sight.seeds) {
            let values = match seed {
                Seed::Observed(vector) => graph.observed(vector),
                Seed::Label(label) => self.step_of_looks(graph, label),
            };
            meter.monitor.unlimited().spend(self.spread(graph, values, sight.window))?;
        }
        loop {
            let mut prints = Vec::new();
            let moved = self.anchors.split(|state| {
                let own = |step| (graph.graph.label(step), self.moves[step as usize].print);
                prints.clear();
                prints.extend(graph.graph.moves(state).map(own));
                prints.sort_unstable();
                prints.dedup();
                let add = |hash: u64, &(label, print): &(LabelId, u64)| {
                    scramble(hash ^ print).wrapping_add(u64::from(label))
                };
                prints.iter().fold(self.states[state as usize].print, add)
            });
            let seed = |(state, class): (State, u32)| (state, factor(self.field, u64::from(class)));
            let seeds: Vector<u32> = moved.into_iter().map(seed).collect();
            // The counters must not wrap.
            if seeds.is_empty() || self.opening.max(self.moment) > u32::MAX / 2 {
                return Ok(());
            }
            if within_budget(meter.spend(self.spread(graph, seeds, sight.window)))?.is_none() {
                return Ok(());
            }
        }
    }

    /// One step with a label, at the states that are no anchors: their moves agree on it.
    fn step_of_looks(&self, graph: &Weighted<'_, Modular>, label: LabelId) -> Vector<u32> {
        let value = |state: State| {
            let step = graph.graph.moves_under(state, &[label]).next()?;
            let mut sum = 0;
            for &(target, weight) in graph.graph.branches(step) {
                let (weight, look) =
                    (&graph.weights[weight as usize], &self.looks[target as usize]);
                self.field.add_product(&mut sum, weight, look);
            }
            Some((state, sum))
        };
        graph.graph.states().filter(|&state| !self.is_anchor(state)).filter_map(value).collect()
    }

    /// Sends one wave, and returns its work.
    fn spread(
        &mut self,
        graph: &Weighted<'_, Modular>,
        mut front: Vector<u32>,
        window: u32,
    ) -> u64 {
        let (Weighted { graph, field, weights }, opening) = (graph, self.opening);
        self.opening += window;
        let (mut touched, mut sources, mut work) = (Vec::new(), Vec::new(), 0);
        while !front.is_empty() {
            self.moment = self.moment.wrapping_add(1);
            for (state, value) in front.drain(..).filter(|(_, value)| *value != 0) {
                self.states[state as usize].take(value, self.moment, opening);
                work += 1 + graph.incoming(state).len() as u64;
                for &(step, weight) in graph.incoming(state) {
                    let mark = &mut self.moves[step as usize];
                    if mark.taken < self.opening {
                        if mark.now == 0 {
                            touched.push(step);
                        }
                        field.add_product(&mut mark.now, &weights[weight as usize], &value);
                    }
                }
            }
            for &step in &touched {
                let mark = &mut self.moves[step as usize];
                if mark.now != 0 {
                    mark.take(mark.now, self.moment, opening);
                    let source = graph.source(step);
                    if std::mem::replace(&mut self.states[source as usize].now, self.moment)
                        != self.moment
                    {
                        sources.push(source);
                    }
                }
            }
            for state in sources.drain(..) {
                if self.is_anchor(state) {
                    self.anchors.touch(state);
                    continue;
                }
                work += graph.moves(state).len() as u64 / 4;
                match self.value(graph, state) {
                    None => self.anchors.touch(state),
                    Some(value) if self.states[state as usize].taken < self.opening => {
                        front.push((state, value))
                    }
                    Some(_) => {}
                }
            }
            touched.drain(..).for_each(|step| self.moves[step as usize].now = 0);
        }
        work
    }

    /// What a state makes of its moves' values; `None` if it has a choice between different moves.
    #[inline]
    fn value(&self, graph: &Graph, state: State) -> Option<u32> {
        let (mut sum, mut last) = (0, None);
        for step in graph.moves(state) {
            let (label, mark) = (graph.label(step), &self.moves[step as usize]);
            match last.replace((label, mark.print)) {
                Some(same) if same == (label, mark.print) => {}
                Some((other, _)) if other == label || graph.label_sets => return None,
                _ => self.field.add_product(
                    &mut sum,
                    &factor(self.field, u64::from(label)),
                    &mark.now,
                ),
            }
        }
        Some(sum)
    }

    #[inline]
    pub(super) fn is_anchor(&self, state: State) -> bool {
        self.anchors.holds(state)
    }

    #[inline]
    pub(super) fn of_state(&self, state: State) -> u64 {
        self.states[state as usize].print
    }

    /// A move has the print of a state if the two look equal as distributions.
    #[inline]
    pub(super) fn of_move(&self, step: MoveId) -> u64 {
        self.moves[step as usize].print
    }

    /// A print that only depends on what is observed at a state.
    #[inline]
    pub(super) fn of_look(&self, state: State) -> u32 {
        self.looks[state as usize]
    }

    /// Whether nothing of a difference is observed now, as far as the prime can tell.
    pub(super) fn is_unobserved(&self, difference: &[(State, Q)]) -> bool {
        let look = self.of_look(difference[0].0);
        if difference.iter().all(|(state, _)| self.of_look(*state) == look) {
            let mass = difference.iter().fold(Q::ZERO, |sum, (_, weight)| &sum + weight);
            return mass.is_zero();
        }
        sparse::import(self.field, difference).is_some_and(|difference| {
            let mut sum = 0;
            for (state, weight) in difference {
                self.field.add_product(&mut sum, &weight, &self.of_look(state));
            }
            sum == 0
        })
    }
}

#[inline]
fn factor(field: Modular, number: u64) -> u32 {
    field.reduce(scramble(number) >> 1)
}

/// Where a wave starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Seed {
    Observed(u32),
    Label(LabelId),
}

/// The observed vectors and labels that the fewest states have, but no two with the same states.
fn rare_seeds(graph: &Graph, count: usize) -> Vec<Seed> {
    let add = |(size, hash): (usize, u64), state: State| {
        (size + 1, hash.wrapping_add(scramble(u64::from(state))))
    };
    let mut labels: Vec<(usize, u64)> = Vec::new();
    for state in graph.states() {
        for (label, _) in graph.labelled(state) {
            labels.resize(labels.len().max(label as usize + 1), (0, 0));
            labels[label as usize] = add(labels[label as usize], state);
        }
    }
    let support = |vector: &Vector<u32>| vector.iter().map(|(state, _)| *state).fold((0, 0), add);
    let observed = graph.observed.iter().map(support).zip((0..).map(Seed::Observed));
    let mut seeds: Vec<((usize, u64), Seed)> =
        observed.chain(labels.into_iter().zip((0..).map(Seed::Label))).collect();
    // What most states have says little more than the wave that starts everywhere.
    seeds.retain(|((size, _), _)| (1..=graph.state_count() / 2).contains(size));
    seeds.sort_unstable();
    seeds.dedup_by_key(|(support, _)| *support);
    seeds.into_iter().take(count).map(|(_, seed)| seed).collect()
}
