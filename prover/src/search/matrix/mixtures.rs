//! Finds the states that are mixtures of others: convex combinations, and not just linear ones.
//! They are what `reduce` can remove.

use crate::algebra::simplex::{self, Cone};
use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::{Meter, Monitor, Stop, within_budget};
use crate::search::draft::Relations;
use crate::search::matrix::basis::{Exchange, RowsByState, is_mixture};
use std::collections::{BTreeMap, BTreeSet};

/// The work that the linear program for one state may take; past it, the state is kept.
const PATIENCE: u64 = 2_000_000;
/// The same for all states together: a few seconds.
const PATIENCE_IN_ALL: u64 = 10_000_000;

/// For each state that can go, the mixture of remaining states that it equals.
pub(crate) fn mixtures(
    states: usize,
    relations: Relations,
    monitor: &Monitor,
) -> Result<RowsByState, Stop> {
    let mut exchange = Exchange::new(states, relations, monitor);
    exchange.prefer_outer()?;
    let mut rows = exchange.rows;
    // A row with a negative weight leaves its state in, unless a linear program finds better.
    let mut points: BTreeMap<State, Vector> = BTreeMap::new();
    for (state, row) in (0..).zip(&mut rows) {
        if let Some(row) = row.take_if(|row| !is_mixture(row)) {
            points.extend(row.iter().map(|(basis, _)| (*basis, vec![(*basis, Q::ONE)])));
            points.insert(state, row);
        }
    }
    let mut late: Vec<(State, Vector)> = Vec::new();
    let (mut groups, mut patience) = (groups(&points), PATIENCE_IN_ALL);
    groups.sort_by_key(BTreeSet::len);
    for mut group in groups {
        for state in group.clone() {
            let mut meter = monitor.budget(PATIENCE.min(patience));
            if let Some(mixture) =
                within_budget(as_mixture(state, &group, &points, &mut meter))?.flatten()
            {
                late.push((state, mixture));
                group.remove(&state);
            }
            patience = patience.saturating_sub(meter.used);
        }
    }
    // A mixture may use states that were removed after it.
    let mut gone: BTreeMap<State, Vector> = BTreeMap::new();
    let resolve = |row: &Vector, gone: &BTreeMap<State, Vector>| {
        let parts = row.iter().flat_map(|(state, weight)| match gone.get(state) {
            Some(mixture) => sparse::scaled(Exact, weight, mixture),
            None => vec![(*state, weight.clone())],
        });
        sparse::gather(Exact, parts.collect())
    };
    for (state, row) in late.into_iter().rev() {
        gone.insert(state, resolve(&row, &gone));
    }
    rows.iter_mut().flatten().for_each(|row| *row = resolve(row, &gone));
    gone.into_iter().for_each(|(state, row)| rows[state as usize] = Some(row));
    Ok(rows)
}

/// A state as a mixture of the others in its group.
fn as_mixture(
    state: State,
    group: &BTreeSet<State>,
    points: &BTreeMap<State, Vector>,
    meter: &mut Meter<'_>,
) -> Result<Option<Vector>, Stop> {
    meter.spend(group.len() as u64 / 4)?;
    let (target, mut others) =
        (&points[&state], Vec::from_iter(group.iter().copied().filter(|&other| other != state)));
    // A mixture lies within the range of its parts in every coordinate. At an end of that range,
    // only the states at the same end can be parts. That settles most states without a program.
    loop {
        let mut columns: BTreeMap<State, Vec<&Q>> =
            target.iter().map(|(axis, _)| (*axis, Vec::new())).collect();
        for point in others.iter().map(|other| &points[other]) {
            meter.spend(point.len() as u64)?;
            point.iter().for_each(|(axis, value)| columns.entry(*axis).or_default().push(value));
        }
        let mut ends: BTreeSet<State> = BTreeSet::new();
        for (axis, mut values) in columns {
            values.extend((values.len() < others.len()).then_some(&Q::ZERO));
            let own = sparse::entry(target, axis).unwrap_or(&Q::ZERO);
            if values.iter().any(|&value| value < own) != values.iter().any(|&value| value > own) {
                ends.insert(axis);
            }
        }
        if ends.is_empty() {
            break;
        }
        let at_ends = |point: &Vector| {
            point.iter().filter(|(axis, _)| ends.contains(axis)).cloned().collect::<Vector>()
        };
        let wanted = at_ends(target);
        others.retain(|other| at_ends(&points[other]) == wanted);
    }
    let rays: Vec<&Vector> = others.iter().map(|other| &points[other]).collect();
    // The weights sum to 1 by themselves, since the observed vectors span the constant 1.
    Ok(match simplex::locate(target, &rays, meter)? {
        Cone::Inside(weights) => {
            Some(weights.into_iter().map(|(at, weight)| (others[at as usize], weight)).collect())
        }
        Cone::Outside(_) => None,
    })
}

/// The sets of states whose points are linked by shared coordinates.
fn groups(points: &BTreeMap<State, Vector>) -> Vec<BTreeSet<State>> {
    let mut links: BTreeMap<State, Vec<State>> = BTreeMap::new();
    for (&state, point) in points {
        for &(basis, _) in point {
            links.entry(state).or_default().push(basis);
            links.entry(basis).or_default().push(state);
        }
    }
    let mut groups = Vec::new();
    while let Some((&first, _)) = links.first_key_value() {
        let (mut group, mut todo) = (BTreeSet::new(), vec![first]);
        while let Some(state) = todo.pop() {
            group.insert(state);
            todo.extend(links.remove(&state).unwrap_or_default());
        }
        groups.push(group);
    }
    groups
}
