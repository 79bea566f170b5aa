//! Tableaux, for states without choices: the span of the nodes holds μ − ν, is invisible to the
//! observed vectors, and is closed under every label.

use super::goal::Goal;
use crate::arithmetic::Exact;
use crate::failure::{Result, Rule};
use crate::statement::{Label, Move, Rational, StateId, System};
use crate::vector::{Vector, combine, times};
use distbisim_certs::{Tableau, TableauNode, Term};
use std::collections::BTreeMap;

pub(super) fn verify(goal: &Goal<'_>, tableau: &Tableau, root: &Vector) -> Result<()> {
    let (system, exact) = (&*goal.system, goal.exact);
    let read = |node: &TableauNode| exact.vector(&node.difference, system.state_count());
    let nodes = tableau.nodes.iter().map(read).collect::<Result<Vec<_>>>()?;
    lin(root, &tableau.root, &nodes, exact).map_err(|failure| failure.within("the", "root"))?;
    for (index, node) in tableau.nodes.iter().enumerate() {
        let verified = exact.0.scope(|| {
            let children = step(system, &nodes[index], exact)?;
            let covered = children.len() == node.children.len();
            Rule::TableauStep.require(covered, "there is not one child for each label")?;
            let mut claims = children.iter().zip(&node.children);
            claims.try_for_each(|(child, terms)| lin(child, terms, &nodes, exact))
        });
        verified.map_err(|failure| failure.within("node", index))?;
    }
    Ok(())
}

/// Rule TableauChoice: no test leaves a state of a node two moves to choose from.
fn only_moves(system: &System, state: StateId) -> Result<Vec<Move<'_>>> {
    let mut moves: Vec<Move<'_>> = system.moves(state).collect();
    moves.sort_unstable();
    moves.dedup();
    let compete = |pair: &[Move<'_>]| system.allows_label_sets() || pair[0].label == pair[1].label;
    Rule::TableauChoice.require(
        !moves.windows(2).any(compete),
        format_args!("state {} has a choice", state.0),
    )?;
    Ok(moves)
}

/// Rule TableauStep: the node is invisible now. Returns its children, by ascending label.
fn step(system: &System, node: &Vector, exact: Exact<'_>) -> Result<Vec<Vector>> {
    let mut parts: BTreeMap<Label, Vec<(&Rational, Vector)>> = BTreeMap::new();
    for (state, weight) in node {
        let mut moves = system.moves(StateId(*state));
        moves.try_for_each(|step| exact.0.spend(step.branches.len().saturating_add(1), 64))?;
        for Move { label, branches } in only_moves(system, StateId(*state))? {
            parts
                .entry(label)
                .or_default()
                .push((weight, exact.row(system, branches)?));
        }
    }
    let unobservable = exact.is_unobservable(system, node)?;
    Rule::TableauStep.require(unobservable, "an observed vector tells its two sides apart")?;
    let child = |parts: &Vec<(&Rational, Vector)>| {
        combine(&exact, parts.iter().map(|(weight, row)| (*weight, row)))
    };
    parts.values().map(child).collect()
}

/// Rule TableauLin: the vector is the given combination of stepped nodes.
fn lin(vector: &Vector, terms: &[Term], nodes: &[Vector], exact: Exact<'_>) -> Result<()> {
    let combination = times(&exact, &exact.vector(terms, nodes.len())?, nodes)?;
    Rule::TableauLin.require(
        combination == *vector,
        "a vector is not the stated combination of nodes",
    )
}
