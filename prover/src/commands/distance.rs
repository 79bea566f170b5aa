//! The command `distance`.

use super::certificate::Checked;
use super::context::{Context, Provisional};
use super::guard::Content;
use super::instances::for_each_instance;
use super::{Control, Input, Outcome, input, page};
use crate::Error;
use crate::algebra::Q;
use crate::distance::{Findings, Interval, Measured, Target, measure};
use crate::explain::distance::{Account, Instance, Table};
use clap::Args;
use distbisim_models::{
    Family, Flags, Invocation, Model, Rational, Statement, parse_ratio, parse_within,
};
use std::path::{Path, PathBuf};

/// The options of [`distance`].
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Distance {
    /// Two models; or one, with --left and --right
    #[arg(value_name = "MODEL", num_args = 1..=2, required = true)]
    pub models: Vec<Input>,
    /// Write the certificate to FILE, packed if that ends in .gz or .xz
    #[arg(short, long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    /// Also write one self-contained page; for a family it plots the distance against a constant
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Bound the δ of (ln R, δ)-differential privacy [default: 1]
    #[arg(long, value_name = "R", value_parser = parse_ratio)]
    pub ratio: Option<Rational>,
    /// Claim that the distance is at most E, such as 1e-6 or 2^-64: exit status 0 if so, 1 if not, 4 if undecided
    #[arg(long, value_name = "E", value_parser = parse_within)]
    pub within: Option<Rational>,
    /// Stop once upper - lower is at most P times upper [default: 1e-9; with --within, once that is decided]
    #[arg(long, value_name = "P", value_parser = parse_precision)]
    pub precision: Option<Rational>,
    /// Give the search about N times as much work, before it settles for the bounds so far
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    pub effort: u64,
    /// What shapes the question.
    #[command(flatten)]
    pub flags: Flags,
    /// Whether the certificate is written only if the claim holds, as a list wants it.
    #[arg(skip)]
    pub(super) saves_only_success: bool,
}

fn parse_precision(text: &str) -> Result<Rational, String> {
    let precision = parse_within(text).ok().filter(|precision| *precision <= Rational::ONE);
    precision.ok_or_else(|| "give a number from 0 to 1, such as 0.01 or 1e-6".to_owned())
}

impl Distance {
    /// The initial distributions of two models, under the default flags.
    pub fn new(left: impl Into<Input>, right: impl Into<Input>) -> Self {
        Self::of(vec![left.into(), right.into()], Flags::default())
    }

    pub(super) fn of(models: Vec<Input>, flags: Flags) -> Self {
        let (certificate, html, ratio, within, precision) = Default::default();
        let (effort, saves_only_success) = (1, false);
        Self {
            models,
            certificate,
            html,
            ratio,
            within,
            precision,
            effort,
            flags,
            saves_only_success,
        }
    }

    fn ratio(&self) -> Rational {
        self.ratio.clone().unwrap_or(Rational::ONE)
    }

    fn statement(
        &self,
        models: Vec<Model>,
        flags: &Flags,
        context: &Context,
    ) -> Result<Statement, Error> {
        context.monitor().begin("translate");
        let statement = Statement::distance(&models, flags, &self.ratio())?;
        context.warn(statement.notes().iter().cloned());
        Ok(statement)
    }

    fn check_command(&self, certificate: &Path, effort: u64) -> String {
        let (models, flags) = (&input::paths(&self.models), &self.flags);
        let invocation = Invocation { certificate, models, flags, minimality: true };
        let claim = self.within.as_ref().map(|most| format!(" --within {most}"));
        invocation.check_distance_command(&self.ratio(), effort) + &claim.unwrap_or_default()
    }

    fn target(&self) -> Result<Target, Error> {
        if [&self.within, &self.precision].into_iter().flatten().any(|at| *at < Rational::ZERO) {
            let cause = "a claimed distance or a precision is negative";
            return Err(distbisim_models::Error::new(cause, "give a number from 0 to 1").into());
        }
        let usual = if self.within.is_some() { Q::ONE } else { Q::ratio(1, 1_000_000_000) };
        let precision = self.precision.as_ref().map_or(usual, Q::from);
        let within = self.within.as_ref().map(Q::from);
        Ok(Target { precision, within, effort: self.effort, share_of_time: 1.0 })
    }
}

/// The answer of [`distance`]. The checker has accepted its certificate. With ranges of constants,
/// it is about the greatest distance of any instance.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Bounds {
    /// The distance is at least this.
    pub lower: Rational,
    /// The distance is at most this.
    pub upper: Rational,
    /// Whether the distance is at most [`Distance::within`]. `None` without that claim, or if the
    /// bounds leave it open.
    pub holds: Option<bool>,
    /// With ranges of constants, the bounds of each instance.
    pub instances: Vec<InstanceBounds>,
    /// The certificate's bytes, not packed. The same question gives the same bytes, unless a time
    /// limit has stopped the search.
    pub certificate: Vec<u8>,
    /// The least effort with which the checker accepts the certificate; mostly 1.
    pub effort: u64,
}

