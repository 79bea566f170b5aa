//! What every kind of composition shares: the search through reachable pairs of states, their
//! names, labels and rewards, and the limits on size.

use crate::transform::parts::{labels_by_state, state_names, weights};
use distbisim_models::{
    Branch, Builder, ChoiceId, Error, Kind, Model, Rational, Result, Reward, StateId, quoted,
};
use foldhash::HashMap;
use std::collections::BTreeMap;

const MAX_STATES: usize = 5_000_000;
const MAX_TRANSITIONS: usize = 50_000_000;

/// One of the two models.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Left,
    Right,
}

impl Side {
    pub(super) const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The side as names show it: 1 or 2.
    pub(super) fn number(self) -> usize {
        self as usize + 1
    }
}

/// A state of the product.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    states: [StateId; 2],
    /// Who moved last, where that matters: in a stochastic automaton, after its first step.
    pub(super) mover: Option<Side>,
}

impl Pair {
    pub(super) fn state(self, side: Side) -> StateId {
        self.states[side as usize]
    }

    /// The pair after one side has gone to `target`.
    pub(super) fn with(mut self, side: Side, target: StateId) -> Self {
        self.states[side as usize] = target;
        self
    }
}

/// The choice that each side takes in one step; `None` where it stands still.
pub(super) type Step = [Option<ChoiceId>; 2];

/// The step in which one side moves alone.
pub(super) fn alone(side: Side, choice: ChoiceId) -> Step {
    Side::BOTH.map(|other| (other == side).then_some(choice))
}

/// A product under construction.
pub(super) struct Product<'a> {
    pub(super) builder: Builder,
    models: [&'a Model; 2],
    /// Whether a state's name says who moved last.
    shows_mover: bool,
    names: [Vec<String>; 2],
    labels: [Vec<Vec<&'a str>>; 2],
    rewards: BTreeMap<&'a str, [Option<&'a Reward>; 2]>,
    ids: HashMap<Pair, StateId>,
    /// The pairs by id. Those from `visited` on still lack their choices.
    pairs: Vec<Pair>,
    visited: usize,
    transitions: usize,
}

impl<'a> Product<'a> {
    /// A product that has only its initial states.
    pub(super) fn new(kind: Kind, models: [&'a Model; 2]) -> Result<Self> {
        let mut rewards: BTreeMap<_, [_; 2]> = BTreeMap::new();
        for (side, model) in models.into_iter().enumerate() {
            for reward in model.rewards() {
                rewards.entry(reward.name()).or_default()[side] = Some(reward);
            }
        }
        let mut product = Self {
            builder: Builder::new(kind),
            models,
            shows_mover: kind == Kind::Clocked,
            names: models.map(|m| state_names(m).iter().map(|name| component(name)).collect()),
            labels: models.map(labels_by_state),
            rewards,
            ids: HashMap::default(),
            pairs: Vec::new(),
            visited: 0,
            transitions: 0,
        };
        let declared = models.iter().flat_map(|model| model.labels().keys());
        declared.for_each(|name| product.builder.label_all(name, []));
        for left in models[0].initial() {
            for right in models[1].initial() {
                let start = product.joint(left, right)?;
                product.builder.initial(&start)?;
            }
        }
        Ok(product)
    }

    pub(super) fn model(&self, side: Side) -> &'a Model {
        self.models[side as usize]
    }

    /// The next state that needs its choices, in breadth-first order.
    pub(super) fn visit(&mut self) -> Option<(StateId, Pair)> {
        let pair = *self.pairs.get(self.visited)?;
        self.visited += 1;
        Some((self.ids[&pair], pair))
    }

