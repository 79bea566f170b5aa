//! Bounds the work and the memory that a certificate can demand. Both are counted, not measured,
//! so a certificate meets its limit at the same point on every machine.
//!
//! The numbers that the rules pass to [`Budget::spend`] and [`Budget::hold`] are rough prices. A
//! wrong price moves the point at which a check is undecided, and never changes a verdict.

use crate::failure::{Failure, Result};
use crate::options::{Options, Stop};
use std::cell::Cell;

/// How much of a resource one unit of effort buys.
struct Allowance {
    resource: &'static str,
    floor: u64,
    /// Added for each byte of the certificate, and each state, move and weight of the system.
    per_item: u64,
}

/// A unit of work is roughly a nanosecond.
const WORK: Allowance = Allowance {
    resource: "units of work",
    floor: 4_000_000_000,
    per_item: 20_000,
};

/// Vectors that are held at one time.
const MEMORY: Allowance = Allowance {
    resource: "bytes of memory",
    floor: 256 << 20,
    per_item: 400,
};

/// What a packed certificate may unpack to. Decoding takes many times as much, unpaid.
const UNPACKED: Allowance = Allowance {
    resource: "bytes of unpacked certificate",
    floor: 4 << 20,
    per_item: 64,
};

/// The units of work between two calls of the caller's [`Stop`].
const STOP_INTERVAL: u64 = 4_000_000;

/// Refuses a certificate that unpacks to far more than the stored file and the statement together.
pub fn proportionate(unpacked: usize, size: usize, effort: u64) -> Result<()> {
    Meter::new(&UNPACKED, size, effort).add(unpacked)
}

/// The count of one resource.
struct Meter {
    resource: &'static str,
    /// The limit at effort 1.
    allowance: u64,
    limit: u64,
    used: Cell<u64>,
    peak: Cell<u64>,
}

impl Meter {
    fn new(of: &Allowance, size: usize, effort: u64) -> Self {
        let for_size = of.per_item.saturating_mul(size as u64);
        let allowance = for_size.saturating_add(of.floor);
        // Stay below the value at which `used` saturates, so that it can still pass the limit.
        let limit = allowance.saturating_mul(effort).min(u64::MAX - 1);
        Self {
            resource: of.resource,
            allowance,
            limit,
            used: Cell::new(0),
            peak: Cell::new(0),
        }
    }

    #[inline]
    fn add(&self, amount: usize) -> Result<()> {
        let used = self.used.get().saturating_add(amount as u64);
        self.used.set(used);
        self.peak.set(self.peak.get().max(used));
        if used > self.limit {
            return Err(self.exhausted());
        }
        Ok(())
    }

    #[cold]
    fn exhausted(&self) -> Failure {
        Failure::Undecided(format!(
            "checking needs more than {} {}; --effort raises the limit",
            self.limit, self.resource
        ))
    }

    fn effort_needed(&self) -> u64 {
        self.peak.get().div_ceil(self.allowance)
    }
}

pub(crate) struct Budget {
    work: Meter,
    memory: Meter,
    stop: Option<Stop>,
    /// The count of work at which `stop` is asked next.
    ask_at: Cell<u64>,
}

impl Budget {
    /// The limits for a certificate and a statement of this size together.
    pub(crate) fn new(size: usize, options: &Options) -> Self {
        Self {
            work: Meter::new(&WORK, size, options.effort),
            memory: Meter::new(&MEMORY, size, options.effort),
            stop: options.stop.clone(),
            ask_at: Cell::new(0),
        }
    }

    /// Pays for `count` operations that cost `each`, before they are done.
    #[inline]
    pub(crate) fn spend(&self, count: usize, each: usize) -> Result<()> {
        self.work.add(count.saturating_mul(each))?;
        if self.work.used.get() >= self.ask_at.get() {
            return self.ask_to_go_on();
        }
        Ok(())
    }

    #[cold]
    fn ask_to_go_on(&self) -> Result<()> {
        if self.stop.as_ref().is_some_and(Stop::is_wanted) {
            return Err(Failure::Undecided("the check was stopped".to_owned()));
        }
        let next = self.work.used.get().saturating_add(STOP_INTERVAL);
        self.ask_at.set(next);
        Ok(())
    }

    /// Pays for `count` times `bytes` of memory, until it is released or the scope around it ends.
    #[inline]
    pub(crate) fn hold(&self, count: usize, bytes: usize) -> Result<()> {
        self.memory.add(count.saturating_mul(bytes))
    }

    #[inline]
    pub(crate) fn release(&self, bytes: usize) {
        let held = self.memory.used.get();
        self.memory.used.set(held.saturating_sub(bytes as u64));
    }

    /// Runs work whose vectors are all dropped by its end.
    pub(crate) fn scope<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let held = self.memory.used.get();
        let result = work()?;
        self.memory.used.set(held);
        Ok(result)
    }

    /// The least effort whose limits would have been enough so far.
    pub(crate) fn effort_needed(&self) -> u64 {
        let needed = self.work.effort_needed().max(self.memory.effort_needed());
        needed.max(1)
    }
}
