//! The gradient of F is G(x) = Σ_t (the weight of t's best point under x). It is 0 everywhere if
//! it is 0 in the lexicographic direction and jumps across no wall. A jump is a sum of the same
//! form, one dimension down.

use super::points::Member;
use crate::arithmetic::Exact;
use crate::failure::{Failure, Result, Rule};
use crate::vector::{ONE, Vector, ZERO, combine, entry};
use std::collections::HashMap;

/// Walls this deep come in factorial numbers, so no budget would reach their end.
const DEEPEST: usize = 64;

struct Weighted {
    point: Vector,
    weight: Vector,
}

/// The points of one state: not empty, ascending and distinct.
type Figure = Vec<Weighted>;

struct Edge {
    /// Its first entry is 1.
    direction: Vector,
    /// The positions of the figures that have this edge.
    figures: Vec<usize>,
}

pub(crate) fn verify(members: &[Member<'_>], exact: Exact<'_>) -> Result<()> {
    let mut figures = Vec::with_capacity(members.len());
    for member in members {
        let mut figure = Figure::with_capacity(member.points.len());
        for point in &member.points {
            figure.push(Weighted {
                point: combine(&exact, [(&ONE, point.vector)])?,
                weight: combine(&exact, [(member.weight, point.vector)])?,
            });
        }
        figures.push(figure);
    }
    require_passes(&figures, 0, exact)
}

/// Rule Walls: the weights of the greatest points sum to 0, and the jumps along each edge pass.
fn require_passes(figures: &[Figure], depth: usize, exact: Exact<'_>) -> Result<()> {
    if depth > DEEPEST {
        let limit = format!("walls are nested more than {DEEPEST} deep");
        return Err(Failure::Undecided(limit));
    }
    let greatest = figures.iter().filter_map(|figure| figure.last());
    let gradient = combine(&exact, greatest.map(|greatest| (&ONE, &greatest.weight)))?;
    Rule::Walls.require(
        gradient.is_empty(),
        "the two sides differ in some direction",
    )?;
    for edge in edges(figures, exact)? {
        exact.budget.scope(|| {
            let mut jumps = Vec::with_capacity(edge.figures.len());
            for &position in &edge.figures {
                jumps.push(jump(&figures[position], &edge.direction, exact)?);
            }
            require_passes(&jumps, depth.saturating_add(1), exact)
        })?;
    }
    Ok(())
}

/// The directions between two points of a figure that do not both have the weight 0.
fn edges(figures: &[Figure], exact: Exact<'_>) -> Result<Vec<Edge>> {
    let mut figures_by_direction: HashMap<Vector, Vec<usize>> = HashMap::new();
    for (position, figure) in figures.iter().enumerate() {
        exact.budget.spend(figure.len(), figure.len())?;
        for (rank, greater) in figure.iter().enumerate() {
            for lesser in &figure[..rank] {
                if greater.weight.is_empty() && lesser.weight.is_empty() {
                    continue;
                }
                // The points are distinct, so their difference has a first entry.
                let difference = exact.minus(&greater.point, &lesser.point)?;
                let (_, first_entry) = &difference[0];
                let direction = exact.divided(&difference, first_entry)?;
                let having = figures_by_direction.entry(direction).or_default();
                if having.last() != Some(&position) {
                    having.push(position);
                }
            }
        }
    }
    let mut edges: Vec<Edge> = figures_by_direction
        .into_iter()
        .map(|(direction, figures)| Edge { direction, figures })
        .collect();
    // Which limit or rejection comes first must not depend on the order of a hash map.
    exact.sort(&mut edges, |edge| ((), &edge.direction))?;
    Ok(edges)
}

/// A point seen along an edge.
struct Shadow<'a> {
    point: Vector,
    /// The weight of the point that casts it.
    weight: &'a Vector,
}

/// The figure seen along an edge. The points of a line merge into their shadow, whose weight is
/// that of the line's greatest point minus that of its least.
fn jump(figure: &Figure, direction: &Vector, exact: Exact<'_>) -> Result<Figure> {
    let (column, _) = direction[0];
    let mut shadows = Vec::with_capacity(figure.len());
    for Weighted { point, weight } in figure {
        let back = -entry(point, column).unwrap_or(&ZERO);
        let point = combine(&exact, [(&ONE, point), (&back, direction)])?;
        shadows.push(Shadow { point, weight });
    }
    // The sort is stable, so the points of each line stay in ascending order.
    exact.sort(&mut shadows, |shadow| ((), &shadow.point))?;
    let mut jump = Figure::new();
    for line in shadows.chunk_by(|a, b| a.point == b.point) {
        let least = &line[0];
        let greatest = line.last().unwrap_or(least);
        jump.push(Weighted {
            point: least.point.clone(),
            weight: exact.minus(greatest.weight, least.weight)?,
        });
    }
    Ok(jump)
}
