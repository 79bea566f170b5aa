//! The complete method: the closure that builds V, and the witnesses that prove it stable.

pub(crate) mod closure;
mod exchange;
pub(crate) mod mixtures;
mod plane;
pub(crate) mod solve;
mod sweep;
pub(crate) mod witness;
