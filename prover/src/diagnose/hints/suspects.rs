//! The traits of two models that often make them differ for another reason than the user's.

use super::Change;
use distbisim_models::{
    ActionId, Aspect, ChoiceId, Flags, Kind, Model, Relation, StateId, Statement, listed,
};
use std::collections::BTreeSet;

pub(super) struct Suspects {
    /// For each model, whether `--drop-final-loops` would change it.
    pub(super) final_loops: Vec<bool>,
    /// Whether `--weak` would skip a step.
    hidden_steps: bool,
    label_sets: bool,
    /// Whether a reward is observed.
    pub(super) rewards: bool,
    /// For each model, the observed names of its actions.
    actions: Vec<BTreeSet<String>>,
    /// The actions that both models have, even if only one of them takes them.
    declared: BTreeSet<String>,
}

/// The names of the actions that some choice has.
pub(super) fn actions(model: &Model) -> impl Iterator<Item = &String> {
    let mut used = vec![false; model.actions().len()];
    for choice in model.states().flat_map(|state| model.choices(state)) {
        used[model.action(choice).index()] = true;
    }
    model.actions().iter().zip(used).filter(|(_, used)| *used).map(|(name, _)| name)
}

impl Suspects {
    pub(super) fn of(models: &[Model], flags: &Flags, statement: &Statement) -> Self {
        let seen = flags.observes(Aspect::Actions);
        let unnamed =
            |model: &Model, choice: ChoiceId| !seen || model.action(choice) == ActionId::UNNAMED;
        let has_loop = |model: &Model| {
            let is_final = |state: StateId| {
                let stays = |choice| model.branches(choice).iter().all(|to| to.target == state);
                let mut choices = model.choices(state);
                choices.len() > 0 && choices.all(|choice| unnamed(model, choice) && stays(choice))
            };
            // Among hidden steps, such a loop shows nothing anyway.
            let matters = !flags.edit.drop_final_loops && !flags.hidden.is_weak();
            matters && model.states().any(is_final)
        };
        let mut actions: Vec<BTreeSet<String>> =
            models.iter().map(|model| actions(model).filter(|_| seen).cloned().collect()).collect();
        let hidden = !seen || actions.iter().flatten().any(|name| name.is_empty() || name == "tau");
        actions.iter_mut().for_each(|names| names.retain(|name| !name.is_empty()));
        let mut declared =
            models.iter().map(|m| m.actions().iter().cloned().collect::<BTreeSet<_>>());
        let declared = &declared.next().unwrap_or_default() & &declared.next().unwrap_or_default();
        let relation = statement.relation();
        Self {
            final_loops: models.iter().map(has_loop).collect(),
            hidden_steps: hidden && matches!(relation, Relation::Sets | Relation::Single),
            label_sets: relation == Relation::Sets
                && models.iter().any(|m| m.kind() != Kind::Chain),
            rewards: flags.observes(Aspect::Rewards)
                && !flags.hidden.is_weak()
                && models.iter().any(|m| !m.rewards().is_empty()),
            actions,
            declared,
        }
    }

    /// The changes that let less be seen, in the order in which they are tried.
    pub(super) fn weakenings(&self, flags: &Flags, needs_sets: impl Fn() -> bool) -> Vec<Change> {
        let weak = flags.hidden.is_weak();
        let ignore = |aspect: Aspect| {
            let all = [Aspect::Labels, Aspect::Actions, Aspect::Rewards].into_iter();
            let others: Vec<Aspect> =
                all.filter(|&other| other != aspect && flags.observes(other)).collect();
            (!others.is_empty() && !weak).then_some(Change::Ignore(aspect, others))
        };
        let (mut one_sided, mut nameless) = (Vec::new(), false);
        if let [left, right] = &self.actions[..] {
            // If one model takes an action that the other only declares, that is the difference.
            let is_naming =
                (left ^ right).iter().all(|name| name == "tau" || !self.declared.contains(name));
            nameless = is_naming && left.is_empty() != right.is_empty();
            // Only an implementation's own steps are worth hiding: the other side has none.
            if is_naming && !nameless && (left.is_subset(right) || right.is_subset(left)) {
                let extra = left.symmetric_difference(right).filter(|name| *name != "tau");
                one_sided.extend(extra.map(|name| listed(name)));
            }
        }
        // Hiding a step would change what `--steps` counts, and so compare other runs.
        let may_hide = flags.part.steps.is_none();
        let changes = [
            (self.label_sets && needs_sets()).then_some(Change::Single),
            ignore(Aspect::Rewards).filter(|_| self.rewards),
            (may_hide && self.hidden_steps && !weak).then_some(Change::Weak),
            (may_hide && !one_sided.is_empty()).then_some(Change::Hide(one_sided)),
            ignore(Aspect::Actions).filter(|_| nameless),
        ];
        changes.into_iter().flatten().collect()
    }

    /// Whether a question is worth a hint although it could not be decided.
    pub(super) fn is_likely(&self, changes: &[Change]) -> bool {
        match changes {
            [Change::DropFinalLoops] => self.final_loops.contains(&false),
            [Change::Rename(_) | Change::Single | Change::Weak] => true,
            _ => false,
        }
    }
}
