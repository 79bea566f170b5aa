//! Sparse rows grouped by state, in four flat arrays: the storage of models and systems alike.

use super::numbers::NumberId;
use super::table::narrow;
use std::ops::Range;

/// A state, counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub u32);

impl StateId {
    /// The state's number, for indexing.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One entry of a sparse row: a probability, rate or other weight on a state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Branch {
    /// The state that carries the weight.
    pub target: StateId,
    /// The weight, in the table of the model or system that holds the row.
    pub weight: NumberId,
}

/// For each state a run of rows, each with a tag (an action or a label).
#[derive(Debug, Clone)]
pub struct Rows<Tag> {
    /// For each state its first row, and last the number of rows.
    pub first_row: Vec<u32>,
    /// For each row its tag.
    pub tags: Vec<Tag>,
    /// For each row its first entry in `branches`, and last the number of entries.
    pub first_branch: Vec<u32>,
    /// The entries of all rows.
    pub branches: Vec<Branch>,
}

impl<Tag> Default for Rows<Tag> {
    fn default() -> Self {
        Self {
            first_row: vec![0],
            tags: Vec::new(),
            first_branch: vec![0],
            branches: Vec::new(),
        }
    }
}

#[allow(
    clippy::arithmetic_side_effects,
    reason = "indices have 32 bits, and no list is empty"
)]
impl<Tag> Rows<Tag> {
    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.first_row.len() - 1
    }

    /// The rows of a state.
    #[inline]
    pub fn of(&self, state: StateId) -> Range<u32> {
        self.first_row[state.index()]..self.first_row[state.index() + 1]
    }

    /// Where a row lies in `branches`.
    #[inline]
    pub fn span(&self, row: u32) -> Range<usize> {
        self.first_branch[row as usize] as usize..self.first_branch[row as usize + 1] as usize
    }

    /// The entries of a row.
    #[inline]
    pub fn row(&self, row: u32) -> &[Branch] {
        &self.branches[self.span(row)]
    }

    /// Adds a row to the state that the next [`Rows::end_state`] adds.
    #[inline]
    pub fn push_row(&mut self, tag: Tag, branches: impl IntoIterator<Item = Branch>) {
        self.tags.push(tag);
        self.branches.extend(branches);
        self.first_branch.push(narrow(self.branches.len()));
    }

    /// Adds a state with the rows pushed since the last one.
    #[inline]
    pub fn end_state(&mut self) {
        self.first_row.push(narrow(self.tags.len()));
    }
}
