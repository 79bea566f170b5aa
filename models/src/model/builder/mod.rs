//! Assembles a [`Model`](crate::Model) piece by piece, in any order, and checks it as a whole at the end.
//! Every reader goes through here, so every model is well formed.

mod finish;

use crate::error::{Error, Result};
use crate::flags::Watch;
use crate::limits;
use crate::model::clocks::{ClockId, Clocks, Law};
use crate::model::notes::Notes;
use crate::model::numbers::{NumberId, Numbers, Rational, shown, total};
use crate::model::rows::{Branch, Rows, StateId, normalise};
use crate::model::valuations::Valuations;
use crate::model::{ActionId, ChoiceId, Inexact, Kind, ObservationId, Reward};
use crate::names::{Table, quoted};
use dashu_base::BitTest;
use std::collections::BTreeMap;

/// A model under construction.
#[derive(Debug, Clone)]
pub struct Builder {
    pub(crate) kind: Kind,
    pub(crate) numbers: Numbers,
    pub(crate) notes: Notes,
    pub(crate) valuations: Valuations,
    pub(crate) inexact: Inexact,
    /// Whether the file numbers its states, even if it also names them.
    pub(crate) numbered_too: bool,
    /// The size of the model's file, which bounds what it may ask for.
    file_size: usize,
    implied: usize,
    watch: Watch,
    /// How often [`Builder::tick`] has been called.
    ticks: usize,
    /// Whether a row of a chain was added that does not sum to 1 by itself.
    partial: bool,
    state_count: usize,
    state_names: Table<String>,
    actions: Table<String>,
    observations: Table<String>,
    clock_names: Table<String>,
    reward_names: Table<String>,
    /// Choices in the order they were added; `sources` says whose each is.
    rows: Rows<ActionId>,
    sources: Vec<StateId>,
    labels: BTreeMap<String, Vec<StateId>>,
    rewards: Vec<Reward>,
    initial: Vec<Vec<Branch>>,
    state_observations: Vec<Option<ObservationId>>,
    step_observations: Vec<ObservationId>,
    clocks: Clocks,
}

/// How many entries a number counts as.
pub(crate) fn cost(value: &Rational) -> usize {
    let words = (value.numerator().bit_len() + value.denominator().bit_len()) / 64;
    1 + words + words.saturating_mul(words) / 64
}

fn out_of_proportion(what: &str, limit: usize) -> Error {
    let cause = format!("{what} exceeds the limit of {limit} for a file of this size");
    Error::new(cause, "check the file's counts, indices and wildcards, or make the model smaller")
}

/// The place for entry `index` of a list that grows on demand.
fn slot<T: Clone>(list: &mut Vec<T>, index: usize, blank: T) -> &mut T {
    if list.len() <= index {
        list.resize(index.saturating_add(1), blank);
    }
    &mut list[index]
}

impl Builder {
    /// An empty model of this kind.
    pub fn new(kind: Kind) -> Self {
        let mut actions = Table::default();
        actions.id("");
        Self {
            kind,
            numbers: Numbers::default(),
            notes: Notes::default(),
            valuations: Valuations::default(),

            partial: false,
            inexact: Inexact::default(),
            numbered_too: false,
            file_size: usize::MAX,
            implied: 0,
            watch: Watch::default(),
            ticks: 0,
            state_count: 0,
            state_names: Table::default(),
            actions,
            observations: Table::default(),
            clock_names: Table::default(),
            reward_names: Table::default(),
            rows: Rows::default(),
            sources: Vec::new(),
            labels: BTreeMap::new(),
            rewards: Vec::new(),
            initial: Vec::new(),
            state_observations: Vec::new(),
            step_observations: Vec::new(),
            clocks: Clocks::default(),
        }
    }

    /// The state with this name. New names are numbered in the order of their first use.
    pub fn state(&mut self, name: &str) -> Result<StateId> {
        let state = StateId(self.state_names.id(name));
        self.ensure_states(state.index() + 1)?;
        Ok(state)
    }

    /// Makes sure that the states `0..count` exist. Without a name, a state goes by its number.
    pub fn ensure_states(&mut self, count: usize) -> Result<()> {
        self.check_count("the number of states", count)?;
        self.state_count = self.state_count.max(count);
        Ok(())
    }

    /// Adds a choice: a distribution, or in a CTMC the rates of transitions with one action.
    /// In a Markov chain a state may have one row for each action, if they together sum to 1.
    pub fn choice(
        &mut self,
        from: StateId,
        action: &str,
        to: &[(StateId, Rational)],
    ) -> Result<ChoiceId> {
        let is_part = |sum: Rational| Rational::ZERO < sum && sum < Rational::ONE;
        let partial = self.kind == Kind::Chain && is_part(total(to.iter().map(|(_, p)| p))?);
        let mut row = self.checked_row(to, self.kind != Kind::Ctmc && !partial)?;
        self.partial |= partial;
        let action = self.action(action);
        self.push_choice(from, action, &mut row)
    }

