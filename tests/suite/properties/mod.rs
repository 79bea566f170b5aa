//! Seeded tests that hold the prover and the checker against the naive algorithm.

mod automata;
mod chains;
mod families;
mod pomdps;
mod soundness;
mod written;
