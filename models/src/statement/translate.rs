//! Translates models to one system (`spec/semantics.md`). Certificates refer to states, labels and
//! observed vectors by number, so the order in which they are made here is part of the format.

use super::Question;
use super::scope::pairs_observations;
use super::side::{Distribution, Side, Timing};
use super::vocabulary::{Event, Observed, Range, Vocabulary};
use crate::error::{Error, Result};
use crate::flags::{Aspect, Flags, Relation};
use crate::limits;
use crate::model::{ActionId, Reward};
use crate::names::{Table, in_quotes, quoted};
use crate::numbers::{NumberId, Rational, total};
use crate::rows::{Branch, StateId, normalise};
use crate::system::{Label, LookId, ObservedId, System};
use foldhash::HashMap;
use std::collections::{BTreeMap, BTreeSet};

/// A combination of state labels: an entry of `Vocabulary::marks`.
type Marks = u32;
/// An entry of `Vocabulary::events`.
type EventId = u32;

pub(super) struct Translation<'a> {
    relation: Relation,
    flags: &'a Flags,
    system: System,
    vocabulary: Vocabulary,
    labels: HashMap<(Marks, EventId), Label>,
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
    /// Looks that are known already, by marks and state rewards.
    looks: HashMap<(Marks, Vec<NumberId>), LookId>,
    /// Minus the sum of each list of rates so far.
    totals: HashMap<Vec<NumberId>, NumberId>,
    /// The timed form of each `Event::Action` so far.
    timed: HashMap<(Timing, EventId), EventId>,
}

