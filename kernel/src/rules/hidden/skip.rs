//! Reduction by mixtures, among silent moves. A state equals a mixture of basis states that matches
//! all its moves, if a silent move leads there, or if nobody has a choice.

use crate::arithmetic::Exact;
use crate::failure::{Failure, Result, Rule};
use crate::rules::goal::Goal;
use crate::rules::matrix::Matrix;
use crate::rules::matrix::shortcuts::{self, BasisPoints};
use crate::rules::points::Point;
use crate::shortcuts::lifted::Lifted;
use crate::statement::{Label, Rational, StateId, System};
use crate::vector::{ONE, Vector, combine};
use distbisim_certs::{Index, SkipRow};

/// A basis state b of a row's mixture α.
struct Part<'a> {
    /// α(b).
    weight: &'a Rational,
    points: &'a [Point],
    /// The point (τ, b), which a match picks by the position after the last point.
    staying: Point,
}

pub(crate) fn reduce<'a>(goal: &Goal<'a>, rows: &[SkipRow]) -> Result<Goal<'a>> {
    let mut lifted = Lifted::default();
    let listed = rows
        .iter()
        .map(|row| (row.state, row.coefficients.as_slice()));
    let mut matrix = Matrix::new(goal, listed, &mut lifted)?;
    let mut basis_points = BasisPoints::default();
    for row in rows {
        let state = StateId(row.state);
        let locate = |failure: Failure| failure.within("the row of state", row.state);
        require_mixture(&matrix, row).map_err(locate)?;
        // A mixture of states that look like its own state satisfies MatrixObserved.
        if !shortcuts::looks_like_its_columns(&matrix, state) {
            let observed = || matrix.require_unobservable(&matrix.relation(state)?);
            goal.exact.budget.scope(observed).map_err(locate)?;
        }
        if !shortcuts::only_leads_to_mixture(&mut matrix, row, &mut lifted)? {
            verify_moves(&matrix, row, &mut basis_points).map_err(locate)?;
        }
    }
    matrix.reduced = without_silent_loops(goal, std::mem::take(&mut matrix.reduced))?;
    matrix.finish()
}

/// Rule SkipMixture: the coefficients of a row are positive, and sum to 1.
pub(crate) fn require_mixture(matrix: &Matrix<'_, '_>, row: &SkipRow) -> Result<()> {
    Rule::SkipMixture.require(
        row.coefficients.iter().all(|term| !term.value.negative),
        "a coefficient is negative",
    )?;
    Rule::SkipMixture.require(
        matrix.row_sums_to_one(StateId(row.state))?,
        "the coefficients do not sum to 1",
    )
}

/// The rules SkipChoice and SkipMatch for one row.
pub(crate) fn verify_moves(
    matrix: &Matrix<'_, '_>,
    row: &SkipRow,
    basis_points: &mut BasisPoints,
) -> Result<()> {
    let state = StateId(row.state);
    let exact = matrix.goal.exact;
    let point_lists = basis_points.of_row(matrix, state)?;
    exact.budget.scope(|| {
        let mixture = matrix.row(state)?;
        let mut parts = Vec::with_capacity(mixture.len());
        for ((column, weight), points) in mixture.iter().zip(point_lists) {
            let staying = Point {
                label: Label::SILENT,
                vector: vec![(*column, ONE.clone())],
            };
            parts.push(Part {
                weight,
                points,
                staying,
            });
        }

        let mut points = matrix.points(state)?;
        let is_inert = |point: &Point| point.label == Label::SILENT && point.vector == mixture;
        match points.iter().position(is_inert) {
            Some(inert) => drop(points.remove(inert)),
            None => require_no_choice(&points, &parts)?,
        }
        require_matches(&points, &parts, &row.matches, exact)
    })
}

/// Rule SkipChoice: in a row that is not inert, all states have equally many points, at most one.
fn require_no_choice(points: &[Point], parts: &[Part<'_>]) -> Result<()> {
    Rule::SkipChoice.require(
        points.len() <= 1,
        "no silent move leads to the mixture, and there is a choice",
    )?;
    Rule::SkipChoice.require(
        parts.iter().all(|part| part.points.len() == points.len()),
        "no silent move leads to the mixture, and a state of it has more or fewer moves",
    )
}

/// Rule SkipMatch: each point but the inert one is a mixture of points with its label.
fn require_matches(
    points: &[Point],
    parts: &[Part<'_>],
    matches: &[Vec<Index>],
    exact: Exact<'_>,
) -> Result<()> {
    Rule::SkipMatch.require(
        matches.len() == points.len(),
        "there is not one match for each other point",
    )?;
    for (point, picks) in points.iter().zip(matches) {
        Rule::SkipMatch.require(
            picks.len() == parts.len(),
            "a match has not one pick for each state of the mixture",
        )?;
        let mut terms: Vec<(&Rational, &Vector)> = Vec::with_capacity(parts.len());
        for (part, &pick) in parts.iter().zip(picks) {
            let mut candidates = part.points.iter().chain([&part.staying]);
            let Some(picked) = candidates.nth(pick as usize) else {
                return Err(Rule::SkipMatch.reject("a match picks a point that does not exist"));
            };
            Rule::SkipMatch.require(
                picked.label == point.label,
                "a pick has not the right label",
            )?;
            terms.push((part.weight, &picked.vector));
        }
        let mixed = exact.budget.scope(|| combine(&exact, terms))?;
        Rule::SkipMatch.require(mixed == point.vector, "the mixture does not match a move")?;
    }
    Ok(())
}

/// A silent move that may return at once is as good as that move repeated until it leaves. So each
/// silent point p of a state b with 0 < p(b) < 1 becomes (p − p(b) · b) / (1 − p(b)).
fn without_silent_loops(goal: &Goal<'_>, mut looping: System) -> Result<System> {
    let numbers = std::mem::take(&mut looping.numbers);
    let mut reduced = looping.without_states();
    reduced.numbers = numbers;
    for state in looping.states() {
        for step in looping.moves(state) {
            let returning = step.branches.iter().position(|it| it.target == state);
            match returning {
                // A silent move is a distribution, so with a second target it may leave.
                Some(position) if step.label == Label::SILENT && step.branches.len() > 1 => {
                    let mut point = goal.exact.row(&reduced, step.branches)?;
                    let (_, staying) = point.remove(position);
                    let repeated = goal.exact.divided(&point, &(&ONE - staying))?;
                    goal.push_move(&mut reduced, step.label, &repeated)?;
                }
                _ => reduced.push_move(step.label, step.branches.iter().copied()),
            }
        }
        reduced.end_state(looping.look(state));
    }
    Ok(reduced)
}
