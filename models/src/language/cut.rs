//! What `--block`, `--until` and `--steps` mean for the building of one source.
//!
//! The flags are held against this source's names alone. The statement holds them against all
//! models, and refuses a source that was not built far enough, so a slip here cannot change a verdict.

use super::expression::{Expr, Type};
use super::fault::{Fault, Result};
use super::program::{Cut, Program};
use crate::bytes::files::read_text;
use crate::flags::renaming::{Known, Renaming, Sort};
use crate::flags::selection::{self, ActionRules, Fate, Unknown};
use crate::flags::{Aspect, ChainActions, Flags, SourceFlags};
use crate::model::Place;
use std::collections::{BTreeMap, BTreeSet};

impl Cut {
    /// `None` unless the source is read for a question about a part of each run.
    pub(super) fn of(
        program: &Program,
        source: &SourceFlags,
        place: Place,
    ) -> Result<Option<Self>> {
        let Some(flags) = source.question.as_deref().filter(|flags| flags.part.is_cut()) else {
            return Ok(None);
        };
        let mut cut = Self::default();
        if let Some(until) = source.until()
            && let Some((_, test)) = program.shown.iter().rfind(|(label, _)| *label == until.label)
        {
            if test.ty != Type::Bool {
                let cause = format!("--until {} is a number, and no truth value", until.expression);
                return Err(Fault::new(None, cause, "compare it with a value"));
            }
            cut.until = Some(test.clone());
        }
        // A start that a flag names may lie anywhere.
        cut.steps = flags.part.steps.filter(|_| flags.left.is_none() && flags.right.is_none());

        let actions: BTreeSet<&str> = program.vectors.iter().map(|v| v.action.as_str()).collect();
        let renaming = renaming(program, &actions, flags, place)?;
        let renamed = actions.iter().map(|action| renaming.name(Sort::Action, action));
        let rules = ActionRules::new(flags, renamed, Unknown::Skip)?;
        let nameless = !flags.observes(Aspect::Actions)
            || (program.is_chain() && flags.read.chain_actions == Some(ChainActions::Drop));
        for &action in actions.iter().chain(&[""]) {
            match rules.fate(renaming.name(Sort::Action, action)) {
                Fate::Blocked => _ = cut.blocked.insert(action.to_owned()),
                Fate::Seen(_) if !(nameless && flags.hidden.is_weak()) => {}
                Fate::Seen(_) | Fate::Hidden => _ = cut.hidden.insert(action.to_owned()),
            }
        }
        if flags.hidden.is_weak() {
            cut.marks = marks(program, &renaming, flags)?;
        }
        Ok(Some(cut))
    }
}

/// The labels of the source, and those of the truth values that it shows.
fn truths(program: &Program) -> impl Iterator<Item = &(String, Expr)> {
    program.labels.iter().chain(&program.shown).filter(|(_, test)| test.ty == Type::Bool)
}

fn renaming(
    program: &Program,
    actions: &BTreeSet<&str>,
    flags: &Flags,
    place: Place,
) -> Result<Renaming> {
    let labels = truths(program).map(|(name, _)| name.as_str()).collect();
    let names = BTreeMap::from([(Sort::Action, actions.clone()), (Sort::Label, labels)]);
    let (mut models, side) = (<[Known<'_>; 2]>::default(), usize::from(place == Place::Right));
    models[side].names = names;
    Ok(Renaming::of(&flags.edit.lists(read_text)?, &models, Unknown::Skip)?.swap_remove(side))
}

/// Values that are surely part of a state's marks. One that a renaming may blur is left out, which
/// at worst builds more states than are needed.
fn marks(program: &Program, renaming: &Renaming, flags: &Flags) -> Result<Vec<Expr>> {
    let mut by_name: BTreeMap<&str, BTreeMap<&str, &Expr>> = BTreeMap::new();
    for (name, test) in truths(program) {
        by_name.entry(renaming.name(Sort::Label, name)).or_default().insert(name, test);
    }
    let known = by_name.keys().copied().collect();
    let chosen = selection::chosen_labels(flags, &known, Unknown::Skip)?;
    let is_observed = |name: &str| match &chosen {
        Some(chosen) => chosen.contains(name),
        None => flags.observes_label(name),
    };
    let mut marks = Vec::new();
    for (new, olds) in by_name.iter().filter(|(_, olds)| olds.len() == 1) {
        for (old, &test) in olds {
            if is_observed(new) || program.shown.iter().any(|(label, _)| label == old) {
                marks.push(test.clone());
            }
        }
    }
    // The names of numbers and of observations start with a bracket.
    let may_rename_values = |list: &str| {
        list.contains('(')
            || list.split([',', ':']).any(|entry| entry.trim_matches([' ', '"']).starts_with('*'))
    };
    if !flags.edit.lists(read_text)?.iter().any(|list| may_rename_values(list.text)) {
        let numbers = program.shown.iter().filter(|(_, value)| value.ty != Type::Bool);
        let observables = program.observables.iter().filter(|_| flags.observes(Aspect::Labels));
        marks.extend(numbers.chain(observables).map(|(_, value)| value.clone()));
    }
    Ok(marks)
}
