//! What `distbisim` and `distbisim-check` need of the operating system: limits on time and memory,
//! files that are written whole or not at all, and the terminal. It sees no model and no
//! certificate. It is internal to those two programs, and its interface may change in any release.
#![doc(hidden)]
#![deny(unsafe_code)]

pub mod files;
pub mod memory;
pub mod terminal;
pub mod units;
pub mod watch;

/// The exit status for bad input, and for a result that could not be printed.
pub const BAD_INPUT: u8 = 2;
/// The exit status of a run that reached a limit.
pub const UNDECIDED: u8 = 4;
/// What a shell reports for a process that Ctrl-C has stopped.
pub const INTERRUPTED: u8 = 130;

/// How a program ends: what it prints, and its exit status.
#[derive(Debug, Clone, Default)]
pub struct Ending {
    pub status: u8,
    /// For standard output.
    pub report: String,
    /// For standard error, before the report.
    pub messages: String,
}

/// Why a run is ended before its work is done.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Interruption {
    Time,
    Memory(memory::Shortage),
    /// Ctrl-C, or the caller of a library.
    Cancelled,
}

impl Interruption {
    pub fn exit_status(&self) -> u8 {
        if *self == Self::Cancelled { INTERRUPTED } else { UNDECIDED }
    }
}

impl std::fmt::Display for Interruption {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Time => out.write_str("the time limit was reached"),
            Self::Memory(shortage) => shortage.fmt(out),
            Self::Cancelled => out.write_str("interrupted"),
        }
    }
}
