//! The reductions for systems with silent moves, in the order of `spec/hidden.md`.

pub(crate) mod collapse;
pub(crate) mod saturate;
pub(crate) mod silence;
pub(crate) mod skip;
