//! Rewrites a formula on a saturated system for the system before it. A step there is an Await
//! here, and a step with preferences is a difference of two of them.

use super::program::Program;
use crate::algebra::{Exact, Q, Vector, sparse};
use crate::monitor::{Meter, Stop};
use crate::search::graph::Graph;
use distbisim_certs::{Index, Node, Test};

/// `tests` has the labels behind each label of the saturated `graph`.
pub(super) fn lower(
    graph: &Graph,
    tests: &[Test],
    nodes: &[Node],
    meter: &mut Meter<'_>,
) -> Result<Vec<Node>, Stop> {
    let (exact, mut program) = (graph.exactly(), Program::default());
    let mut places: Vec<Index> = Vec::new();
    for node in nodes {
        let place = |node: &Index| places[*node as usize];
        let new = match node {
            Node::Observed(vector) => program.observed(graph, *vector),
            Node::Sum(terms) => program.sum(
                sparse::from_terms(terms).into_iter().map(|(at, q)| (place(&at), q)).collect(),
            ),
            Node::Step { test, prefer, value } => {
                let (labels, value) = (&tests[test[0] as usize], place(value));
                let ranking: Vec<&Vector> =
                    prefer.iter().map(place).chain([value]).map(|at| program.value(at)).collect();
                let wanted = exact.step(test, &ranking);
                let mut plain = |program: &Program, terms: &Vector| {
                    let step = exact.step(test, &[&program.combination(terms)]);
                    meter.spend(sparse::cost::<Exact>(&step) + 1).map(|()| step)
                };
                if plain(&program, &vec![(value, Q::ONE)])? == wanted {
                    program.awaited(labels, value, wanted)
                } else {
                    // Each preference weighs `ratio` times the next, and the last that times the value.
                    let mut ratio = Q::ratio(2, 1);
                    loop {
                        let weights =
                            std::iter::successors(Some(ratio.clone()), |last| Some(last * &ratio));
                        let preferred = sparse::gather(
                            Exact,
                            prefer.iter().rev().map(place).zip(weights).collect(),
                        );
                        let sums =
                            [sparse::plus(&preferred, &Q::ONE, &vec![(value, Q::ONE)]), preferred];
                        let steps = [plain(&program, &sums[0])?, plain(&program, &sums[1])?];
                        if sparse::minus(&steps[0], &steps[1]) == wanted {
                            let parts = sums.into_iter().zip(steps).zip([Q::ONE, -&Q::ONE]).map(
                                |((sum, step), sign)| {
                                    let sum = program.sum(sum);
                                    (program.awaited(labels, sum, step), sign)
                                },
                            );
                            let parts = parts.collect();
                            break program.sum(parts);
                        }
                        ratio = &ratio * &ratio;
                    }
                }
            }
            _ => program.sum(Vec::new()),
        };
        places.push(new);
    }
    Ok(program.formula(places[places.len() - 1]))
}
