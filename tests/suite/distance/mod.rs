//! Distances: known values and traps, random pairs against the definition, and what the command prints.

mod command;
mod known;
mod random;
