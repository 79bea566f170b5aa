//! Finds the minimal bisimulation matrix of a lumped graph, or a formula that separates two
//! distributions, in whichever arithmetic suits the graph.

use crate::algebra::{Modular, Q, State, Vector, primes};
use crate::closure::lift::{Relations, Residues};
use crate::closure::{Aim, Closure, End};
use crate::formula::Formula;
use crate::graph::Graph;
use crate::monitor::{Monitor, Stop};
use crate::witness::{self, Witnesses};
use crate::{mixtures, refute};
use distbisim_certs::Independence;
use rayon::prelude::*;

/// Up to this many states, exact arithmetic is quick whatever happens, and people may read the
/// relations, so their basis is chosen to make them mixtures.
const SMALL: usize = 100;

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// μ − ν, for a comparison.
    pub(crate) difference: Option<&'a Vector>,
    pub(crate) minimality: bool,
    /// Whether primes may guide the search.
    pub(crate) primes: bool,
}

pub(crate) struct Matrix {
    pub(crate) relations: Relations,
    pub(crate) witnesses: Witnesses,
    pub(crate) independence: Option<Independence>,
}

pub(crate) enum Solution {
    Matrix(Matrix),
    Separated(Formula<Q>),
}

pub(crate) fn solve(
    graph: &Graph,
    request: Request<'_>,
    monitor: &Monitor,
) -> Result<Solution, Stop> {
    monitor.begin("close");
    let small = graph.state_count() <= SMALL;
    if request.primes
        && !small
        && !graph.has_choices()
        && let Some(solution) = by_primes(graph, request, monitor)?
    {
        return Ok(solution);
    }
    let aim = Aim {
        difference: request.difference,
        traced: request.minimality || request.difference.is_some(),
        basis: None,
    };
    match exactly(graph, aim, request.minimality, monitor)? {
        Some(Solution::Matrix(matrix)) if small => {
            let rows =
                mixtures::outer_basis(graph.state_count(), matrix.relations.clone(), monitor)?;
            let basis: Vec<bool> = rows.iter().map(Option::is_none).collect();
            let readable =
                exactly(graph, Aim { basis: Some(&basis), ..aim }, request.minimality, monitor)?;
            Ok(readable.unwrap_or(Solution::Matrix(matrix)))
        }
        // Without a prescribed basis or a prime, a closure cannot give up.
        solution => solution.ok_or(Stop::Budget),
    }
}

/// `None` if the prescribed basis is too small.
fn exactly(
    graph: &Graph,
    aim: Aim<'_>,
    minimality: bool,
    monitor: &Monitor,
) -> Result<Option<Solution>, Stop> {
    let Some(mut closure) = Closure::new(graph.exactly(), aim) else { return Ok(None) };
    Ok(match (witness::complete(&mut closure, &mut monitor.unlimited())?, aim.difference) {
        (Ok(witnesses), _) => {
            let independence = minimality.then(|| closure.independence(None)).flatten();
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

/// Closes a graph without choices modulo one prime, which gives the basis and its minimality
/// witness. The coefficients come from further primes, or from an exact closure where that is
/// cheaper. `None` if a prime was unlucky.
fn by_primes(
    graph: &Graph,
    request: Request<'_>,
    monitor: &Monitor,
) -> Result<Option<Solution>, Stop> {
    let mut fields = primes().map(Modular::new).filter(|&field| graph.over(field).is_some());
    let aim = Aim {
        difference: request.difference,
        traced: request.minimality || request.difference.is_some(),
        basis: None,
    };
    let Some(mut closure) = fields.next().and_then(|field| Closure::new(graph.over(field)?, aim))
    else {
        return Ok(None);
    };
    let (field, mut meter) = (closure.graph.field, monitor.unlimited());
    if let (End::Separated(node), Some(difference)) = (closure.run(&mut meter)?, request.difference)
    {
        monitor.begin("refute");
        return Ok(refute::from_modular(
            graph,
            difference,
            field,
            &closure.formula(node),
            monitor,
        )?
        .map(Solution::Separated));
    }
    let independence =
        request.minimality.then(|| closure.independence(Some(field.prime()))).flatten();
    let basis: Vec<bool> =
        graph.states().map(|state: State| closure.space.row_at(state).is_some()).collect();
    let first = closure.space.into_relations();
    // With little elimination, numbers grow only where the answer needs them to.
    let light = meter.used
        < 16 * (graph.size() + first.iter().map(|(_, row)| row.len() as u64).sum::<u64>());
    let mut residues = Residues::default();
    residues.add(field, first);
    monitor.begin("reconstruct");
    let aim = Aim { difference: request.difference, traced: false, basis: Some(&basis) };
    let relations = loop {
        if let Some(relations) = residues.reconstruct() {
            break relations;
        }
        if light && residues.primes() >= 3 {
            let Some(mut closure) = Closure::new(graph.exactly(), aim) else { return Ok(None) };
            if closure.run(&mut monitor.unlimited())? != End::Closed {
                return Ok(None);
            }
            break closure.space.into_relations();
        }
        let batch: Vec<Modular> =
            fields.by_ref().take((residues.primes() / 4 * 2).max(2)).collect();
        let images = batch.into_par_iter().map(|field| image(graph, field, aim, monitor));
        for image in images.collect::<Result<Vec<_>, Stop>>()? {
            let Some((field, relations)) = image else { return Ok(None) };
            residues.add(field, relations);
        }
    };
    Ok(Some(Solution::Matrix(Matrix { relations, witnesses: Witnesses::new(), independence })))
}

/// The relations over a known basis, modulo one more prime; `None` if this prime disagrees.
fn image(
    graph: &Graph,
    field: Modular,
    aim: Aim<'_>,
    monitor: &Monitor,
) -> Result<Option<(Modular, Relations<u32>)>, Stop> {
    let Some(mut closure) = graph.over(field).and_then(|graph| Closure::new(graph, aim)) else {
        return Ok(None);
    };
    let rank = aim.basis.map_or(0, |basis| basis.iter().filter(|&&inside| inside).count());
    let agrees =
        closure.run(&mut monitor.unlimited())? == End::Closed && closure.space.rows.len() == rank;
    Ok(agrees.then(|| (field, closure.space.into_relations())))
}
