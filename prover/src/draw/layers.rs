//! Sorts a graph into rows, with each arrow cut into links between neighbouring rows.

use super::graph::{Graph, Node, NodeId};

/// A place in a row: a node under its own id, or a point that an arrow passes.
pub(super) type Slot = usize;

pub(super) struct Layers {
    /// The slots of each row, from left to right. Nodes are in the even rows.
    pub(super) rows: Vec<Vec<Slot>>,
    /// For each arrow its slots from top to bottom, whichever way it points; none for a loop.
    pub(super) chains: Vec<Vec<Slot>>,
    pub(super) slot_count: usize,
}

impl Layers {
    pub(super) fn of(graph: &Graph) -> Self {
        let order = downward_order(graph);
        let mut position = vec![0; order.len()];
        order.iter().enumerate().for_each(|(at, &node)| position[node] = at);
        let downward = |from: NodeId, to: NodeId| match position[from] < position[to] {
            true => (from, to),
            false => (to, from),
        };
        let ends: Vec<_> = graph.arrows.iter().map(|a| downward(a.from, a.to)).collect();
        let row_of = ranks(&order, &ends);
        let mut rows = vec![Vec::new(); row_of.iter().max().map_or(0, |last| last + 1)];
        row_of.iter().enumerate().for_each(|(node, &row)| rows[row].push(node));
        let mut layers = Self { rows, chains: Vec::new(), slot_count: order.len() };
        for (top, bottom) in ends {
            let mut chain = Vec::new();
            if top != bottom {
                chain.push(top);
                for row in row_of[top] + 1..row_of[bottom] {
                    layers.rows[row].push(layers.slot_count);
                    chain.push(layers.slot_count);
                    layers.slot_count += 1;
                }
                chain.push(bottom);
            }
            layers.chains.push(chain);
        }
        layers
    }

    /// The pairs of slots that an arrow joins directly, the upper one first.
    pub(super) fn links(&self) -> impl Iterator<Item = (Slot, Slot)> {
        self.chains.iter().flat_map(|chain| chain.windows(2)).map(|two| (two[0], two[1]))
    }

    /// For each slot the slots that it is linked to: those above it, and those below.
    pub(super) fn neighbours(&self) -> (Vec<Vec<Slot>>, Vec<Vec<Slot>>) {
        let mut above = vec![Vec::new(); self.slot_count];
        let mut below = above.clone();
        for (top, bottom) in self.links() {
            below[top].push(bottom);
            above[bottom].push(top);
        }
        (above, below)
    }
}

/// The nodes in an order that most arrows follow: by distance from the start, except that an
/// arrow on no cycle always points down.
fn downward_order(graph: &Graph) -> Vec<NodeId> {
    let count = graph.nodes.len();
    let mut successors = vec![Vec::new(); count];
    graph.arrows.iter().for_each(|arrow| successors[arrow.from].push(arrow.to));
    let reach = |roots: Vec<NodeId>, seen: &mut Vec<bool>| {
        let mut found: Vec<NodeId> = roots;
        found.retain(|&root| !std::mem::replace(&mut seen[root], true));
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            let new = |&&to: &&NodeId| !std::mem::replace(&mut seen[to], true);
            found.extend(successors[node].iter().filter(new));
            next += 1;
        }
        found
    };
    let starts = (0..count).filter(|&node| matches!(graph.nodes[node], Node::Start));
    let mut seen = vec![false; count];
    let mut order = reach(starts.collect(), &mut seen);
    (0..count).for_each(|node| order.extend(reach(vec![node], &mut seen)));
    // The nodes of a cycle reach the same nodes, and more than any node below the cycle does.
    order.sort_by_cached_key(|&node| count - reach(vec![node], &mut vec![false; count]).len());
    order
}

/// Each node's row. An arrow spans two rows or more, which leaves a row between for its text.
fn ranks(order: &[NodeId], ends: &[(NodeId, NodeId)]) -> Vec<usize> {
    let (mut above, mut below) = (vec![Vec::new(); order.len()], vec![Vec::new(); order.len()]);
    for &(top, bottom) in ends.iter().filter(|(top, bottom)| top != bottom) {
        below[top].push(bottom);
        above[bottom].push(top);
    }
    let mut row = vec![0; order.len()];
    for &node in order {
        row[node] = above[node].iter().map(|&top| row[top] + 2).max().unwrap_or(0);
    }
    // A node with more arrows below than above shortens them by sinking.
    for &node in order.iter().rev().filter(|&&node| below[node].len() > above[node].len()) {
        row[node] = below[node].iter().map(|&bottom| row[bottom] - 2).min().unwrap_or(row[node]);
    }
    row
}
