//! Tableaux, for states without choices: the span of the nodes holds μ − ν, is invisible to the
//! observed vectors, and is closed under every label.

use super::goal::{Goal, Pair};
use crate::arithmetic::Exact;
use crate::failure::{Result, Rule};
use crate::statement::{Label, Move, Rational, StateId};
use crate::vector::{Vector, combine, times};
use distbisim_certs::{Tableau, Term};
use std::collections::BTreeMap;

pub(crate) fn verify(goal: &Goal<'_>, tableau: &Tableau, pair: &Pair) -> Result<()> {
    let exact = goal.exact;
    let root = exact.minus(&pair.left, &pair.right)?;
    let mut nodes = Vec::with_capacity(tableau.nodes.len());
    for node in &tableau.nodes {
        nodes.push(exact.vector(&node.difference, goal.system.state_count())?);
    }
    require_combination(&root, &tableau.root, &nodes, exact)
        .map_err(|failure| failure.within("the", "root"))?;
    for (index, node) in tableau.nodes.iter().enumerate() {
        exact
            .budget
            .scope(|| require_step(goal, &nodes[index], &node.children, &nodes))
            .map_err(|failure| failure.within("node", index))?;
    }
    Ok(())
}

/// Rule TableauStep: the node is invisible now, and has one combination for each child.
fn require_step(
    goal: &Goal<'_>,
    node: &Vector,
    combinations: &[Vec<Term>],
    nodes: &[Vector],
) -> Result<()> {
    let children = children(goal, node)?;
    Rule::TableauStep.require(
        goal.exact.is_unobservable(&goal.system, node)?,
        "an observed vector tells its two sides apart",
    )?;
    Rule::TableauStep.require(
        combinations.len() == children.len(),
        "there is not one child for each label",
    )?;
    for (child, terms) in children.iter().zip(combinations) {
        require_combination(child, terms, nodes, goal.exact)?;
    }
    Ok(())
}

/// For each label a that a state of the node enables, ascending: Σ_s node(s) · (the a-move of s).
fn children(goal: &Goal<'_>, node: &Vector) -> Result<Vec<Vector>> {
    let exact = goal.exact;
    let mut by_label: BTreeMap<Label, Vec<(&Rational, Vector)>> = BTreeMap::new();
    for (state, weight) in node {
        for step in moves_without_choice(goal, StateId(*state))? {
            let row = exact.row(&goal.system, step.branches)?;
            by_label.entry(step.label).or_default().push((weight, row));
        }
    }
    let mut children = Vec::with_capacity(by_label.len());
    for parts in by_label.values() {
        children.push(combine(
            &exact,
            parts.iter().map(|(weight, row)| (*weight, row)),
        )?);
    }
    Ok(children)
}

/// Rule TableauChoice: no test leaves the state two different moves to choose from.
fn moves_without_choice<'g>(goal: &'g Goal<'_>, state: StateId) -> Result<Vec<Move<'g>>> {
    let mut moves = Vec::new();
    for step in goal.system.moves(state) {
        goal.exact
            .budget
            .spend(step.branches.len().saturating_add(1), 64)?;
        moves.push(step);
    }
    moves.sort_unstable();
    moves.dedup();
    Rule::TableauChoice.require(
        moves.is_sorted_by(|a, b| a.label < b.label),
        format_args!("state {} has a choice", state.0),
    )?;
    if goal.system.allows_label_sets() {
        Rule::TableauChoice.require(
            moves.iter().all(|step| step.label == moves[0].label),
            format_args!("state {} has a choice between labels", state.0),
        )?;
    }
    Ok(moves)
}

/// Rule TableauLin: the vector is the given combination of nodes.
fn require_combination(
    vector: &Vector,
    terms: &[Term],
    nodes: &[Vector],
    exact: Exact<'_>,
) -> Result<()> {
    let coefficients = exact.vector(terms, nodes.len())?;
    Rule::TableauLin.require(
        times(&exact, &coefficients, nodes)? == *vector,
        "a vector is not the stated combination of nodes",
    )
}
