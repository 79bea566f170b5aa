//! A list of renamings that is too long for the command line, and stands in a file.

use crate::error::{Error, Result};
use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

/// How the text of a file is got.
pub(crate) type ReadText = fn(&Path) -> Result<String>;

/// The file of `--rename-file` or `--rename-right-file`. It is read once, when it is first needed,
/// so it may be a pipe.
#[derive(Debug, Clone)]
pub struct RenameFile {
    path: PathBuf,
    text: Arc<OnceLock<Result<String>>>,
}

impl RenameFile {
    /// The file at this path. Each line is a list as `--rename` takes it, blank, or a comment that
    /// starts with `#`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), text: Arc::default() }
    }

    /// The path, as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its lists, each with its line's number.
    pub(super) fn lists(&self, read: ReadText) -> Result<Vec<(usize, &str)>> {
        let load = || read(&self.path);
        let in_file = |error: Error| error.in_file(&self.path.to_string_lossy());
        let text = self.text.get_or_init(load).as_ref().map_err(|error| in_file(error.clone()))?;
        let lines = (1..).zip(text.lines().map(str::trim));
        let lists: Vec<(usize, &str)> = lines
            .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
            .map(|(number, line)| (number, line.strip_suffix(',').unwrap_or(line)))
            .collect();
        if lists.is_empty() {
            return Err(in_file(Error::new(
                "the file renames nothing",
                "write old=new on each line",
            )));
        }
        Ok(lists)
    }
}

impl FromStr for RenameFile {
    type Err = Infallible;

    fn from_str(path: &str) -> std::result::Result<Self, Infallible> {
        Ok(Self::new(path))
    }
}
