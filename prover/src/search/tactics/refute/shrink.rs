//! Shrinks a separating formula greedily, for as long as a budget lasts.

use super::separates;
use crate::algebra::{Exact, Q, Vector, sparse};
use crate::monitor::{Meter, Stop, within_budget};
use crate::search::draft::{Formula, Node, NodeId};
use crate::search::graph::Graph;

pub(super) fn shrink(
    graph: &Graph,
    difference: &Vector,
    mut formula: Formula<Q>,
    meter: &mut Meter<'_>,
) -> Result<Formula<Q>, Stop> {
    formula = tidy(formula);
    // Counted from the end, since a change to one node removes only nodes before it.
    let (mut from_end, mut changed) = (0, false);
    while from_end < formula.nodes.len() {
        let index = formula.nodes.len() - 1 - from_end;
        let mut smaller = None;
        for node in simpler(&formula.nodes[index]) {
            let mut candidate = formula.clone();
            candidate.nodes[index] = node;
            let candidate = tidy(candidate);
            let outcome = meter
                .spend(8 * formula.nodes.len() as u64)
                .and_then(|()| separates(graph, &candidate, difference, meter));
            match within_budget(outcome)? {
                None => return Ok(formula.clone()),
                Some(false) => {}
                Some(true) => {
                    smaller = Some(candidate);
                    break;
                }
            }
        }
        match smaller {
            Some(smaller) => (formula, changed) = (smaller, true),
            None if index == 0 && changed => (from_end, changed) = (0, false),
            None => from_end += 1,
        }
    }
    Ok(formula)
}

/// Nearly a multiple of the terms, in whole numbers up to `size`.
fn in_whole_numbers(terms: &[(NodeId, Q)], size: i64) -> Vec<(NodeId, Q)> {
    let largest = terms.iter().map(|(_, factor)| factor.abs()).max().unwrap_or(Q::ONE);
    let scale = &Q::ratio(size, 1) / &largest;
    let rounded = |factor: &Q| Q::from((factor * &scale).with_gmp(|value| value.clone().round()));
    terms.iter().map(|(node, factor)| (*node, rounded(factor))).collect()
}

/// Nodes with one part fewer, or with plainer coefficients.
fn simpler(node: &Node<Q>) -> Box<dyn Iterator<Item = Node<Q>> + '_> {
    fn without<T: Clone>(items: &[T], at: usize) -> Vec<T> {
        [&items[..at], &items[at + 1..]].concat()
    }
    match node {
        Node::Observed(_) => Box::new(std::iter::empty()),
        Node::Sum(terms) => {
            let shorter = (0..terms.len()).filter(|_| terms.len() > 1).map(|at| without(terms, at));
            let rounder = (0..terms.len()).filter(|&at| terms[at].1.abs() != Q::ONE).map(|at| {
                let mut terms = terms.clone();
                terms[at].1 = &terms[at].1 / &terms[at].1.abs();
                terms
            });
            let long = terms.iter().any(|(_, factor)| !matches!(factor, Q::Small(-20..=20, 1)));
            let whole = [1, 2, 3, 5, 10, 20]
                .into_iter()
                .filter(move |_| long)
                .map(|size| in_whole_numbers(terms, size));
            Box::new(shorter.chain(whole).chain(rounder).map(Node::Sum))
        }
        Node::Step { test, ranking } => {
            let unranked = (0..ranking.len() - 1)
                .map(|at| Node::Step { test: test.clone(), ranking: without(ranking, at) });
            let preferred = (ranking.len() > 1)
                .then(|| Node::Step { test: test.clone(), ranking: vec![ranking[0]] });
            let narrower = (0..test.len())
                .filter(|_| test.len() > 1)
                .map(|at| Node::Step { test: without(test, at), ranking: ranking.clone() });
            Box::new(unranked.chain(preferred).chain(narrower))
        }
    }
}

/// The same formula, with every sum of a single term folded into the nodes that use it where
/// that keeps their values.
fn tidy(mut formula: Formula<Q>) -> Formula<Q> {
    // Each node as a multiple of an earlier one, or of itself.
    let mut multiples: Vec<(NodeId, Q)> = Vec::with_capacity(formula.nodes.len());
    for (index, node) in (0..).zip(&mut formula.nodes) {
        match node {
            Node::Observed(_) => {}
            Node::Sum(terms) => {
                let fold = |(node, factor): &(NodeId, Q)| {
                    (multiples[*node as usize].0, factor * &multiples[*node as usize].1)
                };
                *terms = sparse::gather(Exact, terms.iter().map(fold).collect());
            }
            Node::Step { ranking, .. } => {
                let (mut position, last) = (0, ranking.len());
                ranking.retain(|&node| {
                    position += 1;
                    position == last || !multiples[node as usize].1.is_zero()
                });
                let plain =
                    ranking.iter_mut().filter(|node| multiples[**node as usize].1 == Q::ONE);
                plain.for_each(|node| *node = multiples[*node as usize].0);
            }
        }
        multiples.push(match node {
            Node::Sum(terms) if terms.len() == 1 => terms[0].clone(),
            Node::Sum(terms) if terms.is_empty() => (index, Q::ZERO),
            _ => (index, Q::ONE),
        });
    }
    // Any multiple of the result separates as well.
    let result = multiples[formula.last() as usize].0;
    formula.pruned(&mut [result])
}
