//! Finishing by proof: each relation that involves a choice gets its stability witnesses, or else
//! a direction in which it fails, and with it a new vector of V.

mod cancel;
mod extremal;
mod figure;
mod label_sets;
mod walls;

pub(crate) use figure::{Figure, Member, figures};

use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::{Meter, Monitor, Stop, within_budget};
use crate::search::draft::{Node, NodeId, Relations, Witnesses};
use crate::search::graph::{Graph, LabelId, MoveId};
use crate::search::matrix::closure::{Closure, End, RowId};
use distbisim_certs::{Test, Witness};
use figure::Direction;
use foldhash::HashMap;
use std::cell::RefCell;

/// A relation that needs witnesses for more label sets than this is left undecided: its certificate
/// would outgrow the memory.
const MOST_WITNESSES: usize = 1 << 20;

/// The work of the first search for a witness: enough for a relation of a few states.
const FIRST_TURN: u64 = 200_000;
/// The most new vectors that are taken from one failure. One would do; a few spare later rounds.
const STEPS_PER_FAILURE: usize = 4;

/// A witness, or a direction in which the two sides of a relation part.
type Finding<T> = Result<T, Direction>;

/// Runs a closure until every relation is stable, or until it ends otherwise.
pub(crate) fn complete(
    closure: &mut Closure<'_, Exact>,
    meter: &mut Meter<'_>,
) -> Result<Result<Witnesses, End>, Stop> {
    let graph = closure.graph.graph;
    let choices = graph.has_choices();
    let mut end = closure.run(meter)?;
    while end == End::Closed {
        let (mut witnesses, rank) = (Witnesses::new(), closure.space.rows.len());
        // The rows of the matrix that were looked up since the space last grew.
        let mut known: RefCell<HashMap<State, Vector>> = RefCell::default();
        for state in graph.states().filter(|_| choices) {
            if end != End::Closed || closure.space.row_at(state).is_some() {
                continue;
            }
            let coefficients = closure.space.coefficients(state);
            // Among states without choices, the closure has made every relation stable.
            if !closure.has_real_choice(state)
                && !coefficients.iter().any(|(other, _)| closure.has_real_choice(*other))
            {
                continue;
            }
            let row = |state: State| {
                known
                    .borrow_mut()
                    .entry(state)
                    .or_insert_with(|| closure.space.coefficients(state))
                    .clone()
            };
            let members = members(graph, state, &coefficients, row);
            meter.spend(members.iter().map(Member::cost).sum())?;
            match examine(&members, graph.label_sets, meter.monitor)? {
                Ok(found) if found.is_empty() => {}
                Ok(found) => _ = witnesses.insert(state, found),
                Err((test, direction)) => {
                    let gradient = figure::gradient(&figures(&members, &test), &direction);
                    offer_steps(closure, &test, &direction, &gradient);
                    known = RefCell::default();
                    end = closure.run(meter)?;
                }
            }
        }
        if end == End::Closed && closure.space.rows.len() == rank {
            return Ok(Ok(witnesses));
        }
    }
    Ok(Err(end))
}

/// The witnesses for a given matrix whose relations among states without choices are known to be
/// stable. `None` if another one is not.
pub(crate) fn of_matrix(
    graph: &Graph,
    relations: &Relations,
    monitor: &Monitor,
) -> Result<Option<Witnesses>, Stop> {
    let mut witnesses = Witnesses::new();
    for (state, coefficients) in relations {
        if graph.has_choice(*state)
            || coefficients.iter().any(|(other, _)| graph.has_choice(*other))
        {
            let members = members(graph, *state, coefficients, |state| row_of(relations, state));
            let Ok(found) = examine(&members, graph.label_sets, monitor)? else { return Ok(None) };
            witnesses.extend((!found.is_empty()).then_some((*state, found)));
        }
    }
    Ok(Some(witnesses))
}

/// A state's row of the matrix.
pub(crate) fn row_of(relations: &Relations, state: State) -> Vector {
    match relations.binary_search_by_key(&state, |(state, _)| *state) {
        Ok(at) => relations[at].1.clone(),
        Err(_) => vec![(state, Q::ONE)],
    }
}

