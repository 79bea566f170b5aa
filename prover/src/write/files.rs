//! Where output goes. A `.tra` file has siblings of the same stem, and one left over from another
//! model would silently become part of the new one.

use distbisim_models::Format;
use distbisim_models::files::siblings_among;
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
/// The `.tra` of another model counts too if saving would replace one of its files, give it one or
/// take one away: `m1.srew` can belong to `m.tra` or to `m1.tra`, and `m.lab` also to `m.tra.gz`.
pub fn stale_siblings(format: Format, named: &Path, written: &[OutputFile]) -> Vec<PathBuf> {
    if format != Format::Tra {
        return Vec::new();
    }
    let own = name_of(named);
    let ours: BTreeSet<String> = written.iter().map(|file| name_of(&file.path(named))).collect();
    let before = listing(named);
    let after: BTreeSet<String> = &before | &ours;
    let left_over = siblings(&own, &after).into_iter().filter(|name| !ours.contains(*name));
    let rivals = models_near(&before, &ours).filter(|&other| {
        let now = siblings(other, &after);
        let disturbed = now != siblings(other, &before) || now.iter().any(|n| ours.contains(*n));
        disturbed && *other != own
    });
    let in_the_way: BTreeSet<&String> = left_over.chain(rivals).collect();
    in_the_way.into_iter().map(|name| named.with_file_name(name)).collect()
}

/// The name of a `.tra` that would be read together with `file`, once that and the files `beside`
/// it are written.
pub(crate) fn owner(file: &Path, beside: &[PathBuf]) -> Option<String> {
    let own = BTreeSet::from([name_of(file)]);
    let mut names = &listing(file) | &own;
    names.extend(beside.iter().map(|path| name_of(path)));
    let owns = |tra: &&String| siblings(tra, &names).iter().any(|name| own.contains(*name));
    models_near(&names, &own).find(owns).cloned()
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The names in a file's folder. One that cannot be listed is reported when it is written or read.
fn listing(file: &Path) -> BTreeSet<String> {
    let folder = file.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| name_of(&entry.path())).collect()
}

/// The `.tra` files among `names` that start as one of `files` does. This only saves time in a
/// folder of many models.
fn models_near<'a>(
    names: &'a BTreeSet<String>,
    files: &BTreeSet<String>,
) -> impl Iterator<Item = &'a String> {
    names.iter().filter(|name| {
        let start = name.split('.').next().unwrap_or_default();
        files.iter().any(|file| file.starts_with(start))
            && Format::of_path(name.as_ref()) == Some(Format::Tra)
    })
}

/// What the reader would open beside `tra`.
fn siblings<'a>(tra: &str, names: &'a BTreeSet<String>) -> BTreeSet<&'a String> {
    let names: Vec<&String> = names.iter().collect();
    siblings_among(tra, &names).into_iter().map(|at| names[at]).collect()
}
