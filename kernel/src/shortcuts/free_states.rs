//! The free states of the rule Termination, in linear time. Each state that becomes free tells the
//! silent moves that wait for it, where the definition would look at all states again.

use crate::statement::{Label, StateId, System, narrow};

/// A silent move in the list of those that have weight on one state.
struct Link {
    silent_move: u32,
    next: Option<u32>,
}

/// For each state, whether it becomes free: each of its silent moves has weight on a free state.
pub(crate) fn free_states(system: &System) -> Vec<bool> {
    // For each silent move its source, until the move is known to have weight on a free state.
    let mut sources: Vec<Option<StateId>> = Vec::new();
    // For each state, how many of its silent moves are not known to.
    let mut waiting: Vec<usize> = Vec::with_capacity(system.state_count());
    // For each state, the start of its list in `links`.
    let mut first_links: Vec<Option<u32>> = vec![None; system.state_count()];
    let mut links: Vec<Link> = Vec::new();
    let mut newly_free = Vec::new();

    for state in system.states() {
        let mut count: usize = 0;
        for step in system.moves(state).filter(|it| it.label == Label::SILENT) {
            for branch in step.branches {
                let next = first_links[branch.target.index()].replace(narrow(links.len()));
                let silent_move = narrow(sources.len());
                links.push(Link { silent_move, next });
            }
            sources.push(Some(state));
            count = count.saturating_add(1);
        }
        waiting.push(count);
        if count == 0 {
            newly_free.push(state);
        }
    }

    while let Some(free) = newly_free.pop() {
        let mut next = first_links[free.index()];
        while let Some(position) = next {
            let link = &links[position as usize];
            next = link.next;
            let Some(source) = sources[link.silent_move as usize].take() else {
                continue;
            };
            let count = &mut waiting[source.index()];
            *count = count.saturating_sub(1);
            if *count == 0 {
                newly_free.push(source);
            }
        }
    }
    waiting.iter().map(|&count| count == 0).collect()
}
