//! Formulas: straight-line programs whose every value lies in the space V. One that gives the two
//! distributions different values proves them not equivalent.

pub(crate) mod evaluation;
pub(crate) mod shortcuts;

use super::goal::{Goal, Pair};
use crate::arithmetic::Arithmetic;
use crate::failure::{Result, Rule};
use crate::statement::Rational;
use crate::vector::{Vector, entry};
use crate::verdict::Verdict;
use distbisim_certs::Node;
use evaluation::evaluate;

pub(crate) fn separate(goal: &Goal<'_>, nodes: &[Node], pair: &Pair) -> Result<Verdict> {
    let (nodes, pair) = shortcuts::shorten(goal, nodes, pair)?;
    require_gap(goal, nodes, &pair)
}

/// Rule FormulaGap: the last node has different values on the two distributions. Without a node,
/// both count as 0.
fn require_gap(goal: &Goal<'_>, nodes: &[Node], pair: &Pair) -> Result<Verdict> {
    let mut left = Rational::ZERO;
    let mut right = Rational::ZERO;
    evaluate(goal, nodes, &goal.exact, |index, value| {
        if index.saturating_add(1) == nodes.len() {
            left = mean(goal, &pair.left, value)?;
            right = mean(goal, &pair.right, value)?;
        }
        Ok(())
    })?;
    Rule::FormulaGap.require(left != right, "the formula gives both the same value")?;
    Ok(Verdict::NotEquivalent { left, right })
}

/// distribution · value.
fn mean(goal: &Goal<'_>, distribution: &Vector, value: &Vector) -> Result<Rational> {
    let products = distribution
        .iter()
        .filter_map(|(state, weight)| Some((weight, entry(value, *state)?)));
    goal.exact.dot(products)
}
