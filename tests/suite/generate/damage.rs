//! Near misses: one small change to a model, which may or may not matter.

use super::random::Random;
use crate::naive::automaton::{Automaton, Row, row_of};
use crate::naive::{Q, ratio, tiny};

/// Moves a share of one entry's weight to another state.
pub fn shift(row: &mut Row, from: usize, to: usize, share: &Q) {
    let amount = &row[&from] * share;
    *row = row_of(row.clone().into_iter().chain([(from, -&amount), (to, amount)]));
}

/// Changes a state's look, or one of its choices. The number of states stays.
pub fn damage(model: &mut Automaton, random: &mut Random) {
    let count = model.states.len();
    // The planted states come last.
    let state = &mut model.states[random.below(count).max(random.below(count))];
    let amount = if random.one_in(2) { tiny() } else { ratio(1, 5) };
    if state.choices.is_empty() || random.one_in(8) {
        match random.below(2) {
            0 => state.marks ^= 1,
            name => state.rewards[name] += amount,
        }
        return;
    }
    let position = random.below(state.choices.len());
    let mut choice = state.choices.remove(position);
    match random.below(10) {
        0 | 1 => return,
        2 => choice.action = (choice.action + 1) % 3,
        3 if !model.timed => choice.rewards[random.below(2)] += amount,
        kind => {
            // Beside the original, the copy is a sliver that few directions see.
            state.choices.extend((kind < 6).then(|| choice.clone()));
            let from = *random.pick(&choice.row.keys().copied().collect::<Vec<_>>());
            shift(&mut choice.row, from, random.below(3), &amount);
        }
    }
    state.choices.insert(position, choice);
}
