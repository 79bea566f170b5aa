//! Decides whether two probabilistic models behave alike, under bisimulation on distributions, and
//! proves its answer. Every [`Proof`] has passed the independent checker `distbisim-check`.
//!
//! [`commands`] has everything that the program does, on files or on models. [`prove`] is its core.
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
pub mod commands;
mod diagnose;
mod distance;
pub mod draw;
mod error;
mod explain;
mod monitor;
mod search;
mod text;
mod transform;
pub mod write;

pub use diagnose::suspects::{Side, Suspect};
pub use distbisim_check::Verdict;
pub use error::Error;
pub use search::{Method, Options, Proof};
pub use transform::compose;

use distbisim_models::Statement;

/// Answers a statement's question, with a checked certificate.
pub fn prove(statement: &Statement, options: &Options) -> Result<Proof, Error> {
    search::prove(statement, options, &monitor::Monitor::new(options.timeout))
}