/// The bounds for one combination of constants.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct InstanceBounds {
    /// The constants, such as `N=2,p=1/10`.
    pub name: String,
    /// The distance is at least this.
    pub lower: Rational,
    /// The distance is at most this.
    pub upper: Rational,
}

/// Proves a lower and an upper bound on how far apart two models are, or two distributions of one.
///
/// Under a time limit the search stops after half the time that is left, with the bounds so far.
///
/// ```
/// use distbisim::commands::{Control, Distance, distance};
/// use distbisim_models::{Format, Model, ReadFlags};
///
/// let model = |text: &str| Model::parse(text.as_bytes(), Format::Pa, &ReadFlags::default());
/// let fair = model("init s\ns -toss-> 1/2 h + 1/2 t\nlabel heads: h")?;
/// let bent = model("init s\ns -toss-> 1/3 h + 2/3 t\nlabel heads: h")?;
///
/// let bounds = distance(&Distance::new(fair, bent), &Control::new())?.answer;
/// assert_eq!(bounds.lower, bounds.upper);
/// assert_eq!(bounds.upper.to_string(), "1/6");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn distance(options: &Distance, control: &Control) -> Result<Outcome<Bounds>, Error> {
    Context::new(control).call(|context| run(options, context))
}

pub(crate) fn run(options: &Distance, context: &Context) -> Result<Outcome<Bounds>, Error> {
    let outputs = [(&options.certificate, Content::Certificate), (&options.html, Content::Page)];
    context.guard().names(&options.models, &outputs)?;
    let target = options.target()?;
    let Proved { account, figure, interval, instances, certificate, effort } =
        match options.flags.family()? {
            None => single(options, &target, context)?,
            Some(family) => of_family(options, &family, &target, context)?,
        };
    let holds = target.claim_holds(&interval);
    let status = match holds {
        Some(holds) => u8::from(!holds),
        None if target.within.is_some() => 4,
        None => 0,
    };
    let (page, written) = page::file(options.html.as_deref(), || account.page(figure));
    let report = account.into_report();
    let path =
        options.certificate.as_deref().filter(|_| status == 0 || !options.saves_only_success);
    let wanted = path.map(|at| (at, options.check_command(at, effort)));
    let checked = Checked { status, report: report.clone(), certificate: &certificate };
    let report = report.and(checked.save(wanted, context)?).and(written);
    context.save(page.as_slice(), Provisional::Complete { status, report: report.clone() })?;
    let [lower, upper] = [&interval.lower, &interval.upper].map(Rational::from);
    let answer = Bounds { lower, upper, holds, instances, certificate, effort };
    Ok(Outcome::new(answer, report).with_status(status))
}

/// What the checker has accepted, with the words for it.
struct Proved {
    account: Account,
    figure: Option<String>,
    interval: Interval,
    instances: Vec<InstanceBounds>,
    certificate: Vec<u8>,
    /// The least effort with which the checker accepts the certificate.
    effort: u64,
}

fn single(options: &Distance, target: &Target, context: &Context) -> Result<Proved, Error> {
    let flags = &options.flags;
    let models = context.read(&options.models, &flags.reading())?;
    let statement = options.statement(models, flags, context)?;
    let Measured { effort, certificate, findings } =
        measure(&statement, target, context.monitor())?;
    let account = Account::new(&statement, &findings, target, flags.part.steps.is_some());
    let (interval, instances) = (findings.interval, Vec::new());
    Ok(Proved { account, figure: None, interval, instances, certificate, effort })
}

fn of_family(
    options: &Distance,
    family: &Family,
    target: &Target,
    context: &Context,
) -> Result<Proved, Error> {
    let (mut table, mut certificates, mut effort) = (Table::default(), Vec::new(), 1);
    let mut account = None;
    for_each_instance(family, &options.models, &options.flags, context, |instance, models| {
        let statement = options.statement(models, &instance.flags, context)?;
        let left = family.instances.len() - certificates.len();
        let own = Target { share_of_time: 1.0 / left as f64, ..target.clone() };
        let measured = measure(&statement, &own, context.monitor())?;
        let Findings { interval, ending, .. } = measured.findings;
        table.add(Instance { name: instance.name.clone(), interval, ending }, &statement);
        certificates.push(measured.certificate);
        effort = effort.max(measured.effort);
        account = (left == 1).then(|| table.account(family, &statement, target));
        Ok(())
    })?;
    let bounds = |Instance { name, interval, .. }: &Instance| InstanceBounds {
        name: name.clone(),
        lower: (&interval.lower).into(),
        upper: (&interval.upper).into(),
    };
    Ok(Proved {
        account: account.expect("a family has a last instance"),
        figure: options.html.is_some().then(|| table.plot(target)),
        interval: table.greatest(),
        instances: table.instances.iter().map(bounds).collect(),
        certificate: distbisim_certs::family::join(&certificates),
        effort,
    })
}
