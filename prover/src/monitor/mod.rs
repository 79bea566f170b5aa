//! Watches a search: its phases and their times, its progress, its deadline, and budgets of work.
//! Only the deadline reads the clock; budgets count, so that certificates do not depend on speed.

mod limits;

pub(crate) use limits::Limits;

use distbisim_models::Watch;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Why a piece of work ended early.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Its own budget is used up; the caller may try another way.
    Budget,
    /// One of the call's [`Limits`] is reached, or the work allowed to the whole search.
    Timeout,
}

#[derive(Debug, Default)]
pub(crate) struct Monitor {
    limits: Arc<Limits>,
    /// The work that all meters together may count, and what they have reported so far.
    allowance: Option<u64>,
    spent: AtomicU64,
    /// While this is set, every meter is out of budget.
    called_off: AtomicBool,
    phases: Mutex<Vec<(&'static str, Instant)>>,
    done: AtomicU64,
    total: AtomicU64,
    /// What the current phase has found so far, in words.
    remark: Mutex<Option<String>>,
    /// The states that readers have built from sources.
    states_built: Arc<AtomicUsize>,
}

impl Monitor {
    pub(crate) fn new(timeout: Option<Duration>) -> Self {
        let limits = Arc::<Limits>::default();
        Self::within(timeout.map(|timeout| limits.with_timeout(timeout)).unwrap_or(limits))
    }

    pub(crate) fn within(limits: Arc<Limits>) -> Self {
        Self { limits, ..Self::default() }
    }

    pub(crate) fn limits(&self) -> &Arc<Limits> {
        &self.limits
    }

    /// What lets the readers of models keep these limits, and report their progress.
    pub(crate) fn watch_for_readers(&self) -> Watch {
        let limits = Arc::clone(&self.limits);
        self.states_built.store(0, Relaxed);
        Watch::new(move || limits.interruption().is_some(), Arc::clone(&self.states_built))
    }

    /// The checker's default options, with which it keeps these limits too.
    pub(crate) fn options_for_checker(&self) -> distbisim_check::Options {
        let (mut options, limits) = (distbisim_check::Options::default(), Arc::clone(&self.limits));
        options.stop_when(move || limits.interruption().is_some());
        options
    }

    /// A monitor for a search on the side: the same limits, and at most this much counted work.
    pub(crate) fn bounded(&self, work: u64) -> Self {
        Self { limits: Arc::clone(&self.limits), allowance: Some(work), ..Self::default() }
    }

    fn phases(&self) -> MutexGuard<'_, Vec<(&'static str, Instant)>> {
        self.phases.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the current phase and starts another.
    pub(crate) fn begin(&self, phase: &'static str) {
        self.phases().push((phase, Instant::now()));
        self.advance(0, 0);
        *self.last_remark() = None;
    }

    fn last_remark(&self) -> MutexGuard<'_, Option<String>> {
        self.remark.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Shows a text beside the current phase.
    pub(crate) fn remark(&self, text: String) {
        *self.last_remark() = Some(text);
    }

    pub(crate) fn advance(&self, done: usize, total: usize) {
        self.done.store(done as u64, Relaxed);
        self.total.store(total as u64, Relaxed);
    }

    /// The current phase, with how far it has come if that is known.
    pub(crate) fn status(&self) -> (&'static str, Option<String>) {
        let phase = self.phases().last().map_or("start", |(phase, _)| *phase);
        let states = self.states_built.load(Relaxed);
        if phase == "read" && states > 0 {
            return ("build", Some(format!("{states} states so far")));
        }
        match (self.done.load(Relaxed), self.total.load(Relaxed)) {
            (_, 0) => (phase, self.last_remark().clone()),
            (done, total) => (phase, Some(format!("{done} of at most {total}"))),
        }
    }

    /// The time of each phase so far, in the order of their first start.
    pub(crate) fn times(&self) -> Vec<(&'static str, Duration)> {
        let phases = self.phases();
        let ends = phases.iter().skip(1).map(|(_, start)| *start).chain([Instant::now()]);
        let mut times: Vec<(&'static str, Duration)> = Vec::new();
        for (&(phase, start), end) in phases.iter().zip(ends) {
            match times.iter_mut().find(|(known, _)| *known == phase) {
                Some((_, time)) => *time += end - start,
                None => times.push((phase, end - start)),
            }
        }
        times
    }

    pub(crate) fn in_time(&self) -> Result<(), Stop> {
        let overdrawn = self.allowance.is_some_and(|work| self.spent.load(Relaxed) > work);
        if overdrawn || self.limits.interruption().is_some() { Err(Stop::Timeout) } else { Ok(()) }
    }

    /// Ends the work on all meters, because another thread has made it needless; or allows it again.
    pub(crate) fn call_off(&self, needless: bool) {
        self.called_off.store(needless, Relaxed);
    }

    /// A budget of work, in operations on small numbers.
    pub(crate) fn budget(&self, limit: u64) -> Meter<'_> {
        Meter { monitor: self, used: 0, limit }
    }

    pub(crate) fn unlimited(&self) -> Meter<'_> {
        self.budget(u64::MAX)
    }
}

pub(crate) struct Meter<'a> {
    pub(crate) monitor: &'a Monitor,
    pub(crate) used: u64,
    limit: u64,
}

impl Meter<'_> {
    #[inline]
    pub(crate) fn spend(&mut self, work: u64) -> Result<(), Stop> {
        let before = self.used;
        self.used = self.used.saturating_add(work);
        if before >> 16 != self.used >> 16 {
            self.monitor.spent.fetch_add(((self.used >> 16) - (before >> 16)) << 16, Relaxed);
            self.monitor.in_time()?;
            if self.monitor.called_off.load(Relaxed) {
                return Err(Stop::Budget);
            }
        }
        if self.used > self.limit { Err(Stop::Budget) } else { Ok(()) }
    }
}

impl Drop for Meter<'_> {
    /// Reports the work that `spend` has not, so that many small meters add up too.
    fn drop(&mut self) {
        self.monitor.spent.fetch_add(self.used & 0xffff, Relaxed);
    }
}

/// Turns a used-up budget into `None`, and passes a timeout on.
pub(crate) fn within_budget<T>(result: Result<T, Stop>) -> Result<Option<T>, Stop> {
    match result {
        Err(Stop::Budget) => Ok(None),
        other => other.map(Some),
    }
}
