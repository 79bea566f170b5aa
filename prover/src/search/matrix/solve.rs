//! Finds the minimal bisimulation matrix of a lumped graph, or a formula that separates two
//! distributions, in whichever arithmetic suits the graph.

use crate::algebra::{Exact, Field, Modular, Q, State, Vector, primes, sparse};
use crate::monitor::{Monitor, Stop, within_budget};
use crate::search::draft::{Formula, Matrix, NodeId, Relations, Solution, Witnesses};
use crate::search::graph::Graph;
use crate::search::matrix::closure::lift::Residues;
use crate::search::matrix::closure::modular::{self, Closed, Image, Rows};
use crate::search::matrix::closure::{Aim, Closure, End};
use crate::search::matrix::exchange::{self, Exchange};
use crate::search::matrix::plane::Plane;
use crate::search::matrix::{sweep, witness};
use crate::search::tactics::refute;
use distbisim_certs::{Independence, Pivot};
use rayon::prelude::*;

/// Up to this many states, exact arithmetic is quick whatever happens, and people may read the
/// relations, so their basis is chosen to make them mixtures.
pub(crate) const SMALL: usize = 100;

/// The work that an exact closure with choices gets before anything else is tried: a floor, and so
/// much for each state and weight of the graph.
const FIRST_TURN: (u64, u64) = (1 << 20, 100);

#[derive(Clone, Copy)]
struct Request<'a> {
    /// μ − ν, for a comparison.
    difference: Option<&'a Vector>,
    minimality: bool,
    /// Whether primes may guide the search.
    primes: bool,
    /// The basis, if it is prescribed.
    basis: Option<&'a [bool]>,
}

impl<'a> Request<'a> {
    fn aim(&self) -> Aim<'a> {
        Aim {
            difference: self.difference,
            traced: self.minimality || self.difference.is_some(),
            minimality: self.minimality,
            basis: self.basis,
        }
    }
}

impl Solution {
    fn into_matrix(self) -> Matrix {
        match self {
            Self::Matrix(matrix) => matrix,
            Self::Separated(_) => unreachable!("there is no difference to separate"),
        }
    }
}

/// The minimal matrix, with the witness that it is minimal if `minimality` is asked for.
pub(crate) fn matrix(
    graph: &Graph,
    minimality: bool,
    primes: bool,
    monitor: &Monitor,
) -> Result<Matrix, Stop> {
    if !minimality && graph.state_count() > SMALL && !graph.has_choices() {
        let of_core = |core: &Graph| Ok(matrix(core, false, primes, monitor)?.relations);
        if let Some(relations) = sweep::relations(graph, of_core, monitor)? {
            return Ok(Matrix { relations, witnesses: Witnesses::new(), independence: None });
        }
    }
    let request = Request { difference: None, minimality, primes, basis: None };
    Ok(solve(graph, request, monitor)?.into_matrix())
}

/// The same, where the rows of the states below `own` may use only such states.
pub(crate) fn own_matrix(
    graph: &Graph,
    own: usize,
    minimality: bool,
    primes: bool,
    monitor: &Monitor,
) -> Result<Matrix, Stop> {
    let found = matrix(graph, minimality, primes, monitor)?;
    let mut own_rows = found.relations.iter().take_while(|(state, _)| (*state as usize) < own);
    if own_rows.all(|(_, row)| exchange::helper(row, own).is_none()) {
        return Ok(found);
    }
    let mut exchange = Exchange::new(graph.state_count(), found.relations, monitor);
    exchange.prefer_own(own)?;
    let basis: Vec<bool> = exchange.rows.iter().map(Option::is_none).collect();
    // The witnesses belong to the basis, so they are found anew.
    let request = Request { difference: None, minimality, primes, basis: Some(&basis) };
    Ok(solve(graph, request, monitor)?.into_matrix())
}

/// The minimal matrix if the difference μ − ν vanishes under it, and otherwise a formula that sees it.
pub(crate) fn compare(
    graph: &Graph,
    difference: &Vector,
    primes: bool,
    monitor: &Monitor,
) -> Result<Solution, Stop> {
    let request = Request { difference: Some(difference), minimality: false, primes, basis: None };
    solve(graph, request, monitor)
}

