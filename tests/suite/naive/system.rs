//! From models to labelled moves and observed vectors, for each relation and choice of what is seen.

use super::automaton::{Automaton, Row, State};
use super::{Dense, Q, add_scaled, total};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Sets,
    Single,
    Exact,
    Stay,
}

pub const RELATIONS: [Relation; 4] =
    [Relation::Sets, Relation::Single, Relation::Exact, Relation::Stay];

/// The relation, and what can be seen.
#[derive(Debug, Clone, Copy)]
pub struct View {
    pub relation: Relation,
    pub labels: bool,
    pub actions: bool,
    pub rewards: bool,
}

impl View {
    pub fn full(relation: Relation) -> Self {
        Self { relation, labels: true, actions: true, rewards: true }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Action(usize),
    Enabled(BTreeSet<usize>),
    Time,
    Start,
}

/// The marks of a move's source, and what happens.
pub type Label = (usize, Event);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Sight {
    Marks(usize),
    Reward { marks: usize, name: usize },
    Enabled(usize),
    Collector(usize),
    Picker,
}

/// The models' states come first, then a collector for each reward, then two pickers.
pub struct System {
    pub moves: Vec<Vec<(Label, Dense)>>,
    pub label_sets: bool,
    sights: BTreeMap<Sight, Dense>,
    /// Where each model's states begin, and lastly where the collectors do.
    offsets: Vec<usize>,
}

impl System {
    pub fn new(models: &[&Automaton], view: View) -> Self {
        let mut offsets = vec![0];
        models
            .iter()
            .for_each(|model| offsets.push(offsets[offsets.len() - 1] + model.states.len()));
        let own = offsets[models.len()];
        let label_sets = view.relation == Relation::Sets && !models[0].timed;
        let mut system =
            Self { moves: vec![Vec::new(); own + 4], label_sets, sights: BTreeMap::new(), offsets };
        let actions = models.iter().flat_map(|model| model.choices()).map(|choice| choice.action);
        let alphabet = actions.map(|action| if view.actions { action } else { 0 }).collect();
        for (side, model) in models.iter().enumerate() {
            for (number, state) in model.states.iter().enumerate() {
                let (at, state) = (system.offsets[side] + number, seen(state, view));
                system.see(Sight::Marks(state.marks), at, Q::ONE);
                for (name, value) in state.rewards.iter().enumerate() {
                    system.see(Sight::Reward { marks: state.marks, name }, at, value.clone());
                }
                if model.timed {
                    system.add_rates(side, at, &state);
                } else {
                    system.add_choices(side, at, &state, view.relation, &alphabet);
                }
            }
        }
        for i in 0..2 {
            system.see(Sight::Collector(i), own + i, Q::ONE);
            system.see(Sight::Picker, own + 2 + i, Q::ONE);
        }
        system
    }

    fn see(&mut self, sight: Sight, state: usize, value: Q) {
        let size = self.moves.len();
        self.sights.entry(sight).or_insert_with(|| vec![Q::ZERO; size])[state] = value;
    }

    pub fn observed(&self) -> impl Iterator<Item = Dense> {
        self.sights.values().cloned()
    }

    fn unit(&self, state: usize) -> Dense {
        (0..self.moves.len()).map(|other| Q::from(u8::from(other == state))).collect()
    }

    /// A row of one model, as a vector over the whole system.
    pub fn dense(&self, side: usize, row: &Row) -> Dense {
        let mut vector = vec![Q::ZERO; self.moves.len()];
        row.iter().for_each(|(state, value)| vector[self.offsets[side] + state] = value.clone());
        vector
    }

    fn earning(&self, side: usize, row: &Row, earned: [Q; 2]) -> Dense {
        let (mut vector, collectors) = (self.dense(side, row), self.moves.len() - 4);
        vector[collectors..collectors + 2].clone_from_slice(&earned);
        vector
    }

    fn add_choices(
        &mut self,
        side: usize,
        at: usize,
        state: &State,
        relation: Relation,
        alphabet: &BTreeSet<usize>,
    ) {
        let enabled: BTreeSet<usize> = state.choices.iter().map(|choice| choice.action).collect();
        for choice in &state.choices {
            let event = match relation {
                Relation::Exact => Event::Enabled(enabled.clone()),
                _ => Event::Action(choice.action),
            };
            let vector = self.earning(side, &choice.row, choice.rewards.clone());
            self.moves[at].push(((state.marks, event), vector));
        }
        if relation == Relation::Stay {
            enabled.iter().for_each(|&action| self.see(Sight::Enabled(action), at, Q::ONE));
            for &action in alphabet.difference(&enabled) {
                let stay = self.unit(at);
                self.moves[at].push(((state.marks, Event::Action(action)), stay));
            }
        }
    }

    fn add_rates(&mut self, side: usize, at: usize, state: &State) {
        let mut moves: BTreeMap<Event, Dense> = BTreeMap::new();
        for choice in &state.choices {
            let rate = total(choice.row.values());
            let fired = self.earning(side, &choice.row, [0, 1].map(|i| &rate * &choice.rewards[i]));
            let parts = [
                (Event::Action(choice.action), Q::ONE, fired),
                (Event::Time, -rate, self.unit(at)),
            ];
            for (event, factor, part) in parts {
                let sum = moves.entry(event).or_insert_with(|| vec![Q::ZERO; part.len()]);
                add_scaled(sum, &factor, &part);
            }
        }
        self.moves[at] =
            moves.into_iter().map(|(event, row)| ((state.marks, event), row)).collect();
    }

    /// Makes the starts of a side a choice before the first step, and returns where it is made.
    pub fn picker(&mut self, side: usize, starts: &[Row]) -> Dense {
        let at = self.moves.len() - 2 + side;
        self.moves[at] =
            starts.iter().map(|row| ((0, Event::Start), self.dense(side, row))).collect();
        self.unit(at)
    }

    pub fn labels(&self) -> Vec<&Label> {
        let labels: BTreeSet<&Label> =
            self.moves.iter().flatten().map(|(label, _)| label).collect();
        labels.into_iter().collect()
    }

    /// Whether some state has two moves under one test.
    pub fn has_choices(&self) -> bool {
        self.moves.iter().any(|moves| {
            let labels: BTreeSet<&Label> = moves.iter().map(|(label, _)| label).collect();
            moves.len() > if self.label_sets { 1 } else { labels.len() }
        })
    }
}

/// A state without the parts that cannot be seen.
fn seen(state: &State, view: View) -> State {
    let mut state = state.clone();
    state.marks *= usize::from(view.labels);
    state.choices.iter_mut().for_each(|choice| choice.action *= usize::from(view.actions));
    if !view.rewards {
        state.rewards = Default::default();
        state.choices.iter_mut().for_each(|choice| choice.rewards = Default::default());
    }
    state
}
