//! The reductions for systems with silent moves, in the order of `spec/hidden.md`.

pub(super) mod collapse;
pub(super) mod saturate;
pub(super) mod skip;
pub(super) mod termination;
