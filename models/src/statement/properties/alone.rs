//! Statements about one property alone, for the prover to try after "not equivalent"
//! (`spec/properties.md`, section 5). Each goes through the same table as any other statement.

use super::setting::Class;
use super::{Starts, build, observe};
use crate::error::{Error, Result};
use crate::flags::Flags;
use crate::language::properties::{Optimum, Reach, Summary};
use crate::model::numbers::{NumberId, Rational, total};
use crate::model::rows::{Branch, Rows, StateId, normalise};
use crate::model::{ActionId, Kind, Model};
use crate::statement::side::Distribution;
use crate::statement::{Statement, starts};
use std::collections::BTreeSet;

/// One way to ask whether one property is preserved.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    position: usize,
    way: Way,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Way {
    /// Every step is seen.
    Strong,
    /// The same, for so many steps.
    Bounded(usize),
    /// Steps are hidden.
    Weak,
    /// The two sides are equivalent exactly if they have the same greatest probability of reaching
    /// the goal, or else the same least one.
    Probability { greatest: bool, complement: bool },
}

impl Trial {
    pub(super) fn position(&self) -> usize {
        self.position
    }

    /// About how many times as large as the models its statement can be.
    pub fn growth(&self) -> usize {
        if let Way::Bounded(steps) = self.way { steps.saturating_add(1) } else { 1 }
    }

    /// Set if each side's start has a value p such that its least and greatest probability of
    /// reaching the one label are 0 and p (`true`), or p and 1 (`false`). The second part says
    /// whether the property's probability is 1 − p, and not p.
    pub fn probability(&self) -> Option<(bool, bool)> {
        match self.way {
            Way::Probability { greatest, complement } => Some((greatest, complement)),
            Way::Strong | Way::Bounded(_) | Way::Weak => None,
        }
    }

    /// Leaves out of the models what the property cannot see, and returns the labels to observe.
    pub(super) fn narrow(
        &self,
        models: &mut [Model],
        starts: &mut Starts,
        summary: &Summary,
    ) -> Result<BTreeSet<String>> {
        let can_stop =
            models.iter().all(|model| !matches!(model.kind, Kind::Pomdp | Kind::Clocked));
        let reach = summary.properties.first().and_then(|property| property.features.reach);
        let Some(reach) = reach.filter(|_| can_stop) else {
            return Ok(observe::atoms(models, &summary.atoms));
        };
        let mut goals = Vec::new();
        for (side, model) in models.iter_mut().enumerate() {
            goals.push(model.states().filter(|&s| summary.holds(reach.goal, side, s)).collect());
            model.retain_choices(|_, state, _| !summary.decides(&reach, side, state));
            if let Some(left_out) = &mut model.left_out {
                left_out.states.retain(|&state| !summary.decides(&reach, side, state));
            }
        }
        if let Way::Probability { greatest, .. } = self.way {
            for ((model, starts), goals) in models.iter_mut().zip(starts).zip(&mut goals) {
                isolate_optimum(model, starts, goals, greatest)?;
            }
        }
        Ok(BTreeSet::from([observe::label(models, "goal".to_owned(), goals)]))
    }
}

/// Makes the model an MDP with the same probabilities of reaching a goal, and puts a choice before
/// each start: to begin there, or else to lose at once (if `greatest`) or to win at once.
fn isolate_optimum(
    model: &mut Model,
    starts: &mut [Vec<Distribution>],
    goals: &mut Vec<StateId>,
    greatest: bool,
) -> Result<()> {
    let mut rows = Rows::default();
    for state in model.states() {
        if model.kind == Kind::Automaton {
            for choice in model.choices(state) {
                rows.push_row(ActionId::UNNAMED, model.branches(choice).iter().copied());
            }
        } else if let Some(row) = jump(model, state)? {
            rows.push_row(ActionId::UNNAMED, row);
        }
        rows.end_state();
    }
    let end = StateId(rows.state_count() as u32);
    rows.end_state();
    if !greatest {
        goals.push(end);
    }
    for start in starts.iter_mut().flatten() {
        let branch = |(target, weight): &(StateId, Rational)| Branch {
            target: *target,
            weight: model.numbers.id(weight),
        };
        let mut row = start.iter().map(branch).collect();
        normalise(&mut row, &mut model.numbers)?;
        *start = vec![(StateId(rows.state_count() as u32), Rational::ONE)];
        rows.push_row(ActionId::UNNAMED, row);
        rows.push_row(ActionId::UNNAMED, [Branch { target: end, weight: NumberId::ONE }]);
        rows.end_state();
    }
    (model.kind, model.rows) = (Kind::Automaton, rows);
    (model.state_names, model.valuations, model.provenance) = Default::default();
    model.rewards.clear();
    Ok(())
}

