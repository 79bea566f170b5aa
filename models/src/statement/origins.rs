//! The way back from a system's states to a model's, and on to its file: names, valuations and
//! the lines of commands. It serves explanations only: no proof depends on it.

use super::side::Side;
use crate::flags::{Aspect, Flags};
use crate::model::provenance::Provenance;
use crate::model::rows::StateId;
use crate::model::valuations::Valuations;
use crate::model::view::View;
use crate::model::{ActionId, Kind};
use std::sync::Arc;

/// The states that one model contributes, counted from 0. Outlives the model.
#[derive(Debug, Clone)]
pub(super) struct Origins {
    pub(super) count: usize,
    /// Empty where each state is the model's state of the same number.
    origins: Vec<StateId>,
    /// The names that an unfolding gave, if any.
    unfolded: Vec<String>,
    /// The model's names. Empty where states go by their numbers.
    names: Arc<[String]>,
    valuations: Arc<Valuations>,
    /// The actions' names as they are seen.
    actions: Vec<String>,
    /// For each helper of a tossed chain, its choice's position and action. They come last.
    outcomes: Vec<(u32, ActionId)>,
    source: Option<Source>,
}

#[derive(Debug, Clone)]
struct Source {
    file: String,
    provenance: Arc<dyn Provenance>,
    first_choice: Vec<u32>,
    /// The action of each choice of a CTMC, whose moves go by action. Otherwise empty.
    actions: Vec<ActionId>,
}

impl super::Statement {
    /// The name and a view of the file behind a model (0 or 1), if that is a source. Needs a stack
    /// of [`STACK`](crate::view::STACK) bytes.
    #[doc(hidden)]
    pub fn source(&self, side: usize) -> Option<(&str, Box<dyn View + '_>)> {
        let source = self.vocabulary.sides.get(side)?.source.as_ref()?;
        Some((&source.file, source.provenance.view()?))
    }
}

impl Origins {
    pub(super) fn of(side: &Side<'_>, flags: &Flags) -> Self {
        let (model, unfolding) = (side.original, &side.unfolding);
        let source = model.provenance.clone().map(|provenance| Source {
            file: model.source.clone(),
            provenance,
            first_choice: model.rows.first_row.clone(),
            actions: if model.kind == Kind::Ctmc { model.rows.tags.clone() } else { Vec::new() },
        });
        let helpers = unfolding.origins.iter().skip(model.state_count());
        let outcomes: Vec<_> = (unfolding.outcomes.iter().zip(helpers))
            .map(|(&choice, &state)| (choice.0 - model.rows.of(state).start, model.action(choice)))
            .collect();
        let needed = flags.observes(Aspect::Actions) && (source.is_some() || !outcomes.is_empty());
        Self {
            count: side.rows.state_count(),
            origins: unfolding.origins.clone(),
            unfolded: unfolding.names.clone(),
            names: model.state_names.clone(),
            valuations: model.valuations.clone(),
            actions: if needed { model.actions.clone() } else { Vec::new() },
            outcomes,
            source,
        }
    }

    pub(super) fn origin(&self, state: usize) -> StateId {
        self.origins.get(state).copied().unwrap_or(StateId(state as u32))
    }

    fn outcome(&self, state: usize) -> Option<(u32, ActionId)> {
        self.outcomes.get(state.checked_sub(self.count - self.outcomes.len())?).copied()
    }

    fn action(&self, action: ActionId) -> &str {
        self.actions.get(action.index()).map_or("", String::as_str)
    }

    pub(super) fn name(&self, state: usize) -> String {
        let origin = self.origin(state);
        let name = match (self.unfolded.get(state), &self.source) {
            (Some(name), _) => name.clone(),
            (None, Some(source)) => source.provenance.state_name(origin),
            (None, None) => {
                self.names.get(origin.index()).cloned().unwrap_or_else(|| origin.0.to_string())
            }
        };
        match self.outcome(state) {
            Some((_, action)) => format!("{name}[{}]", self.action(action)),
            None => name,
        }
    }

    pub(super) fn valuation(&self, state: usize) -> Option<String> {
        let origin = self.origin(state);
        match &self.source {
            Some(source) => Some(source.provenance.state_name(origin)),
            None => self.valuations.get(origin).map(String::from),
        }
    }

    /// The lines behind a state's move at this position; in a CTMC, behind its move `later`.
    pub(super) fn command_lines(
        &self,
        state: usize,
        position: usize,
        later: Option<&str>,
    ) -> Vec<usize> {
        let (Some(source), origin) = (&self.source, self.origin(state)) else { return Vec::new() };
        let choices = source.first_choice[origin.index()]..source.first_choice[origin.index() + 1];
        let is_behind = |&(at, choice): &(usize, u32)| match (
            source.actions.get(choice as usize),
            self.outcome(state),
        ) {
            (Some(&action), _) => later == Some(self.action(action)),
            (None, Some((own, _))) => position == 0 && at == own as usize,
            (None, None) => at == position,
        };
        let behind = choices.enumerate().filter(is_behind);
        source.provenance.lines_of_all(origin, &mut behind.map(|(at, _)| at))
    }
}
