//! Formulas: straight-line programs whose every value lies in the space V. One that gives the two
//! distributions different values proves them not equivalent.

use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::{Result, Rule};
use crate::vector::{Vector, ascending, bytes, combine, entry};
use distbisim_certs::{Index, Node, Test};
use distbisim_models::{Label, Move, NumberId, Rational, StateId, Statement, System};

/// Rule FormulaGap: the last node has different values on the two distributions.
pub(super) fn separate(
    statement: &Statement,
    system: &System,
    nodes: &[Node],
    pair: &[Vector; 2],
    exact: Exact<'_>,
) -> Result<[Rational; 2]> {
    let mut results = [Rational::ZERO, Rational::ZERO];
    evaluate(statement, system, nodes, &exact, |index, vector| {
        for (result, distribution) in
            results.iter_mut().zip(pair).filter(|_| index + 1 == nodes.len())
        {
            *result = exact.dot(
                distribution.iter().filter_map(|(state, p)| Some((p, entry(vector, *state)?))),
            )?;
        }
        Ok(())
    })?;
    Rule::FormulaGap
        .require(results[0] != results[1], "the formula does not separate the distributions")?;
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
            Rule::FormulaOrder.require(
                (operand as usize) < index,
                format_args!("node {index} refers forwards"),
            )?;
            last_use[operand as usize] = index;
        }
    }
    let mut machine = Machine::new(statement, system, arithmetic)?;
    for (index, node) in nodes.iter().enumerate() {
        let value = arithmetic.budget().scope(|| machine.value(node));
        let value = value.and_then(|value| visit(index, &value).map(|()| value));
        machine.values.push(value.map_err(|failure| failure.within("node", index))?);
        arithmetic.budget().hold(bytes::<A>(&machine.values[index]) - bytes::<A>(&Vec::new()))?;
        let used = operands(node).into_iter().map(|operand| operand as usize).chain([index]);
        for done in used.filter(|&operand| last_use[operand] == index) {
            let dropped = std::mem::take(&mut machine.values[done]);
            arithmetic.budget().release(bytes::<A>(&dropped) - bytes::<A>(&Vec::new()));
        }
    }
    Ok(())
}

struct Machine<'a, A: Arithmetic> {
    system: &'a System,
    arithmetic: &'a A,
    label_count: usize,
    /// The system's numbers, by id; those that no state uses stay `None`.
    numbers: Vec<Option<A::Value>>,
    /// The observed vectors.
    observed: Vec<Vec<(Index, NumberId)>>,
    /// For each state, the label and the source of each move that has weight on it.
    sources: Vec<Vec<(Label, StateId)>>,
    values: Vec<Vector<A::Value>>,
}

impl<'a, A: Arithmetic> Machine<'a, A> {
    fn new(statement: &Statement, system: &'a System, arithmetic: &'a A) -> Result<Self> {
        let mut numbers = vec![None; system.numbers.values().len()];
        let mut observed = vec![Vec::new(); statement.observed_count()];
        let mut sources = vec![Vec::new(); system.state_count()];
        let mut import = |id: NumberId| match &mut numbers[id.index()] {
            Some(_) => Ok(()),
            slot => arithmetic.import(&system.numbers[id]).map(|value| *slot = Some(value)),
        };
        for state in system.states() {
            for &(vector, value) in system.observed(state) {
                observed[vector.0 as usize].push((state.0, value));
                import(value)?;
            }
            for Move { label, branches } in system.moves(state) {
                branches
                    .iter()
                    .for_each(|branch| sources[branch.target.index()].push((label, state)));
                branches.iter().try_for_each(|branch| import(branch.weight))?;
            }
        }
        Ok(Self {
            system,
            arithmetic,
            label_count: statement.label_count(),
            numbers,
            observed,
            sources,
            values: Vec::new(),
        })
    }

