//! The way back from a model's states and choices to the source that they were built from. It
//! serves messages and explanations only, and is asked for few states, so it may be slow.

use crate::rows::StateId;

pub(crate) trait Provenance: std::fmt::Debug + Send + Sync {
    /// The state's valuation, such as `(x=1,done=true)`.
    fn state_name(&self, state: StateId) -> String;

    /// The lines of the commands behind the state's choice at this position, ascending.
    fn command_lines(&self, state: StateId, position: usize) -> Vec<usize>;
}
