//! Bounds on an expression, given bounds on the variables. Whatever is not understood here may
//! have any value.

use super::{Form, Node, Op, Type};
use std::cmp::Ordering;

/// The least and the greatest value that is possible. The ends of `i64` stand for no bound.
pub(in crate::language) type Interval = (i64, i64);

pub(in crate::language) const ANY: Interval = (i64::MIN, i64::MAX);

pub(in crate::language) fn is_bounded((low, high): Interval) -> bool {
    low != i64::MIN && high != i64::MAX
}

/// An interval that holds the expression's value everywhere in a box.
pub(in crate::language) fn bounds(node: &Node, within: &[Interval]) -> Interval {
    let unknown = if node.ty == Type::Bool { (0, 1) } else { ANY };
    let (op, of) = match &node.form {
        Form::Whole(value) => return (*value, *value),
        Form::Variable(variable) => return within.get(*variable).copied().unwrap_or(unknown),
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
                if (0..=high).contains(&low) && (high as u64) < all.len() as u64 =>
            {
                let picked = &all[low as usize..=high as usize];
                // Following many or large elements would cost far more than the expression's size.
                if picked.len() > 16
                    || (low < high && picked.iter().any(|element| element.size > 4))
                {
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
