//! Rule Walls. The gradient of F is G(v) = Σ_t (the weight of t's best point under v). It is 0
//! everywhere if it is 0 in the lexicographic direction and jumps across no wall. A jump is a sum
//! of the same form, one dimension down.

use super::stability::Member;
use crate::arithmetic::Exact;
use crate::failure::{Failure, Result, Rule};
use crate::vector::{ONE, Vector, ZERO, combine, entry, order};
use std::collections::{HashMap, hash_map::Entry};

/// Walls this deep come in factorial numbers, so no budget would reach their end.
const DEEPEST: usize = 64;

struct Weighted {
    point: Vector,
    weight: Vector,
}

/// The points of one state: not empty, ascending and distinct.
type Figure = Vec<Weighted>;

pub(super) fn verify(members: &[Member<'_>], exact: Exact<'_>) -> Result<()> {
    let figure = |member: &Member<'_>| {
        let weighted = |&(_, point): &(_, &Vector)| {
            Ok(Weighted {
                point: combine(&exact, [(&ONE, point)])?,
                weight: combine(&exact, [(member.weight, point)])?,
            })
        };
        member.points.iter().map(weighted).collect()
    };
    vanishes(&members.iter().map(figure).collect::<Result<Vec<_>>>()?, 0, exact)
}

fn vanishes(figures: &[Figure], depth: usize, exact: Exact<'_>) -> Result<()> {
    if depth > DEEPEST {
        return Err(Failure::Undecided(format!("walls are nested more than {DEEPEST} deep")));
    }
    let greatest = figures.iter().filter_map(|figure| figure.last());
    let gradient = combine(&exact, greatest.map(|best| (&ONE, &best.weight)))?;
    Rule::Walls.require(gradient.is_empty(), "the two sides differ in some direction")?;
    for (edge, crossed) in walls(figures, exact)? {
        exact.0.scope(|| {
            let jumps = crossed.iter().map(|&index| jump(&figures[index], &edge, exact));
            vanishes(&jumps.collect::<Result<Vec<_>>>()?, depth + 1, exact)
        })?;
    }
    Ok(())
}

/// The directions between two points of a figure, of which one has a weight, each scaled to start
/// with 1, and for each the figures that have it.
fn walls(figures: &[Figure], exact: Exact<'_>) -> Result<Vec<(Vector, Vec<usize>)>> {
    let mut positions: HashMap<Vector, usize> = HashMap::new();
    let mut walls: Vec<(Vector, Vec<usize>)> = Vec::new();
    for (index, figure) in figures.iter().enumerate() {
        exact.0.spend(figure.len(), figure.len())?;
        let pairs =
            figure.iter().enumerate().flat_map(|(at, p)| figure[..at].iter().map(move |q| (p, q)));
        for (p, q) in pairs.filter(|(p, q)| !(p.weight.is_empty() && q.weight.is_empty())) {
            let way = exact.minus(&p.point, &q.point)?;
            let edge = exact.divided(&way, &way[0].1)?;
            let position = match positions.entry(edge) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    walls.push((new.key().clone(), Vec::new()));
                    *new.insert(walls.len() - 1)
                }
            };
            if walls[position].1.last() != Some(&index) {
                walls[position].1.push(index);
            }
        }
    }
    Ok(walls)
}

/// The figure seen along `edge`. Points in a line merge into their shadow, whose weight is that of
/// the line's last point minus that of its first.
fn jump(figure: &Figure, edge: &Vector, exact: Exact<'_>) -> Result<Figure> {
    let mut shadows = Vec::with_capacity(figure.len());
    for Weighted { point, weight } in figure {
        let depth = -entry(point, edge[0].0).unwrap_or(&ZERO);
        shadows.push((combine(&exact, [(&ONE, point), (&depth, edge)])?, weight));
    }
    exact.spend_on_sorting(shadows.iter().map(|(shadow, _)| shadow))?;
    // The sort is stable, and `edge` starts with +1, so each line stays in its order along `edge`.
    shadows.sort_by(|a, b| order(&a.0, &b.0));
    let merge = |line: &[(Vector, &Vector)]| {
        Ok(Weighted {
            point: line[0].0.clone(),
            weight: exact.minus(line[line.len() - 1].1, line[0].1)?,
        })
    };
    shadows.chunk_by(|a, b| a.0 == b.0).map(merge).collect()
}
