//! A growing space of vectors over states, in sparse reduced echelon form. Each row is 1 at its
//! pivot and 0 at all other pivots, so the entries at a state outside the pivots are its
//! linear-dependence coefficients.

use crate::algebra::{Field, State, Vector, scramble, sparse};
use crate::search::draft::{Formula, Node, NodeId};

/// A position in `Space::rows`.
pub(crate) type RowId = u32;
const NO_ROW: RowId = RowId::MAX;

/// Records how each vector was made, if a formula will be needed.
pub(crate) struct Trace<N>(pub(crate) Option<Formula<N>>);

impl<N: Clone> Trace<N> {
    pub(crate) fn record(&mut self, node: impl FnOnce() -> Node<N>) -> NodeId {
        self.0.as_mut().map_or(0, |formula| formula.push(node()))
    }
}

pub(crate) struct Row<N> {
    pub(crate) pivot: State,
    /// The entries besides the pivot's. Some may be 0, so that removing one need not move the rest.
    tail: Vec<(State, N)>,
    /// How many entries of `tail` are not 0, and their cost.
    length: usize,
    cost: u64,
    /// The row is `node` plus the terms `pending`.
    node: NodeId,
    pending: Vec<(NodeId, N)>,
    /// The node that the row was when it came in: 0 at all earlier pivots.
    pub(crate) first_node: NodeId,
}

impl<N> Row<N> {
    pub(crate) fn cost(&self) -> u64 {
        self.cost + 1
    }
}

/// A vector that is 0 at every pivot, and the terms that it is the sum of.
pub(crate) struct Remainder<N> {
    pub(crate) vector: Vector<N>,
    terms: Vec<(NodeId, N)>,
}

pub(crate) struct Space<F: Field> {
    field: F,
    pub(crate) rows: Vec<Row<F::N>>,
    pub(crate) trace: Trace<F::N>,
    /// Operations done so far, weighted by cost.
    pub(crate) work: u64,
    row_at: Vec<RowId>,
    /// Whether a state's unit vector is a row.
    isolated: Vec<bool>,
    /// For each state, the rows that have or had an entry there; some twice.
    users: Vec<Vec<RowId>>,
    sums: Vec<F::N>,
    summed: Vec<bool>,
}

impl<F: Field> Space<F> {
    pub(crate) fn new(field: F, states: usize, traced: bool) -> Self {
        Self {
            field,
            rows: Vec::new(),
            trace: Trace(traced.then(Formula::default)),
            work: 0,
            row_at: vec![NO_ROW; states],
            isolated: vec![false; states],
            users: vec![Vec::new(); states],
            sums: vec![F::N::default(); states],
            summed: vec![false; states],
        }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.rows.len() == self.row_at.len()
    }

    #[inline]
    pub(crate) fn is_isolated(&self, state: State) -> bool {
        self.isolated[state as usize]
    }

    pub(crate) fn row_at(&self, state: State) -> Option<RowId> {
        Some(self.row_at[state as usize]).filter(|&row| row != NO_ROW)
    }

    /// Rows that may have an entry at a state.
    pub(crate) fn rows_near(&self, state: State) -> impl Iterator<Item = RowId> {
        self.row_at(state).into_iter().chain(self.users[state as usize].iter().copied())
    }

    pub(crate) fn vector(&self, row: RowId) -> Vector<F::N> {
        let row = &self.rows[row as usize];
        let mut vector = Vec::with_capacity(row.length + 1);
        vector.extend(row.tail.iter().filter(|(_, value)| !F::is_zero(value)).cloned());
        vector.insert(
            vector.partition_point(|(state, _)| *state < row.pivot),
            (row.pivot, self.field.one()),
        );
        vector
    }

    /// The node whose value is the row as it is now.
    pub(crate) fn node(&mut self, row: RowId) -> NodeId {
        let row = &mut self.rows[row as usize];
        if !row.pending.is_empty() {
            row.pending.push((row.node, self.field.one()));
            row.node = self.trace.record(|| Node::Sum(std::mem::take(&mut row.pending)));
        }
        row.node
    }

