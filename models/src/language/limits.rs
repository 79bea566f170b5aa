//! The sizes past which a source is refused. `docs/languages.md` lists them.

/// States, unless `--max-states` says otherwise.
pub(super) const STATES: usize = 10_000_000;
/// Bytes of state space for each state that is allowed. Few states can have many transitions.
pub(super) const BYTES_PER_STATE: usize = 128;
/// Operations in the search for initial states, for each state that is allowed.
pub(super) const SEARCH_PER_STATE: usize = 50;
/// Levels of nesting, with formulas and functions expanded; also the partners of one step,
/// and the indices of assignments.
pub(super) const DEPTH: usize = 5_000;
/// Bytes of stack for the thread that reads a source: ample for every walk of `DEPTH` levels.
pub(super) const STACK: usize = 48 << 20;
/// Operations in one evaluation of an expression.
pub(super) const OPERATIONS: usize = 1_000_000;
/// Parts that any source may expand to. Each byte of the file allows one more.
pub(super) const EXPANSION: usize = 4_000_000;
/// Bits in a numerator or a denominator.
pub(super) const BITS: usize = 65_536;
