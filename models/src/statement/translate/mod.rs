//! Translates models to one system (`spec/semantics.md`). Certificates refer to states, labels and
//! observed vectors by number, so the order in which they are made here is part of the format.

mod looks;
mod memo;
mod moves;

use super::Question;
use super::origins::Origins;
use super::scope::pairs_observations;
use super::side::{Distribution, Side, Timing};
use super::vocabulary::{Event, Observed, Vocabulary};
use crate::error::{Error, Result};
use crate::flags::{Aspect, Flags, Relation};
use crate::limits;
use crate::model::numbers::{NumberId, Rational};
use crate::model::rows::{Branch, StateId, normalise};
use crate::model::{ActionId, Reward};
use distbisim_kernel::{Label, LookId, ObservedId, System};
use foldhash::HashMap;
use memo::Memo;
use moves::Buffers;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A combination of state labels: an entry of `Vocabulary::marks`.
type Marks = u32;
/// An entry of `Vocabulary::events`.
type EventId = u32;

pub(super) struct Translation<'a> {
    relation: Relation,
    flags: &'a Flags,
    system: System,
    vocabulary: Vocabulary,
    labels: Memo<(Marks, EventId), Label>,
    /// The helper state of each action reward, by name.
    collectors: BTreeMap<&'a str, StateId>,
    /// Under `stay`, every action that some state enables, by name.
    alphabet: BTreeMap<&'a str, EventId>,
}

/// One side while it is being translated.
struct Source<'s, 'a> {
    side: &'s Side<'a>,
    offset: u32,
    /// The system's id for each of the side's numbers.
    numbers: Vec<NumberId>,
    /// The `Event::Action` of each of the model's actions.
    actions: Vec<EventId>,
    rewards: &'a [Reward],
    collected: Vec<(&'a Reward, StateId)>,
    paired: bool,
    /// Whether the rows of a state are outcomes, which together sum to 1.
    outcomes: bool,
    /// Looks that are known already, by marks and state rewards.
    looks: HashMap<(Marks, Vec<NumberId>), LookId>,
    /// The results of `scaled_total` so far, by the rates and the factor.
    totals: HashMap<Vec<NumberId>, NumberId>,
    /// The timed form of each `Event::Action` so far; `Timing::Hidden` stands for `Event::Time`.
    timed: Memo<(Timing, EventId), EventId>,
}

impl Source<'_, '_> {
    #[inline]
    fn branch(&self, branch: &Branch) -> Branch {
        Branch {
            target: StateId(self.offset + branch.target.0),
            weight: self.numbers[branch.weight.index()],
        }
    }

    fn action_event(&self, row: u32) -> EventId {
        self.actions[self.side.rows.tags[row as usize].index()]
    }
}

fn action_name<'a>(side: &Side<'a>, action: ActionId, flags: &Flags) -> &'a str {
    if flags.observes(Aspect::Actions) { &side.original.actions[action.index()] } else { "" }
}

