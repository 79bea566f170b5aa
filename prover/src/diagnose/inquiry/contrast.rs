//! Follows two systems side by side to a pair of moves that differ. It needs no experiment, so it
//! can point at a local change where the experiment is too long to follow.
//!
//! In round r a state's colour is a hash of all that it can do within r steps. Of two states whose
//! colours differ, one has a move without an equal. The move most like it leads either to such a
//! pair of an earlier round, or to the same colours with other weights. A state's shape is its
//! colour without the weights, and says best which moves are alike.

use super::walk::Visit;
use crate::algebra::{Field, Modular, Q, State, Vector, primes, scramble, sparse};
use crate::monitor::Monitor;
use crate::search::graph::{self, Partition};
use distbisim_certs::Reduction;
use distbisim_models::{Move, StateId, System};
use std::collections::BTreeSet;

type Row = Vector<u32>;
/// A colour and a shape.
type Hashes = [u32; 2];
const COLOUR: usize = 0;
const SHAPE: usize = 1;

struct Rounds<'a> {
    system: &'a System,
    field: Modular,
    weights: Vec<u32>,
    partition: Partition,
    /// By round and block.
    hashes: Vec<Vec<Hashes>>,
}

/// The number of the step, and each side's state there with its move. `None` if the sides differ
/// from the start, or if the rounds would read more than `work` states and weights. The reductions
/// are those of an accepted certificate.
pub(crate) fn first_difference(
    system: &System,
    reductions: &[Reduction],
    [left, right]: &[Vector; 2],
    work: usize,
    monitor: &Monitor,
) -> Option<(usize, [Visit; 2])> {
    let field = Modular::new(primes().next()?);
    let weights =
        graph::numbers_of(system).iter().map(|q| field.import(q)).collect::<Option<_>>()?;
    let partition = match reductions {
        [Reduction::Partition(blocks), ..] => {
            Partition { blocks: blocks.clone(), count: *blocks.iter().max()? as usize }
        }
        _ => Partition::discrete(system.state_count()),
    };
    let mut rounds = Rounds { system, field, weights, partition, hashes: Vec::new() };
    let mut rows = [sparse::import(field, left)?, sparse::import(field, right)?];
    rounds.refine_until_apart(&rows, work, monitor)?;
    let (mut found, mut step) = (None, 0);
    // Each step goes to an earlier round, unless two hashes collide.
    while let Some(states) = rounds.unequal_targets(&rows).filter(|_| step < rounds.hashes.len()) {
        let taken = rounds.unequal_moves(states)?;
        let visit = |side: usize| Visit {
            taken: taken[side],
            ..Visit::idle(states[side], Q::ONE, Q::ZERO)
        };
        step += 1;
        found = Some((step, [visit(0), visit(1)]));
        let [Some(left), Some(right)] = taken else { break };
        rows = [rounds.moves(states[0]).nth(left)?.1, rounds.moves(states[1]).nth(right)?.1];
    }
    found
}

/// One state, as a row.
fn alone(state: State) -> Row {
    vec![(state, 1)]
}

