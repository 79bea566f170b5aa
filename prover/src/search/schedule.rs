//! From a goal to reductions and a conclusion: lump, then close and witness, or refute.

use crate::algebra::{Exact, Vector, sparse};
use crate::monitor::{Monitor, Stop, within_budget};
use crate::search::draft::{Ask, Draft, Goal, Solution, reductions, shortest};
use crate::search::graph::{Graph, Partition};
use crate::search::lump::Quotient;
use crate::search::matrix::solve;
use crate::search::options::Method;
use crate::search::tactics::{local, refute, tableau};
use distbisim_certs::Conclusion;
use distbisim_models::{StateId, System};

/// Why the pipeline has no draft.
pub(crate) enum Halt {
    Stopped(Stop),
    /// A tableau was asked for, and this state of the goal has a choice.
    Choice(StateId),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// The states from which lumping takes long enough to do something else meanwhile.
const LARGE: usize = 20_000;

/// How a comparison stands after its first step.
enum Beginning<'a> {
    /// With left minus right as a vector over blocks.
    Lumped(Box<Quotient<'a>>, Vector),
    Separated(Draft),
}

/// One attempt at a goal.
#[derive(Clone, Copy)]
pub(crate) struct Pipeline<'a> {
    pub(crate) method: Method,
    pub(crate) minimality: bool,
    /// Whether the goal runs in continuous time, where a small tableau reads best.
    pub(crate) timed: bool,
    /// Whether a comparison must count its classical blocks even if its proof needs none.
    pub(crate) counts_blocks: bool,
    /// Each seed has other hashes, and only seed 0 is guided by primes.
    pub(crate) seed: u64,
    pub(crate) monitor: &'a Monitor,
}

impl Pipeline<'_> {
    pub(crate) fn run(&self, goal: &Goal<'_>) -> Result<Draft, Halt> {
        match &goal.ask {
            Ask::Matrix { own_states } => Ok(self.matrix(goal.system, *own_states)?),
            Ask::Compare { left, right } => self.compare(goal.system, [left, right]),
        }
    }

    fn matrix(&self, system: &System, own_states: usize) -> Result<Draft, Stop> {
        let quotient = Quotient::new(system, system.states(), self.seed, self.monitor)?;
        let own = &quotient.partition.blocks[..own_states];
        let classical_blocks = own.iter().max().map_or(0, |&block| block as usize);
        let (graph, primes) = (quotient.graph(), self.seed == 0);
        let mut matrix =
            solve::own_matrix(graph, classical_blocks, self.minimality, primes, self.monitor)?;
        let conclusion = matrix.independence.take().map_or(Conclusion::Stable, Conclusion::Minimal);
        Ok(Draft {
            reductions: reductions(quotient.partition, Some(matrix)),
            conclusion,
            classical_blocks,
            classically_equivalent: None,
        })
    }

    /// Lumps, and meanwhile follows the two sides of a large system. Each calls the other off only
    /// where that cannot change the answer: sides that a trace separates are in no common block.
    fn begin<'s>(&self, system: &'s System, sides: [&Vector; 2]) -> Result<Beginning<'s>, Stop> {
        let aside = self.monitor.bounded(u64::MAX);
        let lump = || {
            let lumped = Quotient::of_pair(system, sides, self.seed, self.monitor);
            aside.call_off(lumped.as_ref().is_ok_and(|(_, lifted)| lifted.is_empty()));
            lumped
        };
        let follow = || {
            let found = refute::abreast(system, sides, &aside);
            self.monitor.call_off(!self.counts_blocks && matches!(found, Ok(Some(_))));
            found
        };
        let follows =
            self.seed == 0 && self.method != Method::Tableau && system.state_count() > LARGE;
        let (lumped, found) = if follows { rayon::join(lump, follow) } else { (lump(), Ok(None)) };
        self.monitor.call_off(false);
        let Some(formula) = found? else {
            return lumped.map(|(quotient, lifted)| Beginning::Lumped(Box::new(quotient), lifted));
        };
        Ok(Beginning::Separated(Draft {
            reductions: Vec::new(),
            conclusion: Conclusion::Formula(formula.to_certificate(Exact)),
            classical_blocks: within_budget(lumped)?.map_or(0, |(all, _)| all.partition.count),
            classically_equivalent: Some(false),
        }))
    }

    fn compare(&self, system: &System, [left, right]: [&Vector; 2]) -> Result<Draft, Halt> {
        let (quotient, lifted) = match self.begin(system, [left, right])? {
            Beginning::Lumped(quotient, lifted) => (*quotient, lifted),
            Beginning::Separated(draft) => return Ok(draft),
        };
        let classical_blocks = quotient.partition.count;
        let classically_equivalent = Some(lifted.is_empty());
        let draft = |reductions, conclusion| {
            Ok(Draft { reductions, conclusion, classical_blocks, classically_equivalent })
        };
        // A small system is not lumped for a tableau, so that its nodes name the user's own states.
        let small = system.state_count() <= tableau::READABLE;
        let asked = self.method == Method::Tableau;
        if asked || (self.method == Method::Automatic && small && self.timed) {
            self.monitor.begin("tableau");
            let discrete = small.then(|| Partition::discrete(system.state_count()));
            let whole =
                discrete.as_ref().map(|all| Graph::quotient(system, &quotient.numbers, all));
            let used = discrete.as_ref().unwrap_or(&quotient.partition);
            let graph = whole.as_ref().unwrap_or_else(|| quotient.graph());
            let mut reached = system.states().filter(|s| quotient.partition.blocks[s.index()] != 0);
            match reached.find(|state| graph.has_choice(used.block(state.0))) {
                Some(state) if asked => return Err(Halt::Choice(state)),
                Some(_) => {}
                None => {
                    let difference = used.lift(&sparse::minus(left, right));
                    let meter = &mut self.monitor.unlimited();
                    if let Some(tableau) = tableau::prove(graph, &difference, meter)? {
                        let reductions = reductions(discrete.unwrap_or(quotient.partition), None);
                        return draft(reductions, Conclusion::Tableau(tableau));
                    }
                }
            }
        }
        if lifted.is_empty() {
            return draft(reductions(quotient.partition, None), Conclusion::Identical);
        }
        match self.decide(quotient.graph(), &lifted)? {
            Solution::Matrix(matrix) => {
                draft(shortest(quotient.partition, matrix), Conclusion::Identical)
            }
            Solution::Separated(formula) => {
                // On a small system the formula stands alone.
                let reductions =
                    if small { Vec::new() } else { reductions(quotient.partition, None) };
                draft(reductions, Conclusion::Formula(formula.to_certificate(Exact)))
            }
        }
    }

    /// Quick searches that may find nothing, and then the complete one. People may read the
    /// matrix of a small graph, so there it is always the minimal one.
    fn decide(&self, graph: &Graph, difference: &Vector) -> Result<Solution, Stop> {
        let primes = self.seed == 0;
        if primes && graph.state_count() > solve::SMALL {
            self.monitor.begin("refute");
            if let Some(formula) = refute::side_by_side(graph, difference, self.monitor)? {
                return Ok(Solution::Separated(formula));
            }
            let glance = || refute::glance(graph, difference, self.monitor);
            if let Some(solution) = local::prove(graph, difference, glance, self.monitor)? {
                return Ok(solution);
            }
        }
        if primes {
            self.monitor.begin("refute");
            if let Some(formula) = refute::forward(graph, difference, self.monitor)? {
                return Ok(Solution::Separated(formula));
            }
        }
        solve::compare(graph, difference, primes, self.monitor)
    }
}