impl<'a> Translation<'a> {
    pub(super) fn run(
        sides: &[Side<'a>],
        relation: Relation,
        flags: &'a Flags,
    ) -> Result<(System, Question, Vocabulary)> {
        let mut this = Self {
            relation,
            flags,
            system: System { label_sets: relation == Relation::Sets, ..System::default() },
            vocabulary: Vocabulary::default(),
            labels: Memo::default(),
            collectors: BTreeMap::new(),
            alphabet: BTreeMap::new(),
        };
        this.plan(sides)?;
        let mut starts: Vec<Vec<Vec<Branch>>> = Vec::new();
        for side in sides {
            let offset = this.system.state_count() as u32;
            this.add_side(side).map_err(|error| error.in_file(&side.original.source))?;
            for alternatives in &side.starts {
                starts.push(
                    alternatives
                        .iter()
                        .map(|start| this.start(start, offset))
                        .collect::<Result<_>>()?,
                );
            }
        }
        for name in this.collectors.clone().into_keys() {
            this.end_helper(format!("<reward {name}>"), Observed::ActionReward(name.to_owned()));
        }
        let question = match <[_; 2]>::try_from(starts) {
            Ok([left, right]) if left.len() + right.len() == 2 => {
                Question::Compare { left: left.concat(), right: right.concat() }
            }
            Ok([left, right]) => Question::Compare {
                left: this.picker("left", left),
                right: this.picker("right", right),
            },
            Err(_) => Question::Matrix { own_states: sides.iter().map(Side::own_states).sum() },
        };
        Ok((this.system, question, this.vocabulary))
    }

    fn rewards(&self, side: &Side<'a>) -> &'a [Reward] {
        if self.flags.observes(Aspect::Rewards) { &side.original.rewards } else { &[] }
    }

    /// Finds the helper states and the alphabet, which depend on all sides, and bounds the size.
    fn plan(&mut self, sides: &[Side<'a>]) -> Result<()> {
        let states: usize = sides.iter().map(|side| side.rows.state_count()).sum();
        let moves: usize = sides.iter().map(|side| side.rows.tags.len()).sum();
        let branches: usize = sides.iter().map(|side| side.rows.branches.len()).sum();
        let collecting = sides.iter().filter(|side| !pairs_observations(side.original, self.flags));
        let rewards =
            collecting.flat_map(|side| self.rewards(side)).filter(|reward| reward.is_on_choices());
        let names: BTreeSet<&str> = rewards.map(Reward::name).collect();
        self.collectors = names.into_iter().zip((states as u32..).map(StateId)).collect();
        for side in sides.iter().filter(|_| self.relation == Relation::Stay) {
            for action in side.rows.tags.iter().copied().collect::<BTreeSet<_>>() {
                let name = action_name(side, action, self.flags);
                self.alphabet
                    .insert(name, self.vocabulary.events.id(&Event::Action(name.to_owned())));
            }
        }
        if states.saturating_mul(self.alphabet.len().saturating_sub(1)) > limits::ADDED_ENTRIES {
            let what = "the number of self-loops that the relation stay adds";
            return Err(Error::too_large(what, limits::ADDED_ENTRIES, "use another relation"));
        }
        // In continuous time, each state also gets an entry for the passing of time.
        let entries = branches.saturating_add(moves.saturating_mul(1 + self.collectors.len()));
        if entries.saturating_add(states) > limits::TRANSITIONS {
            let what = "the number of states, transitions and action rewards";
            return Err(Error::too_large(
                what,
                limits::TRANSITIONS,
                "observe no rewards, or use smaller models",
            ));
        }
        self.system.look_of.reserve(states + self.collectors.len() + 2);
        self.system.rows.first_row.reserve(states + self.collectors.len() + 2);
        self.system.rows.tags.reserve(moves + 2);
        self.system.rows.first_branch.reserve(moves + 2);
        self.system.rows.branches.reserve(branches + 2);
        Ok(())
    }

    fn add_side(&mut self, side: &Side<'a>) -> Result<()> {
        let (model, rewards) = (side.original, self.rewards(side));
        let action = |id| Event::Action(action_name(side, ActionId(id), self.flags).to_owned());
        let collector = |reward: &'a Reward| Some((reward, *self.collectors.get(reward.name())?));
        let mut source = Source {
            side,
            offset: self.system.state_count() as u32,
            numbers: side
                .numbers
                .values()
                .iter()
                .map(|value| self.system.numbers.id(value))
                .collect(),
            actions: (0..model.actions.len() as u32)
                .map(|id| self.vocabulary.events.id(&action(id)))
                .collect(),
            rewards,
            collected: rewards
                .iter()
                .filter(|reward| reward.is_on_choices())
                .filter_map(collector)
                .collect(),
            paired: pairs_observations(model, self.flags),
            outcomes: side.unfolding.outcomes.is_empty() && model.has_outcomes(),
            looks: HashMap::default(),
            totals: HashMap::default(),
            timed: Memo::default(),
        };
        let (mut key, mut buffers) = ((0, Vec::new()), Buffers::default());
        for (state, marks) in (0..).map(StateId).zip(self.marks(side)) {
            key.0 = marks;
            key.1.clear();
            key.1.extend(rewards.iter().map(|reward| reward.of_state(side.origin(state))));
            let look = match source.looks.get(&key) {
                Some(&look) if !source.paired && self.alphabet.is_empty() => look,
                _ => {
                    let look = self.look(&source, state, marks);
                    source.looks.insert(key.clone(), look);
                    look
                }
            };
            match source.paired {
                true => self.add_paired_moves(&source, state, marks)?,
                false if model.kind.is_timed() => {
                    self.add_timed_moves(&mut source, state, marks, &mut buffers)?
                }
                false => self.add_choices(&source, state, marks)?,
            }
            self.system.end_state(look);
        }
        self.vocabulary.sides.push(Origins::of(side, self.flags));
        Ok(())
    }

    fn enabled(&self, side: &Side<'a>, state: StateId) -> BTreeSet<&'a str> {
        side.rows
            .of(state)
            .map(|row| action_name(side, side.rows.tags[row as usize], self.flags))
            .collect()
    }

    #[inline]
    fn label(&mut self, marks: Marks, event: EventId) -> Label {
        self.labels.get((marks, event), || {
            self.vocabulary.labels.push((marks, event));
            Label(self.vocabulary.labels.len() as u32 - 1)
        })
    }

    fn push_move(&mut self, marks: Marks, event: &Event, branches: Vec<Branch>) {
        let event = self.vocabulary.events.id(event);
        let label = self.label(marks, event);
        self.system.push_move(label, branches);
    }

    fn start(&mut self, start: &Distribution, offset: u32) -> Result<Vec<Branch>> {
        let branch = |(state, weight): &(StateId, Rational)| Branch {
            target: StateId(offset + state.0),
            weight: self.system.numbers.id(weight),
        };
        let mut row = start.iter().map(branch).collect();
        normalise(&mut row, &mut self.system.numbers)?;
        Ok(row)
    }

    fn end_helper(&mut self, name: String, vector: Observed) {
        let look = vec![(ObservedId(self.vocabulary.observed.id(&vector)), NumberId::ONE)];
        let look = LookId(self.system.looks.id(&look));
        self.system.end_state(look);
        self.vocabulary.helpers.push(name);
    }

    /// Adds a helper state with one move to each alternative, and returns the distribution on it.
    fn picker(&mut self, side: &str, alternatives: Vec<Vec<Branch>>) -> Vec<Branch> {
        let (marks, target) =
            (self.vocabulary.marks.id(&Arc::from([])), StateId(self.system.state_count() as u32));
        alternatives.into_iter().for_each(|row| self.push_move(marks, &Event::Start, row));
        self.end_helper(format!("<{side} start>"), Observed::Start);
        vec![Branch { target, weight: NumberId::ONE }]
    }
}
