//! A matrix E as a certificate gives it, for Matrix and Skip: its rows, the points and the relation
//! of each state, and the system that it reduces the goal to.

use crate::failure::{Result, Rule};
use crate::rules::form::ascending;
use crate::rules::goal::Goal;
use crate::rules::points::Point;
use crate::shortcuts::coefficients::Coefficients;
use crate::shortcuts::lifted::{Lifted, unit};
use crate::statement::{Branch, Numbers, StateId, System};
use crate::vector::{ONE, Vector, combine, values};
use distbisim_certs::{Index, Term};

/// E: for each state a row over the columns.
pub(crate) struct MatrixRows {
    /// Where the row of each state starts in `entries`, and last where the rows end.
    starts: Vec<usize>,
    entries: Vec<Branch>,
}

impl MatrixRows {
    #[inline]
    pub(crate) fn of(&self, state: StateId) -> &[Branch] {
        let start = self.starts[state.index()];
        let end = self.starts[state.index().saturating_add(1)];
        &self.entries[start..end]
    }

    /// The listed rows, whose states ascend, and a unit row for each state that has a column.
    fn read<'c>(
        goal: &Goal<'_>,
        listed: impl Iterator<Item = (Index, &'c [Term])>,
        columns: &[Option<StateId>],
        numbers: &mut Numbers,
    ) -> Result<Self> {
        let mut listed = listed.peekable();
        let mut coefficients = Coefficients::default();
        let mut starts = vec![0];
        let mut entries = Vec::new();
        for state in goal.system.states() {
            if let Some(column) = columns[state.index()] {
                entries.push(unit(column));
            }
            if let Some((_, terms)) = listed.next_if(|(listed, _)| *listed == state.0) {
                ascending(terms.iter().map(|term| term.index), columns.len())?;
                for term in terms {
                    entries.push(Branch {
                        weight: coefficients.id(&term.value, numbers, goal.exact)?,
                        target: basis_column(goal, columns, state, StateId(term.index))?,
                    });
                }
            }
            starts.push(entries.len());
        }
        Ok(Self { starts, entries })
    }
}

/// Rule MatrixBasis: a row uses basis states only, and an own state's row only own ones. Returns
/// the column of the state that is used.
fn basis_column(
    goal: &Goal<'_>,
    columns: &[Option<StateId>],
    state: StateId,
    used: StateId,
) -> Result<StateId> {
    let Some(column) = columns[used.index()] else {
        let reason = format!("the row of state {} may not use state {}", state.0, used.0);
        return Err(Rule::MatrixBasis.reject(reason));
    };
    Rule::MatrixBasis.require(
        goal.is_own(used) || !goal.is_own(state),
        format_args!(
            "the row of state {} may not use the helper {}",
            state.0, used.0
        ),
    )?;
    Ok(column)
}

/// A matrix whose rows are still to be verified, and the system that it reduces the goal to.
pub(crate) struct Matrix<'g, 'a> {
    pub(crate) goal: &'g Goal<'a>,
    /// The basis states, ascending. A state's position here is its column.
    pub(crate) basis: Vec<StateId>,
    pub(crate) rows: MatrixRows,
    /// A state for each column. Its table of numbers also serves `rows`.
    pub(crate) reduced: System,
}

impl<'g, 'a> Matrix<'g, 'a> {
    /// `listed` has the states outside the basis, each with its coefficients.
    pub(crate) fn new<'c>(
        goal: &'g Goal<'a>,
        listed: impl Iterator<Item = (Index, &'c [Term])> + Clone,
        lifted: &mut Lifted,
    ) -> Result<Self> {
        let system = &*goal.system;
        let exact = goal.exact;
        let outside = listed.clone().map(|(state, _)| state);
        ascending(outside.clone(), system.state_count())?;
        exact.budget.spend(system.state_count(), 64)?;
        exact.budget.hold(system.state_count(), 48)?;

        let mut outside = outside.peekable();
        let mut basis = Vec::new();
        let mut columns = vec![None; system.state_count()];
        for state in system.states() {
            if outside.next_if_eq(&state.0).is_none() {
                columns[state.index()] = Some(StateId(basis.len() as Index));
                basis.push(state);
            }
        }

        let mut reduced = system.without_states();
        let rows = MatrixRows::read(goal, listed, &columns, &mut reduced.numbers)?;
        for &state in &basis {
            let row_of = |target| Ok(rows.of(target));
            lifted.fill(system.moves(state), row_of, &mut reduced.numbers, exact)?;
            for point in lifted.moves() {
                exact.budget.hold(point.branches.len(), 16)?;
            }
            lifted.push_to(&mut reduced);
            reduced.end_state(system.look(state));
        }
        Ok(Self {
            goal,
            basis,
            rows,
            reduced,
        })
    }

    /// E(state), a vector over the columns.
    pub(crate) fn row(&self, state: StateId) -> Result<Vector> {
        self.goal.exact.row(&self.reduced, self.rows.of(state))
    }

    /// Whether the entries of E(state) sum to 1.
    pub(crate) fn row_sums_to_one(&self, state: StateId) -> Result<bool> {
        let row = self.rows.of(state).iter();
        let entries = row.map(|entry| &self.reduced.numbers[entry.weight]);
        self.goal.exact.sum_to_one(entries)
    }

    /// A vector over states times E.
    pub(crate) fn times(&self, vector: &Vector) -> Result<Vector> {
        let exact = &self.goal.exact;
        let rows = vector.iter().map(|(state, _)| self.row(StateId(*state)));
        let rows: Vec<Vector> = exact.budget.scope(|| rows.collect())?;
        combine(exact, values(vector).zip(&rows))
    }

    /// The points of a state: its moves times E, in their order and without repeats.
    pub(crate) fn points(&self, state: StateId) -> Result<Vec<Point>> {
        let exact = self.goal.exact;
        let mut points = Vec::new();
        for step in self.goal.system.moves(state) {
            let row = exact.row(&self.goal.system, step.branches)?;
            points.push(Point {
                label: step.label,
                vector: self.times(&row)?,
            });
        }
        Point::tidy(&mut points, exact)?;
        Ok(points)
    }

    /// The relation ρ = s − Σ E(s)(b) · b of a state outside the basis, a vector over states.
    pub(crate) fn relation(&self, state: StateId) -> Result<Vector> {
        let mut relation = Vector::new();
        for (column, coefficient) in self.row(state)? {
            relation.push((self.basis[column as usize].0, -coefficient));
        }
        let position = relation.partition_point(|(member, _)| *member < state.0);
        relation.insert(position, (state.0, ONE.clone()));
        Ok(relation)
    }

    /// Rule MatrixObserved: ρ · o = 0 for every observed vector o.
    pub(crate) fn require_unobservable(&self, relation: &Vector) -> Result<()> {
        Rule::MatrixObserved.require(
            self.goal
                .exact
                .is_unobservable(&self.goal.system, relation)?,
            "an observed vector tells the two sides apart",
        )
    }

    /// The reduced goal.
    pub(crate) fn finish(self) -> Result<Goal<'a>> {
        let own_states = self.basis.partition_point(|&state| self.goal.is_own(state));
        let pair = self.goal.carry_pair(|side| self.times(side))?;
        Ok(self.goal.reduced(self.reduced, pair, own_states))
    }
}
