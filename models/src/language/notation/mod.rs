//! Expressions of the PRISM language, which the flags use too: their grammar, and their meaning
//! once a scope says what the names stand for.

mod tokens;

pub(super) use tokens::{Class, Token, Tokens};

use super::expression::{Comparison, Expr, Maker, Node, Op};
use super::fault::{Fault, Position, Result, unknown};
use crate::names::excerpt;

/// An expression whose names have no meaning yet.
pub(super) struct Syntax<'a> {
    /// Where it starts.
    pub(super) at: Position,
    shape: Shape<'a>,
}

enum Shape<'a> {
    Literal(Expr),
    Name(&'a str),
    /// A label, or a name that is no plain word.
    Quoted(&'a str),
    Call(&'a str, Vec<Syntax<'a>>),
    Apply(Op, Vec<Syntax<'a>>),
    /// Operators that are applied in turn. It is flat, so that a long sum is not deep.
    Chain(Box<Syntax<'a>>, Vec<(Op, Position, Syntax<'a>)>),
}

/// The last three are Storm's.
pub(super) const FUNCTIONS: [(&str, Op); 11] = [
    ("min", Op::Min),
    ("max", Op::Max),
    ("floor", Op::Floor),
    ("ceil", Op::Ceil),
    ("round", Op::Round),
    ("pow", Op::TypedPower),
    ("mod", Op::Modulo),
    ("log", Op::Log),
    ("atLeastOneOf", Op::Count(Comparison::AT_LEAST)),
    ("atMostOneOf", Op::Count(Comparison::AT_MOST)),
    ("exactlyOneOf", Op::Count(Comparison::EQUAL)),
];

/// How tightly the operands of `!` and of unary minus are bound.
pub(super) const NEGATED: u8 = 5;
pub(super) const TIGHTEST: u8 = 10;

/// An infix operator, how tightly it binds, and how tightly its right operand must be bound.
pub(super) fn infix(symbol: &str) -> Option<(Op, u8, u8)> {
    Some(match symbol {
        "=>" => (Op::Implies, 1, 1),
        "<=>" => (Op::Iff, 2, 3),
        "|" => (Op::Or, 3, 4),
        "&" => (Op::And, 4, NEGATED),
        "=" => (Op::EQUAL, 5, 6),
        "!=" => (Op::UNEQUAL, 5, 6),
        "<" => (Op::LESS, 6, 7),
        "<=" => (Op::AT_MOST, 6, 7),
        ">=" => (Op::AT_LEAST, 6, 7),
        ">" => (Op::GREATER, 6, 7),
        "+" => (Op::Add, 7, 8),
        "-" => (Op::Subtract, 7, 8),
        "*" => (Op::Multiply, 8, 9),
        "/" => (Op::Divide, 8, 9),
        "^" => (Op::TypedPower, 9, 9),
        "%" => (Op::Modulo, 9, TIGHTEST),
        _ => return None,
    })
}

impl<'a> Tokens<'a> {
    pub(super) fn expression(&mut self) -> Result<Syntax<'a>> {
        let test = self.operators(0)?;
        if !self.accept("?") {
            return Ok(test);
        }
        self.nested(|this| {
            let then = this.expression()?;
            this.expect(":")?;
            let (at, operands) = (test.at, vec![test, then, this.expression()?]);
            Ok(Syntax { at, shape: Shape::Apply(Op::Conditional, operands) })
        })
    }

    /// An operand with all the operators after it that bind at least this tightly.
    fn operators(&mut self, least: u8) -> Result<Syntax<'a>> {
        self.nested(|this| {
            let (first, mut rest) = (this.operand()?, Vec::new());
            loop {
                let Token { text, at, .. } = this.peek();
                if let Some((op, _, right)) = infix(text).filter(|found| found.1 >= least) {
                    this.take();
                    rest.push((op, at, this.operators(right)?));
                } else if rest.is_empty() || matches!(rest.last(), Some((Op::Element, ..))) {
                    if !this.accept("[") {
                        break;
                    }
                    rest.push((Op::Element, at, this.expression()?));
                    this.expect("]")?;
                } else {
                    break;
                }
            }
            rest.shrink_to_fit();
            Ok(match rest.is_empty() {
                true => first,
                false => Syntax { at: first.at, shape: Shape::Chain(Box::new(first), rest) },
            })
        })
    }

    fn operand(&mut self) -> Result<Syntax<'a>> {
        let Token { class, text, at } = self.peek();
        let shape = if self.accept("!") {
            Shape::Apply(Op::Not, vec![self.operators(NEGATED)?])
        } else if self.accept("-") {
            Shape::Apply(Op::Negate, vec![self.operators(TIGHTEST)?])
        } else if self.accept("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| inner);
        } else if self.accept("[") {
            Shape::Apply(Op::Array, self.arguments("]")?)
        } else if self.accept("true") || self.accept("false") {
            Shape::Literal(Node::truth(text == "true", at))
        } else if class == Class::Number {
            Shape::Literal(Node::literal(self.take().text, at)?)
        } else if let Some(name) = self.quoted() {
            Shape::Quoted(name.text)
        } else if self.accept_all(&["func", "("]) {
            let name = self.name()?.text;
            self.expect(",")?;
            Shape::Call(name, self.arguments(")")?)
        } else if self.is_name() {
            self.take();
            if self.accept("(") {
                Shape::Call(text, self.arguments(")")?)
            } else {
                Shape::Name(text)
            }
        } else {
            return Err(self.unexpected("an expression"));
        };
        Ok(Syntax { at, shape })
    }

    fn arguments(&mut self, close: &str) -> Result<Vec<Syntax<'a>>> {
        let arguments = self.list(",", Self::expression)?;
        self.expect(close).map(|()| arguments)
    }
}

