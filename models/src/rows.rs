//! Sparse rows grouped by state, in four flat arrays: the storage of models and systems alike.

use crate::limits::narrow;
use crate::numbers::{NumberId, Numbers, Rational, total};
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
pub(crate) struct Rows<Tag> {
    pub(crate) first_row: Vec<u32>,
    pub(crate) tags: Vec<Tag>,
    pub(crate) first_branch: Vec<u32>,
    pub(crate) branches: Vec<Branch>,
}

impl<Tag> Default for Rows<Tag> {
    fn default() -> Self {
        Self { first_row: vec![0], tags: Vec::new(), first_branch: vec![0], branches: Vec::new() }
    }
}

impl<Tag> Rows<Tag> {
    pub(crate) fn state_count(&self) -> usize {
        self.first_row.len() - 1
    }

    #[inline]
    pub(crate) fn of(&self, state: StateId) -> Range<u32> {
        self.first_row[state.index()]..self.first_row[state.index() + 1]
    }

    #[inline]
    pub(crate) fn span(&self, row: u32) -> Range<usize> {
        self.first_branch[row as usize] as usize..self.first_branch[row as usize + 1] as usize
    }

    #[inline]
    pub(crate) fn row(&self, row: u32) -> &[Branch] {
        &self.branches[self.span(row)]
    }

    /// The sum of a row's weights.
    pub(crate) fn mass(&self, row: u32, numbers: &Numbers) -> crate::Result<Rational> {
        total(self.row(row).iter().map(|branch| &numbers[branch.weight]))
    }

    #[inline]
    pub(crate) fn push_row(&mut self, tag: Tag, branches: impl IntoIterator<Item = Branch>) {
        self.tags.push(tag);
        self.branches.extend(branches);
        self.first_branch.push(narrow(self.branches.len()));
    }

    #[inline]
    pub(crate) fn end_state(&mut self) {
        self.first_row.push(narrow(self.tags.len()));
    }
}

/// Sorts a row by target, adds up repeated targets and drops zeros.
pub(crate) fn normalise(row: &mut Vec<Branch>, numbers: &mut Numbers) -> crate::Result<()> {
    if !row.is_sorted_by(|a, b| a.target < b.target) {
        row.sort_unstable();
        let mut merged = Vec::with_capacity(row.len());
        for run in row.chunk_by(|a, b| a.target == b.target) {
            let weight = match run {
                [only] => only.weight,
                _ => numbers.id(&total(run.iter().map(|branch| &numbers[branch.weight]))?),
            };
            merged.push(Branch { target: run[0].target, weight });
        }
        *row = merged;
    }
    row.retain(|branch| branch.weight != NumberId::ZERO);
    Ok(())
}
