//! Numbers as text: integers, fractions, decimals and exponent forms, read exactly.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::numbers::Rational;
use crate::model::rows::StateId;
use crate::names::excerpt;
use dashu_int::{IBig, UBig};

/// A number as it was written.
#[derive(Debug, Clone)]
pub(crate) struct Written {
    pub(crate) value: Rational,
    /// `None` for a fraction, which nobody has rounded.
    pub(crate) precision: Option<Precision>,
}

/// How many digits a decimal has, trailing zeros aside.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Precision {
    pub(crate) significant: usize,
    /// The last significant digit counts units of 10 to this power.
    pub(crate) last_place: isize,
    pub(crate) ends_even: bool,
}

pub(crate) fn power_of_ten(exponent: isize) -> Rational {
    let power = UBig::from(10u8).pow(exponent.unsigned_abs());
    if exponent < 0 { Rational::from_parts(IBig::ONE, power) } else { power.into() }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Why a word is no number, naming the usual causes.
pub(crate) fn not_a_number(text: &str) -> Error {
    let shown = excerpt(text);
    let comma = text.split_once(',').is_some_and(|(before, after)| {
        before.ends_with(|c: char| c.is_ascii_digit())
            && after.starts_with(|c: char| c.is_ascii_digit())
    });
    if text.starts_with('[') {
        let advice = "interval models are not supported; export a model with fixed numbers";
        Error::new(format!("{shown} is an interval"), advice)
    } else if comma {
        let advice = "write a decimal point, as in 0.5, and no separator for thousands";
        Error::new(format!("{shown} seems to have a decimal comma"), advice)
    } else if text.contains(['(', '*', '^', '$']) && text.contains(char::is_alphabetic) {
        super::refuse::parameters().about(&shown)
    } else {
        Error::new(format!("{shown} is not a number"), "write it like 3, 1/3, 0.25 or 1e-6")
    }
}

/// Reads `p/q` or a decimal, with an optional sign.
pub(crate) fn parse(text: &str) -> Result<Written> {
    if text.len() > limits::DIGITS {
        return Err(Error::limit("the length of a number", limits::DIGITS));
    }
    let natural = |digits: &str| {
        let parsed = is_digits(digits).then(|| digits.parse::<UBig>().ok());
        parsed.flatten().ok_or_else(|| not_a_number(text))
    };
    let sign = if text.starts_with('-') { IBig::NEG_ONE } else { IBig::ONE };
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    if let Some((above, below)) = unsigned.split_once('/') {
        let (above, below) = (natural(above.trim_end())?, natural(below.trim_start())?);
        if below.is_zero() {
            let cause = format!("{} divides by zero", excerpt(text));
            return Err(Error::new(cause, "a denominator must be positive"));
        }
        return Ok(Written { value: Rational::from_parts(sign * above, below), precision: None });
    }
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    let integer = natural(&digits)?;
    natural(exponent.strip_prefix(['-', '+']).unwrap_or(exponent))?;
    let exponent = exponent.parse::<isize>().ok().filter(|e| e.unsigned_abs() <= limits::EXPONENT);
    let Some(exponent) = exponent else {
        return Err(Error::limit(&format!("the exponent of {}", excerpt(text)), limits::EXPONENT));
    };
    let place = exponent - fraction.len() as isize;
    let zeros = digits.len() - digits.trim_end_matches('0').len();
    let significant = digits.trim_matches('0').len();
    let ends_even = digits.trim_end_matches('0').ends_with(['2', '4', '6', '8']);
    Ok(Written {
        value: Rational::from(sign * integer) * power_of_ten(place),
        precision: Some(Precision { significant, last_place: place + zeros as isize, ends_even }),
    })
}

/// A value as a decimal, if it has a finite one that a file could hold.
#[cfg(feature = "languages")]
pub(crate) fn of_value(value: &Rational) -> Option<(String, Written)> {
    use dashu_base::UnsignedAbs;
    let mut rest = value.denominator().clone();
    let twos = rest.remove(&UBig::from(2u8))?;
    let places = twos.max(rest.remove(&UBig::from(5u8))?);
    if !rest.is_one() || places > limits::DIGITS {
        return None;
    }
    let scaled = (value * power_of_ten(places as isize)).numerator().unsigned_abs();
    let digits = format!("{:0>width$}", scaled.to_string(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if *value < Rational::ZERO { "-" } else { "" };
    let text = format!("{sign}{whole}{}{fraction}", if places > 0 { "." } else { "" });
    let written = parse(&text).ok()?;
    Some((text, written))
}

/// The state with this index, among `count` states.
#[inline]
pub(crate) fn state(index: usize, count: usize) -> Result<StateId> {
    u32::try_from(index).ok().filter(|_| index < count).map(StateId).ok_or_else(|| {
        let cause = format!("there is no state {index}: the model has {count} states");
        Error::new(cause, "states count from 0; check the index and the stated number of states")
    })
}

/// Reads a count or an index. `what` names it in the error, as in "a state".
#[inline]
pub(crate) fn natural(text: &str, what: &str) -> Result<usize> {
    let push = |value: usize, byte: u8| {
        let digit = byte.is_ascii_digit().then(|| usize::from(byte - b'0'))?;
        value.checked_mul(10)?.checked_add(digit)
    };
    match text.bytes().try_fold(0, push) {
        Some(value) if !text.is_empty() => Ok(value),
        _ if is_digits(text) => Err(Error::limit(&excerpt(text), usize::MAX)),
        _ => {
            let cause = format!("expected {what}, found {}", excerpt(text));
            Err(Error::new(cause, "write a whole number that is at least 0"))
        }
    }
}
