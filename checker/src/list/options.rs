//! The flags that go with `--list`, in both programs.

use clap::Args;
use std::path::PathBuf;
use std::str::FromStr;

/// Which lines of a list are taken, and who is told about them.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct ListFlags {
    /// Take only part I of N of the list, counted from 1
    #[arg(long, value_name = "I/N", requires = "list")]
    pub shard: Option<Shard>,
    /// Also report on the list as junit=FILE, markdown=FILE or github; repeatable
    #[arg(long = "report", value_name = "KIND", requires = "list")]
    pub reports: Vec<ReportTarget>,
}

/// One of several parts of a list, read from a text such as `2/5`. The claims are dealt out in turn,
/// so the parts cover each once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    /// Counted from 0.
    part: usize,
    parts: usize,
}

impl Shard {
    /// Whether it has the claim at this position, counted from 0.
    pub(super) fn has(self, position: usize) -> bool {
        position.checked_rem(self.parts) == Some(self.part)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let read = || {
            let (part, parts) = text.split_once('/')?;
            let (part, parts): (usize, usize) = (part.parse().ok()?, parts.parse().ok()?);
            (part <= parts).then_some(Self { part: part.checked_sub(1)?, parts })
        };
        read().ok_or_else(|| "write I/N with I from 1 to N, such as 2/5".to_owned())
    }
}

/// A report on a list for a CI service.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReportTarget {
    /// A file of JUnit XML.
    Junit(PathBuf),
    /// A file of Markdown, for a job summary.
    Markdown(PathBuf),
    /// GitHub's annotations, among the printed text.
    Github,
}

impl ReportTarget {
    pub(super) fn file(&self) -> Option<&PathBuf> {
        match self {
            Self::Junit(path) | Self::Markdown(path) => Some(path),
            Self::Github => None,
        }
    }
}

impl FromStr for ReportTarget {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('=') {
            Some(("junit", file)) if !file.is_empty() => Ok(Self::Junit(file.into())),
            Some(("markdown", file)) if !file.is_empty() => Ok(Self::Markdown(file.into())),
            None if text == "github" => Ok(Self::Github),
            _ => Err("write junit=FILE, markdown=FILE or github".to_owned()),
        }
    }
}
