//! Each state's labelled points are `shift + scale · shape`, with `scale > 0`. Then F vanishes if
//! Σ ρ·shift is 0 for each set of enabled labels, and Σ ρ·scale for each shape.

use super::points::{Member, Point};
use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::{Result, Rule};
use crate::statement::{Label, Rational};
use crate::vector::{Vector, combine, values};
use dashu_base::Abs;
use foldhash::HashMap;

/// Rule Cancel: the shifts cancel, and so do the scales.
pub(crate) fn verify(members: &[Member<'_>], exact: Exact<'_>) -> Result<()> {
    let sums = Sums::of(members, exact)?;
    Rule::Cancel.require(sums.shifts_cancel(exact)?, "the points do not cancel")?;
    Rule::Cancel.require(sums.scales_cancel(exact)?, "the choices do not cancel")
}

/// A member's points, less its shift and divided by its scale.
type Shape = Vec<Point>;

/// The terms of the sums that must vanish. Each starts with a member's weight ρ_t.
///
/// Every sum is computed, also after one that is not 0. So the work that is counted does not
/// depend on the order of a hash map.
#[derive(Default)]
pub(crate) struct Sums<'a> {
    shifts: HashMap<Vec<Label>, Vec<(&'a Rational, &'a Vector)>>,
    scales: HashMap<Shape, Vec<(&'a Rational, Rational)>>,
}

impl<'a> Sums<'a> {
    pub(crate) fn of(members: &[Member<'a>], exact: Exact<'_>) -> Result<Self> {
        let mut sums = Self::default();
        for member in members {
            exact.budget.spend(1, 256)?;
            // A state without moves adds 0 under every test.
            let Some((shift, others)) = member.points.split_first() else {
                continue;
            };
            let same_labels = sums.shifts.entry(member.enabled()).or_default();
            same_labels.push((member.weight, shift.vector));
            if let Some((shape, scale)) = shape_and_scale(shift, others, exact)? {
                let same_shape = sums.scales.entry(shape).or_default();
                same_shape.push((member.weight, scale));
            }
        }
        Ok(sums)
    }

    pub(crate) fn shifts_cancel(&self, exact: Exact<'_>) -> Result<bool> {
        let mut all_vanish = true;
        for terms in self.shifts.values() {
            let sum = exact
                .budget
                .scope(|| combine(&exact, terms.iter().copied()))?;
            all_vanish &= sum.is_empty();
        }
        Ok(all_vanish)
    }

    pub(crate) fn scales_cancel(&self, exact: Exact<'_>) -> Result<bool> {
        let mut all_vanish = true;
        for terms in self.scales.values() {
            let sum = exact.dot(terms.iter().map(|(weight, scale)| (*weight, scale)))?;
            all_vanish &= sum.is_zero();
        }
        Ok(all_vanish)
    }
}

/// `None` if all points coincide: then the shift says everything.
fn shape_and_scale(
    shift: &Point<&Vector>,
    others: &[Point<&Vector>],
    exact: Exact<'_>,
) -> Result<Option<(Shape, Rational)>> {
    let mut differences = Vec::with_capacity(others.len());
    for point in others {
        differences.push(exact.minus(point.vector, shift.vector)?);
    }
    let Some(first_entry) = differences.iter().flat_map(values).next() else {
        return Ok(None);
    };
    let scale = first_entry.clone().abs();
    let mut shape = vec![Point {
        label: shift.label,
        vector: Vector::new(),
    }];
    for (point, difference) in others.iter().zip(&differences) {
        shape.push(Point {
            label: point.label,
            vector: exact.divided(difference, &scale)?,
        });
    }
    Ok(Some((shape, scale)))
}
