//! The text of a model's numbers, each spelled once.

use crate::transform::parts::all_choices;
use distbisim_models::{Model, NumberId, Rational, limits};
use std::ops::Index;

/// The text of each of a model's numbers.
pub(super) struct Numerals(Vec<String>);

impl Numerals {
    pub(super) fn new(model: &Model, spell: fn(&Rational) -> String) -> Self {
        Self(model.numbers().values().iter().map(spell).collect())
    }
}

impl Index<NumberId> for Numerals {
    type Output = String;

    fn index(&self, id: NumberId) -> &String {
        &self.0[id.index()]
    }
}

/// Whether the model uses a number that the readers would refuse for its length.
pub(super) fn has_unreadable_number(model: &Model) -> bool {
    let numerals = Numerals::new(model, Rational::to_string);
    let rows = all_choices(model).map(|choice| model.branches(choice));
    let weights = rows.chain(model.initial().iter().map(Vec::as_slice)).flatten();
    let rewards = model.rewards().iter().flat_map(|reward| {
        let on_states = model.states().map(|state| reward.of_state(state));
        on_states.chain(all_choices(model).map(|choice| reward.of_choice(choice)))
    });
    weights.map(|branch| branch.weight).chain(rewards).any(|id| numerals[id].len() > limits::DIGITS)
}