    /// Adds an initial distribution. Several are a choice made before the first step.
    pub fn initial(&mut self, distribution: &[(StateId, Rational)]) -> Result<()> {
        let row = self.checked_row(distribution, true)?;
        self.push_initial(row)
    }

    /// Gives a state a label.
    pub fn label(&mut self, name: &str, state: StateId) {
        match self.labels.get_mut(name) {
            Some(states) => states.push(state),
            None => drop(self.labels.insert(name.to_owned(), vec![state])),
        }
    }

    /// Records a label even if it holds nowhere, so that `--labels` can name it.
    pub fn label_all(&mut self, name: &str, states: impl IntoIterator<Item = StateId>) {
        self.labels.entry(name.to_owned()).or_default().extend(states);
    }

    /// Sets the reward of being in a state.
    pub fn state_reward(&mut self, name: &str, state: StateId, value: &Rational) {
        let (reward, value) = (self.reward(name), self.numbers.id(value));
        self.set_state_reward(reward, state, value);
    }

    /// Sets the expected reward of taking a choice once.
    pub fn choice_reward(&mut self, name: &str, choice: ChoiceId, value: &Rational) {
        let (reward, value) = (self.reward(name), self.numbers.id(value));
        self.set_choice_reward(reward, choice, value);
    }

    /// Gives a POMDP's state its observation.
    pub fn observe(&mut self, state: StateId, observation: &str) {
        let observation = self.observation(observation);
        *slot(&mut self.state_observations, state.index(), None) = Some(observation);
    }

    /// Makes a location of a stochastic automaton set a clock whenever it is entered.
    pub fn set_clock(&mut self, location: StateId, clock: &str, law: Law) -> Result<()> {
        law.validate()?;
        let id = ClockId(self.clock_names.id(clock));
        let sets = slot(&mut self.clocks.sets, location.index(), Vec::new());
        match sets.binary_search_by_key(&id, |(clock, _)| *clock) {
            Ok(at) if sets[at].1 != law => {
                let cause = format!("a location sets the clock {} with two laws", quoted(clock));
                return Err(Error::new(cause, "keep one of them"));
            }
            Ok(_) => {}
            Err(_) if sets.len() >= limits::CLOCKS => {
                return Err(Error::limit("the number of clocks set at once", limits::CLOCKS));
            }
            Err(at) => sets.insert(at, (id, law)),
        }
        Ok(())
    }

    /// Adds an edge of a stochastic automaton, which fires once all the clocks have expired.
    pub fn edge(
        &mut self,
        from: StateId,
        action: &str,
        to: StateId,
        clocks: &[&str],
    ) -> Result<()> {
        let edge = self.choice(from, action, &[(to, Rational::ONE)])?;
        let mut awaited: Vec<ClockId> =
            clocks.iter().map(|&c| ClockId(self.clock_names.id(c))).collect();
        awaited.sort_unstable();
        awaited.dedup();
        *slot(&mut self.clocks.waits, edge.index(), Vec::new()) = awaited;
        Ok(())
    }

    fn checked_row(
        &mut self,
        row: &[(StateId, Rational)],
        sums_to_one: bool,
    ) -> Result<Vec<Branch>> {
        if let Some((_, value)) = row.iter().find(|(_, value)| *value < Rational::ZERO) {
            let advice = "probabilities and rates must be at least 0";
            return Err(Error::new(format!("the value {value} is negative"), advice));
        }
        if sums_to_one {
            let sum = total(row.iter().map(|(_, value)| value))?;
            if !sum.is_one() {
                let advice = "they must sum to exactly 1; write a third as 1/3";
                return Err(Error::new(
                    format!("the probabilities sum to {}", shown(&sum)),
                    advice,
                ));
            }
        }
        Ok(row
            .iter()
            .map(|(target, p)| Branch { target: *target, weight: self.numbers.id(p) })
            .collect())
    }
}

/// The readers' interface. They check signs and sums themselves, where they know the line.
impl Builder {
    /// An empty model that must stay in proportion to a file of `file_size` bytes.
    pub(crate) fn for_file(kind: Kind, file_size: usize, watch: Watch) -> Self {
        Self { file_size, watch, ..Self::new(kind) }
    }

    /// Marks a small piece of work, such as a line. Now and then it asks whether to stop.
    #[inline]
    pub(crate) fn tick(&mut self) -> Result<()> {
        const INTERVAL: usize = 1_024;
        self.ticks += 1;
        if self.ticks % INTERVAL == 1 { self.watch.check() } else { Ok(()) }
    }

    /// Refuses more states, or other things that cost as much, than the file's size allows.
    pub(crate) fn check_count(&self, what: &str, count: usize) -> Result<()> {
        let limit = limits::STATES_FLOOR + self.file_size / limits::BYTES_PER_STATE;
        if count > limits::STATES {
            Err(Error::limit(what, limits::STATES))
        } else if count > limit {
            Err(out_of_proportion(what, limit))
        } else {
            Ok(())
        }
    }