/// What the names of an expression stand for.
pub(super) trait Scope<'a> {
    fn name(&mut self, name: &'a str, at: Position) -> Result<Expr>;

    fn quoted(&mut self, name: &'a str, at: Position) -> Result<Expr> {
        self.name(name, at)
    }

    /// The function that a name stands for, since a renaming may exchange functions.
    fn function(&self, name: &'a str) -> &'a str {
        name
    }
}

impl<'a> Syntax<'a> {
    pub(super) fn meaning(&self, scope: &mut dyn Scope<'a>, maker: &Maker) -> Result<Expr> {
        maker.nested(self.at, || {
            let (op, operands) = match &self.shape {
                Shape::Literal(value) => return Ok(value.clone()),
                Shape::Name(name) => return scope.name(name, self.at),
                Shape::Quoted(name) => return scope.quoted(name, self.at),
                Shape::Chain(first, rest) => {
                    return rest.iter().try_fold(first.meaning(scope, maker)?, |left, link| {
                        maker.apply(link.0, &[left, link.2.meaning(scope, maker)?], link.1)
                    });
                }
                Shape::Apply(op, operands) => (*op, operands),
                Shape::Call(name, operands) => (function(scope.function(name), self.at)?, operands),
            };
            let operands = operands.iter().map(|operand| operand.meaning(scope, maker));
            maker.apply(op, &operands.collect::<Result<Vec<_>>>()?, self.at)
        })
    }
}

pub(super) fn is_function(name: &str) -> bool {
    FUNCTIONS.iter().any(|known| known.0 == name)
}

pub(super) fn function(name: &str, at: Position) -> Result<Op> {
    let found = FUNCTIONS.iter().find(|known| known.0 == name).map(|known| known.1);
    found.ok_or_else(|| unknown("function", name, at, FUNCTIONS.iter().map(|known| known.0)))
}

/// Reads the value of `--show`.
pub(super) fn expression(text: &str, start: Position) -> Result<Syntax<'_>> {
    let mut tokens = Tokens::new(text, start)?;
    let syntax = tokens.expression()?;
    tokens.end().map(|()| syntax)
}

struct NoNames;

impl Scope<'_> for NoNames {
    fn name(&mut self, name: &str, at: Position) -> Result<Expr> {
        let advice = "a value is a number such as 3, 1/2 or 0.1, or true or false";
        Err(Fault::new(at, format!("{} is no value", excerpt(name)), advice))
    }
}

/// Reads `N=3,p=1/2`: each name, its value, and the text and position of that value.
pub(super) fn settings(text: &str, start: Position) -> Result<Vec<(&str, Expr, &str, Position)>> {
    let (mut tokens, maker) = (Tokens::new(text, start)?, Maker::new(text.len()));
    let settings = tokens.list(",", |tokens| {
        let name = tokens.quoted().map_or_else(|| tokens.name(), Ok)?.text;
        tokens.expect("=")?;
        let at = tokens.peek().at;
        let value = tokens.expression()?.meaning(&mut NoNames, &maker)?;
        Ok((name, value, text[at - start..tokens.peek().at - start].trim(), at))
    })?;
    tokens.end().map(|()| settings)
}
