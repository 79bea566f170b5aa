//! Writes files so that nothing is lost: never over an input, and each whole or not at all.

use super::arguments::Target;
use super::watch;
use crate::write::{self, OutputFile};
use distbisim_models::{Error, Format, Model, Result, printable};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

fn refuse(path: &Path, cause: &str, advice: &str) -> Error {
    Error::new(cause, advice).in_file(&path.to_string_lossy())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file that a path leads to, also through links, whether or not it exists yet.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

/// Refuses an output that cannot work or would replace one of `others`, before any long work.
pub(super) fn check_output(path: &Path, others: &[impl AsRef<Path>]) -> Result<()> {
    if path.is_dir() {
        Err(refuse(path, "the output is a folder", "name a file"))
    } else if !folder_of(path).is_dir() {
        Err(refuse(
            path,
            "the output's folder does not exist",
            "make the folder, or choose another path",
        ))
    } else if others.iter().any(|other| resolved(other.as_ref()) == resolved(path)) {
        Err(refuse(
            path,
            "this output would replace another file of the same command",
            "choose another name",
        ))
    } else {
        Ok(())
    }
}

/// [`check_output`] for a certificate or a page, whose flag is easily given a model by a slip, as
/// in `explain CERT --html LEFT RIGHT`. `what` names the output, and `example` is a good name for it.
pub(super) fn check_beside_models(
    path: Option<&Path>,
    others: &[impl AsRef<Path>],
    what: &str,
    example: &str,
) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    check_output(path, others)?;
    if path.is_file() && Format::of_path(path).is_some() {
        let cause = format!("the {what} would replace a model file");
        return Err(refuse(path, &cause, &format!("choose a name such as {example}")));
    }
    Ok(())
}

impl Target {
    /// The format to write, once the output is known to be usable.
    pub(super) fn format(&self, inputs: &[impl AsRef<Path>]) -> Result<Format> {
        check_output(&self.output, inputs)?;
        let extension = self.output.extension().unwrap_or_default();
        if extension.eq_ignore_ascii_case("gz") || extension.eq_ignore_ascii_case("xz") {
            return Err(refuse(
                &self.output,
                "compressed files are read, but not written",
                "write the plain file, then compress it",
            ));
        }
        match (Format::of_path(&self.output), self.to) {
            (Some(named), Some(asked)) if named != asked => {
                Err(refuse(&self.output, "the extension contradicts --to", "leave --to out"))
            }
            (Some(format), _) | (_, Some(format)) => Ok(format),
            (None, None) => {
                let advice = "end it in .pa, .ctmc, .sa, .drn, .aut, .tra or .pexp, or give --to";
                Err(refuse(&self.output, "the output's name does not say its format", advice))
            }
        }
    }

    /// The files that hold a model, none of which clashes with an input or with an older file.
    pub(super) fn files(
        &self,
        model: &Model,
        format: Format,
        inputs: &[impl AsRef<Path>],
    ) -> Result<Vec<OutputFile>> {
        let files = write::write(model, format)
            .map_err(|error| error.in_file(&self.output.to_string_lossy()))?;
        files.iter().try_for_each(|file| check_output(&file.path(&self.output), inputs))?;
        match write::stale_siblings(format, &self.output, &files).first() {
            Some(stale) => Err(refuse(
                stale,
                "this file is in the way: it would be read together with the output",
                "move it, or choose another name",
            )),
            None => Ok(files),
        }
    }

    pub(super) fn contents<'a>(&self, files: &'a [OutputFile]) -> Vec<(PathBuf, &'a [u8])> {
        files.iter().map(|file| (file.path(&self.output), file.contents.as_bytes())).collect()
    }
}

/// Writes every file beside its place, and only then renames them all. Returns their names.
pub(super) fn save(files: &[(PathBuf, &[u8])]) -> Result<Vec<String>> {
    let _signals_wait = watch::conclude();
    let failed = |path: &Path, error: io::Error| {
        refuse(
            path,
            &format!("cannot write the file: {error}"),
            "check the permissions and the free space",
        )
    };
    let mut drafts = Vec::new();
    for (path, bytes) in files {
        drafts.push(draft(path, bytes).map_err(|error| failed(path, error))?);
    }
    for ((path, bytes), draft) in files.iter().zip(drafts) {
        let placed = match draft {
            Some(draft) => draft.persist(resolved(path)).map(drop).map_err(|error| error.error),
            None => std::fs::write(path, bytes),
        };
        placed.map_err(|error| failed(path, error))?;
    }
    Ok(files.iter().map(|(path, _)| printable(&path.to_string_lossy())).collect())
}

/// `None` for a device or a pipe, which must be written in place.
fn draft(path: &Path, bytes: &[u8]) -> io::Result<Option<NamedTempFile>> {
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Ok(None);
    }
    // Opened like any new file, so that it gets the usual permissions.
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut draft = tempfile::Builder::new()
        .prefix(".distbisim-")
        .make_in(folder_of(&resolved(path)), create)?;
    old.map_or(Ok(()), |old| draft.as_file().set_permissions(old.permissions()))?;
    draft.write_all(bytes)?;
    draft.as_file().sync_data()?;
    Ok(Some(draft))
}
