//! How each state looks: its combination of labels, and its values under the observed vectors.

use super::memo::Memo;
use super::{Marks, Source, Translation};
use crate::flags::Aspect;
use crate::model::numbers::NumberId;
use crate::model::rows::StateId;
use crate::names::{Table, in_quotes, quoted};
use crate::statement::side::Side;
use crate::statement::vocabulary::Observed;
use distbisim_kernel::{LookId, ObservedId};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

impl<'a> Translation<'a> {
    /// The combination of observed labels that each state of a side has.
    pub(super) fn marks(&mut self, side: &Side<'a>) -> Vec<Marks> {
        let model = side.original;
        // A combination is a shorter combination and one more label; 0 is the empty one.
        let mut extensions: Table<Option<(u32, &str)>> = Table::default();
        let mut combination = vec![extensions.id(&None); model.state_count()];
        let mut labels: BTreeMap<&str, &[StateId]> =
            model.labels.iter().map(|(name, s)| (name.as_str(), &s[..])).collect();
        let initial: BTreeSet<StateId> =
            model.initial.iter().flatten().map(|branch| branch.target).collect();
        let initial = Vec::from_iter(initial);
        labels.entry("init").or_insert(&initial);
        for (name, states) in labels.into_iter().filter(|(name, _)| self.flags.observes_label(name))
        {
            let mut longer = Memo::default();
            for state in states {
                let own = &mut combination[state.index()];
                *own = longer.get(*own, || extensions.id(&Some((*own, name))));
            }
        }
        let mut known = Memo::default();
        let marks = |state: StateId| {
            let last = side.unfolding.seen.get(state.index()).copied().flatten();
            let shown = last
                .or(model.observation(side.origin(state)))
                .filter(|_| self.flags.observes(Aspect::Labels));
            let own = combination[side.origin(state).index()];
            known.get((own, shown), || {
                let chain = std::iter::successors(*extensions.get(own), |(shorter, _)| {
                    *extensions.get(*shorter)
                });
                // Quoting keeps a label called `{3}` apart from the observation 3.
                let mark =
                    |name: &str| if name.starts_with('{') { in_quotes(name) } else { quoted(name) };
                let mut names: Vec<String> = chain.map(|(_, name)| mark(name)).collect();
                names.reverse();
                names
                    .extend(shown.map(|shown| {
                        format!("{{{}}}", quoted(&model.observations[shown.index()]))
                    }));
                self.vocabulary.marks.id(&Arc::from(names))
            })
        };
        (0..side.rows.state_count() as u32).map(StateId).map(marks).collect()
    }

    /// A state's values under the observed vectors, which are numbered as they are first not 0.
    pub(super) fn look(&mut self, source: &Source<'_, 'a>, state: StateId, marks: Marks) -> LookId {
        let (side, model) = (source.side, source.side.original);
        let marks = self.vocabulary.marks.get(marks);
        let mut values = vec![(Observed::Marks(marks.clone()), NumberId::ONE)];
        let mut add = |value: NumberId, vector: &dyn Fn() -> Observed| {
            if value != NumberId::ZERO {
                values.push((vector(), value));
            }
        };
        for reward in source.rewards {
            let vector =
                || Observed::StateReward { reward: reward.name.clone(), marks: marks.clone() };
            add(reward.of_state(side.origin(state)), &vector);
        }
        for row in side.rows.of(state).filter(|_| source.paired) {
            let action = &model.actions[side.rows.tags[row as usize].index()];
            for reward in source.rewards {
                let vector = || Observed::ExpectedReward {
                    reward: reward.name.clone(),
                    action: action.clone(),
                    marks: marks.clone(),
                };
                add(reward.of_choice(side.choice(row)), &vector);
            }
        }
        if !self.alphabet.is_empty() {
            for name in self.enabled(side, state) {
                add(NumberId::ONE, &|| Observed::Enabled(name.to_owned()));
            }
        }
        let entry = |(vector, value): &(Observed, NumberId)| {
            (
                ObservedId(self.vocabulary.observed.id(vector)),
                self.system.numbers.id(&model.numbers[*value]),
            )
        };
        let mut look: Vec<(ObservedId, NumberId)> = values.iter().map(entry).collect();
        look.sort_unstable();
        LookId(self.system.looks.id(&look))
    }
}
