//! The command line, as users and their scripts meet it.

mod explaining;
mod files;
mod help;
mod hints;
mod interruptions;
mod memory;
mod modelling;
mod reducing;
mod results;
