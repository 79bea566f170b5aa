//! Formulas: straight-line programs whose every value lies in the space V. One that gives the two
//! distributions different values proves them not equivalent.

use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::{Result, Rule};
use crate::vector::{Vector, ZERO, ascending, bytes, collect, entry, import, times};
use distbisim_certs::{Index, Node, Test};
use distbisim_models::{Branch, Label, Move, NumberId, Rational, StateId, Statement, System};
use std::cmp::Ordering;

/// Rule FormulaGap: the last node has different values on the two distributions.
pub(super) fn separate(
    statement: &Statement,
    system: &System,
    nodes: &[Node],
    [left, right]: &[Vector; 2],
    exact: Exact<'_>,
) -> Result<[Rational; 2]> {
    let mut results = [Rational::ZERO, Rational::ZERO];
    evaluate(statement, system, nodes, &exact, |index, vector| {
        let mean = |distribution: &Vector| {
            exact.dot(distribution.iter().filter_map(|(at, p)| Some((p, entry(vector, *at)?))))
        };
        if index + 1 == nodes.len() {
            results = [mean(left)?, mean(right)?];
        }
        Ok(())
    })?;
    Rule::FormulaGap.require(results[0] != results[1], "the formula gives both the same value")?;
    Ok(results)
}

/// The nodes that a node uses.
fn operands(node: &Node) -> Vec<Index> {
    match node {
        Node::Sum(terms) => terms.iter().map(|term| term.index).collect(),
        Node::Step { prefer, value, .. } => [prefer.as_slice(), &[*value]].concat(),
        _ => Vec::new(),
    }
}

/// Computes the nodes in order, and shows each to `visit`. A value is dropped after its last use.
pub(super) fn evaluate<A: Arithmetic>(
    statement: &Statement,
    system: &System,
    nodes: &[Node],
    arithmetic: &A,
    mut visit: impl FnMut(usize, &Vector<A::Value>) -> Result<()>,
) -> Result<()> {
    let mut last_use: Vec<usize> = (0..nodes.len()).collect();
    for (index, node) in nodes.iter().enumerate() {
        for operand in operands(node) {
            let earlier = (operand as usize) < index;
            Rule::FormulaOrder.require(earlier, format_args!("node {index} refers forwards"))?;
            last_use[operand as usize] = index;
        }
    }
    let (mut machine, budget) = (Machine::new(statement, system, arithmetic)?, arithmetic.budget());
    for (index, node) in nodes.iter().enumerate() {
        let value = budget.scope(|| machine.value(node));
        let value = value.and_then(|value| visit(index, &value).map(|()| value));
        machine.values.push(value.map_err(|failure| failure.within("node", index))?);
        budget.hold(bytes::<A>(&machine.values[index]))?;
        let used = operands(node).into_iter().map(|operand| operand as usize).chain([index]);
        for done in used.filter(|&operand| last_use[operand] == index) {
            budget.release(bytes::<A>(&std::mem::take(&mut machine.values[done])));
        }
    }
    Ok(())
}

struct Machine<'a, A: Arithmetic> {
    statement: &'a Statement,
    /// The statement's system after the reductions.
    system: &'a System,
    arithmetic: &'a A,
    /// The system's numbers, by id; those that no state uses stay 0.
    numbers: Vec<A::Value>,
    /// The observed vectors.
    observed: Vec<Vec<(Index, NumberId)>>,
    /// For each state, the label and the source of each move that has weight on it.
    sources: Vec<Vec<(Label, StateId)>>,
    values: Vec<Vector<A::Value>>,
}

