//! The commands that read models and write one, or its picture: `convert`, `compose` and `draw`.

use super::arguments::{Compose, Convert, Draw, Parts, Picture, Target};
use super::guard::refuse;
use super::target::{written, written_model};
use super::{Context, Outcome, save};
use crate::compose::Sync;
use crate::transform::numbering::{self, Numbered};
use crate::transform::parts::has_state_names;
use crate::{Error, draw, write};
use clap::ValueEnum;
use distbisim_models::{Flags, Format, Model};
use serde_json::json;
use std::borrow::Cow;
use std::path::Path;

/// Reads a model, edits it, and drops what the flags leave out.
fn read_parts(path: &Path, parts: &Parts, context: &Context) -> Result<Model, Error> {
    let flags = parts.flags();
    let mut model = context.read_one(path, &flags.read)?;
    if let Cow::Owned(edited) = context.prepare(&flags, std::slice::from_ref(&model))?.remove(0) {
        model = edited;
    }
    let whole = flags.observe.is_none() && flags.labels.is_none();
    Ok(if whole { model } else { write::restrict(&model, &flags)? })
}

fn save_model(
    model: Model,
    target: &Target,
    format: Format,
    context: &Context,
) -> Result<Outcome, Error> {
    context.monitor.begin("write");
    let named = has_state_names(&model);
    let Numbered { model, observation_names, swapped } = numbering::for_format(model, format, &[])?;
    let files = target.place(target.texts(&model, format)?, &model, format, context)?;
    context.warn_about(&target.output, swapped.filter(|_| !named).map(|[one, other]| {
        format!("the states {} and {} change places, since Storm needs a last state that has a choice", one.0, other.0)
    }));
    let mut report = written_model(&save::save(&files)?, &model, format);
    if !observation_names.is_empty() {
        let list = observation_names.join(",");
        report.text += &format!(
            "  its observations are numbered; this list for --rename-right names them again:\n  {}\n",
            distbisim_models::printable(&list)
        );
        report.json.insert("observation_names".to_owned(), json!(list));
    }
    Ok(report.into())
}

pub(super) fn convert(arguments: &Convert, context: &Context) -> Result<Outcome, Error> {
    let format = arguments.target.format()?;
    let model = read_parts(&arguments.model, &arguments.parts, context)?;
    save_model(model, &arguments.target, format, context)
}

pub(super) fn compose(arguments: &Compose, context: &Context) -> Result<Outcome, Error> {
    let format = arguments.target.format()?;
    let mut flags = Flags::default();
    (flags.edit, flags.read) = (arguments.edit.clone(), arguments.read.clone());
    let models = context.read(&[&arguments.left, &arguments.right], &flags.read)?;
    let models = context.prepare(&flags, &models)?;
    let sync = match &arguments.sync {
        Some(actions) => Sync::Actions(actions.clone()),
        None if arguments.sync_all => Sync::All,
        None => Sync::None,
    };
    context.monitor.begin("compose");
    let model = crate::compose::compose(&models[0], &models[1], &sync)?;
    save_model(model, &arguments.target, format, context)
}

pub(super) fn draw(arguments: &Draw, context: &Context) -> Result<Outcome, Error> {
    let output = &arguments.output;
    let named =
        output.extension().and_then(|extension| Picture::from_str(extension.to_str()?, true).ok());
    let picture = arguments.to.or(named).ok_or_else(|| {
        let advice = "end it in .svg or .dot, or give --to";
        refuse(output, "the output's name does not say its format", advice)
    })?;
    let model = read_parts(&arguments.model, &arguments.parts, context)?;
    context.monitor.begin("draw");
    let text = match picture {
        Picture::Svg => draw::svg(&model)?,
        Picture::Dot => draw::dot(&model)?,
    };
    Ok(written(&save::save(&[(output.clone(), text)])?, "").into())
}
