//! What the names of a JANI model stand for, and what is known of them while it is read.

use super::json::Json;
use crate::language::constants::Constants;
use crate::language::expression::interval::{ANY, Interval};
use crate::language::expression::{Expr, Maker, Type};
use crate::language::fault::{Fault, Position, Result, unknown};
use crate::names::excerpt;
use std::collections::{BTreeMap, BTreeSet};

/// The objects of a list by name, each with its position.
pub(super) type Table<'j> = BTreeMap<&'j str, (usize, &'j Json<'j>)>;

pub(super) fn declared_twice(name: &str, at: Position) -> Fault {
    Fault::new(at, format!("{} is declared twice", excerpt(name)), "remove or rename one of them")
}

pub(super) fn table<'j>(owner: &'j Json<'j>, list: &str, keys: &str) -> Result<Table<'j>> {
    let mut table = Table::new();
    for (position, json) in owner.list(list)?.iter().enumerate() {
        let name = json.object(keys)?.need("name")?.name()?;
        if table.insert(name, (position, json)).is_some() {
            return Err(declared_twice(name, json.at));
        }
    }
    Ok(table)
}

pub(super) fn find<'j>(
    what: &str,
    name: &Json<'_>,
    table: &Table<'j>,
) -> Result<(usize, &'j Json<'j>)> {
    let (name, at) = (name.name()?, name.at);
    table.get(name).copied().ok_or_else(|| unknown(what, name, at, table.keys().copied()))
}

pub(super) fn level<'j>(owner: &'j Json<'j>) -> Result<Level<'j>> {
    let functions = table(owner, "functions", "name type parameters body")?;
    Ok(Level { functions, meanings: BTreeMap::new() })
}

/// A declared type. The bounds are those of its innermost elements.
#[derive(Clone)]
pub(super) struct Declared {
    pub(super) ty: Type,
    pub(super) rank: usize,
    pub(super) bounds: [Option<Expr>; 2],
    /// Whether a `Variable` checks the range of an integer, which gives a better message.
    pub(super) in_variable: bool,
}

impl Declared {
    /// The range of what a `Variable` of this type holds.
    pub(super) fn range(&self, at: Position) -> Result<Interval> {
        let end = |n: usize, open| self.bounds[n].as_ref().map_or(Ok(open), |end| end.clamped(at));
        match self.ty {
            Type::Bool => Ok((0, 1)),
            Type::Int => Ok((end(0, ANY.0)?, end(1, ANY.1)?)),
            Type::Real => Ok(ANY),
        }
    }

    pub(super) fn for_scalar(&self) -> Self {
        Self { rank: 0, ..self.clone() }
    }
}

/// What the assignments show about array variables, which go by their position in the file.
#[derive(Default, Clone, PartialEq)]
pub(super) struct Room {
    /// Those whose length can change.
    pub(super) varying: BTreeSet<Position>,
    /// For each, and each rank, the most elements that it is given.
    pub(super) lengths: BTreeMap<(Position, usize), usize>,
}

pub(super) enum Meaning<'j> {
    /// A constant's declaration, until it is first used.
    Declaration(&'j Json<'j>),
    /// A constant that is being worked out.
    Pending,
    Constant(Expr),
    /// While a step assigns, a variable is its `place`. In a state, a transient one has the value
    /// that the locations give it, which is `None` while those are being read.
    Variable {
        place: Expr,
        in_state: Option<Expr>,
        declared: Declared,
    },
}

/// The names of the whole model, or of one element of the system.
#[derive(Default)]
pub(super) struct Level<'j> {
    pub(super) meanings: BTreeMap<&'j str, Meaning<'j>>,
    pub(super) functions: Table<'j>,
}

/// Where an expression stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Context<'c> {
    /// Its position in `Names::levels`.
    pub(super) level: usize,
    pub(super) in_step: bool,
    /// Parameters, and the variables of array constructors.
    pub(super) bound: &'c [(&'c str, Expr)],
    /// Whether only a state can tell if it is evaluated.
    pub(super) conditional: bool,
}

impl Context<'_> {
    pub(super) fn of(level: usize) -> Self {
        Self { level, ..Self::default() }
    }

    pub(super) fn in_step(self) -> Self {
        Self { in_step: true, ..self }
    }
}

pub(super) struct Names<'j> {
    /// The model's, and then each element's.
    pub(super) levels: Vec<Level<'j>>,
    /// The functions that are being expanded, by position in the file.
    pub(super) expanding: Vec<Position>,
    /// The number of each recursive function, by position, level and `in_step`.
    pub(super) numbers: BTreeMap<(Position, usize, bool), usize>,
    pub(super) bodies: Vec<Expr>,
    pub(super) room: Room,
    /// The range of each variable, once all are declared.
    pub(super) ranges: Vec<Interval>,
    pub(super) constants: &'j Constants<'j>,
    pub(super) maker: &'j Maker,
}

impl<'j> Names<'j> {
    pub(super) fn new(
        global: Level<'j>,
        room: Room,
        constants: &'j Constants<'j>,
        maker: &'j Maker,
    ) -> Self {
        let (expanding, numbers, bodies) = (Vec::new(), BTreeMap::new(), Vec::new());
        Self {
            levels: vec![global],
            expanding,
            numbers,
            bodies,
            room,
            ranges: Vec::new(),
            constants,
            maker,
        }
    }

    pub(super) fn meaning(&self, name: &str, at: Position, level: usize) -> Result<&Meaning<'j>> {
        let levels = [level, 0].map(|level| &self.levels[level].meanings);
        levels.iter().find_map(|meanings| meanings.get(name)).ok_or_else(|| {
            let known = levels.iter().flat_map(|meanings| meanings.keys().copied());
            unknown("variable or constant", name, at, known)
        })
    }
}
