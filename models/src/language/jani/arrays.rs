//! JANI's arrays. An array variable is one `Variable` for each element. If its length can change,
//! it has room for its longest value and one more `Variable` for the length; the unused elements
//! are blank, so that equal arrays are equal states.

use super::json::Json;
use super::names::{Context, Declared, Names};
use crate::language::expression::interval::bounds;
use crate::language::expression::{Expr, Form, Node, Op, Type};
use crate::language::fault::{Fault, Position, Result};
use crate::language::program::{Program, Variable};

/// The elements that an array has room for, and whether it always has all of them.
type Shape<'e> = (&'e [Expr], bool);

impl Names<'_> {
    /// `av` or `ac`.
    pub(super) fn array(&mut self, json: &Json<'_>, op: &str, within: Context<'_>) -> Result<Expr> {
        let (mut elements, at) = (Vec::new(), json.at);
        if op == "av" {
            for element in json.object("op elements")?.list("elements")? {
                elements.push(self.expression(element, within)?);
            }
            return self.maker.apply(Op::Array, &elements, at);
        }
        let (name, body) =
            (json.object("op var length exp")?.need("var")?.name()?, json.need("exp")?);
        let length = self.expression(json.need("length")?, within).and_then(|n| self.whole(&n))?;
        let (least, most) = bounds(&length, &self.ranges);
        if most == i64::MAX {
            let advice = "use a constant, a bounded variable, or sums and products of those";
            return Err(Fault::new(at, "the length of this array has no evident bound", advice));
        }
        // One element at least, which gives the array its type.
        for index in 0..most.max(1) {
            self.maker.spend(within.bound.len(), at)?;
            let bound = [within.bound, &[(name, Node::int(index, at))]].concat();
            elements.push(self.expression(body, Context { bound: &bound, ..within })?);
        }
        let all = self.maker.apply(Op::Array, &elements, at)?;
        if least == most && most > 0 {
            Ok(all)
        } else {
            self.maker.apply(Op::Prefix, &[all, length], at)
        }
    }

    /// The arrays that an expression can stand for.
    fn shapes<'e>(&self, array: &'e Expr) -> Result<Vec<Shape<'e>>> {
        self.maker.nested(array.at, || match &array.form {
            Form::Apply(Op::Array, elements) => Ok(vec![(&elements[..], true)]),
            Form::Apply(Op::Prefix, of) => {
                Ok(self.shapes(&of[0])?.iter().map(|s| (s.0, false)).collect())
            }
            Form::Apply(Op::Element, of) => {
                let elements = self.shapes(&of[0])?.into_iter().flat_map(|shape| shape.0);
                Ok(elements.map(|e| self.shapes(e)).collect::<Result<Vec<_>>>()?.concat())
            }
            Form::Apply(_, of) => of.last().map_or(Ok(Vec::new()), |inner| self.shapes(inner)),
            _ => Ok(Vec::new()),
        })
    }

    /// The most elements that an array can have, and whether it always has that many.
    fn length(&self, array: &Expr) -> Result<(usize, bool)> {
        let shapes = self.shapes(array)?;
        let most = shapes.iter().map(|shape| shape.0.len()).max().unwrap_or(0);
        Ok((most, shapes.iter().all(|&(elements, full)| full && elements.len() == most)))
    }

    /// An element, and whether the array has it.
    fn element(&self, array: &Expr, index: usize, at: Position) -> Result<[Expr; 2]> {
        let index = Node::int(index as i64, at);
        let length = self.maker.apply(Op::Length, std::slice::from_ref(array), at)?;
        let element = self.maker.apply(Op::Element, &[array.clone(), index.clone()], at)?;
        Ok([element, self.maker.apply(Op::LESS, &[index, length], at)?])
    }

    pub(super) fn equal(&self, a: &Expr, b: &Expr, at: Position) -> Result<Expr> {
        let maker = self.maker;
        if a.rank == 0 || b.rank == 0 {
            return maker.apply(Op::EQUAL, &[a.clone(), b.clone()], at);
        }
        let length = |array: &Expr| maker.apply(Op::Length, std::slice::from_ref(array), at);
        let mut tests = vec![maker.apply(Op::EQUAL, &[length(a)?, length(b)?], at)?];
        for index in 0..self.length(a)?.0.min(self.length(b)?.0) {
            let ([x, present], [y, _]) = (self.element(a, index, at)?, self.element(b, index, at)?);
            tests.push(maker.apply(
                Op::Implies,
                &[present, maker.nested(at, || self.equal(&x, &y, at))?],
                at,
            )?);
        }
        maker.apply(Op::And, &tests, at)
    }

    /// Notes that a variable, or a part of it, is given this value.
    pub(super) fn make_room(&mut self, variable: Position, value: &Expr) -> Result<()> {
        if value.rank > 0 {
            for (elements, _) in self.shapes(value)? {
                let most = self.room.lengths.entry((variable, value.rank)).or_default();
                *most = elements.len().max(*most);
                self.maker.spend(elements.len() / 8, value.at)?;
                elements.iter().try_for_each(|element| self.make_room(variable, element))?;
            }
        }
        Ok(())
    }

    /// Adds a variable, or if its initial value is an array, one for each element.
    pub(super) fn places(&self, variable: Variable, program: &mut Program) -> Result<Expr> {
        let (ty, at, number) = (variable.ty, variable.at, program.variables.len());
        self.maker.spend(4 + variable.name.len() / 32, at)?;
        let Some(array) = variable.initial.as_ref().filter(|initial| initial.rank > 0) else {
            program.variables.push(variable);
            let form = if ty == Type::Real { Form::RealVariable } else { Form::Variable };
            return Ok(Node::leaf(form(number), ty, at));
        };
        let part = |suffix: &str, initial: Expr| {
            let name = format!("{}{suffix}", variable.name);
            Variable { name, initial: Some(initial), locations: Vec::new(), ..variable }
        };
        let (elements, varies) = (array.constant_elements()?, self.room.varying.contains(&at));
        let room = self.room.lengths.get(&(at, array.rank)).filter(|_| varies);
        let room = room.copied().unwrap_or(elements.len());
        let blank = match array.rank {
            1 => blank(ty, variable.low, variable.high, at),
            rank => self.maker.node(Op::Array, &[], ty, rank - 1, at)?,
        };
        let places = (0..room).map(|index| {
            self.places(
                part(&format!("[{index}]"), elements.get(index).unwrap_or(&blank).clone()),
                program,
            )
        });
        let all =
            self.maker.node(Op::Array, &places.collect::<Result<Vec<_>>>()?, ty, array.rank, at)?;
        if !varies {
            return Ok(all);
        }
        let length = part(".length", Node::int(elements.len() as i64, at));
        let length =
            self.places(Variable { ty: Type::Int, low: 0, high: room as i64, ..length }, program)?;
        self.maker.apply(Op::Prefix, &[all, length], at)
    }

    /// Appends the pairs of a variable and a value that an assignment comes to. Where the value is
    /// not `present`, the target lies beyond the end of an array, and becomes blank.
    pub(super) fn take_apart(
        &mut self,
        (variable, declared): (Position, &Declared),
        [mut target, value, present]: [Expr; 3],
        pairs: &mut Vec<[Expr; 2]>,
    ) -> Result<()> {
        let (maker, at) = (self.maker, present.at);
        let or = |value: Expr, blank: Expr| {
            maker.apply(Op::Conditional, &[present.clone(), value, blank], at)
        };
        if target.rank == 0 {
            let (low, high) = declared.range(at)?;
            let value = self.fit(&value, &declared.for_scalar(), at)?;
            pairs.push([target, or(value, blank(declared.ty, low, high, at))?]);
            return Ok(());
        }
        let (room, is_full) = self.length(&target)?;
        let first = self.shapes(&target)?.first().map(|shape| shape.1);
        if first.is_none() {
            // An element of an array that is always empty: a fault wherever it is assigned to.
            pairs.push([target, value]);
            return Ok(());
        } else if first == Some(false) {
            let length =
                or(maker.apply(Op::Length, std::slice::from_ref(&value), at)?, Node::int(0, at))?;
            pairs.push([maker.apply(Op::Part(1), std::slice::from_ref(&target), at)?, length]);
            target = maker.apply(Op::Part(0), &[target], at)?;
        } else if room == 0 || !is_full || self.length(&value)? != (room, true) {
            // The file will be read again, with room for this.
            self.room.varying.insert(variable);
            return Ok(());
        }
        (0..room).try_for_each(|index| {
            let ([inner, _], [element, has]) =
                (self.element(&target, index, at)?, self.element(&value, index, at)?);
            let present = maker.apply(Op::And, &[present.clone(), has], at)?;
            maker.nested(at, || {
                self.take_apart((variable, declared), [inner, element, present], pairs)
            })
        })
    }
}

/// The value of an unused element: the one of its range that is nearest to 0.
fn blank(ty: Type, low: i64, high: i64, at: Position) -> Expr {
    Node::leaf(Form::Whole(low.max(high.min(0))), ty, at)
}
