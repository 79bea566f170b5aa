//! Sees to it that each model has a value for each shown expression, and follows the labels that
//! carry those values through a renaming.

use crate::error::{Error, Result};
use crate::flags::SourceFlags;
use crate::flags::renaming::{Renaming, Sort};
use crate::flags::shown::Shown;
use crate::language;
use crate::model::{Model, Place};
use crate::names::quoted;
use std::borrow::Cow;
use std::collections::BTreeSet;

/// A shown expression, as each model has it.
pub(super) struct Expression<'f> {
    shown: Shown<'f>,
    /// For each model, the labels that carry its values before any renaming, or why there are none.
    labels: Vec<Result<Vec<String>>>,
}

fn carriers(model: &Model, shown: &Shown<'_>) -> Vec<String> {
    let candidates = model.labels.range(shown.label.clone()..).map(|(name, _)| name);
    let candidates = candidates.take_while(|name| name.starts_with(&shown.label));
    candidates.filter(|name| shown.makes(name)).cloned().collect()
}

/// A source has the labels of its shown expressions already, and so has a file that was written
/// from one. Any other model gets them here, if the expression speaks of its labels only.
pub(super) fn evaluate<'f>(
    models: &mut [Cow<'_, Model>],
    flags: &'f SourceFlags,
) -> Result<Vec<Expression<'f>>> {
    let mut expressions: Vec<Expression<'f>> = Vec::new();
    let count = models.len();
    for (side, model) in models.iter_mut().enumerate() {
        for (position, shown) in flags.shown(Place::of(side, count))?.into_iter().enumerate() {
            let mut labels = Ok(carriers(model, &shown));
            if labels.as_ref().is_ok_and(Vec::is_empty) {
                labels = match language::evaluate(model, &shown) {
                    Ok(made) => {
                        model.to_mut().labels.extend(made);
                        Ok(carriers(model, &shown))
                    }
                    Err(error) if shown.flag == "--until" => {
                        return Err(error.in_file(&model.source));
                    }
                    Err(error) => Err(error.in_file(&model.source)),
                };
            }
            match expressions.get_mut(position) {
                Some(expression) => expression.labels.push(labels),
                None => expressions.push(Expression { shown, labels: vec![labels] }),
            }
        }
    }
    warn_about_types(models, &expressions);
    Ok(expressions)
}

fn warn_about_types(models: &mut [Cow<'_, Model>], expressions: &[Expression<'_>]) {
    for Expression { shown, labels } in expressions {
        let [Ok(left), Ok(right)] = &labels[..] else { continue };
        let [left_is_truth, right_is_truth] = [left, right].map(|own| own.contains(&shown.label));
        if left_is_truth != right_is_truth {
            let text = format!(
                "{} is a number here and a truth value in the other model, so they never agree; \
                 compare the number with a value, in --show-left or --show-right",
                quoted(&shown.label)
            );
            models[usize::from(left_is_truth)].to_mut().notes.warn(text);
        }
    }
}

impl Expression<'_> {
    /// The labels that carry its values in the renamed models.
    pub(super) fn renamed(
        &self,
        models: &[Cow<'_, Model>],
        renamings: &[Renaming],
    ) -> BTreeSet<String> {
        let mut names: BTreeSet<String> =
            models.iter().flat_map(|model| carriers(model, &self.shown)).collect();
        for (labels, renaming) in self.labels.iter().zip(renamings) {
            let olds = labels.iter().flatten();
            names.extend(olds.map(|old| renaming.name(Sort::Label, old).to_owned()));
        }
        names
    }

    /// The labels that only one of the renamed models has, and that hold there exactly where its side
    /// of a pair of truth values does. They are that observation under the model's own name.
    pub(super) fn synonyms(
        &self,
        models: &[Cow<'_, Model>],
        renamings: &[Renaming],
    ) -> Vec<String> {
        let [left, right] = models else { return Vec::new() };
        let mut synonyms = Vec::new();
        if self.shown.flag != "--show-left" {
            return synonyms;
        }
        for ([own, other], renaming) in [[left, right], [right, left]].into_iter().zip(renamings) {
            let holders = own.labels.get(renaming.name(Sort::Label, &self.shown.label));
            let alike = own.labels.iter().filter(|(_, states)| Some(*states) == holders);
            let names =
                alike.map(|(name, _)| name).filter(|&name| !other.labels.contains_key(name));
            synonyms.extend(names.cloned());
        }
        synonyms
    }

    /// For each renamed model that has no value, the reason. A model that cannot evaluate the
    /// expression has one if a renaming has matched it with a label of the model's own.
    pub(super) fn gaps(&self, models: &[Cow<'_, Model>], renamed: &BTreeSet<String>) -> Vec<Error> {
        let is_matched = |model: &Model| renamed.iter().any(|name| model.labels.contains_key(name));
        let unmatched = self.labels.iter().zip(models).filter(|(_, model)| !is_matched(model));
        unmatched.filter_map(|(labels, _)| labels.clone().err()).collect()
    }
}
