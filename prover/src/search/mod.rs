//! The search for a proof. [`pipeline`] turns a goal into a draft; this file has the checker confirm
//! the draft, and tries again if a hash or a prime has misled it.

pub(crate) mod closure;
pub(crate) mod exchange;
pub(crate) mod formula;
pub(crate) mod goal;
pub(crate) mod graph;
pub(crate) mod hidden;
pub(crate) mod hints;
pub(crate) mod inquiry;
mod local;
pub(crate) mod lump;
pub(crate) mod mixtures;
mod options;
pub(crate) mod pipeline;
mod plane;
mod proof;
pub(crate) mod quotient;
pub(crate) mod refute;
pub(crate) mod solve;
mod sweep;
pub(crate) mod tableau;
pub(crate) mod witness;

pub use options::{Method, Options};
pub use proof::Proof;

use crate::Error;
use crate::monitor::{Monitor, Stop};
use distbisim_certs::{Certificate, Conclusion};
use distbisim_check::Rule;
use distbisim_models::{StateId, Statement};
use goal::{Draft, Goal};
use pipeline::{Halt, Pipeline};

/// Each attempt has other hashes, and only the first is guided by primes. A second one is rare.
const ATTEMPTS: u64 = 8;

pub(crate) fn prove(
    statement: &Statement,
    options: &Options,
    monitor: &Monitor,
) -> Result<Proof, Error> {
    prove_with_effort(statement, options, u64::MAX, monitor)
}

/// A checked proof, if one is found within about `work` operations on small numbers and the
/// checker's usual effort. Being counted, the outcome does not depend on the machine.
pub(crate) fn attempt(
    statement: &Statement,
    work: u64,
    monitor: &Monitor,
) -> Result<Option<Proof>, Stop> {
    let system = statement.system();
    let Some(left) = work.checked_sub((system.state_count() + system.branch_count()) as u64) else {
        return Ok(None);
    };
    let found = prove_with_effort(statement, &Options::default(), 1, &monitor.bounded(left));
    monitor.in_time()?;
    Ok(found.ok())
}

fn prove_with_effort(
    statement: &Statement,
    options: &Options,
    effort: u64,
    monitor: &Monitor,
) -> Result<Proof, Error> {
    let mut checking = distbisim_check::Options::default();
    (checking.minimality, checking.effort) = (options.minimality, effort);
    let (method, minimality, timed) = (options.method, options.minimality, statement.is_timed());
    let mut pipeline = Pipeline { method, minimality, timed, seed: 0, monitor };
    loop {
        let search = || draft(statement, pipeline).inspect(|_| monitor.begin("encode"));
        let (draft, digest) = rayon::join(search, || statement.digest());
        let Draft { reductions, conclusion, classical_blocks, classically_equivalent } = draft?;
        let by_tableau = matches!(conclusion, Conclusion::Tableau(_));
        let certificate = Certificate { statement: digest, reductions, conclusion }.encode();
        monitor.in_time()?;
        monitor.begin("check");
        match distbisim_check::check(statement, &certificate, &checking) {
            Ok(verified) => {
                return Ok(Proof {
                    verified,
                    certificate,
                    classical_blocks,
                    classically_equivalent,
                    by_tableau,
                });
            }
            Err(failure) => {
                let guessed = |rule| pipeline.seed == 0 || rule == Rule::PartitionMoves;
                if !failure.rule().is_some_and(guessed) || pipeline.seed + 1 == ATTEMPTS {
                    return Err(Error::Check(failure));
                }
                pipeline.seed += 1;
            }
        }
    }
}

fn draft(statement: &Statement, pipeline: Pipeline<'_>) -> Result<Draft, Error> {
    match hidden::run(&Goal::of(statement), pipeline) {
        Ok(draft) => draft.ok_or_else(|| Error::Undecided(hidden::LIMIT.to_owned())),
        Err(Halt::Stopped(stop)) => Err(stop.into()),
        Err(Halt::Choice(state)) => Err(no_tableau(statement, state)),
    }
}

fn no_tableau(statement: &Statement, state: StateId) -> Error {
    let name = distbisim_models::quoted(&statement.state_name(state));
    let cause = format!("a tableau needs a system without choices, but state {name} has a choice");
    let advice = "leave --proof out; if the choice is between different actions, --relation single removes it";
    distbisim_models::Error::new(cause, advice).into()
}
