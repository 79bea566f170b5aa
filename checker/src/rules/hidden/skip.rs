//! Reduction by mixtures, among silent moves. A state equals a mixture of basis states if a silent
//! move leads there and the mixture can match its other moves; or if Cancel says so.

use crate::arithmetic::Exact;
use crate::failure::{Result, Rule};
use crate::rules::cancel;
use crate::rules::goal::Goal;
use crate::rules::matrix::Matrix;
use crate::rules::points::{Member, Point};
use crate::vector::{ONE, Vector, ZERO, combine, entry};
use distbisim_certs::{Index, SkipRow};
use distbisim_models::{Label, StateId};

pub(in crate::rules) fn reduce(
    goal: &Goal<'_>,
    rows: &[SkipRow],
    exact: Exact<'_>,
) -> Result<Goal<'static>> {
    let given = rows.iter().map(|row| (row.state, &row.coefficients[..]));
    let mut matrix = Matrix::new(goal, given, exact)?;
    for row in rows {
        let verified = exact.0.scope(|| verify(&matrix, row, exact));
        verified.map_err(|failure| failure.within("the row of state", row.state))?;
    }
    // A silent move that may return at once is as good as that move repeated until it leaves.
    for (column, points) in (0..).zip(&mut matrix.basis_points) {
        for (_, point) in points.iter_mut().filter(|(label, _)| *label == Label::SILENT) {
            if let Some(staying) = entry(point, column).filter(|_| point.len() > 1).cloned() {
                point.retain(|(target, _)| *target != column);
                *point = exact.divided(point, &(&ONE - staying))?;
            }
        }
    }
    matrix.finish()
}

fn verify(matrix: &Matrix<'_>, row: &SkipRow, exact: Exact<'_>) -> Result<()> {
    let mixture = &matrix.rows[row.state as usize];
    let positive = mixture.iter().all(|(_, weight)| *weight > ZERO);
    Rule::SkipMixture.require(positive, "a coefficient is negative")?;
    let relation = matrix.relation(row.state)?;
    let mut points = matrix.points(StateId(row.state))?;
    let Some(inert) = points.iter().position(|(l, point)| *l == Label::SILENT && point == mixture)
    else {
        Rule::SkipMatch.require(row.matches.is_empty(), "no silent move leads to the mixture")?;
        let all = relation.iter().map(|(state, _)| apart(matrix, *state, &points, exact));
        let all = all.collect::<Result<Vec<_>>>()?;
        let members = relation.iter().zip(&all).map(|(at, own)| Member::new(&at.1, own, exact));
        let cancels = cancel::holds(&members.collect::<Result<Vec<_>>>()?, exact)?;
        return Rule::SkipCancel.require(cancels, "the points do not cancel");
    };
    points.remove(inert);
    let covered = |picks: &Vec<Index>| picks.len() == mixture.len();
    let covered = points.len() == row.matches.len() && row.matches.iter().all(covered);
    Rule::SkipMatch.require(covered, "there is not one match for each other point")?;
    for ((label, point), picks) in points.iter().zip(&row.matches) {
        let stays: Vec<Point> =
            mixture.iter().map(|(at, _)| (Label::SILENT, vec![(*at, ONE.clone())])).collect();
        let parts = mixture.iter().zip(picks).zip(&stays).map(|(((at, weight), &pick), stay)| {
            let known = &matrix.basis_points[*at as usize];
            let picked =
                if pick as usize == known.len() { Some(stay) } else { known.get(pick as usize) };
            picked.filter(|picked| picked.0 == *label).map(|picked| (weight, &picked.1))
        });
        let parts: Option<Vec<_>> = parts.collect();
        let parts =
            parts.ok_or_else(|| Rule::SkipMatch.reject("a pick has not the right label"))?;
        let matched = exact.0.scope(|| Ok(combine(&exact, parts)? == *point))?;
        Rule::SkipMatch.require(matched, "the mixture does not match a move")?;
    }
    Ok(())
}

/// A member's points, the silent ones in columns of their own: these multiply W(v), and not v.
fn apart(matrix: &Matrix<'_>, state: Index, own: &[Point], exact: Exact<'_>) -> Result<Vec<Point>> {
    let shifted = |(label, point): &Point| {
        let shift = if *label == Label::SILENT { matrix.basis_points.len() as Index } else { 0 };
        let mut point: Vector = combine(&exact, [(&ONE, point)])?;
        point.iter_mut().for_each(|(column, _)| *column = column.saturating_add(shift));
        Ok((*label, point))
    };
    matrix.points_or(state, own).iter().map(shifted).collect()
}
