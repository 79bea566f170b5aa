//! Reduction by a stable matrix E: every state outside the basis behaves as a linear combination
//! of basis states. The reduced system has the basis states, with each move times E.

use super::{goal::Goal, lifted::Lifted, lifted::unit, points::Member, points::Point, stability};
use crate::arithmetic::Arithmetic;
use crate::failure::{Result, Rule};
use crate::statement::{Branch, Move, NumberId, Rational, StateId, System};
use crate::vector::{ONE, Vector, ascending, combine};
use distbisim_certs::{Index, Row, Term};

/// E: where the row of each state starts, and the entries of all rows, over columns.
type Rows = (Vec<usize>, Vec<Branch>);

pub(super) struct Matrix<'g, 'a> {
    goal: &'g Goal<'a>,
    /// The basis states, ascending. A state's position here is its column.
    basis: Vec<StateId>,
    rows: Rows,
    /// A state for each column. Its table also has the numbers of E.
    pub(super) reduced: System,
    lifted: Lifted,
    /// The points of the basis states that [`Self::load`] has met.
    pub(super) loaded: foldhash::HashMap<Index, Vec<Point>>,
}

pub(super) fn reduce<'a>(goal: &Goal<'a>, rows: &[Row]) -> Result<Goal<'a>> {
    let mut matrix = Matrix::new(goal, rows.iter().map(|row| (row.state, &row.coefficients)))?;
    for row in rows {
        matrix
            .verify(row)
            .map_err(|failure| failure.within("the row of state", row.state))?;
    }
    matrix.finish()
}

fn row_of((starts, entries): &Rows, state: StateId) -> &[Branch] {
    &entries[starts[state.index()]..starts[state.index().saturating_add(1)]]
}

impl<'g, 'a> Matrix<'g, 'a> {
    /// Rule MatrixBasis: a row uses basis states only, and an own state's row only own ones.
    pub(super) fn new<'c>(
        goal: &'g Goal<'a>,
        given: impl Iterator<Item = (Index, &'c Vec<Term>)> + Clone,
    ) -> Result<Self> {
        let (Goal { system, exact, .. }, listed) = (goal, given.clone().map(|(state, _)| state));
        let (count, mut reduced) = (system.state_count(), system.without_states());
        ascending(listed.clone(), count)?;
        exact.0.spend(count, 64)?;
        exact.0.hold(count, 48)?;
        let (mut listed, mut columns) = (listed.peekable(), vec![None; count]);
        let basis = Vec::from_iter(
            system
                .states()
                .filter(|s| listed.next_if_eq(&s.0).is_none()),
        );
        (0..)
            .zip(&basis)
            .for_each(|(column, at)| columns[at.index()] = Some(StateId(column)));
        let is_own = |state: Index| (state as usize) < goal.own_states;
        let (mut starts, mut entries, mut given) = (vec![0], Vec::new(), given.peekable());
        let mut read = foldhash::HashMap::default();
        for state @ StateId(own) in system.states() {
            let terms = given
                .next_if(|row| row.0 == own)
                .map_or(&[][..], |row| row.1);
            ascending(terms.iter().map(|term| term.index), count)?;
            for Term { index: used, value } in terms {
                let weight = match read.get(value) {
                    Some(&weight) => weight,
                    None => *read
                        .entry(value)
                        .or_insert(reduced.numbers.id(&exact.number(value)?)),
                };
                let column = columns[*used as usize].filter(|_| is_own(*used) || !is_own(own));
                let misuse = || format!("the row of state {own} may not use state {used}");
                let target = column.ok_or_else(|| Rule::MatrixBasis.reject(misuse()))?;
                entries.push(Branch { target, weight });
            }
            entries.extend(columns[state.index()].map(unit));
            starts.push(entries.len());
        }
        let (mut lifted, rows) = (Lifted::default(), (starts, entries));
        let row = |state| Ok(row_of(&rows, state));
        for &state in &basis {
            lifted.fill(system.moves(state), row, (&mut reduced.numbers, *exact))?;
            lifted
                .moves()
                .try_for_each(|step| exact.0.hold(step.branches.len(), 16))?;
            lifted.push_to(&mut reduced);
            reduced.end_state(system.look(state));
        }
        Ok(Self {
            goal,
            basis,
            rows,
            reduced,
            lifted,
            loaded: Default::default(),
        })
    }

    /// A state's row of E.
    pub(super) fn row(&self, state: Index) -> Result<Vector> {
        self.goal
            .exact
            .row(&self.reduced, row_of(&self.rows, StateId(state)))
    }

    /// A vector over states times E.
    fn times(&self, vector: &Vector) -> Result<Vector> {
        let exact = &self.goal.exact;
        let rows: Vec<_> = exact
            .0
            .scope(|| vector.iter().map(|at| self.row(at.0)).collect())?;
        combine(exact, vector.iter().map(|(_, weight)| weight).zip(&rows))
    }

    /// A state's moves times E, sorted and without repeats.
    pub(super) fn points(&self, state: StateId) -> Result<Vec<Point>> {
        let (Goal { system, exact, .. }, mut points) = (self.goal, Vec::new());
        let column = self
            .basis
            .binary_search(&state)
            .map(|at| StateId(at as Index));
        for step in column.map_or_else(|_| system.moves(state), |at| self.reduced.moves(at)) {
            let point = exact.row(&self.reduced, step.branches)?;
            points.push((
                step.label,
                if column.is_ok() {
                    point
                } else {
                    self.times(&point)?
                },
            ));
        }
        exact.sort(&mut points, |(label, point)| (*label, point))?;
        points.dedup();
        Ok(points)
    }

