//! The complete method: the closure that builds V, and the witnesses that prove it stable.

pub(crate) mod basis;
pub(crate) mod closure;
pub(crate) mod exact;
mod independence;
pub(crate) mod linearise;
pub(crate) mod mixtures;
pub(crate) mod primes;
mod reconstruct;
pub(crate) mod sweep;
pub(crate) mod witness;