impl<'a, A: Arithmetic> Machine<'a, A> {
    fn new(statement: &'a Statement, system: &'a System, arithmetic: &'a A) -> Result<Self> {
        let mut used = vec![false; system.numbers.values().len()];
        let mut observed = vec![Vec::new(); statement.observed_count()];
        let mut sources = vec![Vec::new(); system.state_count()];
        for state in system.states() {
            for &(vector, value) in system.observed(state) {
                observed[vector.0 as usize].push((state.0, value));
                used[value.index()] = true;
            }
            for Move { label, branches } in system.moves(state) {
                for branch in branches {
                    sources[branch.target.index()].push((label, state));
                    used[branch.weight.index()] = true;
                }
            }
        }
        let number = |(value, used)| arithmetic.import(if used { value } else { &ZERO });
        let numbers =
            system.numbers.values().iter().zip(used).map(number).collect::<Result<_>>()?;
        Ok(Self { statement, system, arithmetic, numbers, observed, sources, values: Vec::new() })
    }

    fn value(&self, node: &Node) -> Result<Vector<A::Value>> {
        let arithmetic = self.arithmetic;
        match node {
            Node::Observed(at) => {
                ascending([*at].into_iter(), self.observed.len())?;
                import(arithmetic, self.system, self.observed[*at as usize].iter().copied())
            }
            Node::Sum(terms) => {
                let terms = Exact(arithmetic.budget()).vector(terms, self.values.len())?;
                let weights = terms.iter().map(|(at, value)| Ok((*at, arithmetic.import(value)?)));
                times(arithmetic, &collect(arithmetic, weights)?, &self.values)
            }
            Node::Step { test, prefer, value } => self.step(test, prefer, *value),
            _ => Err(Rule::Format.reject("this kind of node is unknown")),
        }
    }

    /// Rule FormulaTest: the relation allows the test. A state with no move into the support of
    /// `value` yields 0 whatever it chooses, so only the others are visited.
    fn step(&self, test: &Test, prefer: &[Index], value: Index) -> Result<Vector<A::Value>> {
        ascending(test.iter().copied(), self.statement.label_count())?;
        let allowed = test.len() == 1 || (test.len() > 1 && self.system.allows_label_sets());
        Rule::FormulaTest.require(allowed, "the relation does not allow this set of labels")?;
        let budget = self.arithmetic.budget();
        let in_test = |label: Label| test.binary_search(&label.0).is_ok();
        let mut visited = Vec::new();
        for (target, _) in &self.values[value as usize] {
            let sources = &self.sources[*target as usize];
            budget.spend(sources.len() + 1, 16)?;
            visited.extend(sources.iter().filter(|from| in_test(from.0)).map(|from| from.1));
        }
        visited.sort_unstable();
        visited.dedup();
        let best_value = |state: StateId| {
            budget.spend(self.system.moves(state).len(), 8)?;
            let mut best = Vec::from_iter(self.system.moves(state).filter(|m| in_test(m.label)));
            for &node in prefer {
                if best.len() == 1 {
                    break;
                }
                self.keep_best(&mut best, node)?;
            }
            Ok((state.0, self.keep_best(&mut best, value)?))
        };
        collect(self.arithmetic, visited.into_iter().map(best_value))
    }

    /// Keeps the moves with the greatest product with a node, and returns that product.
    fn keep_best(&self, moves: &mut Vec<Move<'_>>, node: Index) -> Result<A::Value> {
        let vector = &self.values[node as usize];
        let pair = |b: &Branch| Some((&self.numbers[b.weight.index()], entry(vector, b.target.0)?));
        let mut greatest = A::Value::default();
        for step in std::mem::take(moves) {
            self.arithmetic.budget().spend(step.branches.len() + 1, 32)?;
            let product = self.arithmetic.dot(step.branches.iter().filter_map(pair))?;
            if moves.is_empty() {
                (*moves, greatest) = (vec![step], product);
                continue;
            }
            match self.arithmetic.compare(&product, &greatest)? {
                Ordering::Greater => (*moves, greatest) = (vec![step], product),
                Ordering::Equal => moves.push(step),
                Ordering::Less => {}
            }
        }
        Ok(greatest)
    }
}
