//! Exact fractions. Most numbers in real models fit a machine word; the others live in GMP.

use super::Field;
use distbisim_certs::Fraction;
use rug::integer::Order;
use rug::rational::SmallRational;
use rug::{Complete, Integer, Rational};
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A fraction in lowest terms. It is `Small` whenever both parts fit 31 bits, so equal values
/// have equal forms.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Q {
    Small(i32, i32),
    Big(Box<Rational>),
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    if a == 0 || b == 0 {
        return a | b;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    b >>= b.trailing_zeros();
    while a != b && a != 1 && b != 1 {
        let difference = a.abs_diff(b);
        (a, b) = (a.min(b), difference >> difference.trailing_zeros());
    }
    a.min(b) << twos
}

/// The bytes of a magnitude, lowest first. GMP is much faster at exporting whole words.
fn bytes_of(value: &Integer) -> Vec<u8> {
    let words = value.to_digits::<u64>(Order::Lsf);
    let mut bytes = Vec::with_capacity(8 * words.len());
    words.iter().for_each(|word| bytes.extend_from_slice(&word.to_le_bytes()));
    bytes.truncate(value.significant_digits::<u8>());
    bytes
}

impl Q {
    pub(crate) const ZERO: Self = Self::Small(0, 1);
    pub(crate) const ONE: Self = Self::Small(1, 1);

    /// `above / below`, for a positive `below`.
    #[inline]
    pub(crate) fn ratio(mut above: i64, mut below: i64) -> Self {
        if above == 0 {
            return Self::ZERO;
        }
        let coprime = below == 1 || above.unsigned_abs() == 1;
        let divisor =
            if coprime { 1 } else { gcd(above.unsigned_abs(), below.unsigned_abs()) as i64 };
        if divisor > 1 {
            (above, below) = (above / divisor, below / divisor);
        }
        if above.abs().max(below) <= i64::from(i32::MAX) {
            Self::Small(above as i32, below as i32)
        } else {
            Self::Big(Box::new(Rational::from((above, below))))
        }
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0, _))
    }

    pub(crate) fn sign(&self) -> Ordering {
        match self {
            Self::Small(above, _) => above.cmp(&0),
            Self::Big(value) => value.cmp0(),
        }
    }

    pub(crate) fn abs(&self) -> Self {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    /// The inverse of a number that is not 0.
    pub(crate) fn inverse(&self) -> Self {
        match self {
            Self::Small(above, below) => Self::Small(below * above.signum(), above.abs()),
            Self::Big(value) => Self::Big(Box::new(value.recip_ref().complete())),
        }
    }

    pub(crate) fn with_gmp<T>(&self, work: impl FnOnce(&Rational) -> T) -> T {
        match self {
            Self::Small(above, below) => work(&SmallRational::from((*above, *below))),
            Self::Big(value) => work(value),
        }
    }

    pub(crate) fn to_fraction(&self) -> Fraction {
        let bytes = |part: &i32| {
            let size = part.unsigned_abs();
            size.to_le_bytes()[..4 - size.leading_zeros() as usize / 8].to_vec()
        };
        let (numerator, denominator) = match self {
            Self::Small(above, below) => (bytes(above), bytes(below)),
            Self::Big(value) => (bytes_of(value.numer()), bytes_of(value.denom())),
        };
        Fraction { negative: self.sign().is_lt(), numerator, denominator }
    }
}

impl Default for Q {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<Rational> for Q {
    fn from(value: Rational) -> Self {
        match (value.numer().to_i32(), value.denom().to_i32()) {
            (Some(above), Some(below)) if above != i32::MIN => Self::Small(above, below),
            _ => Self::Big(Box::new(value)),
        }
    }
}

/// For a fraction that the checker has accepted, whose denominator is therefore not 0.
impl From<&Fraction> for Q {
    fn from(fraction: &Fraction) -> Self {
        let [above, below] = [&fraction.numerator, &fraction.denominator]
            .map(|bytes| Integer::from_digits(bytes, Order::Lsf));
        Rational::from((if fraction.negative { -above } else { above }, below)).into()
    }
}

impl From<&distbisim_models::Rational> for Q {
    fn from(value: &distbisim_models::Rational) -> Self {
        let above = Integer::from_digits(value.numerator().as_sign_words().1, Order::Lsf);
        let below = Integer::from_digits(value.denominator().as_words(), Order::Lsf);
        let negative = *value.numerator() < dashu_int::IBig::ZERO;
        Rational::from((if negative { -above } else { above }, below)).into()
    }
}

impl From<&Q> for distbisim_models::Rational {
    fn from(value: &Q) -> Self {
        let Fraction { negative, numerator, denominator } = value.to_fraction();
        let [above, below] =
            [numerator, denominator].map(|bytes| dashu_int::UBig::from_le_bytes(&bytes));
        let size = Self::from_parts(above.into(), below);
        if negative { -size } else { size }
    }
}

impl Add for &Q {
    type Output = Q;

