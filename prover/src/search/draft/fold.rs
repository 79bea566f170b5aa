//! The reductions of a comparison or a matrix. A partition costs bytes and checking for every state,
//! so one that joins few states is folded into the matrix after it.

use crate::algebra::{Q, State};
use crate::search::draft::{Listed, Matrix, Relations, Step};
use crate::search::graph::Partition;
use crate::search::tactic::Tactic;
use distbisim_certs::Reduction;

/// The states from which a partition may be folded. People may read the blocks of a smaller system.
const LARGE: usize = 20_000;
/// An entry of a row takes about as many bytes as this many entries of a partition.
const ENTRY: usize = 4;

/// The reductions that change something.
pub(crate) fn reductions(partition: Partition, matrix: Option<Matrix>) -> Vec<Step> {
    let blocks = (!partition.is_discrete()).then(|| Reduction::Partition(partition.blocks).into());
    let matrix = matrix.filter(|matrix| !matrix.relations.is_empty());
    let rows = matrix.map(|matrix| Step::Matrix(Listed(matrix.relations, matrix.witnesses)));
    blocks.into_iter().chain(rows).collect()
}

/// The same for a comparison, where one matrix may stand for both.
pub(crate) fn shortest(partition: Partition, matrix: Matrix) -> Vec<Step> {
    let pays = matrix.witnesses.is_empty() && folding_pays(&partition, &matrix.relations);
    if !Tactic::Folding.runs_if(pays) {
        return reductions(partition, Some(matrix));
    }
    vec![Step::Matrix(Listed(folded(&partition, matrix.relations), matrix.witnesses))]
}

/// Whether the rows that folding adds take fewer bytes than the partition.
fn folding_pays(partition: &Partition, relations: &Relations) -> bool {
    let states = partition.blocks.len();
    if states <= LARGE || partition.is_discrete() || ENTRY * (states - partition.count) >= states {
        return false;
    }
    let mut lengths = vec![1; partition.count];
    relations.iter().for_each(|(block, row)| lengths[*block as usize] = row.len());
    let kept = partition.blocks.iter().filter(|&&block| block != 0);
    let of_states: usize = kept.map(|&block| lengths[block as usize - 1]).sum();
    ENTRY * (of_states - lengths.iter().sum::<usize>()) < states
}

/// Rows over blocks as rows over states: the first state of a block stands for it. States that
/// cannot be reached stay in the basis.
fn folded(partition: &Partition, relations: Relations) -> Relations {
    let firsts = partition.representatives();
    let mut relations = relations.into_iter().peekable();
    // For each block so far, where its first state's row is, if it has one.
    let (mut positions, mut rows) = (Vec::with_capacity(firsts.len()), Relations::new());
    for (state, block) in
        (0..).zip(&partition.blocks).filter_map(|(at, b)| Some((at, b.checked_sub(1)?)))
    {
        let first: State = firsts[block as usize];
        if state == first {
            let own = relations.next_if(|(listed, _)| *listed == block);
            positions.push(own.is_some().then_some(rows.len() as u32));
            rows.extend(own.map(|(_, mut row)| {
                row.iter_mut().for_each(|(used, _)| *used = firsts[*used as usize]);
                (state, row)
            }));
        } else {
            let row = positions[block as usize].map(|at| rows[at as usize].1.clone());
            rows.push((state, row.unwrap_or_else(|| vec![(first, Q::ONE)])));
        }
    }
    rows
}