/// A move times the matrix `row`.
pub(crate) fn point(graph: &Graph, step: MoveId, row: impl Fn(State) -> Vector) -> Vector {
    let rows: Vec<Vector> = graph.branches(step).iter().map(|&(target, _)| row(target)).collect();
    let weights = graph.branches(step).iter().map(|&(_, weight)| &graph.numbers[weight as usize]);
    sparse::combination(Exact, weights.zip(&rows))
}

/// The states of the relation `state − Σ coefficients`, ascending. `row` is the matrix.
pub(crate) fn members(
    graph: &Graph,
    state: State,
    coefficients: &Vector,
    row: impl Fn(State) -> Vector,
) -> Vec<Member> {
    let member = |(state, weight): (State, Q)| {
        let point = |step: MoveId| (graph.label(step), point(graph, step, &row));
        Member::new(state, weight, graph.moves(state).map(point).collect())
    };
    sparse::minus(&vec![(state, Q::ONE)], coefficients).into_iter().map(member).collect()
}

/// The witnesses of one relation, or a test and a direction in which it fails.
type Examined = Result<Vec<(Test, Witness)>, (Test, Direction)>;

fn examine(members: &[Member], label_sets: bool, monitor: &Monitor) -> Result<Examined, Stop> {
    let mut witnesses = Vec::new();
    if label_sets && cancel::labelled(members) {
        return Ok(Ok(witnesses));
    }
    for test in label_sets::tests(members, label_sets) {
        monitor.in_time()?;
        let figures = figures(members, &test);
        if cancel::plain(&figures) {
            continue;
        }
        let found = match figure::random_failure(&figures) {
            Some(direction) => Err(direction),
            None => decide(&figures, monitor)?,
        };
        match found {
            Ok(_) if witnesses.len() == MOST_WITNESSES => return Err(Stop::Budget),
            Ok(witness) => witnesses.push((test, witness)),
            Err(direction) => return Ok(Err((test, direction))),
        }
    }
    witnesses.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(Ok(witnesses))
}

/// Extremal choices blow up in the states, and walls in one state's choices. So the two take turns
/// with growing budgets; the extremal choices go first, since a person can read them.
fn decide(figures: &[Figure<'_>], monitor: &Monitor) -> Result<Finding<Witness>, Stop> {
    let mut budget = FIRST_TURN;
    loop {
        if let Some(found) = within_budget(extremal::search(figures, &mut monitor.budget(budget)))?
        {
            return Ok(found.map(Witness::Extremal));
        }
        if let Some(found) = within_budget(walls::search(figures, &mut monitor.budget(budget)))? {
            return Ok(found.map(|()| Witness::Walls));
        }
        budget = budget.saturating_mul(4);
    }
}

/// Offers the steps that follow `direction` and yield a row on which the relation fails.
fn offer_steps(
    closure: &mut Closure<'_, Exact>,
    test: &[LabelId],
    direction: &Direction,
    gradient: &Vector,
) {
    let space = &mut closure.space;
    let (mut vectors, mut nodes): (Vec<Vector>, Vec<NodeId>) = (Vec::new(), Vec::new());
    for functional in direction {
        let terms: Vec<(RowId, &Q)> =
            functional.iter().filter_map(|(pivot, c)| Some((space.row_at(*pivot)?, c))).collect();
        let rows: Vec<Vector> = terms.iter().map(|&(row, _)| space.vector(row)).collect();
        vectors
            .push(sparse::combination(Exact, terms.iter().map(|&(_, factor)| factor).zip(&rows)));
        let terms = terms.iter().map(|&(row, factor)| (space.node(row), factor.clone())).collect();
        nodes.push(space.trace.record(|| Node::Sum(terms)));
    }
    let mut failing: Vec<RowId> =
        gradient.iter().filter_map(|(pivot, _)| space.row_at(*pivot)).collect();
    failing.sort_by_key(|&row| space.rows[row as usize].cost());
    for row in failing.into_iter().take(STEPS_PER_FAILURE) {
        let value = closure.space.vector(row);
        let step = closure.graph.step(test, &vectors.iter().chain([&value]).collect::<Vec<_>>());
        closure.offer(step, 0, |space| Node::Step {
            test: test.to_vec(),
            ranking: [&nodes[..], &[space.node(row)]].concat(),
        });
    }
}
