//! Each shortcut against the plain rule, on seeded random inputs.

mod formulas;
mod free_states;
mod products;
mod rows;
