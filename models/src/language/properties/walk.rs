//! Walks a property in the left and the right model's names side by side. It checks the types and
//! that both have one shape, gathers what they observe, and notes the property's [`Features`].

use super::observed::{Observed, Source};
use super::summary::{Condition, Features, Optimum, Reach};
use super::tree::{Accumulation, Filter, Head, Pair, Temporal, Tree, Unit};
use crate::language::expression::{Expr, Form, Maker, Node, Op, Type};
use crate::language::fault::{Fault, Position, Result};
use crate::model::numbers::{Rational, shown};
use crate::names::excerpt;

fn operand<'t>(pair: Pair<'t>, position: usize) -> Pair<'t> {
    pair.map(|tree| &*tree.operands[position])
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Outside all operators.
    Outside,
    /// Within the brackets of one.
    Inside,
}

/// How a value depends on the initial state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Spread {
    /// Not at all.
    Fixed,
    /// It is a monotone function of one `P`, `R` or `S`, or it is a state expression.
    Monotone,
    Mixed,
}

/// What is known of a part of a property.
struct Part {
    ty: Type,
    spread: Spread,
    /// In discrete time, the number of steps that decide it.
    horizon: Option<u64>,
    /// The temporal operators in it that no `P` or `R` in it encloses.
    temporal_operators: usize,
    /// Whether one of those has a bound.
    is_bounded: bool,
    /// Set for a state expression that is a truth value.
    condition: Option<Condition>,
    /// Set for `F`, `G` or `U` of state expressions, with no bound from below.
    reach: Option<Reach>,
}

impl Part {
    fn new(ty: Type, spread: Spread, horizon: Option<u64>) -> Self {
        let (condition, reach) = (None, None);
        Self { ty, spread, horizon, temporal_operators: 0, is_bounded: false, condition, reach }
    }

    /// A part that is made of others, and reads no further than they do.
    fn of(ty: Type, spread: Spread, parts: &[Self]) -> Self {
        let horizon = parts.iter().try_fold(0, |most, part| Some(part.horizon?.max(most)));
        Self {
            temporal_operators: parts.iter().map(|part| part.temporal_operators).sum(),
            is_bounded: parts.iter().any(|part| part.is_bounded),
            ..Self::new(ty, spread, horizon)
        }
    }

    /// An expression of its type, for the type checks of sources.
    fn stand_in(&self, at: Position) -> Expr {
        Node::leaf(Form::Variable(0), self.ty, at)
    }
}

/// What the bounds of one operator say.
#[derive(Default)]
struct Bounds {
    any: bool,
    from_below: bool,
    on_steps: bool,
    /// The least bound from above that has a value, rounded up.
    most: Option<u64>,
}

pub(super) struct Walk<'w, 's> {
    observed: &'w mut Observed<'s>,
    maker: &'w Maker,
    /// The property's name, for messages.
    name: &'w str,
    is_jani: bool,
    features: Features,
    /// How many of `P`, `R`, `S`, `E`, `A` and `multi` it has.
    operators: usize,
    has_outer_atom: bool,
}

impl<'w, 's> Walk<'w, 's> {
    pub(super) fn run(
        pair: Pair<'_>,
        name: &'w str,
        is_jani: bool,
        observed: &'w mut Observed<'s>,
        maker: &'w Maker,
    ) -> Result<Features> {
        let features = Features::default();
        let mut walk =
            Self { observed, maker, name, is_jani, features, operators: 0, has_outer_atom: false };
        let whole = walk.part(pair, Place::Outside)?;
        let mut features = walk.features;
        features.combines_values |= whole.spread == Spread::Mixed;
        features.reads_initial_states |= walk.has_outer_atom;
        features.horizon = whole.horizon;
        if walk.operators != 1 || walk.has_outer_atom || features.filters_all_states {
            features.reach = None;
        }
        Ok(features)
    }

