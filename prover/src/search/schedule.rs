//! The one list of tactics: in which order they run, when each applies, and on what budget.
//!
//! Read it from the top. A goal loses its silent moves, is lumped, meets the quick tactics for a
//! comparison, and last the closure, which is complete. The first answer ends the search. Budgets
//! count operations on small numbers, never time, so the same goal always takes the same way.

use crate::algebra::{Exact, Vector};
use crate::monitor::{Meter, Monitor, Stop, within_budget};
use crate::search::draft::{self, Ask, Draft, Goal, Halt, Matrix, Solution};
use crate::search::graph::Graph;
use crate::search::hidden::{self, Silent, Stage, Until};
use crate::search::lump::Quotient;
use crate::search::matrix::closure::{Aim, Closure};
use crate::search::matrix::{basis, exact, linearise, primes, sweep};
use crate::search::options::Method;
use crate::search::tactic::Tactic;
use crate::search::tactics::refute::{self, Pace};
use crate::search::tactics::{local, tableau};
use distbisim_certs::{Conclusion, Node, Offer};
use distbisim_models::System;

/// One attempt at a goal.
#[derive(Clone, Copy)]
pub(crate) struct Schedule<'a> {
    pub(crate) method: Method,
    /// Whether a matrix that was asked for comes with the witness that it is minimal.
    pub(crate) minimality: bool,
    /// Whether the goal runs in continuous time.
    pub(crate) timed: bool,
    /// Whether a comparison must count its classical blocks even if its proof needs none.
    pub(crate) counts_blocks: bool,
    /// 0 at first. Each retry has the next seed, which gives other hashes.
    pub(crate) seed: u64,
    pub(crate) monitor: &'a Monitor,
}

impl<'a> Schedule<'a> {
    /// A first attempt, which wants neither a tableau nor a witness of minimality.
    pub(crate) fn new(monitor: &'a Monitor) -> Self {
        let method = Method::Matrix;
        Self { method, minimality: false, timed: false, counts_blocks: false, seed: 0, monitor }
    }

    /// A draft for any goal.
    pub(crate) fn run(&self, goal: &Goal<'_>) -> Result<Draft, Halt> {
        if goal.system.has_silent_moves() {
            return self.with_silent_moves(goal);
        }
        match &goal.ask {
            Ask::Compare { left, right } => self.compare(goal.system, [left, right]),
            Ask::Matrix { own_states } => Ok(self.rank(goal.system, *own_states)?),
        }
    }

    /// Whether tactics that compute modulo a prime may run. A retry does without them, in case a
    /// prime has misled the first attempt.
    fn trusts_primes(&self) -> bool {
        self.seed == 0
    }

    /// A budget that grows with the graph: a floor, and so many passes over its states and weights.
    fn budget(&self, floor: u64, passes: u64, graph: &Graph) -> Meter<'a> {
        self.monitor.budget(floor + passes * graph.size())
    }
}

// ---- 1. Silent moves ----

/// The work of the first turn, too little to notice. Each turn has four times that of the one before.
const FIRST_TURN: u64 = 1 << 20;
/// The work of the last turn, after which the goal is undecided. It bounds the time and the memory.
pub(crate) const LAST_TURN: u64 = 1 << 30;

