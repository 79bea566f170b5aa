//! What the names of a PRISM file stand for. Constants and formulas are worked out when they are
//! first used, and a renamed module sees every name through its renamings.

use crate::language::constants::Constants;
use crate::language::expression::{Expr, Maker, Node, Support, Type};
use crate::language::fault::{Fault, Position, Result, unknown};
use crate::language::notation::{Scope, Syntax};
use crate::model::numbers::Rational;
use crate::names::quoted;
use foldhash::HashMap;
use std::collections::BTreeMap;

#[derive(Clone)]
pub(super) enum Meaning<'s, 'a> {
    /// A variable, or an open constant that has been given a value.
    Known(Expr),
    Open,
    Constant(Type, &'s Syntax<'a>),
    Formula(&'s Syntax<'a>),
}

pub(super) type Renaming<'a> = BTreeMap<&'a str, &'a str>;

pub(super) fn renamed<'a>(name: &'a str, renamings: &[&Renaming<'a>]) -> &'a str {
    renamings.iter().fold(name, |name, renaming| renaming.get(name).unwrap_or(&name))
}

/// Where a name stands, which decides what a renaming does to it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    /// Outside renamed modules, or in the definition of a constant: nothing is renamed.
    Plain,
    /// In the text of a renamed module: every name is.
    Module,
    /// In a formula that such a module uses: every name is, except those of formulas.
    Formula,
}

pub(super) struct Names<'s, 'a> {
    pub(super) meanings: BTreeMap<&'a str, Meaning<'s, 'a>>,
    /// Those that `--show` may refer to. The file itself may not.
    pub(super) labels: BTreeMap<&'a str, Expr>,
    /// Those of the module in hand, in order.
    renamings: Vec<&'s Renaming<'a>>,
    within: Within,
    /// The definitions without and with the renamings; `None` while one is being worked out.
    known: [HashMap<&'a str, Option<Expr>>; 2],
    constants: &'s Constants<'a>,
    pub(super) maker: &'s Maker,
}

impl<'s, 'a> Names<'s, 'a> {
    pub(super) fn new(
        meanings: BTreeMap<&'a str, Meaning<'s, 'a>>,
        constants: &'s Constants<'a>,
        maker: &'s Maker,
    ) -> Self {
        let (labels, renamings, known) = Default::default();
        Self { meanings, labels, renamings, within: Within::Plain, known, constants, maker }
    }

    /// Turns to a module with these renamings, or with none to the rest of the file.
    pub(super) fn enter(&mut self, renamings: &[&'s Renaming<'a>]) {
        self.renamings = renamings.to_vec();
        self.within = if renamings.is_empty() { Within::Plain } else { Within::Module };
        self.known[1] = HashMap::default();
    }

    pub(super) fn typed(&mut self, syntax: &Syntax<'a>, ty: Type) -> Result<Expr> {
        let maker = self.maker;
        let value = syntax.meaning(self, maker)?;
        value.expect(ty, 0, syntax.at).map(|()| value)
    }

    /// The new value of a variable of this type.
    pub(super) fn assigned(&mut self, syntax: &Syntax<'a>, ty: Type) -> Result<Expr> {
        if ty != Type::Int {
            return self.typed(syntax, ty);
        }
        self.scalar(syntax).and_then(|value| self.maker.integer(&value, syntax.at))
    }

    /// A truth value or a number.
    pub(super) fn scalar(&mut self, syntax: &Syntax<'a>) -> Result<Expr> {
        let maker = self.maker;
        let value = syntax.meaning(self, maker)?;
        value.expect(value.ty, 0, syntax.at).map(|()| value)
    }

    /// Storm's models write `N/2` for an integer, which is harmless where it is whole.
    pub(super) fn constant(&mut self, syntax: &Syntax<'a>, ty: Type) -> Result<Expr> {
        let (value, at) = (self.scalar(syntax)?, syntax.at);
        value.expect_constant(at)?;
        if (value.ty, ty) == (Type::Real, Type::Int)
            && let Some(whole) = Some(value.constant(at)?).filter(Rational::is_int)
        {
            return Ok(Node::number(whole, ty, at));
        }
        value.expect(ty, 0, at)?;
        self.maker.widen(&value, ty)
    }

    pub(super) fn is_variable(&self, name: &'a str) -> bool {
        let meaning = self.meanings.get(renamed(name, &self.renamings));
        matches!(meaning, Some(Meaning::Known(value)) if value.support != Support::None)
    }

    /// Works out a definition once.
    fn define(
        &mut self,
        (name, at): (&'a str, Position),
        within: Within,
        work: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let table = usize::from(within != Within::Plain);
        if let Some(known) = self.known[table].get(name) {
            let cause = || format!("{} is defined in terms of itself", quoted(name));
            return known.clone().ok_or_else(|| Fault::new(at, cause(), "break the cycle"));
        }
        self.known[table].insert(name, None);
        let outer = std::mem::replace(&mut self.within, within);
        let value = work(self)?;
        self.within = outer;
        self.known[table].insert(name, Some(value.clone()));
        Ok(value)
    }
}

impl<'a> Scope<'a> for Names<'_, 'a> {
    fn name(&mut self, name: &'a str, at: Position) -> Result<Expr> {
        self.maker.spend(self.renamings.len(), at)?;
        let (name, body_within) = match (self.within, self.meanings.get(name)) {
            (Within::Plain, _) => (name, Within::Plain),
            (Within::Module, _) => (renamed(name, &self.renamings), Within::Formula),
            (Within::Formula, Some(Meaning::Formula(_))) => (name, Within::Formula),
            (Within::Formula, _) => (renamed(name, &self.renamings), Within::Plain),
        };
        match self.meanings.get(name).cloned() {
            Some(Meaning::Known(value)) => Ok(value),
            Some(Meaning::Open) => Err(self.constants.missing(name, at)),
            Some(Meaning::Constant(ty, value)) => {
                self.define((name, at), Within::Plain, |this| this.constant(value, ty))
            }
            Some(Meaning::Formula(body)) => {
                self.define((name, at), body_within, |this| this.scalar(body))
            }
            None => Err(unknown(
                "variable, constant or formula",
                name,
                at,
                self.meanings.keys().copied(),
            )),
        }
    }

    fn quoted(&mut self, name: &'a str, at: Position) -> Result<Expr> {
        self.labels.get(name).cloned().ok_or_else(|| {
            let advice = "only --show can refer to a label of the file; in the file, use a formula";
            Fault::new(at, format!("the label {} cannot be used here", quoted(name)), advice)
        })
    }

    fn function(&self, name: &'a str) -> &'a str {
        if self.within == Within::Plain { name } else { renamed(name, &self.renamings) }
    }
}
