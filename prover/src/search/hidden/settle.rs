//! The reductions that need no saturation, and the order in which they are tried.

use super::stage::Stage;
use super::{branching, ends, merge, skip};
use crate::monitor::{Monitor, Stop, within_budget};
use crate::search::draft::{Ask, Goal};
use distbisim_certs::Reduction;

/// The rounds of branching refinement that are tried before anything is skipped.
const SHALLOW: u64 = 4;
/// No further round begins after this many reductions; a certificate may have 64.
const REDUCTIONS: usize = 48;

/// When reducing is of no further use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Until {
    /// The two distributions have become the same, or nothing more can be done.
    Identical,
    /// Nothing more can be done.
    Stuck,
}

impl Stage<'_> {
    pub(super) fn is_open(&self, until: Until) -> bool {
        let identical = self.difference().is_some_and(|difference| difference.is_empty());
        self.system.has_silent_moves() && !(identical && until == Until::Identical)
    }
}

pub(super) fn collapsed<'a>(goal: &Goal<'a>, monitor: &Monitor) -> Result<Stage<'a>, Stop> {
    monitor.begin("collapse");
    let mut stage = Stage::new(goal);
    if let Some(blocks) = ends::blocks(&stage.system, stage.roots(), monitor)? {
        stage.apply(Reduction::Collapse(blocks));
    }
    Ok(stage)
}

pub(super) fn settle(
    stage: &mut Stage<'_>,
    until: Until,
    seed: u64,
    monitor: &Monitor,
) -> Result<(), Stop> {
    merge_cheaply(stage, until, seed, monitor)?;
    skip_in_rounds(stage, until, seed, monitor)
}

pub(super) fn merge_cheaply(
    stage: &mut Stage<'_>,
    until: Until,
    seed: u64,
    monitor: &Monitor,
) -> Result<(), Stop> {
    merge::merge(stage, seed, monitor)?;
    // Where an outcome is certain, a few rounds merge what Skip would solve a large system for.
    if stage.is_open(until) {
        let work = SHALLOW * branching::ROUND * stage.system.size() as u64;
        merge_branching(stage, work, seed, monitor)?;
    }
    Ok(())
}

/// Skips and merges in turn, for as long as that changes something.
pub(super) fn skip_in_rounds(
    stage: &mut Stage<'_>,
    until: Until,
    seed: u64,
    monitor: &Monitor,
) -> Result<(), Stop> {
    // A row of an own state may not use a door, so for a matrix little could be skipped.
    let comparing = matches!(stage.ask, Ask::Compare { .. });
    let mut round = 0;
    while comparing && stage.is_open(until) && stage.reductions.len() < REDUCTIONS {
        monitor.begin("skip");
        match skip::rows(stage, round, seed, monitor)? {
            skip::Found::Rows(rows, matches) => stage.skip(rows, matches),
            skip::Found::Nothing => break,
        }
        merge::merge(stage, seed, monitor)?;
        round += 1;
    }
    Ok(())
}

/// Merges by the coarsest branching partition. Says whether that merged anything; `None` if it
/// takes more than `work`.
fn merge_branching(
    stage: &mut Stage<'_>,
    work: u64,
    seed: u64,
    monitor: &Monitor,
) -> Result<Option<bool>, Stop> {
    monitor.begin("merge");
    let found = within_budget(branching::coarsest(stage, seed, &mut monitor.budget(work)))?;
    let Some(partition) = found else { return Ok(None) };
    let merged = !partition.is_discrete();
    if merged {
        stage.apply(Reduction::Partition(partition.blocks));
    }
    Ok(Some(merged))
}

/// As [`merge_branching`], and settles again after a change.
pub(super) fn refine(
    stage: &mut Stage<'_>,
    until: Until,
    work: u64,
    seed: u64,
    monitor: &Monitor,
) -> Result<Option<bool>, Stop> {
    let merged = merge_branching(stage, 4 * work, seed, monitor)?;
    if merged == Some(true) {
        settle(stage, until, seed, monitor)?;
    }
    Ok(merged)
}
