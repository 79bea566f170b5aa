//! The command line: parses arguments and prints. It is no part of the library's interface.

mod list;
mod outcome;

use crate::Options;
use clap::{CommandFactory, Parser};
use distbisim_models::Flags;
use outcome::Outcome;
use std::path::{Path, PathBuf};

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
struct Arguments {
    /// The certificate
    #[arg(value_name = "CERT", required_unless_present = "list")]
    certificate: Option<PathBuf>,
    /// Two models to compare; or one, for its matrix or with --left and --right
    #[arg(value_name = "MODEL", num_args = 1..=2, required_unless_present = "list")]
    models: Vec<PathBuf>,
    /// Check many proofs. Each line of FILE has the arguments of one, with paths relative to FILE
    #[arg(long, value_name = "FILE", conflicts_with_all = ["certificate", "no_minimality", "effort", "relation", "observe", "labels", "left", "right", "numbers", "format", "model_type"])]
    list: Option<PathBuf>,
    /// Accept a matrix that is not proved minimal
    #[arg(long)]
    no_minimality: bool,
    /// Multiply the limits on work and memory by N
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    effort: u64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Arguments {
    /// Checks the one proof that these arguments name, with paths relative to `folder`.
    fn check(&self, folder: &Path) -> Outcome {
        let certificate = folder.join(self.certificate.as_deref().unwrap_or(Path::new("")));
        let models: Vec<PathBuf> = self.models.iter().map(|model| folder.join(model)).collect();
        let options = Options { minimality: !self.no_minimality, effort: self.effort };
        Outcome::of(&certificate, &models, &self.flags, &options)
    }
}

/// The definition of the command line, for shell completions and the man page.
pub fn command() -> clap::Command {
    Arguments::command()
}

/// Runs the program, and returns its exit status.
pub fn main() -> u8 {
    let arguments = Arguments::parse();
    let outcome = match &arguments.list {
        Some(list) => list::check(list),
        None => arguments.check(Path::new("")),
    };
    outcome.print(arguments.json);
    outcome.status
}
