//! Changes the basis of a matrix, one state for another.

use crate::algebra::{Exact, Q, State, Vector, scramble, sparse};
use crate::monitor::{Meter, Monitor, Stop};
use crate::search::draft::Relations;
use crate::search::graph::Graph;

/// For each state outside a basis, its row.
pub(crate) type RowsByState = Vec<Option<Vector>>;

pub(crate) fn is_mixture(row: &Vector) -> bool {
    row.iter().all(|(_, weight)| weight.sign().is_gt())
}

/// Whether the rows of the states below `own` use only such states.
pub(crate) fn uses_no_helpers(relations: &Relations, own: usize) -> bool {
    let mut own_rows = relations.iter().take_while(|(state, _)| (*state as usize) < own);
    own_rows.all(|(_, row)| helper(row, own).is_none())
}

/// For each state, whether it is in a basis over which [`uses_no_helpers`] holds.
pub(crate) fn preferring_own(
    graph: &Graph,
    relations: Relations,
    own: usize,
    monitor: &Monitor,
) -> Result<Vec<bool>, Stop> {
    let mut exchange = Exchange::new(graph.state_count(), relations, monitor);
    exchange.prefer_own(own)?;
    Ok(exchange.rows.iter().map(Option::is_none).collect())
}

/// For each state, whether it is in a basis over which the rows are mixtures where possible.
pub(crate) fn preferring_outer(
    graph: &Graph,
    relations: Relations,
    monitor: &Monitor,
) -> Result<Vec<bool>, Stop> {
    let mut exchange = Exchange::new(graph.state_count(), relations, monitor);
    exchange.prefer_outer()?;
    Ok(exchange.rows.iter().map(Option::is_none).collect())
}

pub(crate) struct Exchange<'a> {
    pub(crate) rows: RowsByState,
    /// For each basis state, the rows that use it or once did.
    users: Vec<Vec<State>>,
    meter: Meter<'a>,
}

impl<'a> Exchange<'a> {
    pub(crate) fn new(states: usize, relations: Relations, monitor: &'a Monitor) -> Self {
        let (mut rows, mut users) = (vec![None; states], vec![Vec::new(); states]);
        for (state, row) in relations {
            row.iter().for_each(|(used, _)| users[*used as usize].push(state));
            rows[state as usize] = Some(row);
        }
        Self { rows, users, meter: monitor.unlimited() }
    }

    /// Goes on for as long as a basis state is a mixture of other ones and one more state.
    pub(crate) fn prefer_outer(&mut self) -> Result<(), Stop> {
        let dependent = |(state, row): (State, &Option<Vector>)| row.is_some().then_some(state);
        let mut order: Vec<State> = (0..).zip(&self.rows).filter_map(dependent).collect();
        // In scrambled order, few of the states on a line are further out than all before them.
        order.sort_by_key(|&state| scramble(u64::from(state)));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &state in &order {
                let row = self.rows[state as usize].iter().filter(|row| !is_mixture(row));
                let mut positive = row.flatten().filter(|(_, weight)| weight.sign().is_gt());
                if let (Some(&(inner, _)), None) = (positive.next(), positive.next()) {
                    self.trade(state, inner)?;
                    changed = true;
                }
            }
        }
        Ok(())
    }

    /// Makes the rows of the states below `own` use only such states.
    pub(crate) fn prefer_own(&mut self, own: usize) -> Result<(), Stop> {
        // A trade only changes rows that use a helper, so one pass is enough.
        for state in 0..own as State {
            if let Some(helper) =
                self.rows[state as usize].as_ref().and_then(|row| helper(row, own))
            {
                self.trade(state, helper)?;
            }
        }
        Ok(())
    }

    /// Takes a state into the basis, for one that its row uses.
    fn trade(&mut self, entering: State, leaving: State) -> Result<(), Stop> {
        let row = self.rows[entering as usize].take().unwrap_or_default();
        let scale = sparse::entry(&row, leaving).map_or(Q::ONE, Q::inverse);
        // Adding this to a row takes one unit of `leaving` out of it.
        let trade = sparse::scaled(Exact, &scale, &sparse::minus(&vec![(entering, Q::ONE)], &row));
        self.rows[leaving as usize] = Some(vec![(leaving, Q::ONE)]);
        for user in std::mem::take(&mut self.users[leaving as usize]).into_iter().chain([leaving]) {
            let Some(row) = &mut self.rows[user as usize] else { continue };
            let Some(share) = sparse::entry(row, leaving) else { continue };
            let added = trade.iter().filter(|(used, _)| sparse::entry(row, *used).is_none());
            added.for_each(|(used, _)| self.users[*used as usize].push(user));
            *row = sparse::plus(row, share, &trade);
            self.meter.spend(sparse::cost::<Exact>(row))?;
        }
        Ok(())
    }
}

/// The last state of a row, if it is not among the first `own`.
fn helper(row: &Vector, own: usize) -> Option<State> {
    row.last().map(|(state, _)| *state).filter(|&state| state as usize >= own)
}
