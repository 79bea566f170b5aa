//! Makes expressions: checks their types, folds their constants, and bounds their size. A
//! constant that has no value stays unfolded, so it is a fault only where it is evaluated.

use super::{Exact, Expr, Form, Node, Op, Support, Type};
use crate::language::fault::{Fault, Position, Result};
use crate::language::limits;
use crate::model::numbers::Rational;
use crate::syntax::literal;
use std::cell::Cell;
use std::sync::Arc;

/// Operands that are gathered under one associative operator.
const GATHERED: usize = 64;

/// Counts what a source expands to.
pub(in crate::language) struct Maker {
    limit: usize,
    parts: Cell<usize>,
    depth: Cell<usize>,
    took_real_for_integer: Cell<bool>,
}

impl Node {
    pub(in crate::language) fn leaf(form: Form, ty: Type, at: Position) -> Expr {
        let support = match form {
            Form::Whole(_) | Form::Number(..) => Support::None,
            Form::Variable(variable) => Support::One(variable),
            _ => Support::Many,
        };
        Arc::new(Self { form, ty, rank: 0, at, support, size: 1, depth: 1 })
    }

    pub(in crate::language) fn int(value: i64, at: Position) -> Expr {
        Self::leaf(Form::Whole(value), Type::Int, at)
    }

    pub(in crate::language) fn truth(value: bool, at: Position) -> Expr {
        Self::leaf(Form::Whole(value.into()), Type::Bool, at)
    }

    /// A decimal, which is the exact fraction that it spells.
    pub(in crate::language) fn literal(text: &str, at: Position) -> Result<Expr> {
        let number = literal::parse(text).map_err(|error| Fault::from(error).at(at))?;
        let ty = if text.contains(['.', 'e', 'E']) { Type::Real } else { Type::Int };
        Ok(Self::number(number.value, ty, at))
    }

    pub(in crate::language) fn number(value: Rational, ty: Type, at: Position) -> Expr {
        let parts = i64::try_from(value.numerator()).ok().zip(value.denominator().try_into().ok());
        let form = match parts {
            Some((whole, 1)) => Form::Whole(whole),
            _ => Form::Number(Box::new(value), parts),
        };
        Self::leaf(form, ty, at)
    }
}

impl Maker {
    pub(in crate::language) fn new(file_size: usize) -> Self {
        let limit = limits::EXPANSION.saturating_add(file_size);
        Self {
            limit,
            parts: Cell::new(0),
            depth: Cell::new(0),
            took_real_for_integer: Cell::new(false),
        }
    }

    pub(in crate::language) fn spend(&self, parts: usize, at: Position) -> Result<()> {
        self.parts.set(self.parts.get().saturating_add(parts));
        match self.parts.get() > self.limit {
            true => Err(Fault::limit(at, "the size of the expanded source", self.limit)),
            false => Ok(()),
        }
    }

    /// Runs one level of a recursive walk over a source.
    pub(in crate::language) fn nested<T>(
        &self,
        at: Position,
        walk: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.spend(1, at)?;
        if self.depth.get() >= limits::DEPTH {
            return Err(Fault::limit(at, "the depth of nesting", limits::DEPTH));
        }
        self.depth.set(self.depth.get() + 1);
        let result = walk();
        self.depth.set(self.depth.get() - 1);
        result
    }

    /// Whether the walk in hand has used up nine tenths of the depth that it may have.
    pub(in crate::language) fn is_deep(&self) -> bool {
        self.depth.get() > limits::DEPTH / 10 * 9
    }

    /// A number where an integer is wanted. A real one is a fault wherever it is not whole.
    pub(in crate::language) fn integer(&self, value: &Expr, at: Position) -> Result<Expr> {
        if (value.ty, value.rank) != (Type::Real, 0) {
            return value.expect(Type::Int, 0, at).map(|()| value.clone());
        }
        self.took_real_for_integer.set(true);
        self.node(Op::Whole, std::slice::from_ref(value), Type::Int, 0, at)
    }

