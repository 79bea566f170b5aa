//! Bounds the work and the memory that a certificate can demand. Both are counted, not measured,
//! so a certificate meets its limit at the same point on every machine.

use crate::failure::{Failure, Result};
use std::cell::Cell;

/// Units of work, each roughly a nanosecond: a floor, and an allowance per byte or transition.
const WORK: (u64, u64) = (4_000_000_000, 20_000);
/// Bytes of vectors held at one time: a floor, and an allowance per byte or transition.
const MEMORY: (u64, u64) = (256 << 20, 400);
/// Bytes that a packed certificate may unpack to. Decoding takes many times as much, unpaid.
const UNPACKED: (u64, u64) = (4 << 20, 64);

/// Refuses a certificate that unpacks to far more than the stored file and the statement together.
pub fn proportionate(unpacked: usize, size: usize, effort: u64) -> Result<()> {
    Meter::new("bytes of unpacked certificate", UNPACKED, size, effort).add(unpacked)
}

struct Meter {
    what: &'static str,
    allowance: u64,
    limit: u64,
    used: Cell<u64>,
    peak: Cell<u64>,
}

impl Meter {
    fn new(what: &'static str, (floor, each): (u64, u64), size: usize, effort: u64) -> Self {
        let allowance = each.saturating_mul(size as u64).saturating_add(floor);
        // Stay below the value at which `used` saturates, so that it can still pass the limit.
        let limit = allowance.saturating_mul(effort).min(u64::MAX - 1);
        Self {
            what,
            allowance,
            limit,
            used: Cell::new(0),
            peak: Cell::new(0),
        }
    }

    fn add(&self, amount: usize) -> Result<()> {
        self.used.set(self.used.get().saturating_add(amount as u64));
        self.peak.set(self.peak.get().max(self.used.get()));
        if self.used.get() > self.limit {
            let Self { limit, what, .. } = self;
            let cause =
                format!("checking needs more than {limit} {what}; --effort raises the limit");
            return Err(Failure::Undecided(cause));
        }
        Ok(())
    }
}

pub(crate) struct Budget {
    work: Meter,
    memory: Meter,
}

impl Budget {
    /// The limits for a certificate and a statement of this size together.
    pub(crate) fn new(size: usize, effort: u64) -> Self {
        let work = Meter::new("units of work", WORK, size, effort);
        Self {
            work,
            memory: Meter::new("bytes of memory", MEMORY, size, effort),
        }
    }

    /// Pays for `count` operations that cost `each`, before they are done.
    pub(crate) fn spend(&self, count: usize, each: usize) -> Result<()> {
        self.work.add(count.saturating_mul(each))
    }

    /// Pays for `count` times `bytes` of memory, until it is released or the scope around it ends.
    pub(crate) fn hold(&self, count: usize, bytes: usize) -> Result<()> {
        self.memory.add(count.saturating_mul(bytes))
    }

    pub(crate) fn release(&self, bytes: usize) {
        self.memory
            .used
            .set(self.memory.used.get().saturating_sub(bytes as u64));
    }

    /// Runs work whose vectors are all dropped by its end.
    pub(crate) fn scope<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let held = self.memory.used.get();
        work().inspect(|_| self.memory.used.set(held))
    }

    pub(crate) fn effort_needed(&self) -> u64 {
        let needed = |meter: &Meter| meter.peak.get().div_ceil(meter.allowance);
        needed(&self.work).max(needed(&self.memory)).max(1)
    }
}
