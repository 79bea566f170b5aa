//! The order of the plans, and their work. Nobody can tell which plan suits a pair of models, so they
//! take turns, each turn with four times the work of the one before. The best bounds so far are kept.

use super::equations::Accuracy;
use super::interval::{Ending, Interval, Target};
use super::likeness::Profiles;
use super::lower::{self, Beyond, Evaluated, Game, Trial};
use super::problem::Problem;
use super::rounding::{self, Rounding};
use super::upper::{self, Bounded, Grid, Guides, Plan};
use crate::algebra::Q;
use crate::monitor::{Meter, Monitor, Stop};

/// The work of a plan in the first turn. Small cases close within it.
const FIRST_TURN: u64 = 1 << 17;
/// The work of a plan in the last turn, at the effort 1.
const LAST_TURN: u64 = 1 << 23;
/// A system of at most so many states, moves and weights gets its whole first turn, unless it closes.
const SMALL: usize = 100;
/// The binary digits that rounded numbers keep beyond those of the precision.
const GUARD_BITS: u32 = 48;
/// The binary digits that stand for the precision 0, until a turn has the work to be exact.
const FINEST: u32 = 200;

/// The proofs of the best bounds so far.
#[derive(Default)]
pub(super) struct Proofs {
    pub(super) trial: Evaluated,
    /// For μ − Rν, and for its mirror image.
    pub(super) coverings: [Option<Bounded>; 2],
}

/// The search from one of the two roots.
struct Side<'a> {
    /// The plans that have nothing more to give.
    has_paired: bool,
    has_folded: bool,
    has_unfolded: bool,
    /// The coarsest grid that has not been carried out.
    level: u32,
    game: Game<'a>,
}

