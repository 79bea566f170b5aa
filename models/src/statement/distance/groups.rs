//! Puts labels into groups: two share one if a state chooses between them.

use distbisim_kernel::{Group, Label, LookId, StateId, System};
use std::collections::BTreeMap;

pub(super) struct Grouping {
    /// By label. Groups are numbered in the order of their least labels.
    pub(super) groups: Vec<Group>,
    /// The groups that a choice with a silent move has joined, each with such a state.
    pub(super) hidden_choices: BTreeMap<Group, StateId>,
}

impl Grouping {
    /// Each label is a group.
    pub(super) fn apart(labels: usize) -> Self {
        Self { groups: Sets::new(labels).numbered(), hidden_choices: BTreeMap::new() }
    }

    /// The groups of a system in which the moves of a state are choices.
    pub(super) fn of(system: &System, labels: usize) -> Self {
        let mut sets = Sets::new(labels);
        let mut hidden_choosers: BTreeMap<LookId, StateId> = BTreeMap::new();
        for state in system.states().filter(|&state| chooses(system, state)) {
            for (label, next) in visible(system, state).zip(visible(system, state).skip(1)) {
                sets.join(label, next);
            }
            if system.moves(state).any(|step| step.label == Label::SILENT) {
                hidden_choosers.entry(system.look(state)).or_insert(state);
            }
        }
        // For each of these states, the first label of its look.
        let mut first_labels: BTreeMap<StateId, Label> = BTreeMap::new();
        for state in system.states() {
            let Some(&chooser) = hidden_choosers.get(&system.look(state)) else { continue };
            for label in visible(system, state) {
                sets.join(*first_labels.entry(chooser).or_insert(label), label);
            }
        }
        let groups = sets.numbered();
        let hidden_choices =
            first_labels.into_iter().map(|(state, label)| (groups[label.0 as usize], state));
        Self { hidden_choices: hidden_choices.collect(), groups }
    }
}

/// Whether a state has two different moves.
fn chooses(system: &System, state: StateId) -> bool {
    let mut moves = system.moves(state);
    let first = moves.next();
    moves.any(|step| Some(step) != first)
}

fn visible(system: &System, state: StateId) -> impl Iterator<Item = Label> {
    system.moves(state).map(|step| step.label).filter(|&label| label != Label::SILENT)
}

/// Disjoint sets of labels. Each label points to a smaller one of its set, or else to itself.
struct Sets {
    parents: Vec<usize>,
}

impl Sets {
    fn new(labels: usize) -> Self {
        Self { parents: (0..labels).collect() }
    }

    /// The least label of a set. The way there is halved for the next time.
    fn least(&mut self, label: Label) -> usize {
        let mut at = label.0 as usize;
        while self.parents[at] != at {
            self.parents[at] = self.parents[self.parents[at]];
            at = self.parents[at];
        }
        at
    }

    fn join(&mut self, a: Label, b: Label) {
        let (a, b) = (self.least(a), self.least(b));
        self.parents[a.max(b)] = a.min(b);
    }

    fn numbered(self) -> Vec<Group> {
        let mut groups = Vec::with_capacity(self.parents.len());
        let mut count = 0;
        for (label, parent) in self.parents.into_iter().enumerate() {
            if parent == label {
                groups.push(Group(count));
                count += 1;
            } else {
                groups.push(groups[parent]);
            }
        }
        groups
    }
}
