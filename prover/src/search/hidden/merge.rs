//! One Partition in about linear time: states go with the target of their only move, then with
//! that of a confluent move, and last the rest is lumped.

use super::confluence::{self, Hash, Hashes, only_target, relay};
use super::stage::Stage;
use crate::algebra::State;
use crate::monitor::{Monitor, Stop, within_budget};
use crate::search::lump;
use distbisim_certs::{Index, Reduction};
use distbisim_models::{Label, LookId, StateId, System};
use foldhash::HashMap;

/// How often confluent moves that prove wrong are left out, before all are given up.
const REPAIRS: usize = 6;
/// The work that confluence may take, for each state, move and weight.
pub(super) const PATIENCE: u64 = 64;

pub(super) fn merge(stage: &mut Stage<'_>, seed: u64, monitor: &Monitor) -> Result<(), Stop> {
    monitor.begin("merge");
    let mut blocks: Vec<Index> = (1..=stage.system.state_count() as Index).collect();
    let mut join = |stage: &mut Stage<'_>, coarser: &[Index]| {
        if coarser.iter().max().is_some_and(|&last| (last as usize) < coarser.len()) {
            blocks.iter_mut().for_each(|block| *block = coarser[*block as usize - 1]);
            stage.join(coarser, false);
        }
    };
    let forced = |state| {
        let mut moves = stage.system.moves(state);
        only_target(state, moves.next().filter(|_| moves.len() == 0)?)
    };
    let next: Vec<_> = stage.system.states().map(forced).collect();
    let coarser = classes(&stage.system, &next).1;
    join(stage, &coarser);
    if let Some(coarser) = by_confluence(stage, seed, monitor)? {
        join(stage, &coarser);
    }
    monitor.begin("lump");
    let lumped =
        lump::lump(&stage.system, &stage.numbers, stage.roots().into_iter(), seed, monitor)?;
    join(stage, &lumped.blocks);
    if stage.system.state_count() < blocks.len() {
        stage.reductions.push(Reduction::Partition(blocks));
    }
    Ok(())
}

/// Blocks from 1 in the order of first use, for classes below `bound`; 0 for a state without one.
pub(super) fn numbered(classes: impl Iterator<Item = Option<State>>, bound: usize) -> Vec<Index> {
    let (mut numbers, mut count) = (vec![0; bound], 0);
    let mut block = |class: State| {
        if numbers[class as usize] == 0 {
            count += 1;
            numbers[class as usize] = count;
        }
        numbers[class as usize]
    };
    classes.map(|class| class.map_or(0, &mut block)).collect()
}

/// Follows `next`, which has no cycle, to its ends. Returns these, and blocks in which relays to
/// one end, and states without moves that look alike, are together too.
fn classes(system: &System, next: &[Option<StateId>]) -> (Vec<StateId>, Vec<Index>) {
    let (mut ends, mut path) = (vec![None; next.len()], Vec::new());
    for mut state in system.states() {
        while let (None, Some(target)) = (ends[state.index()], next[state.index()]) {
            path.push(std::mem::replace(&mut state, target));
        }
        let end = *ends[state.index()].get_or_insert(state);
        path.drain(..).for_each(|state| ends[state.index()] = Some(end));
    }
    let ends: Vec<StateId> = ends.into_iter().flatten().collect();
    let mut known: HashMap<(LookId, Option<(Label, StateId)>), StateId> = HashMap::default();
    let class = |end: StateId| {
        let key = relay(system, end).map(|(label, target)| (label, ends[target.index()]));
        match key.is_some() || system.moves(end).len() == 0 {
            true => *known.entry((system.look(end), key)).or_insert(end),
            false => end,
        }
    };
    let classes: Vec<StateId> = system.states().map(class).collect();
    let blocks = numbered(ends.iter().map(|end| Some(classes[end.index()].0)), ends.len());
    (ends, blocks)
}

fn by_confluence(
    stage: &Stage<'_>,
    seed: u64,
    monitor: &Monitor,
) -> Result<Option<Vec<Index>>, Stop> {
    let system = &*stage.system;
    if !system.states().any(|s| system.moves(s).any(|step| only_target(s, step).is_some())) {
        return Ok(None);
    }
    let hashes = Hashes::new(&stage.numbers, seed);
    let meter = &mut monitor.budget(PATIENCE * (system.size() as u64 + 100_000));
    let found = within_budget(confluence::confluent(stage, &hashes, false, meter))?;
    let Some(positions) = found else { return Ok(None) };
    let target = |(state, at): (StateId, Option<u32>)| {
        only_target(state, system.moves(state).nth(at? as usize)?)
    };
    let mut next: Vec<Option<StateId>> = system.states().zip(positions).map(target).collect();
    for _ in 0..REPAIRS {
        let (ends, blocks) = classes(system, &next);
        let hash = |step| hashes.of_move(step, |target| blocks[target.index()]);
        let mut known: HashMap<StateId, Vec<(Label, Hash)>> = HashMap::default();
        let mut is_matched = |state: StateId| {
            let end = ends[state.index()];
            let mut own = system.moves(state).filter(|step| {
                let leaves =
                    step.branches.iter().any(|b| blocks[b.target.index()] != blocks[state.index()]);
                leaves || step.label != Label::SILENT
            });
            if system.moves(end).len() <= 8 {
                return own
                    .all(|step| system.moves(end).map(hash).any(|theirs| theirs == hash(step)));
            }
            let theirs = known.entry(end).or_insert_with(|| {
                let mut all: Vec<_> = system.moves(end).map(hash).collect();
                all.sort_unstable();
                all
            });
            own.all(|step| theirs.binary_search(&hash(step)).is_ok())
        };
        let wrong: Vec<StateId> =
            system.states().filter(|&s| next[s.index()].is_some() && !is_matched(s)).collect();
        if wrong.is_empty() {
            return Ok(Some(blocks));
        }
        wrong.into_iter().for_each(|state| next[state.index()] = None);
    }
    Ok(None)
}
