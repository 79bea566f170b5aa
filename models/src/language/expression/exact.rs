//! The value of an expression, in exact fractions. This is the definition: `quick` only ever
//! agrees with it or gives up, and every fault comes from here.

use super::real::{Arithmetic, Real};
use super::size::work;
use super::{Expr, Form, Node, Op};
use crate::language::fault::{Fault, Result};
use crate::language::limits;
use crate::model::numbers::{Rational, shown};
use std::cmp::Ordering;

/// Evaluates one expression in one valuation.
pub(in crate::language) struct Exact<'a> {
    values: &'a [i64],
    /// The table that real variables refer to.
    reals: &'a [Rational],
    functions: &'a [Expr],
    arguments: Vec<Rational>,
    /// How many calls and how many expressions are being evaluated.
    calls: usize,
    levels: usize,
    /// The operations of the calls so far.
    operations: usize,
    arithmetic: Arithmetic,
}

impl<'a> Exact<'a> {
    pub(in crate::language) fn new(
        values: &'a [i64],
        reals: &'a [Rational],
        functions: &'a [Expr],
    ) -> Self {
        let (arguments, arithmetic) = (Vec::new(), Arithmetic::default());
        Self { values, reals, functions, arguments, calls: 0, levels: 0, operations: 0, arithmetic }
    }

    /// The work so far, in operations on machine words.
    pub(in crate::language) fn work(&self) -> usize {
        self.arithmetic.work * limits::EXACT_WORK
    }

    pub(in crate::language) fn value(&mut self, node: &Node) -> Result<Rational> {
        self.real(node)?.rational().map_err(|fault| fault.at(node.at))
    }

