//! Lists the initial states in lexicographic order, without trying every valuation: it halves the
//! ranges of the variables in turn, and drops a box as soon as intervals show that it holds none.

use super::valuation::{Valuation, name};
use crate::language::expression::{Form, Node, Op, Type};
use crate::language::fault::{Fault, Result};
use crate::language::program::Program;
use std::cmp::Ordering;

/// The least and the greatest value that is possible. The ends of `i64` stand for no bound.
type Interval = (i64, i64);

const ANY: Interval = (i64::MIN, i64::MAX);

fn is_bounded((low, high): Interval) -> bool {
    low != i64::MIN && high != i64::MAX
}

/// An interval that holds the expression's value everywhere in a box.
fn bounds(node: &Node, within: &[Interval]) -> Interval {
    let unknown = if node.ty == Type::Bool { (0, 1) } else { ANY };
    let (op, of) = match &node.form {
        Form::Whole(value) => return (*value, *value),
        Form::Variable(variable) => return within[*variable],
        Form::Apply(op, of) if node.ty != Type::Real => (*op, of),
        _ => return unknown,
    };
    let each = || of.iter().map(|operand| bounds(operand, within));
    let arithmetic = |step: fn(i64, i64) -> Option<i64>| {
        let corners = |a: Interval, b: Interval| {
            let all = [step(a.0, b.0)?, step(a.0, b.1)?, step(a.1, b.0)?, step(a.1, b.1)?];
            Some((*all.iter().min()?, *all.iter().max()?))
                .filter(|_| is_bounded(a) && is_bounded(b))
        };
        each().reduce(|a, b| corners(a, b).unwrap_or(ANY)).unwrap_or(ANY)
    };
    match op {
        Op::Not => each().map(|(low, high)| (1 - high, 1 - low)).next().unwrap_or(unknown),
        Op::And => each().fold((1, 1), |a, b| (a.0.min(b.0), a.1.min(b.1))),
        Op::Or => each().fold((0, 0), |a, b| (a.0.max(b.0), a.1.max(b.1))),
        Op::Add => arithmetic(i64::checked_add),
        Op::Subtract => arithmetic(i64::checked_sub),
        Op::Multiply => arithmetic(i64::checked_mul),
        Op::Min => arithmetic(|a, b| Some(a.min(b))),
        Op::Max => arithmetic(|a, b| Some(a.max(b))),
        Op::Compare(test) => {
            let (a, b) = (bounds(&of[0], within), bounds(&of[1], within));
            let open = |low: i64, high: i64| low < high || low == i64::MIN || high == i64::MAX;
            let possible = [
                (Ordering::Less, open(a.0, b.1)),
                (Ordering::Equal, a.0 <= b.1 && b.0 <= a.1),
                (Ordering::Greater, open(b.0, a.1)),
            ];
            let can_be =
                |truth| possible.iter().any(|&(order, is)| is && test.holds(order) == truth);
            (i64::from(!can_be(false)), i64::from(can_be(true)))
        }
        Op::Element => match (&of[0].form, bounds(&of[1], within)) {
            (Form::Apply(Op::Array, all), (low, high))
                if low >= 0 && (high as u64) < all.len() as u64 =>
            {
                let picked = &all[low as usize..=high as usize];
                // Following more than one element could cost more than the expression's size.
                if picked.len() > 1 && picked.iter().any(|element| element.size > 8) {
                    return unknown;
                }
                let each = picked.iter().map(|element| bounds(element, within));
                each.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or(unknown)
            }
            _ => unknown,
        },
        _ => unknown,
    }
}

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
