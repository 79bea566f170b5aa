//! Where output goes. A `.tra` file has siblings of the same stem, and one left over from another
//! model would silently become part of the new one.

use distbisim_models::Format;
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
/// `written`. Only [`Format::Tra`] has any. They belong to another model, so do not save beside them.
pub fn stale_siblings(format: Format, named: &Path, written: &[OutputFile]) -> Vec<PathBuf> {
    if format != Format::Tra {
        return Vec::new();
    }
    let ours: Vec<PathBuf> = written.iter().map(|file| file.path(named)).collect();
    let siblings = |number, extensions: &[&str]| -> Vec<PathBuf> {
        let paths = extensions.iter().map(|extension| sibling(named, number, extension));
        paths.filter(|path| ours.contains(path) || path.exists()).collect()
    };
    let mut read = siblings(None, &["lab", "sta", "srew", "trew"]);
    let numbered = (1..).map(|number| siblings(Some(number), &["srew", "trew"]));
    read.extend(numbered.take_while(|paths| !paths.is_empty()).flatten());
    read.retain(|path| !ours.contains(path));
    read
}
