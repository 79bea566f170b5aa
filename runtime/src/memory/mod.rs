//! Ends a run that needs too much memory as "undecided", before the system aborts or kills it.
//!
//! A limit on the process (`ulimit -v`, `ulimit -d`) makes an allocation fail, which the
//! [`Allocator`] catches. A container or a full machine gives no such sign, so there the watch asks
//! a [`Gauge`].

mod allocator;
#[cfg(unix)]
mod process;
mod room;

pub(crate) use allocator::set_last_words;
pub use allocator::{Allocator, granted};
#[cfg(unix)]
pub use process::prepare;
pub use room::resident;

use std::fmt;
use std::path::Path;
use std::time::Duration;

pub const MEBIBYTE: u64 = 1 << 20;
/// The most bytes that a run is taken to fill in a millisecond.
const FILL_RATE: u64 = 8 * MEBIBYTE;
/// Other processes come and go, so the room is measured anew after this much growth.
const REMEASURE: u64 = 8 * MEBIBYTE;
/// What is left free, at the least, for the growth between two looks and for the message.
const SPARE: u64 = 16 * MEBIBYTE;

/// Only Unix puts limits on a process.
#[cfg(not(unix))]
pub fn prepare() -> Option<u64> {
    None
}

/// Gives freed memory back, which glibc would otherwise keep as a part of what the process holds.
#[allow(unsafe_code)]
pub fn return_to_the_system() {
    // SAFETY: `malloc_trim` takes any number, and touches only free memory.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0)
    };
}

/// The bytes that the process has, and those that its container and the machine could still give.
pub fn available() -> Option<u64> {
    Some(resident()?.saturating_add(room::left(Path::new("/"))?))
}

/// Which limit on memory was met.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shortage {
    /// An allocation failed.
    Refused,
    /// The process holds more than the bytes that the user allows.
    Allowed(u64),
    /// It holds more than the bytes that the container or the machine can give.
    Available(u64),
}

impl fmt::Display for Shortage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let more_than =
            |limit: u64| format!("more is needed than the {} MiB that", limit.div_ceil(MEBIBYTE));
        let (cause, advice) = match *self {
            Self::Refused => (
                "the system refused to give more".to_owned(),
                "raise the limits of `ulimit -v` and `ulimit -d`",
            ),
            Self::Allowed(limit) => (more_than(limit) + " --memory allows", "raise --memory"),
            Self::Available(limit) => {
                (more_than(limit) + " the machine or its container has left", "give it more")
            }
        };
        let otherwise = "observe less with --observe or --labels, or use smaller models";
        write!(out, "out of memory: {cause}\n  {advice},\n  or {otherwise}")
    }
}

/// Holds the process's resident memory against its limit.
#[derive(Debug)]
pub struct Gauge {
    /// What `--memory` says. It replaces what the container and the machine have left.
    asked: Option<u64>,
    limit: u64,
    measured_at: u64,
}

impl Gauge {
    pub fn new(asked: Option<u64>) -> Self {
        Self { asked, limit: asked.unwrap_or(u64::MAX), measured_at: 0 }
    }

    /// How long the run may go on before the next look, or the limit that ends it.
    pub fn look(&mut self) -> Result<Duration, Shortage> {
        let Some(resident) = resident() else { return Ok(Duration::MAX) };
        self.judge(resident, || room::left(Path::new("/")))
    }

    fn judge(
        &mut self,
        resident: u64,
        left: impl FnOnce() -> Option<u64>,
    ) -> Result<Duration, Shortage> {
        let due = self.measured_at == 0 || resident > self.limit.min(self.measured_at + REMEASURE);
        if due && self.asked.is_none() {
            self.measured_at = resident;
            self.limit = left().map_or(u64::MAX, |left| {
                let all = resident.saturating_add(left);
                // A run that needs next to nothing is never stopped for the use of others.
                all.saturating_sub(SPARE.max(all / 50)).max(SPARE)
            });
        }
        match (self.limit.checked_sub(resident), self.asked) {
            (Some(room), _) => Ok(Duration::from_millis((room / FILL_RATE).max(1))),
            (None, Some(_)) => Err(Shortage::Allowed(self.limit)),
            (None, None) => Err(Shortage::Available(self.limit)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_follows_what_other_processes_leave() {
        let mut gauge = Gauge::new(None);
        let mut look = |used, left| gauge.judge(used * MEBIBYTE, || Some(left * MEBIBYTE));
        assert!(look(5, 495).is_ok());
        assert!(look(600, 400).is_ok());
        assert_eq!(look(700, 10), Err(Shortage::Available(694 * MEBIBYTE)));
    }

    #[test]
    fn the_flag_replaces_the_measured_limit() {
        let mut gauge = Gauge::new(Some(100 * MEBIBYTE));
        assert_eq!(gauge.judge(99 * MEBIBYTE, || Some(0)), Ok(Duration::from_millis(1)));
        assert_eq!(gauge.judge(101 * MEBIBYTE, || None), Err(Shortage::Allowed(100 * MEBIBYTE)));
    }
}
