//! A *relay* is a state whose only move is visible and certain, such as the helper state that shows an observation.

use crate::search::graph::Slots;
use distbisim_models::{Branch, Label, NumberId, StateId, System};

/// The label and the target of a state that is a relay.
#[inline]
pub(super) fn relay(system: &System, state: StateId) -> Option<(Label, StateId)> {
    let mut moves = system.moves(state);
    let step = moves.next().filter(|step| moves.len() == 0 && step.label != Label::SILENT)?;
    let [Branch { target, weight: NumberId::ONE }] = step.branches else { return None };
    Some((step.label, *target))
}

/// Relays by their moves; of those with one move, the last.
#[derive(Default)]
pub(super) struct Relays(Slots<Label>);

impl Relays {
    pub(super) fn of(system: &System) -> Self {
        let mut relays = Self::default();
        for state in system.states() {
            relay(system, state).inspect(|&(label, to)| relays.0.set(to.0, label, Some(state.0)));
        }
        relays
    }

    #[inline]
    pub(super) fn get(&self, label: Label, target: StateId) -> Option<StateId> {
        self.0.get(target.0, label).map(StateId)
    }

    pub(super) fn remove(&mut self, label: Label, target: StateId) {
        self.0.set(target.0, label, None);
    }
}
