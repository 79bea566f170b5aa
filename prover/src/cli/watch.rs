//! Watches a run from other threads: shows progress, ends it at the limits on time and memory, and
//! stops it on Ctrl-C. A run that ends in one of these ways has replaced no file.

use super::memory::Gauge;
use super::{Context, terminal};
use crate::Error;
use crate::monitor::Stop;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use tempfile::TempPath;

/// How far the run has come. Whoever holds the lock may end the process or rename files.
pub(super) struct Run {
    /// Whether the result is in, so that the limits no longer apply.
    pub(super) concluded: bool,
    /// Whether files have been put in their places.
    pub(super) saved: bool,
    /// The files that wait beside their places. Dropping one removes it.
    pub(super) drafts: Vec<TempPath>,
}

static RUN: Mutex<Run> = Mutex::new(Run { concluded: false, saved: false, drafts: Vec::new() });

const TICK: Duration = Duration::from_millis(50);
/// Quick runs show no progress.
const QUIET: Duration = Duration::from_secs(1);
/// How long a run that has saved its files may still take to say so, after Ctrl-C.
const GRACE: Duration = Duration::from_secs(5);
/// What a shell reports for a process that Ctrl-C has stopped.
const INTERRUPTED: i32 = 130;

pub(super) fn lock() -> MutexGuard<'static, Run> {
    RUN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the watch over time and memory. Signals wait for as long as the result is held.
pub(super) fn conclude() -> MutexGuard<'static, Run> {
    let mut run = lock();
    run.concluded = true;
    terminal::progress("");
    run
}

/// For a thread that must end the process, and may hold the lock itself.
pub(super) fn try_to_discard_drafts() {
    if let Ok(mut run) = RUN.try_lock() {
        run.drafts.clear();
    }
}

fn interrupt() {
    let mut run = lock();
    run.drafts.clear();
    if !run.saved {
        terminal::message(terminal::Level::Error, "interrupted");
        std::process::exit(INTERRUPTED);
    }
    // It is too late: the run ends as if the signal had come after it, unless nobody takes its report.
    drop(run);
    std::thread::sleep(GRACE);
    terminal::exit_at_once(2, "", "error: the files are written, but the report was interrupted\n");
}

pub(super) fn start(context: &Arc<Context>, memory: Option<u64>) {
    // Without a handler or a thread, the run still ends rightly: files are renamed into place,
    // and the search looks at the clock itself.
    _ = ctrlc::set_handler(interrupt);
    let context = Arc::clone(context);
    _ = std::thread::Builder::new().stack_size(256 << 10).spawn(move || {
        if let Err(limit) = watch(&context, Gauge::new(memory)) {
            let mut run = lock();
            if !run.concluded {
                run.drafts.clear();
                std::process::exit(context.finish(Err(limit)).into());
            }
        }
    });
}

/// Returns when the result is in, or with the limit that is reached first.
fn watch(context: &Context, mut gauge: Gauge) -> Result<(), Error> {
    let (start, mut ticks) = (Instant::now(), 1);
    loop {
        std::thread::sleep(gauge.look()?.min(TICK));
        if start.elapsed() < TICK * ticks {
            continue;
        }
        ticks += 1;
        context.monitor.in_time().map_err(|_| Stop::Timeout)?;
        if context.stats {
            context.prepare_last_words();
        }
        let run = lock();
        if run.concluded {
            return Ok(());
        }
        if start.elapsed() > QUIET {
            terminal::progress(&format!("{} s: {}", start.elapsed().as_secs(), context.status()));
        }
    }
}
