//! Why the prover gives no answer.

use crate::monitor::Stop;
use distbisim_runtime::{INTERRUPTED, Interruption, UNDECIDED};
use std::fmt;

/// Why there is no [`Proof`](crate::Proof).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The models or the options are at fault.
    Input(distbisim_models::Error),
    /// The search stopped at the limit described here.
    Undecided(String),
    /// The checker did not accept a certificate. For the prover's own, that is a fault in the prover.
    Check(distbisim_check::Failure),
    /// The caller cancelled the call.
    Cancelled,
}

impl Error {
    /// The exit status: 2 for bad input, 3 for a rejected certificate, 4 for a limit, and 130
    /// for a call that was cancelled.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Input(error) => error.exit_status(),
            Self::Undecided(_) => UNDECIDED,
            Self::Check(failure) => failure.exit_status(),
            Self::Cancelled => INTERRUPTED,
        }
    }

    /// Whether a limit was reached, so that nothing is known.
    pub(crate) fn is_undecided(&self) -> bool {
        self.exit_status() == UNDECIDED
    }
}

impl From<distbisim_models::Error> for Error {
    fn from(error: distbisim_models::Error) -> Self {
        Self::Input(error)
    }
}

#[doc(hidden)]
impl From<Interruption> for Error {
    fn from(cause: Interruption) -> Self {
        match cause {
            Interruption::Cancelled => Self::Cancelled,
            limit => Self::Undecided(limit.to_string()),
        }
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::Undecided(match stop {
            Stop::Timeout => "the time limit was reached".to_owned(),
            Stop::Budget => "the search reached a limit on its work".to_owned(),
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(error) => error.fmt(out),
            Self::Undecided(limit) => write!(out, "undecided: {limit}"),
            Self::Check(failure) => {
                write!(out, "the checker did not accept the certificate: {failure}")
            }
            Self::Cancelled => out.write_str("interrupted"),
        }
    }
}

impl std::error::Error for Error {}
