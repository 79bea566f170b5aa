//! What the caller asks of the kernel, besides the statement.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// What the caller asks of the checker, besides the statement.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Whether a matrix must be proved minimal. The default is `true`.
    pub minimality: bool,
    /// A factor on the limits of work and memory. The default is 1.
    pub effort: u64,
    pub(crate) stop: Option<Stop>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            minimality: true,
            effort: 1,
            stop: None,
        }
    }
}

impl Options {
    /// Lets the caller stop a running check. The checking thread calls `wanted` at its first
    /// counted work, and then after every few milliseconds of it. If that returns `true`, the check
    /// ends as [`Failure::Undecided`](crate::Failure::Undecided).
    pub fn stop_when(&mut self, wanted: impl Fn() -> bool + Send + Sync + 'static) {
        self.stop = Some(Stop(Arc::new(AssertUnwindSafe(Box::new(wanted)))));
    }
}

type Callback = Box<dyn Fn() -> bool + Send + Sync>;

/// The caller's way to stop a check. It can end one early, and has no other say in it.
#[derive(Clone)]
pub(crate) struct Stop(Arc<AssertUnwindSafe<Callback>>);

impl Stop {
    pub(crate) fn is_wanted(&self) -> bool {
        let wanted: &Callback = &self.0;
        wanted()
    }
}

impl fmt::Debug for Stop {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Stop")
    }
}
