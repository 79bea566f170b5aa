//! Holds every file that a command writes against every file that it reads or writes besides, and
//! against the files of other models.

use super::arguments::Command;
use super::save::is_stream;
use crate::write;
use distbisim_models::{Error, Format, Result};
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
    /// Adds the files that a command line names.
    pub(super) fn names(&mut self, command: &Command) -> Result<()> {
        use Content::{Certificate, Map, Page, Picture};
        let (inputs, model, others) = match command {
            Command::Compare(c) => {
                (Vec::from_iter(&c.models), None, vec![(c.certificate.as_ref(), Certificate)])
            }
            Command::Matrix(c) => {
                (vec![&c.model], None, vec![(c.certificate.as_ref(), Certificate)])
            }
            Command::Reduce(c) => (
                vec![&c.model],
                Some(&c.target),
                vec![(c.certificate.as_ref(), Certificate), (c.map.as_ref(), Map)],
            ),
            Command::Compose(c) => (vec![&c.left, &c.right], Some(&c.target), vec![]),
            Command::Convert(c) => (vec![&c.model], Some(&c.target), vec![]),
            Command::Explain(c) => (
                c.models.iter().chain([&c.certificate]).collect(),
                None,
                vec![(c.html.as_ref(), Page)],
            ),
            Command::Draw(c) => (vec![&c.model], None, vec![(Some(&c.output), Picture)]),
            Command::Info(_) | Command::Completions { .. } | Command::Man { .. } => return Ok(()),
        };
        self.reads(inputs)?;
        model.map_or(Ok(()), |target| self.writes(&target.output, Content::Model))?;
        let mut given = others.into_iter().filter_map(|(path, content)| Some((path?, content)));
        given.try_for_each(|(path, content)| self.writes(path, content))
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
        if !folder_of(path).is_dir() {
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
        named.try_for_each(|(path, content)| self.check_against_models(path, *content))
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

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file that a path leads to, also through links, whether or not it exists yet.
pub(super) fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

/// Whether writing to one path would destroy what the other holds. A device holds nothing.
fn is_same_file(one: &Path, other: &Path) -> bool {
    match (one.metadata(), other.metadata()) {
        #[cfg(unix)]
        (Ok(one), Ok(other)) => {
            use std::os::unix::fs::MetadataExt;
            one.is_file() && (one.dev(), one.ino()) == (other.dev(), other.ino())
        }
        // Until a file exists, there is no telling whether its folder heeds letter case.
        (Err(_), Err(_)) => resolved(one).as_os_str().eq_ignore_ascii_case(resolved(other)),
        _ => resolved(one) == resolved(other),
    }
}