    /// Follows indices and conditions, to a variable, an array or any other expression.
    pub(in crate::language) fn resolve<'n>(&mut self, mut node: &'n Node) -> Result<&'n Node> {
        loop {
            node = match &node.form {
                Form::Apply(Op::Element, of) => {
                    let (elements, index) = (self.elements(&of[0])?, self.value(&of[1])?);
                    let found = usize::try_from(index.numerator()).ok();
                    found.and_then(|index| elements.get(index)).ok_or_else(|| {
                        let (index, length) = (shown(&index), elements.len());
                        let cause = format!("the index {index} is out of bounds");
                        Fault::new(node.at, cause, format!("the array has {length} elements"))
                    })?
                }
                Form::Apply(Op::Require(cause), of) if self.value(&of[0])?.is_zero() => {
                    return Err(Fault::new(node.at, *cause, "change the model to avoid this"));
                }
                Form::Apply(Op::Require(_), of) => &of[1],
                Form::Apply(Op::Part(part), of) => match &self.resolve(&of[0])?.form {
                    Form::Apply(Op::Prefix, parts) => &parts[*part],
                    _ => return Err(Fault::new(node.at, "this array has a fixed length", "")),
                },
                _ => return Ok(node),
            }
        }
    }

    pub(super) fn elements<'n>(&mut self, array: &'n Node) -> Result<&'n [Expr]> {
        self.descend()?;
        let elements = match &self.resolve(array)?.form {
            Form::Apply(Op::Array, elements) => Ok(&elements[..]),
            Form::Apply(Op::Prefix, of) => {
                let (all, length) = (self.elements(&of[0])?, self.value(&of[1])?);
                usize::try_from(length.numerator()).ok().and_then(|n| all.get(..n)).ok_or_else(
                    || {
                        let cause = format!("an array cannot have the length {}", shown(&length));
                        Fault::new(array.at, cause, "a length is at least 0")
                    },
                )
            }
            _ => Ok(&[][..]),
        };
        self.levels -= 1;
        elements
    }

    /// Starts one more level of evaluation.
    fn descend(&mut self) -> Result<()> {
        self.levels += 1;
        if self.levels > limits::LEVELS {
            return Err(Fault::limit(None, "the nesting within a recursion", limits::LEVELS));
        }
        self.arithmetic.spend(1)
    }

    fn real(&mut self, node: &Node) -> Result<Real> {
        self.descend()?;
        let node = self.resolve(node)?;
        let value = match &node.form {
            Form::Apply(op, of) => self.apply(*op, of),
            leaf => self.leaf(leaf).map(Real::Rational),
        };
        self.levels -= 1;
        value.map_err(|fault| fault.at(node.at))
    }

    fn leaf(&self, form: &Form) -> Result<Rational> {
        let value = match form {
            Form::Whole(value) => Some((*value).into()),
            Form::Number(value, _) => Some(Rational::clone(value)),
            Form::Variable(variable) => self.values.get(*variable).map(|&value| value.into()),
            Form::RealVariable(variable) => {
                self.values.get(*variable).map(|&code| self.reals[code as usize].clone())
            }
            Form::Parameter(position) => self.arguments.get(*position).cloned(),
            Form::Apply(..) => None,
        };
        value.ok_or_else(|| Fault::new(None, "this must be constant", "it reads a variable"))
    }

    fn apply(&mut self, op: Op, of: &[Expr]) -> Result<Real> {
        match op {
            Op::And | Op::Or => {
                for operand in of {
                    if self.value(operand)?.is_zero() == (op == Op::And) {
                        return Ok(truth(op == Op::Or));
                    }
                }
                Ok(truth(op == Op::And))
            }
            Op::Length => Ok(Real::Rational(self.elements(&of[0])?.len().into())),
            Op::Call(function) => self.call(function, of),
            _ => {
                let mut value = self.real(&of[0])?;
                for operand in &of[1..] {
                    let next = self.real(operand)?;
                    value = match op {
                        Op::Compare(test) => {
                            truth(test.holds(self.arithmetic.compare(&value, &next)?))
                        }
                        _ => self.arithmetic.binary(op, value, next)?,
                    };
                }
                if of.len() == 1 { self.unary(op, value) } else { Ok(value) }
            }
        }
    }

    /// Kept apart, so that a deep recursion takes little stack.
    #[inline(never)]
    fn unary(&mut self, op: Op, value: Real) -> Result<Real> {
        let arithmetic = &mut self.arithmetic;
        Ok(match op {
            Op::Not => truth(arithmetic.sign(&value)? == Ordering::Equal),
            Op::Floor | Op::Ceil | Op::Round | Op::Truncate => {
                Real::Rational(arithmetic.round(op, value)?)
            }
            Op::Whole => {
                let value = value.rational()?;
                if !value.is_int() {
                    let cause = format!("the value {} is not an integer", shown(&value));
                    return Err(Fault::new(
                        None,
                        cause,
                        "one is needed here; round it with floor()",
                    ));
                }
                Real::Rational(value)
            }
            Op::Abs if arithmetic.sign(&value)? == Ordering::Less => arithmetic.negate(value)?,
            Op::Sign => Real::Rational((arithmetic.sign(&value)? as i8).into()),
            // The size of what is not negative, and the least or greatest of one operand.
            _ => value,
        })
    }

    fn call(&mut self, function: usize, of: &[Expr]) -> Result<Real> {
        let body = &self.functions[function];
        let mut arguments = Vec::with_capacity(of.len());
        for operand in of {
            arguments.push(self.value(operand)?);
        }
        self.calls += 1;
        self.operations += body.size + arguments.iter().map(work).sum::<usize>();
        if self.calls > limits::DEPTH {
            return Err(Fault::limit(None, "the depth of recursion", limits::DEPTH));
        } else if self.operations > limits::OPERATIONS {
            return Err(Fault::limit(None, "the work of a recursion", limits::OPERATIONS));
        }
        let outer = std::mem::replace(&mut self.arguments, arguments);
        let value = self.real(body);
        self.arguments = outer;
        self.calls -= 1;
        value
    }
}

fn truth(holds: bool) -> Real {
    Real::Rational(u8::from(holds).into())
}
