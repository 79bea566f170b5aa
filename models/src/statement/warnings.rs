//! What could make a true verdict answer another question than was meant. `--strict` refuses it.

use super::hidden::Hiding;
use super::scope::{Names, list, names};
use crate::error::{Error, Result};
use crate::flags::{Aspect, Flags, Relation};
use crate::model::rows::StateId;
use crate::model::{Kind, Model};
use crate::names::{printable, quoted};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Clone, Default)]
pub(super) struct Warnings {
    /// The plain notes too.
    pub(super) all: Vec<String>,
    pub(super) misleading: Vec<String>,
}

impl Warnings {
    pub(super) fn add(&mut self, text: &str, misleads: bool) {
        self.all.push(printable(text));
        self.misleading.extend(misleads.then(|| printable(text)));
    }

    pub(super) fn about(&mut self, model: &Model, text: &str, misleads: bool) {
        self.add(&format!("{}: {text}", model.source), misleads);
    }

    pub(super) fn of_reader(&mut self, model: &Model, flags: &Flags) -> Result<()> {
        let notes = model.notes.under(flags).map_err(|error| error.in_file(&model.source))?;
        notes.into_iter().for_each(|(text, misleads)| self.about(model, text, misleads));
        Ok(())
    }

    pub(super) fn of_models(
        models: &[&Model],
        flags: &Flags,
        hiding: Option<&Hiding>,
    ) -> Result<Self> {
        let mut this = Self::default();
        for (side, model) in models.iter().enumerate() {
            this.of_reader(model, flags)?;
            this.of_hidden_choices(model, flags, hiding);
            if flags.hidden.is_weak() && flags.observe.is_none() && !model.rewards.is_empty() {
                this.about(model, "its rewards are left out, because steps are hidden", false);
            }
            if let Some(other) = models.iter().rev().nth(side).filter(|_| models.len() == 2) {
                this.of_one_side(model, other, flags);
            }
        }
        this.of_unseen_labels(models, flags);
        if let [left, right] = models {
            this.of_discounts(left, right, flags);
        }
        Ok(this)
    }

    /// Between two choices of one name, a controller picks with the hidden state in view.
    fn of_hidden_choices(&mut self, model: &Model, flags: &Flags, hiding: Option<&Hiding>) {
        if model.kind != Kind::Pomdp || model.states().all(|s| model.choices(s).len() < 2) {
            return;
        }
        let free = matches!(flags.relation, Some(Relation::Sets | Relation::Exact));
        if free || !flags.observes(Aspect::Actions) {
            let text = "under these flags, the POMDP's controller picks actions as if it saw the \
                        hidden state";
            return self.about(model, text, false);
        }
        let name = |choice| model.actions[model.action(choice).index()].as_str();
        let is_hidden = |choice| hiding.is_some_and(|hiding| hiding.hides(name(choice)));
        let is_free = |&state: &StateId| {
            model.choices(state).len() > 1 && model.choices(state).any(is_hidden)
        };
        if let Some(state) = model.states().find(is_free) {
            let text = format!(
                "state {} has a hidden action beside others, and the controller may take it as if \
                 it saw the hidden state; keep the action visible, or accept that with --relation \
                 single",
                quoted(&model.state_name(state))
            );
            self.about(model, &text, flags.relation.is_none());
        }
        let mut last_used = vec![None; model.actions.len()];
        let mut choices = model.states().flat_map(|s| model.choices(s).map(move |c| (s, c)));
        let repeated = choices.find(|&(state, choice)| {
            last_used[model.action(choice).index()].replace(state) == Some(state)
                && !is_hidden(choice)
        });
        if let Some((state, choice)) = repeated {
            let action = quoted(name(choice));
            let text = format!(
                "state {} has several choices called {action}, and the controller may pick among \
                 them as if it saw the hidden state; name them apart",
                quoted(&model.state_name(state))
            );
            self.about(model, &text, true);
        }
    }

