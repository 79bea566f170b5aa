//! Rule Cancel. Each state's labelled points are `shift + scale · shape`, with `scale > 0`. Then
//! F vanishes if Σ ρ·scale is 0 for each shape, and Σ ρ·shift for each set of enabled labels.

use super::points::{Member, Point};
use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::Result;
use crate::statement::{Label, Rational};
use crate::vector::{Vector, combine};
use foldhash::{HashMap, HashMapExt};

pub(super) fn holds(members: &[Member<'_>], exact: Exact<'_>) -> Result<bool> {
    let mut shifts: HashMap<Vec<Label>, Vec<(&Rational, &Vector)>> = HashMap::new();
    let mut scales: HashMap<Vec<Point>, Vec<(&Rational, Rational)>> = HashMap::new();
    for member in members {
        exact.0.spend(1, 256)?;
        // A state without moves adds 0 under every test.
        let Some((&(label, shift), others)) = member.points.split_first() else {
            continue;
        };
        shifts
            .entry(member.enabled())
            .or_default()
            .push((member.weight, shift));
        let offset = |&(label, point): &(Label, &Vector)| Ok((label, exact.minus(point, shift)?));
        let offsets: Vec<Point> = others.iter().map(offset).collect::<Result<_>>()?;
        // If all points coincide, the shift says everything.
        let Some((_, first)) = offsets.iter().find_map(|(_, offset)| offset.first()) else {
            continue;
        };
        let scale = dashu_base::Abs::abs(first.clone());
        let mut shape = vec![(label, Vec::new())];
        for (label, offset) in &offsets {
            shape.push((*label, exact.divided(offset, &scale)?));
        }
        scales
            .entry(shape)
            .or_default()
            .push((member.weight, scale));
    }
    // No early exit: the work done must not depend on the order of a hash map.
    let mut cancels = true;
    for terms in scales.values() {
        cancels &= exact
            .dot(terms.iter().map(|(weight, scale)| (*weight, scale)))?
            .is_zero();
    }
    for terms in shifts.into_values() {
        cancels &= exact.0.scope(|| Ok(combine(&exact, terms)?.is_empty()))?;
    }
    Ok(cancels)
}
