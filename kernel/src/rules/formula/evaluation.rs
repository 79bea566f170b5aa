//! The value of each node of a formula, in either arithmetic.

use crate::arithmetic::Arithmetic;
use crate::failure::{Failure, Result, Rule};
use crate::rules::form::{ascending, below};
use crate::rules::goal::Goal;
use crate::rules::points::allows;
use crate::shortcuts::last_uses::LastUses;
use crate::shortcuts::transposed::Transposed;
use crate::statement::{Label, Move, StateId};
use crate::vector::{Vector, VectorIn, bytes, collect, entry, import, times};
use distbisim_certs::{Index, Node, Term, Test};
use std::cmp::Ordering;

/// The nodes that a node uses.
fn operands(node: &Node) -> Vec<Index> {
    match node {
        Node::Sum(terms) => terms.iter().map(|term| term.index).collect(),
        Node::Step { prefer, value, .. } => [prefer.as_slice(), &[*value]].concat(),
        Node::Await { value, .. } => vec![*value],
        _ => Vec::new(),
    }
}

/// Rule FormulaOrder: a node refers only to earlier nodes.
fn require_order(operands: &[Vec<Index>]) -> Result<()> {
    for (index, of_node) in operands.iter().enumerate() {
        Rule::FormulaOrder.require(
            of_node.iter().all(|&used| (used as usize) < index),
            format_args!("node {index} refers forwards"),
        )?;
    }
    Ok(())
}

/// Rule FormulaTest: the set of labels is a test of the system.
pub(crate) fn require_test(goal: &Goal<'_>, test: &Test) -> Result<()> {
    ascending(test.iter().copied(), goal.label_count)?;
    Rule::FormulaTest.require(!test.is_empty(), "a set of labels is empty")?;
    Rule::FormulaTest.require(
        test.len() <= 1 || goal.system.allows_label_sets(),
        "the relation does not allow this set of labels",
    )
}

/// Computes the nodes in order, and shows each value to `visit`, with the node's index.
pub(crate) fn evaluate<A: Arithmetic>(
    goal: &Goal<'_>,
    nodes: &[Node],
    arithmetic: &A,
    mut visit: impl FnMut(usize, &VectorIn<A>) -> Result<()>,
) -> Result<()> {
    let operands: Vec<Vec<Index>> = nodes.iter().map(operands).collect();
    require_order(&operands)?;
    let budget = goal.exact.budget;
    let last_uses = LastUses::of(&operands);
    let mut evaluator = Evaluator::new(goal, arithmetic, nodes)?;
    for (index, node) in nodes.iter().enumerate() {
        let locate = |failure: Failure| failure.within("node", index);
        let value = budget.scope(|| evaluator.value(node)).map_err(locate)?;
        visit(index, &value).map_err(locate)?;
        budget.hold(1, bytes::<A>(&value))?;
        evaluator.values.push(value);
        for finished in last_uses.ending_at(index) {
            let dropped = std::mem::take(&mut evaluator.values[finished]);
            budget.release(bytes::<A>(&dropped));
        }
    }
    Ok(())
}

/// One step back: by a move of the test from the node `value`, or by a silent move from `later`.
pub(crate) struct Step<'s, Value> {
    pub(crate) test: &'s Test,
    /// The nodes that rank the moves, the first one most.
    pub(crate) prefer: &'s [Index],
    pub(crate) value: Index,
    pub(crate) later: &'s Vector<Value>,
}

impl<Value> Step<'_, Value> {
    fn is_open(&self, label: Label) -> bool {
        label == Label::SILENT || allows(self.test, label)
    }
}

pub(crate) struct Evaluator<'a, A: Arithmetic> {
    goal: &'a Goal<'a>,
    arithmetic: &'a A,
    /// The system's numbers in the arithmetic, by id.
    numbers: Vec<A::Value>,
    transposed: Transposed,
    /// The values of the nodes so far. One that no later node uses is left empty.
    pub(crate) values: Vec<VectorIn<A>>,
}

impl<'a, A: Arithmetic> Evaluator<'a, A> {
    pub(crate) fn new(goal: &'a Goal<'a>, arithmetic: &'a A, nodes: &[Node]) -> Result<Self> {
        Ok(Self {
            goal,
            arithmetic,
            numbers: used_numbers(goal, arithmetic)?,
            transposed: Transposed::of(&goal.system, goal.observed_count, nodes),
            values: Vec::new(),
        })
    }