/// The distribution of the next state of a chain or a CTMC, if there is one.
fn jump(model: &mut Model, state: StateId) -> Result<Option<Vec<Branch>>> {
    let branches = model.choices(state).flat_map(|choice| model.branches(choice));
    let mut row: Vec<Branch> = branches.copied().collect();
    normalise(&mut row, &mut model.numbers)?;
    if model.kind == Kind::Ctmc {
        let rate = total(row.iter().map(|branch| &model.numbers[branch.weight]))?;
        for branch in &mut row {
            branch.weight = model.numbers.id(&(&model.numbers[branch.weight] / &rate));
        }
    }
    Ok((!row.is_empty()).then_some(row))
}

impl Statement {
    /// The ways to try the property at this position alone, the cheapest first.
    #[doc(hidden)]
    pub fn trials(&self, position: usize) -> Vec<Trial> {
        let Some(asked) = &self.properties else { return Vec::new() };
        let (setting, Some(case)) = (&asked.setting, asked.cases.get(position)) else {
            return Vec::new();
        };
        let property = &case.property.features;
        let mut ways = vec![Way::Strong];
        if setting.class != Class::Ctmcs {
            let horizon = property.horizon.filter(|&own| setting.steps.is_none_or(|all| own < all));
            ways.extend(horizon.and_then(|steps| steps.try_into().ok()).map(Way::Bounded));
        }
        let has_one_probability = matches!(setting.class, Class::Chains | Class::Ctmcs);
        let optimum = |reach: Reach| match reach.optimum {
            _ if has_one_probability => Some(true),
            Optimum::Unstated => None,
            stated => Some((stated == Optimum::Greatest) != reach.is_complement),
        };
        let is_plain = matches!(setting.class, Class::Chains | Class::Ctmcs | Class::Mdps)
            && !setting.has_several_starts
            && setting.steps.is_none();
        let reach = property.reach.filter(|reach| is_plain && reach.is_plain_probability);
        match reach.and_then(|reach| Some((optimum(reach)?, reach.is_complement))) {
            Some((greatest, complement)) => ways.push(Way::Probability { greatest, complement }),
            None if property.rewards.is_empty() && !property.counts_steps => ways.push(Way::Weak),
            None => {}
        }
        ways.retain(|_| property.obstacle.is_none());
        ways.into_iter().map(|way| Trial { position, way }).collect()
    }

    /// The statement of a trial. The models and the flags must be those of this statement.
    #[doc(hidden)]
    pub fn of_trial(&self, trial: &Trial, models: &[Model], given: &Flags) -> Result<Self> {
        let (Some(asked), Some(first), Some(last)) =
            (&self.properties, models.first(), models.last())
        else {
            return Err(Error::new("there is no property to try", "give --properties"));
        };
        let mut flags = given.clone();
        (flags.relation, flags.observe, flags.labels, flags.hidden) = Default::default();
        let source = &mut flags.read.source;
        (source.show, source.left_show, source.right_show) = Default::default();
        (flags.read.strict, flags.edit.drop_final_loops) = (false, false);
        match trial.way {
            Way::Strong => {}
            Way::Bounded(steps) => flags.part.steps = Some(steps),
            Way::Weak | Way::Probability { .. } => flags.hidden.weak = true,
        }
        let left = starts::of(first, "--left", &flags.left)?;
        let right = starts::of(last, "--right", &flags.right)?;
        let starts =
            if models.len() == 1 { vec![vec![left, right]] } else { vec![vec![left], vec![right]] };
        let (models, subjects) = (Vec::from_iter(models), self.subjects.clone());
        build(&models, starts, subjects, &flags, asked.texts.clone(), Some(trial))
    }
}
