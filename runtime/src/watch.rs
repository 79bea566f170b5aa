//! Watches a program from another thread: shows its progress, and ends it at the limits on time and
//! memory, or on Ctrl-C, whatever it is busy with. The work also looks at its limits itself; this
//! is for the stretches in which it does not, such as a write to a pipe that nobody reads.

use crate::memory::{self, Gauge, Shortage};
use crate::terminal::{self, Level};
use crate::{BAD_INPUT, Ending, Interruption, files};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(50);
/// Quick runs show no progress.
const QUIET: Duration = Duration::from_secs(1);
/// How long the printing of a result may still take, once the run should have ended.
const PATIENCE: Duration = Duration::from_secs(1);

/// What the watch asks of a program.
pub trait Watched: Send + Sync {
    /// How the program ends if it is interrupted now.
    fn ending(&self, cause: &Interruption) -> Ending;

    /// What it is doing, for the progress line.
    fn progress(&self) -> Option<String>;
}

/// The limits of the command line.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub timeout: Option<Duration>,
    /// The time past the timeout in which the work may still end by itself.
    pub grace: Duration,
    /// Without it, the limit is what the container and the machine have left.
    pub memory: Option<u64>,
}

/// Whether the program is printing its result. Whoever holds this lock may end the process.
static PRINTING: Mutex<bool> = Mutex::new(false);

fn printing() -> MutexGuard<'static, bool> {
    PRINTING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps the program's ending ready for a failed allocation. Call it when that ending has changed.
pub fn prepare_for_the_worst(program: &dyn Watched) {
    memory::set_last_words(program.ending(&Interruption::Memory(Shortage::Refused)));
}

/// Starts the watch. If no thread is to be had, only the work's own looks at its limits remain.
pub fn start(program: Arc<dyn Watched>, limits: Limits) {
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    _ = thread.spawn(move || interrupt(&*program, &watch(&*program, limits)));
}

/// Returns the limit that is reached first.
fn watch(program: &dyn Watched, limits: Limits) -> Interruption {
    let start = Instant::now();
    let latest = limits.timeout.map(|timeout| timeout.saturating_add(limits.grace));
    let mut gauge = Gauge::new(limits.memory);
    let mut shown_at = start;
    loop {
        match gauge.look() {
            Ok(pause) => std::thread::sleep(pause.min(TICK)),
            Err(shortage) if !*printing() => return Interruption::Memory(shortage),
            Err(_) => std::thread::sleep(TICK),
        }
        if latest.is_some_and(|latest| start.elapsed() >= latest) {
            return Interruption::Time;
        }
        if start.elapsed() > QUIET && shown_at.elapsed() >= TICK {
            shown_at = Instant::now();
            let printing = printing();
            if let Some(progress) = program.progress().filter(|_| !*printing) {
                terminal::progress(&format!("{} s: {progress}", start.elapsed().as_secs()));
            }
        }
    }
}

/// Ends the process with what the program has so far. No further file is put in its place.
pub fn interrupt(program: &dyn Watched, cause: &Interruption) -> ! {
    let printing = printing();
    if *printing {
        // The result is in, so the process ends by itself unless nobody takes the report.
        drop(printing);
        std::thread::sleep(PATIENCE);
        let message = format!("the result was not printed in full: {cause}");
        terminal::exit_at_once(cause.exit_status(), "", &terminal::message(Level::Error, &message));
    }
    let _no_more_files = files::discard_drafts();
    let ending = program.ending(cause);
    terminal::exit_at_once(ending.status, &ending.report, &ending.messages)
}

/// Prints the result of a run that has ended by itself, and returns the exit status. A closed pipe
/// changes nothing, but a report that is lost does.
pub fn finish(ending: &Ending) -> u8 {
    *printing() = true;
    terminal::print_messages(&ending.messages);
    match terminal::print_report(&ending.report) {
        Ok(()) => ending.status,
        Err(error) => {
            let message = format!("cannot write the result: {error}");
            terminal::print_messages(&terminal::message(Level::Error, &message));
            ending.status.max(BAD_INPUT)
        }
    }
}
