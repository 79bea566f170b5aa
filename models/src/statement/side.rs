//! One model of a statement, unfolded where its own states do not determine what happens next:
//! a stochastic automaton to its abstraction, a POMDP to pairs of a state and the last observation.

use super::abstraction;
use crate::error::{Error, Result};
use crate::flags::{Aspect, Flags};
use crate::model::{ActionId, ChoiceId, Kind, Model, ObservationId};
use crate::names::{Table, quoted, suggest};
use crate::numbers::{Numbers, Rational, total};
use crate::rows::{Branch, Rows, StateId, normalise};
use crate::syntax::scanner;
use std::borrow::Cow;

/// A distribution over the states of one model.
pub(super) type Distribution = Vec<(StateId, Rational)>;

/// When a row of an abstraction fires.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Timing {
    /// At once, with these probabilities.
    Now,
    /// At these rates, with an action.
    Later,
    /// At these rates, unseen: a phase ends and no edge fires.
    Hidden,
}

/// What an unfolding adds to the rows. Every list is empty where it does not apply.
#[derive(Default)]
pub(super) struct Unfolding {
    pub(super) names: Vec<String>,
    /// For each state, the model's state that gives it its labels and rewards.
    pub(super) origins: Vec<StateId>,
    /// For each state, the last observation; `None` is the blank one.
    pub(super) seen: Vec<Option<ObservationId>>,
    /// For each row, the model's choice that gives it its rewards.
    pub(super) choices: Vec<ChoiceId>,
    /// For each row, when it fires.
    pub(super) timings: Vec<Timing>,
}

pub(super) struct Side<'a> {
    pub(super) original: &'a Model,
    pub(super) rows: Cow<'a, Rows<ActionId>>,
    pub(super) numbers: Cow<'a, Numbers>,
    pub(super) unfolding: Unfolding,
    /// For each distribution that the question takes from this model, its alternatives.
    pub(super) starts: Vec<Vec<Distribution>>,
}

impl<'a> Side<'a> {
    pub(super) fn new(
        model: &'a Model,
        starts: &[Vec<Distribution>],
        flags: &Flags,
    ) -> Result<Self> {
        let mut side = Self {
            original: model,
            rows: Cow::Borrowed(&model.rows),
            numbers: Cow::Borrowed(&model.numbers),
            unfolding: Unfolding::default(),
            starts: starts.to_vec(),
        };
        let seen = flags.observes(Aspect::Labels);
        let unfolded = match model.kind {
            Kind::Clocked => abstraction::unfold(&mut side),
            _ if !model.has_step_observations() || (seen && flags.observes(Aspect::Actions)) => {
                Ok(())
            }
            _ => side.move_observations_to_states(seen),
        };
        unfolded.map_err(|error| error.in_file(&model.source))?;
        Ok(side)
    }

    pub(super) fn origin(&self, state: StateId) -> StateId {
        self.unfolding.origins.get(state.index()).copied().unwrap_or(state)
    }

    pub(super) fn choice(&self, row: u32) -> ChoiceId {
        self.unfolding.choices.get(row as usize).copied().unwrap_or(ChoiceId(row))
    }

    /// The states that a matrix counts. They come first.
    pub(super) fn own_states(&self) -> usize {
        if self.original.kind == Kind::Clocked {
            self.rows.state_count()
        } else {
            self.original.state_count()
        }
    }

