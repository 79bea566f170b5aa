//! Classical bisimulation, by signing every state again until nothing splits.

use super::system::System;
use super::{Q, total};
use std::collections::{BTreeMap, BTreeSet};

/// The number of blocks among the first `states` states.
pub fn classical_blocks(system: &System, states: usize) -> usize {
    let all = 0..system.moves.len();
    let look = |state: usize| system.observed().map(|v| v[state].clone()).collect::<Vec<Q>>();
    let mut blocks = numbered(all.clone().map(look));
    loop {
        let mass =
            |row: &[Q], block| total(all.clone().filter(|&t| blocks[t] == block).map(|t| &row[t]));
        let lifted = |row: &[Q]| all.clone().map(|block| mass(row, block)).collect::<Vec<Q>>();
        let signature = |state: usize| {
            let moves = system.moves[state].iter().map(|(label, row)| (label, lifted(row)));
            (blocks[state], moves.collect::<BTreeSet<_>>())
        };
        let finer = numbered(all.clone().map(signature));
        if finer == blocks {
            return blocks[..states].iter().collect::<BTreeSet<_>>().len();
        }
        blocks = finer;
    }
}

/// Numbers the distinct items in the order in which they first occur.
fn numbered<T: Ord>(items: impl Iterator<Item = T>) -> Vec<usize> {
    let mut numbers = BTreeMap::new();
    let number = |item| {
        let next = numbers.len();
        *numbers.entry(item).or_insert(next)
    };
    items.map(number).collect()
}
