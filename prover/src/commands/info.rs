//! The command `info`, and the sizes of a model as all commands report them.

use super::context::Context;
use super::{Control, Input, Outcome};
use crate::explain::Report;
use crate::text::count;
use crate::transform::parts::{reachable, used_actions};
use crate::{Error, write};
use clap::Args;
use distbisim_models::{Branch, Flags, Kind, Model, Question, Statement, printable, quoted};
use serde_json::{Value, json};
use std::borrow::Cow;

/// `info` lists this many names of each kind, and prints a model with this many transitions in full.
const SHOWN: usize = 40;

/// The options of [`info`].
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Info {
    /// The model; on the command line, also a certificate
    pub model: Input,
    /// List every row, also of a large model
    #[arg(long)]
    pub rows: bool,
    /// How the model is read, and what a question would observe of it.
    #[command(flatten)]
    pub flags: Flags,
}

impl Info {
    /// A model under the default flags.
    pub fn new(model: impl Into<Input>) -> Self {
        Self { model: model.into(), rows: false, flags: Flags::default() }
    }
}

/// Reads a model and describes it. The answer is the model after `--rename` and the like.
pub fn info(options: &Info, control: &Control) -> Result<Outcome<Model>, Error> {
    Context::new(control).call(|context| run(options, context))
}

pub(super) fn sizes(model: &Model) -> String {
    let (states, choices) = (model.state_count(), model.choice_count());
    let transitions = count(model.transition_count(), "transition");
    match model.kind() {
        Kind::Clocked => {
            let clocks = count(model.clocks().names().len(), "clock");
            [count(states, "location"), count(choices, "edge"), clocks].join(", ")
        }
        Kind::Chain | Kind::Ctmc => [count(states, "state"), transitions].join(", "),
        _ => [count(states, "state"), count(choices, "choice"), transitions].join(", "),
    }
}

pub(super) fn counts(model: &Model) -> [(String, Value); 4] {
    let numbers = [
        ("states", model.state_count()),
        ("choices", model.choice_count()),
        ("transitions", model.transition_count()),
    ];
    let [states, choices, transitions] = numbers.map(|(key, count)| (key.to_owned(), json!(count)));
    [("type".to_owned(), json!(model.kind().to_string())), states, choices, transitions]
}

pub(crate) fn run(options: &Info, context: &Context) -> Result<Outcome<Model>, Error> {
    let flags = &options.flags;
    let mut read = context.read(std::slice::from_ref(&options.model), &flags.reading())?;
    let model = context.prepare(flags, &read)?.0.remove(0);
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
        ("actions", used_actions(&model).filter(|name| !name.is_empty()).collect()),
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
    add_unreachable(&mut report, &model);
    let asked = flags.relation.is_some() || flags.observe.is_some() || flags.labels.is_some();
    let asked = asked
        || flags.hidden.is_weak()
        || flags.part.is_cut()
        || flags.left.is_some()
        || flags.right.is_some();
    // A tie between clocks is a fault of the file, so it shows here as it would in a proof.
    let clocked = model.kind() == Kind::Clocked && !model.initial().is_empty();
    if asked || clocked {
        context.monitor().begin("translate");
        let statement = match flags.left.is_some() != flags.right.is_some() {
            true => Statement::compare(&read[0], &read[0], flags)?,
            false => Statement::of_models(&read, flags)?,
        };
        add_statement(&mut report, &statement, asked, clocked);
        context.warn(statement.notes().iter().filter(|_| asked).cloned());
    }
    if options.rows || model.transition_count().max(model.state_count()) <= SHOWN {
        let listing = write::listing(&model);
        report.json.insert("rows".to_owned(), listing.lines().collect());
        report.text += &format!("\n{listing}");
    } else {
        report.text += "  --rows lists it in full\n";
    }
    let model = match model {
        Cow::Owned(edited) => edited,
        Cow::Borrowed(_) => read.remove(0),
    };
    Ok(Outcome::new(model, report))
}

/// Without a start, any state may be one.
fn add_unreachable(report: &mut Report, model: &Model) {
    if model.initial().is_empty() {
        return;
    }
    let reached = reachable(model);
    let mut unreachable = model.states().filter(|state| !reached[state.index()]);
    let count = unreachable.clone().count();
    report.json.insert("unreachable_states".to_owned(), json!(count));
    if let Some(first) = unreachable.next() {
        let name = quoted(&model.state_name(first));
        report.text += &match count {
            1 => format!("  unreachable: 1 state, {name}\n"),
            _ => format!("  unreachable: {count} states, such as {name}\n"),
        };
    }
}

/// What the flags of a statement would make of the model.
fn add_statement(report: &mut Report, statement: &Statement, asked: bool, clocked: bool) {
    if clocked && matches!(statement.question(), Question::Matrix { .. }) {
        let states = statement.system().state_count();
        report.text += &format!("  its finite abstraction has {states} states\n");
        report.json.insert("abstract_states".to_owned(), json!(states));
    }
    let relation = statement.relation().to_string();
    for (key, value) in [("relation", &*relation), ("observed", statement.observing())] {
        if asked {
            report.text += &format!("  {key}: {value}\n");
            report.json.insert(key.to_owned(), json!(value));
        }
    }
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
