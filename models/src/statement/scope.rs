//! Holds the flags against the models: which relation applies, what is observed, and what looks
//! like a mistake.

use crate::error::{Error, Result};
use crate::flags::{Aspect, Flags, Relation};
use crate::model::{Kind, Model};
use crate::names::{printable, quoted, suggest};
use std::collections::BTreeSet;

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

/// A mistyped label must not turn into observing nothing.
pub(super) fn check_labels(models: &[&Model], flags: &Flags) -> Result<()> {
    let Some(chosen) = &flags.labels else { return Ok(()) };
    if !flags.observes(Aspect::Labels) {
        let cause = "--labels is given, but --observe hides all labels";
        return Err(Error::new(cause, "add labels to --observe, or leave --labels out"));
    }
    let known: BTreeSet<&str> =
        models.iter().flat_map(|model| model.labels.keys()).map(String::as_str).collect();
    // Storm's files omit a label that holds nowhere, and these two always exist.
    let always = |name: &str| name == "init" || name == "deadlock";
    match chosen.iter().find(|name| !known.contains(name.as_str()) && !always(name)) {
        Some(name) => Err(Error::new(
            format!("--labels names {}, but no model has that label", quoted(name)),
            suggest(name, known.iter().copied()),
        )),
        None => Ok(()),
    }
}

type Names<'a> = BTreeSet<&'a str>;

fn names<'a>(model: &'a Model, aspect: Aspect, flags: &Flags) -> Names<'a> {
    match aspect {
        _ if !flags.observes(aspect) => Names::new(),
        Aspect::Labels => {
            let held = model.labels.iter().filter(|(_, states)| !states.is_empty());
            held.map(|(name, _)| name.as_str()).filter(|name| flags.observes_label(name)).collect()
        }
        Aspect::Actions => model.actions.iter().skip(1).map(String::as_str).collect(),
        Aspect::Rewards => model.rewards.iter().map(|reward| reward.name()).collect(),
    }
}

fn list(names: &Names<'_>) -> String {
    let shown = |name: &&str| if name.is_empty() { "unnamed".to_owned() } else { quoted(name) };
    let first: Vec<String> = names.iter().take(12).map(shown).collect();
    match names.len() - first.len() {
        _ if names.is_empty() => "none".to_owned(),
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

pub(super) fn observing(models: &[&Model], flags: &Flags) -> String {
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
        match flags.observes(aspect) {
            true => seen.push(format!("{what} ({})", list(&all))),
            false => hidden.push(what.to_owned()),
        }
    }
    let hidden =
        if hidden.is_empty() { String::new() } else { format!("; not {}", hidden.join(" or ")) };
    format!("{}{hidden}", seen.join(", "))
}

pub(super) fn notes(models: &[&Model], flags: &Flags) -> Vec<String> {
    let mut notes = Vec::new();
    for (side, model) in models.iter().enumerate() {
        let mut add = |note: &str| notes.push(printable(&format!("{}: {note}", model.source)));
        model.notes.iter().for_each(|note| add(note));
        let Some(other) = models.get(1 - side) else { continue };
        for (aspect, what) in [(Aspect::Labels, "label"), (Aspect::Rewards, "reward")] {
            let only = &names(model, aspect, flags) - &names(other, aspect, flags);
            if !only.is_empty() {
                add(&format!(
                    "only this model has the {what} {}; see --labels and --observe",
                    list(&only)
                ));
            }
        }
        let named = |model| !names(model, Aspect::Actions, flags).is_empty();
        if named(model) && !named(other) {
            add("only this model names its actions; --observe labels,rewards hides them");
        }
    }
    notes
}
