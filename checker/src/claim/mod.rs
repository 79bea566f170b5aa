//! One claim, as a command line or a line of a list states it, and how it is checked: its files and
//! flags become a statement, or one for each instance of a family, and the kernel does the rest.

mod checking;
mod decimal;
mod distance;
mod family;
mod finding;
mod properties;
mod shelf;
mod statements;
mod wording;

pub use checking::{Surroundings, certificates_of};
pub use distance::DistanceFlags;
pub use family::Tally;
pub use finding::{Finding, Location, Standing};
pub use shelf::{Hold, Key, Shelf};

use crate::Expect;
use clap::Args;
use distbisim_models::{Error, Family, Flags, Model, Result, Statement};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// What is claimed, and where its proof is.
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
pub struct Claim {
    /// The certificate
    #[arg(value_name = "CERT", required = true)]
    pub certificate: Option<PathBuf>,
    /// Two models to compare; or one, for its matrix or with --left and --right
    #[arg(value_name = "MODEL", num_args = 1..=2, required = true)]
    pub models: Vec<PathBuf>,
    /// The verdict that is claimed, and gives exit status 0 [default: equivalent]
    #[arg(long, value_enum, value_name = "VERDICT")]
    pub expect: Option<Expect>,
    /// Whether the question is a distance.
    #[command(flatten)]
    pub distance: DistanceFlags,
    /// Accept a matrix that is not proved minimal
    #[arg(long)]
    pub no_minimality: bool,
    /// Multiply the limits on work and memory by N
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    pub effort: u64,
    /// Give up after this many seconds, with exit status 4
    #[arg(long, value_name = "SECONDS", value_parser = distbisim_runtime::units::seconds)]
    pub timeout: Option<Duration>,
    /// What shapes the question.
    #[command(flatten)]
    pub flags: Flags,
}

impl Claim {
    /// The claim of a list in this folder, with its paths as they lead from the working directory.
    pub(crate) fn relative_to(mut self, folder: &Path) -> Self {
        for path in self.certificate.iter_mut().chain(&mut self.models) {
            *path = folder.join(&*path);
        }
        self.flags = self.flags.relative_to(folder);
        self
    }

    /// The certificate's file.
    pub fn certificate(&self) -> &Path {
        self.certificate.as_deref().unwrap_or(Path::new(""))
    }

    /// The files that it names.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let named = self.certificate.iter().chain(&self.models).map(PathBuf::as_path);
        named.chain(self.flags.edit.files()).chain(self.flags.properties.paths())
    }

    /// Whether it asks for a matrix, and compares nothing.
    pub fn is_matrix(&self) -> bool {
        let has_starts = self.flags.left.is_some() || self.flags.right.is_some();
        self.models.len() == 1 && !has_starts && !self.distance.is_asked()
    }

    /// Its family, if a constant has a range. Flags that could not take effect are refused here.
    pub fn family(&self) -> Result<Option<Family>> {
        self.distance.validate(self.expect)?;
        let family = self.flags.family()?;
        let flag = match (&family, self.expect) {
            _ if !self.is_matrix() => return Ok(family),
            (None, None) => return Ok(None),
            (Some(_), _) => "a range of constants",
            (_, Some(_)) => "--expect",
        };
        let cause =
            format!("{flag} is for a comparison, but one model alone stands for its matrix");
        Err(Error::new(cause, "name a second model, or give --left and --right"))
    }

    /// The models that checking it reads, once for each instance.
    pub fn keys(&self) -> Vec<Key> {
        Key::of_all_instances(&self.models, &self.flags)
    }

    /// The statement of the claim, or of the instance that has these flags.
    fn statement(&self, models: &[Model], flags: &Flags) -> Result<Statement> {
        if self.distance.is_asked() {
            return Statement::distance(models, flags, &self.distance.ratio());
        }
        Statement::of_models(models, flags)
    }
}
