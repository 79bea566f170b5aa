//! A smaller equivalent model, and what became of each state. The caller proves it equivalent.

mod assemble;
mod hidden;
mod map;
mod mix;

pub(crate) use map::StateMap;

use super::parts::{action_name, has_values, used_actions};
use crate::monitor::Monitor;
use distbisim_models::{Aspect, Error, Flags, Format, Kind, Model, StateId, listed};
use mix::Mixing;
use std::collections::BTreeSet;

/// What is asked of a reduction.
#[derive(Clone)]
pub(crate) struct Request {
    /// The flags without those that edit a model, since it comes edited.
    flags: Flags,
    /// Whether a state whose only moves are unnamed self-loops would be read as one without moves.
    loses_final_loops: bool,
    /// The format that the result must fit.
    format: Format,
    with_map: bool,
    /// Whether hidden steps are skipped. If not, they only lose their names.
    skips: bool,
    /// What the result calls an action without a name.
    unnamed: &'static str,
}

impl Request {
    pub(crate) fn new(flags: &Flags, format: Format, with_map: bool) -> Self {
        let mut flags = flags.clone();
        let loses_final_loops = std::mem::take(&mut flags.edit).drop_final_loops;
        let unnamed = if flags.hidden.is_weak() && format == Format::Aut { "tau" } else { "" };
        let skips = flags.hidden.is_weak();
        Self { flags, loses_final_loops, format, with_map, skips, unnamed }
    }

    pub(crate) fn skips(&self) -> bool {
        self.skips
    }

    /// The same with classical lumping alone, whose result is always quick to prove.
    pub(crate) fn without_skipping(self) -> Self {
        Self { skips: false, ..self }
    }

    fn keeps(&self, aspect: Aspect) -> bool {
        keeps(&self.flags, aspect)
    }

    /// The same with every step counted, for a model whose warnings are known already.
    fn counting_steps(&self) -> Self {
        let mut request = self.clone();
        let aspects = [Aspect::Labels, Aspect::Actions].into_iter();
        request.flags.observe = Some(aspects.filter(|&aspect| self.keeps(aspect)).collect());
        (request.flags.hidden, request.flags.read.strict) = Default::default();
        request
    }

    /// Whether the result may start in a distribution. Otherwise an initial state stays, even if it
    /// is a mixture of several states.
    fn mixes_start(&self) -> bool {
        matches!(self.format, Format::Pa | Format::Ctmc | Format::Aut)
    }

    fn holds_outcomes(&self) -> bool {
        matches!(self.format, Format::Tra | Format::Pexp)
    }
}

fn keeps(flags: &Flags, aspect: Aspect) -> bool {
    flags.observes(aspect) && !(aspect == Aspect::Rewards && flags.hidden.is_weak())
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
    refuse_unsuitable(model, request).map_err(|error| error.in_file(model.source()))?;
    if !request.flags.hidden.is_weak() || model.kind().is_timed() {
        return mix::reduce(model, request, Mixing::On, monitor);
    }
    let Reduced { model: mut small, notes, .. } = hidden::reduce(model, request, monitor)?;
    // Mixtures stay equivalent when steps are hidden, unless a hidden step is one of several choices.
    let counting = request.counting_steps();
    if hidden_choices(&small, request).next().is_none() {
        small = mix::reduce(&small, &counting, Mixing::On, monitor)?.model;
    }
    // Skipping gives each action of a chain's state a state of its own. And the label `init` cannot
    // pass to a new state.
    let fits = !model.has_outcomes() || request.holds_outcomes();
    let pinned = !request.skips || request.flags.observes_label("init");
    if pinned || (fits && (model.has_outcomes() || small.state_count() > model.state_count())) {
        let mixing = if model.kind() == Kind::Chain { Mixing::On } else { Mixing::Off };
        let plain =
            mix::reduce(&concealed(model, &small, &counting)?, &counting, mixing, monitor)?.model;
        if pinned || plain.state_count() < small.state_count() {
            small = plain;
        }
    }
    Ok(Reduced { model: small, map: None, notes })
}

/// The model without the names of the actions that `skipped` has lost.
fn concealed(model: &Model, skipped: &Model, request: &Request) -> Result<Model, Error> {
    let visible: BTreeSet<&str> = used_actions(skipped).filter(|&name| name != "tau").collect();
    let hidden = used_actions(model).filter(|name| !name.is_empty() && !visible.contains(name));
    let mut flags = request.flags.clone();
    flags.edit.rename = hidden.map(|name| format!("action:{}=\"\"", listed(name))).collect();
    Ok(flags.prepare([model])?.remove(0).into_owned())
}

/// The states of a reduced model that have a hidden step.
pub(crate) fn hidden_steps(
    small: &Model,
    request: &Request,
) -> impl Iterator<Item = StateId> + Clone {
    let is_hidden = |choice| action_name(small, choice) == request.unnamed;
    small.states().filter(move |&state| small.choices(state).any(is_hidden))
}

/// Those of them in which it is one of several choices.
pub(crate) fn hidden_choices(
    small: &Model,
    request: &Request,
) -> impl Iterator<Item = StateId> + Clone {
    let has_choices = matches!(small.kind(), Kind::Automaton | Kind::Pomdp);
    hidden_steps(small, request).filter(move |&state| has_choices && small.choices(state).len() > 1)
}

fn refuse_unsuitable(model: &Model, request: &Request) -> Result<(), Error> {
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
    } else if request.with_map && request.flags.hidden.is_weak() && !model.kind().is_timed() {
        Err(Error::new(
            "--map does not apply with hidden steps: a skipped state has no counterpart",
            "leave --map out, or hide no steps",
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
    let wanted = names.filter(|name| by_default || flags.observes_label(name));
    wanted.filter(|&name| holds(model, name) && !holds(small, name)).collect()
}

/// The same for the rewards that are not 0 everywhere.
pub(crate) fn lost_rewards<'a>(model: &'a Model, small: &Model, flags: &Flags) -> Vec<&'a str> {
    let kept = |name| small.rewards().iter().any(|r| r.name() == name && has_values(small, r));
    let rewards = model.rewards().iter().filter(|_| keeps(flags, Aspect::Rewards));
    let names = rewards.filter(|reward| has_values(model, reward)).map(|reward| reward.name());
    names.filter(|&name| !kept(name)).collect()
}
