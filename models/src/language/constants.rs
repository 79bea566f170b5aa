//! The values that `--const`, `--const-left` and `--const-right` give to open constants.

use super::expression::{Expr, Maker, Node, Type};
use super::fault::{Fault, Position, Result, Texts};
use super::notation;
use crate::flags::SourceFlags;
use crate::model::Place;
use crate::model::numbers::shown;
use crate::names::{excerpt, quoted, suggest};
use std::collections::BTreeMap;

/// One `NAME=VALUE` of a flag.
pub(super) struct Setting<'a> {
    pub(super) flag: &'static str,
    pub(super) name: &'a str,
    value: Expr,
    /// The value as it was typed.
    text: &'a str,
    at: Position,
}

/// The settings for one model, and the constants that it turns out to leave open.
pub(super) struct Constants<'a> {
    pub(super) settings: BTreeMap<&'a str, Setting<'a>>,
    pub(super) open: Vec<String>,
}

impl<'a> Constants<'a> {
    /// A flag for one side goes before `--const`.
    pub(super) fn new(flags: &'a SourceFlags, place: Place, texts: &mut Texts<'a>) -> Result<Self> {
        let own = match place {
            Place::Right => ("--const-right", &flags.right_constants),
            Place::Left | Place::Alone => ("--const-left", &flags.left_constants),
        };
        let mut settings: BTreeMap<&str, Setting<'_>> = BTreeMap::new();
        for (flag, lists) in [("--const", &flags.constants), own] {
            for list in lists {
                for (name, value, text, at) in notation::settings(list, texts.add(flag, list))? {
                    let earlier = settings.insert(name, Setting { flag, name, value, text, at });
                    if earlier.is_some_and(|earlier| earlier.flag == flag) {
                        let cause = format!("{} is given twice", quoted(name));
                        return Err(Fault::new(at, cause, "keep one value"));
                    }
                }
            }
        }
        Ok(Self { settings, open: Vec::new() })
    }

    /// The value that a flag gives to a constant.
    pub(super) fn given(&self, name: &str) -> Option<Expr> {
        self.settings.get(name).map(|setting| setting.value.clone())
    }

    /// Records an open constant, and returns the value that it is given.
    pub(super) fn declare(
        &mut self,
        name: &str,
        (ty, rank): (Type, usize),
        maker: &Maker,
    ) -> Result<Option<Expr>> {
        self.open.push(name.to_owned());
        let Some(Setting { value, text, at, .. }) = self.settings.get(name) else {
            return Ok(None);
        };
        let wanted = if ty == Type::Int && rank == 0 { Type::Real } else { ty };
        let refuse = |what: &str| {
            let cause = format!("the constant {} is {what}, but is given {text}", quoted(name));
            Fault::new(*at, cause, "give it a value of its type")
        };
        value.expect(wanted, rank, *at).map_err(|_| match ty {
            _ if rank > 0 => refuse("an array, such as [1,2]"),
            Type::Bool => refuse("true or false"),
            Type::Int | Type::Real => refuse("a number"),
        })?;
        if rank > 0 {
            return maker.widen(value, ty).map(Some);
        }
        match value.constant(*at)? {
            value if ty == Type::Int && !value.is_int() => Err(refuse("an integer")),
            value => Ok(Some(Node::number(value, ty, *at))),
        }
    }

    /// The warning for a setting that a constant's own value overrules.
    pub(super) fn overruled(&self, name: &str, own: &Node) -> Option<String> {
        let Setting { flag, value, text, at, .. } = self.settings.get(name)?;
        let own = own.constant(*at).ok().filter(|_| own.rank == 0);
        let differs = value.rank > 0 || value.constant(*at).ok() != own;
        let own =
            own.as_ref().map_or("its value".to_owned(), |own| format!("it as {}", shown(own)));
        differs.then(|| {
            format!("{flag} {}={text} does not apply: the file defines {own}", quoted(name))
        })
    }

    /// The fault of using an open constant that has no value.
    pub(super) fn missing(&self, name: &str, at: Position) -> Fault {
        let unset = self.open.iter().filter(|open| !self.settings.contains_key(open.as_str()));
        let example: Vec<String> = unset.take(20).map(|name| quoted(name) + "=…").collect();
        let mut advice = format!("give the open constants with --const {}", example.join(","));
        let strays = self.settings.keys().filter(|&&given| !self.open.iter().any(|o| o == given));
        if let Some(stray) = strays
            .into_iter()
            .find(|stray| suggest(stray, [name].into_iter()).starts_with("did you mean"))
        {
            advice +=
                &format!("\n{} is given, but this model has no such constant", excerpt(stray));
        }
        Fault::new(at, format!("the constant {} has no value", quoted(name)), advice)
    }
}
