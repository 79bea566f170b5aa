//! The values of the variables in each state, where a file gives them beside the state's number.
//! They serve explanations, `--left` and `--right`.

use crate::rows::StateId;

/// Texts such as `(x=1,done=true)`, end to end, since a model may have millions.
#[derive(Debug, Clone, Default)]
pub(crate) struct Valuations {
    text: String,
    ends: Vec<usize>,
}

impl Valuations {
    /// Gives a state its valuation, unless it or a later state has one.
    pub(crate) fn set(&mut self, state: StateId, valuation: &str) {
        if self.ends.len() <= state.index() {
            self.ends.resize(state.index(), self.text.len());
            self.text.push_str(valuation);
            self.ends.push(self.text.len());
        }
    }

    pub(crate) fn get(&self, state: StateId) -> Option<&str> {
        let end = *self.ends.get(state.index())?;
        let start = state.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        Some(&self.text[start..end]).filter(|valuation| !valuation.is_empty())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }
}
