//! Fast ways to compute what a plain definition gives. Two more files of shortcuts know a rule, and
//! so lie beside it: `rules/matrix/shortcuts.rs` and `rules/formula/shortcuts.rs`. No shortcut rejects
//! on grounds of its own. `tests/shortcuts/` holds each against the plain rule on random inputs.

pub(crate) mod coefficients;
pub(crate) mod free_states;
pub(crate) mod last_uses;
pub(crate) mod lifted;
pub(crate) mod transposed;
