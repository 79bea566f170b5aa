//! The values inside an expression. Besides fractions, these are the two infinities, which come
//! from dividing by 0, and terms with an irrational part. A term can be rounded or compared, as far
//! as bounds on it decide that. Only a fraction can be the value of a whole expression.

use super::Op;
use super::bounds::{Bounds, Precision};
use super::powers::{logarithm, power, root};
use super::size::{bits, within_limit, work};
use crate::language::fault::{Fault, Result};
use crate::language::limits;
use crate::model::numbers::{Rational, shown};
use dashu_base::{BitTest, UnsignedAbs};
use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::fmt;
use std::rc::Rc;

/// Bounds are tried with these numbers of binary places, in turn.
const PRECISIONS: [Precision; 3] = [Precision(64), Precision(256), Precision(1_024)];
/// Up to this degree, a root is bounded directly and not through a logarithm.
const SMALL_DEGREE: usize = 8;

#[derive(Clone, PartialEq)]
pub(super) enum Real {
    Rational(Rational),
    /// `Greater` is +∞, and `Less` is −∞.
    Infinite(Ordering),
    Term(Rc<Term>),
}

/// One of + − × /, a power or a logarithm. Its operands are finite, and it has a value.
#[derive(PartialEq)]
pub(super) struct Term {
    op: Op,
    left: Real,
    right: Real,
    /// The number of terms in it.
    size: usize,
}

impl Real {
    const ZERO: Self = Self::Rational(Rational::ZERO);
    const ONE: Self = Self::Rational(Rational::ONE);

    fn term(op: Op, left: Self, right: Self) -> Result<Self> {
        let size = |value: &Self| if let Self::Term(term) = value { term.size } else { 0 };
        let size = 1 + size(&left) + size(&right);
        if size > limits::IRRATIONAL_TERMS {
            return Err(Fault::limit(
                None,
                "the size of an irrational term",
                limits::IRRATIONAL_TERMS,
            ));
        }
        Ok(Self::Term(Rc::new(Term { op, left, right, size })))
    }

    pub(super) fn rational(self) -> Result<Rational> {
        let mut term = match self {
            Self::Rational(value) => return Ok(value),
            Self::Term(term) => term,
            Self::Infinite(_) => {
                let cause = "this value is infinite, after a division by zero or a logarithm of 0";
                return Err(Fault::new(None, cause, "guard that with a condition"));
            }
        };
        // An innermost term is a power or a logarithm of fractions, and surely irrational.
        while let (Self::Term(inner), _) | (_, Self::Term(inner)) = (&term.left, &term.right) {
            term = Rc::clone(inner);
        }
        let cause = format!("{} is not a rational number", Self::Term(term));
        let advice = "it can only be compared, or rounded by floor, ceil or round; \
                      otherwise write the fraction that you mean";
        Err(Fault::new(None, cause, advice))
    }
}

impl fmt::Display for Real {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rational(value) => out.write_str(&shown(value)),
            Self::Infinite(Less) => out.write_str("-∞"),
            Self::Infinite(_) => out.write_str("∞"),
            Self::Term(term) if term.size == 1 => {
                out.write_str(&spelled(term.op, &term.left, &term.right))
            }
            Self::Term(_) => out.write_str("…"),
        }
    }
}

fn spelled(op: Op, a: &Real, b: &Real) -> String {
    match op {
        Op::Add => format!("{a} + {b}"),
        Op::Subtract => format!("{a} - {b}"),
        Op::Multiply => format!("{a} * {b}"),
        Op::Divide => format!("{a} / {b}"),
        Op::Log => format!("log({a}, {b})"),
        _ => format!("pow({a}, {b})"),
    }
}

fn no_value(op: Op, a: &Real, b: &Real, advice: &str) -> Fault {
    Fault::new(None, format!("{} has no value", spelled(op, a, b)), advice)
}

fn by_zero() -> Fault {
    Fault::new(None, "division by zero", "guard the division with a condition")
}

/// The sign of a product.
fn times(a: Ordering, b: Ordering) -> Ordering {
    (a as i8 * b as i8).cmp(&0)
}

/// Computes with reals, and counts what that costs.
#[derive(Default)]
pub(super) struct Arithmetic {
    /// In operations on small fractions.
    pub(super) work: usize,
}

impl Arithmetic {
    pub(super) fn spend(&mut self, work: usize) -> Result<()> {
        self.work += work;
        if self.work > limits::LONG_OPERATIONS {
            let (what, advice) = ("the work of one evaluation", "compute with shorter numbers");
            return Err(Fault::too_large(what, limits::LONG_OPERATIONS, advice));
        }
        Ok(())
    }

