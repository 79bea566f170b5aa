//! What all explicit formats share once a model is read: names for a POMDP's choices, dropped
//! names in a CTMC, and warnings about names that were probably not meant as they stand.

use super::typography::Slip;
use crate::flags::{Aspect, ChainActions, Format, ReadFlags};
use crate::model::{ActionId, Kind, Model};
use crate::names::in_quotes;

pub(crate) fn review(model: &mut Model, format: Format, flags: &ReadFlags) {
    if model.kind == Kind::Ctmc && flags.chain_actions == Some(ChainActions::Drop) {
        model.rows.tags.fill(ActionId::UNNAMED);
        model.actions.truncate(1);
    }
    if model.kind == Kind::Pomdp && model.rows.tags.iter().all(|&tag| tag == ActionId::UNNAMED) {
        name_by_position(model);
    }
    check_names(model, matches!(format, Format::Drn | Format::Tra | Format::Pexp));
}

/// Unnamed, the choices would be open to a controller that sees the hidden state.
fn name_by_position(model: &mut Model) {
    let most = model.states().map(|state| model.choices(state).len()).max().unwrap_or(0);
    if most < 2 {
        return;
    }
    for state in model.states() {
        for (position, row) in (1..).zip(model.rows.of(state)) {
            model.rows.tags[row as usize] = ActionId(position);
        }
    }
    model.actions.truncate(1);
    model.actions.extend((0..most).map(|position| position.to_string()));
    let text = "the POMDP's choices have no names, so their positions 0, 1, … serve as actions; \
                these must line up between states that look alike, and between models. Export \
                choice labels to be sure";
    model.notes.warn_about(Aspect::Actions, text.to_owned());
}

/// Why a name looks like an accident. Only `unquoted` names can be a stray comment.
fn oddity(name: &str, unquoted: bool) -> Option<String> {
    if unquoted && (name.contains("//") || name.starts_with("/*") || name.starts_with('#')) {
        return Some("looks like a comment, but is read as a name".to_owned());
    } else if name.is_ascii() {
        return None;
    }
    // Dashes, apostrophes, primes and the joiners of some scripts belong to many names.
    let is_odd = |slip: &Slip| match *slip {
        Slip::Invisible(found) => {
            !found.is_control() && !matches!(found, '\u{200c}' | '\u{200d}' | '\u{3000}')
        }
        Slip::Lookalike { found, meant } => (meant == '"' && found != '″') || name.starts_with('‘'),
    };
    let slip = name.chars().filter_map(Slip::of).find(is_odd)?;
    Some(format!("has {}, which is read as part of it; {}", slip.name(), slip.advice()))
}

/// Warns of names that were probably not meant as they stand.
pub(crate) fn check_names(model: &mut Model, unquoted: bool) {
    let Model { actions, labels, rewards, observations, state_names, notes, .. } = model;
    let mut check = |what: &str, aspect, names: &mut dyn Iterator<Item = &String>| {
        let odd = |name| Some((name, oddity(String::as_str(name), unquoted)?));
        if let Some((name, why)) = names.filter_map(odd).next() {
            let text = format!("the {what} {} {why}", in_quotes(name));
            match aspect {
                Some(aspect) => notes.warn_about(aspect, text),
                None => notes.warn(text),
            }
        }
    };
    check("action", Some(Aspect::Actions), &mut actions.iter());
    check("label", Some(Aspect::Labels), &mut labels.keys());
    check("observation", Some(Aspect::Labels), &mut observations.iter());
    check("reward", Some(Aspect::Rewards), &mut rewards.iter().map(|reward| &reward.name));
    check("state", None, &mut state_names.iter());
}
