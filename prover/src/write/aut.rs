//! mCRL2's probabilistic `.aut` format: named actions and distributions, and nothing else.

use super::numerals::Numerals;
use super::obstacle::{self, Fit, refuse_if};
use crate::text::put;
use crate::transform::parts::{action_name, has_labels, has_rewards, used_actions};
use distbisim_models::{Aspect, Branch, Format, Kind, Model, Rational, ReadFlags};

pub(super) fn fit(model: &Model) -> Fit {
    obstacle::kind_among(model, &[Kind::Chain, Kind::Automaton])?;
    obstacle::no_outcomes(model)?;
    refuse_if(has_labels(model), "state labels", Some(Aspect::Labels))?;
    refuse_if(has_rewards(model), "rewards", Some(Aspect::Rewards))?;
    obstacle::at_most_one_start(model)?;
    refuse_if(model.initial().is_empty(), "a model without an initial state", None)?;
    refuse_if(used_actions(model).any(str::is_empty), "an action without a name", None)?;
    obstacle::actions(model, action_flaw, None)
}

/// A label has a grammar of its own, so the reader is asked what it makes of any but a word.
fn action_flaw(name: &str) -> Option<&'static str> {
    if name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        return None;
    }
    if name.contains(|c: char| c == '"' || c.is_control()) {
        return Some("the format has no escape for a quote or a control character");
    }
    let open = name.chars().try_fold(0usize, |open, c| match c {
        '(' => Some(open + 1),
        ')' => open.checked_sub(1),
        _ => Some(open),
    });
    if open.is_none() || name.ends_with('|') {
        return Some("mCRL2 rejects an unmatched `)` and a final `|`");
    }
    let probe = format!("des (0,1,1)\n(0,\"{name}\",0)\n");
    match Model::parse(probe.as_bytes(), Format::Aut, &ReadFlags::default()) {
        Ok(read) if used_actions(&read).eq([name]) => None,
        Ok(_) => Some("it would be read as a multi-action, with its parts rearranged"),
        Err(_) => Some("it would be taken for one of CADP's probabilities or rates"),
    }
}

pub(super) fn write(model: &Model) -> String {
    let numerals = Numerals::new(model, Rational::to_string);
    // Each probability follows its state, and the last state takes the remainder.
    let distribution = |out: &mut String, row: &[Branch]| {
        if let Some((last, others)) = row.split_last() {
            others.iter().for_each(|b| put!(out, "{} {} ", b.target.0, numerals[b.weight]));
            put!(out, "{}", last.target.0);
        }
    };
    let mut out = String::from("des (");
    model.initial().iter().for_each(|start| distribution(&mut out, start));
    put!(out, ",{},{})\n", model.choice_count(), model.state_count());
    for state in model.states() {
        for choice in model.choices(state) {
            put!(out, "({},\"{}\",", state.0, action_name(model, choice));
            distribution(&mut out, model.branches(choice));
            out.push_str(")\n");
        }
    }
    out
}
