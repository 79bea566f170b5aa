//! Reduction by a stable matrix E: every state outside the basis behaves as a linear combination
//! of basis states. The reduced system has the basis states, with each move times E.

mod rows;
pub(crate) mod shortcuts;

pub(crate) use rows::Matrix;

use super::goal::Goal;
use super::points::{Member, Point};
use super::stability;
use crate::failure::Result;
use crate::shortcuts::lifted::Lifted;
use crate::statement::StateId;
use crate::vector::values;
use distbisim_certs::Row;
use shortcuts::BasisPoints;

pub(crate) fn reduce<'a>(goal: &Goal<'a>, rows: &[Row]) -> Result<Goal<'a>> {
    let mut lifted = Lifted::default();
    let listed = rows
        .iter()
        .map(|row| (row.state, row.coefficients.as_slice()));
    let mut matrix = Matrix::new(goal, listed, &mut lifted)?;
    let mut basis_points = BasisPoints::default();
    for row in rows {
        if shortcuts::is_stable(&mut matrix, row, &mut lifted)? {
            continue;
        }
        verify_row(&matrix, row, &mut basis_points)
            .map_err(|failure| failure.within("the row of state", row.state))?;
    }
    matrix.finish()
}

/// The relation of a row is invisible now, and after any test.
pub(crate) fn verify_row(
    matrix: &Matrix<'_, '_>,
    row: &Row,
    basis_points: &mut BasisPoints,
) -> Result<()> {
    let state = StateId(row.state);
    let budget = matrix.goal.exact.budget;
    let of_basis = basis_points.of_row(matrix, state)?;
    budget.scope(|| {
        let relation = matrix.relation(state)?;
        matrix.require_unobservable(&relation)?;

        let own_points = matrix.points(state)?;
        let position = relation.partition_point(|(member, _)| *member < state.0);
        let mut point_lists: Vec<&[Point]> = of_basis;
        point_lists.insert(position, &own_points);
        let mut members = Vec::with_capacity(relation.len());
        for (weight, points) in values(&relation).zip(point_lists) {
            budget.spend(points.len(), 16)?;
            members.push(Member::new(weight, points));
        }
        if row.witnesses.is_empty() && shortcuts::cancels_under_all_sets(matrix.goal, &members)? {
            return Ok(());
        }
        stability::verify(matrix.goal, &members, &row.witnesses)
    })
}
