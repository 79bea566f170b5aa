//! Follows two sides that run side by side, on the system itself. It needs neither a partition nor
//! a graph, so it can run while the system is lumped, and it finds a planted bug long before that ends.

use super::basis::Basis;
use super::looks::seeing;
use super::trace::Trace;
use super::{CREDIT, NARROW_STEP};
use crate::algebra::{Field, Modular, Q, State, Vector, primes, sparse};
use crate::monitor::{Meter, Monitor, Stop, within_budget};
use crate::search::draft::Formula;
use crate::search::graph::{self, LabelId, Weight};
use distbisim_models::{Branch, Move, StateId, System};
use std::collections::VecDeque;

/// The most states of a side that the checker follows forwards. Beyond that it needs the partition.
const FEW: usize = 256;

/// A shortest trace, if the differences stay short and meet no choice, and the trace is cheap to check.
pub(crate) fn abreast(
    system: &System,
    [left, right]: [&Vector; 2],
    monitor: &Monitor,
) -> Result<Option<Formula<Q>>, Stop> {
    let (numbers, difference) = (graph::numbers_of(system), sparse::minus(left, right));
    let over = |field: Modular| {
        let weights = numbers.iter().map(|number| field.import(number)).collect::<Option<_>>()?;
        Some((Walk { system, field, weights }, sparse::import(field, &difference)?))
    };
    let Some((walk, start)) = primes().map(Modular::new).find_map(over) else { return Ok(None) };
    let found = within_budget(walk.trace(start, &mut monitor.unlimited()))?.flatten();
    let found =
        found.filter(|(labels, _)| [left, right].iter().all(|side| walk.is_narrow(side, labels)));
    Ok(found.map(|(labels, observed)| Trace::along(&labels, observed).formula()))
}

/// A difference that is followed: the position of the one before it, the label, and its length.
type Word = (u32, LabelId, u32);

struct Walk<'a> {
    system: &'a System,
    field: Modular,
    weights: Vec<u32>,
}

impl Walk<'_> {
    /// Labels, and an observed vector that sees the difference after them.
    fn trace(
        &self,
        mut next: Vector<u32>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<(Vec<LabelId>, u32)>, Stop> {
        if let Some(observed) = self.seeing(&next) {
            return Ok(Some((Vec::new(), observed)));
        }
        let mut basis = Basis::new(self.field, self.system.state_count());
        let mut words: Vec<Word> = vec![(0, 0, next.len() as u32)];
        let (mut waiting, mut moves) = (VecDeque::from(next.clone()), Vec::new());
        let (mut word, mut steps) = (0, CREDIT);
        while let Some(&(.., length)) = words.get(word as usize) {
            moves.clear();
            for (state, mass) in waiting.drain(..length as usize) {
                moves.extend(self.system.moves(StateId(state)).map(|step| (step, state, mass)));
            }
            moves.sort_by_key(|(step, ..)| step.label);
            for group in moves.chunk_by(|a, b| a.0.label == b.0.label) {
                let choice = group.windows(2).any(|pair| pair[0].1 == pair[1].1);
                if choice || meter.used > steps * NARROW_STEP {
                    return Ok(None);
                }
                next.clear();
                for (step, _, mass) in group {
                    let weight =
                        |b: &Branch| self.field.multiply(mass, &self.weights[b.weight.index()]);
                    next.extend(
                        step.branches.iter().map(|branch| (branch.target.0, weight(branch))),
                    );
                }
                meter.spend((group.len() + next.len()) as u64)?;
                (next, steps) = (sparse::gather(self.field, next), steps + 1);
                let last = (word, group[0].0.label.0, next.len() as u32);
                if let Some(observed) = self.seeing(&next) {
                    let earlier = |&(word, ..): &Word| (word != 0).then(|| words[word as usize]);
                    let mut labels =
                        Vec::from_iter(std::iter::successors(Some(last), earlier).map(|at| at.1));
                    labels.reverse();
                    return Ok(Some((labels, observed)));
                }
                if basis.extend(&next, meter)? {
                    waiting.extend(&next);
                    words.push(last);
                }
            }
            word += 1;
        }
        Ok(None)
    }

    fn seeing(&self, difference: &Vector<u32>) -> Option<u32> {
        let look = |state: State| {
            let values = self.system.observed(StateId(state)).iter();
            values.map(|(vector, value)| (vector.0, value.index() as Weight))
        };
        seeing(self.field, &self.weights, difference, look)
    }

    /// Whether a side passes few states along the labels, and none of them with a choice.
    fn is_narrow(&self, side: &Vector, labels: &[LabelId]) -> bool {
        let mut states = Vec::from_iter(side.iter().map(|(state, _)| StateId(*state)));
        labels.iter().all(|&label| {
            let taken = |state| self.system.moves(state).filter(move |step| step.label.0 == label);
            let narrow = states.len() <= FEW && states.iter().all(|&at| taken(at).count() <= 1);
            let moves: Vec<Move<'_>> = states.drain(..).flat_map(taken).collect();
            states =
                super::ascending(moves.iter().flat_map(|step| step.branches).map(|b| b.target));
            narrow
        })
    }
}
