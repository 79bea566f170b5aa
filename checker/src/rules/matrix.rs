//! Reduction by a stable matrix E: every state outside the basis behaves as a linear combination
//! of basis states. The reduced system has the basis states, with each move times E.

use super::points::{Member, Point};
use super::{goal::Goal, stability};
use crate::arithmetic::Arithmetic;
use crate::failure::{Result, Rule};
use crate::vector::{ONE, Vector, ascending, combine, times};
use distbisim_certs::{Index, Row, Term};
use distbisim_models::{Move, Rational, StateId};

pub(super) struct Matrix<'g, 'a> {
    goal: &'g Goal<'a>,
    /// The basis states, ascending. A state's position here is its column.
    basis: Vec<StateId>,
    /// For each state of the basis, its column.
    columns: Vec<Option<Index>>,
    /// The rows of E, for all states.
    pub(super) rows: Vec<Vector>,
    /// The points of the basis states, by column.
    pub(super) basis_points: Vec<Vec<Point>>,
}

pub(super) fn reduce<'a>(goal: &Goal<'a>, rows: &[Row]) -> Result<Goal<'a>> {
    let matrix = Matrix::new(goal, rows.iter().map(|row| (row.state, &row.coefficients)))?;
    for row in rows {
        let verified = goal.exact.0.scope(|| matrix.verify(row));
        verified.map_err(|failure| failure.within("the row of state", row.state))?;
    }
    matrix.finish()
}

impl<'g, 'a> Matrix<'g, 'a> {
    /// Rule MatrixBasis: a row uses basis states only, and an own state's row only own ones.
    pub(super) fn new<'c>(
        goal: &'g Goal<'a>,
        given: impl Iterator<Item = (Index, &'c Vec<Term>)> + Clone,
    ) -> Result<Self> {
        let (count, listed) = (goal.system.state_count(), given.clone().map(|(state, _)| state));
        ascending(listed.clone(), count)?;
        goal.exact.0.spend(count, 256)?;
        goal.exact.0.hold(count, 128)?;
        let (mut basis, mut listed) = (Vec::new(), listed.peekable());
        let (mut columns, mut rows) = (vec![None; count], vec![Vec::new(); count]);
        for state in goal.system.states().filter(|state| listed.next_if_eq(&state.0).is_none()) {
            columns[state.index()] = Some(basis.len() as Index);
            rows[state.index()] = vec![(basis.len() as Index, ONE.clone())];
            basis.push(state);
        }
        let is_own = |state: Index| (state as usize) < goal.own_states;
        for (state, coefficients) in given {
            rows[state as usize] = goal.exact.vector(coefficients, count)?;
            for (used, _) in &mut rows[state as usize] {
                let column = columns[*used as usize].filter(|_| is_own(*used) || !is_own(state));
                let misuse = || format!("the row of state {state} may not use state {used}");
                *used = column.ok_or_else(|| Rule::MatrixBasis.reject(misuse()))?;
            }
        }
        let matrix = Self { goal, basis, columns, rows, basis_points: Vec::new() };
        let points = matrix.basis.iter().map(|&state| matrix.points(state));
        Ok(Self { basis_points: points.collect::<Result<_>>()?, ..matrix })
    }

    /// The row of the basis state in a column.
    pub(super) fn unit(&self, column: Index) -> &Vector {
        &self.rows[self.basis[column as usize].index()]
    }

    /// The weights of a move, each with the row of its target.
    pub(super) fn parts(&self, step: Move<'g>) -> impl Iterator<Item = (&Rational, &Vector)> {
        let numbers = &self.goal.system.numbers;
        step.branches.iter().map(|b| (&numbers[b.weight], &self.rows[b.target.index()]))
    }

    /// A state's moves times E, sorted and without repeats.
    pub(super) fn points(&self, state: StateId) -> Result<Vec<Point>> {
        let Goal { system, exact, .. } = self.goal;
        let mut points = Vec::with_capacity(system.moves(state).len());
        for step in system.moves(state) {
            points.push((step.label, combine(exact, self.parts(step))?));
        }
        exact.sort(&mut points, |(label, point)| (*label, point))?;
        points.dedup();
        Ok(points)
    }

    /// The relation ρ = s − Σ α_b b of a state. Rule MatrixObserved: it is invisible now.
    pub(super) fn relation(&self, state: Index) -> Result<Vector> {
        let subtracted = |(at, value): &(Index, Rational)| (self.basis[*at as usize].0, -value);
        let mut relation: Vector = self.rows[state as usize].iter().map(subtracted).collect();
        relation.insert(relation.partition_point(|at| at.0 < state), (state, ONE.clone()));
        let unseen = self.goal.exact.is_unobservable(&self.goal.system, &relation)?;
        Rule::MatrixObserved.require(unseen, "an observed vector tells the two sides apart")?;
        Ok(relation)
    }

    /// The relation of a row is invisible now and after any test.
    fn verify(&self, row: &Row) -> Result<()> {
        let (Goal { system, exact, .. }, state) = (self.goal, StateId(row.state));
        let own = self.points(state)?;
        // Most rows say that two states are the same, and then all cancels.
        if let ([(column, weight)], []) = (&self.rows[state.index()][..], &row.witnesses[..])
            && (weight, &own) == (&ONE, &self.basis_points[*column as usize])
            && system.look(state) == system.look(self.basis[*column as usize])
        {
            return Ok(());
        }
        if row.witnesses.is_empty() && self.is_plain_mixture(state, &own)? {
            return Ok(());
        }
        let (relation, mut members) = (self.relation(row.state)?, Vec::new());
        for (at, weight) in &relation {
            let points =
                self.columns[*at as usize].map_or(&own, |c| &self.basis_points[c as usize]);
            exact.0.spend(points.len(), 16)?;
            members.push(Member { weight, points: points.iter().map(|p| (p.0, &p.1)).collect() });
        }
        stability::verify(&members, &row.witnesses, system.allows_label_sets(), *exact)
    }

    /// Whether the members of a row look alike and have one point each, with one label, and the
    /// row mixes both the look and the point. Then MatrixObserved and Cancel hold.
    fn is_plain_mixture(&self, state: StateId, own: &[Point]) -> Result<bool> {
        let (Goal { system, exact, .. }, row) = (self.goal, &self.rows[state.index()]);
        let [(label, point)] = own else { return Ok(false) };
        let points = |column: &Index| &self.basis_points[*column as usize];
        let alike = |(column, _): &(Index, Rational)| {
            system.look(self.basis[*column as usize]) == system.look(state)
                && matches!(&points(column)[..], [(only, _)] if only == label)
        };
        Ok(row.iter().all(alike)
            && exact.dot(row.iter().map(|(_, weight)| (weight, &ONE)))? == ONE
            && combine(exact, row.iter().map(|(at, weight)| (weight, &points(at)[0].1)))? == *point)
    }

    /// The reduced goal.
    pub(super) fn finish(&self) -> Result<Goal<'a>> {
        let (goal, mut reduced) = (self.goal, self.goal.system.without_states());
        for (&state, points) in self.basis.iter().zip(&self.basis_points) {
            points.iter().try_for_each(|at| goal.push_move(&mut reduced, at.0, &at.1))?;
            reduced.end_state(goal.system.look(state));
        }
        let own_states = self.basis.partition_point(|state| state.index() < goal.own_states);
        goal.on(reduced, own_states, &|side| times(&goal.exact, side, &self.rows))
    }
}
