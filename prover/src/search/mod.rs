//! The search for a proof. [`schedule`] turns a goal into a draft; this file has the checker confirm
//! the draft, and tries again if a hash or a prime has misled it.

pub(crate) mod draft;
pub(crate) mod graph;
pub(crate) mod hidden;
pub(crate) mod lump;
pub(crate) mod matrix;
mod options;
mod proof;
pub(crate) mod schedule;
mod tactic;
pub(crate) mod tactics;
#[cfg(test)]
mod tests;

pub use options::{Method, Options};
pub use proof::Proof;

use crate::Error;
use crate::monitor::Monitor;
use distbisim_certs::Conclusion;
use distbisim_check::{Rule, Verdict};
use distbisim_models::{StateId, Statement};
use draft::{Draft, Goal, Halt};
use schedule::Schedule;

/// Each attempt has other hashes, and only the first is guided by primes. A second one is rare.
const ATTEMPTS: u64 = 8;

/// Why a goal with silent moves may stay undecided.
const HIDDEN_CHOICES: &str = "the hidden choices that are left have too many outcomes, and no \
    experiment was found; hide fewer actions, observe fewer labels, or try --relation single";

pub(crate) fn prove(
    statement: &Statement,
    options: &Options,
    monitor: &Monitor,
) -> Result<Proof, Error> {
    confirm(statement, options, None, u64::MAX, monitor).inspect(forbid_retry_in_tests)
}

/// Whether two distributions are equivalent, if that is found within about `work` operations on
/// small numbers. Being counted, the outcome does not depend on the machine. Only `true` is checked,
/// with the checker's usual effort.
pub(crate) fn attempt(statement: &Statement, work: u64, monitor: &Monitor) -> Option<bool> {
    let system = statement.system();
    let left = work.checked_sub((system.state_count() + system.branch_count()) as u64)?;
    let (options, monitor) = (Options::default(), &monitor.bounded(left));
    let first = draft(statement, schedule(statement, &options, monitor)).ok()?;
    if let Conclusion::Formula(_) = first.conclusion {
        return Some(false);
    }
    let proof = confirm(statement, &options, Some(first), 1, monitor).ok()?;
    forbid_retry_in_tests(&proof);
    Some(*proof.verdict() == Verdict::Equivalent)
}

/// A retry may hide a bug in the prover. The workspace's `.cargo/config.toml` sets this variable for
/// its tests, and for the programs that they start. A release build never reads it.
fn forbid_retry_in_tests(proof: &Proof) {
    debug_assert!(
        !proof.retried || std::env::var_os("DISTBISIM_FORBID_RETRY").is_none(),
        "the checker rejected the first proof"
    );
}

fn schedule<'a>(statement: &Statement, options: &Options, monitor: &'a Monitor) -> Schedule<'a> {
    let Options { method, minimality, counts_blocks, .. } = *options;
    Schedule { method, minimality, timed: statement.is_timed(), counts_blocks, seed: 0, monitor }
}

/// Has the checker confirm a draft: the one that is given, or else one that is found.
fn confirm(
    statement: &Statement,
    options: &Options,
    mut given: Option<Draft>,
    effort: u64,
    monitor: &Monitor,
) -> Result<Proof, Error> {
    let mut checking = distbisim_check::Options::default();
    (checking.minimality, checking.effort) = (options.minimality, effort);
    let mut schedule = schedule(statement, options, monitor);
    loop {
        let mut find = || given.take().map_or_else(|| draft(statement, schedule), Ok);
        let search = || find().inspect(|_| monitor.begin("encode"));
        let (draft, digest) = rayon::join(search, || statement.digest());
        let Draft { tactic, reductions, conclusion, classical_blocks, classically_equivalent } =
            draft?;
        let by_tableau = matches!(conclusion, Conclusion::Tableau(_));
        let certificate = draft::encode(digest, &reductions, conclusion);
        monitor.in_time()?;
        monitor.begin("check");
        let check = || distbisim_check::check(statement, &certificate, &checking);
        match rayon::join(check, || drop(reductions)).0 {
            Ok(verified) => {
                return Ok(Proof {
                    verified,
                    certificate,
                    classical_blocks,
                    classically_equivalent,
                    by_tableau,
                    tactic: tactic.name(),
                    retried: schedule.seed > 0,
                });
            }
            Err(failure) => {
                let guessed = |rule| schedule.seed == 0 || rule == Rule::PartitionMoves;
                if !failure.rule().is_some_and(guessed) || schedule.seed + 1 == ATTEMPTS {
                    return Err(Error::Check(failure));
                }
                schedule.seed += 1;
            }
        }
    }
}

fn draft(statement: &Statement, schedule: Schedule<'_>) -> Result<Draft, Error> {
    schedule.run(&Goal::of(statement)).map_err(|halt| match halt {
        Halt::Stopped(stop) => stop.into(),
        Halt::Choice(state) => no_tableau(statement, state),
        Halt::HiddenChoices => Error::Undecided(HIDDEN_CHOICES.to_owned()),
    })
}

fn no_tableau(statement: &Statement, state: StateId) -> Error {
    let choice = match statement.origin(state) {
        Some(_) => {
            format!("state {} has a choice", distbisim_models::quoted(&statement.state_name(state)))
        }
        None => "a model has several initial states".to_owned(),
    };
    let cause = format!("a tableau needs a system without choices, but {choice}");
    let advice = "leave --proof out; if the choice is between different actions, --relation single removes it";
    distbisim_models::Error::new(cause, advice).into()
}
