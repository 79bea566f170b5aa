//! Lists the initial states in lexicographic order, without trying every valuation: it halves the
//! ranges of the variables in turn, and drops a box as soon as intervals show that it holds none.

use super::index::{self, Case};
use super::valuation::{Valuation, name};
use crate::language::expression::interval::{ANY, Interval, bounds, is_bounded};
use crate::language::fault::{Fault, Result};
use crate::language::program::Program;
use std::rc::Rc;

/// Of the long disjunctions among the tests, the alternatives that may hold in a box. A source may
/// list each initial state, and a smaller box need not try those that a larger one has ruled out.
type Alternatives<'c> = Rc<[&'c Case]>;

/// Calls `found` with each initial valuation. `effort` bounds the operations of the search.
pub(super) fn search(
    program: &Program,
    state: &mut Valuation<'_>,
    effort: usize,
    mut found: impl FnMut(&[i64]) -> Result<()>,
) -> Result<()> {
    let variables = &program.variables;
    let free: Vec<usize> =
        (0..variables.len()).filter(|&v| variables[v].initial.is_none()).collect();
    let full = |variable: usize| (variables[variable].low, variables[variable].high);
    let mut within: Vec<Interval> = state.values.iter().map(|&value| (value, value)).collect();
    let cases = index::cases(&program.initial);
    let tests = Vec::from_iter(cases.chunk_by(|a, b| a.item == b.item));
    let (whole, long): (Vec<&[Case]>, Vec<_>) = tests.iter().partition(|cases| cases.len() == 1);
    let whole = Vec::from_iter(whole.iter().map(|cases| &cases[0].expression));
    let least_cost = whole.iter().fold(1 + free.len() / 8, |cost, test| cost + test.size);
    // The position in `free` of the variable to narrow, and its interval. Earlier ones are fixed.
    let all: Alternatives<'_> = long.iter().copied().flatten().collect();
    let mut boxes = vec![(0, free.first().map_or(ANY, |&first| full(first)), all)];
    let mut left = effort;
    while let Some((position, (low, high), mut open)) = boxes.pop() {
        let cost = open.iter().fold(least_cost, |cost, case| cost + case.expression.size);
        left = left.checked_sub(cost).ok_or_else(|| {
            let advice = "pin more variables by comparisons, or raise --max-states";
            Fault::too_large("the work of finding the initial states", effort, advice)
        })?;
        state.meter.charge(cost)?;
        for (n, &variable) in free.iter().enumerate().skip(position) {
            within[variable] = if n == position { (low, high) } else { full(variable) };
        }
        if whole.iter().any(|test| bounds(test, &within).1 == 0) {
            continue;
        }
        if !long.is_empty() {
            let may_hold = |case: &&Case| bounds(&case.expression, &within).1 != 0;
            open = open.iter().copied().filter(may_hold).collect();
            if open.chunk_by(|a, b| a.item == b.item).count() < long.len() {
                continue;
            }
        }
        let Some(&variable) = free.get(position) else {
            match all_hold(&tests, &open, state) {
                Ok(true) => found(&state.values)?,
                Ok(false) => {}
                Err(fault) => {
                    return Err(fault.in_state(name(
                        variables,
                        &state.values,
                        &state.pool.numbers,
                    )));
                }
            }
            continue;
        };
        if low < high {
            let middle = low.wrapping_add_unsigned(high.abs_diff(low) / 2);
            boxes.push((position, (middle + 1, high), open.clone()));
            boxes.push((position, (low, middle), open));
        } else if is_bounded((low, high)) {
            state.values[variable] = low;
            let next = free.get(position + 1).map_or(ANY, |&next| full(next));
            boxes.push((position + 1, next, open));
        } else {
            let cause = format!("the initial values of {} have no bound", variables[variable].name);
            let advice = "give it a range, an initial value, or bounds in the initial condition";
            return Err(Fault::new(variables[variable].at, cause, advice));
        }
    }
    Ok(())
}

/// Whether each test holds, from the left. Of a long one, only the `open` alternatives can.
fn all_hold(tests: &[&[Case]], open: &[&Case], state: &Valuation<'_>) -> Result<bool> {
    for cases in tests {
        let mut holds = false;
        if let [whole] = cases {
            holds = state.holds(&whole.expression)?;
        } else {
            for case in open.iter().filter(|case| case.item == cases[0].item) {
                holds = holds || state.holds(&case.expression)?;
            }
        }
        if !holds {
            return Ok(false);
        }
    }
    Ok(true)
}
