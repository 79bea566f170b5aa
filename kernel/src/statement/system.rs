//! The one object that every kind of model is translated to: states, labelled moves and observed
//! vectors (`spec/semantics.md`).

use super::numbers::{NumberId, Numbers};
use super::rows::{Branch, Rows, StateId};
use super::table::Table;
use std::cmp::Ordering;

/// The label of a move, counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

impl Label {
    /// The label of a silent move (`spec/hidden.md`). No test holds it, and it is not counted.
    pub const SILENT: Self = Self(u32::MAX);
}

/// An observed vector, counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObservedId(pub u32);

/// A state's values under all observed vectors. States look alike exactly when their ids agree.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LookId(#[doc(hidden)] pub u32);

impl LookId {
    /// The look's number, for indexing.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A label, and a sparse vector over states: ascending targets, no zero weights.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move<'a> {
    /// What a test selects the move by.
    pub label: Label,
    /// The weights.
    pub branches: &'a [Branch],
}

/// States with labelled moves, and the vectors that are observed directly.
#[derive(Debug, Clone, Default)]
pub struct System {
    #[doc(hidden)]
    pub rows: Rows<Label>,
    #[doc(hidden)]
    pub look_of: Vec<LookId>,
    #[doc(hidden)]
    pub looks: Table<Vec<(ObservedId, NumberId)>>,
    #[doc(hidden)]
    pub label_sets: bool,
    /// The values behind every [`NumberId`] of this system.
    pub numbers: Numbers,
}

impl System {
    /// Whether a test may be any set of labels, and not just one label.
    pub fn allows_label_sets(&self) -> bool {
        self.label_sets
    }

    /// The number of states.
    #[inline]
    pub fn state_count(&self) -> usize {
        self.look_of.len()
    }

    /// The number of moves.
    pub fn move_count(&self) -> usize {
        self.rows.tags.len()
    }

    /// The number of non-zero weights.
    pub fn branch_count(&self) -> usize {
        self.rows.branches.len()
    }

    /// States, moves and weights together.
    pub fn size(&self) -> usize {
        self.state_count()
            .saturating_add(self.move_count())
            .saturating_add(self.branch_count())
    }

    /// Whether some move has the label [`Label::SILENT`].
    pub fn has_silent_moves(&self) -> bool {
        self.rows.tags.contains(&Label::SILENT)
    }

    /// All states, in order.
    pub fn states(&self) -> impl Iterator<Item = StateId> + Clone + use<> {
        (0..self.state_count() as u32).map(StateId)
    }

    /// A state's moves.
    #[inline]
    pub fn moves(&self, state: StateId) -> impl ExactSizeIterator<Item = Move<'_>> + Clone {
        let of_row = |row| Move {
            label: self.rows.tags[row as usize],
            branches: self.rows.row(row),
        };
        self.rows.of(state).map(of_row)
    }

    /// Whether a state has this move. Its moves must have been pushed in ascending order.
    #[doc(hidden)]
    pub fn has_sorted_move(&self, state: StateId, wanted: Move<'_>) -> bool {
        let mut rows = self.rows.of(state);
        while !rows.is_empty() {
            let row = rows.start.midpoint(rows.end);
            let step = Move {
                label: self.rows.tags[row as usize],
                branches: self.rows.row(row),
            };
            match step.cmp(&wanted) {
                Ordering::Less => rows.start = row.saturating_add(1),
                Ordering::Equal => return true,
                Ordering::Greater => rows.end = row,
            }
        }
        false
    }

    /// How a state looks.
    #[inline]
    pub fn look(&self, state: StateId) -> LookId {
        self.look_of[state.index()]
    }

    /// The observed vectors that are not 0 at a state, ascending, with their values there.
    pub fn observed(&self, state: StateId) -> &[(ObservedId, NumberId)] {
        self.looks.get(self.look(state).0)
    }

    /// A system without states that shares this one's tests, looks and numbers.
    pub fn without_states(&self) -> Self {
        let (looks, numbers) = (self.looks.clone(), self.numbers.clone());
        Self {
            looks,
            numbers,
            label_sets: self.label_sets,
            ..Self::default()
        }
    }

    /// The same system, tested by one label at a time.
    #[doc(hidden)]
    pub fn with_single_tests(self) -> Self {
        Self {
            label_sets: false,
            ..self
        }
    }

    /// Adds a move to the state that the next [`System::end_state`] adds.
    #[inline]
    pub fn push_move(&mut self, label: Label, branches: impl IntoIterator<Item = Branch>) {
        self.rows.push_row(label, branches);
    }

    /// Adds a state with the moves pushed since the last one.
    #[inline]
    pub fn end_state(&mut self, look: LookId) {
        self.look_of.push(look);
        self.rows.end_state();
    }
}
