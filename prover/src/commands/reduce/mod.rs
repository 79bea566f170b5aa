//! The command `reduce`: saves a smaller model that is proved equivalent, and reports on it.

mod attempt;

use super::context::Context;
use super::guard::{Content, file_name};
use super::{Control, Input, Outcome, Target, Written, certificate};
use crate::explain::Report;
use crate::text::count;
use crate::transform::reduce::{self, Request};
use crate::write::listed;
use crate::{Error, Proof};
use attempt::{Job, Proved};
use clap::Args;
use distbisim_models::{Flags, Format, Invocation, Model, StateId, Statement, printable, quoted};
use serde_json::json;
use std::path::PathBuf;

/// The options of [`reduce`].
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Reduce {
    /// The model
    pub model: Input,
    /// Where the smaller model goes.
    #[command(flatten)]
    pub target: Target,
    /// Write the certificate that the two models are equivalent to FILE
    #[arg(short, long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    /// Write to FILE what each old state equals among the new ones
    #[arg(long, value_name = "FILE")]
    pub map: Option<PathBuf>,
    /// What the smaller model must keep.
    #[command(flatten)]
    pub flags: Flags,
}

impl Reduce {
    /// A model under the default flags.
    pub fn new(model: impl Into<Input>, target: Target) -> Self {
        Self { model: model.into(), target, certificate: None, map: None, flags: Flags::default() }
    }
}

/// The answer of [`reduce`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Reduction {
    /// The smaller model.
    pub written: Written,
    /// The proof that it is equivalent to the input, as its text will be read.
    pub proof: Proof,
}

/// Finds a smaller model, and proves it equivalent.
///
/// ```
/// use distbisim::commands::{Control, Reduce, Target, reduce};
/// use distbisim_models::{Format, Model, ReadFlags};
///
/// let ring = b"init a\na -go-> b\nb -go-> c\nc -go-> a";
/// let ring = Model::parse(ring, Format::Pa, &ReadFlags::default())?;
/// let outcome = reduce(&Reduce::new(ring, Target::text(Format::Pa)), &Control::new())?;
/// assert_eq!(outcome.answer.written.model.state_count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn reduce(options: &Reduce, control: &Control) -> Result<Outcome<Reduction>, Error> {
    Context::new(control).call(|context| run(options, context))
}

pub(crate) fn run(options: &Reduce, context: &Context) -> Result<Outcome<Reduction>, Error> {
    let Reduce { model, target, flags, .. } = options;
    let outputs = [
        (&target.output, Content::Model),
        (&options.certificate, Content::Certificate),
        (&options.map, Content::Map),
    ];
    context.guard().names(std::slice::from_ref(model), &outputs)?;
    refuse_other_questions(flags)?;
    let format = target.format()?;
    let input = context.read_one(model, &flags.read)?;
    let (mut edited, settled) = context.prepare(flags, std::slice::from_ref(&input))?;
    let edited = edited.remove(0);
    let request = Request::new(&settled, format, options.map.is_some());
    let job = Job { options, format, input: &input, edited: &edited, context };
    let Proved { numbered, map, texts, claim, statement, proof } = job.run(&request)?;
    let small = &numbered.model;
    context.warn_about(target.name(), losses(&edited, small, &settled));

    context.monitor().begin("write");
    let (mut files, mut report) = target.place(&texts, small, format, context)?;
    add_verdict(&mut report, &input, &statement);
    if flags.hidden.is_weak() {
        add_hidden_steps(&mut report, small, &request);
    }
    if let (Some(path), Some(map)) = (&options.map, map) {
        let name = |state: StateId| match (numbered.place(state), format) {
            (state, Format::Pa | Format::Ctmc | Format::Sa) => small.state_name(state).into_owned(),
            (state, _) => state.0.to_string(),
        };
        files.push((path.clone(), map.text(&input, name).into()));
        report.text += &format!("  what became of each state: {}\n", file_name(path));
        report.json.insert("map".to_owned(), json!(path.to_string_lossy()));
    }
    if let Some(certificate) = &options.certificate {
        let models = &claim.ordered(model.path(), target.name().to_owned());
        let invocation = Invocation { certificate, models, flags: &claim.flags, minimality: true };
        let command = invocation.check_command(proof.effort());
        let (file, saved) = certificate::file(certificate, proof.certificate(), &command, context)?;
        files.push(file);
        report = report.and(saved);
    }
    let written = Written { model: numbered.model, texts };
    context.save_and_finish(&files, Outcome::new(Reduction { written, proof }, report))
}

fn refuse_other_questions(flags: &Flags) -> distbisim_models::Result<()> {
    let cause = if flags.left.is_some() || flags.right.is_some() {
        "`reduce` keeps the initial distribution, so --left and --right do not apply"
    } else if flags.part.is_cut() {
        "`reduce` keeps whole runs, so --steps, --until and --block do not apply"
    } else {
        return Ok(());
    };
    Err(distbisim_models::Error::new(cause, "leave them out"))
}

fn losses(model: &Model, small: &Model, flags: &Flags) -> Vec<String> {
    let (seen, unseen): (Vec<_>, Vec<_>) = (reduce::lost_labels(model, small, flags).into_iter())
        .partition(|name| flags.observes_label(name));
    let unreachable = "no state that can be reached has it";
    let causes = [
        (listed("label", seen), unreachable),
        (listed("label", unseen), "it is observed only if --labels lists it"),
        (listed("reward", reduce::lost_rewards(model, small, flags)), unreachable),
    ];
    let note = |(names, cause): (Option<String>, _)| {
        Some(format!("the reduced model drops the {} altogether: {cause}", names?))
    };
    causes.into_iter().filter_map(note).collect()
}

fn add_verdict(report: &mut Report, input: &Model, statement: &Statement) {
    let (before, relation, observed) =
        (input.state_count(), statement.relation(), statement.observing());
    report.text += &format!(
        "  proved equivalent to {} ({}){}\n  relation: {relation}\n  observed: {observed}\n",
        printable(input.source()),
        count(before, "state"),
        statement.proviso()
    );
    let entries = [
        ("verdict", json!("equivalent")),
        ("input_states", json!(before)),
        ("relation", json!(relation.to_string())),
        ("observed", json!(observed)),
        ("flags", json!(statement.flags_used())),
        ("numbers_changed", json!(statement.numbers_changed())),
    ];
    report.json.extend(entries.map(|(key, value)| (key.to_owned(), value)));
}

/// Says which hidden steps could not be removed.
fn add_hidden_steps(report: &mut Report, small: &Model, request: &Request) {
    let choosing: Vec<StateId> = reduce::hidden_choices(small, request).collect();
    let stepping: Vec<StateId> = reduce::hidden_steps(small, request).collect();
    report.json.insert("hidden_steps".to_owned(), json!(stepping.len()));
    report.json.insert("hidden_choices".to_owned(), json!(choosing.len()));
    let (states, what, why) = match choosing.is_empty() {
        _ if small.kind().is_timed() => (stepping, "jumps", "they take time"),
        true => {
            (stepping, "steps", "a step is needed to change a label, or to leave a single start")
        }
        false => (choosing, "choices", "what a scheduler picks there may matter"),
    };
    let Some(&first) = states.first() else { return };
    let name = quoted(&small.state_name(first));
    let place = match states.len() {
        1 => format!("state {name}"),
        count => format!("{count} states, such as {name}"),
    };
    report.text += &format!("  cannot remove the hidden {what} in {place}: {why}\n");
}
