//! The kernel of distbisim: from a statement and a certificate to a verdict. It takes the statement
//! from its caller, never from the certificate, reads no model, and shares no algorithm with the
//! prover.
//!
//! `rules/` has the rules of `spec/`, by the same names. What only makes them fast is in a folder
//! or file named `shortcuts`. No machine integer can overflow here: the linter forbids arithmetic
//! that could.
#![forbid(unsafe_code)]
#![deny(missing_docs)]
#![cfg_attr(
    not(test),
    deny(
        clippy::arithmetic_side_effects,
        clippy::unwrap_used,
        clippy::expect_used,
        clippy::panic
    )
)]

mod arithmetic;
mod budget;
mod failure;
mod options;
mod reading;
mod rules;
mod shortcuts;
mod statement;
#[cfg(test)]
mod tests;
mod vector;
mod verdict;

#[doc(hidden)]
pub use budget::proportionate;
pub use failure::{Failure, Rule};
pub use options::Options;
pub use reading::StatementError;
pub use statement::{
    Branch, Distance, Group, Label, LookId, Move, NumberId, Numbers, ObservedId, Question,
    Rational, StateId, Statement, System,
};
pub use verdict::{Verdict, Verified};

/// The containers behind a [`System`], in which `distbisim-models` also keeps models.
#[doc(hidden)]
pub mod storage {
    pub use crate::statement::{Rows, Table, narrow};
}

use budget::Budget;
use distbisim_certs::Certificate;

/// Checks the bytes of a certificate against a statement.
pub fn check(statement: &Statement, file: &[u8], options: &Options) -> Result<Verified, Failure> {
    let size = Certificate::expanded_size(file).saturating_add(statement.system().size());
    let budget = Budget::new(size, options);
    rules::verify(statement, file, options.minimality, &budget)
}
