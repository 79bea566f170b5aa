//! The command `explain`.

mod family;

use super::context::{Context, Provisional};
use super::guard::Content;
use super::{Control, Input, Outcome, input, page, properties};
use crate::explain::Portrait;
use crate::{Error, Suspect, Verdict};
use clap::Args;
use distbisim_certs::{Certificate, Conclusion};
use distbisim_check::claim::certificates_of;
use distbisim_check::{Failure, Rule, Verified};
use distbisim_models::{Flags, Invocation, PropertyVerdict, Statement, files};
use std::path::PathBuf;

/// The options of [`explain`].
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Explain {
    /// The certificate
    #[arg(value_name = "CERT")]
    pub certificate: PathBuf,
    /// The models that it is about, as for distbisim-check
    #[arg(value_name = "MODEL", num_args = 1..=2, required = true)]
    pub models: Vec<Input>,
    /// Also write one self-contained page that leads to the difference, or shows the proof
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Accept a matrix that is not proved minimal
    #[arg(long)]
    pub no_minimality: bool,
    /// Multiply the checker's limits on work and memory by N
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    pub effort: u64,
    /// The flags that the certificate was made with.
    #[command(flatten)]
    pub flags: Flags,
    /// The certificate's bytes, where they come from no file.
    #[arg(skip)]
    bytes: Option<Vec<u8>>,
}

impl Explain {
    /// A certificate's file and its models, under the default flags.
    pub fn new(certificate: impl Into<PathBuf>, models: Vec<Input>) -> Self {
        Self {
            certificate: certificate.into(),
            models,
            html: None,
            no_minimality: false,
            effort: 1,
            flags: Flags::default(),
            bytes: None,
        }
    }

    /// The same for a certificate in memory.
    pub fn of_bytes(certificate: Vec<u8>, models: Vec<Input>) -> Self {
        Self { bytes: Some(certificate), ..Self::new("certificate", models) }
    }

    fn check(
        &self,
        statement: &Statement,
        file: &[u8],
        context: &Context,
    ) -> Result<Verified, Error> {
        context.monitor().begin("check");
        let mut checking = context.monitor().options_for_checker();
        (checking.minimality, checking.effort) = (!self.no_minimality, self.effort);
        distbisim_check::check(statement, file, &checking).map_err(|failure| {
            let conclusion = Certificate::decode(file).map(|certificate| certificate.conclusion);
            if !matches!(conclusion, Ok(Conclusion::Bounds(_))) {
                return Error::Check(with_renewal(failure, self, statement));
            }
            let reason = "the certificate has bounds on a distance, which `explain` does not show\n  \
                          `distbisim distance` explains them, and `distbisim-check --distance` verifies them";
            Error::Check(Failure::Rejected { rule: Rule::Claim, reason: reason.to_owned() })
        })
    }
}

/// The answer of [`explain`]. The words are in [`Outcome::text`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Explanation {
    /// What the checker verified.
    pub verdict: Verdict,
    /// After "not equivalent" on sources: the lines to look at, the likeliest first.
    pub suspects: Vec<Suspect>,
    /// What the certificate says about each property of `--properties`.
    pub properties: Vec<PropertyVerdict>,
}

/// Checks a certificate, and puts it into words in the models' own names.
///
/// ```
/// use distbisim::commands::{Control, Explain, Input, Matrix, explain, matrix};
/// use distbisim_models::{Format, Model, ReadFlags};
///
/// let text = b"init s\ns -a-> t\nt -a-> s";
/// let model = Input::from(Model::parse(text, Format::Pa, &ReadFlags::default())?);
/// let proof = matrix(&Matrix::new(model.clone()), &Control::new())?.answer;
///
/// let options = Explain::of_bytes(proof.certificate().to_vec(), vec![model]);
/// assert!(explain(&options, &Control::new())?.text().starts_with("rank 1, proved minimal"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn explain(options: &Explain, control: &Control) -> Result<Outcome<Explanation>, Error> {
    Context::new(control).call(|context| run(options, context))
}

pub(crate) fn run(options: &Explain, context: &Context) -> Result<Outcome<Explanation>, Error> {
    let Explain { certificate: path, models: inputs, html, flags, .. } = options;
    let monitor = context.monitor();
    context.guard().reads([path])?;
    context.guard().names(inputs, &[(html, Content::Page)])?;
    let file = match &options.bytes {
        Some(bytes) => files::unpack(bytes.into())?,
        None => files::read(path)?.into(),
    };
    if let Some(family) = flags.family()? {
        return family::explain(options, &family, &file, context);
    }
    certificates_of(&file, None).map_err(Error::Check)?;
    let models = context.read(inputs, &flags.reading())?;
    monitor.begin("translate");
    let statement = Statement::of_models(&models, flags)?;
    let portraits: Vec<_> = html.iter().flat_map(|_| &models).map(Portrait::of).collect();
    drop(models);
    context.warn(statement.notes().iter().cloned());

    let verified = options.check(&statement, &file, context)?;
    let verdicts = properties::verdicts(&statement, &verified, flags, context)?;
    let verdict = verified.verdict;
    let brief = crate::explain::verdict(&statement, &verdict).with_properties(&verdicts);
    context.settle(match html {
        Some(_) => Provisional::Unsaved(brief),
        None => Provisional::Unexplained { status: 0, report: brief },
    });

    monitor.begin("report");
    let certificate = Certificate::decode(&file).map_err(|error| {
        Error::Check(Failure::Rejected { rule: Rule::Format, reason: error.to_string() })
    })?;
    let mut account = crate::explain::full(&statement, &verdict, &certificate, &file, monitor);
    account.properties = verdicts;
    if inputs.len() == 2 {
        account.diagnose(&statement, html.is_some(), monitor);
    }
    let page = || crate::explain::page(&account, &statement, &portraits, monitor);
    let (page, written) = page::file(html.as_deref(), page);
    let mut report = account.report().and(written);
    context.note_if_cut_short(&mut report);
    context.save(page.as_slice(), Provisional::Complete { status: 0, report: report.clone() })?;
    Ok(Outcome::new(
        Explanation {
            verdict,
            suspects: account.suspects().to_vec(),
            properties: account.properties,
        },
        report,
    ))
}

/// Adds the command that makes a stale or damaged certificate anew.
fn with_renewal(failure: Failure, options: &Explain, statement: &Statement) -> Failure {
    let Failure::Rejected { rule: rule @ (Rule::Statement | Rule::Format), reason } = failure
    else {
        return failure;
    };
    let Explain { certificate, models, flags, no_minimality, .. } = options;
    let models = &input::paths(models);
    let renewal =
        Invocation { certificate, models, flags, minimality: !no_minimality }.renewal(statement);
    Failure::Rejected { rule, reason: format!("{reason}\n  {renewal}") }
}
