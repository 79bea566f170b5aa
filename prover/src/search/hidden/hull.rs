//! The corners among some points, with a proof for each other point that it is a mixture.

use crate::algebra::simplex::{self, Cone};
use crate::algebra::{Exact, Q, Vector, sparse};
use crate::monitor::{Meter, Stop};
use distbisim_certs::Inner;
use std::collections::BTreeMap;

/// An axis that is no state. With 1 on it, the cone of some points meets only their mixtures.
const MASS: u32 = u32::MAX;

/// Sorts points as the checker does, and takes out all but the corners.
pub(super) fn thin(
    mut points: Vec<Vector>,
    meter: &mut Meter<'_>,
) -> Result<(Vec<Vector>, Vec<Inner>), Stop> {
    meter.spend(points.iter().map(|point| sparse::cost::<Exact>(point) + 1).sum())?;
    points.sort_by(sparse::lexicographic);
    points.dedup();
    if points.len() <= 2 {
        return Ok((points, Vec::new()));
    }
    let (last, certain) = (points.len() - 1, outermost(&points));
    let (mut kept, mut inner) = (vec![true; points.len()], Vec::new());
    for at in (1..last).filter(|&at| !certain[at]) {
        kept[at] = false;
        let mixture = match between(&points[0], &points[last], &points[at]) {
            Some(share) => Ok(vec![(0, &Q::ONE - &share), (last as u32, share)]),
            None => locate(&points[at], &points, &kept, meter)?,
        };
        match mixture {
            Ok(mixture) => {
                inner.push(Inner { point: at as u32, mixture: sparse::to_terms(&mixture) })
            }
            Err(_) => kept[at] = true,
        }
    }
    Ok((
        points.into_iter().zip(kept).filter(|(_, kept)| *kept).map(|(point, _)| point).collect(),
        inner,
    ))
}

/// A point as a mixture of the usable ones; or else a direction in which it lies beyond them all.
pub(super) fn locate(
    point: &Vector,
    points: &[Vector],
    usable: &[bool],
    meter: &mut Meter<'_>,
) -> Result<Result<Vector, Vector>, Stop> {
    let raised = |point: &Vector| [point, &[(MASS, Q::ONE)][..]].concat();
    let positions: Vec<usize> = (0..points.len()).filter(|&at| usable[at]).collect();
    let rays: Vec<Vector> = positions.iter().map(|&at| raised(&points[at])).collect();
    meter.spend(rays.iter().map(|ray| sparse::cost::<Exact>(ray)).sum())?;
    Ok(match simplex::locate(&raised(point), &rays.iter().collect::<Vec<_>>(), meter)? {
        Cone::Inside(shares) => {
            Ok(shares.into_iter().map(|(at, q)| (positions[at as usize] as u32, q)).collect())
        }
        Cone::Outside(direction) => {
            Err(direction.into_iter().filter(|(axis, _)| *axis != MASS).collect())
        }
    })
}

/// Which points are alone in having the greatest value on some axis. No entry is negative.
fn outermost(points: &[Vector]) -> Vec<bool> {
    let mut greatest: BTreeMap<u32, (&Q, Option<usize>)> = BTreeMap::new();
    for (at, point) in points.iter().enumerate() {
        for (axis, value) in point {
            let best = greatest.entry(*axis).or_insert((&Q::ZERO, None));
            if value >= best.0 {
                *best = (value, (value > best.0).then_some(at));
            }
        }
    }
    let mut certain = vec![false; points.len()];
    greatest.into_values().filter_map(|(_, at)| at).for_each(|at| certain[at] = true);
    certain
}

/// The share of `last` in a point of the segment, which lies between the two in their order.
fn between(first: &Vector, last: &Vector, point: &Vector) -> Option<Q> {
    let (whole, part) = (sparse::minus(last, first), sparse::minus(point, first));
    let share = (whole.len() == part.len()).then(|| &part[0].1 / &whole[0].1)?;
    (whole[0].0 == part[0].0 && sparse::scaled(Exact, &share, &whole[1..]) == part[1..])
        .then_some(share)
}