    fn obstruct(&mut self, reason: &str) {
        self.features.obstacle.get_or_insert_with(|| reason.to_owned());
    }

    fn other_shape(&self, [_, right]: Pair<'_>) -> Fault {
        let cause = format!("the property {} has another shape here", excerpt(self.name));
        let advice = "--properties-right must ask the same as --properties, in the same order; \
                      only state expressions and the names of rewards may differ";
        Fault::new(right.at, cause, advice)
    }

    fn same_shape(&self, pair @ [left, right]: Pair<'_>) -> Result<()> {
        let operands_fit =
            left.operands.len() == right.operands.len() || left.head == Head::Structure;
        if left.head != right.head || left.is_state != right.is_state || !operands_fit {
            return Err(self.other_shape(pair));
        }
        Ok(())
    }

    fn part(&mut self, pair: Pair<'_>, place: Place) -> Result<Part> {
        let (maker, [left, right]) = (self.maker, pair);
        if left.is_state && right.is_state {
            return self.state_expression(pair, place);
        }
        self.same_shape(pair)?;
        maker.nested(left.at, || match left.head {
            Head::Apply(op) => self.application(op, pair, place),
            Head::Temporal(operator) => self.temporal(operator, pair),
            Head::Threshold(_) => self.threshold(pair, place),
            Head::Filter(name, filter) => self.filter(name, filter, pair, place),
            Head::Uncovered(reason) => self.uncovered(reason, pair),
            Head::Call(_) => {
                let cause = "the arguments of a function must be state expressions";
                Err(Fault::new(left.at, cause, "write the function's body in its place"))
            }
            _ => self.operator(pair, place),
        })
    }

    fn truth(&mut self, pair: Pair<'_>, place: Place) -> Result<Part> {
        let (part, at) = (self.part(pair, place)?, pair[0].at);
        part.stand_in(at).expect(Type::Bool, 0, at).map(|()| part)
    }

