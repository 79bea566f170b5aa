//! Reduction by mixtures, among silent moves. A state equals a mixture of basis states that matches
//! all its moves, if a silent move leads there, or if nobody has a choice.

use crate::failure::{Result, Rule};
use crate::rules::{goal::Goal, matrix::Matrix};
use crate::statement::{Label, Move, StateId};
use crate::vector::{ONE, combine};
use distbisim_certs::SkipRow;

pub(crate) fn reduce<'a>(goal: &Goal<'a>, rows: &[SkipRow]) -> Result<Goal<'a>> {
    let mut matrix = Matrix::new(goal, rows.iter().map(|row| (row.state, &row.coefficients)))?;
    for row in rows {
        verify(goal, &mut matrix, row).map_err(|it| it.within("the row of state", row.state))?;
    }
    // A silent move that may return at once is as good as that move repeated until it leaves.
    let numbers = std::mem::take(&mut matrix.reduced.numbers);
    let (looping, mut reduced) = (&matrix.reduced, matrix.reduced.without_states());
    reduced.numbers = numbers;
    for state in looping.states() {
        for Move { label, branches } in looping.moves(state) {
            let staying = branches.iter().position(|branch| branch.target == state);
            if let Some(at) = staying.filter(|_| label == Label::SILENT && branches.len() > 1) {
                let mut point = goal.exact.row(&reduced, branches)?;
                let leaving = &ONE - point.remove(at).1;
                goal.push_move(&mut reduced, label, &goal.exact.divided(&point, &leaving)?)?;
            } else {
                reduced.push_move(label, branches.iter().copied());
            }
        }
        reduced.end_state(looping.look(state));
    }
    matrix.reduced = reduced;
    matrix.finish()
}

/// Most rows are those of a state whose only move is silent, and leads to the mixture.
fn verify(goal: &Goal<'_>, matrix: &mut Matrix<'_, '_>, row: &SkipRow) -> Result<()> {
    let positive = row.coefficients.iter().all(|term| !term.value.negative);
    Rule::SkipMixture.require(positive, "a coefficient is negative")?;
    let (state, mut moves) = (StateId(row.state), goal.system.moves(StateId(row.state)));
    if let (Some(only), 0, []) = (moves.next(), moves.len(), &row.matches[..])
        && only.label == Label::SILENT
        && matrix.is_plain(state)?
        && matrix.mixes(state, None, only)?
    {
        return Ok(());
    }
    matrix
        .load(state)
        .and_then(|()| goal.exact.0.scope(|| verify_matches(goal, matrix, row)))
}

fn verify_matches(goal: &Goal<'_>, matrix: &Matrix<'_, '_>, row: &SkipRow) -> Result<()> {
    let (mixture, relation) = (&matrix.row(row.state)?, matrix.relation(row.state)?);
    let theirs = Vec::from_iter(relation.iter().filter_map(|at| matrix.loaded.get(&at.0)));
    let mut points = matrix.points(StateId(row.state))?;
    let count = points.len();
    points.retain(|(label, point)| !(*label == Label::SILENT && point == mixture));
    let forced = count <= 1 && theirs.iter().all(|points| points.len() == count);
    let reason = "no silent move leads to the mixture, and there is a choice";
    Rule::SkipChoice.require(points.len() < count || forced, reason)?;
    let covered = row
        .matches
        .iter()
        .map(Vec::len)
        .eq(points.iter().map(|_| mixture.len()));
    Rule::SkipMatch.require(covered, "there is not one match for each other point")?;
    // The position after the last point stands for staying.
    let stays = Vec::from_iter(
        mixture
            .iter()
            .map(|at| (Label::SILENT, vec![(at.0, ONE.clone())])),
    );
    for ((label, point), picks) in points.iter().zip(&row.matches) {
        let picked = theirs.iter().zip(&stays).zip(picks);
        let picked =
            picked.filter_map(|((of, stay), &at)| of.iter().chain([stay]).nth(at as usize));
        let picked = picked.filter(|at| at.0 == *label).map(|at| &at.1);
        let parts = Vec::from_iter(mixture.iter().map(|(_, weight)| weight).zip(picked));
        Rule::SkipMatch.require(parts.len() == picks.len(), "a pick has not the right label")?;
        let matched = goal
            .exact
            .0
            .scope(|| Ok(combine(&goal.exact, parts)? == *point))?;
        Rule::SkipMatch.require(matched, "the mixture does not match a move")?;
    }
    Ok(())
}
