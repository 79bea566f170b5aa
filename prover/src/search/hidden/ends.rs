//! The maximal end components of the silent moves: where a scheduler can stay silent for ever.

use super::components::Components;
use crate::algebra::State;
use crate::monitor::{Monitor, Stop};
use crate::search::graph::{numbered, reachable};
use distbisim_certs::Index;
use distbisim_models::{Branch, Label, StateId, System};

/// The blocks for Collapse, without the states that cannot be reached. `None` if there is no end
/// component, not even among those.
pub(super) fn blocks(
    system: &System,
    roots: Vec<StateId>,
    monitor: &Monitor,
) -> Result<Option<Vec<Index>>, Stop> {
    let mut candidates = Candidates::new(system);
    let mut classes: Vec<State> = (0..system.state_count() as State).collect();
    let (mut open, mut any) = (classes.clone(), candidates.has_self_loop);
    loop {
        monitor.in_time()?;
        open.retain(|&state| candidates.counts[state as usize] > 0);
        let arrows = |state| candidates.of(state).flat_map(|(_, row)| row).map(|b| b.target.0);
        let components = Components::new(classes.len(), open.iter().copied(), arrows);
        let mut leaving = Vec::new();
        for &state in &open {
            let outside =
                |b: &Branch| components.of[b.target.index()] != components.of[state as usize];
            leaving.extend(
                candidates.of(state).filter(|(_, row)| row.iter().any(outside)).map(|at| at.0),
            );
        }
        if leaving.is_empty() {
            for members in components.iter().filter(|members| members.len() > 1) {
                members.iter().for_each(|&state| classes[state as usize] = members[0]);
                any = true;
            }
            break;
        }
        candidates.remove(leaving);
    }
    Ok(any.then(|| {
        let reached = reachable(system, &roots);
        numbered(
            classes.iter().zip(reached).map(|(&class, kept)| kept.then_some(class)),
            classes.len(),
        )
    }))
}

/// The silent moves that may still lie in an end component of several states.
struct Candidates<'a> {
    has_self_loop: bool,
    /// Each move with its source, until it is removed; by source.
    moves: Vec<Option<(State, &'a [Branch])>>,
    firsts: Vec<u32>,
    /// How many moves each state has left.
    counts: Vec<u32>,
    /// The moves with weight on each state, one state after the other.
    incoming: Vec<u32>,
    first_incoming: Vec<u32>,
}

impl<'a> Candidates<'a> {
    fn new(system: &'a System) -> Self {
        let (mut moves, mut firsts, mut has_self_loop) = (Vec::new(), vec![0], false);
        let mut first_incoming = vec![0u32; system.state_count() + 1];
        for state in system.states() {
            for step in system.moves(state).filter(|step| step.label == Label::SILENT) {
                if matches!(step.branches, [only] if only.target == state) {
                    has_self_loop = true;
                } else {
                    step.branches.iter().for_each(|b| first_incoming[b.target.index()] += 1);
                    moves.push(Some((state.0, step.branches)));
                }
            }
            firsts.push(moves.len() as u32);
        }
        (1..first_incoming.len())
            .for_each(|state| first_incoming[state] += first_incoming[state - 1]);
        let mut incoming = vec![0; first_incoming[system.state_count()] as usize];
        for (step, (_, row)) in (0..).zip(moves.iter().flatten()) {
            for branch in *row {
                first_incoming[branch.target.index()] -= 1;
                incoming[first_incoming[branch.target.index()] as usize] = step;
            }
        }
        let counts = firsts.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mut candidates =
            Self { has_self_loop, moves, firsts, counts, incoming, first_incoming };
        let idle = (0..system.state_count()).filter(|&state| candidates.counts[state] == 0);
        candidates.remove(idle.flat_map(|state| candidates.moves_into(state)).copied().collect());
        candidates
    }

    fn of(&self, state: State) -> impl Iterator<Item = (u32, &'a [Branch])> {
        let moves = self.firsts[state as usize]..self.firsts[state as usize + 1];
        moves.filter_map(|step| Some((step, self.moves[step as usize]?.1)))
    }

    fn moves_into(&self, state: usize) -> &[u32] {
        &self.incoming[self.first_incoming[state] as usize..self.first_incoming[state + 1] as usize]
    }

    /// Removes moves, and then those into a state that has none left.
    fn remove(&mut self, mut todo: Vec<u32>) {
        while let Some(step) = todo.pop() {
            let Some((source, _)) = self.moves[step as usize].take() else { continue };
            self.counts[source as usize] -= 1;
            if self.counts[source as usize] == 0 {
                todo.extend(self.moves_into(source as usize));
            }
        }
    }
}
