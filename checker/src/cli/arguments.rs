//! The arguments of one check, on the command line or in a list.

use clap::Parser;
use distbisim_models::Flags;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  distbisim-check proof.cert old.drn new.drn --observe labels
  distbisim-check proof.cert model.pa --left s --right \"1/2 t + 1/2 u\"
  distbisim-check matrix.cert model.drn
  distbisim-check --list proofs.txt

Give the models and flags that the proof is about: a certificate never chooses them.

Exit status:
  0 verified: equivalent, or a matrix    3 certificate rejected
  1 verified: not equivalent             4 undecided: a limit was reached
  2 bad input or usage";

/// Verifies a certificate of distbisim against the models and flags given here.
#[derive(Parser)]
#[command(name = "distbisim-check", version, after_help = EXAMPLES, arg_required_else_help = true)]
pub(super) struct Arguments {
    /// The certificate
    #[arg(value_name = "CERT", required_unless_present = "list")]
    pub(super) certificate: Option<PathBuf>,
    /// Two models to compare; or one, for its matrix or with --left and --right
    #[arg(value_name = "MODEL", num_args = 1..=2, required_unless_present = "list")]
    pub(super) models: Vec<PathBuf>,
    /// Check many proofs. Each line of FILE has the arguments of one, with paths relative to FILE
    #[arg(long, value_name = "FILE", conflicts_with_all = ["certificate", "no_minimality", "effort"])]
    pub(super) list: Option<PathBuf>,
    /// Accept a matrix that is not proved minimal
    #[arg(long)]
    pub(super) no_minimality: bool,
    /// Multiply the limits on work and memory by N
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    pub(super) effort: u64,
    /// Check nothing, and write the statement's bytes to the new file FILE, for another checker
    #[arg(long, value_name = "FILE")]
    pub(super) write_statement: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) flags: Flags,
}
