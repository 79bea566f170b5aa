//! One Partition in about linear time: states go with the target of their only move, then with
//! those of their confluent moves, and last the rest is lumped.

use super::confluence::{self, only_target};
use super::relays::relay;
use super::stage::Stage;
use crate::algebra::State;
use crate::monitor::{Monitor, Stop};
use crate::search::graph::{Slots, numbered};
use crate::search::lump;
use distbisim_certs::{Index, Reduction};
use distbisim_models::{Label, LookId, StateId, System};

pub(super) fn merge(stage: &mut Stage<'_>, seed: u64, monitor: &Monitor) -> Result<(), Stop> {
    monitor.begin("merge");
    let mut blocks: Vec<Index> = (1..=stage.system.state_count() as Index).collect();
    let mut join = |stage: &mut Stage<'_>, coarser: Vec<Index>| {
        if coarser.iter().max().is_some_and(|&last| (last as usize) < coarser.len()) {
            blocks.iter_mut().for_each(|block| *block = coarser[*block as usize - 1]);
            stage.join(&coarser, false);
        }
    };
    let forced = stage.system.states().filter(|&state| stage.system.moves(state).len() == 1);
    join(stage, classes(&stage.system, forced.map(|state| (state, 0))));
    let system = &*stage.system;
    if system.states().any(|s| system.moves(s).any(|step| only_target(s, step).is_some())) {
        let moves = confluence::confluent(stage, false, seed, monitor)?;
        join(stage, classes(&stage.system, moves.into_iter()));
    }
    monitor.begin("lump");
    let roots = stage.roots().into_iter();
    join(stage, lump::lump(&stage.system, &stage.numbers, roots, seed, monitor)?.blocks);
    if stage.system.state_count() < blocks.len() {
        stage.reductions.push(Reduction::Partition(blocks).into());
    }
    Ok(())
}

/// The blocks in which each of these moves, given by its state and position, is inert if it has one
/// target. Relays into one class are together too, and so are states without moves that look alike.
fn classes(system: &System, moves: impl Iterator<Item = (StateId, u32)>) -> Vec<Index> {
    let mut classes = Classes((0..system.state_count() as State).collect());
    for (state, position) in moves {
        let step = system.moves(state).nth(position as usize);
        step.and_then(|step| only_target(state, step)).inspect(|&to| classes.unite(state, to));
    }
    // First those into one class as it is now, which the diamonds rely on. Then, from the far end
    // of each row of relays, those whose targets have just come together.
    let ends = system.states().filter_map(|state| match system.moves(state).len() {
        0 => Some((state, (Label::SILENT, StateId(0)))),
        _ => Some((state, relay(system, state)?)),
    });
    let mut ends: Vec<End> = ends.collect();
    let first_like = |known: &mut Slots<(LookId, Label)>, classes: &mut Classes, end: End| {
        let (state, (label, target)) = end;
        StateId(known.get_or_insert(classes.find(target), (system.look(state), label), state.0))
    };
    let mut known = Slots::default();
    let firsts = Vec::from_iter(ends.iter().map(|&end| first_like(&mut known, &mut classes, end)));
    ends.iter().zip(firsts).for_each(|(&(state, _), first)| classes.unite(state, first));
    ends.retain(|(_, (label, _))| *label != Label::SILENT);
    // For each class, the position from 1 of its relay in `ends`, until that has had its turn.
    let mut waiting = vec![0u32; system.state_count()];
    (1..).zip(&ends).for_each(|(at, (state, _))| waiting[classes.find(*state) as usize] = at);
    let (mut known, mut row) = (Slots::default(), Vec::new());
    for &(mut next, _) in &ends {
        while let at @ 1.. = std::mem::take(&mut waiting[classes.find(next) as usize]) {
            row.push(ends[at as usize - 1]);
            (_, (_, next)) = ends[at as usize - 1];
        }
        while let Some(end) = row.pop() {
            let first = first_like(&mut known, &mut classes, end);
            classes.unite(end.0, first);
        }
    }
    numbered(system.states().map(|state| Some(classes.find(state))), system.state_count())
}

/// A relay with its move; or a state without moves, as if it had a silent one to state 0.
type End = (StateId, (Label, StateId));

/// A forest in which each class is a tree.
struct Classes(Vec<State>);

impl Classes {
    fn find(&mut self, StateId(mut state): StateId) -> State {
        while self.0[state as usize] != state {
            self.0[state as usize] = self.0[self.0[state as usize] as usize];
            state = self.0[state as usize];
        }
        state
    }

    /// The root of `b` stays the root.
    fn unite(&mut self, a: StateId, b: StateId) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a as usize] = b;
    }
}
