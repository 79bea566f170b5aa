//! The reductions that need no saturation, each as one step from a stage to the next.

use super::stage::Stage;
use super::{branching, ends, merge, skip};
use crate::monitor::{Monitor, Stop, within_budget};
use crate::search::draft::Goal;
use distbisim_certs::Reduction;
use distbisim_models::Label;

/// When reducing is of no further use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Until {
    /// The two distributions have become the same, or nothing more can be done.
    Identical,
    /// Nothing more can be done.
    Stuck,
}

impl<'a> Stage<'a> {
    /// The goal with one state for each end component. All other reductions rely on that.
    pub(crate) fn collapsed(goal: &Goal<'a>, monitor: &Monitor) -> Result<Self, Stop> {
        monitor.begin("collapse");
        let mut stage = Self::new(goal);
        if let Some(blocks) = ends::blocks(&stage.system, stage.roots(), monitor)? {
            stage.apply(Reduction::Collapse(blocks));
        }
        Ok(stage)
    }

    /// Joins states with the targets of silent moves that decide nothing, and lumps the rest.
    pub(crate) fn merge(&mut self, seed: u64, monitor: &Monitor) -> Result<(), Stop> {
        merge::merge(self, seed, monitor)
    }

    /// Merges by the coarsest branching partition. Says whether that merged anything; `None` if it
    /// takes more than `work`.
    pub(crate) fn merge_branching(
        &mut self,
        work: u64,
        seed: u64,
        monitor: &Monitor,
    ) -> Result<Option<bool>, Stop> {
        monitor.begin("merge");
        let found = within_budget(branching::coarsest(self, seed, &mut monitor.budget(work)))?;
        let Some(partition) = found else { return Ok(None) };
        let merged = !partition.is_discrete();
        if merged {
            self.apply(Reduction::Partition(partition.blocks));
        }
        Ok(Some(merged))
    }

    /// The work of one round of [`Self::merge_branching`].
    pub(crate) fn branching_round(&self) -> u64 {
        branching::ROUND * self.system.size() as u64
    }

    /// Replaces states by the mixtures that their silent moves lead to, and says whether there were
    /// any. Later rounds allow longer mixtures.
    pub(crate) fn skip_round(
        &mut self,
        round: u32,
        seed: u64,
        monitor: &Monitor,
    ) -> Result<bool, Stop> {
        monitor.begin("skip");
        let skip::Found::Rows(rows, matches) = skip::rows(self, round, seed, monitor)? else {
            return Ok(false);
        };
        self.skip(rows, matches);
        Ok(true)
    }

    /// Whether this is a comparison of a distribution with itself.
    pub(crate) fn is_identical(&self) -> bool {
        self.difference().is_some_and(|difference| difference.is_empty())
    }

    /// Whether silent moves are left that still need removing.
    pub(crate) fn is_open(&self, until: Until) -> bool {
        self.system.has_silent_moves() && !(until == Until::Identical && self.is_identical())
    }

    /// Whether there are several choices, and so few visible moves that all polytopes lie in a plane.
    pub(crate) fn has_planar_choices(&self) -> bool {
        let system = &*self.system;
        let moves = system.states().flat_map(|state| system.moves(state));
        let mut visible = moves.filter(|step| step.label != Label::SILENT);
        let mut choosing = system.states().filter(|&state| system.moves(state).len() > 1);
        visible.nth(2).is_none() && choosing.nth(2).is_some()
    }
}
