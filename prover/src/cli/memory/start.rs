//! Sets up what takes memory past Rust's allocator: GMP's numbers, the stacks of threads, and the
//! address space that glibc reserves for each thread.
#![allow(unsafe_code)]

use super::MEBIBYTE;
use super::allocator::granted;
use std::ffi::c_void;

/// A limit on the process allows one worker, with its stack, for this many bytes.
const BYTES_PER_THREAD: u64 = 64 * MEBIBYTE;

pub(super) fn prepare() {
    // SAFETY: these use the C allocator as GMP's own do, and no other thread runs yet.
    unsafe { gmp_mpfr_sys::gmp::set_memory_functions(Some(allocate), Some(reallocate), None) };
    let limit = process_limit();
    let mut pool = rayon::ThreadPoolBuilder::new();
    if let Some(limit) = limit {
        grow_stack();
        limit_arenas(limit);
        let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let wanted = asked.filter(|&count| count > 0).unwrap_or_else(cores);
        pool = pool.num_threads(wanted.min(share(limit, BYTES_PER_THREAD)));
    }
    if pool.build_global().is_err() {
        // No thread is to be had. As the one worker of a pool, this thread does all the work.
        std::mem::forget(
            rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build(),
        );
    }
}

extern "C" fn allocate(size: usize) -> *mut c_void {
    // SAFETY: `malloc` takes any size.
    granted(unsafe { libc::malloc(size.max(1)) })
}

unsafe extern "C" fn reallocate(block: *mut c_void, _old: usize, size: usize) -> *mut c_void {
    // SAFETY: GMP passes a block that came from `malloc`.
    granted(unsafe { libc::realloc(block, size.max(1)) })
}

/// The smaller of the limits on address space and on data, if there is one.
fn process_limit() -> Option<u64> {
    let of = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the call writes only to `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        #[allow(clippy::unnecessary_cast, reason = "the type depends on the platform")]
        (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as u64)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(of).min()
}

fn share(limit: u64, each: u64) -> usize {
    (limit / each).clamp(1, 1024) as usize
}

/// The main thread's stack grows on demand, and a failure to grow is a crash. So it grows now.
#[inline(never)]
fn grow_stack() {
    std::hint::black_box(&mut [0u8; 512 << 10]);
}

/// Each arena reserves 64 MiB of addresses. A thread that cannot get its own takes a whole page for
/// every block, so under a tight limit the threads share.
fn limit_arenas(_limit: u64) {
    // SAFETY: `mallopt` takes any number.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, share(_limit, 400 * MEBIBYTE) as libc::c_int)
    };
}
