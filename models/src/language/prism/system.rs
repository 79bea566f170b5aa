//! How modules are composed, by default or by `system … endsystem`: the grammar, and the vectors
//! of groups that move together.

use super::table::{index, unknown};
use crate::language::expression::Maker;
use crate::language::fault::{Fault, Position, Result};
use crate::language::notation::{Token, Tokens};
use crate::names::quoted;
use std::collections::{BTreeMap, BTreeSet};

pub(super) enum System<'a> {
    Module(Token<'a>),
    /// Another system, by its quoted name.
    Named(Token<'a>),
    /// From the left. Each further part joins on the listed actions, or without a list on the
    /// shared ones.
    Parallel(Box<System<'a>>, Vec<(Option<Vec<Token<'a>>>, System<'a>)>),
    /// Renamings, one after the other. Hiding renames to the empty name.
    Renamed(Box<System<'a>>, Vec<Vec<(Token<'a>, &'a str)>>),
}

impl<'a> Tokens<'a> {
    /// `|[a]|` binds more tightly than `||`, and that more than `|||`.
    pub(super) fn system(&mut self) -> Result<System<'a>> {
        let (first, mut others) = (self.synchronised()?, Vec::new());
        while self.accept_all(&["|", "|", "|"]) {
            others.push((Some(Vec::new()), self.synchronised()?));
        }
        Ok(System::Parallel(Box::new(first), others))
    }

    fn synchronised(&mut self) -> Result<System<'a>> {
        let (first, mut others) = (self.restricted()?, Vec::new());
        while self.ahead(2).text != "|" && self.accept_all(&["|", "|"]) {
            others.push((None, self.restricted()?));
        }
        Ok(System::Parallel(Box::new(first), others))
    }

    fn restricted(&mut self) -> Result<System<'a>> {
        let (first, mut others) = (self.renamed()?, Vec::new());
        while self.accept_all(&["|", "["]) {
            let actions = self.list(",", Self::name)?;
            self.expect("]")?;
            self.expect("|")?;
            others.push((Some(actions), self.renamed()?));
        }
        Ok(System::Parallel(Box::new(first), others))
    }

    fn renamed(&mut self) -> Result<System<'a>> {
        let inner = if self.accept("(") {
            self.nested(Self::system).and_then(|inner| self.expect(")").map(|()| inner))?
        } else {
            self.quoted()
                .map_or_else(|| self.name().map(System::Module), |n| Ok(System::Named(n)))?
        };
        let mut renamings = Vec::new();
        loop {
            renamings.push(if self.accept_all(&["/", "{"]) {
                self.list(",", |this| Ok((this.name()?, "")))?
            } else if self.accept("{") {
                self.list(",", |this| this.pair(&["<", "-"]).map(|(old, new)| (old, new.text)))?
            } else {
                return Ok(System::Renamed(Box::new(inner), renamings));
            });
            self.expect("}")?;
        }
    }
}

impl<'a> System<'a> {
    /// Adds the names that its renamings give to actions.
    pub(super) fn add_new_actions(&self, actions: &mut BTreeSet<&'a str>) {
        match self {
            Self::Module(_) | Self::Named(_) => {}
            Self::Parallel(first, others) => {
                first.add_new_actions(actions);
                others.iter().for_each(|(_, part)| part.add_new_actions(actions));
            }
            Self::Renamed(inner, renamings) => {
                inner.add_new_actions(actions);
                actions.extend(renamings.iter().flatten().map(|&(_, new)| new));
            }
        }
    }
}

/// For each action of a part of the system, the lists of groups that make it. An action that is
/// blocked for good has none, and still blocks its partners.
pub(super) type Moves<'a> = BTreeMap<&'a str, Vec<Vec<usize>>>;

pub(super) struct Composer<'s, 'a> {
    /// The modules that have not been used yet.
    pub(super) modules: BTreeMap<&'a str, Moves<'a>>,
    pub(super) systems: BTreeMap<&'a str, &'s System<'a>>,
    /// Every action that a module has, or that a renaming makes.
    pub(super) actions: BTreeSet<&'a str>,
    /// The systems that have been referred to.
    pub(super) used: BTreeSet<&'a str>,
    pub(super) maker: &'s Maker,
}

impl<'a> Composer<'_, 'a> {
    /// The moves of the whole system, which must use every module once.
    pub(super) fn whole(&mut self, system: &System<'a>, at: Position) -> Result<Moves<'a>> {
        let moves = self.moves(system, at)?;
        match self.modules.keys().next() {
            Some(name) => {
                let cause = format!("the system leaves out the module {}", quoted(name));
                Err(Fault::new(at, cause, "every module must appear exactly once"))
            }
            None => Ok(moves),
        }
    }

    pub(super) fn check_action(&self, action: Token<'a>) -> Result<()> {
        match action.text.is_empty() || self.actions.contains(action.text) {
            true => Ok(()),
            false => Err(unknown("action", action, self.actions.iter().copied())),
        }
    }

    fn moves(&mut self, system: &System<'a>, at: Position) -> Result<Moves<'a>> {
        self.maker.nested(at, || match system {
            System::Module(name) => self.modules.remove(name.text).ok_or_else(|| {
                let cause = format!("the module {} is unknown, or used twice", quoted(name.text));
                Fault::new(name.at, cause, "every module must appear exactly once")
            }),
            System::Named(name) => match self.systems.get(name.text) {
                Some(&system) => {
                    self.used.insert(name.text);
                    self.moves(system, name.at)
                }
                None => Err(unknown("system", *name, self.systems.keys().copied())),
            },
            System::Parallel(first, others) => {
                others.iter().try_fold(self.moves(first, at)?, |left, (listed, part)| {
                    let right = self.moves(part, at)?;
                    listed.iter().flatten().try_for_each(|&action| self.check_action(action))?;
                    self.parallel(left, right, listed, at)
                })
            }
            System::Renamed(inner, renamings) => {
                let mut moves = self.moves(inner, at)?;
                for pairs in renamings {
                    pairs.iter().try_for_each(|&(old, _)| self.check_action(old))?;
                    let new = index("renaming of", pairs.iter().copied())?;
                    for (action, lists) in std::mem::take(&mut moves) {
                        self.maker.spend(1 + lists.len(), at)?;
                        moves.entry(new.get(action).unwrap_or(&action)).or_default().extend(lists);
                    }
                }
                Ok(moves)
            }
        })
    }

    fn parallel(
        &self,
        mut left: Moves<'a>,
        mut right: Moves<'a>,
        listed: &Option<Vec<Token<'a>>>,
        at: Position,
    ) -> Result<Moves<'a>> {
        let shared =
            right.keys().copied().filter(|name| !name.is_empty() && left.contains_key(name));
        let together: BTreeSet<&str> = match listed {
            Some(actions) => actions.iter().map(|action| action.text).collect(),
            None => shared.collect(),
        };
        for action in together {
            let (own, others) = (left.remove(action), right.remove(action));
            if own.is_none() && others.is_none() {
                continue;
            }
            let joint = left.entry(action).or_default();
            for a in own.iter().flatten() {
                for b in others.iter().flatten() {
                    self.maker.spend(1 + (a.len() + b.len()) / 8, at)?;
                    joint.push([&a[..], b].concat());
                }
            }
        }
        for (action, lists) in right {
            self.maker.spend(lists.len(), at)?;
            left.entry(action).or_default().extend(lists);
        }
        Ok(left)
    }
}
