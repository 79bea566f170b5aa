//! Gathers what properties observe in the two models: state expressions and rewards, each once.

use super::identity::Identities;
use super::scope::{Scope, missing};
use super::summary::{Amounts, Atom, Counting, RewardUse};
use super::tree::{Head, Pair, Tree};
use crate::flags::Watch;
use crate::language::expression::{Expr, Support, Type};
use crate::language::fault::{Fault, Position, Result};
use crate::model::Model;
use crate::model::numbers::Rational;
use crate::model::variables::Reads;
use crate::names::{Table, excerpt, suggest};

/// Where one model's amounts of a reward come from.
pub(super) enum Source {
    /// The model's reward structure at this position.
    Structure(usize),
    Expression {
        value: Expr,
        text: String,
        at: Position,
    },
}

impl Source {
    pub(super) fn is_structure(&self) -> bool {
        matches!(self, Self::Structure(_))
    }

    pub(super) fn is_constant(&self) -> bool {
        matches!(self, Self::Expression { value, .. } if value.support == Support::None)
    }
}

/// What tells sources apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum SourceKey {
    Structure(usize),
    Expression(u32),
}

/// An atom that has not been evaluated yet.
struct Planned {
    name: String,
    values: [(Expr, Position); 2],
}

pub(super) struct Observed<'s> {
    scopes: [Scope<'s>; 2],
    /// The open constants, by the numbers of their parameters.
    open: &'s [String],
    watch: &'s Watch,
    identities: Identities,
    atom_keys: Table<([u32; 2], bool)>,
    atoms: Vec<Planned>,
    reward_keys: Table<([SourceKey; 2], Counting)>,
    rewards: Vec<RewardUse>,
}

