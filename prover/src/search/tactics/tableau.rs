//! The tableau prover, for systems without choices: steps the difference of the two distributions
//! forwards until every child is a linear combination of stepped nodes.

use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::{Meter, Monitor, Stop};
use crate::search::draft::{Halt, Step, reductions};
use crate::search::graph::{Graph, LabelId, Partition};
use crate::search::lump::Quotient;
use distbisim_certs::{Tableau, TableauNode, Term};
use distbisim_models::System;
use std::collections::BTreeMap;

/// Up to this many states, nodes are the distributions that really occur, as a person would write
/// them. Beyond it they are kept in echelon form, which keeps the certificate small.
pub(crate) const READABLE: usize = 64;

/// A vector whose first entry is 1, and the combination of nodes that it equals.
struct Reduced {
    vector: Vector,
    nodes: Vector,
}

struct Prover {
    readable: bool,
    nodes: Vec<Vector>,
    /// By their first state.
    echelon: BTreeMap<State, Reduced>,
}

/// A tableau for two distributions, and the reductions before it; `None` if they are not equivalent.
pub(crate) fn prove(
    system: &System,
    quotient: &Quotient<'_>,
    [left, right]: [&Vector; 2],
    monitor: &Monitor,
) -> Result<Option<(Vec<Step>, Tableau)>, Halt> {
    monitor.begin("tableau");
    // A small system is not lumped, so that the nodes name the user's own states.
    let (partition, unlumped) = if system.state_count() <= READABLE {
        let discrete = Partition::discrete(system.state_count());
        let graph = Graph::quotient(system, &quotient.numbers, &discrete);
        (discrete, Some(graph))
    } else {
        (quotient.partition.clone(), None)
    };
    let graph = unlumped.as_ref().unwrap_or_else(|| quotient.graph());
    let mut reached = system.states().filter(|state| quotient.partition.blocks[state.index()] != 0);
    if let Some(state) = reached.find(|state| graph.has_choice(partition.block(state.0))) {
        return Err(Halt::Choice(state));
    }
    let difference = partition.lift(&sparse::minus(left, right));
    let tableau = step_forwards(graph, &difference, &mut monitor.unlimited())?;
    Ok(tableau.map(|tableau| (reductions(partition, None), tableau)))
}

/// A tableau for the difference μ − ν; `None` if something observed sees a node.
fn step_forwards(
    graph: &Graph,
    difference: &Vector,
    meter: &mut Meter<'_>,
) -> Result<Option<Tableau>, Stop> {
    let exact = graph.exactly();
    let observed: Vec<Vector> =
        (0..graph.observed.len() as u32).map(|vector| exact.observed(vector)).collect();
    let mut prover = Prover {
        readable: graph.state_count() <= READABLE,
        nodes: Vec::new(),
        echelon: BTreeMap::new(),
    };
    let mut tableau =
        Tableau { root: prover.express(difference.clone(), meter)?, nodes: Vec::new() };
    while let Some(node) = prover.nodes.get(tableau.nodes.len()) {
        if observed.iter().any(|vector| !sparse::dot(Exact, vector, node).is_zero()) {
            return Ok(None);
        }
        let difference = sparse::to_terms(node);
        let children =
            children(graph, node).into_values().map(|child| prover.express(child, meter));
        tableau
            .nodes
            .push(TableauNode { difference, children: children.collect::<Result<_, _>>()? });
        meter.monitor.advance(tableau.nodes.len(), graph.state_count());
    }
    Ok(Some(tableau))
}

/// A node's child under each label that one of its states enables.
fn children(graph: &Graph, node: &Vector) -> BTreeMap<LabelId, Vector> {
    let mut entries: BTreeMap<LabelId, Vec<(State, Q)>> = BTreeMap::new();
    for (state, weight) in node {
        for step in graph.moves(*state) {
            entries.entry(graph.label(step)).or_default().extend(sparse::scaled(
                Exact,
                weight,
                &graph.row(step),
            ));
        }
    }
    entries.into_iter().map(|(label, entries)| (label, sparse::gather(Exact, entries))).collect()
}

impl Prover {
    /// A vector as a combination of nodes. One that is none yet gives rise to a new node.
    fn express(&mut self, vector: Vector, meter: &mut Meter<'_>) -> Result<Vec<Term>, Stop> {
        let (mut rest, mut used) = (vector.clone(), Vec::new());
        while let Some((known, factor)) =
            rest.first().and_then(|(state, value)| Some((self.echelon.get(state)?, value.clone())))
        {
            meter.spend(sparse::cost::<Exact>(&rest))?;
            rest = sparse::plus(&rest, &-&factor, &known.vector);
            used.extend(sparse::scaled(Exact, &factor, &known.nodes));
        }
        let mut used = sparse::gather(Exact, used);
        let Some((first, lead)) = rest.first().cloned() else { return Ok(sparse::to_terms(&used)) };
        let (new, reduced) =
            (self.nodes.len() as u32, sparse::scaled(Exact, &lead.inverse(), &rest));
        let nodes = if self.readable {
            // Scaled so that each side is a distribution.
            let mass = vector
                .iter()
                .filter(|(_, value)| value.sign().is_gt())
                .fold(Q::ZERO, |sum, (_, value)| &sum + value);
            let mass = if mass.is_zero() { Q::ONE } else { mass };
            self.nodes.push(sparse::scaled(Exact, &mass.inverse(), &vector));
            let whole = vec![(new, mass)];
            let rest = sparse::minus(&whole, &used);
            used = whole;
            sparse::scaled(Exact, &lead.inverse(), &rest)
        } else {
            self.nodes.push(reduced.clone());
            used.push((new, lead));
            vec![(new, Q::ONE)]
        };
        self.echelon.insert(first, Reduced { vector: reduced, nodes });
        Ok(sparse::to_terms(&used))
    }
}