fn solve(graph: &Graph, request: Request<'_>, monitor: &Monitor) -> Result<Solution, Stop> {
    monitor.begin("close");
    let (small, free) = (graph.state_count() <= SMALL, request.basis.is_none());
    if request.primes
        && !small
        && !graph.has_choices()
        && let Some(solution) = by_primes(graph, request, monitor)?
    {
        return Ok(solution);
    }
    let aim = request.aim();
    let turns = request.primes && free && !small && !request.minimality && graph.has_choices();
    match exactly(graph, aim, turns, monitor)? {
        Some(Solution::Matrix(matrix)) if small && free => {
            let mut exchange =
                Exchange::new(graph.state_count(), matrix.relations.clone(), monitor);
            exchange.prefer_outer()?;
            let basis: Vec<bool> = exchange.rows.iter().map(Option::is_none).collect();
            if matrix.relations.iter().all(|(state, _)| !basis[*state as usize]) {
                return Ok(Solution::Matrix(matrix));
            }
            let readable = exactly(graph, Aim { basis: Some(&basis), ..aim }, false, monitor)?;
            Ok(readable.unwrap_or(Solution::Matrix(matrix)))
        }
        Some(solution) => Ok(solution),
        // An unlucky prime made the basis too small. The checker will reject a misused helper.
        None => solve(graph, Request { basis: None, ..request }, monitor),
    }
}

/// `None` if the prescribed basis is too small. `turns` allows [`take_turns`].
fn exactly(
    graph: &Graph,
    aim: Aim<'_>,
    turns: bool,
    monitor: &Monitor,
) -> Result<Option<Solution>, Stop> {
    let Some(mut closure) = Closure::new(graph.exactly(), aim) else { return Ok(None) };
    if turns && let Some(matrix) = take_turns(&mut closure, aim.difference, monitor)? {
        return Ok(Some(Solution::Matrix(matrix)));
    }
    Ok(match (witness::complete(&mut closure, &mut monitor.unlimited())?, aim.difference) {
        (Ok(witnesses), _) => {
            let independence =
                aim.minimality.then(|| independence(Exact, None, closure.take_trace()));
            Some(Solution::Matrix(Matrix {
                relations: closure.space.into_relations(),
                witnesses,
                independence,
            }))
        }
        (Err(End::Separated(node)), Some(difference)) => {
            monitor.begin("refute");
            Some(Solution::Separated(refute::simplify(
                graph,
                difference,
                closure.formula(node),
                monitor,
            )?))
        }
        (Err(_), _) => None,
    })
}

/// Runs an exact closure, which takes turns with attempts to get rid of the choices. `None` if the
/// closure is to finish.
fn take_turns(
    closure: &mut Closure<'_, Exact>,
    difference: Option<&Vector>,
    monitor: &Monitor,
) -> Result<Option<Matrix>, Stop> {
    let graph = closure.graph.graph;
    let (mut turn, mut plane) = (FIRST_TURN.0 + FIRST_TURN.1 * graph.size(), None);
    while within_budget(closure.run(&mut monitor.budget(turn)))?.is_none() {
        let Some(plane) = plane.get_or_insert_with(|| Plane::new(graph)) else { break };
        turn = turn.saturating_mul(2);
        let linear =
            |graph: &Graph, monitor: &Monitor| Ok(matrix(graph, false, true, monitor)?.relations);
        if let Some((relations, witnesses)) = plane.attempt(turn, linear, monitor)? {
            let lift = |(state, weight): &(State, Q)| {
                sparse::scaled(Exact, weight, &witness::row_of(&relations, *state))
            };
            // A formula that separates has to come from the closure.
            let left =
                sparse::gather(Exact, difference.into_iter().flatten().flat_map(lift).collect());
            return Ok(left.is_empty().then_some(Matrix {
                relations,
                witnesses,
                independence: None,
            }));
        }
    }
    Ok(None)
}

