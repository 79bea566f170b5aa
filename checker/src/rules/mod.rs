//! The rules of `spec/rules.md` and `spec/hidden.md`. Reductions replace the goal by a smaller one
//! with the same answer; the conclusion settles the last goal.

mod blocks;
mod cancel;
mod extremal;
mod formula;
mod goal;
mod hidden;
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
use crate::verdict::Verdict;
use distbisim_certs::{Certificate, Conclusion, Node, Reduction};
use distbisim_models::{Question, Statement, System};
use goal::Goal;
use hidden::{collapse, saturate, skip, termination};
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
        Question::Compare { left, right } => {
            (Some([exact.row(system, left)?, exact.row(system, right)?]), 0)
        }
        Question::Matrix { own_states } => (None, *own_states),
    };
    let labels = statement.label_count();
    let mut goal = Goal { system: Cow::Borrowed(system), pair, own_states, labels };
    let few = certificate.reductions.len() <= MOST_REDUCTIONS;
    Rule::Format.require(few, "there are too many reductions")?;
    for (index, reduction) in certificate.reductions.iter().enumerate() {
        let reduced = reduce(&goal, reduction, exact);
        goal = reduced.map_err(|failure| failure.within("reduction", index))?;
    }
    let (rank, observed) = (goal.own_states, statement.observed_count());
    match (&certificate.conclusion, &goal.pair) {
        (Conclusion::Identical, Some([left, right])) => {
            Rule::Identical.require(left == right, "the reduced distributions differ")?;
            Ok(Verdict::Equivalent)
        }
        (Conclusion::Tableau(tableau), Some([left, right])) => {
            visible(&goal.system)?;
            tableau::verify(&goal.system, tableau, &exact.minus(left, right)?, exact)?;
            Ok(Verdict::Equivalent)
        }
        (Conclusion::Formula(nodes), Some(pair)) => {
            if nodes.iter().any(|node| matches!(node, Node::Step { .. })) {
                visible(&goal.system)?;
            }
            terminating(&goal.system, budget)?;
            let [left, right] = formula::separate(&goal, observed, nodes, pair, exact)?;
            Ok(Verdict::NotEquivalent { left, right })
        }
        (Conclusion::Stable, None) => {
            let weaker = "the matrix is not claimed to be minimal; --no-minimality accepts that";
            Rule::Claim.require(!minimality, weaker)?;
            Ok(Verdict::Matrix { rank, minimal: false })
        }
        (Conclusion::Minimal(witness), None) => {
            visible(&goal.system)?;
            minimal::verify(&goal, observed, witness, budget)?;
            Ok(Verdict::Matrix { rank, minimal: true })
        }
        _ => Err(Rule::Claim.reject("the conclusion answers another kind of question")),
    }
}

fn reduce(goal: &Goal<'_>, reduction: &Reduction, exact: Exact<'_>) -> Result<Goal<'static>> {
    match reduction {
        Reduction::Collapse(_) => {}
        Reduction::Matrix(_) => visible(&goal.system)?,
        _ => terminating(&goal.system, exact.0)?,
    }
    match reduction {
        Reduction::Partition(blocks) => partition::reduce(goal, blocks, exact),
        Reduction::Matrix(rows) => matrix::reduce(goal, rows, exact),
        Reduction::Collapse(blocks) => collapse::reduce(goal, blocks, exact),
        Reduction::Skip(rows) => skip::reduce(goal, rows, exact),
        Reduction::Saturate(offers) => saturate::reduce(goal, offers, exact),
        _ => Err(Rule::Format.reject("this kind of reduction is unknown")),
    }
}

/// Rule Silent: matrices, tableaux and steps know nothing of silent moves, so none may be left.
fn visible(system: &System) -> Result<()> {
    Rule::Silent.require(!system.has_silent_moves(), "the system still has silent moves")
}

fn terminating(system: &System, budget: &Budget) -> Result<()> {
    if system.has_silent_moves() { termination::verify(system, budget) } else { Ok(()) }
}
