//! The command `prove --list`: makes the certificates of a list good again, on all cores.

mod line;
mod workers;

use super::context::{Context, Provisional};
use super::{Control, ListFlags, Outcome};
use crate::Error;
use crate::explain::Report;
use clap::Args;
use distbisim_check::claim::Standing;
use distbisim_check::list::{self, Line, Results};
use distbisim_runtime::Interruption;
use distbisim_runtime::files::resolved;
use line::Job;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The options of [`prove_list`].
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct ProveList {
    /// The claims, as for distbisim-check: each line has the arguments of one, with paths relative to FILE
    #[arg(long, value_name = "FILE")]
    pub list: PathBuf,
    /// Write no certificate. Exit status 3 then means that all claims hold, and some need renewal
    #[arg(long)]
    pub dry_run: bool,
    /// On every line, fail on any warning that could make a verdict mislead
    #[arg(long)]
    pub strict: bool,
    /// Which lines are taken, and who is told about them.
    #[command(flatten)]
    pub flags: ListFlags,
}

impl ProveList {
    /// All lines of a list.
    pub fn new(list: impl Into<PathBuf>) -> Self {
        Self { list: list.into(), dry_run: false, strict: false, flags: ListFlags::default() }
    }
}

/// What became of one line of a list.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LineResult {
    /// The number of the line, counted from 1.
    pub line: usize,
    /// The line as it was written.
    pub text: String,
    /// 0 if a certificate now proves the claim, 1 if the claim is false, 2 for bad input, 3 if it is
    /// true but its certificate was not to be renewed, and 4 at a limit.
    pub status: u8,
    /// Whether its certificate was written.
    pub renewed: bool,
}

/// Proves each claim of a list whose certificate is missing, stale or damaged, and leaves all other
/// files alone. A line that fails does not stop the others, and is no error of the call.
pub fn prove_list(
    options: &ProveList,
    control: &Control,
) -> Result<Outcome<Vec<LineResult>>, Error> {
    Context::new(control).call(|context| run(options, context))
}

pub(crate) fn run(
    options: &ProveList,
    context: &Context,
) -> Result<Outcome<Vec<LineResult>>, Error> {
    let lines = list::read(&options.list, options.flags.shard, options.strict)?;
    let results = Results::new(&options.list, &lines, &options.flags)?;
    context.monitor().begin("prove");
    let results = workers::run(jobs(lines, options.dry_run), results, context);
    if context.interruption() == Some(Interruption::Cancelled) {
        return Err(Error::Cancelled);
    }
    results.save_reports()?;

    let line_result = |(line, text, standing): (usize, &str, Standing)| LineResult {
        line,
        text: text.to_owned(),
        status: standing.status(),
        renewed: standing == Standing::Renewed,
    };
    let answer = results.standings().map(line_result).collect();
    let report = Report { text: results.text(), json: results.json() };
    let outcome = Outcome::new(answer, report).with_status(results.status());
    context.settle(Provisional::List(results));
    Ok(outcome)
}

/// The lines that are taken. Of several that name one certificate, only the first may write it.
fn jobs(lines: Vec<Line>, dry_run: bool) -> Vec<Job> {
    let mut owners: BTreeMap<PathBuf, usize> = BTreeMap::new();
    let mut jobs = Vec::new();
    for line in lines {
        let owner = line
            .claim
            .as_ref()
            .ok()
            .map(|claim| *owners.entry(resolved(claim.certificate())).or_insert(line.number));
        let shares_with = owner.filter(|&owner| owner != line.number);
        if line.is_taken {
            jobs.push(Job { line, dry_run, shares_with });
        }
    }
    jobs
}
