//! What makes Matrix and Skip fast. The commonest rows are accepted without listing their points or
//! tests; `false` only means that the rule itself has to decide. The other rows share the points of
//! the basis states.

use super::rows::Matrix;
use crate::failure::Result;
use crate::rules::cancel::Sums;
use crate::rules::goal::Goal;
use crate::rules::points::{Member, Point};
use crate::shortcuts::lifted::{Lifted, unit};
use crate::statement::{Branch, Label, Move, NumberId, StateId};
use distbisim_certs::{Row, SkipRow};
use foldhash::HashMap;
use std::collections::hash_map::Entry;

/// Whether a row has no witness, and plainly satisfies MatrixObserved and Cancel under every test.
pub(crate) fn is_stable(
    matrix: &mut Matrix<'_, '_>,
    row: &Row,
    lifted: &mut Lifted,
) -> Result<bool> {
    let state = StateId(row.state);
    if !row.witnesses.is_empty() {
        return Ok(false);
    }
    if !looks_like_its_columns(matrix, state) || !matrix.row_sums_to_one(state)? {
        return Ok(false);
    }
    match *matrix.rows.of(state) {
        [
            Branch {
                target,
                weight: NumberId::ONE,
            },
        ] => has_points_of(matrix, state, target, lifted),
        _ => mixes_each_label(matrix, state, lifted),
    }
}

/// Whether all basis states in a state's row have its look. If the row also sums to 1, then
/// MatrixObserved holds.
pub(crate) fn looks_like_its_columns(matrix: &Matrix<'_, '_>, state: StateId) -> bool {
    let look = matrix.goal.system.look(state);
    let mut row = matrix.rows.of(state).iter();
    row.all(|entry| matrix.reduced.look(entry.target) == look)
}

/// Whether a state has the same points as the basis state of a column.
fn has_points_of(
    matrix: &mut Matrix<'_, '_>,
    state: StateId,
    column: StateId,
    lifted: &mut Lifted,
) -> Result<bool> {
    let Matrix {
        goal,
        rows,
        reduced,
        ..
    } = matrix;
    let row_of = |target| Ok(rows.of(target));
    lifted.fill(
        goal.system.moves(state),
        row_of,
        &mut reduced.numbers,
        goal.exact,
    )?;
    Ok(lifted.moves().eq(reduced.moves(column)))
}

/// Whether all states of a row have the same labels and no choice under any test, and the row mixes
/// its columns' points of each label to the state's own.
fn mixes_each_label(
    matrix: &mut Matrix<'_, '_>,
    state: StateId,
    lifted: &mut Lifted,
) -> Result<bool> {
    let goal = matrix.goal;
    let moves = goal.system.moves(state);
    let labels = moves.clone().map(|step| step.label);
    let has_no_choice = match goal.system.allows_label_sets() {
        true => moves.len() <= 1,
        false => labels.clone().is_sorted_by(|a, b| a < b),
    };
    if !has_no_choice {
        return Ok(false);
    }
    let row = matrix.rows.of(state);
    goal.exact
        .budget
        .spend(row.len(), moves.len().saturating_pow(2))?;
    for entry in row {
        let column_labels = matrix.reduced.moves(entry.target).map(|step| step.label);
        if !column_labels.eq(labels.clone()) {
            return Ok(false);
        }
    }
    for (position, step) in moves.enumerate() {
        subtract_point(matrix, step, lifted)?;
        for entry in matrix.rows.of(state) {
            let Some(point) = matrix.reduced.moves(entry.target).nth(position) else {
                return Ok(false);
            };
            lifted.add(entry.weight, point.branches, goal.exact)?;
        }
        if !lifted
            .end_sum(&mut matrix.reduced.numbers, goal.exact)?
            .is_empty()
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether a row has no matches, and its state has one move, which is silent and leads to the
/// row's mixture. Then the row is inert, and SkipChoice and SkipMatch hold.
pub(crate) fn only_leads_to_mixture(
    matrix: &mut Matrix<'_, '_>,
    row: &SkipRow,
    lifted: &mut Lifted,
) -> Result<bool> {
    let goal = matrix.goal;
    let state = StateId(row.state);
    let mut moves = goal.system.moves(state);
    let (Some(only), None) = (moves.next(), moves.next()) else {
        return Ok(false);
    };
    if only.label != Label::SILENT || !row.matches.is_empty() {
        return Ok(false);
    }
    subtract_point(matrix, only, lifted)?;
    for entry in matrix.rows.of(state) {
        lifted.add(entry.weight, &[unit(entry.target)], goal.exact)?;
    }
    let difference = lifted.end_sum(&mut matrix.reduced.numbers, goal.exact)?;
    Ok(difference.is_empty())
}

/// Subtracts a move times E from the sum that is being made.
fn subtract_point(matrix: &mut Matrix<'_, '_>, step: Move<'_>, lifted: &mut Lifted) -> Result<()> {
    let exact = matrix.goal.exact;
    let numbers = &mut matrix.reduced.numbers;
    for branch in step.branches {
        let negated = -&numbers[branch.weight];
        let weight = exact.intern(&negated, numbers)?;
        lifted.add(weight, matrix.rows.of(branch.target), exact)?;
    }
    Ok(())
}

/// Whether the system tests sets, and Cancel holds of the labelled points. That settles all of the
/// exponentially many tests at once.
pub(crate) fn cancels_under_all_sets(goal: &Goal<'_>, members: &[Member<'_>]) -> Result<bool> {
    if !goal.system.allows_label_sets() {
        return Ok(false);
    }
    let sums = Sums::of(members, goal.exact)?;
    Ok(sums.shifts_cancel(goal.exact)? && sums.scales_cancel(goal.exact)?)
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
