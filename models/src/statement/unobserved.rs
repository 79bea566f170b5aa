//! What a question leaves out of a source: its variables, and what its own properties speak of.

use super::scope::{Names, list};
use super::warnings::Warnings;
use crate::flags::{Aspect, Flags};
use crate::model::Model;
use crate::model::variables::Mention;
use crate::names::shell::shell_command;
use std::collections::BTreeSet;

/// The variables that no observed label, reward, observable or shown expression reads.
pub(super) fn variables(models: &[&Model], flags: &Flags) -> Vec<String> {
    let (mut unobserved, mut listed) = (Vec::new(), BTreeSet::new());
    for model in models {
        let variables = &model.variables;
        let mut read: BTreeSet<&String> = variables.of_shown.iter().collect();
        if flags.observes(Aspect::Labels) {
            read.extend(&variables.of_observables);
        }
        let labels = variables.of_labels.iter().filter(|(name, _)| flags.observes_label(name));
        read.extend(labels.flat_map(|(_, reads)| reads));
        if flags.observes(Aspect::Rewards) {
            let rewards = model.rewards.iter();
            read.extend(rewards.filter_map(|r| variables.of_rewards.get(r.name())).flatten());
        }
        let others = variables.names.iter().filter(|name| !read.contains(name));
        unobserved.extend(others.filter(|&name| listed.insert(name)).cloned());
    }
    unobserved
}

/// A JANI file says what matters to its author, so a verdict that leaves that out may be empty.
pub(super) fn check_properties(model: &Model, flags: &Flags, warnings: &mut Warnings) {
    let (mut variables, mut rewards) = (Names::new(), Names::new());
    for mention in &model.variables.in_properties {
        match mention {
            Mention::Variable(name) => variables.insert(name),
            Mention::Reward(name) => flags.hidden.is_weak() && rewards.insert(name),
        };
    }
    if let Some(first) = variables.first() {
        let text = format!(
            "its properties mention the variable {}, which is not observed; add {}, or say what \
             counts with {}",
            list(&variables),
            shell_command(&["--properties", model.source()]),
            shell_command(&["--show", first]),
        );
        warnings.about(model, &text, true);
    }
    if !rewards.is_empty() {
        let text = format!(
            "its properties mention the reward {}, which is not observed where steps are hidden; \
             leave --weak out, or say what counts with --observe labels,actions",
            list(&rewards)
        );
        warnings.about(model, &text, true);
    }
}
