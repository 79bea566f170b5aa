//! The native formats declare no states, so a mistyped name makes a new one. This finds the likely
//! cases: each is a state without moves.

use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::rows::StateId;
use crate::names::quoted;
use foldhash::HashMap;

const PUNCTUATION: [char; 4] = [';', '.', ':', ','];

/// `init` is the line of the start, if the file has one.
pub(super) fn check(model: &mut Model, init: Option<usize>) -> Result<()> {
    let moves = |state: &StateId| model.choices(*state).len() > 0;
    let name = |state: StateId| model.state_names[state.index()].as_str();
    let starts: Vec<StateId> = model.initial.iter().flatten().map(|branch| branch.target).collect();
    let mut entered = vec![false; model.state_count()];
    model.rows.branches.iter().for_each(|branch| entered[branch.target.index()] = true);
    starts.iter().for_each(|state| entered[state.index()] = true);

    let (mut punctuated, mut by_case) = (HashMap::default(), HashMap::default());
    for state in model.states().filter(|state| !moves(state)) {
        if name(state).ends_with(PUNCTUATION) {
            punctuated.entry(name(state).trim_end_matches(PUNCTUATION)).or_insert(state);
        }
        by_case.entry(name(state).to_lowercase()).or_insert(state);
    }
    let mut warning = None;
    for meant in model.states().filter(moves) {
        let slip = punctuated.get(name(meant));
        if let Some(&slip) = slip.filter(|slip| starts.binary_search(slip).is_ok()) {
            let (slip, meant) = (quoted(name(slip)), quoted(name(meant)));
            let cause = format!("the start {slip} has no transitions, but {meant} has");
            let error =
                Error::new(cause, "a line ends without punctuation; remove it on each line");
            return Err(init.into_iter().fold(error, Error::at));
        }
        let unentered = Some(meant).filter(|meant| !entered[meant.index()]);
        let slip = slip.or_else(|| by_case.get(&name(unentered?).to_lowercase()));
        if let (Some(&slip), None) = (slip, &warning) {
            let (slip, meant) = (quoted(name(slip)), quoted(name(meant)));
            warning = Some(format!("the state {slip} has no transitions; is {meant} meant?"));
        }
    }
    let stuck = starts.first().filter(|_| model.choice_count() > 0 && !starts.iter().any(moves));
    let stray = model.states().find(|state| !entered[state.index()] && !moves(state));
    let warning = warning.or_else(|| match (stray, stuck) {
        (Some(stray), _) => Some(format!(
            "the state {} is in no transition; is its name mistyped?",
            quoted(name(stray))
        )),
        (None, Some(&start)) => Some(format!(
            "no transition leaves the start {}, so none can be reached; is its name mistyped?",
            quoted(name(start))
        )),
        (None, None) => None,
    });
    warning.into_iter().for_each(|text| model.notes.warn(text));
    Ok(())
}
