//! The rules, in the order of `spec/rules.md`. Reductions replace the goal by a smaller one with
//! the same answer; the conclusion settles the last goal.

mod cancel;
mod extremal;
mod formula;
mod matrix;
mod minimal;
mod partition;
mod stability;
mod tableau;
mod walls;

use crate::Verdict;
use crate::arithmetic::Exact;
use crate::budget::Budget;
use crate::failure::{Result, Rule};
use crate::vector::Vector;
use distbisim_certs::{Certificate, Conclusion, Reduction};
use distbisim_models::{Question, Statement, System};
use std::borrow::Cow;

const MOST_REDUCTIONS: usize = 8;

/// What remains to be shown.
struct Goal<'a> {
    system: Cow<'a, System>,
    /// For a comparison, the left and the right distribution.
    pair: Option<[Vector; 2]>,
    /// For a matrix, how many of the first states are the model's own. They may not be dropped.
    own_states: usize,
}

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
    let mut goal = Goal { system: Cow::Borrowed(system), pair, own_states };
    let few = certificate.reductions.len() <= MOST_REDUCTIONS;
    Rule::Format.require(few, "there are too many reductions")?;
    for (index, reduction) in certificate.reductions.iter().enumerate() {
        let reduced = match reduction {
            Reduction::Partition(blocks) => partition::reduce(&goal, blocks, exact),
            Reduction::Matrix(rows) => matrix::reduce(&goal, rows, exact),
            _ => Err(Rule::Format.reject("this kind of reduction is unknown")),
        };
        goal = reduced.map_err(|failure| failure.within("reduction", index))?;
    }
    let (system, rank) = (&*goal.system, goal.own_states);
    match (&certificate.conclusion, &goal.pair) {
        (Conclusion::Identical, Some([left, right])) => {
            Rule::Identical.require(left == right, "the reduced distributions differ")?;
            Ok(Verdict::Equivalent)
        }
        (Conclusion::Tableau(tableau), Some([left, right])) => {
            tableau::verify(system, tableau, &exact.minus(left, right)?, exact)?;
            Ok(Verdict::Equivalent)
        }
        (Conclusion::Formula(nodes), Some(pair)) => {
            let [left, right] = formula::separate(statement, system, nodes, pair, exact)?;
            Ok(Verdict::NotEquivalent { left, right })
        }
        (Conclusion::Stable, None) => {
            let weaker = "the matrix is not claimed to be minimal; --no-minimality accepts that";
            Rule::Claim.require(!minimality, weaker)?;
            Ok(Verdict::Matrix { rank, minimal: false })
        }
        (Conclusion::Minimal(witness), None) => {
            minimal::verify(statement, system, witness, budget)?;
            Ok(Verdict::Matrix { rank, minimal: true })
        }
        _ => Err(Rule::Claim.reject("the conclusion answers another kind of question")),
    }
}
