//! W_A(v), exactly: the value of the formula node Await.

use super::SILENT;
use super::components::Silent;
use super::policy::{self, Choice};
use crate::algebra::{Exact, Field, Q, State, Vector, sparse};
use crate::monitor::{Meter, Stop};
use foldhash::HashMap;
use std::collections::BTreeSet;

impl Silent<'_> {
    /// Goes through the components that can reach a value other than 0, from the last move backwards.
    pub(super) fn awaited(
        &self,
        test: &[u32],
        value: &Vector,
        meter: &mut Meter<'_>,
    ) -> Result<Vector, Stop> {
        let graph = self.graph;
        let before = |state: State, open: &dyn Fn(u32) -> bool, due: &mut BTreeSet<u32>| {
            let steps = graph.incoming(state).iter().filter(|(step, _)| open(graph.label(*step)));
            due.extend(steps.map(|(step, _)| self.components.of[graph.source(*step) as usize]));
        };
        let (mut due, mut found) = (BTreeSet::new(), HashMap::<State, Q>::default());
        value
            .iter()
            .for_each(|at| before(at.0, &|label| test.binary_search(&label).is_ok(), &mut due));
        meter.spend(value.len() as u64 + 1)?;
        while let Some(component) = due.pop_first() {
            let members = self.components.get(component);
            let mut choices: Vec<Vec<Choice>> = Vec::with_capacity(members.len());
            for &state in members {
                let mut own = Vec::new();
                for step in self.open_moves(state, test) {
                    let (mut choice, silent) = (
                        Choice { inner: Vec::new(), yields: Q::ZERO },
                        graph.label(step) == SILENT,
                    );
                    for &(target, weight) in graph.branches(step) {
                        let weight = &graph.numbers[weight as usize];
                        let later =
                            if silent { found.get(&target) } else { sparse::entry(value, target) };
                        match (members.binary_search(&target), later) {
                            (Ok(at), _) if silent => choice.inner.push((at as u32, weight.clone())),
                            (_, Some(later)) => {
                                Exact.add_product(&mut choice.yields, weight, later)
                            }
                            _ => {}
                        }
                    }
                    meter.spend(
                        (2 + Exact::cost(&choice.yields)) * graph.branches(step).len() as u64,
                    )?;
                    own.push(choice);
                }
                choices.push(own);
            }
            let values = match self.is_cyclic(members) {
                true => policy::best(&choices, meter)?.1,
                false => {
                    Vec::from_iter(choices.into_iter().flatten().map(|choice| choice.yields).max())
                }
            };
            for (&state, value) in members.iter().zip(values).filter(|(_, value)| !value.is_zero())
            {
                before(state, &|label| label == SILENT, &mut due);
                found.insert(state, value);
            }
            due.remove(&component);
        }
        Ok(sparse::gather(Exact, found.into_iter().collect()))
    }
}
