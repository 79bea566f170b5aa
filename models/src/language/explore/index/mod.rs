//! Finds, among many expressions, the few that may be true or other than 0 in a state. A source
//! that a program wrote has a guard such as `x=17 & y=3` for each state, and trying them all in
//! every state would take quadratic time.
//!
//! The index gives nothing a value. It only leaves out what is false or 0 without a fault, and
//! keeps the order of the rest, which the caller evaluates.

#[cfg(test)]
mod tests;

use super::valuation::Valuation;
use crate::language::expression::{Expr, Form, Node, Op, Type};
use crate::language::fault::Result;
use crate::language::limits;
use std::collections::BTreeMap;

/// Fewer cases than this on the same variables are quicker to try than to look up.
const FEWEST_CASES: usize = 16;
/// The operations from which an expression is long.
const LONG: usize = 256;
/// The operations that a search counts as, for each variable that it compares.
const SEARCH_WORK: usize = 16;

/// An expression, or one alternative of a long disjunction that cannot have a fault.
#[derive(Debug)]
pub(super) struct Case {
    /// The position of the expression among those that the index was given.
    pub(super) item: usize,
    pub(super) expression: Expr,
}

/// The values that a case needs, and its number.
type Entry = (Box<[i64]>, usize);

/// The cases that need certain values of the same variables.
#[derive(Debug)]
struct Shelf {
    variables: Vec<usize>,
    /// Ascending.
    entries: Vec<Entry>,
}

#[derive(Debug)]
pub(super) struct Index {
    /// In the order of the expressions.
    cases: Vec<Case>,
    shelves: Vec<Shelf>,
    /// The cases that are on no shelf, ascending.
    always: Vec<usize>,
}

impl Index {
    pub(super) fn new<'e>(expressions: impl IntoIterator<Item = &'e Expr>) -> Self {
        let cases = cases(expressions);
        let mut by_variables: BTreeMap<Vec<usize>, Vec<Entry>> = BTreeMap::new();
        for (number, case) in cases.iter().enumerate() {
            let (variables, values): (Vec<_>, Vec<_>) = needs(&case.expression).into_iter().unzip();
            by_variables.entry(variables).or_default().push((values.as_slice().into(), number));
        }
        let (mut shelves, mut always) = (Vec::new(), Vec::new());
        for (variables, mut entries) in by_variables {
            if variables.is_empty() || entries.len() < FEWEST_CASES {
                always.extend(entries.iter().map(|&(_, number)| number));
            } else {
                entries.sort_unstable();
                shelves.push(Shelf { variables, entries });
            }
        }
        always.sort_unstable();
        Self { cases, shelves, always }
    }

    /// The cases that are left in a state, in order. `found` is room for their numbers.
    #[inline]
    pub(super) fn candidates<'i, 'f>(
        &'i self,
        state: &Valuation<'_>,
        found: &'f mut Vec<usize>,
    ) -> Result<impl Iterator<Item = &'i Case> + use<'i, 'f>>
    where
        'i: 'f,
    {
        let numbers: &'f [usize] = if self.shelves.is_empty() {
            &self.always
        } else {
            self.search(state, found)?;
            found
        };
        Ok(numbers.iter().map(|&number| &self.cases[number]))
    }

    fn search(&self, state: &Valuation<'_>, found: &mut Vec<usize>) -> Result<()> {
        found.clone_from(&self.always);
        for Shelf { variables, entries } in &self.shelves {
            state.meter.charge(SEARCH_WORK * variables.len())?;
            let current = || variables.iter().map(|&variable| &state.values[variable]);
            let first = entries.partition_point(|(values, _)| values.iter().lt(current()));
            let met = entries[first..].iter().take_while(|(values, _)| values.iter().eq(current()));
            found.extend(met.map(|&(_, number)| number));
        }
        found.sort();
        Ok(())
    }

    /// The most operations that finding and evaluating a state's candidates can take.
    pub(super) fn most_work(&self) -> usize {
        let size = |number: usize| self.cases[number].expression.size;
        let of_shelf = |shelf: &Shelf| {
            let together = shelf.entries.chunk_by(|a, b| a.0 == b.0);
            let sizes = together.map(|entries| entries.iter().map(|entry| size(entry.1)).sum());
            SEARCH_WORK * shelf.variables.len() + sizes.max().unwrap_or(0)
        };
        self.always.iter().copied().map(size).chain(self.shelves.iter().map(of_shelf)).sum()
    }
}