    /// Whether [`Maker::integer`] has been given a real number.
    pub(in crate::language) fn took_real_for_integer(&self) -> bool {
        self.took_real_for_integer.get()
    }

    /// The same value, as one of a wider type.
    pub(in crate::language) fn widen(&self, value: &Expr, ty: Type) -> Result<Expr> {
        if value.ty == ty {
            return Ok(value.clone());
        }
        if let Form::Apply(_, operands) = &value.form {
            self.spend(operands.len() / 8, value.at)?;
        }
        Ok(Arc::new(Node { ty, form: value.form.clone(), ..**value }))
    }

    pub(in crate::language) fn apply(&self, op: Op, of: &[Expr], at: Position) -> Result<Expr> {
        let all = |ty: Type| of.iter().try_for_each(|operand| operand.expect(ty, 0, at));
        let widest = of.iter().map(|operand| operand.ty).max().unwrap_or(Type::Int);
        let numbers = |ty: Type| all(Type::Real).map(|()| (ty, 0));
        let (ty, rank) = match (op, of) {
            (Op::Negate, [a]) => {
                return self.apply(Op::Subtract, &[Node::int(0, at), a.clone()], at);
            }
            (Op::Implies, [a, b]) => {
                return self.apply(Op::Or, &[self.apply(Op::Not, &of[..1], a.at)?, b.clone()], at);
            }
            (Op::Iff, [_, _]) => {
                return all(Type::Bool).and_then(|()| self.apply(Op::EQUAL, of, at));
            }
            (Op::Conditional, [test, then, otherwise]) => {
                test.expect(Type::Bool, 0, at)?;
                let both = self.apply(Op::Array, &[otherwise.clone(), then.clone()], at)?;
                return self.element(&both, test, at);
            }
            (Op::TypedPower, [_, _]) => {
                let op = if widest == Type::Int { Op::IntegerPower } else { Op::Power };
                return self.apply(op, of, at);
            }
            (Op::Count(test), _) => {
                let [zero, one] = [0, 1].map(|value| Node::int(value, at));
                let term = |holds: &Expr| {
                    self.apply(Op::Conditional, &[holds.clone(), one.clone(), zero.clone()], at)
                };
                let terms = of.iter().map(term).collect::<Result<Vec<_>>>()?;
                return self.apply(Op::Compare(test), &[self.apply(Op::Add, &terms, at)?, one], at);
            }
            (Op::Element, [array, index]) if array.rank > 0 => {
                return index
                    .expect(Type::Int, 0, at)
                    .and_then(|()| self.element(array, index, at));
            }
            (Op::Element, _) => {
                return Err(Fault::new(at, "type error: this is no array", "remove the index"));
            }
            (Op::Not, [_]) | (Op::And | Op::Or, _) => all(Type::Bool).map(|()| (Type::Bool, 0))?,
            (Op::EQUAL | Op::UNEQUAL, [a, _]) if a.ty == Type::Bool => {
                all(Type::Bool).map(|()| (Type::Bool, 0))?
            }
            (Op::Compare(_), [_, _]) => numbers(Type::Bool)?,
            (Op::Add | Op::Multiply | Op::Min | Op::Max, [_, ..])
            | (Op::Subtract | Op::Remainder, [_, _])
            | (Op::Abs, [_]) => numbers(widest)?,
            (Op::Divide | Op::Power | Op::Log, [_, _]) => numbers(Type::Real)?,
            (Op::Floor | Op::Ceil | Op::Round | Op::Truncate | Op::Sign, [_]) => {
                numbers(Type::Int)?
            }
            (Op::Modulo, [a, b]) => {
                return self.node(
                    op,
                    &[self.integer(a, at)?, self.integer(b, at)?],
                    Type::Int,
                    0,
                    at,
                );
            }
            (Op::IntegerPower, [_, _]) => all(Type::Int).map(|()| (Type::Int, 0))?,
            (Op::Array, _) => {
                let rank = of.first().map_or(0, |first| first.rank);
                of.iter().try_for_each(|element| element.expect(widest, rank, at))?;
                (widest, rank + 1)
            }
            (Op::Length, [array]) if array.rank > 0 => (Type::Int, 0),
            (Op::Require(_), [_, value]) | (Op::Prefix, [value, _]) | (Op::Part(0), [value]) => {
                (value.ty, value.rank)
            }
            (Op::Part(_), [_]) => (Type::Int, 0),
            _ => {
                let cause = format!("this function does not take {} arguments", of.len());
                return Err(Fault::new(at, cause, "pow, mod and log take two; rounding takes one"));
            }
        };
        self.node(op, of, ty, rank, at)
    }

