//! Watches a run from other threads: shows progress, ends it at the time limit, and stops it on
//! Ctrl-C. None of these ever cuts the writing of a file short.

use super::{Context, terminal};
use crate::monitor::Stop;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Whether the result is in, so that the time limit no longer applies. Whoever holds the lock may
/// end the process or write files.
static CONCLUDED: Mutex<bool> = Mutex::new(false);

const TICK: Duration = Duration::from_millis(50);
/// Quick runs show no progress.
const QUIET: Duration = Duration::from_secs(1);
/// What a shell reports for a process that Ctrl-C has stopped.
const INTERRUPTED: i32 = 130;

fn lock() -> MutexGuard<'static, bool> {
    CONCLUDED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the watch over time. Signals wait for as long as the result is held.
pub(super) fn conclude() -> MutexGuard<'static, bool> {
    let mut concluded = lock();
    *concluded = true;
    terminal::progress("");
    concluded
}

pub(super) fn start(context: &Arc<Context>) {
    // Without a handler or a thread, the run still ends rightly: files are renamed into place,
    // and the search looks at the clock itself.
    _ = ctrlc::set_handler(|| {
        let _files_are_whole = lock();
        terminal::message(terminal::Level::Error, "interrupted");
        std::process::exit(INTERRUPTED);
    });
    let (context, start) = (Arc::clone(context), Instant::now());
    _ = std::thread::Builder::new().spawn(move || {
        loop {
            std::thread::sleep(TICK);
            let concluded = lock();
            if *concluded {
                return;
            }
            if context.monitor.in_time().is_err() {
                std::process::exit(context.finish(Err(Stop::Timeout.into())).into());
            }
            if start.elapsed() > QUIET {
                terminal::progress(&format!(
                    "{} s: {}",
                    start.elapsed().as_secs(),
                    context.monitor.status()
                ));
            }
        }
    });
}
