//! When the value of a formula's node is needed no more, so that its memory can go.

use distbisim_certs::Index;

pub(crate) struct LastUses<'o> {
    /// For each node, the earlier nodes that it uses.
    operands: &'o [Vec<Index>],
    /// For each node, the last node that uses it, or itself if none does.
    last_use: Vec<usize>,
}

impl<'o> LastUses<'o> {
    pub(crate) fn of(operands: &'o [Vec<Index>]) -> Self {
        let mut last_use: Vec<usize> = (0..operands.len()).collect();
        for (index, of_node) in operands.iter().enumerate() {
            for &operand in of_node {
                last_use[operand as usize] = index;
            }
        }
        Self { operands, last_use }
    }

    /// Among a node and its operands, those that no later node uses.
    pub(crate) fn ending_at(&self, index: usize) -> impl Iterator<Item = usize> {
        let operands = self.operands[index].iter().map(|&it| it as usize);
        let involved = operands.chain([index]);
        involved.filter(move |&node| self.last_use[node] == index)
    }
}