    /// Keeps the points of the basis states in a state's row. No scope may be open: they stay held.
    pub(super) fn load(&mut self, state: StateId) -> Result<()> {
        for used in row_of(&self.rows, state)
            .iter()
            .map(|at| self.basis[at.target.index()])
        {
            if !self.loaded.contains_key(&used.0) {
                self.loaded.insert(used.0, self.points(used)?);
            }
        }
        Ok(())
    }

    /// The relation ρ = s − Σ α_b b of a state. Rule MatrixObserved: it is invisible now.
    pub(super) fn relation(&self, state: Index) -> Result<Vector> {
        let subtracted = |(at, value): (Index, Rational)| (self.basis[at as usize].0, -value);
        let mut relation: Vector = self.row(state)?.into_iter().map(subtracted).collect();
        relation.insert(
            relation.partition_point(|at| at.0 < state),
            (state, ONE.clone()),
        );
        let unseen = self
            .goal
            .exact
            .is_unobservable(&self.goal.system, &relation)?;
        Rule::MatrixObserved.require(unseen, "an observed vector tells the two sides apart")?;
        Ok(relation)
    }

    /// Whether a state's row has the sum 1, on columns that look like it. Then MatrixObserved holds.
    pub(super) fn is_plain(&self, state: StateId) -> Result<bool> {
        let (Goal { system, exact, .. }, row) = (self.goal, row_of(&self.rows, state));
        let weights = row
            .iter()
            .map(|at| (&self.reduced.numbers[at.weight], &ONE));
        let alike = row
            .iter()
            .all(|at| self.reduced.look(at.target) == system.look(state));
        Ok(alike && exact.dot(weights)? == ONE)
    }

    /// Whether a move times E is what a state's row makes of its columns' moves at a position; or,
    /// without a position, the row itself.
    pub(super) fn mixes(&mut self, of: StateId, at: Option<usize>, to: Move<'_>) -> Result<bool> {
        let Self {
            goal: Goal { exact, .. },
            rows,
            reduced,
            lifted,
            ..
        } = self;
        for branch in to.branches {
            let negated = exact.intern(&-&reduced.numbers[branch.weight], &mut reduced.numbers)?;
            lifted.add(negated, row_of(rows, branch.target), *exact)?;
        }
        for &Branch { target, weight } in row_of(rows, of) {
            let theirs = at.and_then(|at| reduced.moves(target).nth(at));
            lifted.add(
                weight,
                theirs.map_or(&[unit(target)], |step| step.branches),
                *exact,
            )?;
        }
        Ok(lifted.settle(&mut reduced.numbers, *exact)? == 0)
    }

    /// Whether Cancel plainly holds under every test. Either the row is one column with the same
    /// points. Or its states have the same labels and no choice, and it mixes the points of each.
    fn plainly_cancels(&mut self, state: StateId) -> Result<bool> {
        let Self {
            goal: Goal { system, exact, .. },
            rows,
            reduced,
            lifted,
            ..
        } = self;
        let (moves, row) = (system.moves(state), row_of(rows, state));
        if let [
            Branch {
                target,
                weight: NumberId::ONE,
            },
        ] = *row
        {
            lifted.fill(
                moves,
                |at| Ok(row_of(rows, at)),
                (&mut reduced.numbers, *exact),
            )?;
            return Ok(lifted.moves().eq(reduced.moves(target)));
        }
        let labels = moves.clone().map(|step| step.label);
        let alike = |at: &Branch| {
            reduced
                .moves(at.target)
                .map(|to| to.label)
                .eq(labels.clone())
        };
        let forced = labels
            .clone()
            .is_sorted_by(|a, b| a < b && !system.allows_label_sets());
        exact.0.spend(
            row.len(),
            if forced {
                moves.len().saturating_pow(2)
            } else {
                0
            },
        )?;
        let (plain, mut moves) = (forced && row.iter().all(alike), moves.enumerate());
        moves.try_fold(plain, |all, (at, step)| {
            Ok(all && self.mixes(state, Some(at), step)?)
        })
    }

    /// The relation of a row is invisible now and after any test.
    fn verify(&mut self, row: &Row) -> Result<()> {
        let (goal, state) = (self.goal, StateId(row.state));
        if row.witnesses.is_empty() && self.is_plain(state)? && self.plainly_cancels(state)? {
            return Ok(());
        }
        self.load(state)?;
        goal.exact.0.scope(|| {
            let (relation, own) = (self.relation(row.state)?, self.points(state)?);
            let mut members = Vec::new();
            for (at, weight) in &relation {
                let of = self.loaded.get(at).unwrap_or(&own);
                goal.exact.0.spend(of.len(), 16)?;
                members.push(Member {
                    weight,
                    points: of.iter().map(|p| (p.0, &p.1)).collect(),
                });
            }
            stability::verify(goal, &members, &row.witnesses)
        })
    }

    /// The reduced goal.
    pub(super) fn finish(self) -> Result<Goal<'a>> {
        let own_states = self
            .basis
            .partition_point(|state| state.index() < self.goal.own_states);
        let lifted = self
            .goal
            .on(System::default(), own_states, &|side| self.times(side))?;
        Ok(Goal {
            system: std::borrow::Cow::Owned(self.reduced),
            ..lifted
        })
    }
}
