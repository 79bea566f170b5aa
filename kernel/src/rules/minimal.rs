//! Minimality: a formula with one pivot node for each state of the reduced system. The pivots form
//! a triangular matrix, so they are independent, and no further reduction exists.

use super::form::ascending;
use super::formula::evaluation::evaluate;
use super::goal::Goal;
use crate::arithmetic::{Arithmetic, Modular};
use crate::failure::{Result, Rule};
use crate::vector::{Vector, entry};
use distbisim_certs::{Independence, Index};

pub(crate) fn verify(goal: &Goal<'_>, witness: &Independence) -> Result<()> {
    match witness.modulus {
        Some(modulus) => verify_in(goal, witness, &Modular::new(modulus, goal.exact.budget)?),
        None => verify_in(goal, witness, &goal.exact),
    }
}

fn verify_in(goal: &Goal<'_>, witness: &Independence, arithmetic: &impl Arithmetic) -> Result<()> {
    require_rank(goal, witness)?;
    // The pivots' nodes ascend and exist, so the evaluation meets every pivot.
    ascending(
        witness.pivots.iter().map(|pivot| pivot.node),
        witness.nodes.len(),
    )?;
    let mut pivots = witness.pivots.iter().peekable();
    let mut is_taken = vec![false; goal.system.state_count()];
    evaluate(goal, &witness.nodes, arithmetic, |index, value| {
        if let Some(pivot) = pivots.next_if(|pivot| pivot.node as usize == index) {
            require_pivot(value, pivot.state, &is_taken)?;
            is_taken[pivot.state as usize] = true;
        }
        Ok(())
    })
}

/// Rule MinimalRank: there are as many pivots as states.
fn require_rank(goal: &Goal<'_>, witness: &Independence) -> Result<()> {
    Rule::MinimalRank.require(
        witness.pivots.len() == goal.system.state_count(),
        "there is not one pivot for each basis state",
    )
}

/// Rule MinimalPivot: a pivot's value is 0 at the states of the earlier pivots, and not at its own.
fn require_pivot<Value>(value: &Vector<Value>, own: Index, is_taken: &[bool]) -> Result<()> {
    Rule::MinimalPivot.require(
        value.iter().all(|(state, _)| !is_taken[*state as usize]),
        "it is not 0 at an earlier pivot's state",
    )?;
    Rule::MinimalPivot.require(entry(value, own).is_some(), "it is 0 at its own state")
}
