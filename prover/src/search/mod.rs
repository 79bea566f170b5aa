//! The prover's pipeline: lump, close, witness or refute, and then have the checker confirm it.

pub(crate) mod closure;
pub(crate) mod formula;
pub(crate) mod graph;
pub(crate) mod inquiry;
pub(crate) mod lump;
pub(crate) mod mixtures;
pub(crate) mod refute;
pub(crate) mod solve;
pub(crate) mod tableau;
pub(crate) mod witness;

use crate::algebra::{Exact, Q, Vector, sparse};
use crate::monitor::{Monitor, Stop};
use crate::{Error, Method, Options, Proof};
use distbisim_certs::{Certificate, Conclusion, Reduction, Row};
use distbisim_check::Rule;
use distbisim_models::{Question, StateId, Statement, System};
use graph::Graph;
use lump::Partition;
use solve::{Matrix, Request, Solution};

/// Each attempt has other hashes, and only the first is guided by primes. A second one is rare.
const ATTEMPTS: u64 = 8;

/// A certificate but for its digest, and what classical lumping had to say.
struct Draft {
    reductions: Vec<Reduction>,
    conclusion: Conclusion,
    classical_blocks: usize,
    classically_equivalent: Option<bool>,
}

pub(crate) fn prove(
    statement: &Statement,
    options: &Options,
    monitor: &Monitor,
) -> Result<Proof, Error> {
    let mut checking = distbisim_check::Options::default();
    (checking.minimality, checking.effort) = (options.minimality, u64::MAX);
    let mut seed = 0;
    loop {
        let search = Search { statement, system: statement.system(), options, monitor, seed };
        let (draft, digest) = rayon::join(|| search.run(), || statement.digest());
        let Draft { reductions, conclusion, classical_blocks, classically_equivalent } = draft?;
        monitor.begin("encode");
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
                let guessed =
                    failure.rule().is_some_and(|rule| seed == 0 || rule == Rule::PartitionMoves);
                seed += 1;
                if !guessed || seed == ATTEMPTS {
                    return Err(Error::Check(failure));
                }
            }
        }
    }
}

struct Search<'a> {
    statement: &'a Statement,
    system: &'a System,
    options: &'a Options,
    monitor: &'a Monitor,
    seed: u64,
}

impl Search<'_> {
    fn run(&self) -> Result<Draft, Error> {
        self.monitor.begin("lump");
        let numbers = graph::numbers_of(self.system);
        match self.statement.question() {
            Question::Matrix { own_states } => Ok(self.matrix(&numbers, *own_states)?),
            Question::Compare { left, right } => {
                let roots = left.iter().chain(right).map(|branch| branch.target);
                let partition = lump::lump(self.system, &numbers, roots, self.seed, self.monitor)?;
                let difference = sparse::minus(
                    &graph::vector_of(left, &numbers),
                    &graph::vector_of(right, &numbers),
                );
                self.compare(&numbers, partition, &difference)
            }
        }
    }

    fn matrix(&self, numbers: &[Q], own_states: usize) -> Result<Draft, Stop> {
        let partition =
            lump::lump(self.system, numbers, self.system.states(), self.seed, self.monitor)?;
        let classical_blocks =
            partition.blocks[..own_states].iter().max().map_or(0, |&block| block as usize);
        let graph = Graph::quotient(self.system, numbers, &partition);
        let request = Request {
            difference: None,
            minimality: self.options.minimality,
            primes: self.seed == 0,
        };
        let Solution::Matrix(mut matrix) = solve::solve(&graph, request, self.monitor)? else {
            return Err(Stop::Budget);
        };
        let conclusion = matrix.independence.take().map_or(Conclusion::Stable, Conclusion::Minimal);
        Ok(Draft {
            reductions: reductions(partition, Some(matrix)),
            conclusion,
            classical_blocks,
            classically_equivalent: None,
        })
    }

    fn compare(
        &self,
        numbers: &[Q],
        partition: Partition,
        difference: &Vector,
    ) -> Result<Draft, Error> {
        let (lifted, classical_blocks) = (partition.lift(difference), partition.count);
        let classically_equivalent = Some(lifted.is_empty());
        let draft = |reductions, conclusion| {
            Ok(Draft { reductions, conclusion, classical_blocks, classically_equivalent })
        };
        // A small system is not lumped for a tableau, so that its nodes name the user's own states.
        let small = self.system.state_count() <= tableau::READABLE;
        let asked = self.options.method == Method::Tableau;
        if asked || (self.options.method == Method::Automatic && small && self.statement.is_timed())
        {
            self.monitor.begin("tableau");
            let discrete = small.then(|| Partition::discrete(self.system.state_count()));
            let used = discrete.as_ref().unwrap_or(&partition);
            let graph = Graph::quotient(self.system, numbers, used);
            let reached = |state: &u32| partition.blocks[*state as usize] != 0;
            match (0..partition.blocks.len() as u32)
                .filter(reached)
                .find(|&state| graph.has_choice(used.block(state)))
            {
                Some(state) if asked => return Err(self.no_tableau(StateId(state))),
                Some(_) => {}
                None => {
                    if let Some(tableau) = tableau::prove(
                        &graph,
                        &used.lift(difference),
                        &mut self.monitor.unlimited(),
                    )? {
                        return draft(
                            reductions(discrete.unwrap_or(partition), None),
                            Conclusion::Tableau(tableau),
                        );
                    }
                }
            }
        }
        if lifted.is_empty() {
            return draft(reductions(partition, None), Conclusion::Identical);
        }
        let graph = Graph::quotient(self.system, numbers, &partition);
        let request =
            Request { difference: Some(&lifted), minimality: false, primes: self.seed == 0 };
        match solve::solve(&graph, request, self.monitor)? {
            Solution::Matrix(matrix) => {
                draft(reductions(partition, Some(matrix)), Conclusion::Identical)
            }
            Solution::Separated(formula) => {
                // On a small system the formula stands alone.
                let reductions = if small { Vec::new() } else { reductions(partition, None) };
                draft(reductions, Conclusion::Formula(formula.to_certificate(Exact)))
            }
        }
    }

    fn no_tableau(&self, state: StateId) -> Error {
        let name = distbisim_models::quoted(&self.statement.state_name(state));
        let cause =
            format!("a tableau needs a system without choices, but state {name} has a choice");
        let advice = "leave --proof out; if the choice is between different actions, --relation single removes it";
        distbisim_models::Error::new(cause, advice).into()
    }
}

/// The reductions that change something.
fn reductions(partition: Partition, matrix: Option<Matrix>) -> Vec<Reduction> {
    let mut reductions = Vec::new();
    if !partition.is_discrete() {
        reductions.push(Reduction::Partition(partition.blocks));
    }
    if let Some(Matrix { relations, mut witnesses, .. }) =
        matrix.filter(|matrix| !matrix.relations.is_empty())
    {
        let row = |(state, row): (u32, Vector)| Row {
            state,
            coefficients: sparse::to_terms(&row),
            witnesses: witnesses.remove(&state).unwrap_or_default(),
        };
        reductions.push(Reduction::Matrix(relations.into_iter().map(row).collect()));
    }
    reductions
}
