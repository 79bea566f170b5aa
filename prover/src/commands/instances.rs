//! The models of each instance of a family.

use super::context::Context;
use super::{Input, input};
use crate::Error;
use distbisim_check::claim::Key;
use distbisim_models::{Family, Flags, Instance, Model, printable};

/// Reads the models of each instance in turn, and hands them to `work`. A model that does not change
/// is built once, and an error says in which instance it arose.
pub(super) fn for_each_instance(
    family: &Family,
    inputs: &[Input],
    flags: &Flags,
    context: &Context,
    mut work: impl FnMut(&Instance, Vec<Model>) -> Result<(), Error>,
) -> Result<(), Error> {
    if inputs.iter().all(|input| input.file().is_none()) {
        let cause = "a range of constants is given, but all models are built already";
        return Err(distbisim_models::Error::new(cause, "pass the source's file").into());
    }
    let keys = Key::of_all_instances(&input::paths(inputs), flags);
    let _shared = context.shelf().hold(Key::repeated(keys));
    for instance in &family.instances {
        let done = context
            .read(inputs, &instance.flags.reading())
            .and_then(|models| work(instance, models));
        done.map_err(|error| match error {
            Error::Input(error) => Error::Input(instance.blame(error)),
            Error::Undecided(limit) => {
                Error::Undecided(format!("in the instance {}: {limit}", printable(&instance.name)))
            }
            other => other,
        })?;
    }
    Ok(())
}