    /// Accounts for entries that the file implies without listing them. Once this has failed it
    /// always does, so [`Builder::finish`] reports it at the latest.
    pub(crate) fn spend(&mut self, entries: usize) -> Result<()> {
        self.implied = self.implied.saturating_add(entries);
        let earned = self.file_size.saturating_mul(limits::IMPLIED_PER_BYTE);
        let limit = earned.saturating_add(limits::IMPLIED_FLOOR);
        if self.implied > limit {
            return Err(out_of_proportion("the number of implied entries", limit));
        }
        Ok(())
    }

    /// Accounts for computing with a number, which takes time quadratic in its length.
    pub(crate) fn spend_on(&mut self, number: NumberId) -> Result<()> {
        self.tick()?;
        self.spend(cost(&self.numbers[number]))
    }

    pub(crate) fn action(&mut self, name: &str) -> ActionId {
        ActionId(self.actions.id(name))
    }

    pub(crate) fn observation(&mut self, name: &str) -> ObservationId {
        ObservationId(self.observations.id(name))
    }

    /// The position of a reward structure, which is added if it is new.
    pub(crate) fn reward(&mut self, name: &str) -> usize {
        let reward = self.reward_names.id(name) as usize;
        if reward == self.rewards.len() {
            self.rewards.push(Reward { name: name.to_owned(), ..Reward::default() });
        }
        reward
    }

    pub(crate) fn set_state_reward(&mut self, reward: usize, state: StateId, value: NumberId) {
        if self.has_room(self.rewards[reward].states.len(), state.index(), value) {
            *slot(&mut self.rewards[reward].states, state.index(), NumberId::ZERO) = value;
        }
    }

    pub(crate) fn set_choice_reward(&mut self, reward: usize, choice: ChoiceId, value: NumberId) {
        if self.has_room(self.rewards[reward].choices.len(), choice.index(), value) {
            *slot(&mut self.rewards[reward].choices, choice.index(), NumberId::ZERO) = value;
        }
    }

    /// Whether a list of rewards takes a value. It grows only for one that is not 0.
    fn has_room(&mut self, length: usize, index: usize, value: NumberId) -> bool {
        index < length || (value != NumberId::ZERO && self.spend(index - length).is_ok())
    }

    /// The id that the next choice gets.
    pub(crate) fn next_choice(&self) -> ChoiceId {
        ChoiceId(self.sources.len() as u32)
    }

    pub(crate) fn push_initial(&mut self, mut row: Vec<Branch>) -> Result<()> {
        normalise(&mut row, &mut self.numbers)?;
        self.initial.push(row);
        Ok(())
    }

    pub(crate) fn push_initial_state(&mut self, target: StateId) {
        self.initial.push(vec![Branch { target, weight: NumberId::ONE }]);
    }

    pub(crate) fn push_choice(
        &mut self,
        from: StateId,
        action: ActionId,
        row: &mut Vec<Branch>,
    ) -> Result<ChoiceId> {
        normalise(row, &mut self.numbers)?;
        self.push_row(from, action, row.iter().copied())
    }

    /// Adds a choice of a POMDP whose observations belong to steps. Each weight is the
    /// probability of the target and the observation together.
    pub(crate) fn push_observed_choice(
        &mut self,
        from: StateId,
        action: ActionId,
        row: &mut [(Branch, ObservationId)],
    ) -> Result<ChoiceId> {
        row.sort_unstable_by_key(|(branch, seen)| (branch.target, *seen));
        let mut merged = Vec::with_capacity(row.len());
        for run in row.chunk_by(|a, b| (a.0.target, a.1) == (b.0.target, b.1)) {
            let weight = match run {
                [(only, _)] => only.weight,
                _ => self.numbers.id(&total(run.iter().map(|(b, _)| &self.numbers[b.weight]))?),
            };
            if weight != NumberId::ZERO {
                merged.push(Branch { target: run[0].0.target, weight });
                self.step_observations.push(run[0].1);
            }
        }
        self.push_row(from, action, merged)
    }

    fn push_row(
        &mut self,
        from: StateId,
        action: ActionId,
        row: impl IntoIterator<Item = Branch>,
    ) -> Result<ChoiceId> {
        self.tick()?;
        let choice = self.next_choice();
        self.sources.push(from);
        self.rows.push_row(action, row);
        if self.rows.branches.len().max(self.sources.len()) > limits::TRANSITIONS {
            return Err(Error::limit("the number of transitions", limits::TRANSITIONS));
        }
        Ok(choice)
    }

    /// Whether some choice has a name.
    pub(crate) fn has_actions(&self) -> bool {
        self.rows.tags.iter().any(|&action| action != ActionId::UNNAMED)
    }

    /// Makes every choice unnamed.
    pub(crate) fn drop_actions(&mut self) {
        self.rows.tags.fill(ActionId::UNNAMED);
        self.actions = Self::new(self.kind).actions;
    }
}
