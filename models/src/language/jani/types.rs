//! JANI's declared types: reading one, and making a value fit it.

use super::json::Json;
use super::names::{Context, Declared, Names};
use crate::language::expression::{Expr, Form, Op, Type};
use crate::language::fault::{Fault, Position, Result};
use crate::language::program;
use crate::model::numbers::shown;
use crate::names::quoted;

/// A type without its bounds, which may need constants.
pub(in crate::language) fn shape<'j>(
    mut json: &'j Json<'j>,
) -> Result<(Type, usize, &'j Json<'j>)> {
    let mut rank = 0;
    while json.get("kind").is_some_and(|kind| kind.name().is_ok_and(|kind| kind == "array")) {
        (json, rank) = (json.object("kind base")?.need("base")?, rank + 1);
    }
    let base = match json.get("kind").map(Json::name).transpose()? {
        Some("bounded") => json.object("kind base lower-bound upper-bound")?.need("base")?,
        _ => json,
    };
    match base.name().unwrap_or("") {
        "bool" if base.at == json.at => Ok((Type::Bool, rank, json)),
        "int" => Ok((Type::Int, rank, json)),
        "real" => Ok((Type::Real, rank, json)),
        other => {
            program::kind(other, base.at).transpose()?;
            Err(base.expected("bool, int, real, a bounded type or an array type"))
        }
    }
}

/// Refuses the value of a constant, or an element of it, that is outside its declared range.
pub(super) fn check_range(name: &str, value: &Expr, declared: &Declared) -> Result<()> {
    if let Form::Apply(Op::Array, elements) = &value.form {
        return elements.iter().try_for_each(|element| check_range(name, element, declared));
    }
    let known = |node: &Expr| node.constant(node.at).ok().filter(|_| node.rank == 0);
    let Some(given) = known(value) else { return Ok(()) };
    let [low, high] = declared.bounds.each_ref().map(|end| end.as_ref().and_then(known));
    if low.as_ref().is_some_and(|low| given < *low)
        || high.as_ref().is_some_and(|high| given > *high)
    {
        let (low, high) =
            (low.as_ref().map_or("-∞".into(), shown), high.as_ref().map_or("∞".into(), shown));
        let (name, given) = (quoted(name), shown(&given));
        let cause =
            format!("the constant {name} has the value {given}, outside its range {low}..{high}");
        return Err(Fault::new(value.at, cause, "give it a value within that range"));
    }
    Ok(())
}

impl Names<'_> {
    pub(super) fn declared(&mut self, json: &Json<'_>, within: Context<'_>) -> Result<Declared> {
        let (ty, rank, base) = shape(json)?;
        self.maker.spend(rank, json.at)?;
        let mut declared = Declared { ty, rank, bounds: [None, None], in_variable: false };
        for (end, key) in ["lower-bound", "upper-bound"].into_iter().enumerate() {
            if let Some(json) = base.get(key) {
                let bound = self.constant(json, within)?;
                declared.bounds[end] = Some(self.convert(&bound, ty, json.at)?);
            }
        }
        Ok(declared)
    }

    /// An integer. JANI's `pow` and `/` are real, yet tools write them where integers are wanted.
    pub(super) fn whole(&self, value: &Expr) -> Result<Expr> {
        self.convert(value, Type::Int, value.at)
    }

    pub(super) fn convert(&self, value: &Expr, ty: Type, at: Position) -> Result<Expr> {
        match ty {
            Type::Int => self.maker.integer(value, at),
            _ => value.expect(ty, 0, at).and_then(|()| self.maker.widen(value, ty)),
        }
    }

    /// The value as one of a declared type. It is a fault where it lies outside the bounds.
    pub(super) fn fit(&self, value: &Expr, declared: &Declared, at: Position) -> Result<Expr> {
        let maker = self.maker;
        if let (Form::Apply(Op::Array, elements), Some(rank)) =
            (&value.form, declared.rank.checked_sub(1))
        {
            let inner = Declared { rank, ..declared.clone() };
            let fit = |element| maker.nested(at, || self.fit(element, &inner, at));
            let elements = elements.iter().map(fit).collect::<Result<Vec<_>>>()?;
            return maker.node(Op::Array, &elements, declared.ty, declared.rank, at);
        } else if declared.rank > 0 {
            return value
                .expect(declared.ty, declared.rank, at)
                .and_then(|()| maker.widen(value, declared.ty));
        }
        let value = self.convert(value, declared.ty, at)?;
        if declared.in_variable && declared.ty == Type::Int {
            return Ok(value);
        }
        let bounds = declared.bounds.iter().zip([Op::AT_LEAST, Op::AT_MOST]);
        let tests = bounds
            .filter_map(|(end, op)| Some(maker.apply(op, &[value.clone(), end.clone()?], at)));
        let within = maker.apply(Op::And, &tests.collect::<Result<Vec<_>>>()?, at)?;
        maker.apply(
            Op::Require("this value is outside the range of its type"),
            &[within, value],
            at,
        )
    }
}
