//! Floats that satisfy a component's equations as exact inequalities. They solve the equations with
//! a little slack added to each step, which then absorbs their rounding errors.

use super::linear::{Component, NOISE};
use super::{Aim, Choice, Policy, Unknown, policy};
use crate::algebra::Q;
use crate::distance::rounding::{Rounding, from_float};
use crate::monitor::{Meter, Stop};
use crate::search::hidden::components::Components;

/// The slack of a step, relative to its value. The next is tried if the exact test fails.
const SLACKS: [f64; 5] = [4.0 * NOISE, 1e-11, 1e-8, 1e-5, 1e-2];
/// The least slack, for values too small for a float.
const TINY: f64 = 1e-290;
/// The work of testing one term exactly.
const TEST: u64 = 8;

/// Values on the safe side of the least solution, near `approximate`. All 0s or all 1s are the last resort.
pub(super) fn rounded(
    exact: &Component<Q>,
    floats: &Component<f64>,
    policy: &Policy,
    approximate: &[f64],
    rounding: Rounding,
    meter: &mut Meter<'_>,
) -> Result<Vec<Q>, Stop> {
    let binding = Binding::new(exact, policy, rounding);
    for slack in SLACKS {
        let slackened = binding.slackened(floats, policy, approximate, slack);
        let (mut values, mut chosen) = (approximate.to_vec(), greedy(&slackened, approximate));
        policy::approximately(&slackened, &mut chosen, &mut values, meter)?;
        let value = |&leader: &Unknown| from_float(values[leader as usize].max(0.0));
        let values: Vec<Q> = binding.leaders.iter().map(value).collect();
        meter.spend(TEST * exact.equations.size())?;
        if binding.holds(&values) {
            return Ok(values);
        }
    }
    let trivial = if rounding == Rounding::Up { Q::ONE } else { Q::ZERO };
    Ok(vec![trivial; approximate.len()])
}

/// The choices that a value must be on the safe side of. Upwards these are all choices of a
/// maximum and the policy's choice of a minimum; downwards it is the other way round.
struct Binding<'a> {
    exact: &'a Component<Q>,
    rounding: Rounding,
    is_binding: Vec<bool>,
    /// The choices within an end component, where a policy could collect slack for ever.
    is_endless: Vec<bool>,
    /// The members of an end component need one value, which is that of their leader.
    leaders: Vec<Unknown>,
}

impl<'a> Binding<'a> {
    fn new(exact: &'a Component<Q>, policy: &Policy, rounding: Rounding) -> Self {
        let equations = &exact.equations;
        let free = if rounding == Rounding::Up { Aim::Max } else { Aim::Min };
        let mut is_binding = Vec::new();
        for unknown in equations.unknowns() {
            let chosen = policy[unknown as usize];
            let is_free = equations.aim(unknown) == free && (free == Aim::Max || chosen.is_some());
            is_binding.extend(equations.choices(unknown).map(|at| is_free || Some(at) == chosen));
        }
        let may_be_endless = |(choice, binding): (Choice, &bool)| {
            let stays = exact.leaks[choice as usize].is_zero();
            *binding && stays && equations.constant(choice).is_zero()
        };
        let is_endless = (0..).zip(&is_binding).map(may_be_endless).collect();
        let mut binding = Self { exact, rounding, is_binding, is_endless, leaders: Vec::new() };
        binding.find_end_components();
        binding
    }

