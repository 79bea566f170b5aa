//! Algorithm 1 of Hermanns, Krčál and Křetínský, as printed: every set of labels, every tuple of
//! choices, and the vertices of their Minkowski sum. Also its special case without choices.

use super::span::Span;
use super::system::{Label, System};
use super::{Dense, Q, dot, hull};
use std::collections::BTreeSet;

/// The columns of the minimal bisimulation matrix E.
pub fn minimal_matrix(system: &System) -> Span {
    let mut matrix = Span::of(system.observed());
    loop {
        let before = matrix.basis().len();
        for test in tests(system) {
            refine(system, &test, &mut matrix);
        }
        if matrix.basis().len() == before {
            return matrix;
        }
    }
}

/// A bound on the tuples that one round goes through, where tests are label sets.
pub fn work(system: &System) -> usize {
    let tuples: usize = system.moves.iter().map(|moves| moves.len().max(1)).product();
    tuples << system.labels().len()
}

fn tests(system: &System) -> Vec<Vec<&Label>> {
    let labels = system.labels();
    if !system.label_sets {
        return labels.into_iter().map(|label| vec![label]).collect();
    }
    let subset =
        |bits: usize| (0..labels.len()).filter(|i| bits >> i & 1 == 1).map(|i| labels[i]).collect();
    (1..1 << labels.len()).map(subset).collect()
}

/// Adds the columns of P^W(c) · E for each extremal choice c.
fn refine(system: &System, test: &[&Label], matrix: &mut Span) {
    let width = matrix.basis().len();
    let points = |moves: &Vec<(Label, Dense)>| {
        let allowed = moves.iter().filter(|(label, _)| test.contains(&label));
        let image = |row: &Dense| matrix.basis().iter().map(|column| dot(row, column)).collect();
        let points: BTreeSet<Dense> = allowed.map(|(_, row)| image(row)).collect();
        if points.is_empty() { BTreeSet::from([vec![Q::ZERO; width]]) } else { points }
    };
    let polytopes: Vec<BTreeSet<Dense>> = system.moves.iter().map(points).collect();
    let mut tuples: Vec<Vec<&Dense>> = vec![Vec::new()];
    for polytope in &polytopes {
        let longer = |tuple| polytope.iter().map(move |point| [tuple, &[point][..]].concat());
        tuples = tuples.iter().map(Vec::as_slice).flat_map(longer).collect();
    }
    for tuple in &tuples {
        let column = |j: usize| tuple.iter().map(|point| point[j].clone()).collect::<Dense>();
        // The linear program runs only where its answer matters.
        if !(0..width).all(|j| matrix.contains(&column(j))) && is_vertex(tuple, &polytopes) {
            (0..width).for_each(|j| _ = matrix.insert(column(j)));
        }
    }
}

/// A tuple sums to a vertex when, in some direction, every other point of every state is worse.
/// By Gordan's theorem that is so unless the ways to those points average to 0.
fn is_vertex(tuple: &[&Dense], polytopes: &[BTreeSet<Dense>]) -> bool {
    let mut ways: Vec<Dense> = Vec::new();
    for (&chosen, polytope) in tuple.iter().zip(polytopes) {
        let others = polytope.iter().filter(|&point| point != chosen);
        ways.extend(others.map(|point| point.iter().zip(chosen).map(|(a, b)| a - b).collect()));
    }
    !hull::inside(&vec![Q::ZERO; tuple[0].len()], &ways.iter().collect::<Vec<_>>())
}

/// The span of all products of the labels' matrices with the observed vectors.
pub fn linear_closure(system: &System) -> Span {
    assert!(!system.has_choices());
    let (mut span, labels) = (Span::default(), system.labels());
    let mut todo: std::collections::VecDeque<Dense> = system.observed().collect();
    while let Some(vector) = todo.pop_front() {
        let Some(vector) = span.insert(vector) else { continue };
        for &label in &labels {
            let value = |moves: &Vec<(Label, Dense)>| {
                let found = moves.iter().find(|(own, _)| own == label);
                found.map_or(Q::ZERO, |(_, row)| dot(row, &vector))
            };
            todo.push_back(system.moves.iter().map(value).collect());
        }
    }
    span
}