    /// An operation of two operands.
    #[inline(never)]
    pub(super) fn binary(&mut self, op: Op, a: Real, b: Real) -> Result<Real> {
        let value = match op {
            Op::Min | Op::Max => {
                let is_less = self.compare(&a, &b)? == Less;
                if is_less == (op == Op::Min) { a } else { b }
            }
            Op::Modulo | Op::Remainder => {
                Real::Rational(remainder(op, a.rational()?, b.rational()?)?)
            }
            Op::IntegerPower if self.sign(&b)? == Less => {
                let cause = format!(
                    "pow({a}, {b}) has a negative exponent, but a power of integers is an integer"
                );
                let advice = "write the base as a real number, as in pow(2.0, n)";
                return Err(Fault::new(None, cause, advice));
            }
            Op::Power | Op::IntegerPower => self.power(a, b)?,
            Op::Log => self.logarithm(a, b)?,
            Op::Divide if b == Real::ZERO => match self.sign(&a)? {
                Equal => return Err(by_zero()),
                sign => Real::Infinite(sign),
            },
            _ => self.basic(op, a, b)?,
        };
        self.spend(if let Real::Rational(value) = &value { 1 + work(value) } else { 1 })?;
        Ok(value)
    }

    pub(super) fn negate(&mut self, value: Real) -> Result<Real> {
        self.basic(Op::Subtract, Real::ZERO, value)
    }

    /// + − × and /, with a divisor that is not the fraction 0.
    fn basic(&mut self, op: Op, a: Real, b: Real) -> Result<Real> {
        match (a, b) {
            (Real::Rational(a), Real::Rational(b)) => Ok(Real::Rational(within_limit(match op {
                Op::Add => a + b,
                Op::Subtract => a - b,
                Op::Multiply => a * b,
                _ => a / b,
            })?)),
            (a @ Real::Infinite(_), b) | (a, b @ Real::Infinite(_)) => self.infinite(op, &a, &b),
            (a, b) => {
                if op == Op::Divide {
                    // This fails unless bounds show that the divisor is not 0.
                    self.sign(&b)?;
                }
                let is_product = matches!(op, Op::Multiply | Op::Divide);
                if is_product && (a == Real::ZERO || b == Real::ZERO) {
                    return Ok(Real::ZERO);
                }
                Real::term(op, a, b)
            }
        }
    }

    /// + − × and /, where an operand is infinite.
    fn infinite(&mut self, op: Op, a: &Real, b: &Real) -> Result<Real> {
        let infinity = |value: &Real| if let Real::Infinite(sign) = value { *sign } else { Equal };
        let sign = match op {
            // Opposite infinities cancel to `Equal`.
            Op::Add => infinity(a).cmp(&infinity(b).reverse()),
            Op::Subtract => infinity(a).cmp(&infinity(b)),
            Op::Divide if infinity(a) == Equal => return Ok(Real::ZERO),
            Op::Divide if infinity(b) != Equal => Equal,
            _ => times(self.sign(a)?, self.sign(b)?),
        };
        if sign == Equal {
            let advice = "∞ comes from a division by zero; guard that with a condition";
            return Err(no_value(op, a, b, advice));
        }
        Ok(Real::Infinite(sign))
    }

    fn power(&mut self, a: Real, b: Real) -> Result<Real> {
        let limit = |grows: bool| if grows { Real::Infinite(Greater) } else { Real::ZERO };
        let (base, exponent) = (self.sign(&a)?, self.sign(&b)?);
        Ok(match (&a, &b) {
            _ if exponent == Equal => Real::ONE,
            _ if base == Equal => limit(exponent == Less),
            (Real::Rational(x), Real::Rational(n)) if n.is_int() => {
                Real::Rational(power(x, n.numerator())?)
            }
            (_, Real::Rational(n)) if base == Less && n.is_int() => {
                let is_odd = n.numerator().unsigned_abs().bit(0);
                let size = self.negate(a).and_then(|positive| self.power(positive, b))?;
                if is_odd { self.negate(size)? } else { size }
            }
            _ if base == Less => {
                return Err(no_value(Op::Power, &a, &b, "a root needs a base of at least 0"));
            }
            (Real::Infinite(_), _) => limit(exponent == Greater),
            (_, Real::Infinite(_)) => match self.compare(&a, &Real::ONE)? {
                Equal => return Err(no_value(Op::Power, &a, &b, "keep the exponent finite")),
                side => limit(side == exponent),
            },
            (Real::Rational(x), Real::Rational(y)) => match root(x, y.denominator()) {
                Some(root) => Real::Rational(power(&root, y.numerator())?),
                None => Real::term(Op::Power, a, b)?,
            },
            _ => Real::term(Op::Power, a, b)?,
        })
    }

    fn logarithm(&mut self, a: Real, b: Real) -> Result<Real> {
        let (sign, slope) = (self.sign(&a)?, self.compare(&b, &Real::ONE)?);
        let is_base = self.sign(&b)? == Greater && slope != Equal && b != Real::Infinite(Greater);
        if sign == Less || !is_base {
            return Err(no_value(Op::Log, &a, &b, "both must be positive, and the base not 1"));
        }
        match (&a, &b) {
            _ if sign == Equal => Ok(Real::Infinite(slope.reverse())),
            (Real::Infinite(_), _) => Ok(Real::Infinite(slope)),
            (Real::Rational(x), Real::Rational(y)) => match logarithm(x, y) {
                Some(value) => Ok(Real::Rational(value)),
                None => Real::term(Op::Log, a, b),
            },
            _ => Real::term(Op::Log, a, b),
        }
    }

