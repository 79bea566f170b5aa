//! A smaller equivalent model, and what became of each state. The caller proves it equivalent.

mod assemble;
mod map;
mod mix;

pub(crate) use map::StateMap;

use super::parts::{has_values, observed_labels};
use crate::monitor::Monitor;
use distbisim_models::{Aspect, Error, Flags, Format, Kind, Model};

/// What is asked of a reduction.
pub(crate) struct Request {
    /// The flags without those that edit a model, since it comes edited.
    flags: Flags,
    /// Whether a state whose only moves are unnamed self-loops would be read as one without moves.
    loses_final_loops: bool,
    /// The format that the result must fit.
    format: Format,
    with_map: bool,
}

impl Request {
    pub(crate) fn new(flags: &Flags, format: Format, with_map: bool) -> Self {
        let mut flags = flags.clone();
        let loses_final_loops = std::mem::take(&mut flags.edit).drop_final_loops;
        Self { flags, loses_final_loops, format, with_map }
    }

    /// Whether the result may start in a distribution. Otherwise an initial state stays, even if it
    /// is a mixture of several states.
    fn mixes_start(&self) -> bool {
        matches!(self.format, Format::Pa | Format::Ctmc | Format::Aut)
    }
}

pub(crate) struct Reduced {
    pub(crate) model: Model,
    pub(crate) map: Option<StateMap>,
    /// What looks like a mistake in the question.
    pub(crate) notes: Vec<String>,
}

/// `model` has been through [`Flags::prepare`].
pub(crate) fn reduce(
    model: &Model,
    request: &Request,
    monitor: &Monitor,
) -> Result<Reduced, crate::Error> {
    refuse_unsuitable(model).map_err(|error| error.in_file(model.source()))?;
    mix::reduce(model, request, monitor)
}

fn refuse_unsuitable(model: &Model) -> Result<(), Error> {
    let advice = "`distbisim matrix` shows which of its states are redundant";
    if model.kind() == Kind::Clocked {
        Err(Error::new(
            "a stochastic automaton cannot be reduced: a mixture of clock states is no location",
            advice,
        ))
    } else if model.has_step_observations() {
        Err(Error::new(
            "a POMDP with observations on its steps cannot be reduced: no output format holds the result",
            advice,
        ))
    } else if model.initial().is_empty() {
        Err(Error::new("the model has no initial state", "mark one with `init`"))
    } else {
        Ok(())
    }
}

/// The labels that hold somewhere in `model` but nowhere in `small`, though no flag dropped them.
pub(crate) fn lost_labels<'a>(model: &'a Model, small: &Model, flags: &Flags) -> Vec<&'a str> {
    let holds = |model: &Model, name| model.labels().get(name).is_some_and(|on| !on.is_empty());
    let by_default = flags.labels.is_none() && flags.observes(Aspect::Labels);
    let names = model.labels().keys().map(String::as_str);
    let observed = observed_labels(flags);
    let wanted = names.filter(|name| by_default || observed(name));
    wanted.filter(|&name| holds(model, name) && !holds(small, name)).collect()
}

/// The same for the rewards that are not 0 everywhere.
pub(crate) fn lost_rewards<'a>(model: &'a Model, small: &Model, flags: &Flags) -> Vec<&'a str> {
    let kept = |name| small.rewards().iter().any(|r| r.name() == name && has_values(small, r));
    let rewards = model.rewards().iter().filter(|_| flags.observes(Aspect::Rewards));
    let names = rewards.filter(|reward| has_values(model, reward)).map(|reward| reward.name());
    names.filter(|&name| !kept(name)).collect()
}
