//! The Unified Markov Binary format: a tar archive with a JSON index and one array for each
//! property of the states, the choices and the branches.

mod arrays;
mod index;

use super::assemble::{Assembler, Step};
use super::input::Input;
use super::literal;
use crate::bytes::unpack::Members;
use crate::error::Result;
use crate::flags::Aspect;
use crate::model::numbers::{NumberId, Rational};
use crate::model::rows::StateId;
use crate::model::{ActionId, Kind, Model};
use crate::names::excerpt;
use arrays::{Actions, Array, Ranges, damaged, ones};
use index::{Annotation, Index, System, Type, unsupported};
use std::collections::{BTreeMap, BTreeSet};

pub(crate) const INDEX: &str = "index.json";
const CHOICES: &str = "state-to-choices.bin";
const BRANCHES: &str = "choice-to-branches.bin";
const TARGETS: &str = "branch-to-target.bin";
const PROBABILITIES: &str = "branch-to-probability.bin";
const EXIT_RATES: &str = "state-to-exit-rate.bin";
const INITIAL: &str = "state-is-initial.bin";
const PLAYERS: &str = "state-to-player.bin";

struct Reader<'a> {
    files: &'a Members<'a>,
    input: Input<'a>,
    system: System,
    choices: Ranges<'a>,
    branches: Ranges<'a>,
    assembler: Assembler,
}

pub(crate) fn read(files: &Members<'_>, input: Input<'_>) -> Result<Model> {
    let Index { format_version, transition_system: system, annotations } =
        Index::parse(files.get(INDEX).copied().unwrap_or_default())?;
    let mut builder = input.builder(system.kind()?);
    // Some writers of version 1 say 0. The real drafts differ in the names of their files.
    let known = [INDEX, CHOICES, BRANCHES, TARGETS, PROBABILITIES, EXIT_RATES, INITIAL, PLAYERS];
    let is_known = |name: &String| name.contains('/') || known.contains(&name.as_str());
    if format_version == 0 && !files.keys().all(is_known) {
        return Err(index::other_version());
    }
    builder.ensure_states(system.states)?;
    builder.spend(system.choices.saturating_add(system.branches))?;
    let mut reader = Reader {
        files,
        choices: Ranges::open(files, CHOICES, system.states, system.choices)?,
        branches: Ranges::open(files, BRANCHES, system.choices, system.branches)?,
        system,
        input,
        assembler: Assembler::new(builder, input.rounding()),
    };
    match reader.assembler.builder.kind {
        Kind::Ctmc => reader.rates()?,
        _ => reader.distributions()?,
    }
    reader.initial()?;
    let annotations = annotations.unwrap_or_default();
    let note = |kind: &String| format!("the annotations {} are not read", excerpt(kind));
    reader.assembler.builder.notes.extend(annotations.others.keys().map(note));
    reader.labels(&annotations.aps.unwrap_or_default())?;
    reader.rewards(&annotations.rewards.unwrap_or_default())?;
    reader.assembler.finish()
}

/// The targets and probabilities of all branches. A transition system has no probabilities.
struct Branches<'a> {
    targets: Array<'a>,
    probabilities: Option<Array<'a>>,
}

