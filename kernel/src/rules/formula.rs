//! Formulas: straight-line programs whose every value lies in the space V. One that gives the two
//! distributions different values proves them not equivalent.

use super::goal::Goal;
use crate::arithmetic::Arithmetic;
use crate::failure::{Result, Rule};
use crate::statement::{Branch, Label, Move, NumberId, Rational, StateId};
use crate::vector::{Of, Vector, ZERO, ascending, bytes, collect, combine, entry, import, times};
use crate::verdict::Verdict;
use distbisim_certs::{Index, Node, Test};
use std::cmp::Ordering;

/// The most states that are followed forwards.
const FEW: usize = 256;

/// Rule FormulaGap: the last node has different values on the two distributions.
pub(super) fn separate(goal: &Goal<'_>, mut nodes: &[Node], pair: &[Vector; 2]) -> Result<Verdict> {
    // μ · Step(A, v) = μ′ · v, where μ′ follows μ under A without a choice. A long trace that passes
    // few states is far cheaper to follow forwards.
    let (mut pair, exact) = (pair.clone(), goal.exact);
    let next = |side: &Vector, test| exact.0.scope(|| follow(goal, side, test));
    while let [
        earlier @ ..,
        Node::Step {
            test,
            prefer,
            value,
        },
    ] = nodes
        && prefer.is_empty()
        && earlier.len().checked_sub(1) == Some(*value as usize)
        && let (Some(left), Some(right)) = (next(&pair[0], test)?, next(&pair[1], test)?)
    {
        (pair, nodes) = ([left, right], earlier);
    }
    let (mut left, mut right) = (Rational::ZERO, Rational::ZERO);
    evaluate(goal, nodes, &exact, |index, vector| {
        let mean = |of: &Vector| {
            exact.dot(
                of.iter()
                    .filter_map(|(s, p)| Some(p).zip(entry(vector, *s))),
            )
        };
        if Some(index) == nodes.len().checked_sub(1) {
            (left, right) = (mean(&pair[0])?, mean(&pair[1])?);
        }
        Ok(())
    })?;
    Rule::FormulaGap.require(left != right, "the formula gives both the same value")?;
    Ok(Verdict::NotEquivalent { left, right })
}

/// Where a test takes a vector, if that has few states and none of them has a choice.
fn follow(goal: &Goal<'_>, from: &Vector, test: &Test) -> Result<Option<Vector>> {
    allowed(goal, test)?;
    let (Goal { system, exact, .. }, mut rows) = (goal, Vec::new());
    for (state, weight) in from {
        let moves = system.moves(StateId(*state));
        exact.0.spend(moves.len(), 8)?;
        match Vec::from_iter(moves.filter(|step| test.binary_search(&step.label.0).is_ok()))[..] {
            [] => {}
            [only] if from.len() <= FEW => rows.push((weight, exact.row(system, only.branches)?)),
            _ => return Ok(None),
        }
    }
    combine(exact, rows.iter().map(|(weight, row)| (*weight, row))).map(Some)
}

/// Rule FormulaTest: the relation allows the test.
fn allowed(goal: &Goal<'_>, test: &Test) -> Result<()> {
    ascending(test.iter().copied(), goal.labels)?;
    let allowed = test.len() == 1 || (test.len() > 1 && goal.system.allows_label_sets());
    Rule::FormulaTest.require(allowed, "the relation does not allow this set of labels")
}

/// The nodes that a node uses.
fn operands(node: &Node) -> Vec<Index> {
    match node {
        Node::Sum(terms) => terms.iter().map(|term| term.index).collect(),
        Node::Step { prefer, value, .. } => [prefer.as_slice(), &[*value]].concat(),
        Node::Await { value, .. } => vec![*value],
        _ => Vec::new(),
    }
}

/// Computes the nodes in order, and shows each to `visit`. A value is dropped after its last use.
pub(super) fn evaluate<A: Arithmetic>(
    goal: &Goal<'_>,
    nodes: &[Node],
    arithmetic: &A,
    mut visit: impl FnMut(usize, &Of<A>) -> Result<()>,
) -> Result<()> {
    let mut last_use: Vec<usize> = (0..nodes.len()).collect();
    for (index, node) in nodes.iter().enumerate() {
        for operand in operands(node) {
            let earlier = (operand as usize) < index;
            Rule::FormulaOrder.require(earlier, format_args!("node {index} refers forwards"))?;
            last_use[operand as usize] = index;
        }
    }
    // A first node has no operands, so it is no step.
    let (mut machine, budget) = (
        Machine::new(goal, arithmetic, nodes.len() > 1)?,
        goal.exact.0,
    );
    for (index, node) in nodes.iter().enumerate() {
        let value = budget.scope(|| machine.value(node));
        let value = value.and_then(|value| visit(index, &value).map(|()| value));
        machine
            .values
            .push(value.map_err(|failure| failure.within("node", index))?);
        budget.hold(1, bytes::<A>(&machine.values[index]))?;
        let used = operands(node)
            .into_iter()
            .map(|operand| operand as usize)
            .chain([index]);
        for done in used.filter(|&operand| last_use[operand] == index) {
            budget.release(bytes::<A>(&std::mem::take(&mut machine.values[done])));
        }
    }
    Ok(())
}