impl Schedule<'_> {
    /// Cheap reductions settle most real models. Nobody can tell which of the dear tactics suits
    /// what is left, so those take turns.
    fn with_silent_moves(&self, goal: &Goal<'_>) -> Result<Draft, Halt> {
        let (monitor, until) = (self.monitor, Until::Identical);
        let mut stage = Stage::collapsed(goal, monitor)?;
        self.merge(&mut stage, until)?;

        // Where all polytopes lie in a plane, saturating is cheap, and skipping would only lengthen
        // the numbers.
        if Tactic::EarlySaturation.runs_if(stage.is_open(until) && stage.has_planar_choices())
            && let Some(offers) = self.saturate(&stage, &Silent::new(&stage.graph()), FIRST_TURN)?
        {
            return self.after_saturation(Tactic::EarlySaturation, stage, offers);
        }

        self.skip(&mut stage, until)?;

        let (mut work, mut refined) = (FIRST_TURN, false);
        while stage.is_open(until) {
            if work > LAST_TURN {
                return Err(Halt::HiddenChoices);
            }

            // Refinement needs no arithmetic, so it gets more work than the others. Once it has
            // finished, it has nothing more to find.
            if !refined && let Some(merged) = self.refine(&mut stage, until, 4 * work)? {
                refined = true;
                if merged {
                    continue;
                }
            }

            let graph = stage.graph();
            let silent = Silent::new(&graph);

            // An experiment needs the best value in one direction, and not whole polytopes.
            if let Some(difference) = stage.difference()
                && Tactic::HiddenTrace.runs()
                && let Some(found) = hidden::refute(&silent, &difference, work / 2, monitor)?
            {
                let plainer = if found.is_trace { None } else { self.plainer(&stage, &silent)? };
                let plainer = plainer.filter(|nodes| nodes.len() <= found.nodes.len());
                let formula = Conclusion::Formula(plainer.unwrap_or(found.nodes));
                return Ok(stage.conclude(Tactic::HiddenTrace, formula));
            }

            // Complete, but it can be exponential.
            if let Some(offers) = self.saturate(&stage, &silent, work)? {
                return self.after_saturation(Tactic::Saturation, stage, offers);
            }
            work *= 4;
        }
        self.after_reductions(stage)
    }

    /// The smallest goal that the reductions reach without saturating. The silent moves that are
    /// left are choices that matter, as far as they can tell.
    pub(crate) fn simplify<'g>(&self, goal: &Goal<'g>) -> Result<Stage<'g>, Stop> {
        self.simplify_with(goal, |_| Ok(()))
    }

    /// The same, with reductions of the caller's own before the first Skip.
    pub(crate) fn simplify_with<'g>(
        &self,
        goal: &Goal<'g>,
        reduce: impl FnOnce(&mut Stage<'g>) -> Result<(), Stop>,
    ) -> Result<Stage<'g>, Stop> {
        let until = Until::Stuck;
        let mut stage = Stage::collapsed(goal, self.monitor)?;
        self.merge(&mut stage, until)?;
        reduce(&mut stage)?;
        self.skip(&mut stage, until)?;
        if stage.is_open(until) {
            // Less than in a last turn: without it the goal is only larger, and not undecided.
            self.refine(&mut stage, until, LAST_TURN / 4)?;
        }
        Ok(stage)
    }

    /// The merges that take about linear time.
    fn merge(&self, stage: &mut Stage<'_>, until: Until) -> Result<(), Stop> {
        stage.merge(self.seed, self.monitor)?;

        // Where an outcome is certain, a few rounds merge what Skip would solve a large system for.
        const ROUNDS: u64 = 4;
        if Tactic::EarlyBranching.runs_if(stage.is_open(until)) {
            stage.merge_branching(ROUNDS * stage.branching_round(), self.seed, self.monitor)?;
        }
        Ok(())
    }

    /// Skips and merges in turn, for as long as that changes something.
    fn skip(&self, stage: &mut Stage<'_>, until: Until) -> Result<(), Stop> {
        // A certificate may have 64 reductions, and later tactics need some of them.
        const REDUCTIONS: usize = 48;
        // The row of an own state may not use a helper state, so for a matrix little could be skipped.
        let comparing = matches!(stage.ask, Ask::Compare { .. });
        let mut round = 0;
        while Tactic::Skip
            .runs_if(comparing && stage.is_open(until) && stage.reductions.len() < REDUCTIONS)
            && stage.skip_round(round, self.seed, self.monitor)?
        {
            stage.merge(self.seed, self.monitor)?;
            round += 1;
        }
        Ok(())
    }

    /// Merges by branching bisimulation, and then tries the cheap reductions again. Says whether
    /// that merged anything; `None` if it takes more than `work`.
    fn refine(&self, stage: &mut Stage<'_>, until: Until, work: u64) -> Result<Option<bool>, Stop> {
        if !Tactic::Branching.runs() {
            return Ok(None);
        }
        let merged = stage.merge_branching(work, self.seed, self.monitor)?;
        if merged == Some(true) {
            self.merge(stage, until)?;
            self.skip(stage, until)?;
        }
        Ok(merged)
    }

    /// The offers of a Saturate, if a turn of this much work is enough for them.
    fn saturate(
        &self,
        stage: &Stage<'_>,
        silent: &Silent<'_>,
        turn: u64,
    ) -> Result<Option<Vec<Offer>>, Stop> {
        // Each turn starts anew. Easy systems need fewer passes than this, so they start only once.
        const PASSES: u64 = 256;
        let work = (2 * turn).max(PASSES * stage.system.size() as u64).min(2 * LAST_TURN);
        self.monitor.begin("saturate");
        within_budget(hidden::saturate::offers(silent, &mut self.monitor.budget(work)))
    }

    fn after_saturation(
        &self,
        tactic: Tactic,
        stage: Stage<'_>,
        offers: Vec<Offer>,
    ) -> Result<Draft, Halt> {
        let draft = stage.through_saturation(offers, |goal| self.run(goal), self.monitor)?;
        Ok(Draft { tactic, ..draft })
    }

    /// The formula that saturation leads to. As a rule it reads better than one with scrambled
    /// coefficients, but an answer is known already, so it gets little work.
    fn plainer(&self, stage: &Stage<'_>, silent: &Silent<'_>) -> Result<Option<Vec<Node>>, Stop> {
        let aside = Schedule { monitor: &self.monitor.bounded(4 * FIRST_TURN), ..*self };
        let offers = aside.saturate(stage, silent, FIRST_TURN).ok().flatten();
        let draft = offers.map(|offers| {
            aside.after_saturation(Tactic::Saturation, Stage::new(&stage.goal()), offers)
        });
        self.monitor.in_time()?;
        match draft {
            Some(Ok(Draft { conclusion: Conclusion::Formula(nodes), .. })) => Ok(Some(nodes)),
            _ => Ok(None),
        }
    }

    /// The reductions have made the two sides the same, or have left no silent move.
    fn after_reductions(&self, stage: Stage<'_>) -> Result<Draft, Halt> {
        let last_reduction = stage.last_tactic();
        if stage.system.has_silent_moves() {
            return Ok(stage.conclude(last_reduction, Conclusion::Identical));
        }
        let mut draft = self.run(&stage.goal()).map_err(|halt| stage.traced_back(halt))?;
        if stage.is_identical() && draft.tactic == Tactic::Lumping {
            draft.tactic = last_reduction;
        }

        // "This can happen here and not there" reads best. An answer is known already, so the
        // search for it gets a part of one turn, and only systems that it can pass several times.
        let (work, small) = (FIRST_TURN / 4, (stage.system.size() as u64) < FIRST_TURN / 16);
        if let (Conclusion::Formula(_), Some(difference)) = (&draft.conclusion, stage.difference())
            && Tactic::OneSidedTrace.runs_if(small)
            && let Some(nodes) =
                hidden::one_sided_trace(&stage.graph(), &difference, self.monitor.budget(work))?
        {
            draft.tactic = Tactic::OneSidedTrace;
            draft.reductions = Vec::new();
            draft.conclusion = Conclusion::Formula(nodes);
        }
        Ok(stage.lead_to(draft))
    }
}

