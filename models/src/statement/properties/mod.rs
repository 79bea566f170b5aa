//! Statements about the user's properties (`spec/properties.md`). `observe` edits the models so that
//! they show what the properties mention, and `coverage` decides which properties a proof preserves.

mod alone;
mod coverage;
mod observe;
mod setting;
mod verdict;

pub use alone::Trial;
pub use coverage::Evidence;
pub use verdict::{PropertyReport, PropertyStatus, PropertyVerdict};

use super::prepare::Edited;
use super::side::Distribution;
use super::{Statement, reach};
use crate::error::{Error, Result};
use crate::files;
use crate::flags::{Aspect, Flags};
use crate::language::properties::{self, Text, Texts};
use crate::model::{Kind, Model};
use crate::names::shell::shell_command;
use setting::{Case, Setting};
use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

/// For each model, the alternatives of each distribution that is taken from it.
type Starts = Vec<Vec<Vec<Distribution>>>;

/// What a statement keeps of its properties.
#[derive(Debug)]
pub(super) struct Asked {
    texts: Arc<Texts>,
    setting: Setting,
    /// One for each property. A matrix has none, as it compares nothing.
    cases: Vec<Case>,
}

/// The statement of models whose flags name properties.
pub(super) fn statement(
    models: &[&Model],
    starts: Starts,
    subjects: Vec<String>,
    flags: &Flags,
) -> Result<Statement> {
    let (left, right) = (&flags.properties.files, &flags.properties.right_files);
    if left.is_empty() {
        let cause = "--properties-right is given, but no --properties";
        return Err(Error::new(cause, "give the first model's properties too"));
    }
    if !right.is_empty() && models.len() < 2 {
        let cause = "--properties-right is given, but there is no second model";
        return Err(Error::new(cause, "leave it out"));
    }
    let texts = Arc::new(Texts { left: load(left, flags)?, right: load(right, flags)? });
    build(models, starts, subjects, flags, texts, None)
}

fn load(paths: &[PathBuf], flags: &Flags) -> Result<Vec<Text>> {
    let load_one = |path: &PathBuf| {
        let bytes = files::read_like_model(path, &flags.read.watch)?;
        let path = path.to_string_lossy().into_owned();
        let (content, _) = files::decode(&bytes).map_err(|error| error.in_file(&path))?;
        Ok(Text { content: content.into_owned(), path })
    };
    paths.iter().map(load_one).collect()
}

/// With a trial, the statement is about its one property.
fn build(
    models: &[&Model],
    mut starts: Starts,
    subjects: Vec<String>,
    given: &Flags,
    texts: Arc<Texts>,
    trial: Option<&Trial>,
) -> Result<Statement> {
    let (mut models, mut flags, merges_observations) = edit(models, given)?;
    let pair = [&models[0], &models[models.len() - 1]];
    let summary = properties::read(&texts, pair, &given.read, trial.map(Trial::position))?;
    let setting = Setting::new(&models, &starts, given, &flags, merges_observations);
    let case = |property| Case::new(property, &summary, &models);
    let cases: Vec<Case> = summary.properties.iter().map(case).collect();

    if !given.asks_for(Aspect::Rewards) && summary.rewards.is_empty() {
        flags.observe.iter_mut().for_each(|seen| seen.retain(|aspect| *aspect != Aspect::Rewards));
    }
    for (model, variables) in models.iter_mut().zip(&summary.variables) {
        model.variables.of_shown.extend(variables.iter().cloned());
    }
    observe::rewards(&mut models, &summary, given.asks_for(Aspect::Rewards));
    let labels = match trial {
        Some(trial) => trial.narrow(&mut models, &mut starts, &summary)?,
        None => observe::atoms(&mut models, &summary.atoms),
    };
    flags.selection.iter_mut().for_each(|all| Arc::make_mut(all).shown.extend(labels.clone()));

    let compares = !starts.iter().all(Vec::is_empty);
    let mut statement = Statement::new(&Vec::from_iter(&models), starts, subjects, &flags)?;
    statement.flags_used = shell_command(&given.further_words());
    // That no property's expression ever holds is an answer like any other.
    statement.warnings.all.retain(|note| !note.starts_with(reach::NOTHING_OBSERVED));
    statement.warnings.misleading.retain(|note| !note.starts_with(reach::NOTHING_OBSERVED));
    summary.warnings.iter().for_each(|warning| statement.warnings.add(warning, true));
    statement.warnings.hold_against(given)?;
    let cases = if compares { cases } else { Vec::new() };
    statement.properties = Some(Arc::new(Asked { texts, setting, cases }));
    // What not even the best proof would cover need not wait for one.
    PropertyReport::new(&statement.property_verdicts(Evidence::Classical)).hold_against(given)?;
    Ok(statement)
}

/// The models as the properties see them, and the flags that are left to apply. The last part says
/// whether a renaming has made two observations one.
fn edit(models: &[&Model], given: &Flags) -> Result<(Vec<Model>, Flags, bool)> {
    let mut flags = given.narrowed(models.iter().any(|model| model.kind == Kind::Pomdp));
    flags.properties = Default::default();
    flags.read.strict = false;
    // Final loops go last, as rewards may be moved onto them.
    flags.edit.drop_final_loops = false;
    let completed: Vec<Cow<'_, Model>> = models.iter().map(|m| observe::completed(m)).collect();
    let edited = Edited::new(&Vec::from_iter(completed.iter().map(AsRef::as_ref)), &flags)?;
    let Edited { models: edited, mut flags, gaps } = edited;
    if let Some(gap) = gaps.first() {
        return Err(gap.clone());
    }
    flags.edit.drop_final_loops = given.edit.drop_final_loops;
    let has_fewer =
        |(new, old): (&Cow<'_, Model>, &&Model)| new.observations.len() < old.observations.len();
    let merges_observations = edited.iter().zip(models).any(has_fewer);
    Ok((edited.into_iter().map(Cow::into_owned).collect(), flags, merges_observations))
}

impl Statement {
    /// The verdict on each property of `--properties`, in the order of their files.
    /// `evidence` must be what a checked certificate has shown of this statement.
    #[doc(hidden)]
    pub fn property_verdicts(&self, evidence: Evidence) -> Vec<PropertyVerdict> {
        let Some(asked) = &self.properties else { return Vec::new() };
        let verdict = |case: &Case| {
            PropertyVerdict::new(&case.property, coverage::decide(case, &asked.setting, evidence))
        };
        asked.cases.iter().map(verdict).collect()
    }

    /// Whether a classical bisimulation would preserve a property that other proofs do not.
    #[doc(hidden)]
    pub fn prefers_classical_proof(&self) -> bool {
        let preserved = |evidence| {
            let verdicts = self.property_verdicts(evidence);
            verdicts.iter().filter(|one| one.status == PropertyStatus::Preserved).count()
        };
        preserved(Evidence::Classical) > preserved(Evidence::Equivalent)
    }
}
