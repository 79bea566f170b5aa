//! The witness that a matrix is minimal.

use crate::algebra::{Field, State};
use crate::search::draft::{Formula, NodeId};
use distbisim_certs::{Independence, Pivot};

/// The witness that the pivots' nodes are independent, on the system reduced to the pivots.
pub(super) fn independence<F: Field>(
    field: F,
    modulus: Option<u32>,
    (formula, pivots): (Formula<F::N>, Vec<(NodeId, State)>),
) -> Independence {
    let (mut nodes, states): (Vec<NodeId>, Vec<State>) = pivots.into_iter().unzip();
    let formula = formula.pruned(&mut nodes);
    let mut basis = states.clone();
    basis.sort_unstable();
    let pivot = |(node, state): (NodeId, State)| Pivot {
        node,
        state: basis.partition_point(|&other| other < state) as u32,
    };
    Independence {
        modulus,
        nodes: formula.to_certificate(field),
        pivots: nodes.into_iter().zip(states).map(pivot).collect(),
    }
}
