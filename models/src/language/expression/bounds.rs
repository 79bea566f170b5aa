//! Bounds on real numbers, in units of 2^-precision. Every operation rounds outwards, so the true
//! value always lies between the two ends.

use super::size::too_long;
use crate::language::fault::Result;
use crate::language::limits;
use crate::model::numbers::Rational;
use dashu_base::{BitTest, DivEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};

#[derive(Debug)]
pub(super) struct Bounds {
    pub(super) low: IBig,
    pub(super) high: IBig,
}

#[derive(Clone, Copy)]
enum Towards {
    Down,
    Up,
}
use Towards::{Down, Up};

impl Towards {
    /// The divisor must be positive.
    fn divide(self, dividend: IBig, divisor: &IBig) -> IBig {
        match self {
            Down => dividend.div_euclid(divisor),
            Up => -(-dividend).div_euclid(divisor),
        }
    }

    fn opposite(self) -> Self {
        match self {
            Down => Up,
            Up => Down,
        }
    }
}

/// Arithmetic on bounds with this many binary places.
#[derive(Clone, Copy)]
pub(super) struct Precision(pub(super) usize);

impl Precision {
    fn one(self) -> IBig {
        IBig::ONE << self.0
    }

    /// The fraction that an end stands for.
    pub(super) fn fraction(self, end: IBig) -> Rational {
        Rational::from_parts(end, UBig::ONE << self.0)
    }

    pub(super) fn around(self, value: &Rational) -> Bounds {
        let (above, below) = (value.numerator() << self.0, value.denominator().clone().into());
        Bounds { low: Down.divide(above.clone(), &below), high: Up.divide(above, &below) }
    }

    pub(super) fn product(self, a: &Bounds, b: &Bounds) -> Result<Bounds> {
        let mut corners = [&a.low * &b.low, &a.low * &b.high, &a.high * &b.low, &a.high * &b.high];
        corners.sort();
        let [least, _, _, most] = corners;
        if (&least).unsigned_abs().max((&most).unsigned_abs()).bit_len() > limits::BITS {
            return Err(too_long());
        }
        Ok(Bounds { low: Down.divide(least, &self.one()), high: Up.divide(most, &self.one()) })
    }

    /// `None` if the bounds do not keep the divisor from 0.
    pub(super) fn quotient(self, a: &Bounds, b: &Bounds) -> Option<Bounds> {
        if b.high < IBig::ZERO {
            let negated = |x: &Bounds| Bounds { low: -&x.high, high: -&x.low };
            return self.quotient(&negated(a), &negated(b));
        } else if b.low <= IBig::ZERO {
            return None;
        }
        let ends =
            |end: &IBig, way: Towards| [&b.low, &b.high].map(|b| way.divide(end << self.0, b));
        let ([low, other_low], [high, other_high]) = (ends(&a.low, Down), ends(&a.high, Up));
        Some(Bounds { low: low.min(other_low), high: high.max(other_high) })
    }

    /// The root of a positive fraction.
    pub(super) fn root(self, value: &Rational, degree: usize) -> Bounds {
        let scaled = (value.numerator().unsigned_abs() << (self.0 * degree)) / value.denominator();
        let low = IBig::from(scaled.nth_root(degree));
        Bounds { high: &low + IBig::ONE, low }
    }

    /// The natural logarithm of a positive fraction.
    pub(super) fn ln_of_fraction(self, value: &Rational) -> Bounds {
        let (above, below) = (value.numerator(), &value.denominator().clone().into());
        Bounds { low: self.ln_end(above, below, Down), high: self.ln_end(above, below, Up) }
    }

    /// The natural logarithm. `None` if the bounds do not keep the number above 0.
    pub(super) fn ln(self, x: &Bounds) -> Option<Bounds> {
        let end = |end: &IBig, way| self.ln_end(end, &self.one(), way);
        (x.low > IBig::ZERO).then(|| Bounds { low: end(&x.low, Down), high: end(&x.high, Up) })
    }

