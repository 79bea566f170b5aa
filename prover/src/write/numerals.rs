//! The text of a model's numbers, each spelled once.

use crate::transform::parts::all_choices;
use dashu_int::UBig;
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

/// The most significant digits of a decimal that no reader takes for a rounded one.
const EXACT_DIGITS: usize = 8;
/// The most digits of a decimal that is written out.
const PLACES: usize = 40;

/// A number for files that cannot declare their values exact: a decimal if that is short, since
/// other tools prefer it, and otherwise a fraction, even for an integer.
pub(super) fn decimal_or_fraction(value: &Rational) -> String {
    let (above, below) = (value.numerator(), value.denominator());
    let scale = UBig::from(10u8).pow(PLACES);
    if (&scale % below).is_zero() {
        let digits = format!("{:0>1$}", above.clone().into_parts().1 * (scale / below), PLACES + 1);
        if digits.trim_matches('0').len() <= EXACT_DIGITS {
            let (whole, part) = digits.split_at(digits.len() - PLACES);
            let sign = if *value < Rational::ZERO { "-" } else { "" };
            let decimal = format!("{sign}{whole}.{}", part.trim_end_matches('0'));
            return decimal.trim_end_matches('.').to_owned();
        }
    }
    format!("{above}/{below}")
}

/// The probabilities, rates and rewards of a model, with repeats.
pub(super) fn used_numbers(model: &Model) -> impl Iterator<Item = NumberId> {
    let rows = all_choices(model).map(|choice| model.branches(choice));
    let weights = rows.chain(model.initial().iter().map(Vec::as_slice)).flatten();
    let rewards = model.rewards().iter().flat_map(|reward| {
        let on_states = model.states().map(|state| reward.of_state(state));
        on_states.chain(all_choices(model).map(|choice| reward.of_choice(choice)))
    });
    weights.map(|branch| branch.weight).chain(rewards)
}

/// Whether the model uses a number that the readers would refuse for its length.
pub(super) fn has_unreadable_number(model: &Model) -> bool {
    let numerals = Numerals::new(model, Rational::to_string);
    used_numbers(model).any(|id| numerals[id].len() > limits::DIGITS)
}