    /// A state as a combination of pivots: its row of the bisimulation matrix.
    pub(crate) fn coefficients(&self, state: State) -> Vector<F::N> {
        if self.row_at(state).is_some() {
            return vec![(state, self.field.one())];
        }
        let entry = |&row: &RowId| {
            let row = &self.rows[row as usize];
            sparse::entry(&row.tail, state)
                .filter(|value| !F::is_zero(value))
                .map(|value| (row.pivot, value.clone()))
        };
        let mut coefficients: Vector<F::N> =
            self.users[state as usize].iter().filter_map(entry).collect();
        coefficients.sort_unstable_by_key(|(pivot, _)| *pivot);
        coefficients.dedup_by_key(|(pivot, _)| *pivot);
        coefficients
    }

    /// The coefficients of every state that is no pivot, by ascending state.
    pub(crate) fn into_relations(mut self) -> Vec<(State, Vector<F::N>)> {
        let mut columns: Vec<Vector<F::N>> =
            self.users.iter().map(|users| Vec::with_capacity(users.len().min(2))).collect();
        self.rows.sort_unstable_by_key(|row| row.pivot);
        for row in self.rows {
            for (state, value) in row.tail.into_iter().filter(|(_, value)| !F::is_zero(value)) {
                columns[state as usize].push((row.pivot, value));
            }
        }
        (0..).zip(columns).filter(|(state, _)| self.row_at[*state as usize] == NO_ROW).collect()
    }

    /// What is left of the value of `node` when the rows are taken out; `None` if nothing is.
    pub(crate) fn reduce(
        &mut self,
        vector: &[(State, F::N)],
        node: NodeId,
    ) -> Option<Remainder<F::N>> {
        let (field, one) = (self.field, self.field.one());
        let mut touched: Vec<State> = Vec::new();
        let mut add = |state: State, a: &F::N, b: &F::N| {
            if !std::mem::replace(&mut self.summed[state as usize], true) {
                touched.push(state);
            }
            field.add_product(&mut self.sums[state as usize], a, b);
        };
        for (state, value) in vector {
            self.work += 1;
            match self.rows.get(self.row_at[*state as usize] as usize) {
                None => add(*state, &one, value),
                Some(row) if row.length > 0 => {
                    let factor = field.negate(value);
                    self.work += row.cost + row.length as u64 * (F::cost(value) - 1);
                    row.tail.iter().for_each(|(state, value)| add(*state, &factor, value));
                }
                Some(_) => {}
            }
        }
        touched.retain(|&state| {
            self.summed[state as usize] = false;
            !F::is_zero(&self.sums[state as usize])
        });
        if touched.is_empty() {
            return None;
        }
        touched.sort();
        let rest = touched
            .into_iter()
            .map(|state| (state, std::mem::take(&mut self.sums[state as usize])))
            .collect();
        let mut terms = Vec::new();
        if self.trace.0.is_some() {
            terms.push((node, one));
            for (state, value) in vector {
                terms.extend(self.row_at(*state).map(|row| (self.node(row), field.negate(value))));
            }
        }
        Some(Remainder { vector: rest, terms })
    }

    /// The entry that makes the best pivot among those `allowed`: the one that changes the fewest
    /// rows, then the smallest number. Scrambling the ties keeps pivots out of the order in which
    /// states get isolated, since isolating a pivot rewrites its whole row.
    pub(crate) fn best_pivot(
        &self,
        rest: &Remainder<F::N>,
        allowed: impl Fn(State) -> bool,
    ) -> Option<usize> {
        let key = |(_, (state, value)): &(usize, &(State, F::N))| {
            (self.users[*state as usize].len(), F::cost(value), scramble(u64::from(*state)))
        };
        rest.vector
            .iter()
            .enumerate()
            .filter(|(_, (state, _))| allowed(*state))
            .min_by_key(key)
            .map(|(at, _)| at)
    }

