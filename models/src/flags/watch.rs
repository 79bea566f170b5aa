//! How a caller follows the reading of its models, and stops it. No model depends on this.

use crate::error::{Error, Result};
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

type ShouldStop = Box<dyn Fn() -> bool + Send + Sync>;

/// A way to stop reading, and a count of the states built from sources. Clones share both.
/// The default never stops, and counts nothing.
#[doc(hidden)]
#[derive(Clone, Default)]
pub struct Watch(Option<Arc<Shared>>);

struct Shared {
    /// The wrapper keeps the flags usable across `catch_unwind`.
    should_stop: AssertUnwindSafe<ShouldStop>,
    states: Arc<AtomicUsize>,
}

impl Watch {
    /// Readers ask `should_stop` every few milliseconds, from any thread, and end with an error of
    /// exit status 4 once it says yes. They add the states that they build from sources to `states`.
    pub fn new(
        should_stop: impl Fn() -> bool + Send + Sync + 'static,
        states: Arc<AtomicUsize>,
    ) -> Self {
        let should_stop = AssertUnwindSafe(Box::new(should_stop) as ShouldStop);
        Self(Some(Arc::new(Shared { should_stop, states })))
    }

    /// Fails if the caller wants the work to stop.
    pub(crate) fn check(&self) -> Result<()> {
        match &self.0 {
            Some(shared) if (shared.should_stop.0)() => {
                Err(Error::new("stopped while reading the model", "allow more time").undecided())
            }
            _ => Ok(()),
        }
    }

    #[cfg_attr(not(feature = "languages"), allow(dead_code))]
    pub(crate) fn add_states(&self, count: usize) {
        if let Some(shared) = &self.0 {
            shared.states.fetch_add(count, Ordering::Relaxed);
        }
    }
}

impl fmt::Debug for Watch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Watch").finish_non_exhaustive()
    }
}
