//! Writes a command's files: each whole or not at all, and none before all are ready.

use crate::terminal;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Links are followed this far, as Linux does.
const LINKS: usize = 40;

/// The drafts of all threads, so that a process which is ended early can remove them. Files are
/// renamed into their places only under this lock.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all drafts. No file is put in its place for as long as the result is held.
pub(crate) fn discard_drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    let mut drafts = drafts();
    drafts.drain(..).for_each(|draft| _ = fs::remove_file(draft));
    drafts
}

/// For a thread that must end the process, and may hold the lock itself.
pub(crate) fn try_to_discard_drafts() {
    if let Ok(drafts) = DRAFTS.try_lock() {
        drafts.iter().for_each(|draft| _ = fs::remove_file(draft));
    }
}

/// A file that could not be written.
#[derive(Debug)]
pub struct Failure {
    pub path: PathBuf,
    pub error: io::Error,
}

/// A file that waits beside its place. Dropping it removes it.
struct Draft {
    path: PathBuf,
    place: PathBuf,
}

impl Draft {
    fn create(target: &Path) -> io::Result<(Self, File)> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let place = resolved(target);
        if place.is_symlink() {
            return Err(io::Error::other("its links form a loop"));
        }
        let mut drafts = drafts();
        loop {
            let name = format!(".distbisim-{}-{}", std::process::id(), NEXT.fetch_add(1, Relaxed));
            let path = folder_of(&place).join(name);
            match File::create_new(&path) {
                Ok(file) => {
                    drafts.push(path.clone());
                    return Ok((Self { path, place }, file));
                }
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
    }

    fn write(target: &Path, bytes: &[u8]) -> io::Result<Self> {
        let (draft, mut file) = Self::create(target)?;
        if let Ok(old) = target.metadata() {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(bytes)?;
        file.sync_data()?;
        Ok(draft)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let mut drafts = drafts();
        if let Some(position) = drafts.iter().position(|path| *path == self.path) {
            _ = fs::remove_file(drafts.swap_remove(position));
        }
    }
}

/// Finds out before long work whether a file can be written, and leaves nothing behind.
pub fn probe(path: &Path) -> io::Result<()> {
    if is_stream(path) { Ok(()) } else { Draft::create(path).map(drop) }
}

/// Files that are written beside their places. Dropping them leaves every older file as it was.
pub struct Staged(Vec<Draft>);

impl Staged {
    /// Devices and pipes cannot be taken back, and may block or fail. So they are written here,
    /// after all drafts and before any renaming.
    pub fn new<'a>(files: impl IntoIterator<Item = (&'a Path, &'a [u8])>) -> Result<Self, Failure> {
        let (streams, plain): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|(path, _)| is_stream(path));
        let failure = |path: &Path, error| Failure { path: path.to_owned(), error };
        let mut drafts = Vec::new();
        for (path, bytes) in plain {
            drafts.push(Draft::write(path, bytes).map_err(|error| failure(path, error))?);
        }
        for (path, bytes) in streams {
            append(path, bytes).map_err(|error| failure(path, error))?;
        }
        Ok(Self(drafts))
    }

    /// Renames the files into their places and calls `then`. No limit and no Ctrl-C comes between.
    pub fn commit(self, then: impl FnOnce()) -> Result<(), Failure> {
        let mut drafts = drafts();
        for Draft { path, place } in &self.0 {
            fs::rename(path, place).map_err(|error| Failure { path: place.clone(), error })?;
            drafts.retain(|other| other != path);
        }
        then();
        Ok(())
    }
}

/// The folder that holds a file.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file that a path leads to, also through links, whether or not it exists yet.
pub fn resolved(path: &Path) -> PathBuf {
    if let Ok(existing) = path.canonicalize() {
        return existing;
    }
    let mut path = path.to_owned();
    for _ in 0..LINKS {
        match path.read_link() {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => break,
        }
    }
    match (folder_of(&path).canonicalize(), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => path,
    }
}

/// Whether writing to one path would destroy what the other holds. A device holds nothing.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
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

/// Whether a path is a device, a pipe or an open descriptor, which is written in place.
pub fn is_stream(path: &Path) -> bool {
    descriptor(path).is_some() || path.metadata().is_ok_and(|old| !old.is_file())
}

/// The descriptor that a path such as `/dev/stdout` or `/dev/fd/3` stands for.
fn descriptor(path: &Path) -> Option<u32> {
    let descriptors = Path::new("/dev/fd").canonicalize().ok()?;
    let mut path = path.to_owned();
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

#[cfg(test)]
mod tests {
    use super::*;

    fn names(folder: &Path) -> Vec<String> {
        let entries = fs::read_dir(folder).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[test]
    fn staged_files_that_are_dropped_leave_the_older_ones() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("proof.cert");
        fs::write(&path, "old").unwrap();
        drop(Staged::new([(&*path, &b"new"[..])]).unwrap());
        probe(&path).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(names(folder.path()), ["proof.cert"]);
    }

    #[test]
    #[cfg(unix)]
    fn a_dangling_link_is_written_through_and_stays_a_link() {
        let folder = tempfile::tempdir().unwrap();
        let [link, circle] = ["link", "circle"].map(|name| folder.path().join(name));
        std::os::unix::fs::symlink("target", &link).unwrap();
        Staged::new([(&*link, &b"new"[..])]).unwrap().commit(|| ()).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(folder.path().join("target")).unwrap(), b"new");

        std::os::unix::fs::symlink("circle", &circle).unwrap();
        assert!(probe(&circle).is_err());
    }
}
