//! How far the building of sources has come.

use crate::model::Model;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(super) static STATES_BUILT: AtomicUsize = AtomicUsize::new(0);

impl Model {
    /// How many states this process has built from sources so far, for showing progress.
    pub fn states_built() -> usize {
        STATES_BUILT.load(Ordering::Relaxed)
    }
}