// ---- 2. Lumping ----

/// How a comparison stands after lumping.
enum Lumped<'a> {
    /// With left minus right as a vector over blocks.
    Open(Box<Quotient<'a>>, Vector),
    Separated(Draft),
}

impl Schedule<'_> {
    fn rank(&self, system: &System, own_states: usize) -> Result<Draft, Stop> {
        let quotient = Quotient::new(system, system.states(), self.seed, self.monitor)?;
        let own = &quotient.partition.blocks[..own_states];
        let classical_blocks = own.iter().max().map_or(0, |&block| block as usize);
        let (tactic, mut matrix) = self.own_matrix(quotient.graph(), classical_blocks)?;
        let conclusion = matrix.independence.take().map_or(Conclusion::Stable, Conclusion::Minimal);
        let reductions = draft::reductions(quotient.partition, Some(matrix));
        Ok(Draft { tactic, reductions, conclusion, classical_blocks, classically_equivalent: None })
    }

    fn compare(&self, system: &System, sides: [&Vector; 2]) -> Result<Draft, Halt> {
        let (quotient, difference) = match self.lump(system, sides)? {
            Lumped::Open(quotient, difference) => (*quotient, difference),
            Lumped::Separated(draft) => return Ok(draft),
        };
        let classical_blocks = quotient.partition.count;
        let classically_equivalent = Some(difference.is_empty());
        let answer = |tactic, reductions, conclusion| {
            Ok(Draft { tactic, reductions, conclusion, classical_blocks, classically_equivalent })
        };

        // A tableau has no budget. It is for people: it reads best for a small timed model.
        let small = system.state_count() <= tableau::READABLE;
        let asked = self.method == Method::Tableau;
        if Tactic::Tableau
            .runs_if(asked || (self.method == Method::Automatic && small && self.timed))
        {
            match tableau::prove(system, &quotient, sides, self.monitor) {
                Ok(Some((reductions, tableau))) => {
                    return answer(Tactic::Tableau, reductions, Conclusion::Tableau(tableau));
                }
                Ok(None) => {}
                Err(Halt::Choice(_)) if !asked => {}
                Err(halt) => return Err(halt),
            }
        }

        if difference.is_empty() {
            let reductions = draft::reductions(quotient.partition, None);
            return answer(Tactic::Lumping, reductions, Conclusion::Identical);
        }

        match self.compare_blocks(quotient.graph(), &difference)? {
            (tactic, Solution::Matrix(matrix)) => {
                answer(tactic, draft::shortest(quotient.partition, matrix), Conclusion::Identical)
            }
            (tactic, Solution::Separated(formula)) => {
                // On a small system the formula stands alone.
                let reductions =
                    if small { Vec::new() } else { draft::reductions(quotient.partition, None) };
                answer(tactic, reductions, Conclusion::Formula(formula.to_certificate(Exact)))
            }
        }
    }

    /// Lumps, and meanwhile looks for a trace on a second core. Each calls the other off only where
    /// that cannot change the answer: sides that a trace separates are in no common block.
    fn lump<'s>(&self, system: &'s System, sides: [&Vector; 2]) -> Result<Lumped<'s>, Stop> {
        // Fewer states are lumped before a second core would pay.
        const LARGE: usize = 20_000;
        let large = system.state_count() > LARGE;
        let early = self.trusts_primes() && self.method != Method::Tableau && large;

        let aside = self.monitor.bounded(u64::MAX);
        let lump = || {
            let lumped = Quotient::of_pair(system, sides, self.seed, self.monitor);
            aside.call_off(lumped.as_ref().is_ok_and(|(_, difference)| difference.is_empty()));
            lumped
        };
        // It needs no budget, since it gives up as soon as the differences are no longer short.
        let trace = || {
            let found = refute::trace_on_system(system, sides, aside.unlimited());
            self.monitor.call_off(!self.counts_blocks && matches!(found, Ok(Some(_))));
            found
        };
        let (lumped, found) = if Tactic::EarlyTrace.runs_if(early) {
            rayon::join(lump, trace)
        } else {
            (lump(), Ok(None))
        };
        self.monitor.call_off(false);

        let Some(formula) = found? else {
            let (quotient, difference) = lumped?;
            return Ok(Lumped::Open(Box::new(quotient), difference));
        };
        Ok(Lumped::Separated(Draft {
            tactic: Tactic::EarlyTrace,
            reductions: Vec::new(),
            conclusion: Conclusion::Formula(formula.to_certificate(Exact)),
            classical_blocks: within_budget(lumped)?.map_or(0, |(all, _)| all.partition.count),
            classically_equivalent: Some(false),
        }))
    }
}

