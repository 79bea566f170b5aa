//! Copies a model, whole or in part, for the transformations that keep its states.

use super::parts::{action_name, distinct_names, has_state_names, weights};
use distbisim_models::{Branch, Builder, ChoiceId, Kind, Model, Rational, Result, StateId};

/// What to copy. Observations on steps are never copied, and those on states only into a POMDP.
pub(super) struct Copy<'a> {
    pub(super) model: &'a Model,
    pub(super) kind: Kind,
    pub(super) keeps_label: &'a dyn Fn(&str) -> bool,
    pub(super) actions: bool,
    pub(super) rewards: bool,
    /// Two states that change places. All others keep their ids.
    pub(super) swapped: Option<[StateId; 2]>,
}

impl<'a> Copy<'a> {
    pub(super) fn of(model: &'a Model) -> Self {
        let kind = model.kind();
        Self { model, kind, keeps_label: &|_| true, actions: true, rewards: true, swapped: None }
    }

    fn place(&self, state: StateId) -> StateId {
        swap(self.swapped, state)
    }

    fn row(&self, row: &[Branch]) -> Vec<(StateId, Rational)> {
        let mut row = weights(self.model, row);
        row.iter_mut().for_each(|(target, _)| *target = self.place(*target));
        row
    }

    /// A builder with all but the choices.
    pub(super) fn states(&self) -> Result<Builder> {
        let (model, mut builder) = (self.model, Builder::new(self.kind));
        if has_state_names(model) || self.swapped.is_some() {
            let names = distinct_names(model, model.states().map(|state| self.place(state)));
            names.iter().try_for_each(|name| builder.state(name).map(drop))?;
        }
        builder.ensure_states(model.state_count())?;
        model.initial().iter().try_for_each(|row| builder.initial(&self.row(row)))?;
        for (name, states) in model.labels().iter().filter(|(name, _)| (self.keeps_label)(name)) {
            builder.label_all(name, states.iter().map(|&state| self.place(state)));
        }
        for (old, new) in model.states().map(|state| (state, self.place(state))) {
            for reward in model.rewards().iter().filter(|_| self.rewards) {
                builder.state_reward(reward.name(), new, &model.numbers()[reward.of_state(old)]);
            }
            if let Some(seen) = model.observation(old).filter(|_| self.kind == Kind::Pomdp) {
                builder.observe(new, &model.observations()[seen.index()]);
            }
            for (clock, law) in model.clocks().set_in(old) {
                builder.set_clock(new, &model.clocks().names()[clock.0 as usize], law.clone())?;
            }
        }
        Ok(builder)
    }

    pub(super) fn finish(&self) -> Result<Model> {
        let (model, mut builder) = (self.model, self.states()?);
        for new in model.states() {
            let mut choices = model.choices(self.place(new));
            choices.try_for_each(|choice| self.choice(&mut builder, new, choice))?;
        }
        Ok(builder.finish()?.named(model.source()))
    }

    fn choice(&self, builder: &mut Builder, from: StateId, choice: ChoiceId) -> Result<()> {
        let (model, row) = (self.model, self.row(self.model.branches(choice)));
        let action = if self.actions { action_name(model, choice) } else { "" };
        if model.kind() == Kind::Clocked {
            let awaited = model.clocks().awaited_by(choice).iter();
            let awaited: Vec<&str> =
                awaited.map(|clock| &*model.clocks().names()[clock.0 as usize]).collect();
            return builder.edge(from, action, row[0].0, &awaited);
        }
        let new = builder.choice(from, action, &row)?;
        for reward in model.rewards().iter().filter(|_| self.rewards) {
            builder.choice_reward(reward.name(), new, &model.numbers()[reward.of_choice(choice)]);
        }
        Ok(())
    }
}

/// Where a state is once the pair has changed places.
pub(super) fn swap(pair: Option<[StateId; 2]>, state: StateId) -> StateId {
    match pair {
        Some([one, other] | [other, one]) if state == one => other,
        _ => state,
    }
}
