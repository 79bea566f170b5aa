//! `--rename` and `--rename-right`: new names for actions, labels, rewards and observations.

use crate::error::{Error, Result};
use crate::flags::renaming::{Known, Renaming, Sort};
use crate::model::numbers::total;
use crate::model::rows::{Branch, Rows, StateId};
use crate::model::{Model, ObservationId};
use crate::names::{Table, quoted};
use std::collections::BTreeMap;

/// The names that a renaming may speak of.
pub(super) fn known(model: &Model) -> Known<'_> {
    let names = BTreeMap::from([
        (Sort::Action, model.known_actions()),
        (Sort::Label, model.labels.keys().map(String::as_str).collect()),
        (Sort::Reward, model.rewards.iter().map(|reward| reward.name()).collect()),
        (Sort::Observation, model.observations.iter().map(String::as_str).collect()),
    ]);
    Known { file: model.source(), names }
}

impl Renaming {
    /// Renames all at once. What gets the same name becomes one, except for rewards.
    pub(super) fn apply(&self, model: &mut Model) -> Result<()> {
        model.rename_actions(|old| self.name(Sort::Action, old).to_owned());

        let mut labels: BTreeMap<String, Vec<StateId>> = BTreeMap::new();
        for (old, states) in std::mem::take(&mut model.labels) {
            labels.entry(self.name(Sort::Label, &old).to_owned()).or_default().extend(states);
        }
        for states in labels.values_mut() {
            states.sort_unstable();
            states.dedup();
        }
        model.labels = labels;

        let variables = &mut model.variables;
        for (sort, reads) in
            [(Sort::Label, &mut variables.of_labels), (Sort::Reward, &mut variables.of_rewards)]
        {
            for (old, own) in std::mem::take(reads) {
                reads.entry(self.name(sort, &old).to_owned()).or_default().extend(own);
            }
        }

        for reward in &mut model.rewards {
            reward.name = self.name(Sort::Reward, &reward.name).to_owned();
        }
        model.rewards.sort_by(|a, b| a.name.cmp(&b.name));
        if let Some(pair) = model.rewards.windows(2).find(|pair| pair[0].name == pair[1].name) {
            let cause = format!("after renaming, two rewards are called {}", quoted(&pair[0].name));
            return Err(Error::new(cause, "give each its own name"));
        }

        let mut observations: Table<String> = Table::default();
        let renamed = model.observations.iter().map(|old| self.name(Sort::Observation, old));
        let ids: Vec<u32> = renamed.map(|name| observations.id(name)).collect();
        for seen in model.state_observations.iter_mut().chain(&mut model.step_observations) {
            *seen = ObservationId(ids[seen.index()]);
        }
        model.observations = observations.into_items();
        if model.has_step_observations() && model.observations.len() < ids.len() {
            add_up_steps(model)?;
        }
        Ok(())
    }
}

/// Adds up the entries of a row that now have the same target and observation.
fn add_up_steps(model: &mut Model) -> Result<()> {
    let mut rows = Rows { first_row: model.rows.first_row.clone(), ..Rows::default() };
    let mut observations = Vec::new();
    for (row, &action) in (0..).zip(&model.rows.tags) {
        let seen = &model.step_observations[model.rows.span(row)];
        let mut steps: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (branch, &seen) in model.rows.row(row).iter().zip(seen) {
            steps.entry((branch.target, seen)).or_default().push(branch.weight);
        }
        let mut branches = Vec::new();
        for ((target, seen), weights) in steps {
            let sum = total(weights.iter().map(|&weight| &model.numbers[weight]))?;
            branches.push(Branch { target, weight: model.numbers.id(&sum) });
            observations.push(seen);
        }
        rows.push_row(action, branches);
    }
    (model.rows, model.step_observations) = (rows, observations);
    Ok(())
}
