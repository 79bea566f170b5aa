//! The sizes past which input is refused. Each is far above what real models need, and low
//! enough that every index fits 32 bits.

/// States of one model.
pub const STATES: usize = 100_000_000;
/// Choices, and also transitions, of one model or statement.
pub const TRANSITIONS: usize = 1_000_000_000;
/// Characters in one number.
pub const DIGITS: usize = 10_000;
/// The size of a decimal exponent.
pub const EXPONENT: usize = 1_000;
/// Bits in the exact sum of one row.
pub const SUM_BITS: usize = 200_000;
/// Phases of one clock.
pub const PHASES: usize = 100_000;
/// Running clocks, summed over all steps of a stochastic automaton's abstraction.
pub const ABSTRACTION: usize = 50_000_000;
/// Entries that a translation adds to a model, such as the self-loops of the relation `stay`.
pub const ADDED_ENTRIES: usize = 50_000_000;