    /// Takes out the choices that leave their strongly connected component, until none does.
    fn find_end_components(&mut self) {
        let equations = &self.exact.equations;
        let (count, users) = (equations.unknowns().len(), equations.users());
        let is_endless = &mut self.is_endless;
        let endless_count = |at| equations.choices(at).filter(|&c| is_endless[c as usize]).count();
        let mut counts: Vec<usize> = equations.unknowns().map(endless_count).collect();
        loop {
            let endless = |at| equations.choices(at).filter(|&choice| is_endless[choice as usize]);
            let arrows = |at| endless(at).flat_map(|c| equations.terms(c)).map(|term| term.0);
            let components = Components::new(count, equations.unknowns(), arrows);
            let mut leaders = vec![0; count];
            for members in components.iter() {
                members.iter().for_each(|&member| leaders[member as usize] = members[0]);
            }
            let mut leaving = Vec::new();
            for unknown in equations.unknowns() {
                let is_outside =
                    |(used, _): &(Unknown, Q)| leaders[*used as usize] != leaders[unknown as usize];
                let leaves = |&choice: &Choice| equations.terms(choice).iter().any(is_outside);
                leaving.extend(endless(unknown).filter(leaves).map(|choice| (unknown, choice)));
            }
            if leaving.is_empty() {
                self.leaders = leaders;
                return;
            }
            while let Some((unknown, choice)) = leaving.pop() {
                if std::mem::take(&mut is_endless[choice as usize]) {
                    counts[unknown as usize] -= 1;
                    if counts[unknown as usize] == 0 {
                        leaving.extend(users.of(unknown));
                    }
                }
            }
        }
    }

    /// The binding choices with slack. A leader has those of its whole end component.
    fn slackened(
        &self,
        floats: &Component<f64>,
        policy: &Policy,
        approximate: &[f64],
        slack: f64,
    ) -> Component<f64> {
        let equations = &floats.equations;
        let (aim, sign) = match self.rounding {
            Rounding::Up => (Aim::Max, 1.0),
            Rounding::Down => (Aim::Min, -1.0),
        };
        let mut by_leader: Vec<Unknown> = equations.unknowns().collect();
        by_leader.sort_by_key(|&unknown| self.leaders[unknown as usize]);
        let mut by_leader = by_leader.into_iter().peekable();
        let mut slackened = Component::default();
        for unknown in equations.unknowns() {
            let leader = self.leaders[unknown as usize];
            if leader != unknown {
                slackened.push_choice(0.0, [(leader, 1.0)], 0.0);
            }
            while let Some(member) = by_leader.next_if(|&at| self.leaders[at as usize] == unknown) {
                let least = if policy[member as usize].is_some() { TINY } else { 0.0 };
                let counts =
                    |&at: &Choice| self.is_binding[at as usize] && !self.is_endless[at as usize];
                for choice in equations.choices(member).filter(counts) {
                    let constant = *equations.constant(choice);
                    let size = floats.value(Some(choice), approximate) - constant + constant.abs();
                    slackened.push_choice(
                        constant + sign * (slack * size + least),
                        equations.terms(choice).iter().copied(),
                        floats.leaks[choice as usize],
                    );
                }
            }
            slackened.equations.end_unknown(aim);
        }
        slackened
    }

    fn holds(&self, values: &[Q]) -> bool {
        self.exact.equations.unknowns().all(|unknown| {
            let own = &values[unknown as usize];
            let choices = self.exact.equations.choices(unknown);
            let mut binding = choices.filter(|&choice| self.is_binding[choice as usize]);
            let value = |choice| self.exact.value(Some(choice), values);
            match self.rounding {
                Rounding::Up => binding.all(|choice| *own >= value(choice)),
                Rounding::Down => own.is_zero() || binding.all(|choice| *own <= value(choice)),
            }
        })
    }
}

/// The choices that are best by given values.
fn greedy(component: &Component<f64>, values: &[f64]) -> Policy {
    let best = |unknown| {
        let value = |choice: &Choice| component.value(Some(*choice), values);
        let order = |a: &Choice, b: &Choice| value(a).total_cmp(&value(b));
        let choices = component.equations.choices(unknown);
        match component.equations.aim(unknown) {
            Aim::Max => choices.max_by(order).filter(|choice| value(choice) > 0.0),
            Aim::Min => choices.min_by(order),
        }
    };
    component.equations.unknowns().map(best).collect()
}
