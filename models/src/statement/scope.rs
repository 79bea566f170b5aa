//! Holds the flags against the models: which relation applies, and what is observed.

use super::hidden::Hiding;
use crate::error::{Error, Result};
use crate::flags::{Aspect, Flags, Relation};
use crate::model::{Kind, Model};
use crate::names::quoted;
use std::collections::BTreeSet;

/// The most variables that a verdict names.
const LISTED: usize = 24;

/// Whether a model's moves are labelled by an action and an observation together.
pub(super) fn pairs_observations(model: &Model, flags: &Flags) -> bool {
    model.has_step_observations()
        && flags.observes(Aspect::Actions)
        && flags.observes(Aspect::Labels)
}

pub(super) fn relation(models: &[&Model], flags: &Flags) -> Result<Relation> {
    if let [left, right] = models {
        let differ = |what: &str, advice: &str| {
            let (a, b) = (&left.source, &right.source);
            Err(Error::new(
                format!("{a} is a {} and {b} is a {}: {what}", left.kind, right.kind),
                advice,
            ))
        };
        if left.kind.is_timed() != right.kind.is_timed() {
            let advice = "compare two models of the same kind of time; for a .tra file, see --type";
            return differ("discrete and continuous time cannot be compared", advice);
        }
        if pairs_observations(left, flags) != pairs_observations(right, flags) {
            let advice =
                "hide the actions (--observe labels) or the observations (--observe actions)";
            return differ("only one has observations on its steps", advice);
        }
    }
    let refuse = |relation: Relation, what: &str| {
        let cause = format!(
            "the relation {relation} does not apply to {what}, whose moves are not choices"
        );
        Err(Error::new(cause, "leave --relation out, or use --relation single"))
    };
    let timed = models.iter().any(|model| model.kind.is_timed());
    let paired = models.iter().any(|model| pairs_observations(model, flags));
    let pomdp =
        models.iter().any(|model| model.kind == Kind::Pomdp) && flags.observes(Aspect::Actions);
    match flags.relation {
        Some(relation @ (Relation::Exact | Relation::Stay)) if timed => {
            refuse(relation, "continuous time")
        }
        _ if timed => Ok(Relation::Single),
        Some(relation) if paired && relation != Relation::Single => {
            refuse(relation, "a POMDP with observations on its steps")
        }
        Some(relation) => Ok(relation),
        None if pomdp => Ok(Relation::Single),
        None => Ok(Relation::Sets),
    }
}

/// Whether a chain's action is decided on entering a state. Among chains alone there is no need:
/// with one action a test, the rows of a state are outcomes as they stand.
pub(super) fn tosses(models: &[&Model], relation: Relation, flags: &Flags) -> bool {
    relation == Relation::Stay
        || flags.hidden.is_weak()
        || models.iter().any(|model| model.kind != Kind::Chain)
}

pub(super) type Names<'a> = BTreeSet<&'a str>;

pub(super) fn names<'a>(model: &'a Model, aspect: Aspect, flags: &Flags) -> Names<'a> {
    match aspect {
        Aspect::Labels => {
            let held = model.labels.iter().filter(|(_, states)| !states.is_empty());
            held.map(|(name, _)| name.as_str()).filter(|name| flags.observes_label(name)).collect()
        }
        _ if !flags.observes(aspect) => Names::new(),
        Aspect::Actions => {
            let hiding = Hiding::of(flags, false).ok().flatten();
            let hidden =
                |name: &str| name.is_empty() || hiding.as_ref().is_some_and(|h| h.hides(name));
            model.used_actions().into_iter().filter(|name| !hidden(name)).collect()
        }
        Aspect::Rewards => model.rewards.iter().map(|reward| reward.name()).collect(),
    }
}

pub(super) fn list(names: &Names<'_>) -> String {
    let shown = |name: &&str| if name.is_empty() { "unnamed".to_owned() } else { quoted(name) };
    let first: Vec<String> = names.iter().take(12).map(shown).collect();
    match names.len() - first.len() {
        _ if names.is_empty() => "none".to_owned(),
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// What is observed, in words. `variables` are those that are not.
pub(super) fn observing(models: &[&Model], flags: &Flags, variables: &[String]) -> String {
    let has_choice = |model: &&Model| {
        let differ =
            |state| !model.choices(state).map(|c| model.action(c)).is_sorted_by(|a, b| a == b);
        model.kind != Kind::Chain && model.states().any(differ)
    };
    let is_blurred = flags.relation == Some(Relation::Exact) && models.iter().any(has_choice);
    let (mut seen, mut hidden) = (Vec::new(), Vec::new());
    if models.iter().any(|model| model.kind.is_timed()) {
        seen.push("delays".to_owned());
    }
    if models.iter().any(|model| model.kind == Kind::Pomdp) {
        let side = if flags.observes(Aspect::Labels) { &mut seen } else { &mut hidden };
        side.push("observations".to_owned());
    }
    for (aspect, what) in [
        (Aspect::Labels, "state labels"),
        (Aspect::Actions, "actions"),
        (Aspect::Rewards, "rewards"),
    ] {
        let mut all: Names<'_> =
            models.iter().flat_map(|model| names(model, aspect, flags)).collect();
        if aspect == Aspect::Labels && flags.observes_label("init") {
            all.insert("init");
        }
        let shown = flags.selection.iter().flat_map(|selection| &selection.shown);
        let never_true = &shown.map(String::as_str).collect::<Names<'_>>() - &all;
        match flags.observes(aspect) {
            true if aspect == Aspect::Actions && is_blurred => {
                seen.push(format!("the set of enabled actions ({})", list(&all)));
                hidden.push("which of them is taken".to_owned());
            }
            _ if aspect == Aspect::Labels && !never_true.is_empty() => {
                let held = if all.is_empty() { String::new() } else { list(&all) + "; " };
                seen.push(format!("{what} ({held}never true: {})", list(&never_true)));
            }
            // The expression of `--until` is seen even where labels are not.
            false if all.is_empty() => hidden.push(what.to_owned()),
            _ => seen.push(format!("{what} ({})", list(&all))),
        }
    }
    if flags.hidden.is_weak() {
        hidden.push("hidden steps".to_owned());
    }
    match variables.split_at(variables.len().min(LISTED)) {
        ([], _) => {}
        ([only], _) => hidden.push(format!("the variable {only}")),
        (all, []) => hidden.push(format!("the variables {}", all.join(", "))),
        (first, more) => {
            hidden.push(format!("the variables {} and {} more", first.join(", "), more.len()))
        }
    }
    let hidden =
        if hidden.is_empty() { String::new() } else { format!("; not {}", hidden.join(" or ")) };
    format!("{}{hidden}", seen.join(", "))
}
