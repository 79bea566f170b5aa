//! Gives every slot its size and its coordinates. The rows' heights are set here, with more room
//! where arrows run far sideways.

use super::columns::columns;
use super::graph::{Graph, Node};
use super::layers::{Layers, Slot};
use super::{order, text};

/// How far a loop reaches out from the right of its state.
pub(super) const LOOP_REACH: f64 = 24.0;
/// The blank between an arrow and its text.
pub(super) const TEXT_GAP: f64 = 5.0;
pub(super) const DOT_RADIUS: f64 = 3.5;
const MARGIN: f64 = 12.0;
/// A picture with more slots is a tangle that nobody can read.
const MAX_SLOTS: usize = 4_000;

/// A slot's place and size.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub(super) x: f64,
    pub(super) y: f64,
    /// Half the width and half the height of the node that is centred here, or 0.
    pub(super) half_width: f64,
    pub(super) half_height: f64,
    /// The room that a loop or an arrow's text takes on the right.
    extra_width: f64,
    extra_height: f64,
    /// Half the height of the slot's row.
    pub(super) half_row: f64,
}

impl Cell {
    /// The blank that is kept on each side.
    fn halo(&self) -> f64 {
        if self.half_width > 0.0 { 12.0 } else { 7.0 }
    }

    /// How close the centre of the next cell in the row may come.
    fn least_distance_to(&self, next: &Self) -> f64 {
        self.half_width + self.extra_width + self.halo() + next.halo() + next.half_width
    }
}

pub(super) struct Placement {
    pub(super) cells: Vec<Cell>,
    /// For each arrow its slots from top to bottom; none for a loop.
    pub(super) chains: Vec<Vec<Slot>>,
    pub(super) width: f64,
    pub(super) height: f64,
}

/// The slot that has an arrow's text beside it: the one next to the arrow's tail.
pub(super) fn text_slot(chain: &[Slot], tail: Slot) -> Slot {
    if chain[0] == tail { chain[1] } else { chain[chain.len() - 2] }
}

impl Placement {
    /// `None` if the graph is too tangled.
    pub(super) fn of(graph: &Graph) -> Option<Self> {
        let mut layers = Layers::of(graph);
        if layers.slot_count > MAX_SLOTS {
            return None;
        }
        let mut cells = sizes(graph, &layers);
        order::untangle(&mut layers);
        let distance = |left: Slot, right: Slot| cells[left].least_distance_to(&cells[right]);
        let columns = columns(&layers, graph.nodes.len(), distance);
        cells.iter_mut().zip(columns).for_each(|(cell, x)| cell.x = x);
        let left = cells.iter().map(|cell| cell.x - cell.half_width);
        let shift = MARGIN - left.fold(f64::INFINITY, f64::min);
        cells.iter_mut().for_each(|cell| cell.x += shift);
        let right = cells.iter().map(|cell| cell.x + cell.half_width + cell.extra_width);
        let width = right.fold(0.0, f64::max) + MARGIN;
        let height = stack_rows(&layers, &mut cells) + MARGIN;
        Some(Self { cells, chains: layers.chains, width, height })
    }
}

fn sizes(graph: &Graph, layers: &Layers) -> Vec<Cell> {
    let mut cells = vec![Cell::default(); layers.slot_count];
    for (cell, node) in cells.iter_mut().zip(&graph.nodes) {
        (cell.half_width, cell.half_height) = match node {
            Node::State { name, notes, .. } => {
                let (width, height) = text::extent(notes);
                let width = width.max(text::width(&text::short_line(name), text::NAME_SIZE));
                ((width / 2.0 + 9.0).max(17.0), 17.0 + height / 2.0)
            }
            Node::Chance => (DOT_RADIUS, DOT_RADIUS),
            Node::Start => (0.0, 0.0),
        };
    }
    for (arrow, chain) in graph.arrows.iter().zip(&layers.chains) {
        let (slot, reach) = match chain.is_empty() {
            true => (arrow.from, LOOP_REACH),
            false => (text_slot(chain, arrow.from), 0.0),
        };
        let (width, height) = text::extent(&arrow.lines);
        cells[slot].extra_width = reach + if width > 0.0 { TEXT_GAP + width } else { 0.0 };
        cells[slot].extra_height = height;
    }
    cells
}

/// Sets the y coordinates, and returns the bottom of the last row.
fn stack_rows(layers: &Layers, cells: &mut [Cell]) -> f64 {
    let mut sideways = vec![0.0f64; cells.len()];
    for (top, bottom) in layers.links() {
        sideways[bottom] = sideways[bottom].max((cells[top].x - cells[bottom].x).abs());
    }
    let mut bottom = MARGIN;
    for (number, row) in layers.rows.iter().enumerate() {
        let most =
            |measure: &dyn Fn(Slot) -> f64| row.iter().map(|&s| measure(s)).fold(0.0, f64::max);
        let half_row = most(&|slot| cells[slot].half_height.max(cells[slot].extra_height / 2.0));
        if number > 0 {
            bottom += (11.0 + most(&|slot| sideways[slot]) / 5.0).min(90.0);
        }
        for &slot in row {
            (cells[slot].y, cells[slot].half_row) = (bottom + half_row, half_row);
        }
        bottom += 2.0 * half_row;
    }
    bottom
}