impl<'s> Observed<'s> {
    pub(super) fn new(scopes: [Scope<'s>; 2], open: &'s [String], watch: &'s Watch) -> Self {
        let (identities, atom_keys, atoms, reward_keys, rewards) = Default::default();
        Self { scopes, open, watch, identities, atom_keys, atoms, reward_keys, rewards }
    }

    pub(super) fn is_timed(&self) -> bool {
        self.scopes.iter().any(|scope| scope.model.kind.is_timed())
    }

    /// What a state expression means in each model.
    pub(super) fn meanings(&mut self, [left, right]: Pair<'_>) -> Result<[Expr; 2]> {
        Ok([self.scopes[0].scalar(left)?, self.scopes[1].scalar(right)?])
    }

    /// The same for a number that must not depend on the state.
    pub(super) fn constants(&mut self, pair: Pair<'_>) -> Result<[Expr; 2]> {
        Ok([self.constant(0, pair[0])?, self.constant(1, pair[1])?])
    }

    fn constant(&mut self, side: usize, tree: &Tree) -> Result<Expr> {
        let value = self.scopes[side].scalar(tree)?;
        value.expect(Type::Real, 0, tree.at)?;
        if self.identities.of(&value).reads_state {
            let advice = "a bound or a threshold cannot depend on a variable or a label";
            return Err(Fault::new(tree.at, "this must be constant", advice));
        }
        Ok(value)
    }

    /// Whether these are one constant, whatever values the open constants get.
    pub(super) fn is_one_constant(&mut self, [left, right]: &[Expr; 2]) -> bool {
        let (left, right) = (self.identities.of(left), self.identities.of(right));
        left.number == right.number && !left.reads_state && !right.reads_state
    }

    /// The value of a constant; `None` if it has an open constant.
    pub(super) fn value(&mut self, constant: &Expr, at: Position) -> Result<Option<Rational>> {
        if self.identities.of(constant).open.is_some() {
            return Ok(None);
        }
        constant.constant(at).map(Some).map_err(|fault| fault.moved_to(at))
    }

    /// The number of an expression that is to be evaluated, and so can have no open constant.
    fn closed(&mut self, value: &Expr, at: Position) -> Result<u32> {
        let identity = self.identities.of(value);
        match identity.open {
            Some(parameter) => Err(missing(&self.open[parameter], at)),
            None => Ok(identity.number),
        }
    }

    /// Observes a state expression, and returns its position among the atoms.
    pub(super) fn atom(&mut self, pair: Pair<'_>, [left, right]: [Expr; 2]) -> Result<usize> {
        let numbers = [self.closed(&left, pair[0].at)?, self.closed(&right, pair[1].at)?];
        let position = self.atom_keys.id(&(numbers, left.ty == Type::Bool)) as usize;
        if position == self.atoms.len() {
            let name = match (&pair[0].head, pair.map(Tree::text)) {
                (_, [left, right]) if left != right => format!("({left} ~ {right})"),
                (Head::Quoted(label), _) => label.clone(),
                (_, [text, _]) => format!("({})", text.replace('"', "")),
            };
            self.atoms.push(Planned { name, values: [(left, pair[0].at), (right, pair[1].at)] });
        }
        Ok(position)
    }

    /// The structures of PRISM's `R`, `R{"name"}` or `R{2}`.
    pub(super) fn structures(&mut self, pair: Pair<'_>) -> Result<[Source; 2]> {
        Ok([self.structure(0, pair[0])?, self.structure(1, pair[1])?])
    }

    fn structure(&mut self, side: usize, tree: &Tree) -> Result<Source> {
        let model = self.scopes[side].model;
        let names = model.rewards.iter().map(|reward| reward.name());
        let number = match tree.operands.first().map(|which| (which, &which.head)) {
            None => Rational::ONE,
            Some((which, Head::Quoted(name))) => {
                return named_structure(model, name).ok_or_else(|| {
                    let (source, name_shown) = (model.source(), excerpt(name));
                    let cause = format!("{source} has no reward structure {name_shown}");
                    Fault::new(which.at, cause, suggest(name, names))
                });
            }
            Some((which, _)) => {
                let value = self.constant(side, which)?;
                self.closed(&value, which.at)?;
                self.value(&value, which.at)?.unwrap_or(Rational::ZERO)
            }
        };
        let mut numbers = model.rewards.iter().map(|reward| Rational::from(reward.position + 1));
        numbers.position(|own| own == number).map(Source::Structure).ok_or_else(|| {
            let cause = format!("{} has no reward structure number {number}", model.source());
            Fault::new(tree.at, cause, format!("it has {}; they count from 1", model.rewards.len()))
        })
    }

    /// The sources of a JANI expression: a structure if it names one, and otherwise its values.
    pub(super) fn earned(&mut self, pair: Pair<'_>) -> Result<[Source; 2]> {
        Ok([self.earned_in(0, pair[0])?, self.earned_in(1, pair[1])?])
    }

    fn earned_in(&mut self, side: usize, tree: &Tree) -> Result<Source> {
        if let Head::Name(name) = &tree.head
            && let Some(structure) = named_structure(self.scopes[side].model, name)
        {
            return Ok(structure);
        }
        let value = self.scopes[side].scalar(tree)?;
        value.expect(Type::Real, 0, tree.at)?;
        Ok(Source::Expression { value, text: tree.text(), at: tree.at })
    }

    /// Whether a JANI expression is a number in the left model, and no truth value.
    pub(super) fn is_amount(&mut self, tree: &Tree) -> Result<bool> {
        let model = self.scopes[0].model;
        let is_structure =
            matches!(&tree.head, Head::Name(name) if named_structure(model, name).is_some());
        Ok(is_structure || (tree.is_state && self.scopes[0].scalar(tree)?.ty != Type::Bool))
    }

    pub(super) fn instant(&mut self, sources: &[Source; 2]) -> Result<usize> {
        self.reward(sources, Counting::Instant)
    }

    pub(super) fn accumulated(
        &mut self,
        sources: &[Source; 2],
        states: bool,
        steps: bool,
    ) -> Result<usize> {
        self.reward(sources, Counting::Accumulated { states, steps })
    }

    /// Observes a reward, and returns its position among the rewards.
    fn reward(&mut self, sources: &[Source; 2], counting: Counting) -> Result<usize> {
        let keys = [self.key(&sources[0])?, self.key(&sources[1])?];
        let position = self.reward_keys.id(&(keys, counting)) as usize;
        if position == self.rewards.len() {
            let [left, right] = [0, 1].map(|side| match &sources[side] {
                Source::Structure(position) => self.scopes[side].model.rewards[*position].name(),
                Source::Expression { text, .. } => text,
            });
            let name = if left == right { left.to_owned() } else { format!("({left} ~ {right})") };
            let amounts = [self.amounts(0, &sources[0])?, self.amounts(1, &sources[1])?];
            self.rewards.push(RewardUse { name, amounts, counting });
        }
        Ok(position)
    }

    fn key(&mut self, source: &Source) -> Result<SourceKey> {
        match source {
            Source::Structure(position) => Ok(SourceKey::Structure(*position)),
            Source::Expression { value, at, .. } => {
                self.closed(value, *at).map(SourceKey::Expression)
            }
        }
    }

    fn amounts(&mut self, side: usize, source: &Source) -> Result<Amounts> {
        match source {
            Source::Structure(position) => Ok(Amounts::Structure(*position)),
            Source::Expression { value, at, .. } => {
                let mut columns = self.scopes[side].columns(&[(value.clone(), *at)], self.watch)?;
                Ok(Amounts::Expression(columns.pop().unwrap_or_default()))
            }
        }
    }

    pub(super) fn variables_read(&self) -> [Reads; 2] {
        self.scopes.each_ref().map(Scope::variables_read)
    }

    /// Evaluates the atoms in all states.
    pub(super) fn finish(mut self) -> Result<(Vec<Atom>, Vec<RewardUse>)> {
        let mut evaluate = |side: usize| {
            let all: Vec<_> = self.atoms.iter().map(|atom| atom.values[side].clone()).collect();
            self.scopes[side].columns(&all, self.watch)
        };
        let columns = evaluate(0)?.into_iter().zip(evaluate(1)?);
        let atoms = self.atoms.into_iter().zip(columns).map(|(planned, (left, right))| Atom {
            name: planned.name,
            is_truth: planned.values[0].0.ty == Type::Bool,
            columns: [left, right],
        });
        Ok((atoms.collect(), self.rewards))
    }
}

fn named_structure(model: &Model, name: &str) -> Option<Source> {
    model.rewards.iter().position(|reward| reward.name() == name).map(Source::Structure)
}
