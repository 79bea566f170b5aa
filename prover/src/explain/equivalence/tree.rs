//! A tableau as a tree. A node stands where it first occurs as a child; later it is a repeat, or
//! part of a linear combination.

use crate::algebra::{Q, State, Vector, sparse};
use crate::diagnose::inquiry::LabelId;
use crate::explain::layout::document::Document;
use crate::explain::replay::{Stage, sides};
use crate::explain::wording::names::Names;
use crate::explain::wording::words;
use distbisim_certs::Tableau;
use serde_json::{Value, json};
use std::collections::BTreeSet;

struct Node {
    difference: Vector,
    /// Each child that is shown, as a combination of nodes.
    children: Vec<(LabelId, Vector)>,
    omitted: usize,
}

struct Tree<'a> {
    names: &'a Names<'a>,
    nodes: Vec<Node>,
    /// For each node, the node and the label under which it stands.
    parents: Vec<Option<(usize, LabelId)>>,
    lines: Vec<String>,
}

pub(crate) fn describe(
    names: &Names<'_>,
    stage: Stage<'_>,
    tableau: &Tableau,
    document: &mut Document,
) {
    let limit = document.limit;
    let node = |node: &distbisim_certs::TableauNode| {
        let difference = stage.vector(&node.difference);
        let moves = difference.iter().flat_map(|(state, _)| stage.points(*state));
        let labels: BTreeSet<LabelId> = moves.map(|(label, _)| label).collect();
        let children = labels.into_iter().zip(node.children.iter().map(|c| sparse::from_terms(c)));
        let omitted = node.children.len().saturating_sub(limit);
        Node { children: children.take(limit).collect(), omitted, difference }
    };
    let nodes: Vec<Node> = tableau.nodes.iter().take(limit).map(node).collect();
    let root = sparse::from_terms(&tableau.root);
    let mut tree = Tree { names, parents: parents(&nodes), nodes, lines: Vec::new() };
    document.set("tableau", tree.json(&root, tableau.nodes.len()));
    if tableau.nodes.is_empty() {
        return document.prose("The tableau is empty: the two distributions are the same.");
    }
    if root != [(0, Q::ONE)] {
        tree.lines.push(format!("left - right = {}  [Lin]", combination(&root)));
    }
    for node in 0..tree.nodes.len() {
        if tree.parents[node].is_none() {
            tree.draw(node, "", "");
        }
    }
    tree.lines.extend(words::more(tableau.nodes.len(), limit));
    let moves = match names.statement.is_timed() {
        true => " (now: an action at once; later: one after a delay; time: waiting)",
        false => "",
    };
    document.prose(format!(
        "The two sides of each node look alike; what they share is left out. Step follows their \
         difference through each move{moves}. A branch ends where nothing is left, in a repeat, or \
         in a linear combination of nodes (Lin). A number before a node multiplies it."
    ));
    document.lines(tree.lines);
}

/// A node stands under the first earlier node that has a multiple of it as a child.
fn parents(nodes: &[Node]) -> Vec<Option<(usize, LabelId)>> {
    let mut parents = vec![None; nodes.len()];
    for (parent, node) in nodes.iter().enumerate() {
        for (label, child) in &node.children {
            if let [(only, _)] = child[..]
                && only as usize > parent
                && let Some(place) = parents.get_mut(only as usize)
            {
                place.get_or_insert((parent, *label));
            }
        }
    }
    parents
}

fn combination(terms: &Vector) -> String {
    words::sum(terms, |node| format!("({})", node + 1))
}

impl Tree<'_> {
    /// Draws a node after `lead`, and its children after `margin`.
    fn draw(&mut self, node: usize, lead: &str, margin: &str) {
        let Node { difference, children, omitted } = &self.nodes[node];
        let [left, right] = sides(difference).map(|side| self.names.vector(&side));
        self.lines.push(format!("{lead}({})  {left} ~ {right}  [Step]", node + 1));
        let states: Vec<State> = difference.iter().map(|(state, _)| *state).collect();
        let (children, omitted) = (children.clone(), *omitted);
        for (position, (label, child)) in children.iter().enumerate() {
            let last = position + 1 == children.len() + omitted;
            let (branch, trunk) = if last { ("└─", "   ") } else { ("├─", "│  ") };
            let commands = self.names.commands(states.iter().copied(), &[*label]);
            let lead = format!("{margin}{branch} {}{commands}: ", self.names.test(&[*label]));
            let here = |only: u32| self.parents.get(only as usize) == Some(&Some((node, *label)));
            match &child[..] {
                [] => self.lines.push(lead + "nothing is left"),
                [(only, factor)] if here(*only) => {
                    let factor = (*factor != Q::ONE).then(|| words::coefficient(factor) + " ");
                    let lead = lead + &factor.unwrap_or_default();
                    self.draw(*only as usize, &lead, &format!("{margin}{trunk}"));
                }
                [(_, factor)] if *factor == Q::ONE => {
                    self.lines.push(format!("{lead}{}  [repeat]", combination(child)))
                }
                _ => self.lines.push(format!("{lead}{}  [Lin]", combination(child))),
            }
        }
        self.lines.extend(words::more(omitted, 0).map(|more| format!("{margin}└─ {more}")));
    }

    fn json(&self, root: &Vector, total: usize) -> Value {
        let terms = |terms: &Vector| -> Value {
            terms
                .iter()
                .map(|(node, factor)| ((node + 1).to_string(), factor.to_string()))
                .collect()
        };
        let node = |node: &Node| {
            let [left, right] = sides(&node.difference).map(|side| self.names.vector_json(&side));
            let child = |(label, child): &(LabelId, Vector)| json!({ "move": self.names.test(&[*label]), "equals": terms(child) });
            let children: Value = node.children.iter().map(child).collect();
            json!({ "left": left, "right": right, "children": children, "children_omitted": node.omitted })
        };
        let nodes: Value = self.nodes.iter().map(node).collect();
        json!({ "root": terms(root), "nodes": nodes, "nodes_omitted": total - self.nodes.len() })
    }
}
