//! Makes a [`Side`] of a model, with more states where the model's own do not determine what
//! happens next (`spec/semantics.md`, "Unfolding").

mod abstraction;
mod pairs;
mod toss;

use super::side::{Distribution, Side};
use crate::error::Result;
use crate::flags::{Aspect, Flags};
use crate::model::{Kind, Model};

/// `tossed` says whether a chain's action is decided on entering a state.
pub(super) fn side<'a>(
    model: &'a Model,
    starts: Vec<Vec<Distribution>>,
    tossed: bool,
    flags: &Flags,
) -> Result<Side<'a>> {
    let mut side = Side::new(model, starts);
    let seen = flags.observes(Aspect::Labels);
    let unfolded = match model.kind {
        Kind::Clocked => abstraction::unfold(&mut side),
        Kind::Chain if tossed && model.has_outcomes() => {
            toss::unfold(&mut side, flags.hidden.is_weak())
        }
        _ if !model.has_step_observations() || (seen && flags.observes(Aspect::Actions)) => Ok(()),
        _ => pairs::unfold(&mut side, seen),
    };
    unfolded.map_err(|error| error.in_file(&model.source))?;
    Ok(side)
}
