//! The value of an expression, in exact fractions. This is the definition: `quick` only ever
//! agrees with it or gives up, and every fault comes from here.

use super::irrational::{Real, by_zero};
use super::size::{within_limit, work};
use super::{Expr, Form, Node, Op};
use crate::language::fault::{Fault, Result};
use crate::language::limits;
use crate::model::numbers::{Rational, shown};
use dashu_base::Abs;

/// About what it takes to round or compare an irrational number.
const IRRATIONAL_WORK: usize = 100;

/// Evaluates one expression in one valuation.
pub(in crate::language) struct Exact<'a> {
    values: &'a [i64],
    /// The table that real variables refer to.
    reals: &'a [Rational],
    functions: &'a [Expr],
    arguments: Vec<Rational>,
    /// The nesting and the operations of the calls so far.
    depth: usize,
    operations: usize,
    /// All that has been computed, in operations on small fractions.
    work: usize,
}

impl<'a> Exact<'a> {
    pub(in crate::language) fn new(
        values: &'a [i64],
        reals: &'a [Rational],
        functions: &'a [Expr],
    ) -> Self {
        Self { values, reals, functions, arguments: Vec::new(), depth: 0, operations: 0, work: 0 }
    }

    /// The work so far, in operations on machine words.
    pub(in crate::language) fn work(&self) -> usize {
        self.work * limits::EXACT_WORK
    }

    fn spend(&mut self, work: usize) -> Result<()> {
        self.work += work;
        if self.work > limits::LONG_OPERATIONS {
            let (what, advice) = ("the work of one evaluation", "compute with shorter numbers");
            return Err(Fault::too_large(what, limits::LONG_OPERATIONS, advice));
        }
        Ok(())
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
        match &self.resolve(array)?.form {
            Form::Apply(Op::Array, elements) => Ok(elements),
            Form::Apply(Op::Prefix, of) => {
                let (all, length) = (self.elements(&of[0])?, self.value(&of[1])?);
                usize::try_from(length.numerator()).ok().and_then(|n| all.get(..n)).ok_or_else(
                    || {
                        let cause = format!("an array cannot have the length {}", shown(&length));
                        Fault::new(array.at, cause, "a length is at least 0")
                    },
                )
            }
            _ => Ok(&[]),
        }
    }

    fn real(&mut self, node: &Node) -> Result<Real> {
        let node = self.resolve(node)?;
        let value = match &node.form {
            Form::Whole(value) => (*value).into(),
            Form::Number(value, _) => Rational::clone(value),
            Form::Variable(variable) => self.values[*variable].into(),
            Form::RealVariable(variable) => self.reals[self.values[*variable] as usize].clone(),
            Form::Parameter(position) => self.arguments[*position].clone(),
            Form::Apply(op @ (Op::Power | Op::IntegerPower | Op::Log), of) => {
                let (a, b) = (self.value(&of[0])?, self.value(&of[1])?);
                let power = Real::of(*op, a, b).map_err(|fault| fault.at(node.at))?;
                self.spend(match &power {
                    Real::Rational(value) => 1 + work(value),
                    _ => IRRATIONAL_WORK,
                })?;
                return Ok(power);
            }
            Form::Apply(op, of) => self.apply(*op, of).map_err(|fault| fault.at(node.at))?,
        };
        self.spend(1 + work(&value))?;
        Ok(Real::Rational(value))
    }

    fn apply(&mut self, op: Op, of: &[Expr]) -> Result<Rational> {
        let truth = |holds: bool| Ok(u8::from(holds).into());
        match op {
            Op::And | Op::Or => {
                for operand in of {
                    if self.value(operand)?.is_zero() == (op == Op::And) {
                        return truth(op == Op::Or);
                    }
                }
                truth(op == Op::And)
            }
            Op::Not => truth(self.value(&of[0])?.is_zero()),
            Op::Compare(test) => truth(test.holds(self.real(&of[0])?.compare(self.real(&of[1])?)?)),
            Op::Floor | Op::Ceil | Op::Round | Op::Truncate => self.real(&of[0])?.round(op),
            Op::Abs => Ok(self.value(&of[0])?.abs()),
            Op::Sign => Ok(self.value(&of[0])?.signum()),
            Op::Length => Ok(self.elements(&of[0])?.len().into()),
            Op::Call(function) => self.call(function, of),
            _ => {
                let first = self.value(&of[0])?;
                of[1..].iter().try_fold(first, |a, b| binary(op, a, self.value(b)?))
            }
        }
    }

    fn call(&mut self, function: usize, of: &[Expr]) -> Result<Rational> {
        let body = &self.functions[function];
        let arguments = of.iter().map(|operand| self.value(operand)).collect::<Result<Vec<_>>>()?;
        self.depth += body.depth;
        self.operations += body.size + arguments.iter().map(work).sum::<usize>();
        if self.depth > limits::DEPTH {
            return Err(Fault::limit(None, "the depth of recursion", limits::DEPTH));
        } else if self.operations > limits::OPERATIONS {
            return Err(Fault::limit(None, "the work of a recursion", limits::OPERATIONS));
        }
        let outer = std::mem::replace(&mut self.arguments, arguments);
        let value = self.value(body);
        (self.arguments, self.depth) = (outer, self.depth - body.depth);
        value
    }
}

fn binary(op: Op, a: Rational, b: Rational) -> Result<Rational> {
    within_limit(match op {
        Op::Add => a + b,
        Op::Subtract => a - b,
        Op::Multiply => a * b,
        Op::Min => a.min(b),
        Op::Max => a.max(b),
        Op::Modulo if b <= Rational::ZERO => {
            let cause = format!("the modulus {} is not positive", shown(&b));
            return Err(Fault::new(None, cause, "mod(i, n) needs n > 0"));
        }
        _ if b.is_zero() => return Err(by_zero()),
        Op::Divide => a / b,
        _ => {
            let modulus = b.abs();
            &a - Rational::from((&a / &modulus).floor()) * modulus
        }
    })
}