// ---- 3. Quick tactics for a comparison ----

/// Up to this many blocks, exact arithmetic is quick whatever happens, and people may read the
/// relations. So the matrix is always the minimal one, in a basis that makes its rows mixtures.
const READABLE: usize = 100;

impl Schedule<'_> {
    fn compare_blocks(
        &self,
        graph: &Graph,
        difference: &Vector,
    ) -> Result<(Tactic, Solution), Stop> {
        // Work that nobody notices, and that lets a search finish on any small graph.
        const FLOOR: u64 = 500_000;
        // While the differences stay short, the search for a trace ends within this many passes.
        const PASSES: u64 = 8;
        let (primes, large) = (self.trusts_primes(), graph.state_count() > READABLE);
        let separated = |tactic, formula| Ok((tactic, Solution::Separated(formula)));
        let trace = |pace, meter| refute::trace_on_graph(graph, difference, pace, meter);

        // A model against a faulty copy. On other pairs this gives up almost at once.
        if Tactic::NarrowTrace.runs_if(primes && large)
            && let Some(formula) = trace(Pace::Narrow, self.budget(FLOOR, PASSES, graph))?.trace
        {
            return separated(Tactic::NarrowTrace, formula);
        }

        // Two models that differ by local changes. An attempt that succeeds mostly needs one to
        // three passes, so many more than that mean a wrong guess.
        if Tactic::LocalRelations.runs_if(primes && large) {
            let work = (1 << 16) + 24 * graph.size();
            if let Some(matrix) = local::prove(graph, difference, work, self.monitor)? {
                return Ok((Tactic::LocalRelations, Solution::Matrix(matrix)));
            }
        }

        // Any trace that meets no choice.
        if Tactic::Trace.runs_if(primes) {
            let walked = trace(Pace::Any, self.budget(FLOOR, PASSES, graph))?;
            if let Some(formula) = walked.trace {
                return separated(Tactic::Trace, formula);
            }

            // An offer to a scheduler, at the first choices that the trace met. It reads only the
            // states near them, so its budget does not grow with the graph.
            if Tactic::Offer.runs_if(!walked.forks.is_empty())
                && let Some(formula) =
                    refute::offer(graph, difference, &walked.forks, self.monitor.budget(2 * FLOOR))?
            {
                return separated(Tactic::Offer, formula);
            }
        }

        self.close(graph, Aim::comparison(difference))
    }
}

