//! The body of format 3 (`spec/format.md`). It has the items of formats 1 and 2, but each integer
//! goes to a *column* of integers with the same role. There, neighbours differ by little and in
//! patterns, so a column stores differences, and repeats of earlier differences.

mod columns;
mod read;
mod write;

pub(crate) use read::{count_integers, read};
pub use write::Writer;

/// Fractions of at most this many bytes are written once, and then named by their position. Longer
/// ones are written at each use, so that a name never stands for much memory.
const SHORT_FRACTION: usize = 8;

/// The kinds of sparse list. Each has its own columns.
#[derive(Debug, Clone, Copy)]
enum Sparse {
    Terms,
    Node,
    Mixture,
    Cover,
    Blend,
    Low,
    High,
}

/// What an integer is for.
#[derive(Debug, Clone, Copy)]
enum Column {
    /// Alternatives, flags, lengths, and all that has no other column.
    Other,
    Block,
    /// The state of a row, pivot or offer, and the node that a step goes on with.
    State,
    Label,
    /// The bound of a node.
    Bound,
    Rank,
    /// The number of entries.
    Length(Sparse),
    /// The index of the first entry.
    First(Sparse),
    /// The index of a later entry, minus that of the entry before it.
    Gap(Sparse),
    Value(Sparse),
}

impl Column {
    const COUNT: usize = 34;

    /// The column's place in the file.
    #[inline]
    #[allow(clippy::arithmetic_side_effects, reason = "all are below `COUNT`")]
    fn position(self) -> usize {
        match self {
            Self::Other => 0,
            Self::Block => 1,
            Self::State => 2,
            Self::Label => 3,
            Self::Bound => 4,
            Self::Rank => 5,
            Self::Length(kind) => 6 + 4 * kind as usize,
            Self::First(kind) => 7 + 4 * kind as usize,
            Self::Gap(kind) => 8 + 4 * kind as usize,
            Self::Value(kind) => 9 + 4 * kind as usize,
        }
    }
}