    /// The value of the next node.
    pub(crate) fn value(&self, node: &Node) -> Result<VectorIn<A>> {
        match node {
            Node::Observed(index) => {
                below(*index, self.goal.observed_count)?;
                import(
                    self.arithmetic,
                    &self.goal.system,
                    self.transposed.observed(*index),
                )
            }
            Node::Sum(terms) => {
                let coefficients = self.read(terms, self.values.len())?;
                times(self.arithmetic, &coefficients, &self.values)
            }
            Node::Step {
                test,
                prefer,
                value,
            } => self.step(&Step {
                test,
                prefer,
                value: *value,
                later: &Vector::new(),
            }),
            Node::Await {
                test,
                value,
                result,
            } => self.awaited(test, *value, result),
            _ => Err(Rule::Format.reject("this kind of node is unknown")),
        }
    }

    /// A certificate's terms as a vector in the arithmetic.
    fn read(&self, terms: &[Term], bound: usize) -> Result<VectorIn<A>> {
        let vector = self.goal.exact.vector(terms, bound)?;
        let entries = vector
            .iter()
            .map(|(index, value)| Ok((*index, self.arithmetic.import(value)?)));
        collect(self.arithmetic, entries)
    }

    /// Rule AwaitEquation: the result solves the equation of W.
    fn awaited(&self, test: &Test, value: Index, result: &[Term]) -> Result<VectorIn<A>> {
        let result = self.read(result, self.goal.system.state_count())?;
        let right_side = self.step(&Step {
            test,
            prefer: &[],
            value,
            later: &result,
        })?;
        Rule::AwaitEquation
            .require(right_side == result, "the values do not solve the equation")?;
        Ok(result)
    }

    /// The step's value at every state. It is 0, whatever is chosen, at a state that has no open
    /// move with weight where `value` or `later` is not 0. So only the others are visited.
    pub(crate) fn step(&self, step: &Step<'_, A::Value>) -> Result<VectorIn<A>> {
        require_test(self.goal, step.test)?;
        let support = self.values[step.value as usize].iter().chain(step.later);
        let states = self.transposed.sources(
            support.map(|(state, _)| StateId(*state)),
            |label| step.is_open(label),
            self.arithmetic.budget(),
        )?;
        let entries = states
            .into_iter()
            .map(|state| Ok((state.0, self.step_at(step, state)?)));
        collect(self.arithmetic, entries)
    }

    /// The step's value at one state: what its best open move yields, or 0 if it has none.
    pub(crate) fn step_at(&self, step: &Step<'_, A::Value>, state: StateId) -> Result<A::Value> {
        let moves = self.goal.system.moves(state);
        self.arithmetic.budget().spend(moves.len(), 8)?;
        let mut best: Vec<Move<'_>> = moves.filter(|it| step.is_open(it.label)).collect();
        for &node in step.prefer {
            if best.len() == 1 {
                break;
            }
            self.keep_best(&mut best, node, step.later)?;
        }
        self.keep_best(&mut best, step.value, step.later)
    }

    /// Keeps the moves with the greatest product with a node, and returns that product. The product
    /// of a silent move is with `later`.
    fn keep_best(
        &self,
        moves: &mut Vec<Move<'_>>,
        node: Index,
        later: &VectorIn<A>,
    ) -> Result<A::Value> {
        let mut greatest = A::Value::default();
        for candidate in std::mem::take(moves) {
            let product = match candidate.label {
                Label::SILENT => self.product(candidate, later)?,
                _ => self.product(candidate, &self.values[node as usize])?,
            };
            let order = match moves.is_empty() {
                true => Ordering::Greater,
                false => self.arithmetic.compare(&product, &greatest)?,
            };
            match order {
                Ordering::Greater => {
                    *moves = vec![candidate];
                    greatest = product;
                }
                Ordering::Equal => moves.push(candidate),
                Ordering::Less => {}
            }
        }
        Ok(greatest)
    }

    /// move · vector.
    #[inline]
    fn product(&self, of: Move<'_>, vector: &VectorIn<A>) -> Result<A::Value> {
        self.arithmetic
            .budget()
            .spend(of.branches.len().saturating_add(1), 32)?;
        self.arithmetic.dot(of.branches.iter().filter_map(|branch| {
            let value = entry(vector, branch.target.0)?;
            Some((&self.numbers[branch.weight.index()], value))
        }))
    }
}

/// The system's numbers in an arithmetic, by id. The table also has numbers that no state uses any
/// more. These stay 0, as MinimalPrime says nothing of their denominators.
fn used_numbers<A: Arithmetic>(goal: &Goal<'_>, arithmetic: &A) -> Result<Vec<A::Value>> {
    let system = &*goal.system;
    let mut is_used = vec![false; system.numbers.values().len()];
    for state in system.states() {
        for (_, value) in system.observed(state) {
            is_used[value.index()] = true;
        }
    }
    for branch in &system.rows.branches {
        is_used[branch.weight.index()] = true;
    }
    let mut numbers = Vec::with_capacity(is_used.len());
    for (value, is_used) in system.numbers.values().iter().zip(is_used) {
        numbers.push(match is_used {
            true => arithmetic.import(value)?,
            false => A::Value::default(),
        });
    }
    Ok(numbers)
}
