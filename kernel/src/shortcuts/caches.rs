//! What the rows of one matrix would otherwise compute again and again.

use crate::arithmetic::Exact;
use crate::failure::Result;
use crate::rules::matrix::Matrix;
use crate::rules::points::Point;
use crate::statement::{NumberId, Numbers, StateId};
use distbisim_certs::Fraction;
use foldhash::HashMap;
use std::collections::hash_map::Entry;

/// The fractions that have passed the rule Number, with their ids in one table.
#[derive(Default)]
pub(crate) struct Coefficients<'c> {
    known: HashMap<&'c Fraction, NumberId>,
}

impl<'c> Coefficients<'c> {
    pub(crate) fn id(
        &mut self,
        fraction: &'c Fraction,
        numbers: &mut Numbers,
        exact: Exact<'_>,
    ) -> Result<NumberId> {
        if let Some(&id) = self.known.get(fraction) {
            return Ok(id);
        }
        let id = numbers.id(&exact.number(fraction)?);
        self.known.insert(fraction, id);
        Ok(id)
    }
}

/// [`Matrix::points`] of the basis states that some row has used.
#[derive(Default)]
pub(crate) struct BasisPoints {
    by_column: HashMap<StateId, Vec<Point>>,
}

impl BasisPoints {
    /// The points of each basis state in a state's row, in order. Their memory stays held, so no
    /// scope of the budget may be open.
    pub(crate) fn of_row(
        &mut self,
        matrix: &Matrix<'_, '_>,
        state: StateId,
    ) -> Result<Vec<&[Point]>> {
        let columns = matrix.rows.of(state).iter().map(|entry| entry.target);
        for column in columns.clone() {
            if let Entry::Vacant(unknown) = self.by_column.entry(column) {
                unknown.insert(of_column(matrix, column)?);
            }
        }
        Ok(columns.map(|it| self.by_column[&it].as_slice()).collect())
    }
}

/// The reduced system has the moves of a basis state times E already.
fn of_column(matrix: &Matrix<'_, '_>, column: StateId) -> Result<Vec<Point>> {
    let exact = matrix.goal.exact;
    let mut points = Vec::new();
    for step in matrix.reduced.moves(column) {
        points.push(Point {
            label: step.label,
            vector: exact.row(&matrix.reduced, step.branches)?,
        });
    }
    Point::tidy(&mut points, exact)?;
    Ok(points)
}
