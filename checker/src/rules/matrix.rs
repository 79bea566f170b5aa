//! Reduction by a stable matrix E: every state outside the basis behaves as a linear combination
//! of basis states. The reduced system has the basis states, with each move times E.

use super::goal::{Goal, push_move};
use super::points::{Member, Point};
use super::stability;
use crate::arithmetic::Exact;
use crate::failure::{Result, Rule};
use crate::vector::{ONE, Vector, ascending, combine, times};
use distbisim_certs::{Index, Row, Term};
use distbisim_models::{Branch, Rational, StateId};

pub(super) struct Matrix<'a> {
    goal: &'a Goal<'a>,
    exact: Exact<'a>,
    /// The basis states, ascending. A state's position here is its column.
    basis: Vec<StateId>,
    /// For each state of the basis, its column.
    columns: Vec<Option<Index>>,
    /// The rows of E, for all states.
    pub(super) rows: Vec<Vector>,
    /// The points of the basis states, by column.
    pub(super) basis_points: Vec<Vec<Point>>,
}

pub(super) fn reduce(goal: &Goal<'_>, rows: &[Row], exact: Exact<'_>) -> Result<Goal<'static>> {
    let matrix =
        Matrix::new(goal, rows.iter().map(|row| (row.state, &row.coefficients[..])), exact)?;
    for row in rows {
        let verified = exact.0.scope(|| {
            let (relation, own) = (matrix.relation(row.state)?, matrix.points(StateId(row.state))?);
            let members =
                relation.iter().map(|at| Member::new(&at.1, matrix.points_or(at.0, &own), exact));
            let members = members.collect::<Result<Vec<_>>>()?;
            stability::verify(&members, &row.witnesses, goal.system.allows_label_sets(), exact)
        });
        verified.map_err(|failure| failure.within("the row of state", row.state))?;
    }
    matrix.finish()
}

impl<'a> Matrix<'a> {
    /// Rule MatrixBasis: a row uses basis states only, and an own state's row only own ones.
    pub(super) fn new<'c>(
        goal: &'a Goal<'a>,
        given: impl Iterator<Item = (Index, &'c [Term])> + Clone,
        exact: Exact<'a>,
    ) -> Result<Self> {
        let count = goal.system.state_count();
        ascending(given.clone().map(|(state, _)| state), count)?;
        exact.0.spend(count, 256)?;
        exact.0.hold(count, 128)?;
        let mut listed = given.clone().map(|(state, _)| state).peekable();
        let basis =
            Vec::from_iter(goal.system.states().filter(|s| listed.next_if_eq(&s.0).is_none()));
        let (mut columns, mut rows) = (vec![None; count], vec![Vec::new(); count]);
        for (column, state) in (0..).zip(&basis) {
            columns[state.index()] = Some(column);
            rows[state.index()] = vec![(column, ONE.clone())];
        }
        let is_own = |state: Index| (state as usize) < goal.own_states;
        for (state, coefficients) in given {
            let mut row = exact.vector(coefficients, count)?;
            for (used, _) in &mut row {
                let column = columns[*used as usize].filter(|_| is_own(*used) || !is_own(state));
                let misuse = format_args!("the row of state {state} may not use state {used}");
                *used = column.ok_or_else(|| Rule::MatrixBasis.reject(misuse))?;
            }
            rows[state as usize] = row;
        }
        let mut matrix = Self { goal, exact, basis, columns, rows, basis_points: Vec::new() };
        let points = matrix.basis.iter().map(|&state| matrix.points(state));
        matrix.basis_points = points.collect::<Result<_>>()?;
        Ok(matrix)
    }

    /// A state's moves times E, sorted and without repeats.
    pub(super) fn points(&self, state: StateId) -> Result<Vec<Point>> {
        let system = &*self.goal.system;
        let part = |b: &Branch| (&system.numbers[b.weight], &self.rows[b.target.index()]);
        let mut points = Vec::with_capacity(system.moves(state).len());
        for step in system.moves(state) {
            points.push((step.label, combine(&self.exact, step.branches.iter().map(part))?));
        }
        self.exact.sort(&mut points, |(label, point)| (*label, point))?;
        points.dedup();
        Ok(points)
    }

    /// The points of a basis state, and `own` for any other.
    pub(super) fn points_or<'p>(&'p self, state: Index, own: &'p [Point]) -> &'p [Point] {
        self.columns[state as usize].map_or(own, |column| &self.basis_points[column as usize])
    }

    /// The relation ρ = s − Σ α_b b of a state. Rule MatrixObserved: it is invisible now.
    pub(super) fn relation(&self, state: Index) -> Result<Vector> {
        let subtracted = |(at, value): &(Index, Rational)| (self.basis[*at as usize].0, -value);
        let mut relation: Vector = self.rows[state as usize].iter().map(subtracted).collect();
        relation.push((state, ONE.clone()));
        relation.sort_by_key(|(state, _)| *state);
        let unobservable = self.exact.is_unobservable(&self.goal.system, &relation)?;
        Rule::MatrixObserved
            .require(unobservable, "an observed vector tells the two sides apart")?;
        Ok(relation)
    }

    /// The reduced goal.
    pub(super) fn finish(&self) -> Result<Goal<'static>> {
        let mut reduced = self.goal.system.without_states();
        for (&state, points) in self.basis.iter().zip(&self.basis_points) {
            for (label, point) in points {
                push_move(&mut reduced, *label, point, self.exact)?;
            }
            reduced.end_state(self.goal.system.look(state));
        }
        let own_states = self.basis.partition_point(|state| state.index() < self.goal.own_states);
        self.goal.on(reduced, own_states, |side| times(&self.exact, side, &self.rows))
    }
}
