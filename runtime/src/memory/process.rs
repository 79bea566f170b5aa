//! Makes a process fit for a limit such as `ulimit -v`: its stack, and the address space that glibc
//! reserves for each thread.
#![allow(unsafe_code)]

/// Returns the limit on the process in bytes, if there is one. This must come before any thread.
pub fn prepare() -> Option<u64> {
    let limit = limit()?;
    grow_stack();
    limit_arenas(limit);
    Some(limit)
}

/// The smaller of the limits on address space and on data, if there is one.
fn limit() -> Option<u64> {
    let of = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the call writes only to `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        #[allow(clippy::unnecessary_cast, reason = "the type depends on the platform")]
        (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as u64)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(of).min()
}

/// The main thread's stack grows on demand, and a failure to grow is a crash. So it grows now.
#[inline(never)]
fn grow_stack() {
    std::hint::black_box(&mut [0u8; 512 << 10]);
}

/// Each arena reserves 64 MiB of addresses. A thread that cannot get its own takes a whole page for
/// every block, so under a tight limit the threads share.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn limit_arenas(limit: u64) {
    let arenas = (limit / (400 * super::MEBIBYTE)).clamp(1, 1024);
    // SAFETY: `mallopt` takes any number.
    unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas as libc::c_int) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn limit_arenas(_limit: u64) {}