    /// State `s` keeps its number with the blank observation, and the pairs follow in the order
    /// of their first use. Where observations are not `seen`, all of them are blank.
    fn move_observations_to_states(&mut self, seen: bool) -> Result<()> {
        let model = self.original;
        let mut pairs: Table<(StateId, Option<ObservationId>)> = Table::default();
        model.states().for_each(|state| _ = pairs.id(&(state, None)));
        let (mut rows, mut row) = (Rows::default(), Vec::new());
        while let Some(&(state, last)) = pairs.items().get(rows.state_count()) {
            for choice in model.choices(state) {
                row.clear();
                for (branch, &shown) in
                    model.branches(choice).iter().zip(model.step_observations(choice))
                {
                    let target = StateId(pairs.id(&(branch.target, seen.then_some(shown))));
                    row.push(Branch { target, weight: branch.weight });
                }
                normalise(&mut row, self.numbers.to_mut())?;
                rows.push_row(model.action(choice), row.iter().copied());
                self.unfolding.choices.push(choice);
            }
            rows.end_state();
            if rows.branches.len() > model.rows.branches.len() + crate::limits::ADDED_ENTRIES {
                let what = "the size of the POMDP with its actions unseen";
                return Err(Error::too_large(
                    what,
                    crate::limits::ADDED_ENTRIES,
                    "observe the actions",
                ));
            }
            let suffix = last.map(|last| format!("{{{}}}", model.observations[last.index()]));
            self.unfolding.names.push(format!(
                "{}{}",
                model.state_name(state),
                suffix.unwrap_or_default()
            ));
            self.unfolding.origins.push(state);
            self.unfolding.seen.push(last);
        }
        self.rows = Cow::Owned(rows);
        Ok(())
    }
}

/// The distribution that `flag` gives, or else the model's initial ones.
pub(super) fn starts(
    model: &Model,
    flag: &str,
    text: &Option<String>,
) -> Result<Vec<Distribution>> {
    match text {
        Some(text) => Ok(vec![distribution(model, text).map_err(|error| error.in_file(flag))?]),
        None => initial(model).map_err(|error| error.in_file(&model.source)),
    }
}

pub(super) fn initial(model: &Model) -> Result<Vec<Distribution>> {
    if model.initial.is_empty() {
        let advice = "mark one with `init`, or compare two distributions with --left and --right";
        return Err(Error::new("the model has no initial state", advice));
    }
    let value = |branch: &Branch| (branch.target, model.numbers[branch.weight].clone());
    Ok(model.initial.iter().map(|row| row.iter().map(value).collect()).collect())
}

fn distribution(model: &Model, text: &str) -> Result<Distribution> {
    let terms = scanner::distribution(text)?;
    let mut wanted: Table<String> = Table::default();
    terms.iter().for_each(|(name, _)| _ = wanted.id(name));
    let mut found: Vec<Option<StateId>> = vec![None; terms.len()];
    for (state, name) in model.states().zip(&model.state_names) {
        if let Some(position) = wanted.find(name) {
            found[position as usize] = Some(state);
        }
    }
    // Names in the native formats are numbered by first use, which nobody means to refer to.
    let numbered = model.state_names.is_empty() || model.numbered_too;
    let state = |name: &String| {
        let by_number = || {
            name.parse().ok().map(StateId).filter(|s| numbered && s.index() < model.state_count())
        };
        wanted
            .find(name)
            .and_then(|position| found[position as usize])
            .or_else(by_number)
            .ok_or_else(|| {
                let advice = match model.state_names.is_empty() {
                    true => format!("its states are the numbers 0 to {}", model.state_count() - 1),
                    false => suggest(name, model.state_names.iter().map(String::as_str)),
                };
                Error::new(format!("{} has no state {}", model.source, quoted(name)), advice)
            })
    };
    let sum = total(terms.iter().map(|(_, weight)| weight))?;
    if !sum.is_one() || terms.iter().any(|(_, weight)| *weight < Rational::ZERO) {
        let cause = format!("the probabilities sum to {sum}, or one is negative");
        return Err(Error::new(cause, "they must be at least 0 and sum to exactly 1"));
    }
    let positive =
        |term: &Result<(StateId, Rational)>| !term.as_ref().is_ok_and(|(_, p)| p.is_zero());
    terms.iter().map(|(name, weight)| Ok((state(name)?, weight.clone()))).filter(positive).collect()
}
