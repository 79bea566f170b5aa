//! Strongly connected components, and those of the silent moves of a graph.

use super::SILENT;
use crate::algebra::State;
use crate::search::graph::{Graph, MoveId};

const UNSEEN: u32 = u32::MAX;

/// The components that can be reached from some roots. Arrows lead only to earlier ones.
pub(crate) struct Components {
    members: Vec<State>,
    ends: Vec<u32>,
    /// Each state's component.
    pub(crate) of: Vec<u32>,
}

impl Components {
    /// Tarjan's search, without recursion.
    pub(crate) fn new<Arrows: Iterator<Item = State>>(
        states: usize,
        roots: impl Iterator<Item = State>,
        arrows: impl Fn(State) -> Arrows,
    ) -> Self {
        let mut found = Self { members: Vec::new(), ends: vec![0], of: vec![UNSEEN; states] };
        // The height of each open state in `stack`; `path` has the lowest that each can reach.
        let (mut heights, mut stack) = (vec![UNSEEN; states], Vec::new());
        let mut path: Vec<(State, u32, Arrows)> = Vec::new();
        for root in roots {
            let mut next = Some(root);
            loop {
                match next {
                    Some(state) if heights[state as usize] == UNSEEN => {
                        heights[state as usize] = stack.len() as u32;
                        path.push((state, stack.len() as u32, arrows(state)));
                        stack.push(state);
                    }
                    Some(state) if found.of[state as usize] == UNSEEN => {
                        path.last_mut()
                            .into_iter()
                            .for_each(|top| top.1 = top.1.min(heights[state as usize]));
                    }
                    Some(_) => {}
                    None => {
                        let Some((state, lowest, _)) = path.pop() else { break };
                        if lowest == heights[state as usize] {
                            found.add(stack.drain(lowest as usize..));
                        } else if let Some(top) = path.last_mut() {
                            top.1 = top.1.min(lowest);
                        }
                    }
                }
                next = path.last_mut().and_then(|top| top.2.next());
            }
        }
        found
    }

    fn add(&mut self, members: impl Iterator<Item = State>) {
        let (start, component) = (self.members.len(), self.ends.len() as u32 - 1);
        self.members.extend(members);
        self.members[start..].sort_unstable();
        self.members[start..].iter().for_each(|&state| self.of[state as usize] = component);
        self.ends.push(self.members.len() as u32);
    }

    /// A component's members, ascending.
    pub(crate) fn get(&self, component: u32) -> &[State] {
        let [start, end] = [component, component + 1].map(|at| self.ends[at as usize] as usize);
        &self.members[start..end]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[State]> {
        (0..self.ends.len() as u32 - 1).map(|component| self.get(component))
    }
}

/// A graph that terminates, with the components of its silent moves.
pub(crate) struct Silent<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) components: Components,
}

impl<'a> Silent<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        let arrows = |state| silent_targets(graph, state);
        Self { graph, components: Components::new(graph.state_count(), graph.states(), arrows) }
    }

    /// Whether silent moves can lead from a component back into it.
    pub(crate) fn is_cyclic(&self, members: &[State]) -> bool {
        members.len() > 1 || silent_targets(self.graph, members[0]).any(|to| to == members[0])
    }

    /// The moves that a test leaves open.
    pub(crate) fn open_moves(&self, state: State, test: &[u32]) -> impl Iterator<Item = MoveId> {
        self.graph.moves_under(state, test).chain(silent_moves(self.graph, state))
    }
}

pub(crate) fn silent_moves(graph: &Graph, state: State) -> impl Iterator<Item = MoveId> + Clone {
    graph.moves(state).filter(|&step| graph.label(step) == SILENT)
}

pub(crate) fn silent_targets(graph: &Graph, state: State) -> impl Iterator<Item = State> {
    silent_moves(graph, state).flat_map(|step| graph.branches(step)).map(|branch| branch.0)
}
