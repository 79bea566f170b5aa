//! Two bounds, what is asked of them, and their form as decimals that are rounded outwards.

use super::rounding::{self, Rounding};
use crate::algebra::Q;
use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Interval {
    pub(crate) lower: Q,
    pub(crate) upper: Q,
}

/// When the search may stop.
#[derive(Clone)]
pub(crate) struct Target {
    /// The width that is good enough, as a share of the upper bound.
    pub(crate) precision: Q,
    /// The claim that the distance is at most this, which the bounds are to decide.
    pub(crate) within: Option<Q>,
    /// A factor on the limit of work.
    pub(crate) effort: u64,
    /// The share of the time left that this question has, where others follow.
    pub(crate) share_of_time: f64,
}

impl Target {
    pub(crate) fn is_met(&self, interval: &Interval) -> bool {
        let is_decided = self.within.is_none() || self.claim_holds(interval).is_some();
        is_decided && self.is_precise(interval)
    }

    fn is_precise(&self, interval: &Interval) -> bool {
        interval.width() <= &self.precision * &interval.upper
    }

    /// `None` if there is no claim, or if the bounds leave it open.
    pub(crate) fn claim_holds(&self, interval: &Interval) -> Option<bool> {
        let most = self.within.as_ref()?;
        (interval.upper <= *most || interval.lower > *most).then(|| interval.upper <= *most)
    }
}

/// Why the search has stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// The target is met.
    Reached,
    Work,
    Time,
}

/// The significant digits of a decimal: the usual number, and the most.
const DIGITS: (i32, i32) = (6, 15);

impl Interval {
    pub(crate) fn is_exact(&self) -> bool {
        self.lower == self.upper
    }

    fn width(&self) -> Q {
        &self.upper - &self.lower
    }

    /// An interval that is at most a fiftieth wider and has shorter numbers, if it meets the target
    /// no worse.
    pub(super) fn shortened(self, target: &Target) -> Self {
        if self.is_exact() {
            return self;
        }
        let unit = rounding::power_of_ten(rounding::decimal_exponent(&self.width()) - 2);
        let shorter = |bound: &Q, side: Rounding| {
            let rounded = rounding::to_multiple(bound, &unit, side);
            if rounding::length(&rounded) < rounding::length(bound) {
                rounded
            } else {
                bound.clone()
            }
        };
        let lower = shorter(&self.lower, Rounding::Down);
        let wider = Self { lower, upper: shorter(&self.upper, Rounding::Up) };
        let standing = |of: &Self| (target.is_precise(of), target.claim_holds(of));
        if standing(&wider) == standing(&self) { wider } else { self }
    }

    /// Both bounds as decimals that enclose them, with enough digits to show where they differ.
    pub(crate) fn decimals(&self) -> [String; 2] {
        let agreeing = match self.is_exact() {
            true => 0,
            false => {
                rounding::decimal_exponent(&self.upper) - rounding::decimal_exponent(&self.width())
            }
        };
        let digits = (agreeing + 2).clamp(DIGITS.0, DIGITS.1);
        [decimal(&self.lower, digits, Rounding::Down), decimal(&self.upper, digits, Rounding::Up)]
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [lower, upper] = self.decimals();
        write!(out, "from {lower} to {upper}")
    }
}

/// A number from 0 to 1 with so many significant digits, such as `0.334061` or `2.93874e-39`.
fn decimal(value: &Q, digits: i32, side: Rounding) -> String {
    if value.is_zero() {
        return "0".to_owned();
    }
    let unit = rounding::power_of_ten(rounding::decimal_exponent(value) + 1 - digits);
    let rounded = rounding::to_multiple(value, &unit, side);
    let exponent = rounding::decimal_exponent(&rounded);
    let all = (&rounded / &unit).to_string();
    let (first, others) = all.trim_end_matches('0').split_at(1);
    let point = if others.is_empty() { "" } else { "." };
    match exponent {
        0 => format!("{first}{point}{others}"),
        -4..0 => format!("0.{}{first}{others}", "0".repeat(exponent.unsigned_abs() as usize - 1)),
        _ => format!("{first}{point}{others}e{exponent}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn interval(lower: (i64, i64), upper: (i64, i64)) -> Interval {
        Interval { lower: Q::ratio(lower.0, lower.1), upper: Q::ratio(upper.0, upper.1) }
    }

    #[test]
    fn decimals_enclose_the_bounds() {
        assert_eq!(interval((1, 3), (1, 3)).decimals(), ["0.333333", "0.333334"]);
        assert_eq!(interval((0, 1), (99_999_999, 100_000_000)).decimals(), ["0", "1"]);
        assert_eq!(interval((1, 3_000_000), (1, 64)).decimals(), ["3.33333e-7", "0.015625"]);
        let narrow = interval((1, 3), (1_000_000_001, 3_000_000_000));
        assert_eq!(narrow.decimals(), ["0.33333333333", "0.33333333367"]);
    }

    #[test]
    fn shortening_keeps_a_claim_decided() {
        let long = interval((1_000_001, 7_000_000), (2_000_001, 7_000_000));
        let mut target = Target { precision: Q::ZERO, within: None, effort: 1, share_of_time: 1.0 };
        assert_eq!(long.clone().shortened(&target), interval((142, 1000), (286, 1000)));
        target.within = Some(Q::ratio(2858, 10_000));
        assert_eq!(long.clone().shortened(&target), long);
    }
}
