//! Decides whether two probabilistic models behave alike, under bisimulation on distributions, and
//! proves its answer. Every [`Proof`] has passed the independent checker `distbisim-check`.
//!
//! Build two models in code, prove them equivalent, and check the certificate again:
//!
//! ```
//! use distbisim::{Options, Verdict, prove};
//! use distbisim_models::{Builder, Flags, Kind, Rational, Statement};
//!
//! let (one, half) = (Rational::ONE, Rational::ONE / Rational::from(2));
//! // A coin is tossed before or after a wait, and then shown.
//! let coin = |early: bool| {
//!     let mut model = Builder::new(Kind::Automaton);
//!     let [start, a, b, heads, tails] = ["start", "a", "b", "heads", "tails"].map(|name| model.state(name).unwrap());
//!     model.initial(&[(start, one.clone())])?;
//!     model.label("won", heads);
//!     if early {
//!         model.choice(start, "wait", &[(a, half.clone()), (b, half.clone())])?;
//!         model.choice(a, "show", &[(heads, one.clone())])?;
//!         model.choice(b, "show", &[(tails, one.clone())])?;
//!     } else {
//!         model.choice(start, "wait", &[(a, one.clone())])?;
//!         model.choice(a, "show", &[(heads, half.clone()), (tails, half.clone())])?;
//!     }
//!     model.finish()
//! };
//! let statement = Statement::compare(&coin(true)?, &coin(false)?, &Flags::default())?;
//!
//! let proof = prove(&statement, &Options::default())?;
//! assert_eq!(*proof.verdict(), Verdict::Equivalent);
//! assert_eq!(proof.classically_equivalent(), Some(false));
//!
//! let verified = distbisim_check::check(&statement, proof.certificate(), &Default::default())?;
//! assert_eq!(verified.verdict, Verdict::Equivalent);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![deny(unsafe_code)]
#![deny(missing_docs)]

mod algebra;
#[doc(hidden)]
pub mod cli;
pub mod draw;
mod error;
mod explain;
mod monitor;
mod search;
mod text;
mod transform;
pub mod write;

pub use distbisim_check::Verdict;
pub use error::Error;
pub use transform::compose;

use distbisim_models::Statement;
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
    /// When to give the search up as [`Error::Undecided`]. A check that has begun is finished.
    pub timeout: Option<Duration>,
}

impl Default for Options {
    fn default() -> Self {
        Self { minimality: true, method: Method::default(), timeout: None }
    }
}

/// An answer, with a certificate that the checker has accepted.
#[derive(Debug, Clone)]
pub struct Proof {
    verified: distbisim_check::Verified,
    certificate: Vec<u8>,
    classical_blocks: usize,
    classically_equivalent: Option<bool>,
    by_tableau: bool,
}

impl Proof {
    /// What the checker verified.
    pub fn verdict(&self) -> &Verdict {
        &self.verified.verdict
    }

    /// The certificate's bytes. The same statement and options give the same bytes.
    pub fn certificate(&self) -> &[u8] {
        &self.certificate
    }

    /// The least [`distbisim_check::Options::effort`] that accepts the certificate; mostly 1.
    pub fn effort(&self) -> u64 {
        self.verified.effort
    }

    /// The blocks of the coarsest classical bisimulation: on the model's own states for a matrix,
    /// and on all reachable states for a comparison. That no coarser one exists is not certified.
    pub fn classical_blocks(&self) -> usize {
        self.classical_blocks
    }

    /// For a comparison, whether classical bisimulation identifies the two distributions as well.
    pub fn classically_equivalent(&self) -> Option<bool> {
        self.classically_equivalent
    }
}

/// Answers a statement's question, with a checked certificate.
pub fn prove(statement: &Statement, options: &Options) -> Result<Proof, Error> {
    search::prove(statement, options, &monitor::Monitor::new(options.timeout))
}
