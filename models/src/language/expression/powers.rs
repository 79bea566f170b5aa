//! Powers, roots and logarithms of fractions, where they are fractions too.

use super::size::{bits, too_long, within_limit};
use crate::language::fault::Result;
use crate::language::limits;
use crate::model::numbers::Rational;
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// The base must not be 0 if the exponent is negative.
pub(super) fn power(base: &Rational, exponent: &IBig) -> Result<Rational> {
    let exponent = match isize::try_from(exponent) {
        Ok(0) => return Ok(Rational::ONE),
        // Of 0, 1 and -1, only the parity matters.
        _ if base.is_int() && base.numerator().unsigned_abs() <= UBig::ONE => {
            2 - isize::from(exponent.unsigned_abs().bit(0))
        }
        Ok(n) if n.unsigned_abs().saturating_mul(bits(base)) <= 2 * limits::BITS => n,
        _ => return Err(too_long()),
    };
    within_limit(base.pow(exponent))
}

/// The root of a number that is at least 0, if it is rational.
pub(super) fn root(value: &Rational, degree: &UBig) -> Option<Rational> {
    let whole = |number: UBig| match usize::try_from(degree) {
        _ if number <= UBig::ONE => Some(number),
        Ok(degree) if degree < number.bit_len() => {
            Some(number.nth_root(degree)).filter(|root| root.pow(degree) == number)
        }
        _ => None,
    };
    let above = whole(value.numerator().unsigned_abs())?;
    Some(Rational::from_parts(above.into(), whole(value.denominator().clone())?))
}

/// The logarithm if it is rational: both numbers are then powers of one, which Euclid's
/// algorithm finds by dividing.
pub(super) fn logarithm(value: &Rational, base: &Rational) -> Option<Rational> {
    let upright = |number: &Rational| {
        let (above, below) = (number.numerator().unsigned_abs(), number.denominator().clone());
        if above < below { ((below, above), -1) } else { ((above, below), 1) }
    };
    let ((mut a, value_sign), (mut b, base_sign)) = (upright(value), upright(base));
    // The exponents of a and of b, in the value and in the base.
    let (mut of_a, mut of_b) =
        ([IBig::from(value_sign), IBig::ZERO], [IBig::ZERO, base_sign.into()]);
    while a.0 != a.1 {
        if a.0 < b.0 {
            (a, b, of_a, of_b) = (b, a, of_b, of_a);
        }
        if !(&a.0 % &b.0).is_zero() || !(&a.1 % &b.1).is_zero() {
            return None;
        }
        a = (a.0 / &b.0, a.1 / &b.1);
        of_b = [&of_b[0] + &of_a[0], &of_b[1] + &of_a[1]];
    }
    let [above, below] = of_b;
    Some(Rational::from_parts_signed(above, below))
}