    fn operands(&mut self, pair: Pair<'_>, place: Place) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        for position in 0..pair[0].operands.len() {
            parts.push(self.part(operand(pair, position), place)?);
        }
        Ok(parts)
    }

    fn state_expression(&mut self, pair: Pair<'_>, place: Place) -> Result<Part> {
        let values = self.observed.meanings(pair)?;
        let ty = values[0].ty.max(values[1].ty);
        if (values[0].ty == Type::Bool) != (values[1].ty == Type::Bool) {
            let cause = "this is a truth value in one model, and a number in the other";
            return Err(Fault::new(pair[1].at, cause, "see --properties-right"));
        }
        if self.observed.is_one_constant(&values) {
            let value = self.observed.value(&values[0], pair[0].at)?;
            let condition = value.map(|value| Condition::Always(value.is_one()));
            return Ok(Part { condition, ..Part::new(ty, Spread::Fixed, Some(0)) });
        }
        self.has_outer_atom |= place == Place::Outside;
        let condition = Some(Condition::Atom(self.observed.atom(pair, values)?, true));
        Ok(Part { condition, ..Part::new(ty, Spread::Monotone, Some(0)) })
    }

    /// A bound or a threshold. `None` unless it has one value in both models.
    fn constant(&mut self, pair: Pair<'_>, what: &str) -> Result<Option<Rational>> {
        let values = self.observed.constants(pair)?;
        let left = self.observed.value(&values[0], pair[0].at)?;
        let right = self.observed.value(&values[1], pair[1].at)?;
        if self.observed.is_one_constant(&values) {
            return Ok(left);
        }
        let [left, right] = [(left, pair[0]), (right, pair[1])].map(|(value, tree)| match value {
            Some(value) => shown(&value),
            None => format!("{} with an open constant", tree.text()),
        });
        self.obstruct(&format!("its {what} is {left} on the left and {right} on the right"));
        Ok(None)
    }

    fn application(&mut self, op: Op, pair: Pair<'_>, place: Place) -> Result<Part> {
        let (parts, at) = (self.operands(pair, place)?, pair[0].at);
        let stand_ins: Vec<Expr> = parts.iter().map(|part| part.stand_in(at)).collect();
        let value = self.maker.apply(op, &stand_ins, at)?;
        value.expect(value.ty, 0, at)?;
        let mut varying = parts.iter().filter(|part| part.spread != Spread::Fixed);
        let is_monotone = match op {
            Op::Not | Op::Negate | Op::Add | Op::Subtract | Op::Multiply => true,
            Op::LESS | Op::AT_MOST | Op::AT_LEAST | Op::GREATER => true,
            Op::Divide => parts.last().is_some_and(|divisor| divisor.spread == Spread::Fixed),
            _ => false,
        };
        let spread = match (varying.next(), varying.next()) {
            (None, _) => Spread::Fixed,
            (Some(only), None) if is_monotone => only.spread,
            _ => Spread::Mixed,
        };
        Ok(Part::of(value.ty, spread, &parts))
    }

    fn threshold(&mut self, pair: Pair<'_>, place: Place) -> Result<Part> {
        let value = self.part(operand(pair, 0), place)?;
        self.constant(operand(pair, 1), "threshold")?;
        Ok(Part { ty: Type::Bool, ..value })
    }

    /// The operands from this position on, which are bounds.
    fn bounds(&mut self, pair: Pair<'_>, first: usize) -> Result<Bounds> {
        let mut bounds = Bounds::default();
        for position in first..pair[0].operands.len() {
            let bound = operand(pair, position);
            self.same_shape(bound)?;
            bounds.any = true;
            let Head::Bound(unit, op) = bound[0].head else {
                self.part(bound, Place::Inside)?;
                continue;
            };
            bounds.on_steps |= unit == Unit::Steps;
            self.features.counts_steps |= unit == Unit::Steps;
            self.features.measures_time |= unit == Unit::Time;
            bounds.from_below |= !matches!(op, Op::LESS | Op::AT_MOST);
            let value = self.constant(operand(bound, 0), "bound")?;
            if matches!(op, Op::LESS | Op::AT_MOST | Op::EQUAL) {
                let steps = value.and_then(|value| u64::try_from(value.ceil()).ok());
                bounds.most = bounds.most.into_iter().chain(steps).min();
            }
        }
        Ok(bounds)
    }

    fn temporal(&mut self, operator: Temporal, pair: Pair<'_>) -> Result<Part> {
        let mut parts = vec![self.truth(operand(pair, 0), Place::Inside)?];
        if matches!(operator, Temporal::Until | Temporal::WeakUntil | Temporal::Release) {
            parts.push(self.truth(operand(pair, 1), Place::Inside)?);
        }
        let bounds = self.bounds(pair, parts.len())?;
        self.features.counts_steps |= operator == Temporal::Next;
        let steps = if operator == Temporal::Next { Some(1) } else { bounds.most };
        let inner = Part::of(Type::Bool, Spread::Mixed, &parts);
        Ok(Part {
            horizon: steps.zip(inner.horizon).and_then(|(own, inner)| own.checked_add(inner)),
            temporal_operators: inner.temporal_operators + 1,
            is_bounded: inner.is_bounded || bounds.any,
            reach: reach(operator, &parts, &bounds),
            ..inner
        })
    }

    /// What stands within the brackets of `P`, `E` or `A`, or ends the sum of an `R`.
    fn path(&mut self, pair: Pair<'_>) -> Result<Part> {
        let path = self.truth(pair, Place::Inside)?;
        // In continuous time, an inner formula may be looked at after each step.
        self.features.counts_steps |= path.is_bounded && path.temporal_operators > 1;
        Ok(path)
    }

    fn operator(&mut self, pair: Pair<'_>, place: Place) -> Result<Part> {
        self.operators += 1;
        self.features.is_nested |= place == Place::Inside;
        let horizon = match pair[0].head {
            Head::Probability(optimum) => {
                let path = self.path(operand(pair, 0))?;
                self.features.reach = path.reach.map(|reach| Reach { optimum, ..reach });
                path.horizon
            }
            Head::LongRun(_) => self.long_run(operand(pair, 0)).map(|()| None)?,
            Head::Reward(_) => self.reward(operand(pair, 0), operand(pair, 1))?,
            Head::Paths { .. } => {
                let path = self.path(operand(pair, 0))?;
                self.features.quantifies_paths = true;
                if path.is_bounded && self.observed.is_timed() {
                    self.obstruct("it has a bound within E or A, in continuous time");
                }
                return Ok(Part::new(Type::Bool, Spread::Mixed, path.horizon));
            }
            _ => {
                let objectives = self.operands(pair, place)?;
                let ty = objectives.iter().map(|part| part.ty).max().unwrap_or(Type::Bool);
                return Ok(Part::of(ty, Spread::Mixed, &objectives));
            }
        };
        Ok(Part::new(Type::Real, Spread::Monotone, horizon))
    }

    fn long_run(&mut self, content: Pair<'_>) -> Result<()> {
        self.features.measures_time = true;
        if !(self.is_jani && content[1].is_state && self.observed.is_amount(content[0])?) {
            return self.truth(content, Place::Inside).map(drop);
        }
        // JANI does not say whether the amounts of steps count here. Each kind is observed apart.
        let amounts = self.observed.earned(content)?;
        self.features.earns_in_deadlocks = true;
        let has_steps = amounts.iter().all(|source| source.is_structure());
        self.features.rewards.push(self.observed.accumulated(&amounts, true, false)?);
        if has_steps {
            self.features.rewards.push(self.observed.accumulated(&amounts, false, true)?);
        }
        Ok(())
    }

    /// Returns the horizon.
    fn reward(&mut self, source: Pair<'_>, span: Pair<'_>) -> Result<Option<u64>> {
        if !matches!(span[0].head, Head::Sum | Head::Instant | Head::Average) {
            self.observe_reward(source, None)?;
            let path = self.path(span)?;
            if path.is_bounded {
                self.obstruct("the formula that ends its sum has a bound");
            }
            self.features.sums_until_goal = true;
            let is_goal = span[0].head == Head::Temporal(Temporal::Finally);
            let reach = path.reach.filter(|_| is_goal);
            self.features.earns_in_deadlocks |= reach.is_none();
            self.features.reach = reach.map(|reach| Reach { is_plain_probability: false, ..reach });
            return Ok(None);
        }
        self.same_shape(span)?;
        self.observe_reward(source, Some(&span[0].head))?;
        self.features.earns_in_deadlocks = true;
        let bounds = self.bounds(span, 0)?;
        if bounds.on_steps && self.observed.is_timed() {
            self.obstruct("it takes a reward after a number of steps, in continuous time");
        }
        if span[0].head == Head::Sum && bounds.from_below {
            self.obstruct("its sum has a bound from below");
        }
        self.features.sums_for_ever |= span[0].head == Head::Sum && !bounds.any;
        Ok(bounds.most)
    }

    /// `span` is `Sum`, `Instant` or `Average`; or `None`, for a sum until a goal.
    fn observe_reward(&mut self, source: Pair<'_>, span: Option<&Head>) -> Result<()> {
        self.same_shape(source)?;
        let (amounts, when) = match source[0].head {
            Head::Earned(when) => (self.observed.earned(operand(source, 0))?, Some(when)),
            _ => (self.observed.structures(source)?, None),
        };
        if span == Some(&Head::Instant) {
            self.features.rewards.push(self.observed.instant(&amounts)?);
            return Ok(());
        }
        let Some(Accumulation { steps, time, exit }) = when else {
            self.features.rewards.push(self.observed.accumulated(&amounts, true, true)?);
            return Ok(());
        };
        let is_timed = self.observed.is_timed();
        if exit && is_timed {
            self.obstruct("its reward is earned on leaving a state, in continuous time");
        }
        // Tools differ on the state that such an expression reads, and on the loop of a deadlock.
        let is_clear =
            |source: &Source| source.is_structure() || (span.is_none() && source.is_constant());
        if steps && !amounts.iter().all(is_clear) {
            self.obstruct("the reward of its steps is an expression, and no transient variable");
        }
        // They also differ on whether discrete time passes. Each kind of amount is observed apart.
        if steps && time && !is_timed {
            self.features.rewards.push(self.observed.accumulated(&amounts, true, false)?);
            self.features.rewards.push(self.observed.accumulated(&amounts, false, true)?);
        } else {
            self.features.rewards.push(self.observed.accumulated(&amounts, time || exit, steps)?);
        }
        Ok(())
    }

    fn filter(&mut self, name: &str, filter: Filter, pair: Pair<'_>, place: Place) -> Result<Part> {
        self.features.is_nested |= place == Place::Inside;
        let value = match name {
            "forall" | "exists" | "count" => self.truth(operand(pair, 0), place)?,
            _ => self.part(operand(pair, 0), place)?,
        };
        let states = (pair[0].operands.len() > 1).then(|| operand(pair, 1));
        let is_init = |tree: &&Tree| matches!(&tree.head, Head::Quoted(name) if name == "init");
        let is_over_initial = states.is_some_and(|states| states.iter().all(is_init));
        if is_over_initial {
            self.features.reads_initial_states = true;
            self.features.combines_values |= value.spread == Spread::Mixed;
        } else {
            self.features.filters_all_states = true;
            states.map(|states| self.truth(states, place)).transpose()?;
        }
        match filter {
            Filter::Extreme => {}
            Filter::Listing if is_over_initial => self.features.lists_initial_states = true,
            Filter::Listing | Filter::Choosing => self.obstruct(&format!(
                "its filter {name} picks or lists states, and equivalent models have other states"
            )),
            Filter::Counting => self.obstruct(&format!(
                "its filter {name} depends on the number of states, which no equivalence keeps"
            )),
        }
        let ty = match (filter, name) {
            (Filter::Choosing, _) => Type::Bool,
            (Filter::Counting, "count") => Type::Int,
            _ => value.ty,
        };
        Ok(Part::new(ty, Spread::Fixed, value.horizon))
    }

    /// What such a part mentions is still looked up and observed.
    fn uncovered(&mut self, reason: &str, pair: Pair<'_>) -> Result<Part> {
        self.obstruct(reason);
        let mut ty = Type::Real;
        for position in 0..pair[0].operands.len() {
            let inner = operand(pair, position);
            match inner[0].head {
                Head::Structure | Head::Earned(_) => self.observe_reward(inner, None)?,
                Head::Bound(..) | Head::Sum | Head::Instant | Head::Average => {}
                _ if pair[0].operands.len() == 1 => ty = self.part(inner, Place::Inside)?.ty,
                _ => _ = self.part(inner, Place::Inside)?,
            }
        }
        Ok(Part::new(ty, Spread::Mixed, None))
    }
}

fn reach(operator: Temporal, operands: &[Part], bounds: &Bounds) -> Option<Reach> {
    let (anywhere, last) = (Condition::Always(true), operands.last()?.condition?);
    let (stay, goal) = match (operator, last) {
        _ if bounds.from_below => return None,
        (Temporal::Until, _) => (operands.first()?.condition?, last),
        (Temporal::Finally, _) => (anywhere, last),
        (Temporal::Globally, Condition::Atom(atom, value)) => {
            (anywhere, Condition::Atom(atom, !value))
        }
        _ => return None,
    };
    let (is_complement, optimum) = (operator == Temporal::Globally, Optimum::Unstated);
    Some(Reach { stay, goal, is_complement, is_plain_probability: !bounds.any, optimum })
}
