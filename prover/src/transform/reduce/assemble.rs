//! Makes a model from new rows for the states of an old one. It keeps the states that can still be
//! reached, with their names and what is observed of them.

use super::map::{Image, StateMap};
use super::{Reduced, Request};
use crate::algebra::{State, Vector};
use crate::transform::parts::{distinct_names, labels_by_state, observed_labels};
use distbisim_models::{
    ActionId, Aspect, Builder, ChoiceId, Flags, Format, Kind, Model, NumberId, Rational, Result,
    Reward, StateId,
};
use std::collections::{BTreeMap, BTreeSet};

/// A choice whose targets are states of the old model.
pub(super) struct Row {
    pub(super) action: ActionId,
    pub(super) targets: Vector,
    /// The old choice whose rewards it has.
    pub(super) earns_as: Option<ChoiceId>,
}

impl Row {
    pub(super) fn of(model: &Model, choice: ChoiceId, targets: Vector) -> Self {
        Self { action: model.action(choice), targets, earns_as: Some(choice) }
    }
}

pub(super) struct Assembly<'a> {
    model: &'a Model,
    starts: BTreeSet<Vector>,
    rows: BTreeMap<State, Vec<Row>>,
}

impl<'a> Assembly<'a> {
    /// Asks for the rows of each state that the starts reach.
    pub(super) fn explore(
        model: &'a Model,
        starts: impl Iterator<Item = Vector>,
        mut rows_of: impl FnMut(StateId) -> Vec<Row>,
    ) -> Self {
        let (starts, mut rows) = (BTreeSet::from_iter(starts), BTreeMap::new());
        let mut todo: Vec<State> = starts.iter().flatten().map(|(state, _)| *state).collect();
        while let Some(state) = todo.pop() {
            rows.entry(state).or_insert_with(|| {
                let own = rows_of(StateId(state));
                todo.extend(own.iter().flat_map(|row| &row.targets).map(|(state, _)| *state));
                own
            });
        }
        Self { model, starts, rows }
    }

    /// `image` says what each old state equals, in terms of old states.
    pub(super) fn finish(
        self,
        request: &Request,
        mut image: impl FnMut(State) -> Image,
    ) -> Result<Reduced> {
        let (model, flags) = (self.model, &request.flags);
        let blind = model.kind() == Kind::Pomdp && !flags.observes(Aspect::Labels);
        let mut builder = Builder::new(if blind { Kind::Automaton } else { model.kind() });
        let mut places: Vec<Option<StateId>> = vec![None; model.state_count()];
        let kept = self.rows.keys().map(|&state| StateId(state));
        for (old, name) in kept.clone().zip(distinct_names(model, kept)) {
            places[old.index()] = Some(builder.state(&name)?);
        }
        let place = |state: State| places[state as usize];
        self.starts.iter().try_for_each(|start| builder.initial(&placed(start, place)))?;
        let mut writer = Writer::new(model, request, builder);
        let mut count = self.rows.len();
        for ((&old, rows), new) in self.rows.iter().zip((0..).map(StateId)) {
            if request.loses_final_loops && writer.is_final(old, rows) {
                // Lumping made these loops, and they must not be dropped. Two states take turns.
                let twin = writer.fresh_state(StateId(old), count)?;
                count += 1;
                writer.state(StateId(old), new, rows, |_| Some(twin))?;
                writer.state(StateId(old), twin, rows, place)?;
            } else {
                writer.state(StateId(old), new, rows, place)?;
            }
        }
        let map = request.with_map.then(|| {
            let own = |state: StateId| match place(state.0) {
                Some(_) => Image::state(state),
                None => image(state.0),
            };
            StateMap::new(model.states().map(own), &places)
        });
        Ok(Reduced {
            model: writer.builder.finish()?.named(model.source()),
            map,
            notes: Vec::new(),
        })
    }
}

fn placed(row: &Vector, place: impl Fn(State) -> Option<StateId>) -> Vec<(StateId, Rational)> {
    row.iter().filter_map(|(state, weight)| Some((place(*state)?, weight.into()))).collect()
}

/// Gives the new states what is observed of the old ones.
struct Writer<'a> {
    model: &'a Model,
    flags: &'a Flags,
    builder: Builder,
    labels: Vec<Vec<&'a str>>,
    rewards: &'a [Reward],
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model, request: &'a Request, mut builder: Builder) -> Self {
        let flags = &request.flags;
        let (observed, mut labels) = (observed_labels(flags), labels_by_state(model));
        labels.iter_mut().for_each(|own| own.retain(|name| observed(name)));
        // Where a label can be declared, properties that name it go on working.
        if !matches!(request.format, Format::Drn | Format::Aut) {
            let declared = model.labels().keys().filter(|name| observed(name));
            declared.for_each(|name| builder.label_all(name, []));
        }
        let rewards = if flags.observes(Aspect::Rewards) { model.rewards() } else { &[] };
        Self { model, flags, builder, labels, rewards }
    }

    fn action(&self, row: &Row) -> &'a str {
        let seen = self.flags.observes(Aspect::Actions);
        if seen { &self.model.actions()[row.action.index()] } else { "" }
    }

    fn is_final(&self, state: State, rows: &[Row]) -> bool {
        let is_loop = |row: &Row| row.targets.iter().all(|(target, _)| *target == state);
        !rows.is_empty() && rows.iter().all(|row| self.action(row).is_empty() && is_loop(row))
    }

    /// One more state beside the `count` that exist, named after `old`.
    fn fresh_state(&mut self, old: StateId, count: usize) -> Result<StateId> {
        let mut name = self.model.state_name(old).into_owned();
        loop {
            name.push('\'');
            let state = self.builder.state(&name)?;
            if state.index() == count {
                return Ok(state);
            }
        }
    }

    fn state(
        &mut self,
        old: StateId,
        new: StateId,
        rows: &[Row],
        place: impl Fn(State) -> Option<StateId>,
    ) -> Result<()> {
        let (model, numbers) = (self.model, self.model.numbers());
        self.labels[old.index()].iter().for_each(|name| self.builder.label(name, new));
        if let Some(seen) = model.observation(old).filter(|_| self.flags.observes(Aspect::Labels)) {
            self.builder.observe(new, &model.observations()[seen.index()]);
        }
        for reward in self.rewards {
            self.builder.state_reward(reward.name(), new, &numbers[reward.of_state(old)]);
        }
        let mut written = BTreeSet::new();
        for row in rows {
            let of_row =
                |reward: &Reward| row.earns_as.map_or(NumberId::ZERO, |c| reward.of_choice(c));
            let (action, earned) =
                (self.action(row), Vec::from_iter(self.rewards.iter().map(of_row)));
            // Equal choices count once, but equal rates add up.
            if written.insert((action, &row.targets, earned)) || model.kind() == Kind::Ctmc {
                let choice = self.builder.choice(new, action, &placed(&row.targets, &place))?;
                for reward in self.rewards {
                    self.builder.choice_reward(reward.name(), choice, &numbers[of_row(reward)]);
                }
            }
        }
        Ok(())
    }
}
