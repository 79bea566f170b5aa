//! The search for bounds on a distance (`docs/distance.md`). None of it is trusted: floats and
//! guesses steer it, and the checker confirms the bytes of both bounds.
//!
//! [`reduce`] leaves a [`problem`] without silent moves. The [`schedule`] has plans take turns at
//! it: each covers the difference of the two sides by nodes, for an [`upper`] bound, and the
//! decisions at those nodes make a trial, for a [`lower`] one. Both solve [`equations`].

mod certificate;
mod challenge;
mod equations;
mod interval;
mod likeness;
mod lower;
mod peel;
mod problem;
mod reduce;
mod relations;
pub(crate) mod rounding;
mod schedule;
mod upper;

pub(crate) use interval::{Ending, Interval, Target};
pub(crate) use lower::{Run, Runs, Sight};

use crate::Error;
use crate::algebra::Q;
use crate::monitor::{Monitor, Stop};
use crate::search::draft::{self, Goal, Step};
use crate::search::hidden::Stage;
use crate::search::schedule::Schedule;
use distbisim_certs::Conclusion;
use distbisim_check::Rule;
use distbisim_models::{Distance, Statement};
use likeness::Profiles;
use relations::{Questions, Related};
use schedule::{Proofs, Search};

/// Each attempt has other hashes. A second one is rare.
const ATTEMPTS: u64 = 4;
/// The share of the time left that the search may take. The rest is for the checker.
const SEARCHING: f64 = 0.5;

const HIDDEN_CHOICES: &str = "the hidden choices that are left have too many outcomes; hide fewer \
    actions, observe fewer labels, or try --relation single";

/// Bounds that the checker has accepted.
pub(crate) struct Measured {
    /// The least effort with which the checker accepts the certificate.
    pub(crate) effort: u64,
    pub(crate) certificate: Vec<u8>,
    pub(crate) findings: Findings,
}

/// What the search knows about its bounds. Only the interval is checked.
pub(crate) struct Findings {
    pub(crate) interval: Interval,
    pub(crate) ending: Ending,
    /// What achieves the lower bound, unless that is 0.
    pub(crate) observer: Option<Observer>,
    /// Whether the upper bound is 1, and some run can go on for ever other than in a final loop.
    pub(crate) runs_go_on: bool,
}

pub(crate) struct Observer {
    /// Whether it says yes more often on the right.
    pub(crate) mirrored: bool,
    /// The least probability of a yes on that side, and the greatest on the other.
    pub(crate) yeses: [Q; 2],
    pub(crate) runs: Runs,
    /// After Saturate, the statement's labels behind each label of the runs.
    pub(crate) tests: Option<Vec<distbisim_certs::Test>>,
}

/// Bounds the distance that a statement asks for.
pub(crate) fn measure(
    statement: &Statement,
    target: &Target,
    monitor: &Monitor,
) -> Result<Measured, Error> {
    let question = statement.distance_question().expect("the statement is that of a distance");
    let mut checking = monitor.options_for_checker();
    checking.effort = u64::MAX;
    let mut schedule = Schedule::new(monitor);
    loop {
        let find = || draft(&Goal::of(statement), question, target, schedule);
        let (found, digest) = rayon::join(find, || statement.digest());
        let (reductions, conclusion, findings) = found?;
        let certificate = draft::encode(digest, &reductions, conclusion);
        drop(reductions);
        monitor.in_time()?;
        monitor.begin("check");
        monitor.remark(findings.interval.to_string());
        match distbisim_check::check(statement, &certificate, &checking) {
            Ok(verified) => return Ok(Measured { effort: verified.effort, certificate, findings }),
            Err(failure) if is_bad_luck(failure.rule()) && schedule.seed + 1 < ATTEMPTS => {
                schedule.seed += 1;
            }
            Err(failure) => return Err(Error::Check(failure)),
        }
    }
}

/// Whether a hash or a prime may be to blame. They have no part in the bounds themselves.
fn is_bad_luck(rule: Option<Rule>) -> bool {
    matches!(rule, Some(Rule::PartitionMoves | Rule::MatrixObserved | Rule::Cancel))
}

fn draft(
    goal: &Goal<'_>,
    question: &Distance,
    target: &Target,
    schedule: Schedule<'_>,
) -> Result<(Vec<Step>, Conclusion, Findings), Error> {
    let monitor = schedule.monitor;
    let stage = reduce::reduce(goal, question, schedule)?;
    let mut stage = stage.ok_or_else(|| Error::Undecided(HIDDEN_CHOICES.to_owned()))?;
    let share = SEARCHING * target.share_of_time;
    let hurried = Monitor::within(monitor.limits().with_share_of_time(share));
    let mut questions = Questions { equivalence: true, mixtures: true };
    let (proofs, findings) = loop {
        if reduce::are_identical(&stage) {
            break equivalent();
        }
        let aside = Schedule { monitor: &hurried, ..schedule };
        match search(&stage, question, target, &mut questions, aside, monitor)? {
            Found::Bounds(found) => break *found,
            Found::Relations(Related::Mixtures(matrix)) => stage.relate(matrix),
            Found::Relations(Related::Equivalent(reductions)) => {
                stage.reductions.extend(reductions);
                break equivalent();
            }
        }
    };
    let reductions = std::mem::take(&mut stage.reductions);
    drop(stage);
    monitor.begin("encode");
    let is_symmetric = Q::from(question.ratio()) == Q::ONE;
    let bounds = certificate::bounds(proofs, &findings.interval, is_symmetric);
    Ok((reductions, Conclusion::Bounds(Box::new(bounds)), findings))
}

/// Two equal distributions need no proof.
fn equivalent() -> (Proofs, Findings) {
    let interval = Interval { lower: Q::ZERO, upper: Q::ZERO };
    let findings =
        Findings { interval, ending: Ending::Reached, observer: None, runs_go_on: false };
    (Proofs::default(), findings)
}

enum Found {
    Bounds(Box<(Proofs, Findings)>),
    /// The search is to go on with a smaller system, or is needless.
    Relations(Related),
}

/// The monitor of `aside` has the search's share of the time, and `monitor` the caller's limits.
fn search(
    stage: &Stage<'_>,
    question: &Distance,
    target: &Target,
    questions: &mut Questions,
    aside: Schedule<'_>,
    monitor: &Monitor,
) -> Result<Found, Stop> {
    monitor.begin("bound");
    let problem = reduce::problem(stage, question);
    let profiles = Profiles::new(&problem);
    let mut search = Search::new(&profiles, target, monitor, aside.monitor.unlimited());
    let ending = loop {
        match search.turn() {
            Ok(Some(ending)) => break ending,
            Ok(None) => {}
            Err(_) => break monitor.in_time().map(|()| Ending::Time)?,
        }
        if let Some(related) = questions.ask(stage, &search.interval(), search.work(), aside) {
            return Ok(Found::Relations(related));
        }
    };
    let (interval, proofs) = (search.interval().shortened(target), search.proofs);
    let ending = if target.is_met(&interval) { Ending::Reached } else { ending };
    let observer = (!proofs.trial.gap.is_zero()).then(|| Observer {
        mirrored: proofs.trial.mirrored,
        yeses: proofs.trial.yeses.clone(),
        runs: lower::runs(&problem, &proofs.trial),
        tests: stage.tests.clone(),
    });
    let runs_go_on = interval.upper == Q::ONE && problem.has_endless_runs();
    Ok(Found::Bounds(Box::new((proofs, Findings { interval, ending, observer, runs_go_on }))))
}
