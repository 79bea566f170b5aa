//! Runs the lines of a list side by side, within one limit on memory.
//!
//! The system tells only how much memory the whole process has. So when that gets high, all running
//! lines stop, and each is tried again at the end, alone. One that is too large even then is undecided.

use super::line::Job;
use crate::commands::context::{Context, Provisional};
use crate::monitor::Limits;
use distbisim_check::claim::{Finding, Standing};
use distbisim_check::list::{self, Results};
use distbisim_runtime::Interruption;
use distbisim_runtime::memory::{self, Shortage};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The share of the limit, in percent, at which lines stop: side by side, and alone. They must
/// stop before the process is ended as a whole, and they look at the memory only now and then.
const SIDE_BY_SIDE: u64 = 70;
const ALONE: u64 = 85;
/// As much as a main thread has.
const STACK: usize = 8 << 20;

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn run(jobs: Vec<Job>, results: Results, context: &Context) -> Results {
    let shared = Shared { results: Mutex::new(results), total: jobs.len(), context };
    context.settle(Provisional::List(locked(&shared.results).clone()));
    let lines: Vec<_> = jobs.iter().map(|job| job.line.clone()).collect();
    let holds = list::shared_keys(&lines).into_iter().map(|keys| context.shelf().hold(keys));
    let queue = Mutex::new(Vec::from_iter(jobs.iter().zip(holds)).into_iter());
    let later = Mutex::new(Vec::new());
    let work = || {
        loop {
            let Some((job, _models)) = locked(&queue).next() else { return };
            // A line that shares its certificate must wait for the one that writes it.
            if job.shares_with.is_some() || shared.attempt(job, SIDE_BY_SIDE).is_err() {
                locked(&later).push(job);
            }
        }
    };
    // These are no workers of rayon's, because they block on models that another one is building.
    std::thread::scope(|scope| {
        for _ in 1..rayon::current_num_threads().min(jobs.len()) {
            _ = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work);
        }
        work();
    });

    let mut later = later.into_inner().unwrap_or_else(PoisonError::into_inner);
    later.sort_by_key(|job| job.line.number);
    for job in later {
        if let Err(shortage) = shared.attempt(job, ALONE) {
            shared.record(job, Finding::interrupted(&Interruption::Memory(shortage)));
        }
    }
    shared.results.into_inner().unwrap_or_else(PoisonError::into_inner)
}

struct Shared<'a> {
    results: Mutex<Results>,
    total: usize,
    context: &'a Context,
}

impl Shared<'_> {
    /// Runs a line and records its finding, unless it stops at this share of the memory.
    fn attempt(&self, job: &Job, percent: u64) -> Result<(), Shortage> {
        let outer: &Arc<Limits> = self.context.monitor().limits();
        let shortage = match outer.memory() {
            Some(bytes) => Some((bytes, Shortage::Allowed(bytes))),
            None => memory::available().map(|bytes| (bytes, Shortage::Available(bytes))),
        };
        let limits =
            outer.with_memory(shortage.map_or(u64::MAX, |(bytes, _)| bytes / 100 * percent));
        let finding = job.run(&limits, self.context);
        let is_short = matches!(limits.reached_here(), Some(Interruption::Memory(_)));
        if is_short {
            memory::return_to_the_system();
        }
        match shortage {
            Some((_, shortage)) if is_short && finding.standing == Standing::Undecided => {
                Err(shortage)
            }
            _ => {
                self.record(job, finding);
                Ok(())
            }
        }
    }

    fn record(&self, job: &Job, finding: Finding) {
        let mut results = locked(&self.results);
        results.record(job.line.number, finding);
        self.context.monitor().advance(results.done(), self.total);
        self.context.settle(Provisional::List(results.clone()));
    }
}
