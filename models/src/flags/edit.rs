//! The flags that edit models before anything is asked about them (`spec/semantics.md`).

use super::rename_file::{ReadText, RenameFile};
use crate::error::{Error, Result};
use clap::Args;
use std::path::Path;

/// Changes that let the files of two tools be compared. [`Flags::prepare`](super::Flags::prepare)
/// applies them.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct EditFlags {
    /// A state whose only move is an unnamed self-loop has no move
    #[arg(long)]
    pub drop_final_loops: bool,
    /// Rename actions, labels, rewards and observations, all at once: a=b,c=d. A prefix such as
    /// observation:0=1 renames one kind only
    #[arg(long, value_name = "LIST")]
    pub rename: Vec<String>,
    /// The same, in the second model only
    #[arg(long, value_name = "LIST")]
    pub rename_right: Vec<String>,
    /// Like --rename, from a file with old=new on each line
    #[arg(long, value_name = "FILE")]
    pub rename_file: Vec<RenameFile>,
    /// Like --rename-right, from a file
    #[arg(long, value_name = "FILE")]
    pub rename_right_file: Vec<RenameFile>,
}

/// One list of renamings: the value of a flag, or a line of a file.
pub(crate) struct RenameList<'a> {
    pub(crate) text: &'a str,
    pub(super) flag: &'static str,
    pub(super) right_only: bool,
    line: Option<(&'a Path, usize)>,
}

impl RenameList<'_> {
    /// Says where an error in this list is.
    pub(super) fn blame(&self, error: Error) -> Error {
        match self.line {
            Some((path, line)) => error.at(line).in_file(&path.to_string_lossy()),
            None => error.in_file(self.flag),
        }
    }
}

impl EditFlags {
    /// Each list of renamings. This reads the files.
    pub(crate) fn lists(&self, read: ReadText) -> Result<Vec<RenameList<'_>>> {
        let mut all = Vec::new();
        for (flag, right_only, lists) in
            [("--rename", false, &self.rename), ("--rename-right", true, &self.rename_right)]
        {
            all.extend(lists.iter().map(|text| RenameList { text, flag, right_only, line: None }));
        }
        for (flag, right_only, files) in [
            ("--rename-file", false, &self.rename_file),
            ("--rename-right-file", true, &self.rename_right_file),
        ] {
            for file in files {
                for (number, text) in file.lists(read)? {
                    all.push(RenameList {
                        text,
                        flag,
                        right_only,
                        line: Some((file.path(), number)),
                    });
                }
            }
        }
        Ok(all)
    }

    /// Each flag that renames, with its value.
    pub(super) fn given(&self) -> Vec<(&'static str, String)> {
        let path = |file: &RenameFile| file.path().to_string_lossy().into_owned();
        let mut given = Vec::new();
        given.extend(self.rename.iter().map(|list| ("--rename", list.clone())));
        given.extend(self.rename_right.iter().map(|list| ("--rename-right", list.clone())));
        given.extend(self.rename_file.iter().map(|file| ("--rename-file", path(file))));
        given.extend(self.rename_right_file.iter().map(|file| ("--rename-right-file", path(file))));
        given
    }

    /// The files that these flags name.
    #[doc(hidden)]
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.rename_file.iter().chain(&self.rename_right_file).map(RenameFile::path)
    }

    /// Takes the paths of those files as relative to a folder.
    #[doc(hidden)]
    pub fn relative_to(&mut self, folder: &Path) {
        for file in self.rename_file.iter_mut().chain(&mut self.rename_right_file) {
            *file = RenameFile::new(folder.join(file.path()));
        }
    }
}