    fn element(&self, array: &Expr, index: &Expr, at: Position) -> Result<Expr> {
        if let (Form::Apply(Op::Array, elements), &Form::Whole(index)) = (&array.form, &index.form)
            && let Some(element) = usize::try_from(index).ok().and_then(|i| elements.get(i))
        {
            return self.widen(element, array.ty);
        }
        self.node(Op::Element, &[array.clone(), index.clone()], array.ty, array.rank - 1, at)
    }

    /// Applies an operator to operands that are known to fit it.
    pub(in crate::language) fn node(
        &self,
        op: Op,
        of: &[Expr],
        ty: Type,
        rank: usize,
        at: Position,
    ) -> Result<Expr> {
        let associative = matches!(op, Op::And | Op::Or | Op::Add | Op::Multiply);
        let mut operands = Vec::with_capacity(of.len());
        for operand in of {
            match (op, &operand.form) {
                (Op::And, Form::Whole(0)) | (Op::Or, Form::Whole(1)) => return Ok(operand.clone()),
                (Op::And | Op::Or, Form::Whole(_)) => {}
                (Op::Require(_), Form::Whole(1)) if operands.is_empty() => return Ok(of[1].clone()),
                (Op::Part(part), Form::Apply(Op::Prefix, parts)) => return Ok(parts[part].clone()),
                (Op::Length, Form::Apply(Op::Array, all)) => {
                    return Ok(Node::int(all.len() as i64, at));
                }
                (_, Form::Apply(inner, more))
                    if associative && *inner == op && more.len() < GATHERED =>
                {
                    operands.extend_from_slice(more);
                }
                _ => operands.push(operand.clone()),
            }
        }
        if let (true, [only]) = (associative, &operands[..]) {
            return Ok(only.clone());
        }
        self.spend(1 + operands.len() / 8, at)?;
        let sizes = operands.iter().map(|operand| operand.size);
        let size = 1 + match op {
            Op::Array => sizes.max().unwrap_or(0),
            _ => sizes.fold(0, |sum, size| (sum + size).min(limits::OPERATIONS)),
        };
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        if size > limits::OPERATIONS {
            return Err(Fault::limit(at, "the size of an expanded expression", limits::OPERATIONS));
        } else if depth > 2 * limits::DEPTH {
            // A conditional takes two levels.
            return Err(Fault::limit(at, "the depth of nesting", limits::DEPTH));
        }
        let own = if matches!(op, Op::Call(_)) { Support::Many } else { Support::None };
        let support = operands.iter().fold(own, |all, operand| match (all, operand.support) {
            (Support::None, one) | (one, Support::None) => one,
            (a, b) if a == b => a,
            _ => Support::Many,
        });
        let node = Node { form: Form::Apply(op, operands), ty, rank, at, support, size, depth };
        if (support, rank) == (Support::None, 0) {
            return self.fold(Arc::new(node), &[]);
        }
        Ok(Arc::new(node))
    }

    /// The value of an expression, if it has one that no variable bears on; or else the expression.
    pub(in crate::language) fn fold(&self, node: Expr, functions: &[Expr]) -> Result<Expr> {
        let mut exact = Exact::new(&[], &[], functions);
        let value = exact.value(&node);
        self.spend(node.size.max(exact.work() / limits::EXACT_WORK) / 8, node.at)?;
        let Ok(value) = value else { return Ok(node) };
        self.spend(super::size::work(&value), node.at)?;
        Ok(Node::number(value, node.ty, node.at))
    }
}
