//! Fractions as short decimals, rounded in a given direction so that a bound stays a bound.

use distbisim_models::Rational;

/// Significant digits.
const DIGITS: isize = 6;

#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Down,
    Up,
}

/// Such as `0.334061`, or `2.93874e-39`.
#[allow(clippy::arithmetic_side_effects, reason = "fractions cannot overflow")]
pub(super) fn rounded(value: &Rational, rounding: Rounding) -> String {
    if value.is_zero() {
        return "0".to_owned();
    }
    // The value is `scaled` times 10 to the power `-places`, where `scaled` has DIGITS digits or one more.
    let length = |digits: String| digits.trim_start_matches('-').len() as isize;
    let magnitude = length(value.numerator().to_string())
        .saturating_sub(length(value.denominator().to_string()));
    let mut places = DIGITS.saturating_sub(magnitude);
    let scale = |places: isize| value * Rational::from(10u8).pow(places);
    if length(scale(places).trunc().to_string()) > DIGITS {
        places = places.saturating_sub(1);
    }
    let scaled = match rounding {
        Rounding::Down => scale(places).floor().to_string(),
        Rounding::Up => scale(places).ceil().to_string(),
    };
    let (sign, digits) = scaled.split_at(usize::from(scaled.starts_with('-')));
    let exponent = (digits.len() as isize).saturating_sub(places).saturating_sub(1);
    format!("{sign}{}", with_point(digits.trim_end_matches('0'), exponent))
}

/// The number whose first digit counts units of 10 to this power.
fn with_point(digits: &str, exponent: isize) -> String {
    let (first, others) = digits.split_at(1);
    let point = if others.is_empty() { "" } else { "." };
    match exponent {
        0 => format!("{first}{point}{others}"),
        -4..0 => format!("0.{}{digits}", "0".repeat(exponent.unsigned_abs().saturating_sub(1))),
        _ => format!("{first}{point}{others}e{exponent}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_enclose_the_fraction() {
        for (fraction, down, up) in [
            ("0", "0", "0"),
            ("1", "1", "1"),
            ("1/64", "0.015625", "0.015625"),
            ("1/3", "0.333333", "0.333334"),
            ("9/11", "0.818181", "0.818182"),
            ("-4/3", "-1.33334", "-1.33333"),
            ("1/7000", "0.000142857", "0.000142858"),
            ("1/70000", "1.42857e-5", "1.42858e-5"),
            ("99999999/100000000", "0.999999", "1"),
            ("1/340282366920938463463374607431768211456", "2.93873e-39", "2.93874e-39"),
        ] {
            let value = fraction.parse().unwrap();
            assert_eq!(rounded(&value, Rounding::Down), down);
            assert_eq!(rounded(&value, Rounding::Up), up);
        }
    }
}
