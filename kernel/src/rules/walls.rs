//! Rule Walls. The gradient of F is G(v) = Σ_t (the weight of t's best point under v). It is 0
//! everywhere if it is 0 in the lexicographic direction and jumps across no wall. A jump is a sum
//! of the same form, one dimension down.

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

pub(super) fn verify(members: &[Member<'_>], exact: Exact<'_>) -> Result<()> {
    let figure = |member: &Member<'_>| {
        let weighted = |&(_, point): &(_, &Vector)| {
            let times = |factor| combine(&exact, [(factor, point)]);
            Ok(Weighted {
                point: times(&ONE)?,
                weight: times(member.weight)?,
            })
        };
        member.points.iter().map(weighted).collect()
    };
    vanishes(
        &members.iter().map(figure).collect::<Result<Vec<_>>>()?,
        0,
        exact,
    )
}

fn vanishes(figures: &[Figure], depth: usize, exact: Exact<'_>) -> Result<()> {
    if depth > DEEPEST {
        return Err(Failure::Undecided(format!(
            "walls are nested more than {DEEPEST} deep"
        )));
    }
    let greatest = figures.iter().filter_map(|figure| figure.last());
    let gradient = combine(&exact, greatest.map(|best| (&ONE, &best.weight)))?;
    Rule::Walls.require(
        gradient.is_empty(),
        "the two sides differ in some direction",
    )?;
    for (edge, crossed) in walls(figures, exact)? {
        exact.0.scope(|| {
            let jumps = crossed
                .iter()
                .map(|&index| jump(&figures[index], &edge, exact));
            vanishes(
                &jumps.collect::<Result<Vec<_>>>()?,
                depth.saturating_add(1),
                exact,
            )
        })?;
    }
    Ok(())
}

/// The directions between two points of a figure, of which one has a weight, each scaled to start
/// with 1, and for each the figures that have it.
fn walls(figures: &[Figure], exact: Exact<'_>) -> Result<Vec<(Vector, Vec<usize>)>> {
    let mut walls: HashMap<Vector, Vec<usize>> = HashMap::new();
    for (index, figure) in figures.iter().enumerate() {
        exact.0.spend(figure.len(), figure.len())?;
        let pairs = figure
            .iter()
            .enumerate()
            .flat_map(|(at, p)| figure[..at].iter().map(move |q| (p, q)));
        for (p, q) in pairs.filter(|(p, q)| !(p.weight.is_empty() && q.weight.is_empty())) {
            let way = exact.minus(&p.point, &q.point)?;
            let crossed = walls.entry(exact.divided(&way, &way[0].1)?).or_default();
            if crossed.last() != Some(&index) {
                crossed.push(index);
            }
        }
    }
    // Which limit or rejection comes first must not depend on the order of a hash map.
    let mut walls = Vec::from_iter(walls);
    exact.sort(&mut walls, |(edge, _)| ((), edge))?;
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
    // The sort is stable, and `edge` starts with +1, so each line stays in its order along `edge`.
    exact.sort(&mut shadows, |(shadow, _)| ((), shadow))?;
    let merge = |line: &[(Vector, &Vector)]| {
        let ((point, first), (_, last)) = (&line[0], &line[line.len().saturating_sub(1)]);
        Ok(Weighted {
            point: point.clone(),
            weight: exact.minus(last, first)?,
        })
    };
    shadows.chunk_by(|a, b| a.0 == b.0).map(merge).collect()
}
