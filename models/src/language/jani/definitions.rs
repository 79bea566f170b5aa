//! What the names of a JANI model stand for, kept for the properties that may mention them.
//! Nothing here is a fault of the model: a name that cannot be worked out is one only where it is used.

use super::json::Json;
use super::names::{Context, Names};
use super::{Locals, types};
use crate::language::expression::{Form, Node, Type};
use crate::language::fault::Result;
use crate::language::program::{Definition, Definitions};
use std::collections::BTreeSet;

pub(super) fn collect<'j>(
    model: &'j Json<'j>,
    names: &mut Names<'j>,
    locals: &Locals<'j>,
) -> Result<Definitions> {
    let mut all = Definitions::default();
    let open: BTreeSet<&String> = names.constants.open.iter().collect();
    for json in model.list("constants")?.iter().chain(model.list("variables")?) {
        let name = json.need("name")?.name()?;
        let is_unset = open.contains(&name.to_owned()) && names.constants.given(name).is_none();
        let definition = attempt(names, |names| match types::shape(json.need("type")?)? {
            (ty, 0, _) if is_unset => Ok(Definition::Open(ty)),
            _ => names.name(name, json.at, Context::default()).map(Definition::Value),
        });
        all.values.insert(name.to_owned(), definition);
    }
    for (shown, &(level, name)) in locals {
        let value = |names: &mut Names<'j>| names.name(name, model.at, Context::of(level));
        all.values.insert(shown.clone(), attempt(names, |n| value(n).map(Definition::Value)));
    }
    for json in model.list("functions")? {
        let definition = attempt(names, |names| function(json, names));
        all.functions.insert(json.need("name")?.name()?.to_owned(), definition);
    }
    Ok(all)
}

/// After a fault, forgets the recursive functions that were begun, as they have no body.
fn attempt<'j>(
    names: &mut Names<'j>,
    work: impl FnOnce(&mut Names<'j>) -> Result<Definition>,
) -> Definition {
    let complete = names.bodies.len();
    work(names).unwrap_or_else(|_| {
        names.expanding.clear();
        names.bodies.truncate(complete);
        names.numbers.retain(|_, number| *number < complete);
        Definition::Unusable
    })
}

fn function(json: &Json<'_>, names: &mut Names<'_>) -> Result<Definition> {
    let (mut bound, mut parameters) = (Vec::new(), Vec::<Type>::new());
    for parameter in json.list("parameters")? {
        let (ty, 0, _) = types::shape(parameter.need("type")?)? else {
            return Ok(Definition::Unusable);
        };
        let value = Node::leaf(Form::Parameter(bound.len()), ty, parameter.at);
        bound.push((parameter.need("name")?.name()?, value));
        parameters.push(ty);
    }
    let within = Context { bound: &bound, conditional: true, ..Context::default() };
    let body = names.expression(json.need("body")?, within)?;
    if parameters.is_empty() {
        return Ok(Definition::Value(body));
    }
    body.expect(body.ty, 0, json.at)?;
    let function = Definition::Function { number: names.bodies.len(), parameters, ty: body.ty };
    names.bodies.push(body);
    Ok(function)
}
