//! Follows the difference of two distributions forwards, one label at a time and breadth first,
//! until something observed sees it. Only differences outside the span of the earlier ones are
//! followed (Tzeng's algorithm), so where they stay short the cost is linear in the graph.

use super::CREDIT;
use super::basis::Basis;
use super::looks::Looks;
use super::offer::Offers;
use super::trace::Trace;
use crate::algebra::{Exact, Modular, Q, Vector, primes, sparse};
use crate::monitor::{Meter, Stop, within_budget};
use crate::search::draft::{Formula, Node};
use crate::search::graph::{Graph, LabelId, MoveId};
use std::collections::VecDeque;

/// The most differences at which an offer to a scheduler is tried.
const FORKS: usize = 32;
/// While fewer differences wait, following a long one is cheaper than an elimination.
const NARROW: usize = 8;
/// The most states of a difference that is short.
const SHORT: usize = 32;

/// A sequence of labels: a position in `Forward::words`.
type Word = u32;
const EMPTY: Word = Word::MAX;

pub(super) struct Forward<'a> {
    graph: &'a Graph,
    difference: &'a Vector,
    looks: Looks,
    /// Each word as a shorter word and one more label.
    words: Vec<(Word, LabelId)>,
    /// The first words after which a scheduler may see more than single labels do.
    forks: Vec<Word>,
}

impl<'a> Forward<'a> {
    pub(super) fn new(graph: &'a Graph, difference: &'a Vector) -> Self {
        Self { graph, difference, looks: Looks::of(graph), words: Vec::new(), forks: Vec::new() }
    }

    /// A shortest trace that meets no choice. Its gap is not 0 modulo a prime, so it is not 0.
    /// The search ends once its steps have cost more than `each` on average.
    pub(super) fn trace(
        &mut self,
        each: u64,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Trace>, Stop> {
        let graph = self.graph;
        let modular = |field| Some((graph.over(field)?, sparse::import(field, self.difference)?));
        let Some((modular, start)) = primes().map(Modular::new).find_map(modular) else {
            return Ok(None);
        };
        if let Some(observed) = self.looks.seeing(&modular, &start) {
            return Ok(Some(Trace::along(&[], observed)));
        }
        let mut basis = Basis::new(modular.field, graph.state_count());
        let (mut queue, mut moves) = (VecDeque::from([(EMPTY, start)]), Vec::new());
        let mut earned = each.saturating_mul(CREDIT);
        while let Some((word, difference)) = queue.pop_front().filter(|_| meter.used <= earned) {
            moves.clear();
            for &(state, mass) in &difference {
                moves.extend(graph.moves(state).map(|step| (graph.label(step), step, mass)));
            }
            moves.sort_unstable();
            let mut forks = false;
            for group in moves.chunk_by(|a, b| a.0 == b.0) {
                let source = |(_, step, _): &(LabelId, MoveId, u32)| graph.source(*step);
                let choice = group.windows(2).any(|pair| source(&pair[0]) == source(&pair[1]));
                // Two states can match each other label by label. A mixture may not.
                let mixture = group.len() > 2;
                forks |= choice
                    || (mixture && group.iter().any(|step| graph.offers_label_sets(source(step))));
                if choice {
                    continue;
                }
                let next = modular.after(group.iter().map(|(_, step, mass)| (*step, mass)));
                meter.spend((group.len() + next.len()) as u64)?;
                earned = earned.saturating_add(each);
                if let Some(observed) = self.looks.seeing(&modular, &next) {
                    let labels = [self.labels(word), vec![group[0].0]].concat();
                    return Ok(Some(Trace::along(&labels, observed)));
                }
                let few = queue.len() < NARROW && self.words.len() < graph.state_count();
                if (few && next.len() > SHORT) || basis.extend(&next, meter)? {
                    queue.push_back((self.words.len() as Word, next));
                    self.words.push((word, group[0].0));
                }
            }
            if forks && difference.len() <= SHORT && self.forks.len() < FORKS {
                self.forks.push(word);
            }
        }
        Ok(None)
    }

    /// An experiment that ends in an offer to a scheduler, at a fork that `trace` has passed.
    pub(super) fn offer(&self, meter: &mut Meter<'_>) -> Result<Option<Formula<Q>>, Stop> {
        if self.forks.is_empty() {
            return Ok(None);
        }
        let exact = self.graph.exactly();
        let offers = Offers { graph: &exact, looks: &self.looks };
        for labels in self.forks.iter().map(|&word| self.labels(word)) {
            let mut difference = self.difference.clone();
            for label in &labels {
                let moves = difference.iter().flat_map(|(state, mass)| {
                    let moves = self.graph.moves_under(*state, std::slice::from_ref(label));
                    moves.map(move |step| (step, mass))
                });
                difference = exact.after(moves);
                // A multiple separates as well, and has shorter numbers.
                difference =
                    if difference.is_empty() { Vec::new() } else { sparse::ray(&difference).1 };
                meter.spend(sparse::cost::<Exact>(&difference))?;
            }
            if let Some(mut formula) = within_budget(offers.find(&difference, meter))?.flatten() {
                for &label in labels.iter().rev() {
                    formula.push(Node::Step { test: vec![label], ranking: vec![formula.last()] });
                }
                return Ok(Some(formula));
            }
        }
        Ok(None)
    }

    fn labels(&self, word: Word) -> Vec<LabelId> {
        let entry = |word: Word| self.words.get(word as usize);
        let chain = std::iter::successors(entry(word), |(shorter, _)| entry(*shorter));
        let mut labels: Vec<LabelId> = chain.map(|(_, label)| *label).collect();
        labels.reverse();
        labels
    }
}