/// Takes long disjunctions apart, and leaves other expressions whole.
pub(super) fn cases<'e>(expressions: impl IntoIterator<Item = &'e Expr>) -> Vec<Case> {
    // Many expressions can share one long formula, so this work needs a bound of its own.
    let (mut cases, mut effort) = (Vec::new(), limits::EXPANSION);
    for (item, whole) in expressions.into_iter().enumerate() {
        let is_disjunction = matches!(whole.form, Form::Apply(Op::Or, _));
        let mut splits = false;
        if is_disjunction && (LONG..=effort).contains(&whole.size) {
            effort -= whole.size;
            splits = cannot_fail(whole);
        }
        let mut todo = vec![whole];
        while let Some(part) = todo.pop() {
            match &part.form {
                Form::Apply(Op::Or, alternatives) if splits => {
                    todo.extend(alternatives.iter().rev());
                }
                _ => cases.push(Case { item, expression: part.clone() }),
            }
        }
    }
    cases
}

/// Values of variables. Unless a state has them all, the expression is false or 0 there, without
/// a fault.
fn needs(expression: &Expr) -> BTreeMap<usize, i64> {
    let mut needed = BTreeMap::new();
    for test in conjuncts(condition(expression)) {
        needed.extend(equation(test));
        // Tests are evaluated from the left, so a later one must not hide this one's fault.
        if test.size >= LONG || !cannot_fail(test) {
            break;
        }
    }
    needed
}

/// The test of `test ? value : 0`, which is what a reward item is; or else the expression itself.
fn condition(expression: &Expr) -> &Expr {
    if let Form::Apply(Op::Element, operands) = &expression.form
        && let [array, test] = &operands[..]
        && test.ty == Type::Bool
        && let Form::Apply(Op::Array, values) = &array.form
        && let [otherwise, _] = &values[..]
        && matches!(otherwise.form, Form::Whole(0))
    {
        return test;
    }
    expression
}

/// The tests that must all hold.
pub(super) fn conjuncts(test: &Expr) -> &[Expr] {
    match &test.form {
        Form::Apply(Op::And, tests) if tests.len() <= 256 => tests,
        Form::Whole(1) => &[],
        _ => std::slice::from_ref(test),
    }
}

/// The variable and its value, if the test is `x=3`, `3=x`, `b` or `!b`.
fn equation(test: &Node) -> Option<(usize, i64)> {
    match &test.form {
        Form::Variable(variable) if test.ty == Type::Bool => Some((*variable, 1)),
        Form::Apply(op, operands) => match (*op, &operands[..]) {
            (Op::Not, [only]) => match only.form {
                Form::Variable(variable) => Some((variable, 0)),
                _ => None,
            },
            (Op::EQUAL, [left, right]) => match (&left.form, &right.form) {
                (&Form::Variable(variable), &Form::Whole(value))
                | (&Form::Whole(value), &Form::Variable(variable)) => Some((variable, value)),
                _ => None,
            },
            _ => None,
        },
        _ => None,
    }
}

/// Whether it only compares variables and integers, and joins such tests.
fn cannot_fail(node: &Node) -> bool {
    match &node.form {
        Form::Whole(_) | Form::Variable(_) => true,
        Form::Apply(Op::Not | Op::And | Op::Or | Op::Compare(_), operands) => {
            operands.iter().all(|operand| cannot_fail(operand))
        }
        _ => false,
    }
}
