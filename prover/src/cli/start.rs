//! Sets up what takes memory past Rust's allocator: GMP's numbers, and the stacks of the workers.
#![allow(unsafe_code)]

use distbisim_runtime::memory::{self, MEBIBYTE};

/// A limit on the process allows one worker, with its stack, for this many bytes.
const BYTES_PER_THREAD: u64 = 64 * MEBIBYTE;

/// This must come before any thread and any GMP number.
pub(super) fn prepare() {
    #[cfg(unix)]
    gmp::catch_failed_allocations();
    let mut pool = rayon::ThreadPoolBuilder::new();
    if let Some(limit) = memory::prepare() {
        let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let wanted = asked.filter(|&count| count > 0).unwrap_or_else(cores);
        pool = pool.num_threads(wanted.min((limit / BYTES_PER_THREAD).clamp(1, 1024) as usize));
    }
    if pool.build_global().is_err() {
        // No thread is to be had. As the one worker of a pool, this thread does all the work.
        std::mem::forget(
            rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build(),
        );
    }
}

#[cfg(unix)]
mod gmp {
    use distbisim_runtime::memory::granted;
    use std::ffi::c_void;

    pub(super) fn catch_failed_allocations() {
        // SAFETY: these use the C allocator as GMP's own do, and no other thread runs yet.
        unsafe { gmp_mpfr_sys::gmp::set_memory_functions(Some(allocate), Some(reallocate), None) };
    }

    extern "C" fn allocate(size: usize) -> *mut c_void {
        // SAFETY: `malloc` takes any size.
        granted(unsafe { libc::malloc(size.max(1)) })
    }

    unsafe extern "C" fn reallocate(block: *mut c_void, _old: usize, size: usize) -> *mut c_void {
        // SAFETY: GMP passes a block that came from `malloc`.
        granted(unsafe { libc::realloc(block, size.max(1)) })
    }
}
