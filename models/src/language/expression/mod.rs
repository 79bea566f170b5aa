//! Typed expressions over numbered variables. `make` checks types and folds constants, `exact`
//! defines every value, and `quick` computes the same in machine words or gives up.

mod bounds;
mod exact;
pub(super) mod interval;
mod make;
mod powers;
pub(super) mod quick;
mod real;
mod size;

pub(super) use exact::Exact;
pub(super) use make::Maker;
pub(super) use size::{within_limit, work};

use super::fault::{Fault, Position, Result};
use crate::model::numbers::Rational;
use std::cmp::Ordering;
use std::sync::Arc;

/// Truth values are 0 and 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Type {
    Bool,
    Int,
    Real,
}

/// Whether a comparison holds if its left side is less, equal or greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Comparison([bool; 3]);

impl Comparison {
    pub(super) const AT_MOST: Self = Self([true, true, false]);
    pub(super) const EQUAL: Self = Self([false, true, false]);
    pub(super) const AT_LEAST: Self = Self([false, true, true]);

    #[inline]
    pub(super) fn holds(self, order: Ordering) -> bool {
        self.0[(order as i8 + 1) as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Op {
    Not,
    /// From the left, and only as far as needed. This and the next five take any number of operands.
    And,
    Or,
    Add,
    Multiply,
    Min,
    Max,
    Subtract,
    Divide,
    Compare(Comparison),
    Floor,
    Ceil,
    Round,
    Truncate,
    /// A real number as an integer. It is a fault if it is none.
    Whole,
    Abs,
    Sign,
    /// Of integers, by a positive one.
    Modulo,
    /// Euclid's: never negative.
    Remainder,
    Power,
    /// An integer, so its exponent cannot be negative.
    IntegerPower,
    Log,
    /// Its elements are evaluated only when they are picked.
    Array,
    /// Of an array, at an index. A conditional picks from an array of two.
    Element,
    Length,
    /// The start of an array, up to a length that the state decides.
    Prefix,
    /// The whole array (0) or the length (1) of a `Prefix`, as the target of an assignment.
    Part(usize),
    /// The second operand if the first holds, and otherwise a fault with this cause.
    Require(&'static str),
    /// A recursive function, by its number.
    Call(usize),
    // `Maker::apply` rewrites the rest.
    Negate,
    Implies,
    Iff,
    Conditional,
    /// `IntegerPower` of two integers, and otherwise `Power`.
    TypedPower,
    /// Compares the number of operands that hold with 1.
    Count(Comparison),
}

impl Op {
    pub(super) const LESS: Self = Self::Compare(Comparison([true, false, false]));
    pub(super) const AT_MOST: Self = Self::Compare(Comparison::AT_MOST);
    pub(super) const EQUAL: Self = Self::Compare(Comparison::EQUAL);
    pub(super) const UNEQUAL: Self = Self::Compare(Comparison([true, false, true]));
    pub(super) const AT_LEAST: Self = Self::Compare(Comparison::AT_LEAST);
    pub(super) const GREATER: Self = Self::Compare(Comparison([false, false, true]));
}

#[derive(Debug, Clone)]
pub(super) enum Form {
    Whole(i64),
    /// Any other number, also as a fraction of machine words if it fits.
    Number(Box<Rational>, Option<(i64, i64)>),
    Variable(usize),
    /// A variable that holds the position of its value in a table.
    RealVariable(usize),
    /// Of the recursive function that is being evaluated.
    Parameter(usize),
    Apply(Op, Vec<Expr>),
}

/// The variables that an expression may read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Support {
    None,
    One(usize),
    Many,
}

#[derive(Debug, Clone)]
pub(super) struct Node {
    pub(super) form: Form,
    /// For an array, the type of its innermost elements.
    pub(super) ty: Type,
    /// How many levels of arrays it has.
    pub(super) rank: usize,
    pub(super) at: Position,
    pub(super) support: Support,
    /// A bound on the operations of one evaluation.
    pub(super) size: usize,
    depth: usize,
}

/// A formula that is used twice is shared.
pub(super) type Expr = Arc<Node>;

/// Without recursion, since a model keeps its expressions and may be dropped on any thread.
impl Drop for Node {
    fn drop(&mut self) {
        let Form::Apply(_, operands) = &mut self.form else { return };
        while let Some(operand) = operands.pop() {
            if let Some(Self { form: Form::Apply(_, more), .. }) = &mut Arc::into_inner(operand) {
                operands.append(more);
            }
        }
    }
}

impl Node {
    /// The value of a constant that must be an integer, cut to the range of `i64`.
    pub(super) fn clamped(&self, at: Position) -> Result<i64> {
        let value = self.constant(at)?;
        let end = if value < Rational::ZERO { i64::MIN } else { i64::MAX };
        Ok(i64::try_from(value.numerator()).unwrap_or(end))
    }

    /// The value of a truth value or a number that must be constant.
    pub(super) fn constant(&self, at: Position) -> Result<Rational> {
        self.expect_constant(at).and_then(|()| Exact::new(&[], &[], &[]).value(self))
    }

    /// The elements of a constant array.
    pub(super) fn constant_elements(&self) -> Result<&[Expr]> {
        self.expect_constant(self.at).and_then(|()| Exact::new(&[], &[], &[]).elements(self))
    }

    pub(super) fn expect_constant(&self, at: Position) -> Result<()> {
        match self.support {
            Support::None => Ok(()),
            _ => Err(Fault::new(at, "this must be constant", "it cannot depend on a variable")),
        }
    }

    /// Refuses an expression that cannot stand where one of this type and rank is wanted.
    pub(super) fn expect(&self, ty: Type, rank: usize, at: Position) -> Result<()> {
        if self.rank == rank && (self.ty == ty || (self.ty, ty) == (Type::Int, Type::Real)) {
            return Ok(());
        }
        let advice = match (self.ty, ty) {
            (Type::Real, Type::Int) => "a quotient is a real number too; round it with floor()",
            (Type::Bool, Type::Int | Type::Real) => "b ? 1 : 0 turns a truth value into a number",
            (Type::Int | Type::Real, Type::Bool) => "a comparison gives a truth value",
            _ => "check the indices",
        };
        let (wanted, found) = (describe(ty, rank), describe(self.ty, self.rank));
        Err(Fault::new(at, format!("type error: expected {wanted}, found {found}"), advice))
    }
}

fn describe(ty: Type, rank: usize) -> String {
    let (one, many) = match ty {
        Type::Bool => ("a truth value (bool)", "truth values"),
        Type::Int => ("an integer (int)", "integers"),
        Type::Real => ("a real number (double)", "real numbers"),
    };
    match rank {
        0 => one.to_owned(),
        _ => format!("an array of {}{many}", "arrays of ".repeat(rank.min(4) - 1)),
    }
}
