//! JANI's expressions. Functions are expanded where they are called, unless they recurse very
//! deeply, or the state decides how deep.

use super::json::{Json, Value};
use super::names::{Context, Meaning, Names, declared_twice};
use super::types::check_range;
use crate::language::expression::{Expr, Form, Node, Op, Support, Type};
use crate::language::fault::{Fault, Position, Result, unknown};
use crate::names::{excerpt, quoted};

pub(in crate::language) fn operator(name: &str) -> Option<(Op, &'static str)> {
    let unary = |op| Some((op, "op exp"));
    let op = match name {
        "ite" => return Some((Op::Conditional, "op if then else")),
        "aa" => return Some((Op::Element, "op exp index")),
        "¬" => return unary(Op::Not),
        "floor" => return unary(Op::Floor),
        "ceil" => return unary(Op::Ceil),
        "trc" => return unary(Op::Truncate),
        "abs" => return unary(Op::Abs),
        "sgn" => return unary(Op::Sign),
        "∧" => Op::And,
        "∨" => Op::Or,
        "⇒" => Op::Implies,
        "=" => Op::EQUAL,
        "≠" => Op::UNEQUAL,
        "<" => Op::LESS,
        "≤" => Op::AT_MOST,
        "≥" => Op::AT_LEAST,
        ">" => Op::GREATER,
        "+" => Op::Add,
        "-" => Op::Subtract,
        "*" => Op::Multiply,
        "/" => Op::Divide,
        "%" => Op::Remainder,
        "min" => Op::Min,
        "max" => Op::Max,
        "pow" => Op::Power,
        "log" => Op::Log,
        _ => return None,
    };
    Some((op, "op left right"))
}

/// For a transcendental function, its one rational argument with a rational value, if it has one.
fn transcendental(name: &str) -> Option<Option<(i64, i64)>> {
    match name {
        "sin" | "tan" | "asin" | "atan" | "sinh" | "tanh" | "asinh" | "atanh" => Some(Some((0, 0))),
        "exp" | "cos" | "sec" | "cosh" | "sech" => Some(Some((0, 1))),
        "acos" | "asec" | "acosh" | "asech" => Some(Some((1, 0))),
        "cot" | "csc" | "acot" | "acsc" | "coth" | "csch" | "acoth" | "acsch" => Some(None),
        _ => None,
    }
}

