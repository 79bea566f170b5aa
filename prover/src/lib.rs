//! The prover.
pub mod compose;
pub mod draw;
pub mod write;
