//! Skips a wide network of hidden coins from its entries forwards, some layers at a time.
//!
//! A Skip lists all outcomes of each state that it removes. In a shuffle most states have thousands,
//! though only those of the start are wanted. The first layers alone have short rows, and skipping
//! them just moves the start on.

use crate::algebra::{Exact, State, Vector, scramble, sparse};
use crate::monitor::{Monitor, Stop};
use crate::search::graph::vector_of;
use crate::search::hidden::components::Components;
use crate::search::hidden::{Stage, through};
use distbisim_models::{Branch, Label, StateId, System};

/// The most Skips that are made here. A certificate may have 64 reductions in all.
const ROUNDS: usize = 32;
/// All coins are left to the usual Skips if their rows have at most this many entries: a floor, and
/// so many for each state, move and weight.
const HARMLESS: (f64, f64) = (65_536.0, 4.0);
/// The rows of one round have about this share of the first system's size. Fewer would mean more
/// rounds, each of which copies the system.
const ROWS: f64 = 0.25;
/// The longest row on a path in the first round. It is four times as long in each later one.
const ON_A_PATH: usize = 8;

pub(super) fn peel(stage: &mut Stage<'_>, monitor: &Monitor) -> Result<(), Stop> {
    let size = stage.system.size() as f64;
    let mut allowance = HARMLESS.0 / 4.0 + ROWS * size;
    for round in 0..ROUNDS {
        monitor.begin("skip");
        let coins = Coins::new(&stage.system);
        let harmless = HARMLESS.0 + HARMLESS.1 * stage.system.size() as f64;
        if coins.entries(coins.order.len()) <= harmless {
            break;
        }
        // A deep network must be done within the rounds that are left.
        let least = coins.order.len() / (4 * (ROUNDS - round));
        let front = coins.front(allowance).max(least);
        if front == least {
            allowance *= 2.0;
        }
        let longest = ON_A_PATH << (2 * round.min(10));
        let rows = coins.rows(stage, front, longest, monitor)?;
        stage.skip(rows, Default::default());
    }
    Ok(())
}

/// The states whose only move is silent, and that lie on no cycle of such states.
struct Coins<'a> {
    system: &'a System,
    /// By the longest way from an entry, so each comes before its targets.
    order: Vec<State>,
    /// Each state's position in that order, or `u32::MAX`.
    positions: Vec<u32>,
}

fn toss(system: &System, state: State) -> &[Branch] {
    let mut moves = system.moves(StateId(state));
    match (moves.next(), moves.next()) {
        (Some(only), None) if only.label == Label::SILENT => only.branches,
        _ => &[],
    }
}

/// The least of several hashes over a set. The smaller they are, the larger is the set.
type Sketch = [u32; 8];

fn sketch_of(state: State) -> Sketch {
    std::array::from_fn(|at| scramble(u64::from(state) << 8 | at as u64) as u32)
}

impl<'a> Coins<'a> {
    fn new(system: &'a System) -> Self {
        let count = system.state_count();
        let targets = |state| toss(system, state).iter().map(|branch| branch.target.0);
        let components = Components::new(count, 0..count as State, targets);
        let (mut order, mut depths) = (Vec::new(), vec![0u32; count]);
        for members in Vec::from_iter(components.iter()).into_iter().rev() {
            let depth = members.iter().map(|&state| depths[state as usize]).max().unwrap_or(0);
            for target in members.iter().flat_map(|&state| targets(state)) {
                depths[target as usize] = depths[target as usize].max(depth + 1);
            }
            if let &[state] = members
                && !toss(system, state).is_empty()
                && targets(state).all(|target| target != state)
            {
                order.push(state);
            }
        }
        order.sort_by_key(|&state| depths[state as usize]);
        let mut positions = vec![u32::MAX; count];
        (0..).zip(&order).for_each(|(position, &state)| positions[state as usize] = position);
        Self { system, order, positions }
    }

    /// An estimate of the entries in the rows of the first `front` coins, if just these are skipped.
    fn entries(&self, front: usize) -> f64 {
        let (mut sketches, mut entries) = (vec![Sketch::default(); front], 0.0);
        for (position, &state) in self.order[..front].iter().enumerate().rev() {
            let mut own = [u32::MAX; 8];
            for branch in toss(self.system, state) {
                let known = sketches.get(self.positions[branch.target.index()] as usize).copied();
                let outcomes = known.unwrap_or_else(|| sketch_of(branch.target.0));
                own = std::array::from_fn(|at| own[at].min(outcomes[at]));
            }
            let sum: f64 = own.iter().map(|&hash| f64::from(hash) + 1.0).sum();
            entries += ((own.len() - 1) as f64 * f64::from(u32::MAX) / sum).max(1.0);
            sketches[position] = own;
        }
        entries
    }

    /// About the most coins whose rows stay within an allowance.
    fn front(&self, allowance: f64) -> usize {
        let mut front = 1;
        loop {
            let longer = (front + 1 + front / 4).min(self.order.len());
            if longer == front || self.entries(longer) > allowance {
                return front;
            }
            front = longer;
        }
    }

    /// The rows of the first `front` coins, and of later ones that only one move leads to. Skipping
    /// those lengthens no other row, and a long path of them would take many rounds from the front.
    fn rows(
        &self,
        stage: &Stage<'_>,
        front: usize,
        longest: usize,
        monitor: &Monitor,
    ) -> Result<Vec<Option<Vector>>, Stop> {
        let mut ways_in = vec![0u32; self.positions.len()];
        for state in self.system.states() {
            // The rows of the front are to end where it does.
            let ways = if (self.positions[state.index()] as usize) < front { 2 } else { 1 };
            for branch in self.system.moves(state).flat_map(|step| step.branches) {
                ways_in[branch.target.index()] =
                    ways_in[branch.target.index()].saturating_add(ways);
            }
        }
        let (mut rows, mut meter) = (vec![None; ways_in.len()], monitor.unlimited());
        for (position, &state) in self.order.iter().enumerate().rev() {
            if position < front || ways_in[state as usize] == 1 {
                let step = vector_of(toss(self.system, state), &stage.numbers);
                let row = through(&rows, &step);
                meter.spend(sparse::cost::<Exact>(&row))?;
                rows[state as usize] = (position < front || row.len() <= longest).then_some(row);
            }
        }
        Ok(rows)
    }
}