pub(super) struct Search<'a> {
    problem: &'a Problem<'a>,
    profiles: &'a Profiles<'a>,
    target: &'a Target,
    /// Shows the interval.
    monitor: &'a Monitor,
    meter: Meter<'a>,
    has_choices: bool,
    sides: [Side<'a>; 2],
    /// The work of a plan in this turn.
    work: u64,
    pub(super) proofs: Proofs,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        profiles: &'a Profiles<'a>,
        target: &'a Target,
        monitor: &'a Monitor,
        meter: Meter<'a>,
    ) -> Self {
        let problem = profiles.problem;
        let side = || Side {
            has_paired: false,
            has_folded: false,
            has_unfolded: false,
            level: 1,
            game: Game::new(problem, profiles),
        };
        let (has_choices, sides) = (problem.has_choices(), [side(), side()]);
        let (work, proofs) = (FIRST_TURN, Proofs::default());
        Self { problem, profiles, target, monitor, meter, has_choices, sides, work, proofs }
    }

    pub(super) fn work(&self) -> u64 {
        self.work
    }

    fn is_symmetric(&self) -> bool {
        self.problem.ratio == Q::ONE
    }

    fn cost(&self, mirrored: bool) -> Q {
        let covering = self.proofs.coverings[usize::from(mirrored)].as_ref();
        covering.map_or(Q::ONE, |bounded| bounded.cost.clone())
    }

    pub(super) fn interval(&self) -> Interval {
        let [left, right] = [false, true].map(|mirrored| self.cost(mirrored));
        let upper = if self.is_symmetric() { left.min(right) } else { left.max(right) };
        Interval { lower: self.proofs.trial.gap.clone(), upper }
    }

    /// Whether a root needs no more work. A cheap search goes on to the exact value.
    fn is_settled(&self, mirrored: bool) -> bool {
        let mut interval = self.interval();
        if !self.is_symmetric() {
            interval.upper = self.cost(mirrored).max(interval.lower.clone());
        }
        let is_small = self.problem.system.size() <= SMALL || self.meter.used < 16 * FIRST_TURN;
        let is_cheap = self.work == FIRST_TURN && is_small;
        interval.is_exact() || (!is_cheap && self.target.is_met(&interval))
    }

    /// Gives each plan one turn. Says why the search is over, if it is.
    pub(super) fn turn(&mut self) -> Result<Option<Ending>, Stop> {
        // In a chain, folding finds what pairs do, with fewer nodes. With choices, nodes of many states
        // have many challenges, and their shapes seldom repeat. Either of these plans may need the
        // mirror image, as a trial can wait for what the favoured side does but not for the other.
        for mirrored in [false, true] {
            if self.has_choices {
                self.pair(mirrored)?;
            }
            self.fold(mirrored)?;
        }
        let roots: &[bool] = if self.is_symmetric() { &[false] } else { &[false, true] };
        for &mirrored in roots {
            self.unfold(mirrored)?;
            self.refine_grid(mirrored)?;
        }
        let is_last = self.work.saturating_mul(4) > LAST_TURN.saturating_mul(self.target.effort);
        self.work = self.work.saturating_mul(4);
        Ok(match self.target.is_met(&self.interval()) {
            true => Some(Ending::Reached),
            false => is_last.then_some(Ending::Work),
        })
    }

    fn pair(&mut self, mirrored: bool) -> Result<(), Stop> {
        if self.sides[usize::from(mirrored)].has_paired || self.is_settled(mirrored) {
            return Ok(());
        }
        // Profiles take some passes over the system, and an edited copy of a model needs none.
        let is_guided = self.work > FIRST_TURN;
        let is_final = self.attempt(Plan::Pair, mirrored, is_guided)?.is_final;
        self.sides[usize::from(mirrored)].has_paired = is_final && is_guided;
        Ok(())
    }

    fn fold(&mut self, mirrored: bool) -> Result<(), Stop> {
        if !self.sides[usize::from(mirrored)].has_folded && !self.is_settled(mirrored) {
            let is_final = self.attempt(Plan::Grid(Grid::FOLD), mirrored, true)?.is_final;
            self.sides[usize::from(mirrored)].has_folded = is_final;
        }
        Ok(())
    }

    /// Where the answers to challenges are guesses, the game finds better ones and unfolding is repeated.
    fn unfold(&mut self, mirrored: bool) -> Result<(), Stop> {
        let side = usize::from(mirrored);
        if self.sides[side].has_unfolded || self.is_settled(mirrored) {
            return Ok(());
        }
        let mut outcome = None;
        if self.sides[side].game.answers.is_empty() {
            outcome = Some(self.attempt(Plan::Unfold, mirrored, true)?);
        }
        if outcome.is_none_or(|outcome| outcome.has_guessed) && !self.is_settled(mirrored) {
            let mut meter = self.meter.monitor.budget(4 * self.work);
            let trial = self.sides[side].game.deepen(&self.problem.root(mirrored), &mut meter)?;
            self.meter.spend(meter.used)?;
            if let Some(trial) = trial {
                self.try_trial(trial, mirrored, 4 * self.work)?;
            }
            let is_final = self.attempt(Plan::Unfold, mirrored, true)?.is_final;
            self.sides[side].has_unfolded = is_final && self.sides[side].game.is_over();
        } else {
            self.sides[side].has_unfolded = outcome.is_some_and(|outcome| outcome.is_final);
        }
        Ok(())
    }

    /// Tries ever finer grids, until one needs more than the work of a turn.
    fn refine_grid(&mut self, mirrored: bool) -> Result<(), Stop> {
        let (side, limit) = (usize::from(mirrored), self.meter.used.saturating_add(4 * self.work));
        while !self.sides[side].has_unfolded
            && !self.is_settled(mirrored)
            && self.meter.used < limit
            && self.sides[side].level <= FINEST
        {
            let grid = Grid::at_level(self.sides[side].level, &self.problem.ratio);
            if !self.attempt(Plan::Grid(grid), mirrored, true)?.is_complete {
                break;
            }
            self.sides[side].level += 1;
        }
        Ok(())
    }

    /// Covers a root by a plan, and tries the trials that follow from that.
    fn attempt(&mut self, plan: Plan, mirrored: bool, is_guided: bool) -> Result<Outcome, Stop> {
        let (side, before) = (usize::from(mirrored), self.meter.used);
        let guides = Guides {
            profiles: is_guided.then_some(self.profiles),
            answers: Some(&self.sides[side].game.answers).filter(|known| !known.is_empty()),
        };
        let root = self.problem.root(mirrored);
        let covering =
            upper::explore(self.problem, root, plan, guides, self.work, &mut self.meter)?;
        // A table has an entry for each state of each node, and that may have to watch them all.
        let table_work = 2 * (self.meter.used - before) + 16 * self.problem.system.size() as u64;
        let bounded = upper::least(covering, self.accuracy(1), &mut self.meter)?;
        let outcome = Outcome {
            is_complete: bounded.covering.is_complete,
            is_final: bounded.covering.is_complete && bounded.is_exact(),
            has_guessed: bounded.covering.has_guessed,
        };
        let is_better = bounded.cost < self.cost(mirrored);
        let mut held = Some(bounded);
        if is_better {
            self.proofs.coverings[side] = held.take();
            self.show();
        }
        let foe = self.has_choices.then_some(Beyond::Watch { friend: false });
        for beyond in [Beyond::Watch { friend: true }, Beyond::Decide].into_iter().chain(foe) {
            let Some(bounded) = held.as_ref().or(self.proofs.coverings[side].as_ref()) else {
                break;
            };
            if self.interval().is_exact() || bounded.cost <= self.proofs.trial.gap {
                break;
            }
            let (trial, went_beyond) = lower::follow(self.problem, bounded, beyond);
            self.try_trial(trial, mirrored, table_work + self.work)?;
            if !went_beyond || self.is_settled(mirrored) {
                break;
            }
        }
        Ok(outcome)
    }

    fn try_trial(&mut self, trial: Trial, mirrored: bool, work: u64) -> Result<(), Stop> {
        // The gap is a difference of two probabilities, which may be far greater than it is.
        let upper = self.interval().upper;
        let lost = if upper.is_zero() { 0 } else { rounding::exponent(&upper).unsigned_abs() };
        let (trial, accuracy) = ((trial, mirrored), self.accuracy(lost));
        let evaluated = lower::evaluate(self.problem, trial, accuracy, work, &mut self.meter)?;
        if let Some(better) = evaluated.filter(|new| new.gap > self.proofs.trial.gap) {
            self.proofs.trial = better;
            self.show();
        }
        Ok(())
    }

    fn accuracy(&self, further_bits: u32) -> Accuracy {
        let precision = &self.target.precision;
        let bits =
            if precision.is_zero() { FINEST } else { rounding::exponent(precision).unsigned_abs() };
        Accuracy { rounding: Rounding::Up, bits: bits + GUARD_BITS + further_bits, work: self.work }
    }

    fn show(&self) {
        self.monitor.remark(self.interval().to_string());
    }
}

/// How a plan went.
#[derive(Clone, Copy)]
struct Outcome {
    /// Whether it had the work to step all its nodes.
    is_complete: bool,
    /// Whether more work would change nothing.
    is_final: bool,
    has_guessed: bool,
}
