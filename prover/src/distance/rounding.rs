//! Between exact numbers and short ones. The rules for bounds are inequalities, so a number may be
//! rounded as long as that goes to the safe side.

use crate::algebra::Q;
use rug::{Complete, Integer, Rational};

/// The side on which a number may err.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    Down,
    Up,
}

impl Rounding {
    fn whole(self, value: Rational) -> Rational {
        match self {
            Self::Down => value.floor(),
            Self::Up => value.ceil(),
        }
    }
}

pub(crate) fn to_float(value: &Q) -> f64 {
    match value {
        Q::Small(above, below) => f64::from(*above) / f64::from(*below),
        Q::Big(value) => value.to_f64(),
    }
}

/// The exact value of a float, or 0 if it is not finite.
pub(super) fn from_float(value: f64) -> Q {
    Rational::from_f64(value).map_or(Q::ZERO, Q::from)
}

/// The bits of the numerator and the denominator together.
pub(crate) fn length(value: &Q) -> u32 {
    value.with_gmp(|value| value.numer().significant_bits() + value.denom().significant_bits())
}

/// The e with 2^e ≤ value < 2^(e+1), for a positive value.
pub(crate) fn exponent(value: &Q) -> i32 {
    value.with_gmp(|value| {
        let guess =
            value.numer().significant_bits() as i32 - value.denom().significant_bits() as i32;
        if (value >> guess).complete() >= 1 { guess } else { guess - 1 }
    })
}

pub(crate) fn power_of_two(exponent: i32) -> Q {
    (Rational::from(1) << exponent).into()
}

pub(crate) fn power_of_ten(exponent: i32) -> Q {
    let power = Q::from(Rational::from(Integer::u_pow_u(10, exponent.unsigned_abs()).complete()));
    if exponent < 0 { power.inverse() } else { power }
}

/// The e with 10^e ≤ value < 10^(e+1), for a positive value.
pub(crate) fn decimal_exponent(value: &Q) -> i32 {
    let mut found = (i64::from(exponent(value)) * 30_103 / 100_000) as i32 + 2;
    while power_of_ten(found) > *value {
        found -= 1;
    }
    found
}

/// The next multiple of a positive `unit`.
pub(crate) fn to_multiple(value: &Q, unit: &Q, rounding: Rounding) -> Q {
    &Q::from(rounding.whole((value / unit).with_gmp(Rational::clone))) * unit
}

/// A number that is not negative, with at most `bits` binary digits after its leading one.
pub(super) fn to_bits(value: &Q, bits: u32, rounding: Rounding) -> Q {
    if value.is_zero() {
        return Q::ZERO;
    }
    let shift = bits as i32 - exponent(value);
    value.with_gmp(|value| rounding.whole((value << shift).complete()) >> shift).into()
}

/// The short fraction that a float stands for, if there is one so close that chance is unlikely.
pub(super) fn short_fraction(value: f64) -> Option<Q> {
    const CLOSE: f64 = 1e-13;
    /// The greatest product of numerator and denominator.
    const SHORT: f64 = 1e11;
    if value <= 0.0 {
        return Some(Q::ZERO);
    }
    // The convergents of the continued fraction, each as numerator and denominator.
    let (mut before, mut last, mut rest) = ([0.0, 1.0], [1.0, 0.0], value);
    loop {
        let whole = rest.floor();
        let [above, below] = [0, 1].map(|part| whole * last[part] + before[part]);
        if !rest.is_finite() || above.max(1.0) * below > SHORT {
            return None;
        }
        if (above / below - value).abs() <= CLOSE * value {
            return Some(Q::ratio(above as i64, below as i64));
        }
        (before, last, rest) = (last, [above, below], 1.0 / (rest - whole));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_errs_on_the_side_asked_for() {
        let third = Q::ratio(1, 3);
        assert_eq!(to_bits(&third, 2, Rounding::Down), Q::ratio(5, 16));
        assert_eq!(to_bits(&third, 2, Rounding::Up), Q::ratio(3, 8));
        assert_eq!(to_bits(&Q::ratio(3, 8), 2, Rounding::Up), Q::ratio(3, 8));
        assert_eq!(to_multiple(&third, &power_of_ten(-2), Rounding::Up), Q::ratio(17, 50));
    }

    #[test]
    fn exponents_are_exact_at_powers() {
        assert_eq!([7, 8, 9].map(|below| exponent(&Q::ratio(1, below))), [-3, -3, -4]);
        assert_eq!([99, 100, 101].map(|below| decimal_exponent(&Q::ratio(1, below))), [-2, -2, -3]);
    }

    #[test]
    fn only_short_fractions_are_recognised() {
        assert_eq!(short_fraction(0.001 * (1.0 + 1e-15)), Some(Q::ratio(1, 1000)));
        assert_eq!(short_fraction(22.0 / 700.0), Some(Q::ratio(11, 350)));
        assert_eq!(short_fraction(0.5_f64.sqrt()), None);
    }
}