struct Machine<'a, A: Arithmetic> {
    goal: &'a Goal<'a>,
    arithmetic: &'a A,
    /// The system's numbers, by id; those that no state uses stay 0.
    numbers: Vec<A::Value>,
    /// The observed vectors.
    observed: Vec<Vec<(Index, NumberId)>>,
    /// For each state, the label and the source of each move that has weight on it.
    sources: Vec<Vec<(Label, StateId)>>,
    values: Vec<Of<A>>,
}

impl<'a, A: Arithmetic> Machine<'a, A> {
    /// Without `steps`, it is only fit for observed vectors.
    fn new(goal: &'a Goal<'a>, arithmetic: &'a A, steps: bool) -> Result<Self> {
        let system = &*goal.system;
        let mut used = vec![false; system.numbers.values().len()];
        let mut observed = vec![Vec::new(); goal.observed];
        let mut sources = vec![Vec::new(); system.state_count()];
        for state in system.states() {
            for &(vector, value) in system.observed(state) {
                observed[vector.0 as usize].push((state.0, value));
                used[value.index()] = true;
            }
            for Move { label, branches } in system.moves(state) {
                for branch in branches {
                    sources[branch.target.index()].extend(steps.then_some((label, state)));
                    used[branch.weight.index()] = true;
                }
            }
        }
        let number = |(value, used)| arithmetic.import(if used { value } else { &ZERO });
        let numbers = Result::from_iter(system.numbers.values().iter().zip(used).map(number))?;
        Ok(Self {
            goal,
            arithmetic,
            numbers,
            observed,
            sources,
            values: Vec::new(),
        })
    }

    fn value(&self, node: &Node) -> Result<Of<A>> {
        let arithmetic = self.arithmetic;
        let read = |terms, bound| {
            let terms = self.goal.exact.vector(terms, bound)?;
            collect(
                arithmetic,
                terms.iter().map(|(at, q)| Ok((*at, arithmetic.import(q)?))),
            )
        };
        match node {
            Node::Observed(at) => {
                ascending([*at].into_iter(), self.observed.len())?;
                import(
                    arithmetic,
                    &self.goal.system,
                    self.observed[*at as usize].iter().copied(),
                )
            }
            Node::Sum(terms) => times(arithmetic, &read(terms, self.values.len())?, &self.values),
            Node::Step {
                test,
                prefer,
                value,
            } => self.step(test, prefer, *value, &Vec::new()),
            Node::Await {
                test,
                value,
                result,
            } => {
                let result = read(result, self.goal.system.state_count())?;
                let solves = self.step(test, &[], *value, &result)? == result;
                Rule::AwaitEquation.require(solves, "the values do not solve the equation")?;
                Ok(result)
            }
            _ => Err(Rule::Format.reject("this kind of node is unknown")),
        }
    }

    /// One step back from `value` by the test, or from `later` by a silent move. A state with no
    /// such move into their supports yields 0 whatever it chooses, so only the others are visited.
    fn step(&self, test: &Test, prefer: &[Index], value: Index, later: &Of<A>) -> Result<Of<A>> {
        allowed(self.goal, test)?;
        let (system, budget) = (&self.goal.system, self.arithmetic.budget());
        let open = |label: Label| label == Label::SILENT || test.binary_search(&label.0).is_ok();
        let mut visited = Vec::new();
        for (target, _) in self.values[value as usize].iter().chain(later) {
            let sources = &self.sources[*target as usize];
            budget.spend(sources.len().saturating_add(1), 16)?;
            visited.extend(
                sources
                    .iter()
                    .filter(|from| open(from.0))
                    .map(|from| from.1),
            );
        }
        visited.sort_unstable();
        visited.dedup();
        let best_value = |state: StateId| {
            budget.spend(system.moves(state).len(), 8)?;
            let mut best = Vec::from_iter(system.moves(state).filter(|step| open(step.label)));
            for &node in prefer {
                if best.len() == 1 {
                    break;
                }
                self.keep_best(&mut best, node, later)?;
            }
            Ok((state.0, self.keep_best(&mut best, value, later)?))
        };
        collect(self.arithmetic, visited.into_iter().map(best_value))
    }

    /// Keeps the moves with the greatest product with a node (a silent one's is with `later`), and
    /// returns that product.
    fn keep_best(&self, moves: &mut Vec<Move<'_>>, node: Index, later: &Of<A>) -> Result<A::Value> {
        let (mut greatest, now) = (A::Value::default(), &self.values[node as usize]);
        for step in std::mem::take(moves) {
            let of = if step.label == Label::SILENT {
                later
            } else {
                now
            };
            let pair = |b: &Branch| Some((&self.numbers[b.weight.index()], entry(of, b.target.0)?));
            self.arithmetic
                .budget()
                .spend(step.branches.len().saturating_add(1), 32)?;
            let product = self.arithmetic.dot(step.branches.iter().filter_map(pair))?;
            let order = moves
                .first()
                .map(|_| self.arithmetic.compare(&product, &greatest));
            match order.transpose()? {
                None | Some(Ordering::Greater) => (*moves, greatest) = (vec![step], product),
                Some(Ordering::Equal) => moves.push(step),
                Some(Ordering::Less) => {}
            }
        }
        Ok(greatest)
    }
}
