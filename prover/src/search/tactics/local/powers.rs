//! Fingerprints that see deep into a graph without choices: a random combination of all that is
//! observed within some number of steps. A pass reads the weights in order, on all cores, and costs
//! a small part of a wave. But it goes one step only, so it suits graphs that are broad and not long.

use super::factor;
use crate::algebra::{Field, Modular, State};
use crate::monitor::{Meter, Stop};
use crate::search::graph::Weighted;
use foldhash::HashSet;
use rayon::prelude::*;

/// The passes after which a graph must have shown itself to be broad. They cost less than a wave.
const TRIAL_PASSES: u32 = 12;
/// The most passes. The states of a large CTMC can agree for dozens of steps, but not for hundreds.
const MOST_PASSES: u32 = 400;
/// The most states whose values are counted, so that counting costs little beside a pass.
const SAMPLE: usize = 1 << 15;
/// A graph is broad if the first passes leave no more than this many sampled states to a value.
const BROAD: usize = 16;
/// The values have settled when half as many passes again add less than one in this many.
const SETTLED: usize = 256;
/// The states that one thread takes at a time.
const CHUNK: usize = 1 << 13;

/// All moves of each state as one row, each label with a random factor.
struct StepMatrix {
    field: Modular,
    starts: Vec<u32>,
    entries: Vec<(State, u32)>,
}

/// The last two vectors, once further passes tell hardly any more states apart. `None` if the graph
/// is too long for that.
pub(super) fn settled(
    graph: &Weighted<'_, Modular>,
    observations: &[u32],
    meter: &mut Meter<'_>,
) -> Result<Option<[Vec<u32>; 2]>, Stop> {
    let (matrix, stride) = (StepMatrix::of(graph), observations.len().div_ceil(SAMPLE));
    let (mut values, mut earlier) = (observations.to_vec(), vec![0; observations.len()]);
    let (mut counted, mut next_count) = (0, TRIAL_PASSES);
    for pass in 1..=MOST_PASSES {
        meter.spend(graph.graph.size() / 16)?;
        std::mem::swap(&mut values, &mut earlier);
        matrix.step(
            &earlier,
            (factor(graph.field, u64::from(pass) << 32), observations),
            &mut values,
        );
        if pass == next_count {
            let count = HashSet::from_iter(values.iter().step_by(stride)).len();
            if count * BROAD < observations.len() / stride {
                break;
            } else if count <= counted + counted / SETTLED {
                return Ok(Some([values, earlier]));
            }
            (counted, next_count) = (count, pass + pass / 2);
        }
    }
    Ok(None)
}

impl StepMatrix {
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

    /// `next = matrix · values + share · observations`.
    fn step(&self, values: &[u32], (share, observations): (u32, &[u32]), next: &mut [u32]) {
        next.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, next)| {
            let (spans, observations) =
                (self.starts[chunk * CHUNK..].windows(2), &observations[chunk * CHUNK..]);
            for ((next, span), &observation) in next.iter_mut().zip(spans).zip(observations) {
                let row = self.entries[span[0] as usize..span[1] as usize].iter();
                let products = row.map(|&(target, weight)| (weight, values[target as usize]));
                *next = self.field.dot(products.chain([(share, observation)]));
            }
        });
    }
}
