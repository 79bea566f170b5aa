//! The coarsest partition that the rule Partition accepts among silent moves. Blocks are split by
//! the points that their states can reach by inert moves, in as many rounds as the system is deep.

use super::components::Components;
use super::hashes::{Hash, Hashes};
use super::stage::Stage;
use crate::algebra::State;
use crate::monitor::{Meter, Stop};
use crate::search::graph::{Partition, numbered};
use distbisim_models::{Label, Move, StateId};
use foldhash::HashMap;
use std::rc::Rc;

/// The work of one round, for each state, move and weight.
pub(super) const ROUND: u64 = 2;

/// A block of the last round, and a sorted set of points.
type Signature = Rc<(u32, Vec<(Label, Hash)>)>;

pub(super) fn coarsest(
    stage: &Stage<'_>,
    seed: u64,
    meter: &mut Meter<'_>,
) -> Result<Partition, Stop> {
    let (system, hashes) = (&*stage.system, Hashes::new(&stage.numbers, seed));
    let states = system.state_count();
    let mut blocks: Vec<u32> =
        system.states().map(|state| system.look(state).index() as u32).collect();
    let mut count = 0;
    loop {
        meter.spend(ROUND * system.size() as u64)?;
        let is_inert = |state: State, step: &Move<'_>| {
            let inside =
                step.branches.iter().all(|b| blocks[b.target.index()] == blocks[state as usize]);
            step.label == Label::SILENT && inside
        };
        let arrows = |state: State| {
            let inert = system.moves(StateId(state)).filter(move |step| is_inert(state, step));
            inert.flat_map(|step| step.branches).map(|branch| branch.target.0)
        };
        let mut signatures: Vec<Signature> = Vec::new();
        let mut numbers: HashMap<Signature, u32> = HashMap::default();
        let mut finer = vec![u32::MAX; states];
        for members in Components::new(states, 0..states as State, arrows).iter() {
            let (mut points, mut behind) = (Vec::new(), Vec::new());
            for &state in members {
                let own = system.moves(StateId(state)).filter(|step| !is_inert(state, step));
                points
                    .extend(own.map(|step| hashes.of_move(step, |target| blocks[target.index()])));
                behind.extend(
                    arrows(state).map(|to| finer[to as usize]).filter(|&at| at != u32::MAX),
                );
            }
            behind.sort_unstable();
            behind.dedup();
            let block = match behind[..] {
                [only]
                    if points
                        .iter()
                        .all(|p| signatures[only as usize].1.binary_search(p).is_ok()) =>
                {
                    only
                }
                _ => {
                    behind.iter().for_each(|&at| points.extend(&signatures[at as usize].1));
                    meter.spend(points.len() as u64)?;
                    points.sort_unstable();
                    points.dedup();
                    let signature = Rc::new((blocks[members[0] as usize], points));
                    *numbers.entry(signature).or_insert_with_key(|signature| {
                        signatures.push(signature.clone());
                        signatures.len() as u32 - 1
                    })
                }
            };
            members.iter().for_each(|&state| finer[state as usize] = block);
        }
        if signatures.len() == count {
            return Ok(Partition { blocks: numbered(finer.into_iter().map(Some), count), count });
        }
        (blocks, count) = (finer, signatures.len());
    }
}
