//! Powers and logarithms. Where one is irrational it can still be rounded, or compared with a
//! fraction, exactly. Any other use of it is refused.

use super::Op;
use super::size::{bits, too_long, within_limit};
use crate::language::fault::{Fault, Result};
use crate::language::limits;
use crate::model::numbers::{Rational, shown};
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use std::cmp::Ordering;

pub(super) enum Real {
    Rational(Rational),
    /// An irrational power: a positive base, and an exponent.
    Power(Rational, Rational),
    /// An irrational logarithm: a positive number, and a positive base other than 1.
    Log(Rational, Rational),
}

pub(super) fn by_zero() -> Fault {
    Fault::new(None, "division by zero", "guard the division with a condition")
}

impl Real {
    pub(super) fn of(op: Op, a: Rational, b: Rational) -> Result<Self> {
        let refuse = |name: &str, fault: &str, advice: &str| {
            Err(Fault::new(None, format!("{name}({}, {}) {fault}", shown(&a), shown(&b)), advice))
        };
        let zero = Rational::ZERO;
        match op {
            Op::Log if a <= zero || b <= zero || b.is_one() => {
                refuse("log", "has no value", "both must be positive, and the base not 1")
            }
            Op::Log => Ok(logarithm(&a, &b).map_or(Self::Log(a, b), Self::Rational)),
            Op::IntegerPower if b < zero => refuse(
                "pow",
                "has a negative exponent, but a power of integers is an integer",
                "write the base as a real number, as in pow(2.0, n)",
            ),
            _ if b.is_int() => power(&a, b.numerator()).map(Self::Rational),
            _ if a < zero => refuse("pow", "has no value", "a root needs a base of at least 0"),
            _ => match root(&a, b.denominator()) {
                Some(root) => power(&root, b.numerator()).map(Self::Rational),
                None => Ok(Self::Power(a, b)),
            },
        }
    }

    pub(super) fn rational(self) -> Result<Rational> {
        let (name, a, b) = match self {
            Self::Rational(value) => return Ok(value),
            Self::Power(a, b) => ("pow", a, b),
            Self::Log(a, b) => ("log", a, b),
        };
        let cause = format!("{name}({}, {}) is not a rational number", shown(&a), shown(&b));
        Err(Fault::new(None, cause, "nothing is rounded: write the fraction that you mean"))
    }

    pub(super) fn compare(self, other: Self) -> Result<Ordering> {
        match self {
            Self::Rational(value) => Ok(other.order(&value)?.reverse()),
            _ => self.order(&other.rational()?),
        }
    }

    fn order(&self, other: &Rational) -> Result<Ordering> {
        let below = |value: &Rational| IBig::from(value.denominator().clone());
        Ok(match self {
            Self::Rational(value) => value.cmp(other),
            Self::Power(..) if *other <= Rational::ZERO => Ordering::Greater,
            Self::Power(base, y) => power(base, y.numerator())?.cmp(&power(other, &below(y))?),
            Self::Log(value, base) => {
                let order = power(value, &below(other))?.cmp(&power(base, other.numerator())?);
                if *base > Rational::ONE { order } else { order.reverse() }
            }
        })
    }

    fn floor(&self) -> Result<IBig> {
        if let Self::Rational(value) = self {
            return Ok(value.floor());
        }
        let above = |bound: &IBig| self.order(&bound.clone().into()).map(Ordering::is_gt);
        let (mut low, mut high) = (IBig::NEG_ONE, IBig::ONE);
        while above(&high)? || !above(&low)? {
            (low, high) = (low * 2, high * 2);
            if high.bit_len() > 128 {
                return Err(Fault::limit(None, "the size in bits of a rounded root", 128));
            }
        }
        while &high - &low > IBig::ONE {
            let middle = (&low + &high) >> 1;
            if above(&middle)? { low = middle } else { high = middle }
        }
        Ok(low)
    }

    pub(super) fn round(&self, op: Op) -> Result<Rational> {
        let floor = Rational::from(self.floor()?);
        let up = match op {
            Op::Floor => false,
            Op::Round => self.order(&(&floor + Rational::ONE / Rational::from(2)))?.is_ge(),
            _ => (op == Op::Ceil || floor < Rational::ZERO) && self.order(&floor)?.is_gt(),
        };
        Ok(floor + Rational::from(u8::from(up)))
    }
}

fn power(base: &Rational, exponent: &IBig) -> Result<Rational> {
    if base.is_zero() && *exponent < IBig::ZERO {
        return Err(by_zero());
    }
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
fn root(value: &Rational, degree: &UBig) -> Option<Rational> {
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
fn logarithm(value: &Rational, base: &Rational) -> Option<Rational> {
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
