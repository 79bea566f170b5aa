//! A POMDP whose steps show observations while its actions are unseen, as pairs of a state and
//! the last observation.

use crate::error::{Error, Result};
use crate::model::ObservationId;
use crate::model::rows::{Branch, Rows, StateId, normalise};
use crate::names::Table;
use crate::statement::side::Side;
use std::borrow::Cow;

/// State `s` keeps its number with the blank observation, and the pairs follow in the order
/// of their first use. Where observations are not `seen`, all of them are blank.
pub(super) fn unfold(side: &mut Side<'_>, seen: bool) -> Result<()> {
    let model = side.original;
    let mut pairs: Table<(StateId, Option<ObservationId>)> = Table::default();
    model.states().for_each(|state| _ = pairs.id(&(state, None)));
    let (mut rows, mut row) = (Rows::default(), Vec::new());
    while let Some(&(state, last)) = pairs.items().get(rows.state_count()) {
        for choice in model.choices(state) {
            row.clear();
            for (branch, &shown) in
                model.branches(choice).iter().zip(model.step_observations(choice))
            {
                let target = StateId(pairs.id(&(branch.target, seen.then_some(shown))));
                row.push(Branch { target, weight: branch.weight });
            }
            normalise(&mut row, side.numbers.to_mut())?;
            rows.push_row(model.action(choice), row.iter().copied());
            side.unfolding.choices.push(choice);
        }
        rows.end_state();
        if rows.branches.len() > model.rows.branches.len() + crate::limits::ADDED_ENTRIES {
            let what = "the size of the POMDP with its actions unseen";
            return Err(Error::too_large(
                what,
                crate::limits::ADDED_ENTRIES,
                "observe the actions",
            ));
        }
        let suffix = last.map(|last| format!("{{{}}}", model.observations[last.index()]));
        side.unfolding.names.push(format!(
            "{}{}",
            model.state_name(state),
            suffix.unwrap_or_default()
        ));
        side.unfolding.origins.push(state);
        side.unfolding.seen.push(last);
    }
    side.rows = Cow::Owned(rows);
    Ok(())
}
