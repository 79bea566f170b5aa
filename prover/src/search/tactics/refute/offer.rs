//! The plainest experiment that needs a scheduler: offer a test, and score the state that is
//! reached by one or two short traces. It looks only at the states near a short difference.

use super::ascending;
use super::observations::Observations;
use super::span::Span;
use super::trace::Trace;
use crate::algebra::{Exact, Field, Modular, Q, State, Vector, primes, sparse};
use crate::monitor::{Meter, Stop, within_budget};
use crate::search::draft::{Formula, Node};
use crate::search::graph::{Graph, LabelId, MoveId, Weighted};
use foldhash::HashSet;

/// The most traces that a score is chosen from. All their pairs are tried.
const TRACES: usize = 24;
/// The most words that are tried to find those traces, which keeps the traces short.
const WORDS: usize = 256;
/// The most states after a word that are followed further, since each trace is evaluated on all.
const WIDE: usize = 256;
/// The most labels or moves of one state that are taken in pairs, whose number grows as the square.
const SHORT_MENU: usize = 8;
/// The weights of two traces that read best.
const ROUND: [(i64, i64); 5] = [(1, 1), (1, 2), (2, 1), (1, -1), (-1, 1)];

/// An experiment that takes the labels of a fork one by one, and then makes an offer.
pub(super) fn at_forks(
    graph: &Graph,
    start: &Vector,
    forks: &[Vec<LabelId>],
    meter: &mut Meter<'_>,
) -> Result<Option<Formula<Q>>, Stop> {
    let exact = graph.exactly();
    let offers = Offers { graph: &exact, observations: &Observations::of(graph) };
    for labels in forks {
        let mut difference = start.clone();
        for label in labels {
            let moves = difference.iter().flat_map(|(state, mass)| {
                let moves = graph.moves_under(*state, std::slice::from_ref(label));
                moves.map(move |step| (step, mass))
            });
            difference = exact.after(moves);
            if !difference.is_empty() {
                // A multiple separates as well, and has shorter numbers.
                difference = sparse::ray(&difference).1;
            }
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

struct Offers<'a> {
    graph: &'a Weighted<'a, Exact>,
    observations: &'a Observations,
}

/// The states after a sequence of labels, which is a shorter one and one more label.
struct Word {
    before: Option<(usize, LabelId)>,
    states: Vec<State>,
}

/// A state's weight in the difference, and the value of each trace after each move of a test.
type Menu<'a> = (&'a Q, Vec<Vec<Q>>);

impl Offers<'_> {
    fn find(&self, difference: &Vector, meter: &mut Meter<'_>) -> Result<Option<Formula<Q>>, Stop> {
        let states: Vec<State> = difference.iter().map(|(state, _)| *state).collect();
        let moves = states.iter().flat_map(|&state| self.graph.graph.moves(state));
        meter
            .spend(moves.clone().map(|step| self.graph.graph.branches(step).len() as u64).sum())?;
        let targets = self.targets(moves);
        if targets.len() > WIDE {
            return Ok(None);
        }
        let traces = self.traces(targets, meter)?;
        let mut offers: Vec<(Vec<LabelId>, Vec<Menu<'_>>)> = Vec::new();
        for test in self.tests(&states) {
            let point = |step| traces.iter().map(|(_, v)| self.graph.product(step, v)).collect();
            let points = |state| self.graph.graph.moves_under(state, &test).map(point).collect();
            let menus: Vec<Menu<'_>> = difference.iter().map(|(s, w)| (w, points(*s))).collect();
            let points: usize = menus.iter().map(|(_, points)| points.len()).sum();
            meter.spend((points * (1 + traces.len())) as u64)?;
            offers.push((test, menus));
        }
        let singles = (0..traces.len()).map(|only| [only, only]);
        let pairs = (0..traces.len()).flat_map(|second| (0..second).map(move |at| [at, second]));
        for used in singles.chain(pairs) {
            for (test, menus) in &offers {
                for weights in weightings(menus, used) {
                    if !gap(menus, used, &weights, meter)?.is_zero() {
                        return Ok(Some(formula(test, used.map(|at| &traces[at].0), weights)));
                    }
                }
            }
        }
        Ok(None)
    }

    fn targets(&self, moves: impl Iterator<Item = MoveId>) -> Vec<State> {
        ascending(moves.flat_map(|step| self.graph.graph.branches(step)).map(|(target, _)| *target))
    }

    /// The tests that leave some state a choice, the smallest first.
    fn tests(&self, states: &[State]) -> Vec<Vec<LabelId>> {
        let (graph, mut tests) = (self.graph.graph, Vec::new());
        for &state in states {
            let enabled = graph.enabled(state);
            let mut own: Vec<Vec<LabelId>> = enabled.iter().map(|&label| vec![label]).collect();
            if graph.label_sets {
                for (at, &second) in enabled.iter().enumerate().take(SHORT_MENU) {
                    own.extend(enabled[..at].iter().map(|&first| vec![first, second]));
                }
                own.push(enabled);
            }
            tests.extend(own.into_iter().filter(|t| graph.moves_under(state, t).nth(1).is_some()));
        }
        let by_size = ascending(tests.into_iter().map(|test| (test.len(), test)));
        by_size.into_iter().map(|(_, test)| test).collect()
    }

    /// Short traces with their values on `states`, which are linearly independent.
    fn traces(
        &self,
        states: Vec<State>,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<(Trace, Vector)>, Stop> {
        let Some(field) = primes().map(Modular::new).next() else { return Ok(Vec::new()) };
        let (mut span, most) = (Span::new(field, states.len()), states.len().min(TRACES));
        let mut met: HashSet<Vec<State>> = HashSet::from_iter([states.clone()]);
        let (mut words, mut traces) = (vec![Word { before: None, states }], Vec::new());
        for word in 0..WORDS {
            let Some(Word { states, .. }) = words.get(word) else { break };
            let states = states.clone();
            let observations = states.iter().flat_map(|&state| self.observations.at(state));
            for observed in ascending(observations.map(|(vector, _)| *vector)).into_iter().rev() {
                let (trace, values) = self.evaluate(&words, word, observed, meter)?;
                let position = |state: &State| words[0].states.partition_point(|s| s < state);
                let local: Vector =
                    values.iter().map(|(state, v)| (position(state) as u32, v.clone())).collect();
                if span.extend(&sparse::import(field, &local).unwrap_or_default(), meter)? {
                    traces.push((trace, values));
                }
                if traces.len() == most {
                    return Ok(traces);
                }
            }
            for label in ascending(states.iter().flat_map(|&state| self.graph.graph.enabled(state)))
            {
                let (test, graph) = ([label], self.graph.graph);
                let next = self.targets(states.iter().flat_map(|&s| graph.moves_under(s, &test)));
                meter.spend((states.len() + next.len()) as u64)?;
                if next.len() <= WIDE && met.insert(next.clone()) {
                    words.push(Word { before: Some((word, label)), states: next });
                }
            }
        }
        Ok(traces)
    }

    /// The trace of a word and an observed vector, with its greatest values on the first states.
    fn evaluate(
        &self,
        words: &[Word],
        mut word: usize,
        observed: u32,
        meter: &mut Meter<'_>,
    ) -> Result<(Trace, Vector), Stop> {
        let seen = |&state: &State| {
            let (_, weight) =
                self.observations.at(state).iter().find(|(vector, _)| *vector == observed)?;
            Some((state, self.graph.weights[*weight as usize].clone()))
        };
        let mut values: Vector = words[word].states.iter().filter_map(seen).collect();
        let mut labels = Vec::new();
        while let Some((before, label)) = words[word].before {
            meter.spend(words[before].states.len() as u64 + sparse::cost::<Exact>(&values))?;
            let best = |&state: &State| {
                let step = self.graph.best_move(state, &[label], &[&values])?;
                Some((state, self.graph.product(step, &values))).filter(|(_, v)| !v.is_zero())
            };
            (values, word) = (words[before].states.iter().filter_map(best).collect(), before);
            labels.push(label);
        }
        labels.reverse();
        Ok((Trace::along(&labels, observed), values))
    }
}

/// Weights for two traces. The gap is linear between those at which two moves of a state tie, so
/// if it is not 0 anywhere, it is not 0 at one of these or for one trace alone.
fn weightings(menus: &[Menu<'_>], [x, y]: [usize; 2]) -> Vec<[Q; 2]> {
    if x == y {
        return vec![[Q::ONE, Q::ZERO], [-&Q::ONE, Q::ZERO]];
    }
    let mut ties = Vec::new();
    for (_, points) in menus {
        for (at, p) in points.iter().enumerate().take(SHORT_MENU) {
            let normals = points[..at].iter().map(|q| [&p[y] - &q[y], &q[x] - &p[x]]);
            for [a, b] in normals.filter(|normal| !normal.iter().any(Q::is_zero)) {
                let ratio = &b / &a;
                ties.extend([[-&Q::ONE, -&ratio], [Q::ONE, ratio]]);
            }
        }
    }
    let round = ROUND.iter().filter(|_| !ties.is_empty());
    let round: Vec<[Q; 2]> = round.map(|&(a, b)| [a, b].map(|n| Q::ratio(n, 1))).collect();
    round.into_iter().chain(ascending(ties.into_iter()).into_iter().rev()).collect()
}

/// The best score on the left, less that on the right.
fn gap(
    menus: &[Menu<'_>],
    [x, y]: [usize; 2],
    [a, b]: &[Q; 2],
    meter: &mut Meter<'_>,
) -> Result<Q, Stop> {
    let mut gap = Q::ZERO;
    for (weight, points) in menus {
        let best = points.iter().map(|point| &(a * &point[x]) + &(b * &point[y])).max();
        gap = &gap + &(*weight * &best.unwrap_or(Q::ZERO));
        meter.spend(2 * points.len() as u64 * Exact::cost(&gap))?;
    }
    Ok(gap)
}

fn formula(test: &[LabelId], traces: [&Trace; 2], weights: [Q; 2]) -> Formula<Q> {
    let mut formula = Formula::default();
    let used = traces.into_iter().zip(weights).filter(|(_, weight)| !weight.is_zero());
    let terms: Vec<_> = used.map(|(trace, weight)| (trace.append(&mut formula), weight)).collect();
    let score = match &terms[..] {
        [(only, weight)] if *weight == Q::ONE => *only,
        _ => formula.push(Node::Sum(terms)),
    };
    formula.push(Node::Step { test: test.to_vec(), ranking: vec![score] });
    formula
}
