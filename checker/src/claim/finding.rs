//! What became of one claim, in plain words and as JSON.

use crate::Expect;
use distbisim_models::{Error, Instance};
use distbisim_runtime::{BAD_INPUT, Interruption, UNDECIDED};
use serde_json::{Value, json};

/// Where a claim stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// Its certificate proves it.
    Holds,
    /// The prover has written a certificate that proves it.
    Renewed,
    /// The prover has proved it, but was not to write the certificate that it needs.
    NeedsRenewal,
    /// Its opposite is proved; this is what the list calls that.
    Fails(&'static str),
    /// A file or a flag is at fault.
    BadInput,
    /// Its certificate is stale, damaged or wrong.
    Rejected,
    /// A limit was reached.
    Undecided,
    /// Its statement was written for another checker, and nothing was verified.
    NotVerified,
}

impl Standing {
    /// The exit status.
    pub fn status(self) -> u8 {
        match self {
            Self::Holds | Self::Renewed | Self::NotVerified => 0,
            Self::Fails(_) => 1,
            Self::BadInput => BAD_INPUT,
            Self::Rejected | Self::NeedsRenewal => 3,
            Self::Undecided => UNDECIDED,
        }
    }

    /// The standing of an error with this exit status.
    pub fn of_error(status: u8) -> Self {
        match status {
            BAD_INPUT => Self::BadInput,
            3 => Self::Rejected,
            _ => Self::Undecided,
        }
    }

    /// The standing of a proved comparison, by its exit status under this expectation.
    pub fn of_comparison(status: u8, expected: Option<Expect>) -> Self {
        match (status, expected) {
            (0, _) => Self::Holds,
            (_, Some(Expect::Different)) => Self::Fails("EQUIVALENT"),
            _ => Self::Fails("NOT EQUIVALENT"),
        }
    }

    /// Whether a certificate on disk proves the claim.
    pub fn passed(self) -> bool {
        matches!(self, Self::Holds | Self::Renewed)
    }

    /// The word that leads its line in the report on a list.
    pub fn word(self) -> &'static str {
        match self {
            Self::Holds => "ok",
            Self::Renewed => "renewed",
            Self::NeedsRenewal => "STILL TRUE, RENEW IT",
            Self::Fails(word) => word,
            Self::BadInput => "BAD INPUT",
            Self::Rejected => "REJECTED",
            Self::Undecided => "UNDECIDED",
            Self::NotVerified => "not verified",
        }
    }
}

/// A line of a file that is to blame for a failure.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Location {
    /// The file, as it leads from the working directory.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
}

/// The result for one claim.
#[derive(Debug, Clone)]
pub struct Finding {
    /// Where the claim stands.
    pub standing: Standing,
    /// What was verified, for standard output.
    pub report: String,
    /// For standard error.
    pub warnings: Vec<String>,
    /// Why nothing was verified, for standard error.
    pub error: Option<String>,
    /// An object.
    pub json: Value,
    /// The lines to blame, the likeliest first.
    pub locations: Vec<Location>,
}

impl Finding {
    /// A finding without warnings or an error.
    pub fn new(standing: Standing, report: String, json: Value) -> Self {
        Self { standing, report, warnings: Vec::new(), error: None, json, locations: Vec::new() }
    }

    /// Nothing was verified, for this reason.
    pub fn error(standing: Standing, error: String) -> Self {
        let json = json!({ "verified": false, "error": error });
        Self { error: Some(error), ..Self::new(standing, String::new(), json) }
    }

    /// A limit was reached first.
    pub fn interrupted(cause: &Interruption) -> Self {
        Self::error(Standing::Undecided, format!("undecided: {cause}"))
    }

    /// Says in which instance of a family the error arose.
    pub(super) fn in_instance(mut self, instance: &Instance) -> Self {
        let name = distbisim_models::printable(&instance.name);
        self.error = self.error.map(|error| format!("in the instance {name}: {error}"));
        self.json["instance"] = json!(instance.name);
        self
    }

    /// The warnings and the error, as finished lines.
    pub fn messages(&self) -> String {
        let warnings = self.warnings.iter().map(|note| format!("warning: {note}\n"));
        warnings.chain(self.error.iter().map(|error| format!("error: {error}\n"))).collect()
    }
}

impl From<Error> for Finding {
    fn from(error: Error) -> Self {
        let place = error.file().zip(error.line());
        let locations =
            Vec::from_iter(place.map(|(file, line)| Location { file: file.to_owned(), line }));
        Self {
            locations,
            ..Self::error(Standing::of_error(error.exit_status()), error.to_string())
        }
    }
}