    pub(super) fn sign(&mut self, value: &Real) -> Result<Ordering> {
        self.compare(value, &Real::ZERO)
    }

    pub(super) fn compare(&mut self, a: &Real, b: &Real) -> Result<Ordering> {
        match (a, b) {
            (Real::Rational(a), Real::Rational(b)) => return Ok(a.cmp(b)),
            _ if a == b => return Ok(Equal),
            (Real::Infinite(sign), _) => return Ok(*sign),
            (_, Real::Infinite(sign)) => return Ok(sign.reverse()),
            _ => {}
        }
        for precision in PRECISIONS {
            match (self.bounds(a, precision)?, self.bounds(b, precision)?) {
                (Some(a), Some(b)) if a.high < b.low => return Ok(Less),
                (Some(a), Some(b)) if a.low > b.high => return Ok(Greater),
                _ => {}
            }
        }
        Err(too_close())
    }

    /// Floor, ceiling, the nearest integer or the one towards 0.
    pub(super) fn round(&mut self, op: Op, value: Real) -> Result<Rational> {
        let round = |value: Rational| match op {
            Op::Floor => value.floor(),
            Op::Ceil => value.ceil(),
            Op::Truncate => value.trunc(),
            _ => (value + Rational::ONE / Rational::from(2)).floor(),
        };
        if !matches!(value, Real::Term(_)) {
            return Ok(round(value.rational()?).into());
        }
        for precision in PRECISIONS {
            if let Some(Bounds { low, high }) = self.bounds(&value, precision)? {
                let [low, high] = [low, high].map(|end| round(precision.fraction(end)));
                if low == high {
                    return Ok(low.into());
                }
            }
        }
        Err(too_close())
    }

    /// `None` if the value is infinite, or this precision is too low to keep a divisor from 0.
    fn bounds(&mut self, value: &Real, precision: Precision) -> Result<Option<Bounds>> {
        let Term { op, left, right, .. } = match value {
            Real::Rational(value) => return Ok(Some(precision.around(value))),
            Real::Infinite(_) => return Ok(None),
            Real::Term(term) => &**term,
        };
        self.spend(precision.0 / 8)?;
        if let (Op::Power, Real::Rational(x), Real::Rational(y)) = (op, left, right)
            && let Ok(degree @ ..=SMALL_DEGREE) = usize::try_from(y.denominator())
            && bits(y) <= SMALL_DEGREE
            && let Ok(raised) = power(x, y.numerator())
        {
            return Ok(Some(precision.root(&raised, degree)));
        }
        let (a, b) = match op {
            Op::Log => (self.ln(left, precision)?, self.ln(right, precision)?),
            Op::Power => (self.ln(left, precision)?, self.bounds(right, precision)?),
            _ => (self.bounds(left, precision)?, self.bounds(right, precision)?),
        };
        let (Some(a), Some(b)) = (a, b) else { return Ok(None) };
        Ok(match op {
            Op::Add => Some(Bounds { low: a.low + b.low, high: a.high + b.high }),
            Op::Subtract => Some(Bounds { low: a.low - b.high, high: a.high - b.low }),
            Op::Multiply => Some(precision.product(&a, &b)?),
            Op::Power => Some(precision.exp(&precision.product(&a, &b)?)?),
            _ => precision.quotient(&a, &b),
        })
    }

    fn ln(&mut self, value: &Real, precision: Precision) -> Result<Option<Bounds>> {
        // A series has about as many terms as there are places.
        self.spend(precision.0 * (2 + precision.0 / 128))?;
        match value {
            Real::Rational(value) => Ok(Some(precision.ln_of_fraction(value))),
            _ => Ok(self.bounds(value, precision)?.and_then(|bounds| precision.ln(&bounds))),
        }
    }
}

fn too_close() -> Fault {
    let cause = "300 decimal places do not decide how this compares or rounds";
    let advice = "its irrational parts may cancel, as in log(8,10)/log(2,10); \
                  write it without them, as in log(8,2)";
    Fault::new(None, cause, advice)
}

fn remainder(op: Op, a: Rational, b: Rational) -> Result<Rational> {
    if op == Op::Modulo && b <= Rational::ZERO {
        let cause = format!("the modulus {} is not positive", shown(&b));
        return Err(Fault::new(None, cause, "mod(i, n) needs n > 0"));
    } else if b.is_zero() {
        return Err(by_zero());
    }
    let modulus = if b < Rational::ZERO { -b } else { b };
    within_limit(&a - Rational::from((&a / &modulus).floor()) * modulus)
}