// ---- 4. The minimal matrix ----

impl Schedule<'_> {
    /// The minimal matrix of a lumped graph.
    pub(crate) fn minimal_matrix(&self, graph: &Graph) -> Result<Matrix, Stop> {
        Ok(self.matrix(graph)?.1)
    }

    /// The same, where the rows of the states below `own` may use only such states.
    fn own_matrix(&self, graph: &Graph, own: usize) -> Result<(Tactic, Matrix), Stop> {
        let (tactic, matrix) = self.matrix(graph)?;
        if basis::uses_no_helpers(&matrix.relations, own) {
            return Ok((tactic, matrix));
        }
        // The witnesses belong to the basis, so they are found anew.
        let basis = basis::preferring_own(graph, matrix.relations, own, self.monitor)?;
        let aim = Aim { basis: Some(&basis), ..Aim::matrix(self.minimality) };
        self.close(graph, aim).map(|(tactic, solution)| (tactic, solution.into_matrix()))
    }

    fn matrix(&self, graph: &Graph) -> Result<(Tactic, Matrix), Stop> {
        // Graphs with few cycles. It leaves no witness of minimality. Its budget is some passes
        // over the graph, and a small part of what dense rows would cost.
        let large = graph.state_count() > READABLE;
        if Tactic::Sweep.runs_if(!self.minimality && large && !graph.has_choices()) {
            let dense = (graph.state_count() as u64).pow(2).min(1 << 26);
            let of_core = |core: &Graph| Ok(self.minimal_matrix(core)?.relations);
            if let Some(relations) =
                sweep::relations(graph, of_core, self.budget(dense, 50, graph))?
            {
                return Ok((Tactic::Sweep, Matrix::bare(relations)));
            }
        }

        let (tactic, solution) = self.close(graph, Aim::matrix(self.minimality))?;
        Ok((tactic, solution.into_matrix()))
    }

    /// Builds V. A comparison stops at the first vector that separates. This has no budget.
    fn close(&self, graph: &Graph, aim: Aim<'_>) -> Result<(Tactic, Solution), Stop> {
        let monitor = self.monitor;
        monitor.begin("close");
        let (large, any_basis) = (graph.state_count() > READABLE, aim.basis.is_none());
        let (primes, choices) = (self.trusts_primes() && large, graph.has_choices());

        // Numbers swell in the middle of a closure, and remainders do not. But they have no order,
        // so they cannot pick a best move.
        if Tactic::ModularClosure.runs_if(primes && !choices) {
            let solution = match (primes::close(graph, aim, monitor)?, aim.difference) {
                (primes::Outcome::Matrix(matrix), _) => Some(Solution::Matrix(matrix)),
                (primes::Outcome::Separated(field, formula), Some(difference)) => {
                    refute::from_modular(graph, difference, field, &formula, monitor)?
                        .map(Solution::Separated)
                }
                _ => None,
            };
            if let Some(solution) = solution {
                return Ok((Tactic::ModularClosure, solution));
            }
        }

        let mut closure = Closure::exact(graph, aim);

        // An exact closure whose numbers stay small ends within its first turn. After that it takes
        // turns with attempts to remove the choices, which leave no witness of minimality.
        if Tactic::Linearisation.runs_if(primes && choices && any_basis && !aim.minimality) {
            let first_turn = (1 << 20) + 100 * graph.size();
            let linear = |graph: &Graph, monitor: &Monitor| {
                Ok(Schedule::new(monitor).minimal_matrix(graph)?.relations)
            };
            if let Some(matrix) =
                linearise::take_turns(&mut closure, aim.difference, first_turn, linear, monitor)?
            {
                return Ok((Tactic::Linearisation, Solution::Matrix(matrix)));
            }
        }

        let solution = match (exact::finish(closure, aim, monitor)?, aim.difference) {
            (Some(Solution::Matrix(matrix)), _) if !large && any_basis => {
                exact::with_mixtures(graph, aim, matrix, monitor)?
            }
            (Some(Solution::Separated(formula)), Some(difference)) => {
                Solution::Separated(refute::simplify(graph, difference, formula, monitor)?)
            }
            (Some(solution), _) => solution,
            // An unlucky prime made the basis too small. The checker will reject a misused helper.
            (None, _) => return self.close(graph, Aim { basis: None, ..aim }),
        };
        Ok((Tactic::ExactClosure, solution))
    }
}
