//! Switches one condition of a rule off, on this thread, to show what only that condition stops.

use std::cell::Cell;
use std::panic::Location;

/// A call of `Rule::require`.
pub(super) type Condition = &'static Location<'static>;

thread_local! {
    static WAIVED: Cell<Option<Condition>> = const { Cell::new(None) };
    static BROKEN: Cell<Option<Condition>> = const { Cell::new(None) };
}

/// Notes that a condition does not hold, and says whether it is waived.
pub(crate) fn excuses(condition: Condition) -> bool {
    BROKEN.set(Some(condition));
    WAIVED.get() == Some(condition)
}

/// The last condition that did not hold during the work.
pub(super) fn broken_in(work: impl FnOnce()) -> Option<Condition> {
    BROKEN.set(None);
    work();
    BROKEN.get()
}

/// The result of the work without a condition, unless it panics: later code may rely on it.
pub(super) fn without<T>(condition: Condition, work: impl FnOnce() -> T) -> Option<T> {
    WAIVED.set(Some(condition));
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    WAIVED.set(None);
    result.ok()
}
