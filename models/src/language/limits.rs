//! The sizes past which a source is refused. `docs/languages.md` lists them.

/// States, unless `--max-states` says otherwise.
pub(super) const STATES: usize = 10_000_000;
/// Bytes of state space for each state that is allowed. Few states can have many transitions.
pub(super) const BYTES_PER_STATE: usize = 128;
/// Operations in the search for initial states, for each state that is allowed.
pub(super) const SEARCH_PER_STATE: usize = 50;
/// Operations in building the states: so many for each state that is allowed,
pub(super) const WORK_PER_ALLOWED_STATE: usize = 100;
/// and so many more for each state that has been built.
pub(super) const WORK_PER_BUILT_STATE: usize = 2_000;
/// The operations that one on exact fractions counts as.
pub(super) const EXACT_WORK: usize = 32;
/// Levels of nesting, with formulas and functions expanded; also the partners of one step,
/// the indices of assignments, and the calls in a recursion.
pub(super) const DEPTH: usize = 5_000;
/// Bytes of stack for the thread that reads a source: ample for `DEPTH` and for `LEVELS`.
/// Code that is not optimised takes far more.
pub(super) const STACK: usize = if cfg!(debug_assertions) { 96 << 20 } else { 48 << 20 };
/// Operations in one evaluation of an expression.
pub(super) const OPERATIONS: usize = 1_000_000;
/// Operations on small fractions that one evaluation may come to, where its numbers are long.
pub(super) const LONG_OPERATIONS: usize = 50_000_000;
/// Levels of exact evaluation at one time, over all calls of a recursion.
pub(super) const LEVELS: usize = 25_000;
/// Operations in one value that has an irrational part.
pub(super) const IRRATIONAL_TERMS: usize = 1_000;
/// Parts that any source may expand to. Each byte of the file allows one more.
pub(super) const EXPANSION: usize = 4_000_000;
/// Bits in a numerator or a denominator.
pub(super) const BITS: usize = 65_536;
