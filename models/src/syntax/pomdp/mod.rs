//! Cassandra's `.pomdp` format. Each state has one choice for each action, whose steps weigh
//! T(s, a, s') · O(a, s', o) and whose reward is the expectation of R.

mod parse;
mod tables;
mod tokens;

pub(super) use parse::PREAMBLE;

use super::assemble::mean;
use super::input::Input;
use crate::error::{Error, Result};
use crate::model::numbers::NumberId;
use crate::model::rows::{Branch, StateId};
use crate::model::{ActionId, Kind, Model, ObservationId};
use crate::names::excerpt;
use foldhash::HashMap;
use parse::{Axis, File};
use std::rc::Rc;
use tables::{ANY, Row};

/// A distribution over columns.
type Settled = Vec<(u32, NumberId)>;

/// What naming an action or an observation costs, in entries.
const NAME_COST: usize = 16;

struct Expansion {
    file: File,
    observation_rows: HashMap<[u32; 3], Rc<Settled>>,
    products: HashMap<(NumberId, NumberId), NumberId>,
}

pub(crate) fn read(text: &str, input: Input<'_>) -> Result<Model> {
    let file = File::parse(text, input)?;
    let mut model =
        Expansion { file, observation_rows: HashMap::default(), products: HashMap::default() };
    let (actions, observations) = model.declare()?;
    for state in 0..model.file.space(Axis::State).count {
        for (action, &id) in (0..).zip(&actions) {
            model.choice(state, action, id, &observations)?;
        }
    }
    let File { mut builder, rounding, discount, .. } = model.file;
    rounding.report(&mut builder);
    Ok(Model { discount, ..builder.finish()? })
}

fn branch((target, weight): (u32, NumberId)) -> Branch {
    Branch { target: StateId(target), weight }
}

impl Expansion {
    /// Names everything in the order of the preamble, and sets the start.
    fn declare(&mut self) -> Result<(Vec<ActionId>, Vec<ObservationId>)> {
        let file = &mut self.file;
        let count = |axis| file.space(axis).count;
        let (actions, observations) = (count(Axis::Action), count(Axis::Observation));
        file.builder.spend((count(Axis::State) as usize).saturating_mul(actions as usize))?;
        file.builder.spend((actions as usize + observations as usize).saturating_mul(NAME_COST))?;
        for name in file.space(Axis::State).names.items().to_vec() {
            file.builder.state(&name)?;
        }
        file.builder.numbered_too = true;
        let actions = (0..actions).map(|a| file.builder.action(&file.space(Axis::Action).name(a)));
        let actions = actions.collect();
        let observation = |o| file.builder.observation(&file.space(Axis::Observation).name(o));
        let observations = (0..observations).map(observation).collect();
        let (start, line) = (Rc::clone(&file.start), file.start_line);
        let start = self.settle(&start).map_err(|error| error.about("the start").at(line))?;
        self.file.builder.push_initial(start.into_iter().map(branch).collect())?;
        Ok((actions, observations))
    }

    fn settle(&mut self, row: &Row) -> Result<Settled> {
        if row.is_empty() {
            let advice = "give this row its probabilities; the file may be cut short";
            return Err(Error::new("the probabilities sum to 0", advice));
        }
        let File { builder, rounding, .. } = &mut self.file;
        let literals: Vec<_> = row.iter().map(|&(_, value)| value).collect();
        let mut settled = Vec::with_capacity(row.len());
        let push = |at: usize, value| settled.push((row[at].0, value));
        let work = rounding.distribution(&literals, &mut builder.numbers, push)?;
        builder.spend(work)?;
        settled.iter().try_for_each(|&(_, value)| builder.spend_on(value))?;
        Ok(settled)
    }

    /// The T row of a key whose state entered is [`ANY`], and otherwise the O row.
    fn distribution(&mut self, key: [u32; 3]) -> Result<Settled> {
        let [action, left, entered] = key;
        let file = &mut self.file;
        let (entry, table, state, columns) = match entered {
            ANY => ("T", &file.transitions, left, Axis::State),
            _ => ("O", &file.observations, entered, Axis::Observation),
        };
        let (row, line) = table.row(key, file.space(columns).count, &mut file.builder)?;
        self.settle(&row).map_err(|error| {
            let name = |axis, index| self.file.space(axis).name(index);
            let row =
                format!("{entry}: {} : {}", name(Axis::Action, action), name(Axis::State, state));
            line.into_iter().fold(error.about(&excerpt(&row)), Error::at)
        })
    }

    fn observation_row(&mut self, key: [u32; 3]) -> Result<Rc<Settled>> {
        // Only an `OO` entry makes the row depend on the state left.
        if self.file.observations.depends_on_state_left() {
            return self.distribution(key).map(Rc::new);
        }
        let key = [key[0], ANY, key[2]];
        if let Some(row) = self.observation_rows.get(&key) {
            return Ok(Rc::clone(row));
        }
        let row = Rc::new(self.distribution(key)?);
        self.observation_rows.insert(key, Rc::clone(&row));
        Ok(row)
    }

    fn product(&mut self, a: NumberId, b: NumberId) -> Result<NumberId> {
        let numbers = &mut self.file.builder.numbers;
        let multiply = || numbers.id(&(&numbers[a] * &numbers[b]));
        let product = *self.products.entry((a, b)).or_insert_with(multiply);
        self.file.builder.spend_on(product).map(|()| product)
    }

    fn choice(
        &mut self,
        state: u32,
        action: u32,
        id: ActionId,
        seen: &[ObservationId],
    ) -> Result<()> {
        let targets = self.distribution([action, state, ANY])?;
        // The state entered, the observation and the weight of each step.
        let mut steps = Vec::with_capacity(targets.len());
        let choice = if self.file.builder.kind == Kind::Pomdp {
            for (target, p) in targets {
                for &(observation, q) in self.observation_row([action, state, target])?.iter() {
                    steps.push((target, observation, self.product(p, q)?));
                }
            }
            let mut row: Vec<_> =
                steps.iter().map(|&(to, o, p)| (branch((to, p)), seen[o as usize])).collect();
            self.file.builder.push_observed_choice(StateId(state), id, &mut row)?
        } else {
            steps.extend(targets.iter().map(|&(target, p)| (target, ANY, p)));
            let mut row = targets.into_iter().map(branch).collect();
            self.file.builder.push_choice(StateId(state), id, &mut row)?
        };
        let File { builder, rewards, .. } = &mut self.file;
        if !rewards.is_empty() {
            let term = |(target, observation, weight)| {
                let last = rewards.matching([action, state, target, observation]).flatten().max();
                (weight, last.map_or(NumberId::ZERO, |&(_, value)| value))
            };
            let value = mean(&mut steps.into_iter().map(term).collect(), builder)?;
            let reward = builder.reward("");
            builder.set_choice_reward(reward, choice, value);
        }
        Ok(())
    }
}
