//! The system's allocator, except that a failure ends the program with an exit status and a message
//! that were set beforehand. It counts nothing, so it costs one comparison a call.
#![allow(unsafe_code)]

use crate::{Ending, UNDECIDED, files, terminal};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

/// Nothing is allocated under this lock.
static LAST_WORDS: Mutex<Option<Ending>> = Mutex::new(None);

/// The global allocator of both programs. No library installs it.
pub struct Allocator;

// SAFETY: every call is passed on to `System` unchanged, and `exhausted` does not unwind.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

/// Sets how the run ends if an allocation fails. Once one has, no text can be made any more.
pub(crate) fn set_last_words(ending: Ending) {
    *LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner) = Some(ending);
}

/// Passes a block on, and ends the program if there is none.
#[inline]
pub fn granted<T>(block: *mut T) -> *mut T {
    if block.is_null() { exhausted() } else { block }
}

/// The thread may hold any other lock, so this waits for none of them.
#[cold]
fn exhausted() -> ! {
    thread_local!(static FAILED_BEFORE: Cell<bool> = const { Cell::new(false) });
    if FAILED_BEFORE.replace(true) {
        terminal::exit_at_once(UNDECIDED, "", "");
    }
    // Other threads that fail wait here for the end.
    let words = LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner);
    files::try_to_discard_drafts();
    match &*words {
        Some(ending) => terminal::exit_at_once(ending.status, &ending.report, &ending.messages),
        None => terminal::exit_at_once(UNDECIDED, "", "error: undecided: out of memory\n"),
    }
}
