//! The rules of `spec/`. Reductions replace the goal by a smaller one with the same answer; the
//! conclusion settles the last goal. `spec/README.md` lists the function of each rule.

pub(crate) mod blocks;
pub(crate) mod cancel;
mod distance;
pub(crate) mod extremal;
pub(crate) mod form;
pub(crate) mod formula;
pub(crate) mod goal;
pub(crate) mod hidden;
pub(crate) mod matrix;
pub(crate) mod minimal;
pub(crate) mod partition;
pub(crate) mod points;
pub(crate) mod stability;
pub(crate) mod tableau;
pub(crate) mod walls;

use crate::arithmetic::Exact;
use crate::budget::Budget;
use crate::failure::{Failure, Result, Rule};
use crate::statement::Statement;
use crate::verdict::{Verdict, Verified};
use distance::DistanceGoal;
use distbisim_certs::{Certificate, Conclusion, Node, Reduction};
use goal::{Goal, Pair};
use hidden::silence::{require_termination, require_visible};
use hidden::{collapse, saturate, skip};

const MOST_REDUCTIONS: usize = 64;

pub(crate) fn verify(
    statement: &Statement,
    file: &[u8],
    minimality: bool,
    budget: &Budget,
) -> Result<Verified> {
    let certificate = decode(file)?;
    require_digest(&certificate, statement)?;
    let mut goal = Goal::of(statement, Exact { budget })?;
    let mut distance = statement.distance().map(DistanceGoal::of);
    for (index, reduction) in certificate.reductions.iter().enumerate() {
        let located = |failure: Failure| failure.within("reduction", index);
        let reduced = reduce(&goal, reduction).map_err(located)?;
        if let Some(distance) = &mut distance {
            distance.reduce(&goal, reduction).map_err(located)?;
        }
        goal = reduced;
    }
    let verdict = match distance {
        Some(distance) => distance.conclude(&goal, &certificate.conclusion)?,
        None => conclude(&goal, &certificate.conclusion, minimality)?,
    };
    let is_partition = |reduction: &Reduction| matches!(reduction, Reduction::Partition(_));
    Ok(Verified {
        verdict,
        effort: budget.effort_needed(),
        by_partitions: matches!(certificate.conclusion, Conclusion::Identical)
            && certificate.reductions.iter().all(is_partition),
    })
}

/// Rule Format: the file follows `spec/format.md`, and has few reductions.
fn decode(file: &[u8]) -> Result<Certificate> {
    let certificate = Certificate::decode(file).map_err(|error| Rule::Format.reject(error))?;
    Rule::Format.require(
        certificate.reductions.len() <= MOST_REDUCTIONS,
        "there are too many reductions",
    )?;
    Ok(certificate)
}

/// Rule Statement: the digest is that of the statement. No proof rests on this.
fn require_digest(certificate: &Certificate, statement: &Statement) -> Result<()> {
    Rule::Statement.require(
        certificate.statement == statement.digest(),
        "the certificate is stale: it was made for other models or flags",
    )
}

fn reduce<'a>(goal: &Goal<'a>, reduction: &Reduction) -> Result<Goal<'a>> {
    match reduction {
        Reduction::Partition(blocks) => {
            require_termination(goal)?;
            partition::reduce(goal, blocks)
        }
        Reduction::Matrix(rows) => {
            require_visible(goal)?;
            matrix::reduce(goal, rows)
        }
        Reduction::Collapse(blocks) => collapse::reduce(goal, blocks),
        Reduction::Skip(rows) => {
            require_termination(goal)?;
            skip::reduce(goal, rows)
        }
        Reduction::Saturate(offers) => {
            require_termination(goal)?;
            saturate::reduce(goal, offers)
        }
        _ => Err(Rule::Format.reject("this kind of reduction is unknown")),
    }
}

/// Rule Claim: the conclusion answers the question that was asked.
fn conclude(goal: &Goal<'_>, conclusion: &Conclusion, minimality: bool) -> Result<Verdict> {
    match (conclusion, &goal.pair) {
        (Conclusion::Identical, Some(pair)) => {
            require_identical(pair)?;
            Ok(Verdict::Equivalent)
        }
        (Conclusion::Tableau(tableau), Some(pair)) => {
            require_visible(goal)?;
            tableau::verify(goal, tableau, pair)?;
            Ok(Verdict::Equivalent)
        }
        (Conclusion::Formula(nodes), Some(pair)) => {
            if nodes.iter().any(|node| matches!(node, Node::Step { .. })) {
                require_visible(goal)?;
            } else {
                require_termination(goal)?;
            }
            formula::separate(goal, nodes, pair)
        }
        (Conclusion::Stable, None) => {
            Rule::Claim.require(
                !minimality,
                "the matrix is not claimed to be minimal; --no-minimality accepts that",
            )?;
            Ok(Verdict::Matrix {
                rank: goal.own_states,
                minimal: false,
            })
        }
        (Conclusion::Minimal(witness), None) => {
            require_visible(goal)?;
            minimal::verify(goal, witness)?;
            Ok(Verdict::Matrix {
                rank: goal.own_states,
                minimal: true,
            })
        }
        _ => Err(Rule::Claim.reject("the conclusion answers another kind of question")),
    }
}

/// Rule Identical: the two distributions of the last goal are equal.
fn require_identical(pair: &Pair) -> Result<()> {
    Rule::Identical.require(pair.left == pair.right, "the reduced distributions differ")
}
