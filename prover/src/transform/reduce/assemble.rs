//! Makes a model from new rows for nodes, each of which looks like a state of an old model. It keeps
//! the nodes that can be reached, with what is observed of them.

use super::map::{Image, StateMap};
use super::{Reduced, Request};
use crate::algebra::{Exact, State, Vector, sparse};
use crate::transform::parts::labels_by_state;
use distbisim_models::{
    ActionId, Aspect, Builder, ChoiceId, Kind, Model, NumberId, Rational, Result, Reward, StateId,
};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

/// A choice whose targets are nodes.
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

    /// `describe` gives a node's old state and its name. Where a map is asked for, the nodes are the
    /// old states, and `image` says what each equals.
    pub(super) fn finish(
        self,
        request: &Request,
        describe: impl Fn(State) -> (StateId, Cow<'a, str>),
        image: impl Fn(State) -> Image,
    ) -> Result<Reduced> {
        let (model, mut writer) = (self.model, Writer::new(self.model, request));
        let mut places = vec![None; self.rows.keys().last().map_or(0, |&last| last as usize + 1)];
        let mut olds = Vec::with_capacity(self.rows.len());
        for &node in self.rows.keys() {
            let (old, name) = describe(node);
            places[node as usize] = Some(writer.add_state(&name)?);
            olds.push(old);
        }
        let place = |node: State| places.get(node as usize).copied().flatten();
        self.starts.iter().try_for_each(|start| writer.builder.initial(&placed(start, place)))?;
        for (((&node, rows), old), new) in self.rows.iter().zip(olds).zip((0..).map(StateId)) {
            if request.loses_final_loops && writer.is_final(node, rows) {
                // Lumping made these loops, and they must not be dropped. Two states take turns.
                let twin = writer.add_state(&describe(node).1)?;
                writer.state(old, new, rows, |_| Some(twin))?;
                writer.state(old, twin, rows, place)?;
            } else {
                writer.state(old, new, rows, place)?;
            }
        }
        let map = request.with_map.then(|| {
            let own = |state: StateId| {
                place(state.0).map_or_else(|| image(state.0), |_| Image::state(state))
            };
            StateMap::new(model.states().map(own), place)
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

/// What is seen of a row: its action and its rewards.
type Look<'a> = (&'a str, Vec<NumberId>);

/// Gives the new states what is observed of the old ones.
struct Writer<'a> {
    model: &'a Model,
    request: &'a Request,
    builder: Builder,
    states: usize,
    labels: Vec<Vec<&'a str>>,
    rewards: &'a [Reward],
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model, request: &'a Request) -> Self {
        let blind = model.kind() == Kind::Pomdp && !request.keeps(Aspect::Labels);
        let mut builder = Builder::new(if blind { Kind::Automaton } else { model.kind() });
        let observed = |name: &str| request.flags.observes_label(name);
        let mut labels = labels_by_state(model);
        labels.iter_mut().for_each(|own| own.retain(|name| observed(name)));
        // Where a label can be declared, properties that name it go on working.
        let declared = model.labels().keys().filter(|name| observed(name));
        declared.for_each(|name| builder.label_all(name, []));
        let rewards = if request.keeps(Aspect::Rewards) { model.rewards() } else { &[] };
        Self { model, request, builder, states: 0, labels, rewards }
    }

    /// A new state. If its name is taken, it gets its number too.
    fn add_state(&mut self, name: &str) -> Result<StateId> {
        let mut name = Cow::from(name);
        while self.builder.state(&name)?.index() < self.states {
            name = format!("{name}_{}", self.states).into();
        }
        self.states += 1;
        Ok(StateId(self.states as u32 - 1))
    }

    fn action(&self, row: &Row) -> &'a str {
        let seen = self.request.keeps(Aspect::Actions);
        match if seen { self.model.actions()[row.action.index()].as_str() } else { "" } {
            "" => self.request.unnamed,
            name => name,
        }
    }

    fn is_final(&self, state: State, rows: &[Row]) -> bool {
        let is_loop = |row: &Row| row.targets.iter().all(|(target, _)| *target == state);
        !rows.is_empty() && rows.iter().all(|row| self.action(row).is_empty() && is_loop(row))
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
        if let Some(seen) = model.observation(old).filter(|_| self.request.keeps(Aspect::Labels)) {
            self.builder.observe(new, &model.observations()[seen.index()]);
        }
        for reward in self.rewards {
            self.builder.state_reward(reward.name(), new, &numbers[reward.of_state(old)]);
        }
        for ((action, earned), targets) in self.distinct(rows) {
            let choice = self.builder.choice(new, action, &placed(&targets, &place))?;
            for (reward, earned) in self.rewards.iter().zip(earned) {
                self.builder.choice_reward(reward.name(), choice, &numbers[earned]);
            }
        }
        Ok(())
    }

    /// The rows to write, in their order. Equal choices count once, but in a chain the rows that
    /// look the same add up.
    fn distinct(&self, rows: &[Row]) -> Vec<(Look<'a>, Vector)> {
        let adds = matches!(self.model.kind(), Kind::Chain | Kind::Ctmc);
        let mut places: BTreeMap<(Look<'a>, Option<&Vector>), usize> = BTreeMap::new();
        let mut distinct: Vec<(Look<'a>, Vector)> = Vec::new();
        for row in rows {
            let earned =
                |reward: &Reward| row.earns_as.map_or(NumberId::ZERO, |c| reward.of_choice(c));
            let look = (self.action(row), self.rewards.iter().map(earned).collect());
            let key = (look, (!adds).then_some(&row.targets));
            match places.get(&key) {
                Some(&place) if adds => distinct[place].1.extend(row.targets.iter().cloned()),
                Some(_) => {}
                None => {
                    distinct.push((key.0.clone(), row.targets.clone()));
                    places.insert(key, distinct.len() - 1);
                }
            }
        }
        distinct.into_iter().map(|(look, row)| (look, sparse::gather(Exact, row))).collect()
    }
}
