//! The sizes past which input is refused. Each is far above what real models need, and low
//! enough that every index fits 32 bits.

pub(crate) use distbisim_kernel::storage::narrow;

/// Bytes in one file, also after unpacking.
pub const BYTES: usize = 4_000_000_000;
/// Bytes that any gzip or xz data may unpack to.
pub const UNPACKED_FLOOR: usize = 32 << 20;
/// The same for text other than a `.pomdp`, which takes far more memory for each byte once read.
pub const UNPACKED_TEXT_FLOOR: usize = 4 << 20;
/// Further unpacked bytes for each packed byte that has been read.
pub const UNPACKED_PER_BYTE: usize = 128;
/// The same for files other than models, such as certificates. gzip never exceeds it.
pub const ANY_UNPACKED_PER_BYTE: usize = 8_192;
/// Bytes in an xz dictionary. `xz -9` uses half of this.
pub const XZ_DICTIONARY: usize = 128 << 20;
/// States that any file may have.
pub const STATES_FLOOR: usize = 1_000_000;
/// Bytes of file that each further state takes.
pub const BYTES_PER_STATE: usize = 4;
/// Entries that any file may imply without listing them: the cells behind a wildcard, or a
/// reward structure's value for every state and choice. A long number counts as several.
pub const IMPLIED_FLOOR: usize = 10_000_000;
/// Further implied entries for each byte of file.
pub const IMPLIED_PER_BYTE: usize = 4;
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
/// Bits in the denominator of a sum by which a row is rescaled.
pub const RESCALED_BITS: usize = 4_096;
/// Bits in one rational of a UMB file.
pub const RATIONAL_BITS: usize = 65_536;
/// Clocks that one location sets.
pub const CLOCKS: usize = 1_000;
/// Phases of one clock.
pub const PHASES: usize = 100_000;
/// Running clocks, summed over all steps of a stochastic automaton's abstraction.
pub const ABSTRACTION: usize = 50_000_000;
/// Entries that a translation adds to a model, such as the self-loops of the relation `stay`.
pub const ADDED_ENTRIES: usize = 50_000_000;

// A statement's states, rows and entries are each counted in 32 bits, without a check at each use.
// It has at most `TRANSITIONS` of each, and the entries that a translation adds to two models.
const _: () = assert!(STATES <= TRANSITIONS);
const _: () = assert!(2 * (TRANSITIONS as u64 + ADDED_ENTRIES as u64) < u32::MAX as u64);
