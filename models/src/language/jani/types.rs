//! JANI's declared types: making a value fit one, and taking arrays apart.

use super::expression::{Context, Declared, Names};
use super::json::Json;
use crate::language::expression::{Expr, Form, Node, Op, Type};
use crate::language::fault::{Fault, Position, Result};
use crate::language::program;

/// A type without its bounds, which may need constants.
pub(super) fn shape<'j>(mut json: &'j Json<'j>) -> Result<(Type, usize, &'j Json<'j>)> {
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

impl Names<'_> {
    pub(super) fn declared(&mut self, json: &Json<'_>, within: Context<'_>) -> Result<Declared> {
        let (ty, rank, base) = shape(json)?;
        self.maker.spend(rank, json.at)?;
        let mut declared = Declared { ty, rank, bounds: [None, None] };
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
        if (value.ty, ty) != (Type::Real, Type::Int) {
            return value.expect(ty, 0, at).and_then(|()| self.maker.widen(value, ty));
        }
        let floor = self.maker.apply(Op::Floor, std::slice::from_ref(value), at)?;
        let is_whole = self.maker.apply(Op::EQUAL, &[floor.clone(), value.clone()], at)?;
        self.maker.apply(Op::Require("this value is not an integer"), &[is_whole, floor], at)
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

    /// The elements of two arrays in pairs, and whether their lengths are equal. One of the
    /// lengths must not depend on the state.
    pub(super) fn paired(
        &self,
        a: &Expr,
        b: &Expr,
        at: Position,
    ) -> Result<(Expr, Vec<[Expr; 2]>)> {
        b.expect(b.ty, a.rank, at)?;
        let length = |array: &Expr| self.maker.apply(Op::Length, std::slice::from_ref(array), at);
        let same = self.maker.apply(Op::EQUAL, &[length(a)?, length(b)?], at)?;
        let count = self.fixed_length(a)?.or(self.fixed_length(b)?).ok_or_else(|| {
            Fault::new(at, "the lengths of both arrays depend on the state", "fix one of them")
        })?;
        let pair = |index: usize| {
            let index = Node::int(index as i64, at);
            let of =
                |array: &Expr| self.maker.apply(Op::Element, &[array.clone(), index.clone()], at);
            Ok([of(a)?, of(b)?])
        };
        Ok((same, (0..count).map(pair).collect::<Result<_>>()?))
    }

    /// The length of an array, if it is the same whichever indices and conditions pick it.
    fn fixed_length(&self, array: &Expr) -> Result<Option<usize>> {
        let lengths = self.candidates(array)?.into_iter().map(|array| match &array.form {
            Form::Apply(Op::Array, elements) => Some(elements.len()),
            _ => None,
        });
        Ok(lengths.reduce(|a, b| a.filter(|_| a == b)).flatten())
    }

    /// The arrays that an expression can stand for.
    fn candidates<'e>(&self, array: &'e Expr) -> Result<Vec<&'e Expr>> {
        self.maker.nested(array.at, || match &array.form {
            Form::Apply(Op::Element, of) => {
                let mut all = Vec::new();
                for outer in self.candidates(&of[0])? {
                    let Form::Apply(Op::Array, elements) = &outer.form else { continue };
                    elements
                        .iter()
                        .try_for_each(|e| self.candidates(e).map(|more| all.extend(more)))?;
                }
                Ok(all)
            }
            Form::Apply(Op::Require(_), of) => self.candidates(&of[1]),
            _ => Ok(vec![array]),
        })
    }

    pub(super) fn equal(&self, a: &Expr, b: &Expr, at: Position) -> Result<Expr> {
        if a.rank == 0 {
            return self.maker.apply(Op::EQUAL, &[a.clone(), b.clone()], at);
        }
        let (same, pairs) = self.paired(a, b, at)?;
        let tests = pairs.iter().map(|[a, b]| self.maker.nested(at, || self.equal(a, b, at)));
        let tests = [Ok(same)].into_iter().chain(tests).collect::<Result<Vec<_>>>()?;
        self.maker.apply(Op::And, &tests, at)
    }
}
