//! From the models as read to the models that a question is about (`spec/semantics.md`, "Edits").

use super::warnings::Warnings;
use super::{part, rename, shown};
use crate::bytes::files::read_text;
use crate::error::{Error, Result};
use crate::flags::renaming::Renaming;
use crate::flags::selection::{self, ActionRules, Fate, Selection, Unknown};
use crate::flags::{Aspect, Flags};
use crate::model::numbers::{NumberId, Rational, total};
use crate::model::provenance::Regrouped;
use crate::model::rows::{Mass, Rows, StateId, normalise};
use crate::model::{ActionId, ChoiceId, Model};
use crate::names::quoted;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

impl Flags {
    /// The models after [`Flags::edit`], for work that makes no [`Statement`](super::Statement):
    /// a statement applies the edits itself. In a chain, rows whose actions look the same are
    /// added up. Fails if a flag names what no model has, if a file leaves an observed part
    /// ambiguous, and under `--strict` if a model has a warning that could mislead.
    pub fn prepare<'a>(
        &self,
        models: impl IntoIterator<Item = &'a Model>,
    ) -> Result<Vec<Cow<'a, Model>>> {
        Ok(self.settle(models)?.0)
    }

    /// As [`Flags::prepare`], with the flags that ask the same of the edited models. In those,
    /// patterns and shown expressions have become the names that they stand for.
    #[doc(hidden)]
    pub fn settle<'a>(
        &self,
        models: impl IntoIterator<Item = &'a Model>,
    ) -> Result<(Vec<Cow<'a, Model>>, Self)> {
        let Edited { models, flags, .. } = Edited::new(&Vec::from_iter(models), self)?;
        let mut warnings = Warnings::default();
        models.iter().try_for_each(|model| warnings.of_reader(model, &flags))?;
        warnings.hold_against(&flags)?;
        Ok((models, flags))
    }
}

pub(super) struct Edited<'a> {
    pub(super) models: Vec<Cow<'a, Model>>,
    /// The flags that are left to apply.
    pub(super) flags: Flags,
    /// Why some model has no value for a shown expression that another has. Such models can be
    /// composed, but not compared.
    pub(super) gaps: Vec<Error>,
}

