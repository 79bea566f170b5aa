//! Continuous time: composition, and the finite abstraction against real-valued clocks.

mod abstraction;
mod simulator;
mod theorem;
