//! The command line, as users and their scripts meet it.

mod files;
mod help;
mod interruptions;
mod memory;
mod modelling;
mod reducing;
mod results;
