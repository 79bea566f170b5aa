//! From the models as read to the models that a question is about: renamed, with the rows of a
//! chain added up where their actions look the same, and without final loops.

use super::rename::Renaming;
use super::warnings::Warnings;
use crate::error::Result;
use crate::flags::{Aspect, Flags};
use crate::model::numbers::{NumberId, Rational, total};
use crate::model::provenance::Regrouped;
use crate::model::rows::{Mass, Rows, StateId, normalise};
use crate::model::{ActionId, ChoiceId, Model};
use crate::names::quoted;
use std::borrow::Cow;
use std::sync::Arc;

impl Flags {
    /// The models after [`Flags::edit`], for work that makes no [`Statement`](super::Statement):
    /// a statement applies the edits itself. In a chain, rows whose actions look the same are
    /// added up. Fails if a file leaves an observed part ambiguous, and under `--strict` if a
    /// model has a warning that could mislead.
    pub fn prepare<'a>(
        &self,
        models: impl IntoIterator<Item = &'a Model>,
    ) -> Result<Vec<Cow<'a, Model>>> {
        let models = edited(&Vec::from_iter(models), self)?;
        let mut warnings = Warnings::default();
        models.iter().try_for_each(|model| warnings.of_reader(model, self))?;
        warnings.hold_against(self)?;
        Ok(models)
    }
}

pub(super) fn edited<'a>(models: &[&'a Model], flags: &Flags) -> Result<Vec<Cow<'a, Model>>> {
    let edit = |(model, renaming): (&&'a Model, Renaming)| {
        edited_one(model, &renaming, flags).map_err(|error| error.in_file(&model.source))
    };
    models.iter().zip(Renaming::of(&flags.edit, models)?).map(edit).collect()
}

fn edited_one<'a>(model: &'a Model, renaming: &Renaming, flags: &Flags) -> Result<Cow<'a, Model>> {
    let mut model = Cow::Borrowed(model);
    if !renaming.is_empty() {
        renaming.apply(model.to_mut())?;
    }
    let seen = flags.observes(Aspect::Actions);
    if (!seen || !renaming.is_empty()) && model.has_outcomes() {
        add_up_outcomes(model.to_mut(), seen)?;
    }
    if flags.edit.drop_final_loops && model.states().any(|state| model.is_final(state, seen)) {
        drop_final_loops(model.to_mut(), seen);
    }
    Ok(model)
}

/// Leaves a chain with one row for each action that can be told apart.
fn add_up_outcomes(model: &mut Model, seen: bool) -> Result<()> {
    let (old, mut rows) = (std::mem::take(&mut model.rows), Rows::default());
    let mut rewards = vec![Vec::new(); model.rewards.len()];
    let mut positions = vec![0; old.tags.len()];
    let action = |&row: &u32| if seen { old.tags[row as usize] } else { ActionId::UNNAMED };
    let (mut order, mut sum) = (Vec::new(), Vec::new());
    for state in (0..).map(StateId).take(old.state_count()) {
        order.clear();
        order.extend(old.of(state));
        order.sort_by_key(action);
        for (position, group) in (0..).zip(order.chunk_by(|a, b| action(a) == action(b))) {
            sum.clear();
            for &row in group {
                sum.extend(old.row(row));
                positions[row as usize] = position;
            }
            normalise(&mut sum, &mut model.numbers)?;
            rows.push_row(action(&group[0]), sum.iter().copied());
            for (reward, values) in model.rewards.iter().zip(&mut rewards) {
                let value = |&row: &u32| reward.of_choice(ChoiceId(row));
                let first = value(&group[0]);
                if group.iter().all(|row| value(row) == first) {
                    values.push(first);
                    continue;
                }
                let numbers = &model.numbers;
                let masses = group.iter().map(|&row| old.mass(row, numbers));
                let masses = masses.collect::<Result<Vec<_>>>()?;
                let earned: Vec<Rational> =
                    group.iter().zip(&masses).map(|(row, p)| p * &numbers[value(row)]).collect();
                values.push(model.numbers.id(&(total(&earned)? / total(&masses)?)));
            }
        }
        rows.end_state();
    }
    model.rows = rows;
    model.rewards.iter_mut().zip(rewards).for_each(|(reward, values)| reward.choices = values);
    if let Some(source) = model.provenance.take() {
        model.provenance = Some(Arc::new(Regrouped { source, first: old.first_row, positions }));
    }
    Ok(())
}

fn drop_final_loops(model: &mut Model, seen: bool) {
    let (mut rows, mut kept, mut rewarded) = (Rows::default(), Vec::new(), None);
    for state in model.states() {
        let dropped = model.is_final(state, seen);
        for choice in model.choices(state) {
            if !dropped {
                rows.push_row(model.action(choice), model.branches(choice).iter().copied());
                kept.push(choice);
            } else if model.rewards.iter().any(|r| r.of_choice(choice) != NumberId::ZERO) {
                rewarded.get_or_insert(state);
            }
        }
        rows.end_state();
    }
    model.rows = rows;
    for reward in model.rewards.iter_mut().filter(|reward| reward.is_on_choices()) {
        reward.choices = kept.iter().map(|&choice| reward.of_choice(choice)).collect();
    }
    if !model.clocks.waits.is_empty() {
        model.clocks.waits = kept.iter().map(|&e| model.clocks.awaited_by(e).to_vec()).collect();
    }
    if let Some(state) = rewarded {
        let name = quoted(&model.state_name(state));
        let text = format!("--drop-final-loops drops a loop that earns a reward, in state {name}");
        model.notes.warn_about(Aspect::Rewards, text);
    }
}
