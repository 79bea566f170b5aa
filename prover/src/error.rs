//! Why the prover gives no answer.

use crate::monitor::Stop;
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
}

impl Error {
    /// The exit status: 2 for bad input, 3 for a rejected certificate, 4 for a limit.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Input(error) => error.exit_status(),
            Self::Undecided(_) => 4,
            Self::Check(failure) => failure.exit_status(),
        }
    }
}

impl From<distbisim_models::Error> for Error {
    fn from(error: distbisim_models::Error) -> Self {
        Self::Input(error)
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
        }
    }
}

impl std::error::Error for Error {}
