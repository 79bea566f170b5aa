//! A chain whose state has several actions, as an automaton: the coin that picks the action is
//! tossed on entering the state, so that no scheduler has a say in it.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::numbers::{NumberId, Numbers, Rational, within_limit};
use crate::model::rows::{Branch, Mass, Rows, StateId};
use crate::model::{ActionId, ChoiceId};
use crate::statement::side::Side;
use foldhash::HashMap;
use std::borrow::Cow;

/// The helpers of each state, with their probabilities. Empty where a state has no need of any.
struct Coins {
    helpers: Rows<()>,
    /// `a × b / c`.
    scaled: HashMap<[NumberId; 3], NumberId>,
}

impl Coins {
    /// A row divided by its mass, with the mixture of its helpers in place of a target.
    fn enter(
        &mut self,
        row: &[Branch],
        mass: NumberId,
        numbers: &mut Numbers,
        entered: &mut Vec<Branch>,
    ) -> Result<()> {
        entered.clear();
        for branch in row {
            let itself = [Branch { target: branch.target, weight: NumberId::ONE }];
            let helpers = self.helpers.row(branch.target.0);
            for &Branch { target, weight } in if helpers.is_empty() { &itself } else { helpers } {
                let key @ [a, b, c] = [branch.weight, weight, mass];
                let weight = match self.scaled.get(&key) {
                    Some(&known) => known,
                    None => {
                        let value = within_limit(&numbers[a] * &numbers[b] / &numbers[c])?;
                        *self.scaled.entry(key).or_insert(numbers.id(&value))
                    }
                };
                entered.push(Branch { target, weight });
            }
        }
        entered.sort_unstable();
        Ok(())
    }
}

/// The model's states keep their numbers, and the helpers follow. A state with helpers is never
/// entered. Where steps are `skipped` it has an unnamed move to them, and so equals their mixture.
pub(super) fn unfold(side: &mut Side<'_>, skipped: bool) -> Result<()> {
    let (model, numbers) = (side.original, side.numbers.to_mut());
    let mut coins = Coins { helpers: Rows::default(), scaled: HashMap::default() };
    let mut origins: Vec<StateId> = model.states().collect();
    let mut outcomes = Vec::new();
    for state in model.states() {
        let mut helpers = Vec::new();
        for row in model.rows.of(state).filter(|_| model.choices(state).len() > 1) {
            let weight = numbers.id(&model.rows.mass(row, &model.numbers)?);
            helpers.push(Branch { target: StateId(origins.len() as u32), weight });
            origins.push(state);
            outcomes.push((ChoiceId(row), weight));
        }
        coins.helpers.push_row((), helpers);
    }
    let added = model.rows.branches.iter().map(|branch| coins.helpers.row(branch.target.0).len());
    if added.fold(0, usize::saturating_add) > limits::ADDED_ENTRIES {
        let what = "the size of the chain with its actions tossed first";
        return Err(Error::too_large(what, limits::ADDED_ENTRIES, "use --chain-actions drop"));
    }
    let (mut rows, mut row, choices) = (Rows::default(), Vec::new(), &mut side.unfolding.choices);
    for state in model.states() {
        let helpers = coins.helpers.row(state.0);
        match model.choices(state).next() {
            Some(choice) if helpers.is_empty() => {
                coins.enter(model.branches(choice), NumberId::ONE, numbers, &mut row)?;
                rows.push_row(model.action(choice), row.iter().copied());
                choices.push(choice);
            }
            Some(_) if skipped => {
                rows.push_row(ActionId::UNNAMED, helpers.iter().copied());
                choices.push(ChoiceId::NONE);
            }
            _ => {}
        }
        rows.end_state();
    }
    for &(choice, mass) in &outcomes {
        coins.enter(model.branches(choice), mass, numbers, &mut row)?;
        rows.push_row(model.action(choice), row.iter().copied());
        rows.end_state();
        choices.push(choice);
    }
    for start in side.starts.iter_mut().flatten() {
        let branch =
            |(target, p): &(StateId, Rational)| Branch { target: *target, weight: numbers.id(p) };
        let given: Vec<Branch> = start.iter().map(branch).collect();
        coins.enter(&given, NumberId::ONE, numbers, &mut row)?;
        *start = row.iter().map(|branch| (branch.target, numbers[branch.weight].clone())).collect();
    }
    side.unfolding.origins = origins;
    side.unfolding.outcomes = outcomes.into_iter().map(|(choice, _)| choice).collect();
    side.rows = Cow::Owned(rows);
    Ok(())
}
