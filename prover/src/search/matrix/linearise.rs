//! Takes the choices out of a graph whose exact closure swells, so that primes can do the rest.
//! Value iteration with scrambled factors gives two vectors of V. In their plane, the edges between
//! a state's moves are parallel only if they are so in V, and each slope gives a short vector of V.
//! With those observed, it no longer matters which move a state takes.

use crate::algebra::{Exact, Q, State, Vector, scramble, sparse};
use crate::monitor::{Meter, Monitor, Stop, within_budget};
use crate::search::draft::{Matrix, Relations, Witnesses};
use crate::search::graph::{Graph, LabelId, MoveId};
use crate::search::matrix::closure::{Closure, upper_edges};
use crate::search::matrix::witness;
use rug::Integer;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// Each round lengthens the numbers by the common denominator, so it may have no more bits than this.
const DENOMINATOR_BITS: u32 = 1024;
/// An operation of an exact closure costs about as much as this many modulo a prime.
const EXACT_COST: u64 = 16;
/// The fewest rounds of an attempt, since the first ones may tell no moves apart.
const LEAST_ROUNDS: u64 = 16;

/// Runs an exact closure, which takes turns of doubling work with attempts to remove the choices.
/// `linear` solves a graph without choices. `None` if the closure is to finish.
pub(crate) fn take_turns(
    closure: &mut Closure<'_, Exact>,
    difference: Option<&Vector>,
    first_turn: u64,
    linear: impl Fn(&Graph, &Monitor) -> Result<Relations, Stop>,
    monitor: &Monitor,
) -> Result<Option<Matrix>, Stop> {
    let graph = closure.graph.graph;
    let (mut turn, mut begun) = (first_turn, None);
    while within_budget(closure.run(&mut monitor.budget(turn)))?.is_none() {
        let Some(linearisation) = begun.get_or_insert_with(|| Linearisation::new(graph)) else {
            break;
        };
        turn = turn.saturating_mul(2);
        if let Some((relations, witnesses)) = linearisation.attempt(turn, &linear, monitor)? {
            // A formula that separates has to come from the closure.
            let proves = difference.is_none_or(|difference| vanishes(difference, &relations));
            return Ok(proves.then_some(Matrix { relations, witnesses, independence: None }));
        }
    }
    Ok(None)
}

/// Whether a vector times the matrix is 0.
fn vanishes(vector: &Vector, relations: &Relations) -> bool {
    let row = |(state, weight): &(State, Q)| {
        sparse::scaled(Exact, weight, &witness::row_of(relations, *state))
    };
    sparse::gather(Exact, vector.iter().flat_map(row).collect()).is_empty()
}

struct Linearisation<'a> {
    graph: &'a Graph,
    /// Each state with a choice, with the moves of one label.
    choices: Vec<(State, Range<MoveId>)>,
    /// The graph's numbers times their common denominator: whole numbers need no divisors found.
    weights: Vec<Integer>,
    denominator: Integer,
    /// The two vectors times `scale`.
    vectors: [Vec<Integer>; 2],
    scale: Integer,
    rounds: u64,
}

impl<'a> Linearisation<'a> {
    /// `None` if a test may join labels, or if the common denominator is long.
    fn new(graph: &'a Graph) -> Option<Self> {
        let mut denominator = Integer::from(1);
        for number in &graph.numbers {
            number.with_gmp(|value| denominator.lcm_mut(value.denom()));
            if denominator.significant_bits() > DENOMINATOR_BITS {
                return None;
            }
        }
        if graph.states().any(|state| graph.offers_label_sets(state)) {
            return None;
        }
        let of_state = |state: State| graph.labelled(state).map(move |(_, moves)| (state, moves));
        let choices =
            graph.states().flat_map(of_state).filter(|(_, moves)| moves.len() > 1).collect();
        let whole = |number: &Q| {
            number.with_gmp(|value| denominator.clone() / value.denom() * value.numer())
        };
        let weights = graph.numbers.iter().map(whole).collect();
        let vectors = [(); 2].map(|()| vec![Integer::new(); graph.state_count()]);
        Some(Self { graph, choices, weights, denominator, vectors, scale: 1.into(), rounds: 0 })
    }

    /// The minimal matrix, unless the plane has not seen enough yet. `work` is counted as for an
    /// exact closure, whose operations are dearer. `linear` solves a graph without choices.
    fn attempt(
        &mut self,
        work: u64,
        linear: impl FnOnce(&Graph, &Monitor) -> Result<Relations, Stop>,
        monitor: &Monitor,
    ) -> Result<Option<(Relations, Witnesses)>, Stop> {
        if within_budget(self.deepen(&mut monitor.budget(work)))?.is_none() {
            return Ok(None);
        }
        let found =
            linear(&self.without_choices(), &monitor.bounded(work.saturating_mul(EXACT_COST)));
        monitor.in_time()?;
        let Some(relations) = found.ok().filter(|relations| self.ties_hold(relations)) else {
            return Ok(None);
        };
        Ok(witness::of_matrix(self.graph, &relations, monitor)?.map(|found| (relations, found)))
    }

