//! The x coordinates of ordered rows. Links pull their ends towards each other like springs, and
//! each row in turn settles where that pull and the slots' least distances let it.

use super::layers::{Layers, Slot};

/// The first rounds centre each slot among its neighbours.
const CENTRING_ROUNDS: usize = 200;
/// In the later ones a spring is the stiffer the shorter it is, so nearly upright links straighten.
const STRAIGHTENING_ROUNDS: usize = 200;
/// The pull that keeps a slot without links in its place.
const INERTIA: f64 = 1e-6;

/// Slots of a row that touch, and so move together.
struct Run {
    slots: usize,
    stiffness: f64,
    /// Where the row's first slot would be if the whole row were packed against this run.
    origin: f64,
}

/// The x coordinate of each slot. The first `nodes` slots are nodes, and `distance` is the least
/// distance between two slots that stand side by side.
pub(super) fn columns(
    layers: &Layers,
    nodes: usize,
    distance: impl Fn(Slot, Slot) -> f64,
) -> Vec<f64> {
    let (above, below) = layers.neighbours();
    // The distance of each slot from the first of its row, when the row is packed.
    let mut packed = vec![0.0; layers.slot_count];
    for two in layers.rows.iter().flat_map(|row| row.windows(2)) {
        packed[two[1]] = packed[two[0]] + distance(two[0], two[1]);
    }
    let mut x = packed.clone();
    for row in &layers.rows {
        let half = row.last().map_or(0.0, |&last| packed[last] / 2.0);
        row.iter().for_each(|&slot| x[slot] -= half);
    }
    for round in 0..CENTRING_ROUNDS + STRAIGHTENING_ROUNDS {
        for at in 0..layers.rows.len() {
            let row = &layers.rows[if round % 2 == 0 { at } else { layers.rows.len() - 1 - at }];
            let alone = |&slot: &Slot| {
                let (mut stiffness, mut sum) = (INERTIA, INERTIA * x[slot]);
                let upper = above[slot].iter().map(|&other| (other, false));
                for (other, is_below) in upper.chain(below[slot].iter().map(|&other| (other, true)))
                {
                    // Arrows may fan out below a node, but should then run straight down.
                    let spring = match (slot >= nodes, other >= nodes) {
                        (true, true) => 16.0,
                        _ if (slot >= nodes) == is_below => 2.0,
                        _ => 1.0,
                    };
                    let length = (x[other] - x[slot]).abs().max(1.0);
                    let spring = if round < CENTRING_ROUNDS { spring } else { spring / length };
                    (stiffness, sum) = (stiffness + spring, sum + spring * x[other]);
                }
                Run { slots: 1, stiffness, origin: sum / stiffness - packed[slot] }
            };
            let runs = pooled(row.iter().map(alone));
            let origins = runs.iter().flat_map(|run| std::iter::repeat_n(run.origin, run.slots));
            row.iter().zip(origins).for_each(|(&slot, origin)| x[slot] = origin + packed[slot]);
        }
    }
    (0..2).for_each(|_| straighten(layers, &packed, &mut x));
    x
}

/// Removes the small bends that springs leave: as many successive points of an arrow as have room
/// get one x coordinate, if possible that of a node at its end.
fn straighten(layers: &Layers, packed: &[f64], x: &mut [f64]) {
    let mut beside = vec![[None; 2]; x.len()];
    for two in layers.rows.iter().flat_map(|row| row.windows(2)) {
        (beside[two[0]][1], beside[two[1]][0]) = (Some(two[1]), Some(two[0]));
    }
    for chain in &layers.chains {
        let [top, ref points @ .., bottom] = chain[..] else { continue };
        let mut points = points;
        while let Some(&first) = points.first() {
            let (mut least, mut most, mut count) = (f64::MIN, f64::MAX, 0);
            for &slot in points {
                let [left, right] = beside[slot]
                    .map(|other| other.map(|other| x[other] + packed[slot] - packed[other]));
                let room = (least.max(left.unwrap_or(least)), most.min(right.unwrap_or(most)));
                if room.0 > room.1 && count > 0 {
                    break;
                }
                (least, most, count) = (room.0, room.1, count + 1);
            }
            let (run, rest) = points.split_at(count);
            let ends = [x[bottom], x[top]].into_iter().find(|end| (least..=most).contains(end));
            let column = ends.unwrap_or(x[first].max(least).min(most));
            run.iter().for_each(|&slot| x[slot] = column);
            points = rest;
        }
    }
}

/// Joins the runs that would overlap, which gives the least squared pull (isotonic regression).
fn pooled(row: impl Iterator<Item = Run>) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for mut run in row {
        while let Some(left) = runs.pop_if(|left| left.origin > run.origin) {
            let stiffness = left.stiffness + run.stiffness;
            let origin = (left.origin * left.stiffness + run.origin * run.stiffness) / stiffness;
            run = Run { slots: left.slots + run.slots, stiffness, origin };
        }
        runs.push(run);
    }
    runs
}
