//! What a caller may ask of the search.

use std::time::Duration;

/// The kind of proof for "equivalent".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// A tableau for small timed models, and otherwise a stable matrix
    #[default]
    #[value(name = "auto")]
    Automatic,
    /// A stable matrix
    Matrix,
    /// A tableau; the system must have no choices
    Tableau,
}

/// How to search for a proof.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Whether a matrix comes with the proof that it is minimal. The default is `true`.
    pub minimality: bool,
    /// The kind of proof for "equivalent".
    pub method: Method,
    /// When to give the search up as [`crate::Error::Undecided`]. A check that has begun is finished.
    pub timeout: Option<Duration>,
    /// Whether [`crate::Proof::classical_blocks`] will be read after a comparison.
    pub(crate) counts_blocks: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { minimality: true, method: Method::default(), timeout: None, counts_blocks: true }
    }
}