    /// Looks deeper, until the first vector has told no more moves apart for a good while.
    fn deepen(&mut self, meter: &mut Meter<'_>) -> Result<(), Stop> {
        let (mut most, mut since) = (0, self.rounds);
        while self.rounds < 2 * since + LEAST_ROUNDS {
            let seen = |(_, moves): &(State, Range<MoveId>)| {
                BTreeSet::from_iter(moves.clone().map(|step| self.product(step, 0))).len() - 1
            };
            let seen = self.choices.iter().map(seen).sum();
            if seen > most {
                (most, since) = (seen, self.rounds);
            }
            let words = u64::from(self.scale.significant_bits()) / 64;
            meter.spend(self.graph.size() * (1 + words / 32))?;
            self.rounds += 1;
            self.vectors = rayon::join(|| self.step(0), || self.step(1)).into();
            self.scale *= &self.denominator;
        }
        Ok(())
    }

    fn product(&self, step: MoveId, vector: usize) -> Integer {
        let mut sum = Integer::new();
        for &(target, weight) in self.graph.branches(step) {
            sum += &self.weights[weight as usize] * &self.vectors[vector][target as usize];
        }
        sum
    }

    /// One round adds the observed vectors, and the step under each label, each with a factor.
    fn step(&self, vector: usize) -> Vec<Integer> {
        let factor = |number: u64, size: u64| {
            let word = scramble(scramble(2 * self.rounds + vector as u64) ^ number);
            (1 + (word >> 1) % size) as i32 * if word & 1 == 0 { 1 } else { -1 }
        };
        let value = |state: State| {
            let mut sum = Integer::from(&self.vectors[vector][state as usize] * &self.denominator);
            for (label, moves) in self.graph.labelled(state) {
                let best = moves.map(|step| self.product(step, vector)).max().unwrap_or_default();
                sum += best * factor(u64::from(label), 3);
            }
            sum
        };
        let mut values: Vec<Integer> = self.graph.states().map(value).collect();
        for (number, observed) in (0u64..).zip(&self.graph.observed) {
            let factor = self.scale.clone() * factor(!number, 1 << 16);
            for &(state, value) in observed {
                values[state as usize] += &factor * &self.weights[value as usize];
            }
        }
        values
    }

    fn point(&self, step: MoveId) -> (Q, Q) {
        [0, 1].map(|vector| Q::from(rug::Rational::from(self.product(step, vector)))).into()
    }

    /// A graph without choices whose space lies within V, if the plane has seen all that differs.
    fn without_choices(&self) -> Graph {
        let mut slopes: BTreeMap<(LabelId, Q), Vector> = BTreeMap::new();
        let mut dropped = vec![false; self.graph.move_count()];
        for (state, moves) in &self.choices {
            let points: Vec<(Q, Q)> = moves.clone().map(|step| self.point(step)).collect();
            let best =
                moves.clone().zip(&points).max_by_key(|(_, point)| *point).map(|(step, _)| step);
            moves.clone().for_each(|step| dropped[step as usize] = Some(step) != best);
            for (slope, width) in upper_edges(Exact, points) {
                slopes
                    .entry((self.graph.label(moves.start), slope))
                    .or_default()
                    .push((*state, width));
            }
        }
        let observed: Vec<Vector> = slopes.values().map(|widths| sparse::ray(widths).1).collect();
        // Where a state leads says nothing more once its unit vector is observed. That opens cycles.
        for unit in observed.iter().filter(|vector| vector.len() == 1) {
            self.graph.moves(unit[0].0).for_each(|step| dropped[step as usize] = true);
        }
        self.graph.altered(|step| !dropped[step as usize], observed)
    }

    /// Whether the moves that the plane takes for equal are so under these relations. Then any of
    /// them was as good as the one that was kept.
    fn ties_hold(&self, relations: &Relations) -> bool {
        self.choices.iter().all(|(_, moves)| {
            let mut seen: BTreeMap<(Q, Q), Vector> = BTreeMap::new();
            moves.clone().all(|step| {
                let point =
                    witness::point(self.graph, step, |state| witness::row_of(relations, state));
                *seen.entry(self.point(step)).or_insert_with(|| point.clone()) == point
            })
        })
    }
}
