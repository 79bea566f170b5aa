//! Parallel composition.
