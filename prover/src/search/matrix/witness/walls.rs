//! Walks the walls of a relation's gradient (`spec/rules.md`), to learn whether the checker's rule
//! Walls will accept it. Where a jump does not vanish, one of the wall's two sides is a direction
//! in which the relation fails.

use super::Finding;
use super::figure::{self, Direction, Figure};
use crate::algebra::{Exact, Q, Vector, sparse};
use crate::monitor::{Meter, Stop};
use std::collections::{BTreeMap, BTreeSet};

/// Distinct points, each with the weight that counts when it is the best.
type Loaded = Vec<(Vector, Vector)>;

pub(super) fn search(figures: &[Figure<'_>], meter: &mut Meter<'_>) -> Result<Finding<()>, Stop> {
    let load = |figure: &Figure<'_>| {
        figure
            .points
            .iter()
            .map(|&point| (point.clone(), sparse::scaled(Exact, figure.weight, point)))
            .collect()
    };
    descend(&figures.iter().map(load).collect::<Vec<Loaded>>(), meter)
}

/// Extends a direction to one without ties, and returns it if the best weights do not sum to 0.
fn fails(sets: &[Loaded], direction: Direction) -> Option<Direction> {
    let direction = figure::untie(
        sets.iter().map(|set| set.iter().map(|(point, _)| point).collect()),
        direction,
    );
    let weights = sets
        .iter()
        .map(|set| &set[figure::best(|at| &set[at].0, (0..set.len()).collect(), &direction)[0]].1);
    (!sparse::combination(Exact, weights.map(|weight| (&Q::ONE, weight))).is_empty())
        .then_some(direction)
}

fn descend(sets: &[Loaded], meter: &mut Meter<'_>) -> Result<Finding<()>, Stop> {
    let tops =
        sets.iter().filter_map(|set| set.iter().max_by(|a, b| sparse::lexicographic(&a.0, &b.0)));
    if !sparse::combination(Exact, tops.map(|(_, weight)| (&Q::ONE, weight))).is_empty()
        && let Some(direction) = fails(sets, Vec::new())
    {
        return Ok(Err(direction));
    }
    let mut edges: BTreeMap<Vector, BTreeSet<usize>> = BTreeMap::new();
    for (index, set) in sets.iter().enumerate() {
        for (at, (point, _)) in set.iter().enumerate().filter(|(_, (_, weight))| !weight.is_empty())
        {
            for (_, (other, _)) in set
                .iter()
                .enumerate()
                .filter(|(there, (_, weight))| *there > at || weight.is_empty())
            {
                let way = sparse::minus(point, other);
                meter.spend(4 + 2 * sparse::cost::<Exact>(&way))?;
                edges
                    .entry(sparse::scaled(Exact, &way[0].1.inverse(), &way))
                    .or_default()
                    .insert(index);
            }
        }
    }
    for (edge, crossing) in edges {
        let shadows = crossing
            .into_iter()
            .map(|index| shadow(&sets[index], &edge, meter))
            .collect::<Result<Vec<_>, _>>()?;
        if let Err(inside) = descend(&shadows, meter)? {
            return Ok(Err(beside_wall(sets, &edge, inside)));
        }
    }
    Ok(Ok(()))
}

/// Projects points along an edge. A shadow's weight is the jump between the ends of its line.
fn shadow(set: &Loaded, edge: &Vector, meter: &mut Meter<'_>) -> Result<Loaded, Stop> {
    let mut lines: BTreeMap<Vector, BTreeMap<Q, &Vector>> = BTreeMap::new();
    for (point, weight) in set {
        meter.spend(4 + sparse::cost::<Exact>(point) + sparse::cost::<Exact>(edge))?;
        let height = sparse::entry(point, edge[0].0).cloned().unwrap_or_default();
        lines.entry(sparse::plus(point, &-&height, edge)).or_default().insert(height, weight);
    }
    let jump = |line: &BTreeMap<Q, &Vector>| {
        Some(sparse::minus(line.last_key_value()?.1, line.first_key_value()?.1))
    };
    Ok(lines.into_iter().map(|(shadow, line)| (shadow, jump(&line).unwrap_or_default())).collect())
}

/// Turns a failing direction for the shadows into one for the points, just off the wall.
fn beside_wall(sets: &[Loaded], edge: &Vector, inside: Direction) -> Direction {
    let axis = vec![(edge[0].0, Q::ONE)];
    let on_wall = |functional: &Vector| {
        sparse::plus(functional, &-&sparse::dot(Exact, functional, edge), &axis)
    };
    // Every set must settle on one line along the edge before the side decides anything, also the
    // sets that had no part in the jump.
    let mut lines: Vec<Vec<Vector>> = Vec::new();
    for set in sets {
        let height = |point: &Vector| sparse::entry(point, edge[0].0).cloned().unwrap_or_default();
        let shadows: BTreeSet<Vector> =
            set.iter().map(|(point, _)| sparse::plus(point, &-&height(point), edge)).collect();
        lines.push(shadows.into_iter().collect());
    }
    let wall: Direction = figure::untie(lines.iter().map(|line| line.iter().collect()), inside)
        .iter()
        .map(on_wall)
        .collect();
    let side = |sign: &Q| [&wall[..], &[sparse::scaled(Exact, sign, &axis)]].concat();
    fails(sets, side(&Q::ONE)).unwrap_or_else(|| side(&-&Q::ONE))
}
