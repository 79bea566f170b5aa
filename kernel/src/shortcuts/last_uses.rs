//! When the value of a formula's node is needed no more, so that its memory can go.

use crate::rules::formula::operands;
use distbisim_certs::Node;

pub(crate) struct LastUses {
    /// For each node, the last node that uses it, or itself if none does.
    by_node: Vec<usize>,
}

impl LastUses {
    /// The nodes satisfy FormulaOrder.
    pub(crate) fn of(nodes: &[Node]) -> Self {
        let mut by_node: Vec<usize> = (0..nodes.len()).collect();
        for (index, node) in nodes.iter().enumerate() {
            for operand in operands(node) {
                by_node[operand as usize] = index;
            }
        }
        Self { by_node }
    }

    /// Among a node and its operands, those that no later node uses.
    pub(crate) fn ending_at(&self, index: usize, node: &Node) -> impl Iterator<Item = usize> {
        let operands = operands(node).into_iter().map(|operand| operand as usize);
        let involved = operands.chain([index]);
        involved.filter(move |&involved| self.by_node[involved] == index)
    }
}
