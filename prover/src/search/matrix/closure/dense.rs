//! The closure of a graph without choices on dense rows modulo a prime, for graphs where sparse
//! rows fill up. Columns are ordered by height. A step then moves a vector's first entry to the
//! right, so on acyclic parts the vectors arrive in echelon form and need no elimination.

use super::{Aim, End, simd, space::Trace};
use crate::algebra::{Field, Modular, State, Vector, sparse};
use crate::monitor::{Meter, Stop};
use crate::search::draft::{Formula, Node, NodeId, Relations};
use crate::search::graph::{LabelId, Weighted};
use std::collections::BTreeMap;

/// The entries that the rows may hold in all: 1 GiB.
const CAPACITY: usize = 1 << 28;
/// A vectorised entry costs this much less than a sparse one.
const SPEED: u64 = 48;

/// A vector as entries that are still to be added up.
type Entries = Vec<(State, u32)>;

/// The entries from column `start`, where it is 1, to the last that is not 0.
struct Row {
    start: usize,
    values: Vec<u32>,
    node: NodeId,
}

/// A row's entries outside the pivots, once it is 0 at all other pivots.
enum Tail {
    Sparse(Vector<u32>),
    Dense(usize, Vec<u32>),
}

pub(crate) struct Dense<'a> {
    graph: Weighted<'a, Modular>,
    difference: Vector<u32>,
    /// The state in each column, and the column of each state.
    states: Vec<State>,
    columns: Vec<usize>,
    rows: Vec<Row>,
    row_at: Vec<Option<usize>>,
    entries: usize,
    /// How many of the observed vectors, and then of the rows, have been dealt with.
    done: usize,
    trace: Trace<u32>,
    sums: Vec<u32>,
}

impl<'a> Dense<'a> {
    /// `None` if the prime divides a denominator of the difference.
    pub(crate) fn new(graph: Weighted<'a, Modular>, aim: Aim<'_>) -> Option<Self> {
        let count = graph.graph.state_count();
        // Steps never mix states that look different, so keeping those apart keeps rows short.
        let mut colours = vec![0; count];
        for (colour, vector) in graph.graph.observed.iter().enumerate().rev() {
            vector.iter().for_each(|&(state, _)| colours[state as usize] = colour);
        }
        let heights = graph.graph.heights();
        let mut states: Vec<State> = graph.graph.states().collect();
        states.sort_by_key(|&state| (colours[state as usize], heights[state as usize]));
        let mut columns = vec![0; count];
        states.iter().enumerate().for_each(|(column, &state)| columns[state as usize] = column);
        Some(Self {
            difference: sparse::import(graph.field, aim.difference.map_or(&[], Vec::as_slice))?,
            graph,
            states,
            columns,
            rows: Vec::new(),
            row_at: vec![None; count],
            entries: 0,
            done: 0,
            trace: Trace(aim.traced.then(Formula::default)),
            sums: vec![0; count],
        })
    }

    /// Works until nothing is left to do. After [`Stop::Budget`], another call goes on.
    pub(crate) fn run(&mut self, meter: &mut Meter<'_>) -> Result<End, Stop> {
        let observed = self.graph.graph.observed.len();
        while self.done < observed + self.rows.len() && self.rows.len() < self.states.len() {
            if self.entries > CAPACITY {
                return Err(Stop::Budget);
            }
            let candidates = match self.done.checked_sub(observed) {
                None => {
                    vec![(self.graph.observed(self.done as u32), Node::Observed(self.done as u32))]
                }
                Some(row) => self.steps(&self.rows[row]),
            };
            self.done += 1;
            let mut work = 0;
            for (entries, node) in candidates {
                let node = self.trace.record(|| node);
                let (field, sums) = (self.graph.field, &mut self.sums);
                entries.iter().for_each(|(state, value)| {
                    field.add_product(&mut sums[self.columns[*state as usize]], &1, value)
                });
                let mut gap = 0;
                self.difference.iter().for_each(|(state, weight)| {
                    field.add_product(&mut gap, weight, &sums[self.columns[*state as usize]])
                });
                if gap != 0 {
                    return Ok(End::Separated(node));
                }
                work += entries.len() as u64 / 2 + self.insert(node) / SPEED;
            }
            meter.monitor.advance(self.rows.len(), self.states.len());
            meter.spend(work)?;
        }
        Ok(End::Closed)
    }

