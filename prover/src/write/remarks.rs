//! What a user must know about a written file before giving it to the tool whose format it has.

use super::prism;
use crate::transform::parts::{has_actions, is_chosen_by_position};
use distbisim_models::{Format, Kind, Model, quoted};

pub(crate) fn remarks(model: &Model, format: Format) -> Vec<String> {
    let mut remarks = Vec::new();
    if matches!(format, Format::Tra | Format::Pexp) {
        remarks.extend(prism::fraction(model).map(|fraction| {
            format!(
                "some numbers are written as fractions, such as {fraction}, since a decimal would \
                 be rounded or be taken for rounded; PRISM imports those only with -exact"
            )
        }));
    }
    if model.kind() == Kind::Chain
        && has_actions(model)
        && matches!(format, Format::Pa | Format::Aut)
    {
        remarks.push(
            "this format has no Markov chains, so it holds an automaton with one choice in each \
             state; .drn and .tra keep the type"
                .into(),
        );
    }
    if is_chosen_by_position(model) && !has_actions(model) {
        remarks.push(
            "the choices have no names, so their positions will be read as the actions".into(),
        );
    }
    let is_lost = |name: &str| match format {
        Format::Drn | Format::Aut => true,
        Format::Tra | Format::Pexp => prism::identifier_flaw(name).is_some(),
        _ => false,
    };
    let nowhere = model.labels().iter().filter(|(_, states)| states.is_empty());
    // Every model of Storm and PRISM has `deadlock`, whether or not its file says so.
    let lost = nowhere.map(|(name, _)| name).filter(|name| *name != "deadlock" && is_lost(name));
    remarks.extend(listed("label", lost).map(|labels| {
        format!("this format cannot declare what holds in no state, so it lacks the {labels}")
    }));
    remarks
}

/// `label a`, or `labels a, b and 3 more`; `None` if there are no names.
pub(crate) fn listed(
    what: &str,
    names: impl IntoIterator<Item = impl AsRef<str>>,
) -> Option<String> {
    const SHOWN: usize = 12;
    let names: Vec<_> = names.into_iter().collect();
    let shown: Vec<String> = names.iter().take(SHOWN).map(|name| quoted(name.as_ref())).collect();
    match (names.len(), shown.join(", ")) {
        (0, _) => None,
        (1, name) => Some(format!("{what} {name}")),
        (..=SHOWN, shown) => Some(format!("{what}s {shown}")),
        (count, shown) => Some(format!("{what}s {shown} and {} more", count - SHOWN)),
    }
}
