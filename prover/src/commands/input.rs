//! Where a command takes a model from.

use distbisim_models::Model;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A model for a command. A path, a `&str` and a [`Model`] each convert into one.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Input {
    /// A file, which is read under the command's flags.
    File(PathBuf),
    /// A model that has been read or built. The flags for reading, such as `--const`, had to be
    /// given then.
    Model(Arc<Model>),
}

impl Input {
    /// The file, or the name that the model has in messages.
    pub(crate) fn path(&self) -> PathBuf {
        match self {
            Self::File(path) => path.clone(),
            Self::Model(model) => model.source().into(),
        }
    }

    pub(crate) fn file(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Model(_) => None,
        }
    }
}

pub(crate) fn paths(inputs: &[Input]) -> Vec<PathBuf> {
    inputs.iter().map(Input::path).collect()
}

impl From<Model> for Input {
    fn from(model: Model) -> Self {
        Self::Model(Arc::new(model))
    }
}

impl From<PathBuf> for Input {
    fn from(path: PathBuf) -> Self {
        Self::File(path)
    }
}

impl From<OsString> for Input {
    fn from(path: OsString) -> Self {
        Self::File(path.into())
    }
}

impl From<&Path> for Input {
    fn from(path: &Path) -> Self {
        Self::File(path.into())
    }
}

impl From<&str> for Input {
    fn from(path: &str) -> Self {
        Self::File(path.into())
    }
}
