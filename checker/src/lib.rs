//! The checker of distbisim's certificates: from files and flags to a statement, and then to the
//! kernel, `distbisim-kernel`, which holds the rules. The statement comes from the caller, never
//! from the certificate.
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

#[doc(hidden)]
pub mod claim;
#[doc(hidden)]
pub mod cli;
mod expect;
#[doc(hidden)]
pub mod list;

pub use distbisim_kernel::{Failure, Options, Rule, Verdict, Verified};
pub use expect::Expect;

use distbisim_models::{Evidence, PropertyVerdict, Statement};

/// Checks the bytes of a certificate against a statement.
pub fn check(statement: &Statement, file: &[u8], options: &Options) -> Result<Verified, Failure> {
    distbisim_kernel::check(statement.bare(), file, options)
}

/// What a certificate says about each property of `--properties`, in the order of their files.
/// `verified` must be the result of [`check`] for this statement.
pub fn properties(statement: &Statement, verified: &Verified) -> Vec<PropertyVerdict> {
    statement.property_verdicts(match verified.verdict {
        Verdict::Equivalent if verified.by_partitions => Evidence::Classical,
        Verdict::Equivalent => Evidence::Equivalent,
        Verdict::NotEquivalent { .. } => Evidence::Different,
        _ => return Vec::new(),
    })
}
