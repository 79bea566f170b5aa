//! Counts the work of building a state space, in operations on machine words. The count is the
//! same on every machine, and so is the point at which a build is given up.

use crate::flags::{ReadFlags, Watch};
use crate::language::fault::{Fault, Result};
use crate::language::limits;
use crate::language::progress::STATES_BUILT;
use std::cell::Cell;
use std::sync::atomic::Ordering;

/// Operations between two looks at the limit and at the caller's watch.
const INTERVAL: usize = 1 << 18;

pub(super) struct Meter {
    watch: Watch,
    /// The count at which the next look is due, and the operations that are left until then.
    next_look: Cell<usize>,
    left: Cell<usize>,
    /// It grows with each state, so that only a model with costly states meets it.
    allowed: usize,
}

impl Meter {
    pub(super) fn new(flags: &ReadFlags) -> Self {
        let states = flags.source.max_states.unwrap_or(0).max(limits::STATES);
        let allowed = states.saturating_mul(limits::WORK_PER_ALLOWED_STATE);
        Self { watch: flags.watch.clone(), allowed, ..Self::unlimited() }
    }

    /// For taking the steps of a state again.
    pub(super) fn unlimited() -> Self {
        let (left, next_look) = (Cell::new(0), Cell::new(0));
        Self { watch: Watch::default(), left, next_look, allowed: usize::MAX }
    }

    #[inline]
    pub(super) fn charge(&self, operations: usize) -> Result<()> {
        let Some(left) = self.left.get().checked_sub(operations) else {
            return self.look(operations);
        };
        self.left.set(left);
        Ok(())
    }

    #[cold]
    fn look(&self, operations: usize) -> Result<()> {
        let done = (self.next_look.get() - self.left.get()).saturating_add(operations);
        if done > self.allowed {
            let what = "the work of building the states, in operations,";
            let advice = "each state takes long to work out, and there may be no end to them: \
                          use smaller constants, or raise --max-states, which raises this limit too";
            return Err(Fault::too_large(what, self.allowed, advice));
        }
        self.next_look.set(done.saturating_add(INTERVAL));
        self.left.set(self.next_look.get() - done);
        Ok(self.watch.check()?)
    }

    /// Reports that this many more states are complete.
    pub(super) fn add_states(&mut self, count: usize) {
        self.allowed = self.allowed.saturating_add(count * limits::WORK_PER_BUILT_STATE);
        self.watch.add_states(count);
        STATES_BUILT.fetch_add(count, Ordering::Relaxed);
    }
}
