//! The classes of the states with a real choice. The forward closure matches those one to one, so
//! they can be refined as in classical lumping: when a class splits, its largest part stays.

use crate::algebra::State;

/// The class of a state that is no choice state, and of one that is not in a class yet.
const NONE: u32 = 0;
const NEW: u32 = 1;
/// Set in a state's class while it is listed as touched.
const TOUCHED: u32 = 1 << 31;

#[derive(Default)]
struct Class {
    size: usize,
    /// Its states, and some that have left.
    members: Vec<State>,
    /// Whether a wave has yet to start from it.
    waiting: bool,
}

impl Class {
    fn queue(&self) -> usize {
        self.size.max(4).ilog2() as usize
    }
}

pub(super) struct ChoiceStates {
    class_of: Vec<u32>,
    classes: Vec<Class>,
    touched: Vec<State>,
    /// By the logarithm of their size, the classes that wait, and some that no longer do.
    queues: [Vec<u32>; 32],
}

impl ChoiceStates {
    pub(super) fn new(states: usize) -> Self {
        let classes = vec![Class::default(), Class::default()];
        Self {
            class_of: vec![NONE; states],
            classes,
            touched: Vec::new(),
            queues: Default::default(),
        }
    }

    #[inline]
    pub(super) fn holds(&self, state: State) -> bool {
        self.class_of[state as usize] != NONE
    }

    /// Notes that a state is a choice state, and that the fingerprints of its moves have changed.
    #[inline]
    pub(super) fn touch(&mut self, state: State) {
        let class = &mut self.class_of[state as usize];
        if *class & TOUCHED == 0 {
            *class = (*class).max(NEW) | TOUCHED;
            self.touched.push(state);
        }
    }

    /// Splits the touched states off by their signatures.
    pub(super) fn split(&mut self, mut signature: impl FnMut(State) -> u64) {
        let sign =
            |&state: &State| (self.class_of[state as usize] & !TOUCHED, signature(state), state);
        let mut signed: Vec<(u32, u64, State)> = self.touched.iter().map(sign).collect();
        signed.sort_unstable();
        for touched in signed.chunk_by(|a, b| a.0 == b.0) {
            let old = touched[0].0;
            let parts = || touched.chunk_by(|a, b| a.1 == b.1);
            let untouched = self.classes[old as usize].size.saturating_sub(touched.len());
            let staying = parts()
                .max_by_key(|part| part.len())
                .filter(|part| old != NEW && part.len() > untouched);
            if staying.is_some() && untouched > 0 {
                let mut rest = std::mem::take(&mut self.classes[old as usize].members);
                let is_untouched = |state: &State| self.class_of[*state as usize] == old;
                let leaving = rest.iter().copied().filter(is_untouched).collect();
                rest.retain(|&state| self.class_of[state as usize] == old | TOUCHED);
                self.classes[old as usize].members = rest;
                self.found(old, leaving);
            }
            for part in parts().filter(|part| staying.is_none_or(|kept| kept[0] != part[0])) {
                self.found(old, part.iter().map(|&(.., state)| state).collect());
            }
        }
        self.touched.drain(..).for_each(|state| self.class_of[state as usize] &= !TOUCHED);
    }

    /// The states of the smallest classes that wait, each with its class. As in lumping, these
    /// mostly cut the large ones into pieces before their turn has come.
    pub(super) fn next_seeds(&mut self) -> Vec<(State, u32)> {
        let mut seeds = Vec::new();
        for queue in &mut self.queues {
            for number in queue.drain(..) {
                let class = &mut self.classes[number as usize];
                if std::mem::take(&mut class.waiting) {
                    class.members.retain(|&state| self.class_of[state as usize] == number);
                    seeds.extend(class.members.iter().map(|&state| (state, number)));
                }
            }
            if !seeds.is_empty() {
                break;
            }
        }
        seeds
    }

    /// Moves states from their class to a new one.
    fn found(&mut self, old: u32, members: Vec<State>) {
        let (new, size) = (self.classes.len() as u32, members.len());
        let left = &mut self.classes[old as usize];
        let before = left.queue();
        left.size = left.size.saturating_sub(size);
        if left.waiting && left.queue() < before {
            self.queues[left.queue()].push(old);
        }
        members.iter().for_each(|&state| self.class_of[state as usize] = new);
        let class = Class { size, members, waiting: true };
        self.queues[class.queue()].push(new);
        self.classes.push(class);
    }
}
