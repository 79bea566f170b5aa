//! The fraction that one rounded number stands for (`spec/reading.md`, "Recovered value").

use super::literal::{Precision, power_of_ten};
use crate::model::numbers::Rational;
use dashu_base::Abs;

/// A decimal with this many significant digits was more likely printed than typed.
pub(crate) const LONG: usize = 9;
/// Exporters write at least this many digits.
const LEAST_DIGITS: usize = 10;

pub(crate) struct Recovery {
    pub(crate) value: Rational,
    /// Whether a fraction this simple would rarely lie this near to an arbitrary number.
    pub(crate) convincing: bool,
}

/// The fraction with the smallest denominator within `slack` of `value`; an integer stays.
fn simplest_near(value: &Rational, slack: &Rational, with_ends: bool) -> Rational {
    if value.denominator().is_one() {
        return value.clone();
    }
    let (low, high) = (value - slack, value + slack);
    let inside = Rational::simplest_in(low.clone(), high.clone());
    let candidates = [inside, low, high].into_iter().take(if with_ends { 3 } else { 1 });
    candidates.min_by_key(|c| c.denominator().clone()).unwrap_or_else(|| value.clone())
}

fn half_unit(place: isize) -> Rational {
    power_of_ten(place) / Rational::from(2u8)
}

/// About how many fractions as simple as this one fall in an interval of this width.
fn crowding(fraction: &Rational, width: &Rational) -> Rational {
    width * Rational::from(fraction.denominator().sqr())
}

/// Doubles carry noise in their last digits, so the slack is at least 10⁻¹⁴ of the value.
fn within(value: &Rational, slack: Rational, with_ends: bool) -> Recovery {
    let noise = value.clone().abs() * power_of_ten(-14);
    let (with_ends, slack) = (with_ends || noise > slack, slack.max(noise));
    let simplest = simplest_near(value, &slack, with_ends);
    let convincing = crowding(&simplest, &slack) * Rational::from(20u8) <= Rational::ONE;
    Recovery { value: simplest, convincing }
}

pub(super) fn double(value: &Rational) -> Recovery {
    within(value, Rational::ZERO, true)
}

/// Amounts such as 1234567.87 are typed far more often than they are rounded.
fn may_be_rounded(digits: Precision) -> bool {
    digits.last_place < -2 && digits.significant <= 17
}

/// A decimal by its own digits. A tie rounds to even, so two neighbours never share a fraction.
pub(crate) fn alone(value: &Rational, digits: Precision) -> Option<Recovery> {
    let long = may_be_rounded(digits) && digits.significant >= LONG;
    long.then(|| within(value, half_unit(digits.last_place), digits.ends_even))
}

/// A decimal that has lost zeros at its end, in a file that is rounded to `length` digits. The
/// more zeros it would have lost, the simpler the fraction must be.
pub(super) fn among(value: &Rational, digits: Precision, length: usize) -> Option<Recovery> {
    let zeros = length.max(LEAST_DIGITS).checked_sub(digits.significant)?;
    if zeros == 0 || !may_be_rounded(digits) {
        return None;
    }
    let found = within(value, half_unit(digits.last_place - zeros as isize), true);
    let crowding = crowding(&found.value, &power_of_ten(digits.last_place));
    (crowding <= Rational::from(10u8)).then_some(found)
}

/// A short decimal of a row that misses 1.
pub(super) fn in_row(value: &Rational, digits: Precision) -> Option<Rational> {
    let short = digits.last_place <= -4 && digits.significant < LONG;
    short.then(|| simplest_near(value, &half_unit(digits.last_place), true))
}
