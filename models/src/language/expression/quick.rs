//! Evaluation in machine words. On an overflow, a fault or a rare operator it gives up, and
//! `exact` decides.

use super::{Expr, Form, Node, Op, Type};
use std::cmp::Ordering;

/// A numerator and a positive denominator, not reduced.
pub(in crate::language) type Ratio = (i64, i64);

/// The value of a truth value or an integer.
#[inline(always)]
pub(in crate::language) fn int(node: &Node, values: &[i64]) -> Option<i64> {
    match &node.form {
        Form::Whole(value) => Some(*value),
        Form::Variable(variable) => values.get(*variable).copied(),
        Form::Apply(op, of) => apply(op, of, values),
        _ => None,
    }
}

/// The commonest operations, kept small so that a call is cheap.
fn apply(op: &Op, of: &[Expr], values: &[i64]) -> Option<i64> {
    match (op, of) {
        (Op::Compare(test), [a, b]) if a.ty != Type::Real && b.ty != Type::Real => {
            Some(i64::from(test.holds(int(a, values)?.cmp(&int(b, values)?))))
        }
        (Op::Add, [a, b]) => int(a, values)?.checked_add(int(b, values)?),
        (Op::Subtract, [a, b]) => int(a, values)?.checked_sub(int(b, values)?),
        _ => apply_any(op, of, values),
    }
}

#[inline(never)]
fn apply_any(op: &Op, of: &[Expr], values: &[i64]) -> Option<i64> {
    match (op, of) {
        (Op::Compare(test), [a, b]) => {
            Some(i64::from(test.holds(order(ratio(a, values)?, ratio(b, values)?))))
        }
        (Op::And | Op::Or, _) => {
            let decisive = i64::from(matches!(op, Op::Or));
            for operand in of {
                if int(operand, values)? == decisive {
                    return Some(decisive);
                }
            }
            Some(1 - decisive)
        }
        (Op::Not, [a]) => Some(1 - int(a, values)?),
        (Op::Add, _) => fold(of, values, i64::checked_add),
        (Op::Multiply, _) => fold(of, values, i64::checked_mul),
        (Op::Min, _) => fold(of, values, |a, b| Some(a.min(b))),
        (Op::Max, _) => fold(of, values, |a, b| Some(a.max(b))),
        (Op::Modulo | Op::Remainder, _) => {
            fold(of, values, |a, b| (b > 0).then(|| a.rem_euclid(b)))
        }
        (Op::IntegerPower, _) => fold(of, values, |a, b| a.checked_pow(b.try_into().ok()?)),
        (Op::Abs, [a]) => int(a, values)?.checked_abs(),
        (Op::Floor | Op::Ceil, [a]) => {
            let (above, below) = ratio(a, values)?;
            let up = matches!(op, Op::Ceil) && above % below != 0;
            above.div_euclid(below).checked_add(up.into())
        }
        (Op::Whole, [a]) => {
            let (above, below) = ratio(a, values)?;
            (above % below == 0).then(|| above / below)
        }
        (Op::Element | Op::Require(_), _) => int(pick(op, of, values)?, values),
        _ => None,
    }
}

#[inline(always)]
fn fold(of: &[Expr], values: &[i64], step: impl Fn(i64, i64) -> Option<i64>) -> Option<i64> {
    let (first, others) = of.split_first()?;
    others.iter().try_fold(int(first, values)?, |a, b| step(a, int(b, values)?))
}

/// Follows indices and conditions, like `Exact::resolve`.
#[inline]
pub(in crate::language) fn resolve<'n>(mut node: &'n Node, values: &[i64]) -> Option<&'n Node> {
    while let Form::Apply(op @ (Op::Element | Op::Require(_)), of) = &node.form {
        node = pick(op, of, values)?;
    }
    Some(node)
}

fn pick<'n>(op: &Op, of: &'n [Expr], values: &[i64]) -> Option<&'n Node> {
    let [a, b] = of else { return None };
    if let Op::Require(_) = op {
        return (int(a, values)? == 1).then_some(b);
    }
    let Form::Apply(Op::Array, elements) = &resolve(a, values)?.form else { return None };
    elements.get(usize::try_from(int(b, values)?).ok()?).map(|element| &**element)
}

fn order((a, b): Ratio, (c, d): Ratio) -> Ordering {
    (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))
}

/// The value of any number.
#[inline]
pub(in crate::language) fn ratio(node: &Node, values: &[i64]) -> Option<Ratio> {
    match &node.form {
        Form::Number(_, parts) => *parts,
        Form::Apply(op, of) if node.ty == Type::Real => apply_to_ratios(op, of, values),
        _ => Some((int(node, values)?, 1)),
    }
}

fn apply_to_ratios(op: &Op, of: &[Expr], values: &[i64]) -> Option<Ratio> {
    if let Op::Element | Op::Require(_) = op {
        return ratio(pick(op, of, values)?, values);
    }
    let [first, others @ ..] = of else { return None };
    if others.is_empty() {
        return None;
    }
    others.iter().try_fold(ratio(first, values)?, |(a, b), operand| {
        let (c, d) = ratio(operand, values)?;
        match op {
            Op::Add | Op::Subtract => {
                let c = if let Op::Add = op { c } else { c.checked_neg()? };
                if b == d {
                    return Some((a.checked_add(c)?, b));
                }
                Some((a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?, b.checked_mul(d)?))
            }
            Op::Multiply => Some((a.checked_mul(c)?, b.checked_mul(d)?)),
            Op::Divide if c != 0 => {
                Some((a.checked_mul(d * c.signum())?, b.checked_mul(c.checked_abs()?)?))
            }
            Op::Min => Some(std::cmp::min_by((a, b), (c, d), |x, y| order(*x, *y))),
            Op::Max => Some(std::cmp::max_by((a, b), (c, d), |x, y| order(*x, *y))),
            Op::Power if d == 1 => {
                let exponent = c.try_into().ok()?;
                Some((a.checked_pow(exponent)?, b.checked_pow(exponent)?))
            }
            _ => None,
        }
    })
}
