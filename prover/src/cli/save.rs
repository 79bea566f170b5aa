//! Writes a command's files: each whole or not at all, and none before all are ready.

use super::guard::{folder_of, refuse, resolved};
use super::{terminal, watch};
use distbisim_models::{Result, printable};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Links are followed this far, as Linux does.
const LINKS: usize = 40;

/// Writes every file beside its place, and only then renames them all. Returns their names.
pub(super) fn save(files: &[(PathBuf, impl AsRef<[u8]>)]) -> Result<Vec<String>> {
    let files = files.iter().map(|(path, bytes)| (path.as_path(), bytes.as_ref()));
    let (streams, plain): (Vec<_>, Vec<_>) = files.clone().partition(|(path, _)| is_stream(path));
    let failed = |path: &Path, error: io::Error| {
        let advice = "check the permissions and the free space";
        refuse(path, &format!("cannot write the file: {error}"), advice)
    };
    let ready = (plain.iter())
        .try_for_each(|&(path, bytes)| draft(path, bytes).map_err(|error| failed(path, error)))
        .and_then(|()| {
            // These cannot be taken back, and may block or fail, so they go before any renaming.
            (streams.iter())
                .try_for_each(|&(path, bytes)| append(path, bytes).map_err(|e| failed(path, e)))
        });
    let mut run = watch::conclude();
    let drafts = std::mem::take(&mut run.drafts);
    ready?;
    for ((path, _), draft) in plain.iter().zip(drafts) {
        draft.persist(resolved(path)).map_err(|error| failed(path, error.error))?;
        run.saved = true;
    }
    Ok(files.map(|(path, _)| name(path)).collect())
}

/// A file as reports name it.
pub(super) fn name(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// Whether a path is a device, a pipe or an open descriptor, which is written in place.
pub(super) fn is_stream(path: &Path) -> bool {
    descriptor(path).is_some() || path.metadata().is_ok_and(|old| !old.is_file())
}

/// The descriptor that a path such as `/dev/stdout` or `/dev/fd/3` stands for.
fn descriptor(path: &Path) -> Option<u32> {
    let (descriptors, mut path) = (Path::new("/dev/fd").canonicalize().ok()?, path.to_owned());
    for _ in 0..LINKS {
        let folder = folder_of(&path).canonicalize().ok()?;
        if folder == descriptors {
            return path.file_name()?.to_str()?.parse().ok();
        }
        path = folder.join(path.read_link().ok()?);
    }
    None
}

fn append(path: &Path, bytes: &[u8]) -> io::Result<()> {
    match descriptor(path) {
        Some(1) => terminal::print_file(bytes),
        Some(2) => io::stderr().write_all(bytes),
        _ => File::options().append(true).open(path)?.write_all(bytes),
    }
}

/// Writes a draft, which the watch knows from its first moment so that it can remove it.
fn draft(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut run = watch::lock();
    // Opened like any new file, so that it gets the usual permissions.
    let (mut file, name) = tempfile::Builder::new()
        .prefix(".distbisim-")
        .make_in(folder_of(&resolved(path)), |path| File::create_new(path))?
        .into_parts();
    run.drafts.push(name);
    drop(run);
    path.metadata().map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
    file.write_all(bytes)?;
    file.sync_data()
}