    /// Adds a remainder with the pivot at position `at`. Returns the older rows that changed.
    pub(crate) fn insert(&mut self, rest: Remainder<F::N>, at: usize) -> Vec<RowId> {
        let (field, id) = (self.field, self.rows.len() as RowId);
        let Remainder { vector: mut tail, terms } = rest;
        let (pivot, lead) = tail.remove(at);
        let inverse = field.invert(&lead);
        tail.iter_mut().for_each(|(_, value)| *value = field.multiply(&inverse, value));
        let node = self.trace.record(|| Node::Sum(sparse::scaled(field, &inverse, &terms)));
        let cost = sparse::cost::<F>(&tail);
        let new = Row {
            pivot,
            length: tail.len(),
            tail,
            cost,
            node,
            pending: Vec::new(),
            first_node: node,
        };
        self.work += new.cost();
        let mut changed = std::mem::take(&mut self.users[pivot as usize]);
        changed.retain(|&row| self.eliminate(row, &new));
        new.tail.iter().for_each(|(state, _)| self.users[*state as usize].push(id));
        self.row_at[pivot as usize] = id;
        self.isolated[pivot as usize] = new.length == 0;
        self.rows.push(new);
        changed
    }

    /// Clears an older row's entry at the new row's pivot. Returns whether it had one.
    fn eliminate(&mut self, id: RowId, new: &Row<F::N>) -> bool {
        let (field, row) = (self.field, &mut self.rows[id as usize]);
        let find = |tail: &[(State, F::N)], state: State| {
            tail.binary_search_by_key(&state, |(state, _)| *state).ok()
        };
        let Some(at) = find(&row.tail, new.pivot).filter(|&at| !F::is_zero(&row.tail[at].1)) else {
            return false;
        };
        let factor = field.negate(&std::mem::take(&mut row.tail[at].1));
        (row.length, row.cost) = (row.length - 1, row.cost - F::cost(&factor));
        self.work += new.cost() + new.length as u64 * (F::cost(&factor) - 1);
        let short = new.length * 16 < row.tail.len() || new.length == 0;
        let places: Option<Vec<usize>> = short
            .then(|| new.tail.iter().map(|(state, _)| find(&row.tail, *state)).collect())
            .flatten();
        if let Some(places) = places {
            let weigh = |value: &F::N| if F::is_zero(value) { (0, 0) } else { (1, F::cost(value)) };
            for (at, (_, value)) in places.into_iter().zip(&new.tail) {
                let before = weigh(&row.tail[at].1);
                field.add_product(&mut row.tail[at].1, &factor, value);
                let after = weigh(&row.tail[at].1);
                (row.length, row.cost) =
                    (row.length + after.0 - before.0, row.cost + after.1 - before.1);
            }
            if row.length * 2 < row.tail.len() {
                row.tail.retain(|(_, value)| !F::is_zero(value));
                row.tail.shrink_to_fit();
            }
        } else {
            self.work += row.length as u64 / 4;
            let mut merged = Vec::with_capacity(row.length + new.length);
            let mut old = std::mem::take(&mut row.tail).into_iter().peekable();
            for (state, value) in &new.tail {
                while let Some(entry) = old.next_if(|(other, _)| other < state) {
                    merged.push(entry);
                }
                let mut sum = old
                    .next_if(|(other, _)| other == state)
                    .map(|(_, sum)| sum)
                    .unwrap_or_else(|| {
                        self.users[*state as usize].push(id);
                        F::N::default()
                    });
                field.add_product(&mut sum, &factor, value);
                merged.push((*state, sum));
            }
            merged.extend(old);
            merged.retain(|(_, value)| !F::is_zero(value));
            if merged.len() * 3 < merged.capacity() * 2 {
                merged.shrink_to_fit();
            }
            (row.length, row.cost, row.tail) = (merged.len(), sparse::cost::<F>(&merged), merged);
        }
        if self.trace.0.is_some() {
            row.pending.push((new.node, factor));
        }
        self.isolated[row.pivot as usize] = row.length == 0;
        true
    }
}