impl<'a> Edited<'a> {
    pub(super) fn new(models: &[&'a Model], flags: &Flags) -> Result<Self> {
        if flags.properties.is_given() {
            let cause = "--properties applies only to a comparison or a matrix";
            return Err(Error::new(cause, "to keep what a property mentions, use --show"));
        }
        check_aspects(flags)?;
        let mut models: Vec<Cow<'a, Model>> = models.iter().copied().map(Cow::Borrowed).collect();
        let source = flags.reading().source;
        let expressions = shown::evaluate(&mut models, &source)?;
        let known: Vec<_> = models.iter().map(|model| rename::known(model)).collect();
        let renamings = Renaming::of(&flags.edit.lists(read_text)?, &known, Unknown::Refuse)?;
        if let Some(until) = source.until() {
            models.iter_mut().try_for_each(|model| part::stop_at(model, &until))?;
        }

        for (model, renaming) in models.iter_mut().zip(&renamings).filter(|(_, r)| !r.is_empty()) {
            renaming.apply(model.to_mut()).map_err(|error| error.in_file(&model.source))?;
        }
        let (mut shown, mut paired, mut gaps) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
        for expression in &expressions {
            let labels = expression.renamed(&models, &renamings);
            let mut own_gaps = expression.gaps(&models, &labels);
            if own_gaps.len() == models.len() {
                return Err(own_gaps.swap_remove(0));
            }
            gaps.extend(own_gaps);
            shown.extend(labels);
            paired.extend(expression.synonyms(&models, &renamings));
        }

        let mut is_renamed: Vec<bool> = renamings.iter().map(|own| !own.is_empty()).collect();
        let selection = match &flags.selection {
            Some(selection) => selection.clone(),
            None => {
                let hidden = apply_action_rules(&mut models, flags, &mut is_renamed)?;
                let labels = models.iter().flat_map(|model| model.labels.keys());
                let known = labels.map(String::as_str).collect();
                let chosen = selection::chosen_labels(flags, &known, Unknown::Refuse)?;
                Arc::new(Selection { chosen, shown, paired, hidden })
            }
        };
        let seen = flags.observes(Aspect::Actions);
        for (model, is_renamed) in models.iter_mut().zip(is_renamed) {
            if (!seen || is_renamed) && model.has_outcomes() {
                add_up_outcomes(model.to_mut(), seen).map_err(|e| e.in_file(&model.source))?;
            }
            if flags.edit.drop_final_loops && model.states().any(|s| model.is_final(s, seen)) {
                drop_final_loops(model.to_mut(), seen);
            }
        }
        Ok(Self { models, flags: remaining(flags, selection), gaps })
    }
}

/// The flags without the edits that must not be made twice.
fn remaining(flags: &Flags, selection: Arc<Selection>) -> Flags {
    let mut flags = flags.clone();
    let source = &mut flags.read.source;
    (source.show, source.left_show, source.right_show) = Default::default();
    (flags.edit.rename, flags.edit.rename_right) = Default::default();
    (flags.edit.rename_file, flags.edit.rename_right_file) = Default::default();
    (flags.part.until, flags.part.block) = Default::default();
    flags.selection = Some(selection);
    flags
}

/// Refuses a flag that is about a part of the models which `--observe` hides.
fn check_aspects(flags: &Flags) -> Result<()> {
    let refuse = |cause: &str, advice: &str| Err(Error::new(cause, advice));
    let (labels, actions) = (flags.observes(Aspect::Labels), flags.observes(Aspect::Actions));
    let names_actions = !(flags.hidden.hide.is_empty() && flags.hidden.actions.is_empty());
    if flags.read.source.shows_any() && !labels {
        let cause = "--show is given, but --observe hides all labels, and so what it shows";
        refuse(cause, "add labels to --observe, or leave --show out")
    } else if flags.labels.is_some() && !labels {
        let cause = "--labels is given, but --observe hides all labels";
        refuse(cause, "add labels to --observe, or leave --labels out")
    } else if names_actions && !actions {
        let cause = "--hide or --actions is given, but --observe hides all actions";
        refuse(cause, "add actions to --observe, or give just --weak")
    } else {
        Ok(())
    }
}

/// Blocks actions, and takes the hidden parts out of multi-actions, which is noted in `is_renamed`.
/// Returns the actions that are hidden as a whole.
fn apply_action_rules(
    models: &mut [Cow<'_, Model>],
    flags: &Flags,
    is_renamed: &mut [bool],
) -> Result<BTreeSet<String>> {
    let left_out = models.iter().flat_map(|model| &model.left_out).flat_map(|out| &out.actions);
    let actions = models.iter().flat_map(|model| &model.actions).chain(left_out);
    let rules = ActionRules::new(flags, actions.map(String::as_str), Unknown::Refuse)?;
    let seen_as = |action: &str| match rules.fate(action) {
        Fate::Seen(name) => name,
        Fate::Blocked | Fate::Hidden => action.to_owned(),
    };
    let mut hidden = BTreeSet::new();
    for (model, is_renamed) in models.iter_mut().zip(is_renamed) {
        part::block(model, &rules)?;
        hidden.extend(model.actions.iter().filter(|a| rules.fate(a) == Fate::Hidden).cloned());
        if model.actions.iter().any(|action| seen_as(action) != *action) {
            model.to_mut().rename_actions(seen_as);
            *is_renamed = true;
        }
    }
    Ok(hidden)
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
    let is_final: Vec<bool> = model.states().map(|state| model.is_final(state, seen)).collect();
    let earns = |choice| model.rewards.iter().any(|r| r.of_choice(choice) != NumberId::ZERO);
    let rewarded = model.states().find(|&s| is_final[s.index()] && model.choices(s).any(earns));
    model.retain_choices(|_, state, _| !is_final[state.index()]);
    if let Some(state) = rewarded {
        let name = quoted(&model.state_name(state));
        let text = format!("--drop-final-loops drops a loop that earns a reward, in state {name}");
        model.notes.warn_about(Aspect::Rewards, text);
    }
}
