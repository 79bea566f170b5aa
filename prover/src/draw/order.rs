//! Orders the slots within each row, so that few links cross.

use super::layers::{Layers, Slot};
use crate::algebra::scramble;

const SWEEPS: usize = 16;
/// Sweeping gets stuck, so it starts again from shuffled rows: at most this often, and less for a
/// picture with many slots.
const RESTARTS: usize = 24;
const SLOTS_IN_ALL_RESTARTS: usize = 8_000;

struct Order {
    rows: Vec<Vec<Slot>>,
    above: Vec<Vec<Slot>>,
    below: Vec<Vec<Slot>>,
    /// Where each slot stands in its row, between 0 and 1.
    place: Vec<f64>,
}

/// Gives the rows the order with the fewest crossings that it finds. Of equally good ones it keeps
/// the first, which is closest to the order of the file.
pub(super) fn untangle(layers: &mut Layers) {
    let (above, below) = layers.neighbours();
    let (rows, place) = (layers.rows.clone(), vec![0.0; layers.slot_count]);
    let mut order = Order { rows, above, below, place };
    order.spread_all();
    let mut fewest = order.crossings();
    for start in 1..=1 + RESTARTS.min(SLOTS_IN_ALL_RESTARTS / layers.slot_count) {
        for sweep in 0..SWEEPS {
            if fewest == 0 {
                return;
            }
            order.sweep(sweep % 2 == 0);
            order.swap_neighbours();
            let crossings = order.crossings();
            if crossings < fewest {
                (fewest, layers.rows) = (crossings, order.rows.clone());
            }
        }
        let shuffled = |&slot: &Slot| scramble((start * layers.slot_count + slot) as u64);
        order.rows.iter_mut().for_each(|row| row.sort_by_key(shuffled));
        order.spread_all();
    }
}

impl Order {
    fn spread_all(&mut self) {
        self.rows.iter().for_each(|row| spread(row, &mut self.place));
    }

    /// Sorts each row by the mean place of its slots' neighbours in the row before.
    fn sweep(&mut self, down: bool) {
        let (neighbours, last) =
            (if down { &self.above } else { &self.below }, self.rows.len() - 1);
        let place = &mut self.place;
        for at in 0..=last {
            let row = &mut self.rows[if down { at } else { last - at }];
            for &slot in row.iter().filter(|&&slot| !neighbours[slot].is_empty()) {
                let sum: f64 = neighbours[slot].iter().map(|&other| place[other]).sum();
                place[slot] = sum / neighbours[slot].len() as f64;
            }
            row.sort_by(|&a, &b| place[a].total_cmp(&place[b]));
            spread(row, place);
        }
    }

    /// Swaps two slots that stand side by side wherever that removes crossings.
    fn swap_neighbours(&mut self) {
        for row in 0..self.rows.len() {
            for at in 1..self.rows[row].len() {
                let (left, right) = (self.rows[row][at - 1], self.rows[row][at]);
                let count = |left, right| {
                    self.crossed(&self.above, left, right) + self.crossed(&self.below, left, right)
                };
                if count(right, left) < count(left, right) {
                    self.rows[row].swap(at - 1, at);
                    self.place.swap(left, right);
                }
            }
        }
    }

    /// The crossings between the links of two slots of a row, towards one neighbouring row.
    fn crossed(&self, links: &[Vec<Slot>], left: Slot, right: Slot) -> usize {
        let passed = |&end: &Slot| {
            links[right].iter().filter(|&&other| self.place[other] < self.place[end]).count()
        };
        links[left].iter().map(passed).sum()
    }

    fn crossings(&self) -> usize {
        let in_row = |row: &Vec<Slot>| -> usize {
            let pairs = (0..row.len()).flat_map(|right| (0..right).map(move |left| (left, right)));
            pairs.map(|(left, right)| self.crossed(&self.below, row[left], row[right])).sum()
        };
        self.rows.iter().map(in_row).sum()
    }
}

/// Gives a row's slots evenly spaced places between 0 and 1.
fn spread(row: &[Slot], place: &mut [f64]) {
    for (at, &slot) in row.iter().enumerate() {
        place[slot] = (at as f64 + 0.5) / row.len() as f64;
    }
}
