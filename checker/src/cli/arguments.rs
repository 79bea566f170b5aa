//! The arguments of the program.

use crate::claim::Claim;
use crate::list::ListFlags;
use clap::{Arg, Parser};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  distbisim-check proof.cert old.drn new.drn --observe labels
  distbisim-check proof.cert model.pa --left s --right \"1/2 t + 1/2 u\"
  distbisim-check matrix.cert model.drn
  distbisim-check all.cert old.prism new.prism --const N=2:6
  distbisim-check bias.cert sampler.prism ideal.prism --weak --within 2^-64
  distbisim-check --list proofs.txt --report junit=proofs.xml

Give the models and flags that the proof is about: a certificate never chooses them.

Exit status:
  0 verified: equivalent, or a matrix    3 certificate rejected
  1 verified: not equivalent             4 undecided: a limit was reached
  2 bad input or usage
With --expect different, 0 and 1 change places. With --distance, 0 means that the bounds are
verified. With --within, 0 and 1 mean that the claim holds and fails, and 4 that the bounds leave it open.";

/// Verifies a certificate of distbisim against the models and flags given here.
#[derive(Parser)]
#[command(name = "distbisim-check", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(mut_args(unless_listed))]
pub(super) struct Arguments {
    /// Check many proofs. Each line of FILE has the arguments of one, with paths relative to FILE
    #[arg(long, value_name = "FILE", conflicts_with_all = ["certificate", "no_minimality", "effort", "expect", "distance", "ratio", "within", "precision"])]
    pub(super) list: Option<PathBuf>,
    #[command(flatten)]
    pub(super) list_flags: ListFlags,
    /// Check nothing, and write the statement's bytes to the new file FILE, for another checker
    #[arg(long, value_name = "FILE")]
    pub(super) write_statement: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub(super) json: bool,
    /// Give up past this much memory, such as 4G [default: what the machine or container has left]
    #[arg(long, value_name = "SIZE", value_parser = distbisim_runtime::units::bytes)]
    pub(super) memory: Option<u64>,
    #[command(flatten)]
    pub(super) claim: Claim,
}

/// A list names its own certificates and models, and the flags for lists go with no certificate.
fn unless_listed(argument: Arg) -> Arg {
    if argument.is_positional() {
        argument.required(false).required_unless_present("list")
    } else if ["shard", "reports"].contains(&argument.get_id().as_str()) {
        argument.conflicts_with("certificate")
    } else {
        argument
    }
}