impl Names<'_> {
    pub(super) fn name(&mut self, name: &str, at: Position, within: Context<'_>) -> Result<Expr> {
        if let Some((_, value)) = within.bound.iter().rfind(|(bound, _)| *bound == name) {
            return Ok(value.clone());
        }
        match self.meaning(name, at, within.level)? {
            Meaning::Variable { place, .. } if within.in_step => Ok(place.clone()),
            Meaning::Variable { in_state: Some(value), .. } | Meaning::Constant(value) => {
                Ok(value.clone())
            }
            Meaning::Variable { in_state: None, .. } => {
                let cause = format!("a location reads {}, which a location sets", quoted(name));
                Err(Fault::new(at, cause, "JANI forbids that; repeat the expression that sets it"))
            }
            Meaning::Pending => {
                let cause = format!("{} is defined in terms of itself", quoted(name));
                Err(Fault::new(at, cause, "break the cycle"))
            }
            &Meaning::Declaration(json) => {
                let name = json.need("name")?.name()?;
                self.levels[0].meanings.insert(name, Meaning::Pending);
                let declared = self.declared(json.need("type")?, Context::default())?;
                let value = match (json.get("value"), self.constants.given(name)) {
                    (Some(value), _) => self.constant(value, Context::default())?,
                    (None, given) => given.ok_or_else(|| self.constants.missing(name, at))?,
                };
                check_range(name, &value, &declared)?;
                let value = self.fit(&value, &declared, json.at)?;
                self.levels[0].meanings.insert(name, Meaning::Constant(value.clone()));
                Ok(value)
            }
        }
    }

    pub(super) fn constant(&mut self, json: &Json<'_>, within: Context<'_>) -> Result<Expr> {
        let value = self.expression(json, within)?;
        value.expect_constant(json.at).map(|()| value)
    }

    /// The expression of an object such as a guard, `{"exp": …}`, if the key is there.
    pub(super) fn wrapped(
        &mut self,
        (owner, key): (&Json<'_>, &str),
        ty: Type,
        level: usize,
    ) -> Result<Option<Expr>> {
        let Some(json) = owner.get(key) else { return Ok(None) };
        let value = self.expression(json.object("exp")?.need("exp")?, Context::of(level))?;
        value.expect(ty, 0, json.at).map(|()| Some(value))
    }

    pub(super) fn expression(&mut self, json: &Json<'_>, within: Context<'_>) -> Result<Expr> {
        let at = json.at;
        self.maker.nested(at, || match &json.value {
            Value::Bool(value) => Ok(Node::truth(*value, at)),
            Value::Number(text) => Node::literal(text, at),
            Value::Text(name) => self.name(name, at, within),
            _ if json.get("constant").is_some() => {
                json.object("constant")?;
                self.irrational(Node::truth(false, at), 0, at)
            }
            _ => self.operation(json, within),
        })
    }

    /// A real number that is known only where `rational` holds.
    fn irrational(&self, rational: Expr, value: i64, at: Position) -> Result<Expr> {
        let operands = [rational, Node::leaf(Form::Whole(value), Type::Real, at)];
        self.maker.apply(Op::Require("this value is not a rational number"), &operands, at)
    }

    fn operation(&mut self, json: &Json<'_>, mut within: Context<'_>) -> Result<Expr> {
        let (name, at, maker) = (json.need("op")?.name()?, json.at, self.maker);
        let (op, keys) = match (name, operator(name)) {
            ("-", _) if json.get("exp").is_some() => (Op::Negate, "op exp"),
            (_, Some(known)) => known,
            ("call", _) => return self.call(json.object("op function args")?, within),
            ("av" | "ac", _) => return self.array(json, name, within),
            _ => {
                let cause = format!("the operator {} is not supported", excerpt(name));
                let advice = "a source uses the core operators, arrays and functions";
                let point = transcendental(name).ok_or_else(|| Fault::new(at, cause, advice))?;
                let argument = self.expression(json.object("op exp")?.need("exp")?, within)?;
                let Some((x, y)) = point else {
                    return self.irrational(Node::truth(false, at), 0, at);
                };
                return self.irrational(
                    maker.apply(Op::EQUAL, &[argument, Node::int(x, at)], at)?,
                    y,
                    at,
                );
            }
        };
        let mut of = Vec::new();
        for key in json.object(keys).map(|_| keys.split(' ').skip(1))? {
            of.push(self.expression(json.need(key)?, within)?);
            // What a constant rules out is not expanded: that ends a recursion.
            if let (Op::Conditional | Op::And | Op::Or | Op::Implies, [test]) = (op, &of[..]) {
                test.expect(Type::Bool, 0, at)?;
                match (op, &test.form) {
                    (Op::Conditional, &Form::Whole(holds)) => {
                        return self.expression(
                            json.need(if holds == 1 { "then" } else { "else" })?,
                            within,
                        );
                    }
                    (Op::And | Op::Implies, Form::Whole(0)) | (Op::Or, Form::Whole(1)) => {
                        return Ok(Node::truth(op != Op::And, at));
                    }
                    (_, form) => within.conditional |= !matches!(form, Form::Whole(_)),
                }
            }
        }
        match (op, &of[..]) {
            (Op::Element, [array, index]) => {
                maker.apply(op, &[array.clone(), self.whole(index)?], at)
            }
            (Op::EQUAL, [a, b]) => self.equal(a, b, at),
            (Op::UNEQUAL, [a, b]) if a.rank > 0 => {
                maker.apply(Op::Not, &[self.equal(a, b, at)?], at)
            }
            _ => maker.apply(op, &of, at),
        }
    }

    fn call(&mut self, json: &Json<'_>, within: Context<'_>) -> Result<Expr> {
        let (name, at) = (json.need("function")?.name()?, json.at);
        let levels = [within.level, 0];
        let found = levels.iter().find_map(|&n| Some((n, self.levels[n].functions.get(name)?.1)));
        let (level, function) = found.ok_or_else(|| {
            let known = levels.iter().flat_map(|&n| self.levels[n].functions.keys().copied());
            unknown("function", name, at, known)
        })?;
        let (parameters, arguments) = (function.list("parameters")?, json.list("args")?);
        if parameters.len() != arguments.len() {
            return Err(json.expected(&format!("{} arguments", parameters.len())));
        }
        let result = self.declared(function.need("type")?, Context::of(level))?;
        let mut bound = Vec::new();
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let declared =
                self.declared(parameter.object("name type")?.need("type")?, Context::of(level))?;
            let value = self.expression(argument, within)?;
            let name = parameter.need("name")?.name()?;
            if bound.iter().any(|(earlier, _)| *earlier == name) {
                return Err(declared_twice(name, parameter.at));
            }
            bound.push((name, self.fit(&value, &declared, argument.at)?));
        }
        let conditional = within.conditional && !self.expanding.is_empty();
        let recurses =
            (conditional || self.maker.is_deep()) && self.expanding.contains(&function.at);
        let body = |this: &mut Self, bound: &[(&str, Expr)]| {
            this.expanding.push(function.at);
            let within = Context { level, in_step: within.in_step, bound, conditional };
            let value =
                this.maker.nested(at, || this.expression(function.need("body")?, within))?;
            this.expanding.pop();
            this.fit(&value, &result, function.at)
        };
        if !recurses || result.rank > 0 || bound.iter().any(|(_, value)| value.rank > 0) {
            return body(self, &bound);
        }
        let (key, fresh) = ((function.at, level, within.in_step), self.bodies.len());
        let number = *self.numbers.entry(key).or_insert(fresh);
        let arguments: Vec<Expr> = bound.iter().map(|(_, value)| value.clone()).collect();
        if number == fresh {
            // Until the body is complete, no call has a value.
            let operands = [Node::truth(false, at), Node::int(0, at)];
            self.bodies.push(self.maker.apply(
                Op::Require("this recursion has no end"),
                &operands,
                at,
            )?);
            for (position, (_, value)) in bound.iter_mut().enumerate() {
                *value = Node::leaf(Form::Parameter(position), value.ty, at);
            }
            self.bodies[number] = body(self, &bound)?;
        }
        let call = self.maker.node(Op::Call(number), &arguments, result.ty, 0, at)?;
        let is_fixed = !conditional && arguments.iter().all(|value| value.support == Support::None);
        if is_fixed { self.maker.fold(call, &self.bodies) } else { Ok(call) }
    }
}