impl<'a> Reader<'a> {
    fn open_branches(&self) -> Result<Branches<'a>> {
        let open = |of: &Type| Array::numbers(self.files, PROBABILITIES, self.system.branches, of);
        let probabilities = self.system.branch_probability_type.as_ref().map(open).transpose()?;
        Ok(Branches {
            targets: Array::open(self.files, TARGETS, self.system.branches, 8)?,
            probabilities,
        })
    }

    /// The actions of the choices and of the branches. At most one of the two has any.
    fn open_actions(&mut self) -> Result<[Actions<'a>; 2]> {
        let (system, builder) = (&self.system, &mut self.assembler.builder);
        let (on_choices, on_branches) = (system.choice_actions, system.branch_actions);
        let is_chain = matches!(builder.kind, Kind::Chain | Kind::Ctmc);
        let keeps = is_chain && self.input.keeps_actions();
        let kept = match builder.kind {
            kind if on_branches > 0 && (keeps || kind == Kind::Ctmc) => [0, on_branches],
            _ if keeps || system.players > 0 => [on_choices, 0],
            _ => [0, 0],
        };
        let places = [("actions/choices", system.choices), ("actions/branches", system.branches)];
        let open = |at: usize, count| Actions::open(self.files, places[at].0, places[at].1, count);
        for (at, count) in [on_choices, on_branches].into_iter().enumerate() {
            if kept[at] == count || !open(at, count)?.has_names() {
                continue;
            } else if is_chain && kept == [0, 0] {
                self.input.dropped_actions(builder);
                break;
            }
            let place = ["choices", "single branches"][at];
            let text = format!("the action names of {place} are dropped");
            builder.notes.warn_about(Aspect::Actions, text);
        }
        Ok([open(0, kept[0])?, open(1, kept[1])?])
    }

    fn step(&mut self, branches: &Branches<'_>, at: usize) -> Result<Step> {
        let assembler = &mut self.assembler;
        let value = match branches.probabilities {
            Some(probabilities) => probabilities.number(at, assembler)?,
            None => assembler.rounding.exact(&Rational::ONE, &mut assembler.builder.numbers),
        };
        let target = literal::state(branches.targets.index(at), self.system.states)?;
        Ok(Step {
            target,
            value: assembler.rounding.non_negative(value)?,
            action: ActionId::UNNAMED,
        })
    }

    fn distributions(&mut self) -> Result<()> {
        let branches = self.open_branches()?;
        let [mut actions, mut outcomes] = self.open_actions()?;
        let on_branches = self.observations()?;
        let (mut steps, mut seen) = (Vec::new(), Vec::new());
        for state in 0..self.system.states {
            for choice in self.choices.of(state) {
                steps.clear();
                seen.clear();
                for at in self.branches.of(choice) {
                    let action = outcomes.of(at, &mut self.assembler.builder)?;
                    steps.push(Step { action, ..self.step(&branches, at)? });
                    let name = on_branches.map(|values| values.integer(at).to_string());
                    seen.extend(name.map(|name| self.assembler.builder.observation(&name)));
                }
                // Without offsets for its choices, a chain gives a deadlock an empty one.
                if steps.is_empty() && self.system.players == 0 {
                    continue;
                }
                let action = actions.of(choice, &mut self.assembler.builder)?;
                let from = StateId(state as u32);
                let added = match steps.iter().any(|step| step.action != ActionId::UNNAMED) {
                    true => self.assembler.outcomes(from, &steps),
                    false => self.assembler.distribution(from, action, &steps, &seen),
                };
                added.map_err(|error| error.about(&format!("state {state}")))?;
            }
        }
        Ok(())
    }

    /// Gives the states their observations, or returns those of the branches.
    fn observations(&mut self) -> Result<Option<Array<'a>>> {
        let System { states, branches, observations, .. } = self.system;
        match self.system.observations_apply_to.as_deref() {
            _ if observations == 0 => Ok(None),
            Some("branches") => {
                Array::open(self.files, "observations/branches/values.bin", branches, 8).map(Some)
            }
            Some("states") => {
                let values = Array::open(self.files, "observations/states/values.bin", states, 8)?;
                for state in 0..states {
                    let name = values.integer(state).to_string();
                    self.assembler.builder.observe(StateId(state as u32), &name);
                }
                Ok(None)
            }
            _ => Err(damaged(INDEX, "does not say what the observations apply to")),
        }
    }

    /// UMB stores jump probabilities and exit rates, whose products are the rates.
    fn rates(&mut self) -> Result<()> {
        let [mut of_choices, mut actions] = self.open_actions()?;
        let (branches, system) = (self.open_branches()?, &self.system);
        let of = system
            .exit_rate_type
            .as_ref()
            .ok_or_else(|| damaged(INDEX, "has no exit-rate-type"))?;
        let exits = Array::numbers(self.files, EXIT_RATES, system.states, of)?;

        let (mut steps, mut rates, mut odd) = (Vec::new(), Vec::new(), None);
        for state in 0..self.system.states {
            if self.choices.of(state).len() > 1 {
                return Err(damaged(CHOICES, "gives a state of a CTMC several choices"));
            }
            let exit = exits.number(state, &mut self.assembler)?;
            steps.clear();
            rates.clear();
            let choice = self.choices.of(state).next();
            let shared = choice.map(|choice| of_choices.of(choice, &mut self.assembler.builder));
            let shared = shared.transpose()?.unwrap_or(ActionId::UNNAMED);
            for at in choice.map_or(0..0, |choice| self.branches.of(choice)) {
                let step = self.step(&branches, at)?;
                let Assembler { builder, rounding, .. } = &mut self.assembler;
                let value = rounding.product(step.value, exit, &mut builder.numbers);
                builder.spend_on(rounding.alone(value))?;
                steps.push(Step { value, action: actions.of(at, builder)?.max(shared), ..step });
                rates.push(value);
            }
            if self.assembler.rounding.exit_gap(&rates, exit) > 1e-8 {
                odd.get_or_insert(state);
            }
            self.assembler.outcomes(StateId(state as u32), &steps)?;
        }
        let note = |state| {
            format!("the jump probabilities of state {state} do not sum to 1; the rates count")
        };
        odd.into_iter().for_each(|state| self.assembler.builder.notes.warn(note(state)));
        Ok(())
    }

    fn initial(&mut self) -> Result<()> {
        let states = ones(self.files, INITIAL, self.system.states)?;
        if states.len() != self.system.initial_states {
            return Err(damaged(INITIAL, "disagrees with #initial-states"));
        }
        states
            .into_iter()
            .for_each(|s| self.assembler.builder.push_initial_state(StateId(s as u32)));
        Ok(())
    }

    fn labels(&mut self, labels: &BTreeMap<String, Annotation>) -> Result<()> {
        let mut taken = BTreeSet::new();
        for (id, label) in labels {
            let name = label.alias.as_ref().unwrap_or(id);
            let plain = label.value_type.name == "bool" && label.probability_type.is_none();
            if !plain || label.applies_to != ["states"] || !taken.insert(name) {
                return Err(damaged(name, "is repeated, or is not a set of states"));
            }
            let file = format!("annotations/aps/{id}/states/values.bin");
            let states = ones(self.files, &file, self.system.states)?;
            self.assembler.builder.spend(states.len() / 2)?;
            if name != "init" {
                let states = states.into_iter().map(|state| StateId(state as u32));
                self.assembler.builder.label_all(name, states);
            } else if states != ones(self.files, INITIAL, self.system.states)? {
                let text = format!("the label init is left out; it disagrees with {INITIAL}");
                self.assembler.builder.notes.warn(text);
            }
        }
        Ok(())
    }

    fn rewards(&mut self, rewards: &BTreeMap<String, Annotation>) -> Result<()> {
        let is_number = |id: &str| id.bytes().all(|byte| byte.is_ascii_digit());
        let numbered = rewards
            .iter()
            .filter(|(id, r)| r.alias.is_none() && (is_number(id) || *id == "default"))
            .count();
        for (position, (id, annotation)) in rewards.iter().enumerate() {
            // Storm calls a structure without a name `default`, and PRISM calls it by its number.
            let unnamed = id == "default" || (is_number(id) && numbered == 1);
            let name = annotation.alias.as_deref().unwrap_or(if unnamed { "" } else { id });
            if self.assembler.builder.reward(name) != position {
                return Err(damaged(name, "names two reward structures"));
            }
            self.reward(position, id, annotation)?;
        }
        Ok(())
    }

    fn reward(&mut self, reward: usize, id: &str, annotation: &Annotation) -> Result<()> {
        let usual = |place: &String| ["states", "choices", "branches"].contains(&place.as_str());
        if annotation.probability_type.is_some() || !annotation.applies_to.iter().all(usual) {
            return Err(unsupported("random rewards, and rewards on observations or players,"));
        }
        let (files, assembler) = (self.files, &mut self.assembler);
        // Empty where all values are 0.
        let mut values = |place: &str, length: usize| -> Result<Vec<NumberId>> {
            let file = format!("annotations/rewards/{id}/{place}/values.bin");
            let array = Array::numbers(files, &file, length, &annotation.value_type)?;
            let present = !array.is_absent() && annotation.applies_to.iter().any(|to| to == place);
            let value = |at| {
                assembler.builder.tick()?;
                let written = array.number(at, assembler)?;
                Ok(assembler.rounding.reward(written, &assembler.builder.numbers))
            };
            (0..if present { length } else { 0 }).map(value).collect()
        };
        let on_states = values("states", self.system.states)?;
        let on_choices = values("choices", self.system.choices)?;
        let mut on_branches = values("branches", self.system.branches)?;
        for (state, value) in (0..).zip(on_states) {
            assembler.builder.set_state_reward(reward, StateId(state), value);
        }
        if on_choices.is_empty() && on_branches.is_empty() {
            return Ok(());
        }
        // Whichever branch is taken, the choice's own reward is earned too.
        on_branches.resize(self.system.branches, NumberId::ZERO);
        for (choice, own) in on_choices.into_iter().enumerate() {
            for value in &mut on_branches[self.branches.of(choice)] {
                *value = assembler.builder.numbers.sum(*value, own);
                assembler.builder.spend_on(*value)?;
            }
        }
        assembler.step_rewards(reward, &on_branches)
    }
}