/// The witness that the pivots' nodes are independent, on the system reduced to the pivots.
fn independence<F: Field>(
    field: F,
    modulus: Option<u32>,
    (formula, pivots): (Formula<F::N>, Vec<(NodeId, State)>),
) -> Independence {
    let (mut nodes, states): (Vec<NodeId>, Vec<State>) = pivots.into_iter().unzip();
    let formula = formula.pruned(&mut nodes);
    let mut basis = states.clone();
    basis.sort_unstable();
    let pivot = |(node, state): (NodeId, State)| Pivot {
        node,
        state: basis.partition_point(|&other| other < state) as u32,
    };
    Independence {
        modulus,
        nodes: formula.to_certificate(field),
        pivots: nodes.into_iter().zip(states).map(pivot).collect(),
    }
}

/// Closes a graph without choices modulo one prime, which gives the basis and its minimality
/// witness. `None` if a prime was unlucky.
fn by_primes(
    graph: &Graph,
    request: Request<'_>,
    monitor: &Monitor,
) -> Result<Option<Solution>, Stop> {
    let mut fields = primes().map(Modular::new).filter(|&field| graph.over(field).is_some());
    let Some(field) = fields.next() else { return Ok(None) };
    // Dense rows have an order of their own.
    let rows = if request.basis.is_some() { Rows::Sparse } else { Rows::Either };
    match (modular::close(graph, field, request.aim(), rows, monitor)?, request.difference) {
        (Image::Closed(Closed { relations, trace, rows, work }), _) => {
            let independence =
                request.minimality.then(|| independence(field, Some(field.prime()), trace));
            monitor.begin("reconstruct");
            let entries: u64 = relations.iter().map(|(_, row)| row.len() as u64).sum();
            let light = rows == Rows::Sparse && work < 16 * (graph.size() + entries);
            let lift = Lift { graph, difference: request.difference, rows, light, monitor };
            let matrix =
                |relations| Matrix { relations, witnesses: Witnesses::new(), independence };
            Ok(lift.run((field, relations), fields)?.map(matrix).map(Solution::Matrix))
        }
        (Image::Separated(formula), Some(difference)) => {
            monitor.begin("refute");
            Ok(refute::from_modular(graph, difference, field, &formula, monitor)?
                .map(Solution::Separated))
        }
        _ => Ok(None),
    }
}

/// Finds the exact relations over the basis that a first prime gave.
struct Lift<'a> {
    graph: &'a Graph,
    difference: Option<&'a Vector>,
    rows: Rows,
    /// With little elimination, numbers grow only where the answer needs them to. If they do, one
    /// exact closure is cheaper than many primes.
    light: bool,
    monitor: &'a Monitor,
}

impl Lift<'_> {
    /// `None` if another prime, or the exact closure, does not agree with the first prime.
    fn run(
        &self,
        first: (Modular, Relations<u32>),
        mut fields: impl Iterator<Item = Modular>,
    ) -> Result<Option<Relations>, Stop> {
        let dependent: Vec<State> = first.1.iter().map(|(state, _)| *state).collect();
        let mut basis = vec![true; self.graph.state_count()];
        dependent.iter().for_each(|&state| basis[state as usize] = false);
        let aim = Aim { difference: self.difference, basis: Some(&basis), ..Aim::default() };
        let mut residues = Residues::default();
        residues.add(first.0, first.1);
        loop {
            if let Some(relations) = residues.reconstruct() {
                return Ok(Some(relations));
            }
            if self.light {
                drop(residues);
                let Some(mut closure) = Closure::new(self.graph.exactly(), aim) else {
                    return Ok(None);
                };
                let closed = closure.run(&mut self.monitor.unlimited())? == End::Closed;
                return Ok(closed.then(|| closure.space.into_relations()));
            }
            let batch: Vec<Modular> =
                fields.by_ref().take((residues.primes() / 8 * 2).max(2)).collect();
            let close =
                |&field: &Modular| modular::close(self.graph, field, aim, self.rows, self.monitor);
            for (&field, image) in
                batch.iter().zip(batch.par_iter().map(close).collect::<Result<Vec<_>, Stop>>()?)
            {
                match image {
                    Image::Closed(Closed { relations, .. })
                        if relations.iter().map(|(state, _)| state).eq(&dependent) =>
                    {
                        residues.add(field, relations)
                    }
                    _ => return Ok(None),
                }
            }
        }
    }
}
