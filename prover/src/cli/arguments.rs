//! The commands and their flags, with the text of `--help`.

use crate::Method;
use clap::{Args, Parser, Subcommand, ValueEnum};
use distbisim_models::{Aspect, EditFlags, Flags, Format, ReadFlags};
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

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "give a number of seconds, such as 60 or 0.5".to_owned())
}

fn bytes(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_uppercase();
    let letter = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(&unit);
    let power = ["K", "M", "G", "T"].iter().position(|known| *known == letter);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * (1024u64 << (10 * power)) as f64) as u64)
        }
        _ => Err("give a size with its unit, such as 500M or 4G".to_owned()),
    }
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Decide whether two models, or two distributions of one model, are equivalent
    #[command(after_help = "\
Examples:
  distbisim compare old.drn new.drn --observe labels -c proof.cert
  distbisim compare tiger.pomdp --left tiger-left --right \"1/2 tiger-left + 1/2 tiger-right\"
  distbisim compare old.prism new.prism --const N=3,p=1/2 --strict
  distbisim compare protocol.prism buffer.prism --actions put,get
  distbisim compare clocks.sa chain.ctmc")]
    Compare(Compare),
    /// Compute the minimal bisimulation matrix: every linear relation between a model's states
    #[command(after_help = "\
Examples:
  distbisim matrix model.pa
  distbisim matrix large.drn --observe labels --no-minimality -c matrix.cert")]
    Matrix(Matrix),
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
    /// Show a model as it was read
    #[command(after_help = "\
Examples:
  distbisim info model.umb --json
  distbisim info model.prism --const N=3 --rows")]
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

#[derive(Args)]
pub(super) struct Compare {
    /// Two models; or one, with --left and --right
    #[arg(value_name = "MODEL", num_args = 1..=2, required = true)]
    pub(super) models: Vec<PathBuf>,
    /// Write the certificate to FILE, packed if that ends in .gz or .xz
    #[arg(short, long, value_name = "FILE")]
    pub(super) certificate: Option<PathBuf>,
    /// The kind of proof for "equivalent"
    #[arg(long, value_enum, default_value_t, value_name = "KIND")]
    pub(super) proof: Method,
    #[command(flatten)]
    pub(super) flags: Flags,
}

#[derive(Args)]
pub(super) struct Matrix {
    /// The model
    pub(super) model: PathBuf,
    /// Write the certificate to FILE, packed if that ends in .gz or .xz
    #[arg(short, long, value_name = "FILE")]
    pub(super) certificate: Option<PathBuf>,
    /// Leave out the proof that the matrix is minimal
    #[arg(long)]
    pub(super) no_minimality: bool,
    #[command(flatten)]
    pub(super) flags: Flags,
}

/// Where a model is written.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct Target {
    /// The file to write; its extension gives the format
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: PathBuf,
    /// The format to write, where the name of OUT does not say
    #[arg(long, value_enum, value_name = "FORMAT", ignore_case = true)]
    pub(super) to: Option<Format>,
}

#[derive(Args)]
pub(super) struct Reduce {
    /// The model
    pub(super) model: PathBuf,
    #[command(flatten)]
    pub(super) target: Target,
    /// Write the certificate that the two models are equivalent to FILE
    #[arg(short, long, value_name = "FILE")]
    pub(super) certificate: Option<PathBuf>,
    /// Write to FILE what each old state equals among the new ones
    #[arg(long, value_name = "FILE")]
    pub(super) map: Option<PathBuf>,
    #[command(flatten)]
    pub(super) flags: Flags,
}

#[derive(Args)]
pub(super) struct Compose {
    /// The first model
    #[arg(value_name = "A")]
    pub(super) left: PathBuf,
    /// The second model
    #[arg(value_name = "B")]
    pub(super) right: PathBuf,
    #[command(flatten)]
    pub(super) target: Target,
    /// The actions that both automata take together
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    pub(super) sync: Option<Vec<String>>,
    /// Take every action together
    #[arg(long, conflicts_with = "sync")]
    pub(super) sync_all: bool,
    #[command(flatten)]
    pub(super) edit: EditFlags,
    #[command(flatten)]
    pub(super) read: ReadFlags,
}

/// The parts of a model to keep.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct Parts {
    /// Keep only these parts of the model [default: labels,actions,rewards]
    #[arg(long, value_enum, value_delimiter = ',', value_name = "LIST")]
    observe: Option<Vec<Aspect>>,
    /// Keep only these state labels
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    labels: Option<Vec<String>>,
    #[command(flatten)]
    edit: EditFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Parts {
    pub(super) fn flags(&self) -> Flags {
        let mut flags = Flags::default();
        (flags.observe, flags.labels) = (self.observe.clone(), self.labels.clone());
        (flags.edit, flags.read) = (self.edit.clone(), self.read.clone());
        flags
    }
}

#[derive(Args)]
pub(super) struct Convert {
    /// The model
    #[arg(value_name = "IN")]
    pub(super) model: PathBuf,
    #[command(flatten)]
    pub(super) target: Target,
    #[command(flatten)]
    pub(super) parts: Parts,
}

#[derive(Args)]
pub(super) struct Info {
    /// The model
    pub(super) model: PathBuf,
    /// List every row, also of a large model
    #[arg(long)]
    pub(super) rows: bool,
    #[command(flatten)]
    pub(super) flags: Flags,
}

#[derive(Args)]
pub(super) struct Explain {
    /// The certificate
    #[arg(value_name = "CERT")]
    pub(super) certificate: PathBuf,
    /// The models that it is about, as for distbisim-check
    #[arg(value_name = "MODEL", num_args = 1..=2, required = true)]
    pub(super) models: Vec<PathBuf>,
    /// Also write one self-contained page with pictures
    #[arg(long, value_name = "FILE")]
    pub(super) html: Option<PathBuf>,
    /// Accept a matrix that is not proved minimal
    #[arg(long)]
    pub(super) no_minimality: bool,
    /// Multiply the checker's limits on work and memory by N
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    pub(super) effort: u64,
    #[command(flatten)]
    pub(super) flags: Flags,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Picture {
    Svg,
    Dot,
}

#[derive(Args)]
pub(super) struct Draw {
    /// The model
    pub(super) model: PathBuf,
    /// The file to write: OUT.svg or OUT.dot
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: PathBuf,
    /// The format to write, where the name of OUT does not say
    #[arg(long, value_enum, value_name = "FORMAT", ignore_case = true)]
    pub(super) to: Option<Picture>,
    #[command(flatten)]
    pub(super) parts: Parts,
}
