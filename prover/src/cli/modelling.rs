//! The commands that only read and write models: `info`, `convert`, `compose` and `draw`.

use super::arguments::{Compose, Convert, Draw, Info, Picture, Target};
use super::{Context, Outcome, save};
use crate::compose::Sync;
use crate::explain::Report;
use crate::{Error, draw, write};
use clap::ValueEnum;
use distbisim_models::{Branch, Format, Kind, Model, printable, quoted};
use serde_json::{Value, json};
use std::path::Path;

/// `info` lists this many names of each kind, and prints a model with this many transitions in full.
const SHOWN: usize = 40;

fn sizes(model: &Model) -> String {
    let (states, choices) = (model.state_count(), model.choice_count());
    match model.kind() {
        Kind::Clocked => {
            format!("{states} locations, {choices} edges, {} clocks", model.clocks().names().len())
        }
        Kind::Chain | Kind::Ctmc => {
            format!("{states} states, {} transitions", model.transition_count())
        }
        _ => {
            format!("{states} states, {choices} choices, {} transitions", model.transition_count())
        }
    }
}

fn counts(model: &Model) -> [(String, Value); 4] {
    let numbers = [
        ("states", model.state_count()),
        ("choices", model.choice_count()),
        ("transitions", model.transition_count()),
    ];
    let [states, choices, transitions] = numbers.map(|(key, count)| (key.to_owned(), json!(count)));
    [("type".to_owned(), json!(model.kind().to_string())), states, choices, transitions]
}

/// The report that these files were written.
pub(super) fn written(names: &[String], what: &str) -> Report {
    Report {
        text: format!("wrote {}{what}\n", names.join(", ")),
        json: [("files".to_owned(), json!(names))].into_iter().collect(),
    }
}

/// [`written`] for the files of a model.
pub(super) fn written_model(names: &[String], model: &Model, format: Format) -> Report {
    let embedded = model.kind() == Kind::Ctmc && format == Format::Sa;
    let note = if embedded { ", embedded with a clock for each transition" } else { "" };
    let mut report = written(names, &format!(": a {} with {}{note}", model.kind(), sizes(model)));
    report.json.extend(counts(model));
    report
}

fn save_model(
    model: &Model,
    target: &Target,
    format: Format,
    inputs: &[&Path],
    context: &Context,
) -> Result<Outcome, Error> {
    context.monitor.begin("write");
    let files = target.files(model, format, inputs)?;
    Ok(written_model(&save::save(&target.contents(&files))?, model, format).into())
}

pub(super) fn convert(arguments: &Convert, context: &Context) -> Result<Outcome, Error> {
    let (inputs, flags) = ([arguments.model.as_path()], arguments.parts.flags());
    let format = arguments.target.format(&inputs)?;
    let model = write::restrict(&context.read_one(&arguments.model, &flags.read)?, &flags)?;
    save_model(&model, &arguments.target, format, &inputs, context)
}

pub(super) fn compose(arguments: &Compose, context: &Context) -> Result<Outcome, Error> {
    let inputs = [arguments.left.as_path(), arguments.right.as_path()];
    let format = arguments.target.format(&inputs)?;
    let models = context.read(&inputs, &arguments.read)?;
    let sync = match &arguments.sync {
        Some(actions) => Sync::Actions(actions.clone()),
        None if arguments.sync_all => Sync::All,
        None => Sync::None,
    };
    context.monitor.begin("compose");
    let model = crate::compose::compose(&models[0], &models[1], &sync)?;
    save_model(&model, &arguments.target, format, &inputs, context)
}

pub(super) fn draw(arguments: &Draw, context: &Context) -> Result<Outcome, Error> {
    let (output, flags) = (&arguments.output, arguments.parts.flags());
    save::check_output(output, &[&arguments.model])?;
    let named =
        output.extension().and_then(|extension| Picture::from_str(extension.to_str()?, true).ok());
    let picture = arguments.to.or(named).ok_or_else(|| {
        let error = distbisim_models::Error::new(
            "the output's name does not say its format",
            "end it in .svg or .dot, or give --to",
        );
        error.in_file(&output.to_string_lossy())
    })?;
    let model = write::restrict(&context.read_one(&arguments.model, &flags.read)?, &flags)?;
    context.monitor.begin("draw");
    let text = match picture {
        Picture::Svg => draw::svg(&model)?,
        Picture::Dot => draw::dot(&model)?,
    };
    Ok(written(&save::save(&[(output.clone(), text.as_bytes())])?, "").into())
}

pub(super) fn info(arguments: &Info, context: &Context) -> Result<Outcome, Error> {
    let model = context.read_one(&arguments.model, &arguments.flags.read)?;
    let mut report = Report {
        text: format!("{}: a {} with {}\n", printable(model.source()), model.kind(), sizes(&model)),
        json: counts(&model).into_iter().collect(),
    };
    let distribution = |row: &Vec<Branch>| {
        let term = |branch: &Branch| {
            let weight = if row.len() == 1 {
                String::new()
            } else {
                format!("{} ", model.numbers()[branch.weight])
            };
            weight + &quoted(&model.state_name(branch.target))
        };
        row.iter().map(term).collect::<Vec<_>>().join(" + ")
    };
    let initial: Vec<String> = model.initial().iter().map(distribution).collect();
    let names: [(&str, Vec<&str>); 5] = [
        ("labels", model.labels().keys().map(String::as_str).collect()),
        ("actions", model.actions().iter().skip(1).map(String::as_str).collect()),
        ("rewards", model.rewards().iter().map(|reward| reward.name()).collect()),
        ("observations", model.observations().iter().map(String::as_str).collect()),
        ("clocks", model.clocks().names().iter().map(String::as_str).collect()),
    ];
    report.text += &line(
        "initial",
        if initial.is_empty() { vec!["none".to_owned()] } else { initial.clone() },
    );
    report.json.insert("initial".to_owned(), json!(initial));
    for (key, names) in names {
        report.text += &line(key, names.iter().map(|name| quoted(name)).collect());
        report.json.insert(key.to_owned(), json!(names));
    }
    if model.kind() == Kind::Clocked && !model.initial().is_empty() {
        // A tie is a fault of the file, so it shows here as it would in a proof.
        let abstract_states =
            distbisim_models::Statement::matrix(&model, &arguments.flags)?.system().state_count();
        report.text += &format!("  its finite abstraction has {abstract_states} states\n");
        report.json.insert("abstract_states".to_owned(), json!(abstract_states));
    }
    if model.transition_count().max(model.state_count()) <= SHOWN {
        let native = [Format::Pa, Format::Ctmc, Format::Sa]
            .into_iter()
            .find_map(|format| write::write(&model, format).ok());
        native
            .into_iter()
            .flatten()
            .for_each(|file| report.text += &format!("\n{}", file.contents));
    }
    Ok(report.into())
}

fn line(key: &str, mut items: Vec<String>) -> String {
    if items.len() > SHOWN {
        items[SHOWN] = format!("… ({} in all)", items.len());
        items.truncate(SHOWN + 1);
    }
    let shortened = |item: String| match item.match_indices(" + ").nth(SHOWN) {
        Some((end, _)) => format!("{} + …", &item[..end]),
        None => item,
    };
    let items: Vec<String> = items.into_iter().map(shortened).collect();
    if items.is_empty() { String::new() } else { format!("  {key}: {}\n", items.join(", ")) }
}
