//! Ends a run that needs too much memory as "undecided", before the system aborts or kills it.
//!
//! A limit on the process (`ulimit -v`, `ulimit -d`) makes an allocation fail, which `allocator`
//! catches. A container or a full machine gives no such sign, so there the watch asks a [`Gauge`].

mod allocator;
mod room;
#[cfg(unix)]
mod start;

pub use allocator::Allocator;
pub(super) use allocator::set_last_words;

use crate::Error;
use std::path::Path;
use std::time::Duration;

const MEBIBYTE: u64 = 1 << 20;
/// The most bytes that a run is taken to fill in a millisecond.
const FILL_RATE: u64 = 8 * MEBIBYTE;
/// Other processes come and go, so the room is measured anew after this much growth.
const REMEASURE: u64 = 8 * MEBIBYTE;
/// What is left free, at the least, for the growth between two looks and for the message.
const SPARE: u64 = 16 * MEBIBYTE;

const ADVICE: &str = "observe less with --observe or --labels, or use smaller models";

/// This must come before any thread and any GMP number.
pub(super) fn prepare() {
    #[cfg(unix)]
    start::prepare();
}

/// The error of a run whose allocation has failed.
pub(super) fn refused() -> Error {
    let advice = format!("raise the limits of `ulimit -v` and `ulimit -d`,\n  or {ADVICE}");
    Error::Undecided(format!("out of memory: the system refused to give more\n  {advice}"))
}

/// Holds the process's resident memory against its limit.
pub(super) struct Gauge {
    /// What `--memory` says. It replaces what the container and the machine have left.
    asked: Option<u64>,
    limit: u64,
    measured_at: u64,
}

impl Gauge {
    pub(super) fn new(asked: Option<u64>) -> Self {
        Self { asked, limit: asked.unwrap_or(u64::MAX), measured_at: 0 }
    }

    /// How long the run may go on before the next look, or the error that ends it.
    pub(super) fn look(&mut self) -> Result<Duration, Error> {
        let Some(resident) = room::resident() else { return Ok(Duration::MAX) };
        self.judge(resident, || room::left(Path::new("/")))
    }

    fn judge(
        &mut self,
        resident: u64,
        left: impl FnOnce() -> Option<u64>,
    ) -> Result<Duration, Error> {
        let due = self.measured_at == 0 || resident > self.limit.min(self.measured_at + REMEASURE);
        if due && self.asked.is_none() {
            self.measured_at = resident;
            self.limit = left().map_or(u64::MAX, |left| {
                let all = resident.saturating_add(left);
                // A run that needs next to nothing is never stopped for the use of others.
                all.saturating_sub(SPARE.max(all / 50)).max(SPARE)
            });
        }
        let Some(room) = self.limit.checked_sub(resident) else {
            let (whose, advice) = match self.asked {
                Some(_) => ("--memory allows", "raise --memory"),
                None => ("the machine or its container has left", "give it more"),
            };
            let limit = self.limit.div_ceil(MEBIBYTE);
            return Err(Error::Undecided(format!(
                "out of memory: more is needed than the {limit} MiB that {whose}\n  {advice},\n  or {ADVICE}"
            )));
        };
        Ok(Duration::from_millis((room / FILL_RATE).max(1)))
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
        let error = look(700, 10).unwrap_err();
        assert!(error.to_string().contains("694 MiB") && error.exit_status() == 4, "{error}");
    }

    #[test]
    fn the_flag_replaces_the_measured_limit() {
        let mut gauge = Gauge::new(Some(100 * MEBIBYTE));
        assert_eq!(gauge.judge(99 * MEBIBYTE, || Some(0)), Ok(Duration::from_millis(1)));
        assert!(gauge.judge(101 * MEBIBYTE, || None).is_err());
    }
}