    #[inline]
    fn add(self, other: &Q) -> Q {
        match (self, other) {
            (Q::Small(0, _), only) | (only, Q::Small(0, _)) => only.clone(),
            (&Q::Small(a, b), &Q::Small(c, d)) => {
                let [a, b, c, d] = [a, b, c, d].map(i64::from);
                if b == d { Q::ratio(a + c, b) } else { Q::ratio(a * d + c * b, b * d) }
            }
            _ => self.with_gmp(|a| other.with_gmp(|b| (a + b).complete())).into(),
        }
    }
}

impl Mul for &Q {
    type Output = Q;

    #[inline]
    fn mul(self, other: &Q) -> Q {
        match (self, other) {
            (Q::Small(1, 1), only) | (only, Q::Small(1, 1)) => only.clone(),
            (&Q::Small(a, b), &Q::Small(c, d)) => {
                Q::ratio(i64::from(a) * i64::from(c), i64::from(b) * i64::from(d))
            }
            _ => self.with_gmp(|a| other.with_gmp(|b| (a * b).complete())).into(),
        }
    }
}

impl Neg for &Q {
    type Output = Q;

    fn neg(self) -> Q {
        match self {
            Q::Small(above, below) => Q::Small(-above, *below),
            Q::Big(value) => Q::Big(Box::new((-&**value).complete())),
        }
    }
}

impl Sub for &Q {
    type Output = Q;

    fn sub(self, other: &Q) -> Q {
        self.add(&other.neg())
    }
}

impl Div for &Q {
    type Output = Q;

    fn div(self, other: &Q) -> Q {
        self.mul(&other.inverse())
    }
}

impl Ord for Q {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (&Q::Small(a, b), &Q::Small(c, d)) => {
                (i64::from(a) * i64::from(d)).cmp(&(i64::from(c) * i64::from(b)))
            }
            _ => self.with_gmp(|a| other.with_gmp(|b| a.cmp(b))),
        }
    }
}

impl PartialOrd for Q {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Q {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_gmp(|value| value.fmt(out))
    }
}

/// The field of fractions.
#[derive(Clone, Copy)]
pub(crate) struct Exact;

impl Field for Exact {
    type N = Q;

    fn one(&self) -> Q {
        Q::ONE
    }

    fn is_zero(value: &Q) -> bool {
        value.is_zero()
    }

    fn negate(&self, value: &Q) -> Q {
        -value
    }

    fn invert(&self, value: &Q) -> Q {
        value.inverse()
    }

    fn multiply(&self, a: &Q, b: &Q) -> Q {
        a * b
    }

    #[inline]
    fn add_product(&self, sum: &mut Q, a: &Q, b: &Q) {
        let product = a * b;
        *sum = if sum.is_zero() { product } else { &*sum + &product };
    }

    fn compare(&self, a: &Q, b: &Q) -> Ordering {
        a.cmp(b)
    }

    /// Counted in bits, not in limbs, whose size depends on the machine.
    #[inline]
    fn cost(value: &Q) -> u64 {
        match value {
            Q::Small(..) => 1,
            Q::Big(value) => {
                let words =
                    u64::from(value.numer().significant_bits() + value.denom().significant_bits())
                        / 64;
                4 + 2 * words + words * words / 32
            }
        }
    }

    fn import(&self, value: &Q) -> Option<Q> {
        Some(value.clone())
    }

    fn export(&self, value: &Q) -> Q {
        value.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_and_big_forms_agree_with_gmp_at_the_border() {
        let edge = i64::from(i32::MAX);
        let parts = [1, 2, 3, 6, 46_341, edge - 1, edge, edge + 1, 3 * edge];
        let values: Vec<Q> = (parts.iter().flat_map(|&a| [a, -a]).chain([0]))
            .flat_map(|above| parts.map(|below| Q::ratio(above, below)))
            .collect();
        for a in &values {
            let x = a.with_gmp(Rational::clone);
            assert_eq!(Q::from(&a.to_fraction()), *a);
            assert_eq!(Q::from(&distbisim_models::Rational::from(a)), *a);
            for b in &values {
                let y = b.with_gmp(Rational::clone);
                assert_eq!(a + b, Q::from(x.clone() + &y));
                assert_eq!(a - b, Q::from(x.clone() - &y));
                assert_eq!(a * b, Q::from(x.clone() * &y));
                assert_eq!(a.cmp(b), x.cmp(&y));
                assert!(b.is_zero() || a / b == Q::from(x.clone() / &y));
            }
        }
    }
}
