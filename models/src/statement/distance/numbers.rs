//! The numbers of `--ratio` and `--within`, which both programs read in the same way.

use crate::error::{Error, Result};
use crate::syntax::literal;
use distbisim_kernel::Rational;

/// Reads the value of `--ratio`: a fraction or decimal of at least 1.
pub fn parse_ratio(text: &str) -> Result<Rational> {
    let ratio = literal::parse(text)?.value;
    check_ratio(&ratio)?;
    Ok(ratio)
}

pub(super) fn check_ratio(ratio: &Rational) -> Result<()> {
    if *ratio < Rational::ONE {
        let advice = "give a ratio of at least 1; for ε-differential privacy it is e^ε, not ε";
        return Err(Error::new(format!("the ratio {ratio} is below 1"), advice));
    }
    Ok(())
}

/// Reads the value of `--within`: a fraction, a decimal, or a power such as `2^-64`.
pub fn parse_within(text: &str) -> Result<Rational> {
    let exponent = text.strip_prefix("2^-").and_then(|digits| digits.parse::<u16>().ok());
    let value = match exponent {
        Some(exponent) => (Rational::ONE / Rational::from(2u8)).pow(exponent as isize),
        None => literal::parse(text)?.value,
    };
    if value < Rational::ZERO {
        let advice = "give a number from 0 to 1, such as 1/100, 1e-6 or 2^-64";
        return Err(Error::new("no distance is negative", advice));
    }
    Ok(value)
}
