//! The command `compare`.

use super::certificate::Checked;
use super::context::{Context, Provisional};
use super::guard::Content;
use super::{Control, Input, Outcome, input};
use crate::diagnose::hints::Hints;
use crate::{Error, Method, Options, Verdict, explain, search};
use clap::Args;
use distbisim_models::{Flags, Invocation, Statement};
use std::path::PathBuf;

/// The options of [`compare`].
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Compare {
    /// Two models; or one, with --left and --right
    #[arg(value_name = "MODEL", num_args = 1..=2, required = true)]
    pub models: Vec<Input>,
    /// Write the certificate to FILE, packed if that ends in .gz or .xz
    #[arg(short, long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    /// The kind of proof for "equivalent"
    #[arg(long, value_enum, default_value_t, value_name = "KIND")]
    pub proof: Method,
    /// What shapes the question.
    #[command(flatten)]
    pub flags: Flags,
}

impl Compare {
    /// The initial distributions of two models, under the default flags.
    pub fn new(left: impl Into<Input>, right: impl Into<Input>) -> Self {
        Self::of(vec![left.into(), right.into()], Flags::default())
    }

    /// Two distributions of one model, such as `s` and `1/2 t + 1/2 u`.
    pub fn within(model: impl Into<Input>, left: &str, right: &str) -> Self {
        let mut flags = Flags::default();
        (flags.left, flags.right) = (Some(left.to_owned()), Some(right.to_owned()));
        Self::of(vec![model.into()], flags)
    }

    pub(super) fn of(models: Vec<Input>, flags: Flags) -> Self {
        Self { models, certificate: None, proof: Method::default(), flags }
    }
}

/// The answer of [`compare`]. The checker has accepted its certificate.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Comparison {
    /// What the checker verified.
    pub verdict: Verdict,
    /// The certificate's bytes, not packed.
    pub certificate: Vec<u8>,
    /// After "not equivalent": sentences on nearby questions that may have been meant.
    pub hints: Vec<String>,
}

impl Comparison {
    /// Whether equivalence was proved.
    pub fn is_equivalent(&self) -> bool {
        self.verdict == Verdict::Equivalent
    }
}

/// Decides whether two models, or two distributions of one, are equivalent, and says why. The
/// [module](super) has an example.
pub fn compare(options: &Compare, control: &Control) -> Result<Outcome<Comparison>, Error> {
    Context::new(control).call(|context| run(options, context))
}

pub(crate) fn run(options: &Compare, context: &Context) -> Result<Outcome<Comparison>, Error> {
    let Compare { models: inputs, certificate, flags, .. } = options;
    let monitor = context.monitor();
    context.guard().names(inputs, &[(certificate, Content::Certificate)])?;
    let models = context.read(inputs, &flags.reading())?;
    monitor.begin("translate");
    let statement = match &models[..] {
        [model] => Statement::compare_within(model, flags)?,
        _ => Statement::of_models(&models, flags)?,
    };
    let hints = Hints::new(models, flags, &statement);
    context.warn(statement.notes().iter().cloned());
    let search = Options { method: options.proof, counts_blocks: false, ..Options::default() };
    let proof = search::prove(&statement, &search, monitor)?;

    let status = proof.verdict().exit_status();
    let wanted = certificate.as_deref().map(|certificate| {
        let models = &input::paths(inputs);
        let invocation = Invocation { certificate, models, flags, minimality: true };
        (certificate, invocation.check_command(proof.effort()))
    });
    let brief = explain::verdict(&statement, proof.verdict());
    let checked = Checked { status, report: brief, certificate: proof.certificate() };
    let saved = checked.save(wanted, context)?;

    monitor.begin("report");
    let summary = explain::summary(&statement, flags, &proof);
    drop(statement);
    let report = summary.clone().and(explain::hints(&[])).and(saved.clone());
    context.settle(Provisional::Unexplained { status, report });

    let hints = explain::hints(&hints.find(flags, &proof, monitor));
    let answer = Comparison {
        verdict: proof.verdict().clone(),
        hints: hints.strings("hints"),
        certificate: proof.certificate,
    };
    let mut report = summary.and(hints).and(saved);
    context.note_if_cut_short(&mut report);
    Ok(Outcome::new(answer, report).with_status(status))
}