    /// ln(a/b) = k ln 2 + 2 artanh((m − 1)/(m + 1)), where a/b = 2ᵏm and 1 ≤ m < 4.
    fn ln_end(self, a: &IBig, b: &IBig, way: Towards) -> IBig {
        if a < b {
            return -self.ln_end(b, a, way.opposite());
        }
        let k = (a.unsigned_abs().bit_len() - b.unsigned_abs().bit_len()).saturating_sub(1);
        let b = b << k;
        let half_ln_2 = self.artanh(IBig::ONE, IBig::from(3), way);
        (half_ln_2 * IBig::from(k) + self.artanh(a - &b, a + &b, way)) << 1
    }

    /// z + z³/3 + z⁵/5 + …, for z = above/below between 0 and 3/5.
    fn artanh(self, above: IBig, below: IBig, way: Towards) -> IBig {
        let one = self.one();
        let mut power = way.divide(above << self.0, &below);
        let square = way.divide(&power * &power, &one);
        let (mut sum, mut exponent) = (IBig::ZERO, 1u32);
        while power > IBig::ONE {
            sum += way.divide(power.clone(), &exponent.into());
            power = way.divide(power * &square, &one);
            exponent += 2;
        }
        // Each further term is under half the one before.
        match way {
            Down => sum,
            Up => sum + (power << 1),
        }
    }

    pub(super) fn exp(self, x: &Bounds) -> Result<Bounds> {
        if x.high > IBig::from(limits::BITS / 2) << self.0 {
            return Err(too_long());
        }
        Ok(Bounds { low: self.exp_end(&x.low, Down), high: self.exp_end(&x.high, Up) })
    }

    /// The series 1 + r + r²/2 + … for r = x/2ᵏ ≤ 1/2, squared k times.
    fn exp_end(self, x: &IBig, way: Towards) -> IBig {
        let one = self.one();
        if *x < -(IBig::from(self.0) << self.0) {
            // The value is positive, and less than one unit.
            return way.divide(IBig::ONE, &one);
        } else if *x < IBig::ZERO {
            return way.divide(&one << self.0, &self.exp_end(&-x, way.opposite()));
        }
        let k = (x.unsigned_abs().bit_len() + 1).saturating_sub(self.0);
        let r = way.divide(x.clone(), &(IBig::ONE << k));
        let (mut sum, mut term, mut n) = (IBig::ZERO, one.clone(), 0u32);
        while term > IBig::ONE {
            sum += &term;
            n += 1;
            term = way.divide(term * &r, &(&one * IBig::from(n)));
        }
        // Each further term is at most half the one before.
        if let Up = way {
            sum += term << 1;
        }
        (0..k).fold(sum, |value, _| way.divide(&value * &value, &one))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At a low precision every rounding matters, and a double is as good as the true value.
    #[test]
    fn coarse_bounds_hold_the_true_value() {
        for precision in [8, 13, 24].map(Precision) {
            let holds = |bounds: Bounds, value: f64| {
                let end = |end| precision.fraction(end).to_f64().value();
                let (low, high) = (end(bounds.low), end(bounds.high));
                assert!(low <= value && value <= high, "{value} is not in {low}..{high}");
            };
            for (above, below) in (1..60).flat_map(|a| (1..24).map(move |b| (a, b))) {
                let x = Rational::from(above) / Rational::from(below);
                let near = f64::from(above) / f64::from(below);
                let (plus, minus) = (precision.around(&x), precision.around(&-&x));
                let seventh = precision.around(&(Rational::NEG_ONE / Rational::from(7)));
                holds(precision.ln_of_fraction(&x), near.ln());
                holds(precision.ln(&plus).unwrap(), near.ln());
                holds(precision.exp(&plus).unwrap(), near.exp());
                holds(precision.exp(&minus).unwrap(), (-near).exp());
                holds(precision.root(&x, 2), near.sqrt());
                holds(precision.product(&minus, &seventh).unwrap(), near / 7.0);
                holds(precision.quotient(&plus, &seventh).unwrap(), near * -7.0);
            }
        }
    }
}
