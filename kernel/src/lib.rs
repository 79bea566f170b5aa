//! The kernel of distbisim: from a statement and a certificate to a verdict. It takes the statement
//! from its caller, never from the certificate, reads no model, and shares no algorithm with the
//! prover. `spec/` has the same rules as `rules/`, by the same names.
#![forbid(unsafe_code)]
#![deny(missing_docs)]
#![cfg_attr(
    not(test),
    deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]
#![deny(clippy::arithmetic_side_effects)]

mod arithmetic;
mod budget;
mod failure;
mod rules;
mod statement;
mod vector;
mod verdict;

#[doc(hidden)]
pub use budget::proportionate;
pub use failure::{Failure, Rule};
pub use statement::{
    Branch, Label, LookId, Move, NumberId, Numbers, ObservedId, Question, Rational, StateId,
    Statement, System,
};
pub use verdict::Verdict;

/// The containers behind a [`System`], in which `distbisim-models` also keeps models.
#[doc(hidden)]
pub mod storage {
    pub use crate::statement::{Rows, Table, narrow};
}

use budget::Budget;
use distbisim_certs::Certificate;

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
        Self {
            minimality: true,
            effort: 1,
        }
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
    let budget = Budget::new(
        file.len().saturating_add(statement.system().size()),
        options.effort,
    );
    let verdict = rules::verify(statement, &certificate, options.minimality, &budget)?;
    Ok(Verified {
        verdict,
        effort: budget.effort_needed(),
    })
}
