//! What only makes the rules fast. A shortcut computes what a plain definition gives, or accepts
//! early some of what a rule accepts. None rejects on grounds of its own. `tests/shortcuts/` holds
//! each against the plain rule on random inputs.

pub(crate) mod caches;
pub(crate) mod common_rows;
pub(crate) mod forwards;
pub(crate) mod free_states;
pub(crate) mod last_uses;
pub(crate) mod lifted;
pub(crate) mod transposed;
