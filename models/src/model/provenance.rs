//! The way back from a model's states and choices to the source that they were built from. It
//! serves messages and explanations only, and is asked for few states, so it may be slow.

use crate::model::rows::StateId;
use crate::model::view::View;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub(crate) trait Provenance: std::fmt::Debug + Send + Sync {
    /// The state's valuation, such as `(x=1,done=true)`.
    fn state_name(&self, state: StateId) -> String;

    /// The lines of the commands behind the state's choice at this position, ascending.
    fn command_lines(&self, state: StateId, position: usize) -> Vec<usize>;

    /// The labels that would carry a variable's values if it were shown under this label.
    fn labels_for(&self, variable: &str, label: &str) -> BTreeMap<String, Vec<StateId>>;

    /// The source itself. Its states have the model's numbers.
    fn view(&self) -> Option<Box<dyn View + '_>>;

    /// The reader's own record of the source, from which it evaluates properties. Unlike the rest,
    /// this does have a say in a statement.
    #[cfg_attr(not(feature = "languages"), allow(dead_code))]
    fn origin(&self) -> &dyn std::any::Any;

    /// The constants that the source leaves open.
    #[cfg_attr(not(feature = "languages"), allow(dead_code))]
    fn open_constants(&self) -> &[String];

    /// The lines behind several choices of a state, ascending.
    fn lines_of_all(
        &self,
        state: StateId,
        positions: &mut dyn Iterator<Item = usize>,
    ) -> Vec<usize> {
        let lines = positions.flat_map(|position| self.command_lines(state, position));
        lines.collect::<BTreeSet<_>>().into_iter().collect()
    }
}

/// The source of a model in which some choices have been added up.
#[derive(Debug)]
pub(crate) struct Regrouped {
    pub(crate) source: Arc<dyn Provenance>,
    /// Where each state's former choices start.
    pub(crate) first: Vec<u32>,
    /// For each former choice, the position of the choice that it went into.
    pub(crate) positions: Vec<u32>,
}

impl Provenance for Regrouped {
    fn state_name(&self, state: StateId) -> String {
        self.source.state_name(state)
    }

    fn command_lines(&self, state: StateId, position: usize) -> Vec<usize> {
        let former = self.first[state.index()]..self.first[state.index() + 1];
        let went_in = |&(_, row): &(usize, u32)| self.positions[row as usize] as usize == position;
        self.source.lines_of_all(state, &mut former.enumerate().filter(went_in).map(|(at, _)| at))
    }

    fn view(&self) -> Option<Box<dyn View + '_>> {
        self.source.view()
    }

    fn labels_for(&self, variable: &str, label: &str) -> BTreeMap<String, Vec<StateId>> {
        self.source.labels_for(variable, label)
    }

    fn origin(&self) -> &dyn std::any::Any {
        self.source.origin()
    }

    fn open_constants(&self) -> &[String] {
        self.source.open_constants()
    }
}