impl Source<'_, '_> {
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
            labels: HashMap::default(),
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
        if branches.saturating_add(moves.saturating_mul(1 + self.collectors.len()))
            > limits::TRANSITIONS
        {
            let what = "the number of transitions and action rewards";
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
            looks: HashMap::default(),
            totals: HashMap::default(),
            timed: HashMap::default(),
        };
        let mut key = (0, Vec::new());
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
                    self.add_timed_moves(&mut source, state, marks)?
                }
                false => self.add_choices(&source, state, marks),
            }
            self.system.end_state(look);
        }
        let unfolded = &side.unfolding;
        self.vocabulary.ranges.push(Range {
            first: source.offset,
            count: side.rows.state_count() as u32,
            names: if unfolded.origins.is_empty() { &model.state_names } else { &unfolded.names }
                .clone(),
            origins: unfolded.origins.clone(),
        });
        Ok(())
    }

    /// The combination of observed labels that each state of a side has.
    fn marks(&mut self, side: &Side<'a>) -> Vec<Marks> {
        let model = side.original;
        // A combination is a shorter combination and one more label; 0 is the empty one.
        let mut extensions: Table<Option<(u32, &str)>> = Table::default();
        let mut combination = vec![extensions.id(&None); model.state_count()];
        let mut labels: BTreeMap<&str, &[StateId]> =
            model.labels.iter().map(|(name, s)| (name.as_str(), &s[..])).collect();
        let initial: BTreeSet<StateId> =
            model.initial.iter().flatten().map(|branch| branch.target).collect();
        let initial = Vec::from_iter(initial);
        labels.entry("init").or_insert(&initial);
        for (name, states) in labels.into_iter().filter(|(name, _)| self.flags.observes_label(name))
        {
            let mut longer: HashMap<u32, u32> = HashMap::default();
            for state in states {
                let own = &mut combination[state.index()];
                *own = *longer.entry(*own).or_insert_with(|| extensions.id(&Some((*own, name))));
            }
        }
        let mut known = HashMap::default();
        let marks = |state: StateId| {
            let last = side.unfolding.seen.get(state.index()).copied().flatten();
            let shown = last
                .or(model.observation(side.origin(state)))
                .filter(|_| self.flags.observes(Aspect::Labels));
            let own = combination[side.origin(state).index()];
            *known.entry((own, shown)).or_insert_with(|| {
                let chain = std::iter::successors(*extensions.get(own), |(shorter, _)| {
                    *extensions.get(*shorter)
                });
                // Quoting keeps a label called `{3}` apart from the observation 3.
                let mark =
                    |name: &str| if name.starts_with('{') { in_quotes(name) } else { quoted(name) };
                let mut names: Vec<String> = chain.map(|(_, name)| mark(name)).collect();
                names.reverse();
                names
                    .extend(shown.map(|shown| {
                        format!("{{{}}}", quoted(&model.observations[shown.index()]))
                    }));
                self.vocabulary.marks.id(&names)
            })
        };
        (0..side.rows.state_count() as u32).map(StateId).map(marks).collect()
    }

    /// A state's values under the observed vectors, which are numbered as they are first not 0.
    fn look(&mut self, source: &Source<'_, 'a>, state: StateId, marks: Marks) -> LookId {
        let (side, model) = (source.side, source.side.original);
        let marks = self.vocabulary.marks.get(marks);
        let mut values = vec![(Observed::Marks(marks.clone()), NumberId::ONE)];
        let mut add = |value: NumberId, vector: &dyn Fn() -> Observed| {
            if value != NumberId::ZERO {
                values.push((vector(), value));
            }
        };
        for reward in source.rewards {
            let vector =
                || Observed::StateReward { reward: reward.name.clone(), marks: marks.clone() };
            add(reward.of_state(side.origin(state)), &vector);
        }
        for row in side.rows.of(state).filter(|_| source.paired) {
            let action = &model.actions[side.rows.tags[row as usize].index()];
            for reward in source.rewards {
                let vector = || Observed::ExpectedReward {
                    reward: reward.name.clone(),
                    action: action.clone(),
                    marks: marks.clone(),
                };
                add(reward.of_choice(side.choice(row)), &vector);
            }
        }
        if !self.alphabet.is_empty() {
            for name in self.enabled(side, state) {
                add(NumberId::ONE, &|| Observed::Enabled(name.to_owned()));
            }
        }
        let entry = |(vector, value): &(Observed, NumberId)| {
            (
                ObservedId(self.vocabulary.observed.id(vector)),
                self.system.numbers.id(&model.numbers[*value]),
            )
        };
        let mut look: Vec<(ObservedId, NumberId)> = values.iter().map(entry).collect();
        look.sort_unstable();
        LookId(self.system.looks.id(&look))
    }

    fn enabled(&self, side: &Side<'a>, state: StateId) -> BTreeSet<&'a str> {
        side.rows
            .of(state)
            .map(|row| action_name(side, side.rows.tags[row as usize], self.flags))
            .collect()
    }

    fn label(&mut self, marks: Marks, event: EventId) -> Label {
        *self.labels.entry((marks, event)).or_insert_with(|| {
            self.vocabulary.labels.push((marks, event));
            Label(self.vocabulary.labels.len() as u32 - 1)
        })
    }

    fn push_move(&mut self, marks: Marks, event: &Event, branches: Vec<Branch>) {
        let event = self.vocabulary.events.id(event);
        let label = self.label(marks, event);
        self.system.push_move(label, branches);
    }

    /// Discrete time: one move for each choice, which also feeds the rewards' helper states.
    fn add_choices(&mut self, source: &Source<'_, 'a>, state: StateId, marks: Marks) {
        let side = source.side;
        let one_of = (self.relation == Relation::Exact).then(|| {
            let names = self.enabled(side, state).into_iter().map(str::to_owned).collect();
            self.vocabulary.events.id(&Event::OneOf(names))
        });
        for row in side.rows.of(state) {
            let label = self.label(marks, one_of.unwrap_or_else(|| source.action_event(row)));
            let earned = source.collected.iter().map(|&(reward, target)| Branch {
                target,
                weight: source.numbers[reward.of_choice(side.choice(row)).index()],
            });
            let branches = side.rows.row(row).iter().map(|branch| source.branch(branch));
            self.system.push_move(
                label,
                branches.chain(earned.filter(|branch| branch.weight != NumberId::ZERO)),
            );
        }
        if !self.alphabet.is_empty() {
            let enabled = self.enabled(side, state);
            let disabled = self.alphabet.iter().filter(|(name, _)| !enabled.contains(*name));
            for event in disabled.map(|(_, &event)| event).collect::<Vec<_>>() {
                let label = self.label(marks, event);
                self.system.push_move(
                    label,
                    [source.branch(&Branch { target: state, weight: NumberId::ONE })],
                );
            }
        }
    }

    /// A POMDP with its actions seen: one move for each action and observation.
    fn add_paired_moves(
        &mut self,
        source: &Source<'_, 'a>,
        state: StateId,
        marks: Marks,
    ) -> Result<()> {
        let model = source.side.original;
        let mut taken = BTreeSet::new();
        for choice in model.choices(state) {
            let action = &model.actions[model.action(choice).index()];
            if !taken.insert(action) {
                let cause = format!(
                    "state {} has two choices called {}",
                    quoted(&model.state_name(state)),
                    quoted(action)
                );
                return Err(Error::new(
                    cause,
                    "name the actions apart, or hide them with --observe labels",
                ));
            }
            let mut rows: BTreeMap<&str, Vec<Branch>> = BTreeMap::new();
            for (branch, shown) in
                model.branches(choice).iter().zip(model.step_observations(choice))
            {
                rows.entry(&model.observations[shown.index()])
                    .or_default()
                    .push(source.branch(branch));
            }
            for (shown, row) in rows {
                self.push_move(marks, &Event::Seen(action.clone(), shown.to_owned()), row);
            }
        }
        Ok(())
    }

    /// Continuous time: the move `now`, or one move `later` for each action and the move `time`.
    fn add_timed_moves(
        &mut self,
        source: &mut Source<'_, 'a>,
        state: StateId,
        marks: Marks,
    ) -> Result<()> {
        let side = source.side;
        let timing =
            |row: u32| side.unfolding.timings.get(row as usize).copied().unwrap_or(Timing::Later);
        let key =
            |&row: &u32| (timing(row), action_name(side, side.rows.tags[row as usize], self.flags));
        let mut rows: Vec<_> = side.rows.of(state).map(|row| (key(&row), row)).collect();
        rows.sort_unstable();
        let size = rows.iter().map(|&(_, row)| side.rows.row(row).len()).sum();
        let (mut rates, mut time) = (Vec::with_capacity(size), Vec::new());
        for group in rows.chunk_by(|a, b| a.0 == b.0) {
            let (timing, action) = group[0].0;
            let mut branches = Vec::with_capacity(size / rows.len());
            for &(_, row) in group {
                let own = || side.rows.row(row).iter().map(|branch| source.branch(branch));
                branches.extend(own());
                for &(reward, target) in &source.collected {
                    let reward = &side.original.numbers[reward.of_choice(side.choice(row))];
                    if !reward.is_zero() {
                        let rate = total(own().map(|branch| &self.system.numbers[branch.weight]))?;
                        branches.push(Branch {
                            target,
                            weight: self.system.numbers.id(&(rate * reward)),
                        });
                    }
                }
                rates.extend(own().map(|branch| branch.weight).filter(|_| timing != Timing::Now));
            }
            normalise(&mut branches, &mut self.system.numbers)?;
            match timing {
                _ if branches.is_empty() => {}
                Timing::Hidden => time = branches,
                Timing::Now | Timing::Later => {
                    let event = source.timed.entry((timing, source.action_event(group[0].1)));
                    let named = if timing == Timing::Now { Event::Now } else { Event::Later };
                    let event = *event
                        .or_insert_with(|| self.vocabulary.events.id(&named(action.to_owned())));
                    let label = self.label(marks, event);
                    self.system.push_move(label, branches);
                }
            }
        }
        if !rates.is_empty() {
            // Sorted, so that the same rates are added up once however the file orders them.
            rates.sort_unstable();
            let weight = match source.totals.get(&rates) {
                Some(&known) => known,
                None => {
                    let exit: Rational =
                        total(rates.iter().map(|&rate| &self.system.numbers[rate]))?;
                    *source.totals.entry(rates).or_insert(self.system.numbers.id(&-exit))
                }
            };
            time.push(Branch { target: StateId(source.offset + state.0), weight });
            normalise(&mut time, &mut self.system.numbers)?;
            self.push_move(marks, &Event::Time, time);
        }
        Ok(())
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
            (self.vocabulary.marks.id(&Vec::new()), StateId(self.system.state_count() as u32));
        alternatives.into_iter().for_each(|row| self.push_move(marks, &Event::Start, row));
        self.end_helper(format!("<{side} start>"), Observed::Start);
        vec![Branch { target, weight: NumberId::ONE }]
    }
}
