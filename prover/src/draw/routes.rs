//! The curves of the arrows. An arrow runs straight through a row and bends only between rows, so
//! it never meets a node or a text. Arrows that share a node fan out around its outline.

use super::graph::Graph;
use super::layers::Slot;
use super::placement::{Cell, LOOP_REACH, Placement, TEXT_GAP, text_slot};
use crate::text::put;
use std::collections::BTreeMap;

/// The radius of a state's corners; a state without notes has half this height.
pub(super) const CORNER: f64 = 17.0;
/// The distance along an outline that arrows keep from each other, while there is room.
const PORT_SPACING: f64 = 11.0;
/// The most that an arrow leans from the vertical where it meets a node, in radians.
const MAX_LEAN: f64 = 0.95;

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
}

impl Point {
    fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    fn moved(self, direction: Self, length: f64) -> Self {
        Self::new(self.x + direction.x * length, self.y + direction.y * length)
    }
}

pub(super) struct Route {
    /// SVG path data, from the tail to the head.
    pub(super) path: String,
    /// The middle of the left edge of the arrow's text.
    pub(super) text: Point,
}

/// A point on an outline or a row's edge, and the direction in which a curve leaves it.
#[derive(Clone, Copy)]
struct Port {
    at: Point,
    outward: Point,
}

/// For a slot and the next slot of one of its arrows, where that arrow meets the first.
type Ports = BTreeMap<(Slot, Slot), Port>;

pub(super) fn routes(graph: &Graph, placement: &Placement) -> Vec<Route> {
    let (cells, ports) = (&placement.cells, ports(placement));
    let route = |(tail, chain): (Slot, &Vec<Slot>)| {
        if chain.is_empty() {
            return self_loop(&cells[tail]);
        }
        let mut slots = chain.clone();
        if slots[0] != tail {
            slots.reverse();
        }
        let mut path = String::new();
        for two in slots.windows(2) {
            let (from, to) = (ports[&(two[0], two[1])], ports[&(two[1], two[0])]);
            let pull = (to.at.y - from.at.y).abs() / 2.0;
            let [a, b] = [from, to].map(|port| pair(port.at.moved(port.outward, pull)));
            let command = if path.is_empty() { 'M' } else { 'L' };
            put!(path, "{command}{}C{a} {b} {}", pair(from.at), pair(to.at));
        }
        let beside = &cells[text_slot(chain, tail)];
        Route { path, text: Point::new(beside.x + TEXT_GAP, beside.y) }
    };
    graph.arrows.iter().map(|arrow| arrow.from).zip(&placement.chains).map(route).collect()
}

fn pair(point: Point) -> String {
    format!("{:.1},{:.1}", point.x, point.y)
}

fn self_loop(cell: &Cell) -> Route {
    let right = cell.x + cell.half_width;
    // The two ends lie on the corners of a small state, and on the side of a tall one.
    let into_corner = (7.0 - (cell.half_height - CORNER)).max(0.0);
    let x = right - CORNER + (CORNER * CORNER - into_corner * into_corner).sqrt();
    let far = right + LOOP_REACH * 4.0 / 3.0;
    let [start, a, b, end] = [(x, -7.0), (far, -22.0), (far, 22.0), (x, 7.0)]
        .map(|(x, down)| pair(Point::new(x, cell.y + down)));
    let text = Point::new(right + LOOP_REACH + TEXT_GAP, cell.y);
    Route { path: format!("M{start}C{a} {b} {end}"), text }
}

fn ports(placement: &Placement) -> Ports {
    let cells = &placement.cells;
    let mut sides: BTreeMap<(Slot, bool), Vec<Slot>> = BTreeMap::new();
    for two in placement.chains.iter().flat_map(|chain| chain.windows(2)) {
        sides.entry((two[0], true)).or_default().push(two[1]);
        sides.entry((two[1], false)).or_default().push(two[0]);
    }
    let mut ports = Ports::new();
    for ((slot, lower), mut others) in sides {
        others.sort_by(|&a, &b| cells[a].x.total_cmp(&cells[b].x));
        let (cell, down) = (&cells[slot], if lower { 1.0 } else { -1.0 });
        let leans = leans(cell, others.iter().map(|&other| &cells[other]));
        for (other, lean) in others.into_iter().zip(leans) {
            let port = if cell.half_width > 0.0 {
                let outward = Point::new(lean.sin(), down * lean.cos());
                Port { at: outline(cell, outward), outward }
            } else {
                let at = Point::new(cell.x, cell.y + down * cell.half_row);
                Port { at, outward: Point::new(0.0, down) }
            };
            ports.insert((slot, other), port);
        }
    }
    ports
}

/// The angles from the vertical at which arrows leave a node for these cells, from left to right.
fn leans<'a>(cell: &Cell, others: impl Iterator<Item = &'a Cell>) -> Vec<f64> {
    let towards = |other: &Cell| (other.x - cell.x).atan2((other.y - cell.y).abs());
    let wanted: Vec<f64> = others.map(|other| towards(other).clamp(-MAX_LEAN, MAX_LEAN)).collect();
    let gaps = wanted.len().saturating_sub(1).max(1) as f64;
    let step = (PORT_SPACING / cell.half_height.max(CORNER)).min(2.0 * MAX_LEAN / gaps);
    // Pushing the angles apart to the right and to the left, and taking the mean, favours no side.
    let (mut rightward, mut leftward) = (wanted.clone(), wanted);
    let last = rightward.len() - 1;
    for at in 1..=last {
        rightward[at] = rightward[at].max(rightward[at - 1] + step);
        leftward[last - at] = leftward[last - at].min(leftward[last - at + 1] - step);
    }
    let lean = |at: usize| {
        let mean = (rightward[at] + leftward[at]) / 2.0;
        mean.max(step * at as f64 - MAX_LEAN).min(MAX_LEAN - step * (last - at) as f64)
    };
    (0..=last).map(lean).collect()
}

/// Where a ray from the centre of a node leaves its rounded box, by bisection.
fn outline(cell: &Cell, ray: Point) -> Point {
    let radius = CORNER.min(cell.half_width);
    let inside = |length: f64| {
        let x = (ray.x * length).abs() - (cell.half_width - radius);
        let y = (ray.y * length).abs() - (cell.half_height - radius);
        x.max(0.0).hypot(y.max(0.0)) < radius
    };
    let (mut near, mut far) = (0.0, cell.half_width + cell.half_height);
    for _ in 0..16 {
        let middle = (near + far) / 2.0;
        if inside(middle) { near = middle } else { far = middle }
    }
    Point::new(cell.x, cell.y).moved(ray, far)
}
