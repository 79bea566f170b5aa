//! The command `convert`, and the writing of a model that it shares with `compose`.

use super::context::Context;
use super::guard::Content;
use super::{Control, Input, Outcome, Parts, Target, Written};
use crate::Error;
use crate::transform::numbering::{self, Numbered};
use crate::transform::parts::has_state_names;
use clap::Args;
use distbisim_models::{Format, Model, printable};
use serde_json::json;

/// The options of [`convert`].
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Convert {
    /// The model
    #[arg(value_name = "IN")]
    pub model: Input,
    /// Where it goes.
    #[command(flatten)]
    pub target: Target,
    /// What is kept of it.
    #[command(flatten)]
    pub parts: Parts,
}

impl Convert {
    /// A whole model.
    pub fn new(model: impl Into<Input>, target: Target) -> Self {
        Self { model: model.into(), target, parts: Parts::default() }
    }
}

/// Writes a model in another format, and refuses what that format cannot hold.
pub fn convert(options: &Convert, control: &Control) -> Result<Outcome<Written>, Error> {
    Context::new(control).call(|context| run(options, context))
}

pub(crate) fn run(options: &Convert, context: &Context) -> Result<Outcome<Written>, Error> {
    let Convert { model, target, parts } = options;
    context.guard().names(std::slice::from_ref(model), &[(&target.output, Content::Model)])?;
    let format = target.format()?;
    save_model(parts.of(model, context)?, target, format, context)
}

pub(super) fn save_model(
    model: Model,
    target: &Target,
    format: Format,
    context: &Context,
) -> Result<Outcome<Written>, Error> {
    context.monitor().begin("write");
    let named = has_state_names(&model);
    let Numbered { model, observation_names, swapped } = numbering::for_format(model, format, &[])?;
    let texts = target.texts(&model, format)?;
    let (files, mut report) = target.place(&texts, &model, format, context)?;
    if let Some([one, other]) = swapped.filter(|_| !named) {
        let note = format!(
            "the states {} and {} change places, since Storm needs a last state that has a choice",
            one.0, other.0
        );
        context.warn_about(target.name(), [note]);
    }
    if !observation_names.is_empty() {
        let list = observation_names.join(",");
        report.text += &format!(
            "  its observations are numbered; this list for --rename-right names them again:\n  {}\n",
            printable(&list)
        );
        report.json.insert("observation_names".to_owned(), json!(list));
    }
    context.save_and_finish(&files, Outcome::new(Written { model, texts }, report))
}
