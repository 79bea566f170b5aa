//! Lists the initial states in lexicographic order, without trying every valuation: it halves the
//! ranges of the variables in turn, and drops a box as soon as intervals show that it holds none.

use super::valuation::{Valuation, name};
use crate::language::expression::interval::{ANY, Interval, bounds, is_bounded};
use crate::language::fault::{Fault, Result};
use crate::language::program::Program;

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
    let cost = program.initial.iter().fold(1 + free.len() / 8, |cost, test| cost + test.size);
    // The position in `free` of the variable to narrow, and its interval. Earlier ones are fixed.
    let mut boxes = vec![(0, free.first().map_or(ANY, |&first| full(first)))];
    let mut left = effort;
    while let Some((position, (low, high))) = boxes.pop() {
        left = left.checked_sub(cost).ok_or_else(|| {
            let advice = "pin more variables by comparisons, or raise --max-states";
            Fault::too_large("the work of finding the initial states", effort, advice)
        })?;
        state.meter.charge(cost)?;
        for (n, &variable) in free.iter().enumerate().skip(position) {
            within[variable] = if n == position { (low, high) } else { full(variable) };
        }
        if program.initial.iter().any(|test| bounds(test, &within).1 == 0) {
            continue;
        }
        let Some(&variable) = free.get(position) else {
            let fails = |test| state.holds(test).map(|holds| (!holds).then_some(())).transpose();
            match program.initial.iter().find_map(|test| fails(test)) {
                None => found(&state.values)?,
                Some(Ok(())) => {}
                Some(Err(fault)) => {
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
            boxes.extend([(position, (middle + 1, high)), (position, (low, middle))]);
        } else if is_bounded((low, high)) {
            state.values[variable] = low;
            boxes.push((position + 1, free.get(position + 1).map_or(ANY, |&next| full(next))));
        } else {
            let cause = format!("the initial values of {} have no bound", variables[variable].name);
            let advice = "give it a range, an initial value, or bounds in the initial condition";
            return Err(Fault::new(variables[variable].at, cause, advice));
        }
    }
    Ok(())
}
