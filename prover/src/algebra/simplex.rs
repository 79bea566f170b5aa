//! Is a vector a non-negative combination of others? Phase one of the simplex method, in exact
//! arithmetic with Bland's rule, and with a proof of either answer.

use super::{Exact, Field, Q, Vector, sparse};
use crate::monitor::{Meter, Stop};

pub(crate) enum Cone {
    /// The positive coefficients, by the position of their ray.
    Inside(Vector),
    /// A direction with a positive product with the target, and with no ray.
    Outside(Vector),
}

pub(crate) fn locate(
    target: &Vector,
    rays: &[&Vector],
    meter: &mut Meter<'_>,
) -> Result<Cone, Stop> {
    let mut axes: Vec<u32> =
        rays.iter().copied().chain([target]).flatten().map(|(axis, _)| *axis).collect();
    meter.spend(axes.len() as u64)?;
    axes.sort_unstable();
    axes.dedup();
    // One sparse row for each axis. Its columns are the rays, then one artificial variable for
    // each axis; a row is negated where the target is negative.
    let first_artificial = rays.len() as u32;
    let mut sides: Vec<Q> =
        axes.iter().map(|&axis| sparse::entry(target, axis).cloned().unwrap_or_default()).collect();
    let signs: Vec<Q> =
        sides.iter().map(|side| if side.sign().is_lt() { -&Q::ONE } else { Q::ONE }).collect();
    sides.iter_mut().for_each(|side| *side = side.abs());
    let mut rows: Vec<Vector> = vec![Vec::new(); axes.len()];
    for (column, ray) in (0..).zip(rays) {
        for (axis, value) in *ray {
            let row = axes.partition_point(|other| other < axis);
            rows[row].push((column, value * &signs[row]));
        }
    }
    let mut basic: Vec<u32> = (first_artificial..).take(axes.len()).collect();
    rows.iter_mut().zip(&basic).for_each(|(row, &artificial)| row.push((artificial, Q::ONE)));
    // The sum of the rows whose artificial variable is basic; that sum is to become 0.
    let mut gains = sparse::combination(Exact, rows.iter().map(|row| (&Q::ONE, row)));
    loop {
        let is_left = |row: usize| basic[row] >= first_artificial && !sides[row].is_zero();
        if !(0..rows.len()).any(is_left) {
            let used =
                basic.into_iter().zip(sides).filter(|(column, _)| *column < first_artificial);
            return Ok(Cone::Inside(sparse::gather(Exact, used.collect())));
        }
        let improving =
            gains.iter().find(|(column, gain)| *column < first_artificial && gain.sign().is_gt());
        let ratio = |row: usize| {
            let value =
                sparse::entry(&rows[row], improving?.0).filter(|value| value.sign().is_gt())?;
            Some((&sides[row] / value, basic[row], row, value.inverse()))
        };
        let (Some((column, gain)), Some((side, _, leaving, inverse))) =
            (improving.cloned(), (0..rows.len()).filter_map(ratio).min())
        else {
            let duals = gains.iter().filter_map(|(column, dual)| {
                let row = column.checked_sub(first_artificial)? as usize;
                Some((axes[row], dual * &signs[row]))
            });
            return Ok(Cone::Outside(duals.collect()));
        };
        let pivot = sparse::scaled(Exact, &inverse, &std::mem::take(&mut rows[leaving]));
        meter.spend(rows.len() as u64)?;
        for (row, own) in rows.iter_mut().zip(&mut sides) {
            if let Some(factor) = sparse::entry(row, column).map(|value| -value) {
                *row = sparse::plus(row, &factor, &pivot);
                Exact.add_product(own, &factor, &side);
                meter.spend(sparse::cost::<Exact>(row))?;
            }
        }
        gains = sparse::plus(&gains, &-&gain, &pivot);
        (rows[leaving], sides[leaving], basic[leaving]) = (pivot, side, column);
    }
}
