//! What was left out while a source was built for a part of each run.

use crate::model::rows::StateId;
use std::collections::BTreeSet;

#[derive(Debug, Clone, Default)]
pub(crate) struct LeftOut {
    /// The actions whose commands were never enabled.
    pub(crate) actions: BTreeSet<String>,
    /// The states whose steps were not taken, ascending.
    pub(crate) states: Vec<StateId>,
}