impl Rounds<'_> {
    fn moves(&self, state: State) -> impl Iterator<Item = (u32, Row)> {
        let row = |step: Move<'_>| {
            step.branches.iter().map(|b| (b.target.0, self.weights[b.weight.index()])).collect()
        };
        self.system.moves(StateId(state)).map(move |step| (step.label.0, row(step)))
    }

    fn of_state(&self, state: State, round: usize) -> Hashes {
        self.hashes[round][self.partition.block(state) as usize]
    }

    fn of_row(&self, row: &[(State, u32)], round: usize) -> Hashes {
        let (mut colour, mut bits) = (0, 0);
        for &(state, weight) in row {
            let own = self.of_state(state, round).map(|hash| scramble(hash.into()));
            self.field.add_product(&mut colour, &weight, &self.field.reduce(own[COLOUR]));
            bits |= 1u128 << (own[SHAPE] % 128) | 1 << ((own[SHAPE] >> 32) % 128);
        }
        [colour, scramble(scramble(bits as u64) ^ (bits >> 64) as u64) as u32]
    }

    fn refine_until_apart(
        &mut self,
        [left, right]: &[Row; 2],
        work: usize,
        monitor: &Monitor,
    ) -> Option<()> {
        let firsts = self.partition.representatives();
        let moves: Vec<Vec<_>> = firsts.iter().map(|&state| self.moves(state).collect()).collect();
        let size = firsts.len() + moves.iter().flatten().map(|(_, row)| row.len()).sum::<usize>();
        let look = |&state: &State| [self.system.look(StateId(state)).index() as u32; 2];
        self.hashes.push(firsts.iter().map(look).collect());
        let mut points = [Vec::new(), Vec::new()];
        for round in 0..work / size {
            monitor.in_time().ok()?;
            if self.of_row(left, round)[COLOUR] != self.of_row(right, round)[COLOUR] {
                return Some(());
            }
            let refined = |(own, moves): (&Hashes, &Vec<(u32, Row)>)| {
                for (label, row) in moves {
                    for (points, hash) in points.iter_mut().zip(self.of_row(row, round)) {
                        points.push(u64::from(*label) << 32 | u64::from(hash));
                    }
                }
                [COLOUR, SHAPE].map(|kind| {
                    points[kind].sort_unstable();
                    points[kind].dedup();
                    let mix = |hash: u64, point: u64| scramble(hash ^ point);
                    points[kind].drain(..).fold(scramble(own[kind].into()), mix) as u32
                })
            };
            let next = self.hashes[round].iter().zip(&moves).map(refined).collect();
            self.hashes.push(next);
        }
        None
    }

    /// The first round in which two rows differ in their colours or their shapes.
    fn depth(&self, one: &Row, other: &Row, kind: usize) -> usize {
        let (mut low, mut high) = (0, self.hashes.len());
        while low < high {
            let middle = (low + high) / 2;
            match self.of_row(one, middle)[kind] == self.of_row(other, middle)[kind] {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        low
    }

    fn likeness(&self, one: &Row, other: &Row) -> [usize; 2] {
        [SHAPE, COLOUR].map(|kind| self.depth(one, other, kind))
    }

    /// Where two rows first differ, a target with a colour that the other row lacks, and the target
    /// most like it among those that make up for its weight.
    fn unequal_targets(&self, rows: &[Row; 2]) -> Option<[State; 2]> {
        let round = self.depth(&rows[0], &rows[1], COLOUR);
        let round = Some(round).filter(|&round| round < self.hashes.len())?;
        let colour = |state: State| self.of_state(state, round)[COLOUR];
        let totals = rows.each_ref().map(|row| {
            sparse::gather(self.field, row.iter().map(|&(to, p)| (colour(to), p)).collect())
        });
        let total = |side: usize, state: State| sparse::entry(&totals[side], colour(state));
        let targets = |side: usize| rows[side].iter().map(|(state, _)| *state);
        let pair = |side: usize| {
            let lone = targets(side).find(|&state| total(1 - side, state).is_none())?;
            let partners = targets(1 - side).filter(|&other| total(0, other) != total(1, other));
            let rated = partners.map(|other| (self.likeness(&alone(lone), &alone(other)), other));
            let (likeness, other) = rated.max()?;
            Some((likeness, if side == 0 { [lone, other] } else { [other, lone] }))
        };
        let ([_, depth], states) = [0, 1].into_iter().filter_map(pair).max()?;
        (depth > 0).then_some(states)
    }

    /// The position of a move that has no equal where two states first differ, and of the other
    /// state's move that is most like it, if there is one with its label.
    fn unequal_moves(&self, states: [State; 2]) -> Option<[Option<usize>; 2]> {
        let round = self.depth(&alone(states[0]), &alone(states[1]), COLOUR) - 1;
        let point = |(label, row): (u32, Row)| (label, self.of_row(&row, round)[COLOUR]);
        let points = states.map(|state| Vec::from_iter(self.moves(state).map(point)));
        let unmatched = |side: usize| {
            let others: BTreeSet<_> = points[1 - side].iter().collect();
            Some((side, points[side].iter().position(|point| !others.contains(point))?))
        };
        let (side, position) = unmatched(0).or_else(|| unmatched(1))?;
        let (label, row) = self.moves(states[side]).nth(position)?;
        let rivals = self.moves(states[1 - side]).enumerate().filter(|(_, step)| step.0 == label);
        let best = rivals.max_by_key(|(_, (_, other))| self.likeness(&row, other));
        let mut taken = [best.map(|(at, _)| at); 2];
        taken[side] = Some(position);
        Some(taken)
    }
}
