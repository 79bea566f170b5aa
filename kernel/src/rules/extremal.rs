//! Extremal choice sets. Tuples W_0, W_1, … each pick a point in every state, and z_i is the plain
//! sum of tuple i. The cones prove that for every direction some tuple is best in all states at once.

use super::points::Member;
use crate::arithmetic::Exact;
use crate::failure::{Result, Rule};
use crate::vector::{ONE, Vector, ZERO, combine, times, values};
use distbisim_certs::{Term, Tuple};

/// A tuple, with its positions looked up.
struct Choice<'a> {
    /// W_i(t), for each member t.
    picks: Vec<&'a Vector>,
    /// One for each point that is not picked, by member and then by point.
    cones: Vec<Cone<'a>>,
}

/// The claim that the way from a member's pick to another of its points lies in a cone.
struct Cone<'a> {
    pick: &'a Vector,
    point: &'a Vector,
    /// λ, over the tuples.
    coefficients: &'a [Term],
}

pub(crate) fn verify(members: &[Member<'_>], tuples: &[Tuple], exact: Exact<'_>) -> Result<()> {
    let choices = read_list(members, tuples)?;
    let mut sums = Vec::with_capacity(choices.len());
    for choice in &choices {
        sums.push(combine(
            &exact,
            choice.picks.iter().map(|&pick| (&ONE, pick)),
        )?);
    }
    for (index, choice) in choices.iter().enumerate() {
        let verified = exact.budget.scope(|| {
            for cone in &choice.cones {
                exact
                    .budget
                    .scope(|| require_cone(cone, &sums[index], &sums, exact))?;
            }
            require_balance(members, choice, exact)
        });
        verified.map_err(|failure| failure.within("choice", index))?;
    }
    Ok(())
}

/// Rule ExtremalList: there is a tuple, and each is whole.
fn read_list<'a>(members: &[Member<'a>], tuples: &'a [Tuple]) -> Result<Vec<Choice<'a>>> {
    Rule::ExtremalList.require(!tuples.is_empty(), "the list of choices is empty")?;
    let mut choices = Vec::with_capacity(tuples.len());
    for (index, tuple) in tuples.iter().enumerate() {
        let choice = read_tuple(members, tuple);
        choices.push(choice.map_err(|failure| failure.within("choice", index))?);
    }
    Ok(choices)
}

/// Rule ExtremalList: a tuple picks a point of each member, and has a cone for each other point.
fn read_tuple<'a>(members: &[Member<'a>], tuple: &'a Tuple) -> Result<Choice<'a>> {
    Rule::ExtremalList.require(
        tuple.picks.len() == members.len(),
        "a choice does not cover every state",
    )?;
    let mut picks = Vec::with_capacity(members.len());
    let mut ways = Vec::new();
    for (member, &picked) in members.iter().zip(&tuple.picks) {
        let Some(pick) = member.points.get(picked as usize) else {
            return Err(Rule::ExtremalList.reject("a choice picks a point that does not exist"));
        };
        picks.push(pick.vector);
        for (position, point) in member.points.iter().enumerate() {
            if position != picked as usize {
                ways.push((pick.vector, point.vector));
            }
        }
    }
    Rule::ExtremalList.require(
        tuple.cones.len() == ways.len(),
        "there is not one cone for each other point",
    )?;
    let cones = ways.into_iter().zip(&tuple.cones);
    let cones = cones.map(|((pick, point), coefficients)| Cone {
        pick,
        point,
        coefficients,
    });
    Ok(Choice {
        picks,
        cones: cones.collect(),
    })
}

/// Rule ExtremalCone: point − pick = Σ_l λ_l · (z_l − apex), with every λ_l positive.
fn require_cone(cone: &Cone<'_>, apex: &Vector, sums: &[Vector], exact: Exact<'_>) -> Result<()> {
    let way = exact.minus(cone.point, cone.pick)?;
    let coefficients = exact.vector(cone.coefficients, sums.len())?;
    Rule::ExtremalCone.require(
        values(&coefficients).all(|coefficient| *coefficient > ZERO),
        "a coefficient is negative",
    )?;
    let to_others = times(&exact, &coefficients, sums)?;
    let to_apex = combine(&exact, values(&coefficients).map(|value| (value, apex)))?;
    Rule::ExtremalCone.require(
        exact.minus(&to_others, &to_apex)? == way,
        "a point is not shown to be in the cone of the choices",
    )
}

/// Rule ExtremalBalance: Σ_t ρ_t · W_i(t) = 0.
fn require_balance(members: &[Member<'_>], choice: &Choice<'_>, exact: Exact<'_>) -> Result<()> {
    let weights = members.iter().map(|member| member.weight);
    let balance = combine(&exact, weights.zip(choice.picks.iter().copied()))?;
    Rule::ExtremalBalance.require(balance.is_empty(), "the two sides lead to different points")
}
