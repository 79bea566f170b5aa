//! Holds every file that a command writes against every file that it reads or writes besides, and
//! against the files of other models.

use super::Input;
use crate::write;
use distbisim_models::{Error, Format, Result};
use distbisim_runtime::files::{self, folder_of, is_same_file, is_stream, resolved};
use std::path::{Path, PathBuf};

/// What an output holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Model,
    /// A further file of a model, such as its labels.
    Sibling,
    Certificate,
    Page,
    Picture,
    Map,
}

impl Content {
    /// What it is called, and a good name for its file.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Model | Self::Sibling => ("output", "out.pa"),
            Self::Certificate => ("certificate", "proof.cert"),
            Self::Page => ("page", "proof.html"),
            Self::Picture => ("picture", "model.svg"),
            Self::Map => ("map", "states.map"),
        }
    }
}

/// The files of one command, as far as they are known. Each addition is checked at once, so a
/// clash shows before any long work.
#[derive(Default)]
pub(super) struct Guard {
    inputs: Vec<PathBuf>,
    outputs: Vec<(PathBuf, Content)>,
}

impl Guard {
    /// Adds the files that a command's options name. An output that was not asked for is `None`.
    pub(super) fn names(
        &mut self,
        inputs: &[Input],
        outputs: &[(&Option<PathBuf>, Content)],
    ) -> Result<()> {
        self.reads(inputs.iter().filter_map(Input::file))?;
        for (path, content) in outputs {
            if let Some(path) = path {
                self.writes(path, *content)?;
            }
        }
        Ok(())
    }

    pub(super) fn reads(
        &mut self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<()> {
        self.inputs.extend(paths.into_iter().map(|path| path.as_ref().to_owned()));
        self.outputs.iter().try_for_each(|(output, _)| self.check_against_inputs(output))
    }

    pub(super) fn writes(&mut self, path: &Path, content: Content) -> Result<()> {
        if path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return Err(refuse(path, "the output is a folder", "name a file"));
        }
        if !is_stream(path) && !folder_of(&resolved(path)).is_dir() {
            let advice = "make the folder, or choose another path";
            return Err(refuse(path, "the output's folder does not exist", advice));
        }
        self.check_against_inputs(path)?;
        if self.outputs.iter().any(|(other, _)| is_same_file(path, other)) {
            let cause = "this output would replace another output of the same command";
            return Err(refuse(path, cause, "choose another name"));
        }
        self.outputs.push((path.to_owned(), content));
        let mut named = self.outputs.iter().filter(|(_, content)| *content != Content::Sibling);
        named.try_for_each(|(path, content)| self.check_against_models(path, *content))?;
        files::probe(path).map_err(|error| cannot_write(path, &error))
    }

    fn check_against_inputs(&self, output: &Path) -> Result<()> {
        let Some(input) = self.inputs.iter().find(|input| is_same_file(output, input)) else {
            return Ok(());
        };
        let cause =
            format!("this output would replace {}, which the command reads", input.display());
        Err(refuse(output, &cause, "choose another name"))
    }

    /// An output's flag is easily given a model by a slip, as in `explain CERT --html LEFT RIGHT`.
    fn check_against_models(&self, path: &Path, content: Content) -> Result<()> {
        let ((what, example), place) = (content.words(), resolved(path));
        let outputs = self.outputs.iter().map(|(output, _)| resolved(output));
        let beside: Vec<PathBuf> =
            outputs.filter(|other| other.parent() == place.parent()).collect();
        let is_model = content != Content::Model
            && Format::of_path(path).or(Format::of_path(&place)).is_some();
        let cause = match write::owner(&place, &beside) {
            _ if is_stream(path) => return Ok(()),
            _ if is_model && path.is_file() => format!("the {what} would replace a model file"),
            Some(tra) if path.is_file() => format!("the {what} would replace a part of {tra}"),
            Some(tra) => format!("the {what} would be read as a part of {tra}"),
            None => return Ok(()),
        };
        Err(refuse(path, &cause, &format!("choose a name such as {example}")))
    }
}

pub(super) fn refuse(path: &Path, cause: &str, advice: &str) -> Error {
    Error::new(cause, advice).in_file(&path.to_string_lossy())
}

pub(super) fn cannot_write(path: &Path, error: &std::io::Error) -> Error {
    let advice = "check the permissions and the free space";
    refuse(path, &format!("cannot write the file: {error}"), advice)
}

/// A file as reports name it.
pub(crate) fn file_name(path: &Path) -> String {
    distbisim_models::printable(&path.to_string_lossy())
}
