//! Why a format cannot hold a model: the tests that several formats share, and the message that
//! names the way out.

use crate::transform::numbering::is_number;
use crate::transform::parts::{has_actions, has_labels, has_rewards, used_actions};
use distbisim_models::{Aspect, Error, Format, Kind, Model, quoted};

/// Whether a format holds a model.
pub(super) type Fit = Result<(), Obstacle>;

pub(super) enum Obstacle {
    /// The format has no writer.
    ReadOnly,
    /// The format has no room for this part, which goes away with the aspect if there is one.
    Part(String, Option<Aspect>),
    /// The format has one row for each state of a chain.
    Outcomes,
    /// The format has no room for a label of this name.
    Label(String, &'static str),
}

/// Refuses a part of the model if it is `present`.
pub(super) fn refuse_if(present: bool, part: &str, aspect: Option<Aspect>) -> Fit {
    if present { Err(Obstacle::Part(part.to_owned(), aspect)) } else { Ok(()) }
}

pub(super) fn kind_among(model: &Model, kinds: &[Kind]) -> Fit {
    match model.kind() {
        kind if kinds.contains(&kind) => Ok(()),
        Kind::Pomdp if kinds.contains(&Kind::Automaton) => {
            refuse_if(true, "the observations of a POMDP", Some(Aspect::Labels))
        }
        Kind::Clocked => refuse_if(true, "the clocks of a stochastic automaton", None),
        kind => {
            let time = if kind.is_timed() { "continuous" } else { "discrete" };
            refuse_if(true, &format!("a {kind}, which runs in {time} time"), None)
        }
    }
}

pub(super) fn no_action_rewards(model: &Model) -> Fit {
    let Some(reward) = model.rewards().iter().find(|reward| reward.is_on_choices()) else {
        return Ok(());
    };
    let part = format!("rewards on actions, as in the reward {}", quoted(reward.name()));
    refuse_if(true, &part, Some(Aspect::Rewards))
}

pub(super) fn no_outcomes(model: &Model) -> Fit {
    if model.has_outcomes() { Err(Obstacle::Outcomes) } else { Ok(()) }
}

pub(super) fn at_most_one_start(model: &Model) -> Fit {
    refuse_if(model.initial().len() > 1, "several initial states", None)
}

/// Storm and PRISM mark initial states by the label `init`, and number the observations of states.
pub(super) fn explicit_model(model: &Model) -> Fit {
    kind_among(model, &[Kind::Chain, Kind::Automaton, Kind::Pomdp, Kind::Ctmc])?;
    let on_steps = "observations that belong to steps, not to states";
    refuse_if(model.has_step_observations(), on_steps, Some(Aspect::Labels))?;
    refuse_if(model.initial().iter().any(|row| row.len() > 1), "an initial distribution", None)?;
    if let Some(name) = model.observations().iter().find(|name| !is_number(name)) {
        let part = format!("the observation {}, which is not a number", quoted(name));
        return refuse_if(true, &part, Some(Aspect::Labels));
    }
    labels(model, |name| (name == "init").then_some("that name marks the initial states"))
}

/// A test of a name: the reason why a format cannot hold it, if there is one.
pub(super) type Flaw = fn(&str) -> Option<&'static str>;

/// Tests the name of every label that holds somewhere.
pub(super) fn labels(model: &Model, flaw: Flaw) -> Fit {
    let mut held = model.labels().iter().filter(|(_, states)| !states.is_empty());
    held.try_for_each(|(name, _)| {
        flaw(name).map_or(Ok(()), |why| Err(Obstacle::Label(name.clone(), why)))
    })
}

/// Tests the name of every named action in use.
pub(super) fn actions(model: &Model, flaw: Flaw, way_out: Option<Aspect>) -> Fit {
    let named = used_actions(model).filter(|name| !name.is_empty());
    names("action", named, flaw, way_out)
}

/// Tests the name of every named reward.
pub(super) fn rewards(model: &Model, flaw: Flaw) -> Fit {
    let named = model.rewards().iter().map(|reward| reward.name()).filter(|name| !name.is_empty());
    names("reward", named, flaw, Some(Aspect::Rewards))
}

fn names<'a>(
    what: &str,
    mut names: impl Iterator<Item = &'a str>,
    flaw: Flaw,
    way_out: Option<Aspect>,
) -> Fit {
    names.try_for_each(|name| match flaw(name) {
        Some(why) => refuse_if(true, &format!("the {what} {}: {why}", quoted(name)), way_out),
        None => Ok(()),
    })
}

impl Obstacle {
    /// The refusal to write `format`, where the formats `fitting` would hold the whole model.
    pub(super) fn into_error(self, model: &Model, format: Format, fitting: &[Format]) -> Error {
        let format = extension(format);
        let (cause, dropping) = match self {
            Self::ReadOnly => (format!("{format} files can be read, but not written"), None),
            Self::Part(part, aspect) => (
                format!("a {format} file cannot hold {part}"),
                aspect.map(|aspect| how_to_hide(model, aspect)),
            ),
            Self::Outcomes => (
                format!(
                    "a {format} file cannot hold a chain in which chance picks among a state's actions"
                ),
                Some("drop the action names with --chain-actions drop".to_owned()),
            ),
            Self::Label(name, why) => (
                format!("a {format} file cannot hold the label {}: {why}", quoted(&name)),
                Some(format!(
                    "list the other labels with --labels, or {}",
                    how_to_hide(model, Aspect::Labels)
                )),
            ),
        };
        let others: Vec<String> = fitting.iter().copied().map(extension).collect();
        let switching = others.split_last().map(|(last, rest)| match rest {
            [] => format!("write {last} instead"),
            _ => format!("write {} or {last} instead", rest.join(", ")),
        });
        let advice = match (switching, dropping) {
            (Some(switching), Some(dropping)) => format!("{switching},\nor {dropping}"),
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) => "no format holds all of this model; --observe can drop parts".into(),
        };
        Error::new(cause, advice)
    }
}

fn extension(format: Format) -> String {
    format!(".{format:?}").to_lowercase()
}

/// The `--observe` flag that hides one more aspect. It omits what the model lacks, which the user
/// may have hidden already to get past an earlier refusal.
fn how_to_hide(model: &Model, hidden: Aspect) -> String {
    let aspects = [
        (Aspect::Labels, "labels", has_labels(model) || model.kind() == Kind::Pomdp),
        (Aspect::Actions, "actions", has_actions(model)),
        (Aspect::Rewards, "rewards", has_rewards(model)),
    ];
    let others = aspects.iter().filter(|(aspect, ..)| *aspect != hidden);
    let any_left = others.clone().any(|&(.., present)| present);
    let kept: Vec<&str> =
        others.filter(|(.., present)| *present || !any_left).map(|&(_, word, _)| word).collect();
    let what = match hidden {
        Aspect::Labels if model.kind() == Kind::Pomdp => "labels and observations",
        Aspect::Labels => "labels",
        Aspect::Actions => "action names",
        _ => "rewards",
    };
    format!("drop the {what} with --observe {}", kept.join(","))
}