    fn of_one_side(&mut self, model: &Model, other: &Model, flags: &Flags) {
        for (aspect, what, advice) in [
            (Aspect::Labels, "label", "see --labels and --observe"),
            (Aspect::Rewards, "reward", "see --labels and --observe"),
            (Aspect::Actions, "action", "see --rename"),
        ] {
            let (own, theirs) = (names(model, aspect, flags), names(other, aspect, flags));
            let mut only = &own - &theirs;
            if aspect == Aspect::Labels {
                // Sources keep the labels that hold nowhere, so this is behaviour and not naming.
                let is_declared =
                    |name| other.provenance.is_some() && other.labels.contains_key(name);
                only.retain(|name| !is_declared(*name) && !flags.shows(name));
            }
            if aspect == Aspect::Actions && other.left_out.is_some() {
                // The other model may take the action in a part that was not built.
                only = &only - &other.known_actions();
            }
            if aspect == Aspect::Actions && !only.is_empty() && theirs.is_empty() {
                let text = "only this model names its actions; --observe labels,rewards hides them";
                self.about(model, text, true);
            } else if !only.is_empty() {
                let text = format!("only this model has the {what} {}; {advice}", list(&only));
                self.about(model, &text, true);
            }
        }
        let both = !other.observations.is_empty() && flags.observes(Aspect::Labels);
        let [own, theirs] = [model, other]
            .map(|m| m.observations.iter().map(String::as_str).collect::<Names<'_>>());
        if both && !own.is_subset(&theirs) {
            let only = list(&(&own - &theirs));
            let text = format!("only this model has the observation {only}; see --rename");
            self.about(model, &text, true);
        }
    }

    /// The labels that are unseen by default. Having no move is seen with or without a label,
    /// unless steps are hidden: then it looks like running for ever in silence.
    fn of_unseen_labels(&mut self, models: &[&Model], flags: &Flags) {
        if models.len() != 2 || !flags.observes(Aspect::Labels) || flags.labels.is_some() {
            return;
        }
        for label in ["deadlock", "init"].into_iter().filter(|label| !flags.shows(label)) {
            let hides = |model: &&&Model| {
                let mut states = model.labels.get(label).into_iter().flatten();
                let unseen = label == "init" || flags.hidden.is_weak();
                // Where a flag stops the run, it does not matter whether it could go on.
                let is_cut = |state| {
                    let lists = [&model.stops[..], model.unbuilt_states()];
                    label == "deadlock"
                        && lists.iter().any(|list| list.binary_search(state).is_ok())
                };
                states.any(|state| (unseen && !is_cut(state)) || model.choices(*state).len() > 0)
            };
            let advice = "list it in --labels to observe it";
            match models.iter().filter(hides).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => {
                    let text = format!(
                        "only this model has the label {label}, which is not observed; {advice}"
                    );
                    self.about(only, &text, true);
                }
                _ => {
                    let misleads = models.iter().any(|model| !marks_the_ends(model, label, flags));
                    self.add(&format!("the label {label} is not observed; {advice}"), misleads);
                }
            }
        }
    }

    fn of_discounts(&mut self, left: &Model, right: &Model, flags: &Flags) {
        let rewarded = [left, right].iter().any(|m| !names(m, Aspect::Rewards, flags).is_empty());
        if left.discount != right.discount && flags.observes(Aspect::Rewards) {
            let [a, b] = [left, right]
                .map(|model| model.discount.as_ref().map_or("none".to_owned(), |d| d.to_string()));
            let text = format!(
                "the discount is {a} in {} and {b} in {}; it is not compared",
                left.source, right.source
            );
            let stated = left.discount.is_some() && right.discount.is_some();
            if stated || rewarded {
                self.add(&text, stated);
            }
        }
    }

    /// Under `--strict`, fails if anything could mislead.
    pub(super) fn hold_against(&self, flags: &Flags) -> Result<()> {
        let Some((first, others)) = self.misleading.split_first().filter(|_| flags.read.strict)
        else {
            return Ok(());
        };
        let mut advice: String = others.iter().map(|other| format!("also: {other}\n")).collect();
        advice.push_str(
            "--strict refuses what could make a verdict mislead; settle it, or leave --strict out",
        );
        Err(Error::new(first.clone(), advice))
    }
}

/// Whether a label holds just where Storm and PRISM put `deadlock`: on final loops, and on all of
/// those that look alike. Otherwise it tells states apart that a verdict takes to be the same.
fn marks_the_ends(model: &Model, label: &str, flags: &Flags) -> bool {
    let seen = flags.observes(Aspect::Actions);
    let ends = model.states().filter(|&state| model.is_final(state, seen));
    let mut looks: BTreeMap<StateId, Vec<&str>> = ends.map(|state| (state, Vec::new())).collect();
    for (name, states) in model.labels.iter().filter(|(name, _)| flags.observes_label(name)) {
        for state in states {
            looks.entry(*state).and_modify(|look| look.push(name));
        }
    }
    let held = model.labels.get(label).into_iter().flatten();
    let moving = held.filter(|&&state| model.choices(state).len() > 0);
    let labelled: Option<BTreeSet<_>> = moving.map(|state| looks.remove(state)).collect();
    labelled.is_some_and(|labelled| !looks.values().any(|look| labelled.contains(look)))
}
