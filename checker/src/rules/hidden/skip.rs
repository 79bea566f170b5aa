//! Reduction by mixtures, among silent moves. A state equals a mixture of basis states that matches
//! all its moves, if a silent move leads there, or if nobody has a choice.

use crate::failure::{Result, Rule};
use crate::rules::{goal::Goal, matrix::Matrix};
use crate::vector::{MINUS_ONE, ONE, ZERO, combine, entry};
use distbisim_certs::{Index, SkipRow};
use distbisim_models::{Label, StateId};

pub(crate) fn reduce<'a>(goal: &Goal<'a>, rows: &[SkipRow]) -> Result<Goal<'a>> {
    let mut matrix = Matrix::new(goal, rows.iter().map(|row| (row.state, &row.coefficients)))?;
    for row in rows {
        let verified = goal.exact.0.scope(|| verify(goal, &matrix, row));
        verified.map_err(|failure| failure.within("the row of state", row.state))?;
    }
    // A silent move that may return at once is as good as that move repeated until it leaves.
    for (column, points) in (0..).zip(&mut matrix.basis_points) {
        for (_, point) in points.iter_mut().filter(|(label, _)| *label == Label::SILENT) {
            if let Some(staying) = entry(point, column).filter(|_| point.len() > 1).cloned() {
                point.retain(|(target, _)| *target != column);
                *point = goal.exact.divided(point, &(&ONE - staying))?;
            }
        }
    }
    matrix.finish()
}

fn verify<'g>(goal: &'g Goal<'_>, matrix: &Matrix<'g, '_>, row: &SkipRow) -> Result<()> {
    let mixture = &matrix.rows[row.state as usize];
    Rule::SkipMixture.require(mixture.iter().all(|at| at.1 > ZERO), "a coefficient is negative")?;
    matrix.relation(row.state)?;
    // Most rows are those of a state whose only move is silent. A sum of 0 needs no reducing.
    let mut moves = goal.system.moves(StateId(row.state));
    if let (Some(only), 0, []) = (moves.next(), moves.len(), &row.matches[..])
        && only.label == Label::SILENT
        && combine(&goal.exact, matrix.parts(only).chain([(&MINUS_ONE, mixture)]))?.is_empty()
    {
        return Ok(());
    }
    let mut points = matrix.points(StateId(row.state))?;
    let count = points.len();
    points.retain(|(label, point)| !(*label == Label::SILENT && point == mixture));
    let theirs = |column: Index| &matrix.basis_points[column as usize];
    let forced = || count <= 1 && mixture.iter().all(|at| theirs(at.0).len() == count);
    let reason = "no silent move leads to the mixture, and there is a choice";
    Rule::SkipChoice.require(points.len() < count || forced(), reason)?;
    let covered = row.matches.iter().map(Vec::len).eq(points.iter().map(|_| mixture.len()));
    Rule::SkipMatch.require(covered, "there is not one match for each other point")?;
    for ((label, point), picks) in points.iter().zip(&row.matches) {
        let mut parts = Vec::new();
        for (&(column, ref weight), &pick) in mixture.iter().zip(picks) {
            // The position after the last point stands for staying.
            let stays = (pick as usize == theirs(column).len()).then(|| matrix.unit(column));
            let picked = theirs(column).get(pick as usize).map(|(label, point)| (*label, point));
            let picked = picked.or(stays.map(|unit| (Label::SILENT, unit)));
            parts.extend(picked.filter(|at| at.0 == *label).map(|at| (weight, at.1)));
        }
        Rule::SkipMatch.require(parts.len() == picks.len(), "a pick has not the right label")?;
        let matched = goal.exact.0.scope(|| Ok(combine(&goal.exact, parts)? == *point))?;
        Rule::SkipMatch.require(matched, "the mixture does not match a move")?;
    }
    Ok(())
}
