//! Minimality: a formula with one pivot node for each state of the reduced system. The pivots form
//! a triangular matrix, so they are independent, and no further reduction exists.

use super::{formula, goal::Goal};
use crate::arithmetic::{Arithmetic, Modular};
use crate::failure::{Result, Rule};
use crate::vector::{ascending, entry};
use distbisim_certs::Independence;

pub(super) fn verify(goal: &Goal<'_>, witness: &Independence) -> Result<()> {
    match witness.modulus {
        Some(modulus) => triangular(goal, witness, &Modular::new(modulus, goal.exact.0)?),
        None => triangular(goal, witness, &goal.exact),
    }
}

fn triangular(goal: &Goal<'_>, witness: &Independence, arithmetic: &impl Arithmetic) -> Result<()> {
    let (Independence { nodes, pivots, .. }, states) = (witness, goal.system.state_count());
    let full = pivots.len() == states;
    Rule::MinimalRank.require(full, "there is not one pivot for each basis state")?;
    // Ascending below the number of nodes, so `evaluate` meets every pivot.
    ascending(pivots.iter().map(|pivot| pivot.node), nodes.len())?;
    let (mut pivots, mut taken) = (pivots.iter().peekable(), vec![false; states]);
    formula::evaluate(goal, nodes, arithmetic, |index, vector| {
        let Some(pivot) = pivots.next_if(|at| at.node as usize == index) else {
            return Ok(());
        };
        let clear = vector.iter().all(|(state, _)| !taken[*state as usize]);
        Rule::MinimalPivot.require(clear, "it is not 0 at an earlier pivot's state")?;
        let present = entry(vector, pivot.state).is_some();
        Rule::MinimalPivot.require(present, "it is 0 at its own state")?;
        taken[pivot.state as usize] = true;
        Ok(())
    })
}
