//! Reduction by a stable matrix E: every state outside the basis behaves as a linear combination
//! of basis states. The reduced system has the basis states, with each move times E.

use super::Goal;
use super::stability::{self, Member, Point};
use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::{Result, Rule};
use crate::vector::{ONE, Vector, ascending, combine, times};
use distbisim_certs::{Index, Row};
use distbisim_models::{Branch, Rational, StateId, System};
use std::borrow::Cow;

struct Matrix<'a> {
    system: &'a System,
    exact: Exact<'a>,
    /// The basis states, ascending. A state's position here is its column.
    basis: Vec<StateId>,
    /// For each state of the basis, its column.
    columns: Vec<Option<Index>>,
    /// The rows of E, for all states.
    rows: Vec<Vector>,
}

pub(super) fn reduce(goal: &Goal<'_>, rows: &[Row], exact: Exact<'_>) -> Result<Goal<'static>> {
    let system = &*goal.system;
    let matrix = Matrix::new(system, rows, goal.own_states, exact)?;
    let basis_points =
        matrix.basis.iter().map(|&state| matrix.points(state)).collect::<Result<Vec<_>>>()?;
    for row in rows {
        let verified = exact.0.scope(|| matrix.verify(row, &basis_points));
        verified.map_err(|failure| failure.within("the row of state", row.state))?;
    }
    let mut reduced = system.without_states();
    for (&state, points) in matrix.basis.iter().zip(&basis_points) {
        for (label, point) in points {
            let known = reduced.numbers.values().len();
            let branch = |(column, value): &(Index, _)| Branch {
                target: StateId(*column),
                weight: reduced.numbers.id(value),
            };
            let branches: Vec<Branch> = point.iter().map(branch).collect();
            reduced.push_move(*label, branches);
            // The table keeps two copies of each new number.
            let new = &reduced.numbers.values()[known..];
            exact.0.hold(2 * new.iter().map(Exact::bytes).sum::<usize>())?;
        }
        reduced.end_state(system.look(state));
    }
    let lift = |distribution: &Vector| times(&exact, distribution, &matrix.rows);
    let pair =
        goal.pair.as_ref().map(|[left, right]| Ok([lift(left)?, lift(right)?])).transpose()?;
    let own_states = matrix.basis.partition_point(|state| state.index() < goal.own_states);
    Ok(Goal { system: Cow::Owned(reduced), pair, own_states })
}

impl<'a> Matrix<'a> {
    /// Rule MatrixBasis: a row uses basis states only, and an own state's row only own ones.
    fn new(system: &'a System, given: &[Row], own_states: usize, exact: Exact<'a>) -> Result<Self> {
        ascending(given.iter().map(|row| row.state), system.state_count())?;
        exact.0.spend(system.state_count(), 256)?;
        exact.0.hold(system.state_count() * 128)?;
        let has_row =
            |state: &StateId| given.binary_search_by_key(&state.0, |row| row.state).is_ok();
        let basis: Vec<StateId> = system.states().filter(|state| !has_row(state)).collect();
        let (mut columns, mut rows) =
            (vec![None; system.state_count()], vec![Vec::new(); system.state_count()]);
        for (column, state) in (0..).zip(&basis) {
            columns[state.index()] = Some(column);
            rows[state.index()] = vec![(column, ONE.clone())];
        }
        for row in given {
            let is_own = |state: Index| (state as usize) < own_states;
            for (state, value) in exact.vector(&row.coefficients, system.state_count())? {
                let column =
                    columns[state as usize].filter(|_| is_own(state) || !is_own(row.state));
                let misuse = || {
                    Rule::MatrixBasis.reject(format_args!(
                        "the row of state {} may not use state {state}",
                        row.state
                    ))
                };
                rows[row.state as usize].push((column.ok_or_else(misuse)?, value));
            }
            rows[row.state as usize].shrink_to_fit();
        }
        Ok(Self { system, exact, basis, columns, rows })
    }

    /// A state's moves times E, sorted and without repeats.
    fn points(&self, state: StateId) -> Result<Vec<Point>> {
        let mut points = Vec::with_capacity(self.system.moves(state).len());
        for step in self.system.moves(state) {
            let parts = step
                .branches
                .iter()
                .map(|b| (&self.system.numbers[b.weight], &self.rows[b.target.index()]));
            points.push((step.label, combine(&self.exact, parts)?));
        }
        self.exact.sort(&mut points, |(label, point)| (*label, point))?;
        points.dedup();
        Ok(points)
    }

    /// The relation ρ = s − Σ α_b b is invisible now (rule MatrixObserved) and after any test.
    fn verify(&self, row: &Row, basis_points: &[Vec<Point>]) -> Result<()> {
        let subtracted =
            |(column, value): &(Index, Rational)| (self.basis[*column as usize].0, -value);
        let mut relation: Vector = self.rows[row.state as usize].iter().map(subtracted).collect();
        relation.push((row.state, ONE.clone()));
        relation.sort_by_key(|(state, _)| *state);
        let unobservable = self.exact.is_unobservable(self.system, &relation)?;
        Rule::MatrixObserved
            .require(unobservable, "an observed vector tells the two sides apart")?;
        let own_points = self.points(StateId(row.state))?;
        let members = relation.iter().map(|(state, weight)| {
            let points = self.columns[*state as usize]
                .map_or(&own_points, |column| &basis_points[column as usize]);
            self.exact.0.spend(points.len(), 16)?;
            Ok(Member {
                weight,
                points: points.iter().map(|(label, point)| (*label, point)).collect(),
            })
        });
        let members = members.collect::<Result<Vec<_>>>()?;
        stability::verify(&members, &row.witnesses, self.system.allows_label_sets(), self.exact)
    }
}
