//! The rules of `spec/rules.md` and `spec/hidden.md`. Reductions replace the goal by a smaller one
//! with the same answer; the conclusion settles the last goal.

mod blocks;
mod cancel;
mod extremal;
mod formula;
mod goal;
mod hidden;
mod lifted;
mod matrix;
mod minimal;
mod partition;
mod points;
mod stability;
mod tableau;
mod walls;

use crate::arithmetic::Exact;
use crate::budget::Budget;
use crate::failure::{Result, Rule};
use crate::statement::{Question, Statement};
use crate::verdict::Verdict;
use distbisim_certs::{Certificate, Conclusion, Node, Reduction};
use goal::Goal;
use hidden::silence::{terminating, visible};
use hidden::{collapse, saturate, skip};
use std::borrow::Cow;

const MOST_REDUCTIONS: usize = 64;

pub(crate) fn verify(
    statement: &Statement,
    certificate: &Certificate,
    minimality: bool,
    budget: &Budget,
) -> Result<Verdict> {
    let (exact, system) = (Exact(budget), statement.system());
    let (pair, own_states) = match statement.question() {
        Question::Compare { left, right } => (
            Some([exact.row(system, left)?, exact.row(system, right)?]),
            0,
        ),
        Question::Matrix { own_states } => (None, *own_states),
    };
    let (labels, observed) = (statement.label_count(), statement.observed_count());
    let mut goal = Goal {
        system: Cow::Borrowed(system),
        pair,
        own_states,
        labels,
        observed,
        exact,
    };
    let few = certificate.reductions.len() <= MOST_REDUCTIONS;
    Rule::Format.require(few, "there are too many reductions")?;
    for (index, reduction) in certificate.reductions.iter().enumerate() {
        goal = reduce(&goal, reduction).map_err(|failure| failure.within("reduction", index))?;
    }
    match (&certificate.conclusion, &goal.pair) {
        (Conclusion::Identical, Some([left, right])) => {
            Rule::Identical.require(left == right, "the reduced distributions differ")?;
            Ok(Verdict::Equivalent)
        }
        (Conclusion::Tableau(tableau), Some([left, right])) => {
            tableau::verify(visible(&goal)?, tableau, &exact.minus(left, right)?)?;
            Ok(Verdict::Equivalent)
        }
        (Conclusion::Formula(nodes), Some(pair)) => {
            let steps = nodes.iter().any(|node| matches!(node, Node::Step { .. }));
            formula::separate(
                if steps {
                    visible(&goal)
                } else {
                    terminating(&goal)
                }?,
                nodes,
                pair,
            )
        }
        (Conclusion::Stable, None) => {
            let weaker = "the matrix is not claimed to be minimal; --no-minimality accepts that";
            Rule::Claim.require(!minimality, weaker)?;
            Ok(Verdict::Matrix {
                rank: goal.own_states,
                minimal: false,
            })
        }
        (Conclusion::Minimal(witness), None) => {
            minimal::verify(visible(&goal)?, witness)?;
            Ok(Verdict::Matrix {
                rank: goal.own_states,
                minimal: true,
            })
        }
        _ => Err(Rule::Claim.reject("the conclusion answers another kind of question")),
    }
}

fn reduce<'a>(goal: &Goal<'a>, reduction: &Reduction) -> Result<Goal<'a>> {
    match reduction {
        Reduction::Partition(blocks) => partition::reduce(terminating(goal)?, blocks),
        Reduction::Matrix(rows) => matrix::reduce(visible(goal)?, rows),
        Reduction::Collapse(blocks) => collapse::reduce(goal, blocks),
        Reduction::Skip(rows) => skip::reduce(terminating(goal)?, rows),
        Reduction::Saturate(offers) => saturate::reduce(terminating(goal)?, offers),
        _ => Err(Rule::Format.reject("this kind of reduction is unknown")),
    }
}
