//! What ends a call from outside: its deadline, its limit on memory, and its caller.

use distbisim_runtime::Interruption;
use distbisim_runtime::memory::{self, Shortage};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

/// Asking the system for the memory in use takes some microseconds, so it is asked this seldom.
const BETWEEN_LOOKS: Duration = Duration::from_millis(5);

/// Limits nest: work within them also ends when the outer ones are reached.
#[derive(Debug, Default)]
pub(crate) struct Limits {
    outer: Option<Arc<Limits>>,
    deadline: Option<Instant>,
    memory: Option<MemoryLimit>,
    /// Once a limit is reached it stays so, even if memory is freed.
    reached: OnceLock<Interruption>,
}

#[derive(Debug)]
struct MemoryLimit {
    bytes: u64,
    next_look: Mutex<Instant>,
}

impl Limits {
    fn inside(self: &Arc<Self>) -> Self {
        Self { outer: Some(Arc::clone(self)), ..Self::default() }
    }

    pub(crate) fn with_timeout(self: &Arc<Self>, timeout: Duration) -> Arc<Self> {
        Arc::new(Self { deadline: Instant::now().checked_add(timeout), ..self.inside() })
    }

    /// Limits that leave some of the time for what has to follow.
    pub(crate) fn with_share_of_time(self: &Arc<Self>, share: f64) -> Arc<Self> {
        let nested = std::iter::successors(Some(self), |limits| limits.outer.as_ref());
        match nested.filter_map(|limits| limits.deadline).min() {
            Some(deadline) => {
                self.with_timeout(deadline.saturating_duration_since(Instant::now()).mul_f64(share))
            }
            None => Arc::clone(self),
        }
    }

    pub(crate) fn with_memory(self: &Arc<Self>, bytes: u64) -> Arc<Self> {
        let memory = Some(MemoryLimit { bytes, next_look: Mutex::new(Instant::now()) });
        Arc::new(Self { memory, ..self.inside() })
    }

    /// The tightest limit on memory, in bytes.
    pub(crate) fn memory(&self) -> Option<u64> {
        let outer = self.outer.as_ref().and_then(|outer| outer.memory());
        self.memory.iter().map(|limit| limit.bytes).chain(outer).min()
    }

    /// The limit that work has met, of these and not of the outer ones.
    pub(crate) fn reached_here(&self) -> Option<&Interruption> {
        self.reached.get()
    }

    pub(crate) fn cancel(&self) {
        _ = self.reached.set(Interruption::Cancelled);
    }

    /// Why the work should end now, if it should.
    pub(crate) fn interruption(&self) -> Option<Interruption> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            _ = self.reached.set(Interruption::Time);
        }
        if let Some(limit) = self.memory.as_ref().filter(|limit| limit.is_passed()) {
            _ = self.reached.set(Interruption::Memory(Shortage::Allowed(limit.bytes)));
        }
        self.reached.get().cloned().or_else(|| self.outer.as_ref()?.interruption())
    }
}

impl MemoryLimit {
    fn is_passed(&self) -> bool {
        // If another thread holds the lock, that one is looking.
        let Ok(mut next_look) = self.next_look.try_lock() else { return false };
        let now = Instant::now();
        if now < *next_look {
            return false;
        }
        *next_look = now + BETWEEN_LOOKS;
        memory::resident().is_some_and(|resident| resident > self.bytes)
    }
}
