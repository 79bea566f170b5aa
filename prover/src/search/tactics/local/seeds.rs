//! Where the first waves start: at what few states have, since the distance to it tells much.

use crate::algebra::{State, Vector, scramble};
use crate::search::graph::{Graph, LabelId};
use foldhash::HashMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Seed {
    Observed(u32),
    Label(LabelId),
}

/// The observed vectors and labels that the fewest states have, but no two with the same states.
pub(super) fn rare_seeds(graph: &Graph, count: usize) -> Vec<Seed> {
    let add = |(size, hash): (usize, u64), state: State| {
        (size + 1, hash.wrapping_add(scramble(u64::from(state))))
    };
    let mut labels: HashMap<LabelId, (usize, u64)> = HashMap::default();
    for state in graph.states() {
        for (label, _) in graph.labelled(state) {
            let support = labels.entry(label).or_default();
            *support = add(*support, state);
        }
    }
    let support = |vector: &Vector<u32>| vector.iter().map(|(state, _)| *state).fold((0, 0), add);
    let observed = graph.observed.iter().map(support).zip((0..).map(Seed::Observed));
    let mut seeds: Vec<((usize, u64), Seed)> = observed
        .chain(labels.into_iter().map(|(label, support)| (support, Seed::Label(label))))
        .collect();
    // What most states have says little more than the wave that starts everywhere.
    seeds.retain(|((size, _), _)| (1..=graph.state_count() / 2).contains(size));
    seeds.sort_unstable();
    seeds.dedup_by_key(|(support, _)| *support);
    seeds.into_iter().take(count).map(|(_, seed)| seed).collect()
}
