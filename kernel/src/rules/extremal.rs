//! Extremal choice sets. Tuples W_1 … W_r each pick a point in every state, and z_i is the plain
//! sum of tuple i. The cones prove that for every direction some tuple is best in all states at once.

use super::points::Member;
use crate::arithmetic::Exact;
use crate::failure::{Result, Rule};
use crate::vector::{ONE, Vector, ZERO, combine, times};
use distbisim_certs::{Term, Tuple};

pub(super) fn verify(members: &[Member<'_>], tuples: &[Tuple], exact: Exact<'_>) -> Result<()> {
    Rule::ExtremalList.require(!tuples.is_empty(), "the list of choices is empty")?;
    let picked = tuples
        .iter()
        .map(|tuple| picks(members, tuple))
        .collect::<Result<Vec<_>>>()?;
    let sum = |points: &Vec<&Vector>| combine(&exact, points.iter().map(|&point| (&ONE, point)));
    let sums = picked.iter().map(sum).collect::<Result<Vec<_>>>()?;
    for (index, tuple) in tuples.iter().enumerate() {
        let verified = exact.0.scope(|| {
            let chosen = || members.iter().zip(picked[index].iter().copied());
            let ways = chosen().flat_map(|(member, pick)| {
                member.points.iter().map(move |&(_, point)| (point, pick))
            });
            let others: Vec<_> = ways.filter(|(point, pick)| point != pick).collect();
            let covered = others.len() == tuple.cones.len();
            Rule::ExtremalList.require(covered, "there is not one cone for each other point")?;
            for ((point, pick), cone) in others.into_iter().zip(&tuple.cones) {
                exact
                    .0
                    .scope(|| in_cone(&exact.minus(point, pick)?, cone, &sums, index, exact))?;
            }
            let balance = combine(&exact, chosen().map(|(member, pick)| (member.weight, pick)))?;
            Rule::ExtremalBalance
                .require(balance.is_empty(), "the two sides lead to different points")
        });
        verified.map_err(|failure| failure.within("choice", index))?;
    }
    Ok(())
}

/// Rule ExtremalList: a tuple picks one existing point in every state.
fn picks<'a>(members: &[Member<'a>], tuple: &Tuple) -> Result<Vec<&'a Vector>> {
    let covered = tuple.picks.len() == members.len();
    Rule::ExtremalList.require(covered, "a choice does not cover every state")?;
    let point = |(of, &pick): (&Member<'a>, &u32)| Some(of.points.get(pick as usize)?.1);
    let points: Option<Vec<_>> = members.iter().zip(&tuple.picks).map(point).collect();
    points.ok_or_else(|| Rule::ExtremalList.reject("a choice picks a point that does not exist"))
}

/// Rule ExtremalCone: `way` = Σ λ_l (z_l − z_apex), with every λ_l positive.
fn in_cone(way: &Vector, cone: &[Term], z: &[Vector], apex: usize, exact: Exact<'_>) -> Result<()> {
    let weights = exact.vector(cone, z.len())?;
    Rule::ExtremalCone.require(
        weights.iter().all(|(_, weight)| *weight > ZERO),
        "a coefficient is negative",
    )?;
    let away = times(&exact, &weights, z)?;
    let back = combine(&exact, weights.iter().map(|(_, weight)| (weight, &z[apex])))?;
    let reached = exact.minus(&away, &back)? == *way;
    Rule::ExtremalCone.require(
        reached,
        "a point is not shown to be in the cone of the choices",
    )
}
