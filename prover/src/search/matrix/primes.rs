//! The matrix of a graph without choices, from its closures modulo primes. The first prime gives the
//! basis and its minimality witness; further ones give the digits of the exact relations.

use super::closure::modular::{self, Closed, Image, Storage};
use super::closure::{Aim, Closure, End};
use super::independence::independence;
use super::reconstruct::Residues;
use crate::algebra::{Modular, State, Vector, primes};
use crate::monitor::{Monitor, Stop};
use crate::search::draft::{Formula, Matrix, Relations};
use crate::search::graph::Graph;
use crate::search::tactic::Tactic;
use rayon::prelude::*;

/// A closure has eliminated little if its work is below this many passes over its input and output.
const LIGHT: u64 = 16;

pub(crate) enum Outcome {
    Matrix(Matrix),
    /// This formula tells μ from ν modulo the prime.
    Separated(Modular, Formula<u32>),
    /// A prime has misled the closure, so exact arithmetic has to do the work.
    Unlucky,
}

pub(crate) fn close(graph: &Graph, aim: Aim<'_>, monitor: &Monitor) -> Result<Outcome, Stop> {
    let mut fields = primes().map(Modular::new).filter(|&field| graph.over(field).is_some());
    let Some(field) = fields.next() else { return Ok(Outcome::Unlucky) };
    // Dense rows have an order of their own, so they cannot keep to a prescribed basis.
    let storage = if aim.basis.is_some() { Storage::Sparse } else { Storage::Either };
    let Closed { relations, trace, storage, work } =
        match modular::close(graph, field, aim, storage, monitor)? {
            Image::Closed(closed) => closed,
            Image::Separated(formula) => return Ok(Outcome::Separated(field, formula)),
            Image::Unusable => return Ok(Outcome::Unlucky),
        };
    let independence = aim.minimality.then(|| independence(field, Some(field.prime()), trace));
    monitor.begin("reconstruct");
    let entries: u64 = relations.iter().map(|(_, row)| row.len() as u64).sum();
    let light = storage == Storage::Sparse && work < LIGHT * (graph.size() + entries);
    let lift = Lift { graph, difference: aim.difference, storage, light, monitor };
    Ok(match lift.run((field, relations), fields)? {
        Some(relations) => Outcome::Matrix(Matrix { independence, ..Matrix::bare(relations) }),
        None => Outcome::Unlucky,
    })
}

/// Finds the exact relations over the basis that a first prime gave.
struct Lift<'a> {
    graph: &'a Graph,
    difference: Option<&'a Vector>,
    storage: Storage,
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
            if Tactic::ExactLifting.runs_if(self.light) {
                drop(residues);
                let mut closure = Closure::exact(self.graph, aim);
                let closed = closure.run(&mut self.monitor.unlimited())? == End::Closed;
                return Ok(closed.then(|| closure.space.into_relations()));
            }
            // A quarter more primes each time, in pairs for two cores: few tries, and few primes too many.
            let batch: Vec<Modular> =
                fields.by_ref().take((residues.primes() / 8 * 2).max(2)).collect();
            let close = |&field: &Modular| {
                modular::close(self.graph, field, aim, self.storage, self.monitor)
            };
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
