//! The command `compare`.

mod family;

use super::certificate::Checked;
use super::context::{Context, Provisional};
use super::guard::Content;
use super::{Control, Expect, Input, Outcome, input, page, properties};
use crate::diagnose::hints::Hints;
use crate::diagnose::properties::try_alone;
use crate::explain::{Portrait, Report};
use crate::{Error, Method, Options, Proof, Suspect, Verdict, explain, search};
use clap::Args;
use distbisim_models::{Flags, Invocation, Model, PropertyVerdict, Statement};
use serde_json::json;
use std::path::{Path, PathBuf};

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
    /// Also write one self-contained page that leads to the difference, or shows the proof
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// The kind of proof for "equivalent"
    #[arg(long, value_enum, default_value_t, value_name = "KIND")]
    pub proof: Method,
    /// The verdict that is claimed, and gives exit status 0. The other one's certificate is not written
    #[arg(long, value_enum, value_name = "VERDICT")]
    pub expect: Option<Expect>,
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
        Self {
            models,
            certificate: None,
            html: None,
            proof: Method::default(),
            expect: None,
            flags,
        }
    }

    /// The statement under these flags, which may be those of an instance.
    pub(super) fn statement(
        models: &[Model],
        flags: &Flags,
    ) -> distbisim_models::Result<Statement> {
        match models {
            [model] => Statement::compare_within(model, flags),
            _ => Statement::of_models(models, flags),
        }
    }

    pub(super) fn prove(&self, statement: &Statement, context: &Context) -> Result<Proof, Error> {
        // A small CTMC would get a tableau, which covers fewer properties than a partition.
        let method = match self.proof {
            Method::Automatic if statement.prefers_classical_proof() => Method::Matrix,
            method => method,
        };
        let options = Options { method, counts_blocks: false, ..Options::default() };
        search::prove(statement, &options, context.monitor())
    }

    /// Holds a verdict against `--expect`, and saves its certificate if that is due. Returns the exit
    /// status, and the lines that end the report.
    pub(super) fn conclude(
        &self,
        mut checked: Checked<'_>,
        effort: u64,
        context: &Context,
    ) -> Result<(u8, Report), Error> {
        let status = Expect::status(self.expect, checked.status);
        let is_unexpected = self.expect.is_some() && status != 0;
        let mut claim = Report::default();
        if let Some(expect) = self.expect {
            let kept = if is_unexpected && self.certificate.is_some() {
                ", so no certificate was written"
            } else {
                ""
            };
            claim.text = format!("\n{}{kept}\n", expect.remark(status));
            claim.json.insert("expected".to_owned(), json!(expect.word()));
        }
        (checked.status, checked.report) = (status, checked.report.and(claim.clone()));
        let path = self.certificate.as_deref().filter(|_| !is_unexpected);
        let saved =
            checked.save(path.map(|path| (path, self.check_command(path, effort))), context)?;
        Ok((status, claim.and(saved)))
    }

    fn check_command(&self, certificate: &Path, effort: u64) -> String {
        let models = &input::paths(&self.models);
        let invocation = Invocation { certificate, models, flags: &self.flags, minimality: true };
        invocation.check_command(effort) + Expect::suffix(self.expect)
    }
}

/// The answer of [`compare`]. The checker has accepted its certificate.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Comparison {
    /// What the checker verified. In a family that is not equivalent, it is the verdict on the first
    /// instance that differs.
    pub verdict: Verdict,
    /// The certificate's bytes, not packed.
    pub certificate: Vec<u8>,
    /// The least [`distbisim_check::Options::effort`] that accepts it; mostly 1.
    pub effort: u64,
    /// If a constant has a range: the instances that are not equivalent, such as `N=3,p=1/2`.
    pub differing: Vec<String>,
    /// After "not equivalent": sentences on nearby questions that may have been meant.
    pub hints: Vec<String>,
    /// The verdict on each property of `--properties`; in a family, over all instances.
    pub properties: Vec<PropertyVerdict>,
    /// After "not equivalent" on sources: the lines to look at, the likeliest first.
    pub suspects: Vec<Suspect>,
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
    let outputs = [(&options.certificate, Content::Certificate), (&options.html, Content::Page)];
    context.guard().names(&options.models, &outputs)?;
    match options.flags.family()? {
        None => single(options, context),
        Some(family) => family::compare(options, &family, context),
    }
}

fn single(options: &Compare, context: &Context) -> Result<Outcome<Comparison>, Error> {
    let Compare { models: inputs, html, flags, .. } = options;
    let monitor = context.monitor();
    let models = context.read(inputs, &flags.reading())?;
    monitor.begin("translate");
    let statement = Compare::statement(&models, flags)?;
    let portraits: Vec<_> = html.iter().flat_map(|_| &models).map(Portrait::of).collect();
    // With properties, the nearby questions are those about each of them alone.
    let (hints, models) = match flags.properties.is_given() {
        true => (None, models),
        false => (Some(Hints::new(models, flags, &statement)), Vec::new()),
    };
    context.warn(statement.notes().iter().cloned());
    let proof = options.prove(&statement, context)?;
    let verdicts = properties::verdicts(&statement, &proof.verified, flags, context)?;

    let checked = Checked {
        status: proof.verdict().exit_status(),
        report: explain::verdict(&statement, proof.verdict()).with_properties(&verdicts),
        certificate: proof.certificate(),
    };
    let (status, saved) = options.conclude(checked, proof.effort(), context)?;

    monitor.begin("report");
    let so_far = |summary: Report, saved: &Report| {
        let report = summary.and(explain::hints(&[])).and(saved.clone());
        Provisional::Unexplained { status, report }
    };
    let mut account = explain::summary(&statement, flags, &proof, monitor);
    account.properties = verdicts;
    context.settle(so_far(account.report(), &saved));
    // The suspects are quick, so they come before the properties use up a time limit.
    if inputs.len() == 2 {
        account.diagnose(&statement, html.is_some(), monitor);
        account.abridge();
    }
    context.settle(so_far(account.report(), &saved));
    try_alone(&mut account.properties, &[], &statement, (&models, flags), monitor);
    drop(models);
    context.settle(so_far(account.report(), &saved));
    let page = || explain::page(&account, &statement, &portraits, monitor);
    let (page, written) = page::file(html.as_deref(), page);
    drop(statement);
    let (summary, saved) = (account.report(), saved.and(written));
    context.save(page.as_slice(), so_far(summary.clone(), &saved))?;

    let hints =
        explain::hints(&hints.map_or(Vec::new(), |hints| hints.find(flags, &proof, monitor)));
    let answer = Comparison {
        verdict: proof.verdict().clone(),
        hints: hints.strings("hints"),
        effort: proof.effort(),
        differing: Vec::new(),
        suspects: account.suspects().to_vec(),
        properties: account.properties,
        certificate: proof.certificate,
    };
    let mut report = summary.and(hints).and(saved);
    context.note_if_cut_short(&mut report);
    Ok(Outcome::new(answer, report).with_status(status))
}
