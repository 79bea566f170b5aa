//! Equivalence with hidden steps, from its definition: every test, and every scheduler without
//! memory. It knows nothing of doors, end components or corners.

use super::automaton::{Automaton, Choice, Row};
use super::span::Span;
use super::{Dense, Q, add_scaled, dot};
use std::collections::BTreeSet;

/// The action that is hidden. As part of a label, it stands for a change of the marks.
pub const TAU: usize = 0;

/// A thin corner could hide from this many random directions, but small models have none.
const QUIET_ROUNDS: usize = 40;

/// A bound on the schedulers under one test.
pub fn schedulers(model: &Automaton) -> usize {
    model
        .states
        .iter()
        .fold(1, |count: usize, state| count.saturating_mul(state.choices.len().max(1)))
}

pub fn dense(model: &Automaton, row: &Row) -> Dense {
    (0..model.states.len()).map(|state| row.get(&state).cloned().unwrap_or_default()).collect()
}

/// The space V. `random` gives the coefficients of the directions that are tried.
pub fn space(model: &Automaton, label_sets: bool, mut random: impl FnMut() -> i64) -> Span {
    let all_marks: BTreeSet<usize> = model.states.iter().map(|state| state.marks).collect();
    let indicator =
        |&marks: &usize| model.states.iter().map(|s| Q::from(u8::from(s.marks == marks))).collect();
    let mut span = Span::of(all_marks.iter().map(indicator));
    let actions = model.choices().map(|choice| choice.action + 1).max().unwrap_or(0);
    let tests = (1..1usize << actions).filter(|test| label_sets || test.is_power_of_two());
    let tests = tests.flat_map(|test| all_marks.iter().map(move |&marks| (marks, test)));
    let landings: Vec<_> = tests.map(|(marks, test)| landings(model, marks, test)).collect();
    let mut quiet = 0;
    while quiet < QUIET_ROUNDS && span.basis().len() < model.states.len() {
        let (mut direction, rank) = (vec![Q::ZERO; model.states.len()], span.basis().len());
        span.basis()
            .iter()
            .for_each(|vector| add_scaled(&mut direction, &Q::from(random()), vector));
        for by_state in &landings {
            let best =
                |rows: &BTreeSet<Dense>| rows.iter().map(|row| dot(row, &direction)).max().unwrap();
            span.insert(by_state.iter().map(best).collect());
        }
        quiet = if span.basis().len() == rank { quiet + 1 } else { 0 };
    }
    span
}

/// For each state, where the schedulers are after the next visible move. `test` has a bit for each
/// action that is allowed, in the states with these marks.
fn landings(model: &Automaton, marks: usize, test: usize) -> Vec<BTreeSet<Dense>> {
    let count = model.states.len();
    let open = |state: usize| -> Vec<&Choice> {
        let is_open = |choice: &&Choice| choice.action == TAU || test >> choice.action & 1 == 1;
        model.states[state]
            .choices
            .iter()
            .filter(|_| model.states[state].marks == marks)
            .filter(is_open)
            .collect()
    };
    let open: Vec<Vec<&Choice>> = (0..count).map(open).collect();
    let mut found = vec![BTreeSet::new(); count];
    for mut number in 0..open.iter().map(|choices| choices.len().max(1)).product::<usize>() {
        // A row has the weights that are still on their way, and then those that have landed.
        let mut rows = vec![vec![Q::ZERO; 2 * count]; count];
        for (row, choices) in rows.iter_mut().zip(&open).filter(|(_, choices)| !choices.is_empty())
        {
            let choice = choices[number % choices.len()];
            number /= choices.len();
            for (&target, weight) in &choice.row {
                if choice.action == TAU && model.states[target].marks == marks {
                    row[target] = weight.clone();
                } else if test >> choice.action & 1 == 1 {
                    row[count + target] = weight.clone();
                }
            }
        }
        for state in 0..count {
            let leaving = Q::ONE - std::mem::take(&mut rows[state][state]);
            let scale = if leaving.is_zero() { leaving } else { Q::ONE / leaving };
            let own: Dense = rows[state].iter().map(|value| value * &scale).collect();
            for row in &mut rows {
                let share = std::mem::take(&mut row[state]);
                add_scaled(row, &share, &own);
            }
            rows[state] = own;
        }
        found.iter_mut().zip(rows).for_each(|(found, row)| _ = found.insert(row[count..].to_vec()));
    }
    found
}
