//! The distributions that a comparison starts from: a model's own, or `--left` and `--right`.

use super::side::Distribution;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::numbers::{Rational, total};
use crate::model::rows::{Branch, StateId};
use crate::names::{Table, quoted, suggest};
use crate::syntax::scanner;

/// The distribution that `flag` gives, or else the model's initial ones.
pub(super) fn of(model: &Model, flag: &str, text: &Option<String>) -> Result<Vec<Distribution>> {
    match text {
        Some(text) => Ok(vec![distribution(model, text).map_err(|error| error.in_file(flag))?]),
        None => initial(model).map_err(|error| error.in_file(&model.source)),
    }
}

pub(super) fn initial(model: &Model) -> Result<Vec<Distribution>> {
    if model.initial.is_empty() {
        let advice = "mark one with `init`, or compare two distributions with --left and --right";
        return Err(Error::new("the model has no initial state", advice));
    }
    let value = |branch: &Branch| (branch.target, model.numbers[branch.weight].clone());
    Ok(model.initial.iter().map(|row| row.iter().map(value).collect()).collect())
}

/// The state with each name. A valuation serves as a name if just one state has it.
fn find(model: &Model, wanted: &Table<String>) -> Result<Vec<Option<StateId>>> {
    let mut found = vec![None; wanted.items().len()];
    for (state, name) in model.states().zip(model.state_names.iter()) {
        if let Some(position) = wanted.find(name) {
            found[position as usize] = Some(state);
        }
    }
    let has_valuations = model.provenance.is_some() || !model.valuations.is_empty();
    let open = |(name, found): (&String, &Option<_>)| found.is_none() && name.starts_with('(');
    if has_valuations && wanted.items().iter().zip(&found).any(open) {
        for state in model.states() {
            let Some(name) = model.valuation(state) else { continue };
            let Some(position) = wanted.find(&*name) else { continue };
            if found[position as usize].replace(state).is_some_and(|other| other != state) {
                let cause = format!("{} has several states {name}", model.source);
                return Err(Error::new(cause, "give the state's number"));
            }
        }
    }
    Ok(found)
}

fn unknown(model: &Model, name: &str) -> Error {
    let advice = match model.valuation(StateId(0)) {
        Some(first) if model.state_names.is_empty() => {
            format!("name a reachable state by all its variables, in the order of {first}")
        }
        _ if model.state_names.is_empty() => {
            format!("its states are the numbers 0 to {}", model.state_count() - 1)
        }
        _ => suggest(name, model.state_names.iter().map(String::as_str)),
    };
    Error::new(format!("{} has no state {}", model.source, quoted(name)), advice)
}

fn distribution(model: &Model, text: &str) -> Result<Distribution> {
    let terms = scanner::distribution(text)?;
    let mut wanted: Table<String> = Table::default();
    terms.iter().for_each(|(name, _)| _ = wanted.id(name));
    let found = find(model, &wanted)?;
    // Named states are numbered by first use, which nobody means to refer to.
    let numbered =
        model.numbered_too || (model.state_names.is_empty() && model.provenance.is_none());
    let state = |name: &String| {
        let by_number = || {
            name.parse().ok().map(StateId).filter(|s| numbered && s.index() < model.state_count())
        };
        let by_name = wanted.find(name).and_then(|position| found[position as usize]);
        by_name.or_else(by_number).ok_or_else(|| unknown(model, name))
    };
    let sum = total(terms.iter().map(|(_, weight)| weight))?;
    if !sum.is_one() || terms.iter().any(|(_, weight)| *weight < Rational::ZERO) {
        let cause = format!("the probabilities sum to {sum}, or one is negative");
        return Err(Error::new(cause, "they must be at least 0 and sum to exactly 1"));
    }
    let positive =
        |term: &Result<(StateId, Rational)>| !term.as_ref().is_ok_and(|(_, p)| p.is_zero());
    terms.iter().map(|(name, weight)| Ok((state(name)?, weight.clone()))).filter(positive).collect()
}
