//! The checker of distbisim's certificates. It takes the statement from its caller, never from
//! the certificate, and shares no algorithm with the prover. `spec/` has the same rules as `rules/`,
//! by the same names. No machine integer can overflow here: the linter forbids arithmetic that could.
//!
//! ```
//! use distbisim_certs::{Certificate, Conclusion, Reduction};
//! use distbisim_check::{Options, Rule, Verdict, check};
//! use distbisim_models::{Flags, Format, Model, Statement};
//!
//! let flags = Flags::default();
//! let once = Model::parse(b"init s\ns -a-> s", Format::Pa, &flags.read)?;
//! let twice = Model::parse(b"init u\nu -a-> v\nv -a-> u", Format::Pa, &flags.read)?;
//! let statement = Statement::compare(&once, &twice, &flags)?;
//!
//! // All three states form one block. The crate `distbisim` finds such certificates.
//! let reductions = vec![Reduction::Partition(vec![1, 1, 1])];
//! let mut proof = Certificate { statement: statement.digest(), reductions, conclusion: Conclusion::Identical };
//! assert_eq!(check(&statement, &proof.encode(), &Options::default())?.verdict, Verdict::Equivalent);
//!
//! proof.reductions.clear();
//! let failure = check(&statement, &proof.encode(), &Options::default()).unwrap_err();
//! assert_eq!(failure.rule(), Some(Rule::Identical));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]
#![deny(missing_docs)]
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::arithmetic_side_effects)]

mod arithmetic;
mod budget;
#[doc(hidden)]
pub mod cli;
mod failure;
mod rules;
mod vector;
mod verdict;

pub use failure::{Failure, Rule};
pub use verdict::Verdict;

use budget::Budget;
use distbisim_certs::Certificate;
use distbisim_models::Statement;

/// What the caller asks of the checker, besides the statement.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Whether a matrix must be proved minimal. The default is `true`.
    pub minimality: bool,
    /// A factor on the limits of work and memory. The default is 1.
    pub effort: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { minimality: true, effort: 1 }
    }
}

/// An accepted certificate.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// What it proves.
    pub verdict: Verdict,
    /// The least [`Options::effort`] that accepts it.
    pub effort: u64,
}

/// Checks the bytes of a certificate against a statement.
pub fn check(statement: &Statement, file: &[u8], options: &Options) -> Result<Verified, Failure> {
    let certificate = Certificate::decode(file).map_err(|error| Rule::Format.reject(error))?;
    let stale = "the certificate is stale: it was made for other models or flags";
    Rule::Statement.require(certificate.statement == statement.digest(), stale)?;
    let budget = Budget::new(file.len().saturating_add(statement.system().size()), options.effort);
    let verdict = rules::verify(statement, &certificate, options.minimality, &budget)?;
    Ok(Verified { verdict, effort: budget.effort_needed() })
}
