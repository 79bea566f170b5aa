//! A caller's hold on a running command.

use crate::monitor::{Limits, Monitor};
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

pub(super) type WarningHandler = Arc<dyn Fn(&str) + Send + Sync>;

/// Limits one call, cancels it from another thread, and shows how far it has come. A clone controls
/// the same call. Set the limits before cloning, and use a new one for each call.
///
/// ```
/// use distbisim::commands::{Control, Matrix, matrix};
/// use distbisim_models::{Format, Model, ReadFlags};
///
/// let model = Model::parse(b"init s\ns -a-> s", Format::Pa, &ReadFlags::default())?;
/// let control = Control::new();
/// control.cancel();
/// let error = matrix(&Matrix::new(model), &control).unwrap_err();
/// assert_eq!(error, distbisim::Error::Cancelled);
/// # Ok::<(), distbisim_models::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Control {
    pub(super) monitor: Arc<Monitor>,
    pub(super) on_warning: Option<WarningHandler>,
}

impl Control {
    /// No limit, and no handler for warnings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the call up as [`Error::Undecided`](crate::Error::Undecided) this long from now. If
    /// the verdict is in by then, only its explanation is cut short.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        let limits = self.monitor.limits().with_timeout(timeout);
        self.within(limits)
    }

    /// The same once the whole process has more than this many bytes in memory. The call looks every
    /// few milliseconds of its work, so it can pass the limit. Linux and macOS only.
    pub fn with_memory_limit(self, bytes: u64) -> Self {
        let limits = self.monitor.limits().with_memory(bytes);
        self.within(limits)
    }

    /// Hands each warning over as it arises, since a long search may follow. The
    /// [`Outcome`](super::Outcome) lists them all the same.
    pub fn on_warning(self, handler: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { on_warning: Some(Arc::new(handler)), ..self }
    }

    /// Makes the call end soon, with [`Error::Cancelled`](crate::Error::Cancelled) or, if its
    /// verdict is in, with an explanation that is cut short.
    pub fn cancel(&self) {
        self.monitor.limits().cancel();
    }

    /// What the call is doing now.
    pub fn progress(&self) -> Progress {
        let (phase, detail) = self.monitor.status();
        Progress { phase, detail }
    }

    pub(super) fn within(self, limits: Arc<Limits>) -> Self {
        Self { monitor: Arc::new(Monitor::within(limits)), ..self }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Control").field("progress", &self.progress()).finish_non_exhaustive()
    }
}

/// How far a call has come. The words are for people, and may change between releases.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The phase, such as `read`, `lump` or `check`.
    pub phase: &'static str,
    /// What is known beyond that, such as `40000 states so far`.
    pub detail: Option<String>,
}

impl fmt::Display for Progress {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.detail {
            Some(detail) => write!(out, "{}, {detail}", self.phase),
            None => out.write_str(self.phase),
        }
    }
}