    fn value(&self, node: &Node) -> Result<Vector<A::Value>> {
        let exact = Exact(self.arithmetic.budget());
        match node {
            Node::Observed(vector) => {
                ascending([*vector].into_iter(), self.observed.len())?;
                let entries = self.observed[*vector as usize].iter();
                self.collect(entries.map(|&(state, id)| {
                    Ok((state, self.arithmetic.import(&self.system.numbers[id])?))
                }))
            }
            Node::Sum(terms) => {
                let terms = exact.vector(terms, self.values.len())?;
                let weights = terms
                    .iter()
                    .map(|(_, weight)| self.arithmetic.import(weight))
                    .collect::<Result<Vec<_>>>()?;
                combine(
                    self.arithmetic,
                    weights.iter().zip(terms.iter().map(|(node, _)| &self.values[*node as usize])),
                )
            }
            Node::Step { test, prefer, value } => self.step(test, prefer, *value),
            _ => Err(Rule::Format.reject("this kind of node is unknown")),
        }
    }

    /// A vector from ascending entries, some of which may be 0.
    fn collect(
        &self,
        entries: impl Iterator<Item = Result<(Index, A::Value)>>,
    ) -> Result<Vector<A::Value>> {
        let nonzero = entries
            .filter(|entry| !entry.as_ref().is_ok_and(|(_, value)| *value == A::Value::default()));
        nonzero
            .map(|entry| {
                entry.and_then(|entry| {
                    self.arithmetic.budget().hold(A::bytes(&entry.1)).map(|()| entry)
                })
            })
            .collect()
    }

    /// Rule FormulaTest: the relation allows the test. A state with no move into the support of
    /// `value` yields 0 whatever it chooses, so only the others are visited.
    fn step(&self, test: &Test, prefer: &[Index], value: Index) -> Result<Vector<A::Value>> {
        ascending(test.iter().copied(), self.label_count)?;
        let allowed = test.len() == 1 || (test.len() > 1 && self.system.allows_label_sets());
        Rule::FormulaTest.require(allowed, "the relation does not allow this set of labels")?;
        let (budget, in_test) =
            (self.arithmetic.budget(), |label: Label| test.binary_search(&label.0).is_ok());
        let mut visited = Vec::new();
        for (target, _) in &self.values[value as usize] {
            let sources = &self.sources[*target as usize];
            budget.spend(sources.len() + 1, 16)?;
            visited.extend(
                sources.iter().filter(|(label, _)| in_test(*label)).map(|(_, state)| *state),
            );
        }
        visited.sort_unstable();
        visited.dedup();
        self.collect(visited.into_iter().map(|state| {
            budget.spend(self.system.moves(state).len(), 8)?;
            let mut best: Vec<Move<'_>> =
                self.system.moves(state).filter(|step| in_test(step.label)).collect();
            for &node in prefer {
                if best.len() == 1 {
                    break;
                }
                self.keep_best(&mut best, node)?;
            }
            Ok((state.0, self.keep_best(&mut best, value)?))
        }))
    }

    /// Keeps the moves with the greatest product with a node, and returns that product.
    fn keep_best(&self, moves: &mut Vec<Move<'_>>, node: Index) -> Result<A::Value> {
        let vector = &self.values[node as usize];
        let mut greatest = A::Value::default();
        for step in std::mem::take(moves) {
            self.arithmetic.budget().spend(step.branches.len() + 1, 32)?;
            let pairs = step.branches.iter().filter_map(|b| {
                self.numbers[b.weight.index()].as_ref().zip(entry(vector, b.target.0))
            });
            let product = self.arithmetic.dot(pairs)?;
            let order = if moves.is_empty() {
                std::cmp::Ordering::Greater
            } else {
                self.arithmetic.compare(&product, &greatest)?
            };
            if order.is_gt() {
                moves.clear();
                greatest = product;
            }
            if order.is_ge() {
                moves.push(step);
            }
        }
        Ok(greatest)
    }
}