    /// A row's step under each label.
    fn steps(&self, row: &Row) -> Vec<(Entries, Node<u32>)> {
        let (graph, mut steps) = (self.graph.graph, BTreeMap::<LabelId, Entries>::new());
        for (value, &target) in
            row.values.iter().zip(&self.states[row.start..]).filter(|(value, _)| **value != 0)
        {
            for &(step, weight) in graph.incoming(target) {
                let product =
                    self.graph.field.multiply(&self.graph.weights[weight as usize], value);
                steps.entry(graph.label(step)).or_default().push((graph.source(step), product));
            }
        }
        steps
            .into_iter()
            .map(|(label, entries)| {
                (entries, Node::Step { test: vec![label], ranking: vec![row.node] })
            })
            .collect()
    }

    /// Takes the rows out of `sums`, and adds what is left as a row. Returns the entries handled.
    fn insert(&mut self, node: NodeId) -> u64 {
        let field = self.graph.field;
        let (mut terms, mut work) = (vec![(node, 1)], 4 * self.sums.len());
        for column in 0..self.sums.len() {
            if self.sums[column] != 0
                && let Some(row) = self.row_at[column]
            {
                let (row, factor) = (&self.rows[row], field.negate(&self.sums[column]));
                simd::add_multiple(&mut self.sums[column..], factor, &row.values, field.prime());
                terms.push((row.node, factor));
                work += row.values.len() + 64;
            }
        }
        if let Some((start, rest)) = take_span(&mut self.sums) {
            let (inverse, mut values) = (field.invert(&rest[0]), vec![0; rest.len()]);
            simd::add_multiple(&mut values, inverse, &rest, field.prime());
            let node = self.trace.record(|| Node::Sum(sparse::scaled(field, &inverse, &terms)));
            self.entries += values.len();
            self.row_at[start] = Some(self.rows.len());
            self.rows.push(Row { start, values, node });
        }
        work as u64
    }

    /// The recorded formula, and each row's node and pivot in the order of their arrival.
    pub(crate) fn take_trace(&mut self) -> (Formula<u32>, Vec<(NodeId, State)>) {
        (
            self.trace.0.take().unwrap_or_default(),
            self.rows.iter().map(|row| (row.node, self.states[row.start])).collect(),
        )
    }

    /// Clears each row at the later pivots, last row first, and reads off the relations.
    pub(crate) fn into_relations(mut self, meter: &mut Meter<'_>) -> Result<Relations<u32>, Stop> {
        let field = self.graph.field;
        let free: Vec<usize> =
            (0..self.states.len()).filter(|&column| self.row_at[column].is_none()).collect();
        let mut relations: Relations<u32> =
            free.iter().map(|&column| (self.states[column], Vec::new())).collect();
        let mut tails: Vec<Option<Tail>> = self.states.iter().map(|_| None).collect();
        let mut sums = vec![0; free.len()];
        self.rows.sort_unstable_by_key(|row| row.start);
        while let Some(Row { start, values, .. }) = self.rows.pop().filter(|_| !free.is_empty()) {
            let mut next_free = free.partition_point(|&column| column < start);
            for (value, tail) in values.iter().zip(&tails[start..]).skip(1) {
                let factor = field.negate(value);
                match tail {
                    None => {
                        field.add_product(&mut sums[next_free], &1, value);
                        next_free += 1;
                    }
                    Some(_) if factor == 0 => {}
                    Some(Tail::Sparse(entries)) => entries.iter().for_each(|(at, entry)| {
                        field.add_product(&mut sums[*at as usize], &factor, entry)
                    }),
                    Some(Tail::Dense(first, entries)) => {
                        simd::add_multiple(&mut sums[*first..], factor, entries, field.prime())
                    }
                }
            }
            meter.spend(values.len() as u64)?;
            let (first, span) = take_span(&mut sums).unwrap_or_default();
            let entries: Vector<u32> = (first as u32..)
                .zip(span.iter().copied())
                .filter(|(_, value)| *value != 0)
                .collect();
            entries.iter().for_each(|&(at, value)| {
                relations[at as usize].1.push((self.states[start], value))
            });
            tails[start] = Some(if entries.len() * 8 < span.len() + 32 {
                Tail::Sparse(entries)
            } else {
                Tail::Dense(first, span)
            });
        }
        relations.iter_mut().for_each(|(_, row)| row.sort_unstable());
        relations.sort_unstable_by_key(|(state, _)| *state);
        Ok(relations)
    }
}

/// The position and the values of the part between the outer zeros, which is cleared.
fn take_span(sums: &mut [u32]) -> Option<(usize, Vec<u32>)> {
    let (first, last) =
        (sums.iter().position(|&sum| sum != 0)?, sums.iter().rposition(|&sum| sum != 0)?);
    let span = sums[first..=last].to_vec();
    sums[first..=last].fill(0);
    Some((first, span))
}
