//! The commands with the text of `--help`. Their flags are the options in [`crate::commands`].

use crate::commands::{
    Compare, Compose, Convert, Distance, Draw, Explain, Info, Matrix, ProveList, Reduce,
};
use clap::{Parser, Subcommand};
use distbisim_runtime::units::{bytes, seconds};
use std::path::PathBuf;
use std::time::Duration;

/// Decides whether two probabilistic models behave alike, and proves the answer.
#[derive(Parser)]
#[command(
    name = "distbisim",
    version,
    after_help = "\
Examples:
  distbisim compare old.drn new.drn -c proof.cert
  distbisim-check proof.cert old.drn new.drn
  distbisim explain proof.cert old.drn new.drn --html proof.html

Exit status:
  0 equivalent, or the job is done    3 certificate rejected
  1 not equivalent                    4 undecided: a limit on time, memory or size
  2 bad input or usage"
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
    /// Print one JSON object
    #[arg(long, global = true, help_heading = "Running")]
    pub(super) json: bool,
    /// Give up after this many seconds, with exit status 4
    #[arg(long, global = true, help_heading = "Running", value_name = "SECONDS", value_parser = seconds)]
    pub(super) timeout: Option<Duration>,
    /// Give up past this much memory, such as 4G [default: what the machine or container has left]
    #[arg(long, global = true, help_heading = "Running", value_name = "SIZE", value_parser = bytes)]
    pub(super) memory: Option<u64>,
    /// Report the time of each phase
    #[arg(long, global = true, help_heading = "Running")]
    pub(super) stats: bool,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Decide whether two models, or two distributions of one model, are equivalent
    #[command(after_help = "\
Examples:
  distbisim compare old.drn new.drn --observe labels -c proof.cert
  distbisim compare tiger.pomdp --left tiger-left --right \"1/2 tiger-left + 1/2 tiger-right\"
  distbisim compare old.prism new.prism --const N=3,p=1/2 --strict
  distbisim compare old.prism new.prism --const N=2:6 -c all.cert
  distbisim compare protocol.prism buffer.prism --actions put,get
  distbisim compare clocks.sa chain.ctmc")]
    Compare(Compare),
    /// Prove a lower and an upper bound on how far apart two models are
    #[command(after_help = "\
Examples:
  distbisim distance sampler.prism die.prism --show face --weak --within 2^-64 -c bias.cert
  distbisim distance old.prism new.prism --steps 100 --precision 0.01
  distbisim distance count.prism count.prism --const-left N=4 --const-right N=5 --weak --ratio 2

Exit status 0 means that the bounds are proved, not that the models are equivalent.
With --timeout, the search stops early enough to prove the bounds so far.")]
    Distance(Distance),
    /// Compute the minimal bisimulation matrix: every linear relation between a model's states
    #[command(after_help = "\
Examples:
  distbisim matrix model.pa
  distbisim matrix large.drn --observe labels --no-minimality -c matrix.cert")]
    Matrix(Matrix),
    /// Prove the claims of a list whose certificates are missing or stale, on all cores
    #[command(after_help = "\
Examples:
  distbisim prove --list proofs.txt
  distbisim prove --list proofs.txt --dry-run --report github
  distbisim prove --list proofs.txt --shard 2/4 --report junit=proofs.xml")]
    Prove(ProveList),
    /// Write a smaller model, with a proof that it is equivalent
    #[command(after_help = "\
Examples:
  distbisim reduce large.drn --observe labels -o small.drn -c reduce.cert
  distbisim reduce queue.prism --const N=8 -o small.tra --map states.map
  distbisim reduce sampler.prism --weak -o outcomes.pa")]
    Reduce(Reduce),
    /// Run two models in parallel
    #[command(after_help = "\
Examples:
  distbisim compose left.sa right.sa -o both.sa
  distbisim compose coin.pa guesser.pa --sync-all -o game.pa")]
    Compose(Compose),
    /// Write a model in another format, refusing what that format cannot hold
    #[command(after_help = "\
Examples:
  distbisim convert model.tra -o model.drn
  distbisim convert model.drn --observe labels,actions -o model.pa
  distbisim convert chain.ctmc -o clocks.sa")]
    Convert(Convert),
    /// Show a model as it was read, or what a certificate holds
    #[command(after_help = "\
Examples:
  distbisim info model.umb --json
  distbisim info model.prism --const N=3 --rows
  distbisim info proof.cert")]
    Info(Info),
    /// Check a certificate, and show it in the models' own names
    #[command(after_help = "\
Examples:
  distbisim explain proof.cert old.pa new.pa
  distbisim explain proof.cert old.drn new.drn --observe labels --html proof.html")]
    Explain(Explain),
    /// Draw a model as SVG or DOT
    #[command(after_help = "\
Example:
  distbisim draw model.pa -o model.svg")]
    Draw(Draw),
    /// Print a completion script for a shell
    #[command(after_help = "\
Examples:
  distbisim completions bash > ~/.local/share/bash-completion/completions/distbisim
  distbisim completions zsh --checker > ~/.zfunc/_distbisim-check")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
        /// For distbisim-check
        #[arg(long)]
        checker: bool,
    },
    /// Write the man pages of both programs into a folder
    #[command(after_help = "\
Example:
  distbisim man ~/.local/share/man/man1")]
    Man {
        /// The folder, which is made if it is missing
        folder: PathBuf,
    },
}
