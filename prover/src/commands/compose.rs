//! The command `compose`.

use super::context::Context;
use super::convert::save_model;
use super::guard::Content;
use super::{Control, Input, Outcome, Target, Written};
use crate::Error;
use crate::transform::compose::{self, Sync};
use clap::Args;
use distbisim_models::{EditFlags, Flags, ReadFlags};

/// The options of [`compose`].
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Compose {
    /// The first model
    #[arg(value_name = "A")]
    pub left: Input,
    /// The second model
    #[arg(value_name = "B")]
    pub right: Input,
    /// Where the product goes.
    #[command(flatten)]
    pub target: Target,
    /// The actions that both automata take together
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    pub sync: Option<Vec<String>>,
    /// Take every action together
    #[arg(long, conflicts_with = "sync")]
    pub sync_all: bool,
    /// What is changed in the models first.
    #[command(flatten)]
    pub edit: EditFlags,
    /// How their files are read.
    #[command(flatten)]
    pub read: ReadFlags,
}

impl Compose {
    /// Two models that interleave.
    pub fn new(left: impl Into<Input>, right: impl Into<Input>, target: Target) -> Self {
        Self {
            left: left.into(),
            right: right.into(),
            target,
            sync: None,
            sync_all: false,
            edit: EditFlags::default(),
            read: ReadFlags::default(),
        }
    }
}

/// Runs two models in parallel, as [`crate::compose::compose`] defines it.
pub fn compose(options: &Compose, control: &Control) -> Result<Outcome<Written>, Error> {
    Context::new(control).call(|context| run(options, context))
}

pub(crate) fn run(options: &Compose, context: &Context) -> Result<Outcome<Written>, Error> {
    let inputs = [options.left.clone(), options.right.clone()];
    context.guard().names(&inputs, &[(&options.target.output, Content::Model)])?;
    let format = options.target.format()?;
    let mut sync = match (&options.sync, options.sync_all) {
        (None, false) => Sync::None,
        (None, true) => Sync::All,
        (Some(actions), false) => Sync::Actions(actions.clone()),
        (Some(_), true) => {
            let cause = "--sync and --sync-all contradict each other";
            return Err(distbisim_models::Error::new(cause, "give one of them").into());
        }
    };
    let mut flags = Flags::default();
    (flags.edit, flags.read) = (options.edit.clone(), options.read.clone());
    let models = context.read(&inputs, &flags.read)?;
    let (models, _) = context.prepare(&flags, &models)?;
    if let Sync::Actions(entries) = &mut sync {
        let known = models.iter().flat_map(|model| model.actions()).map(String::as_str).collect();
        // An entry that stands for nothing stays, so that the error can name it.
        let names = |entry: &String| match &distbisim_models::meant_by(entry, &known)[..] {
            [] => vec![entry.clone()],
            names => names.iter().map(|&name| name.to_owned()).collect(),
        };
        *entries = entries.iter().flat_map(names).collect();
    }
    context.monitor().begin("compose");
    let model = compose::compose(&models[0], &models[1], &sync)?;
    save_model(model, &options.target, format, context)
}
