//! Fingerprints that see deep into a graph without choices: a random combination of all that is
//! observed within some number of steps. A pass reads the weights in order, on all cores, and costs
//! a small part of a wave. But it goes one step only, so it suits graphs that are broad and not long.

use super::prints::factor;
use crate::algebra::{Field, Modular, State};
use crate::monitor::{Meter, Stop};
use crate::search::graph::Weighted;
use foldhash::HashSet;
use rayon::prelude::*;

/// The passes after which a graph must have shown itself to be broad, and the most passes.
const PASSES: (u32, u32) = (12, 400);
/// The most states whose values are counted.
const SAMPLE: usize = 1 << 15;
/// A graph is broad if the first passes leave no more than this many sampled states to a value.
const BROAD: usize = 16;
/// The values have settled when half as many passes again add less than one in this many.
const SETTLED: usize = 256;
/// The states that one thread takes at a time.
const CHUNK: usize = 1 << 13;

/// All moves of each state as one row, each label with a random factor.
struct Rows {
    field: Modular,
    starts: Vec<u32>,
    entries: Vec<(State, u32)>,
}

/// The last two vectors, once further passes tell hardly any more states apart. `None` if the graph
/// is too long for that.
pub(super) fn settled(
    graph: &Weighted<'_, Modular>,
    looks: &[u32],
    meter: &mut Meter<'_>,
) -> Result<Option<[Vec<u32>; 2]>, Stop> {
    let (rows, stride) = (Rows::of(graph), looks.len().div_ceil(SAMPLE));
    let (mut values, mut earlier) = (looks.to_vec(), vec![0; looks.len()]);
    let (mut counted, mut next_count) = (0, PASSES.0);
    for pass in 1..=PASSES.1 {
        meter.spend(graph.graph.size() / 16)?;
        std::mem::swap(&mut values, &mut earlier);
        rows.step(&earlier, (factor(graph.field, u64::from(pass) << 32), looks), &mut values);
        if pass == next_count {
            let count = HashSet::from_iter(values.iter().step_by(stride)).len();
            if count * BROAD < looks.len() / stride {
                break;
            } else if count <= counted + counted / SETTLED {
                return Ok(Some([values, earlier]));
            }
            (counted, next_count) = (count, pass + pass / 2);
        }
    }
    Ok(None)
}

impl Rows {
    fn of(Weighted { graph, field, weights }: &Weighted<'_, Modular>) -> Self {
        let mut starts = Vec::with_capacity(graph.state_count() + 1);
        let mut entries = Vec::with_capacity(graph.size() as usize - graph.state_count());
        starts.push(0);
        for state in graph.states() {
            for step in graph.moves(state) {
                let factor = factor(*field, u64::from(graph.label(step)));
                entries.extend(graph.branches(step).iter().map(|&(target, weight)| {
                    (target, field.multiply(&factor, &weights[weight as usize]))
                }));
            }
            starts.push(entries.len() as u32);
        }
        Self { field: *field, starts, entries }
    }

    /// `next = rows · values + share · looks`.
    fn step(&self, values: &[u32], (share, looks): (u32, &[u32]), next: &mut [u32]) {
        next.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, next)| {
            let (spans, looks) = (self.starts[chunk * CHUNK..].windows(2), &looks[chunk * CHUNK..]);
            for ((next, span), &look) in next.iter_mut().zip(spans).zip(looks) {
                let row = self.entries[span[0] as usize..span[1] as usize].iter();
                let products = row.map(|&(target, weight)| (weight, values[target as usize]));
                *next = self.field.dot(products.chain([(share, look)]));
            }
        });
    }
}
