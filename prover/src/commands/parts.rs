//! The parts of a model that `convert` and `draw` keep.

use super::Input;
use super::context::Context;
use crate::{Error, write};
use clap::Args;
use distbisim_models::{Aspect, EditFlags, Flags, Model, ReadFlags};
use std::borrow::Cow;

/// The parts of a model to keep. By default, all.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Parts {
    /// Keep only these parts of the model [default: labels,actions,rewards]
    #[arg(long, value_enum, value_delimiter = ',', value_name = "LIST")]
    pub observe: Option<Vec<Aspect>>,
    /// Keep only these state labels
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    pub labels: Option<Vec<String>>,
    /// What is changed in the model first.
    #[command(flatten)]
    pub edit: EditFlags,
    /// How its file is read.
    #[command(flatten)]
    pub read: ReadFlags,
}

impl Parts {
    fn flags(&self) -> Flags {
        let mut flags = Flags::default();
        (flags.observe, flags.labels) = (self.observe.clone(), self.labels.clone());
        (flags.edit, flags.read) = (self.edit.clone(), self.read.clone());
        flags
    }

    /// Reads a model, edits it, and drops what is not to be kept.
    pub(super) fn of(&self, input: &Input, context: &Context) -> Result<Model, Error> {
        let flags = self.flags();
        let mut model = context.read_one(input, &flags.read)?;
        let (mut prepared, flags) = context.prepare(&flags, std::slice::from_ref(&model))?;
        if let Cow::Owned(edited) = prepared.remove(0) {
            model = edited;
        }
        let whole = flags.observe.is_none() && flags.labels.is_none();
        Ok(if whole { model } else { write::restrict(&model, &flags)? })
    }
}