    /// The target of one more transition, which is added if it is new.
    pub(super) fn enter(&mut self, pair: Pair) -> Result<StateId> {
        self.transitions += 1;
        if self.transitions > MAX_TRANSITIONS {
            return Err(too_large(MAX_TRANSITIONS, "transitions"));
        }
        if let Some(&state) = self.ids.get(&pair) {
            return Ok(state);
        }
        if self.pairs.len() == MAX_STATES {
            return Err(too_large(MAX_STATES, "states"));
        }
        let state = self.builder.state(&self.name(pair))?;
        self.ids.insert(pair, state);
        self.pairs.push(pair);
        for (labels, own) in self.labels.iter().zip(pair.states) {
            labels[own.index()].iter().for_each(|label| self.builder.label(label, state));
        }
        for (name, rewards) in &self.rewards {
            let value = sum(|side| {
                let id = rewards[side]?.of_state(pair.states[side]);
                Some(&self.models[side].numbers()[id])
            });
            self.builder.state_reward(name, state, &value);
        }
        Ok(state)
    }

    fn name(&self, pair: Pair) -> String {
        let [left, right] = [0, 1].map(|side| &self.names[side][pair.states[side].index()]);
        match self.shows_mover {
            true => format!("({left},{right},{})", pair.mover.map_or(0, Side::number)),
            false => format!("({left},{right})"),
        }
    }

    /// The product of a distribution of the left model and one of the right.
    pub(super) fn joint(&mut self, left: &[Branch], right: &[Branch]) -> Result<Row> {
        if left.len().saturating_mul(right.len()) > MAX_STATES {
            return Err(too_large(MAX_STATES, "states"));
        }
        let (left, right) = (weights(self.models[0], left), weights(self.models[1], right));
        let mut row = Vec::new();
        for (u, p) in &left {
            for (v, q) in &right {
                row.push((self.enter(Pair { states: [*u, *v], mover: None })?, p * q));
            }
        }
        Ok(row)
    }

    /// Where one side's choice leads while the other side stands still.
    pub(super) fn lift(&mut self, from: Pair, side: Side, choice: ChoiceId) -> Result<Row> {
        let model = self.model(side);
        let row = weights(model, model.branches(choice)).into_iter();
        row.map(|(target, weight)| Ok((self.enter(from.with(side, target))?, weight))).collect()
    }

    /// What a step earns under each reward, in the order of their names.
    pub(super) fn earnings(&self, step: Step) -> Vec<Rational> {
        let earned = |rewards: &[Option<&Reward>; 2]| {
            sum(|side| Some(&self.models[side].numbers()[rewards[side]?.of_choice(step[side]?)]))
        };
        self.rewards.values().map(earned).collect()
    }

    pub(super) fn add_choice(
        &mut self,
        from: StateId,
        action: &str,
        row: &Row,
        earnings: &[Rational],
    ) -> Result<()> {
        let choice = self.builder.choice(from, action, row)?;
        for (name, value) in self.rewards.keys().zip(earnings) {
            self.builder.choice_reward(name, choice, value);
        }
        Ok(())
    }
}

/// Probabilities or rates on states of the product.
pub(super) type Row = Vec<(StateId, Rational)>;

/// Adds up the values that the two sides have.
fn sum<'n>(value: impl Fn(usize) -> Option<&'n Rational>) -> Rational {
    (0..2).filter_map(value).fold(Rational::ZERO, |sum, value| sum + value)
}

fn too_large(limit: usize, what: &str) -> Error {
    let advice = "synchronise on more actions, or make the two models smaller";
    Error::too_large(&format!("the composition's number of {what}"), limit, advice)
}

/// A name as part of a tuple. It is quoted if the comma after it could be mistaken, so that
/// `a,b` with `c` and `a` with `b,c` stay two states.
fn component(name: &str) -> String {
    let mut depth = 0usize;
    let confusing = name.chars().any(|c| {
        depth = if c == '(' { depth + 1 } else { depth.saturating_sub(usize::from(c == ')')) };
        c == '"' || (c == ',' && depth == 0)
    });
    if confusing || depth > 0 { quoted(name) } else { name.to_owned() }
}
