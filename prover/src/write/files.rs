//! Where output goes. A `.tra` file has siblings of the same stem, and one left over from another
//! model would silently become part of the new one.

use distbisim_models::Format;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// One file of a written model.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutputFile {
    /// `None` for the file that the user named, or else the extension of a sibling, such as `lab`.
    pub extension: Option<String>,
    /// What follows a sibling's stem: PRISM keeps several rewards in `m1.srew`, `m2.srew`, ….
    pub number: Option<usize>,
    /// The whole text.
    pub contents: String,
}

impl OutputFile {
    pub(super) fn named(contents: String) -> Self {
        Self { extension: None, number: None, contents }
    }

    pub(super) fn sibling(extension: &str, number: Option<usize>, contents: String) -> Self {
        Self { extension: Some(extension.to_owned()), number, contents }
    }

    /// Where this file belongs when the user named the output `named`.
    pub fn path(&self, named: &Path) -> PathBuf {
        match &self.extension {
            Some(extension) => sibling(named, self.number, extension),
            None => named.to_owned(),
        }
    }
}

fn sibling(named: &Path, number: Option<usize>, extension: &str) -> PathBuf {
    let mut name = named.file_stem().unwrap_or_default().to_owned();
    name.push(number.map(|number| number.to_string()).unwrap_or_default());
    name.push(format!(".{extension}"));
    named.with_file_name(name)
}

/// The existing files that would be read together with the output `named`, but are not among those
/// `written`, in order. Only [`Format::Tra`] has any. Do not save beside them.
///
/// The `.tra` of another model counts too if the two would share a reward file: `m1.srew` can
/// belong to `m.tra` or to `m1.tra`.
pub fn stale_siblings(format: Format, named: &Path, written: &[OutputFile]) -> Vec<PathBuf> {
    if format != Format::Tra {
        return Vec::new();
    }
    let folder = named.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    // A folder that cannot be listed is reported when the files are saved or read.
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let existing: Vec<PathBuf> = entries.map(|e| named.with_file_name(e.file_name())).collect();
    let stem = named.file_stem().unwrap_or_default().to_string_lossy();
    let ours: Vec<String> = written.iter().map(|file| plain_name(&file.path(named))).collect();
    let models: Vec<(&PathBuf, String)> = (existing.iter())
        .filter_map(|path| Some((path, strip_extension(&plain_name(path), ".tra")?.to_owned())))
        .filter(|(_, other)| *other != stem)
        .collect();
    // Of the models that a file could belong to, the one with the longest stem gets it.
    let owner = |name: &str| {
        let claims = models.iter().filter(|(_, other)| belongs(name, other));
        claims.max_by_key(|(_, other)| other.len())
    };
    let yielded = |name: &str| owner(name).is_some_and(|(_, other)| other.len() > stem.len());
    let left_over = existing.iter().filter(|path| {
        let name = plain_name(path);
        belongs(&name, &stem) && !ours.contains(&name) && !yielded(&name)
    });
    let overwrites = |name: &str| !named.exists() && named.with_file_name(name).exists();
    let shared = ours.iter().filter(|name| yielded(name) || overwrites(name));
    let rivals = shared.filter_map(|name| owner(name)).map(|&(path, _)| path);
    left_over.chain(rivals).cloned().collect::<BTreeSet<_>>().into_iter().collect()
}

/// A file's name without `.gz` or `.xz`.
fn plain_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let plain = [".gz", ".xz"].into_iter().find_map(|packing| strip_extension(&name, packing));
    plain.unwrap_or(&name).to_owned()
}

fn strip_extension<'a>(name: &'a str, extension: &str) -> Option<&'a str> {
    let (rest, end) = name.split_at_checked(name.len().checked_sub(extension.len())?)?;
    end.eq_ignore_ascii_case(extension).then_some(rest)
}

/// Whether the reader takes this file for a sibling of the `.tra` with this stem.
fn belongs(name: &str, stem: &str) -> bool {
    let Some(tail) = name.strip_prefix(stem) else { return false };
    let middle = |extensions: &[&str]| extensions.iter().find_map(|e| strip_extension(tail, e));
    let numbered = |middle: &str| middle.bytes().all(|byte| byte.is_ascii_digit());
    middle(&[".lab", ".sta", ".choicelab"]) == Some("")
        || middle(&[".srew", ".trew"]).is_some_and(numbered)
        || middle(&[".state.rew", ".trans.rew"]).is_some_and(|m| numbered(m) || m.starts_with('.'))
}
