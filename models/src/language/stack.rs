//! A stack that is large enough for every walk over a source.

use super::limits;
use crate::error::{Error, Result};

/// Runs work that recurses over expressions, whatever the caller's stack is.
pub(super) fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(limits::STACK);
        match thread.spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(cause) => Err(Error::new(
                format!("cannot start the thread that reads a source: {cause}"),
                "raise the limit on memory or on threads",
            )
            .undecided()),
        }
    })
}
