//! The flags that name the user's properties (`spec/properties.md`).

use super::{Aspect, Flags};
use clap::Args;
use std::path::{Path, PathBuf};

/// The files whose properties say what is observed.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct PropertyFlags {
    /// Observe just what these properties mention, and say which are preserved: a PRISM property
    /// file, or a JANI file
    #[arg(long = "properties", value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The same properties in the second model's own names, paired by order
    #[arg(long = "properties-right", value_name = "FILE")]
    pub right_files: Vec<PathBuf>,
}

impl PropertyFlags {
    /// Whether some file is named.
    pub fn is_given(&self) -> bool {
        !self.files.is_empty() || !self.right_files.is_empty()
    }

    /// All files that are named. A run reads them, so none of its outputs may replace one.
    #[doc(hidden)]
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().chain(&self.right_files).map(PathBuf::as_path)
    }

    /// Each flag that was given, with its value.
    pub(super) fn given(&self) -> Vec<(&'static str, String)> {
        let left = self.files.iter().map(|path| ("--properties", path));
        let all = left.chain(self.right_files.iter().map(|path| ("--properties-right", path)));
        all.map(|(flag, path)| (flag, path.to_string_lossy().into_owned())).collect()
    }
}

impl Flags {
    /// The same flags, with the paths of their files taken from this folder.
    #[doc(hidden)]
    pub fn relative_to(&self, folder: &Path) -> Self {
        let mut flags = self.clone();
        flags.edit.relative_to(folder);
        let PropertyFlags { files, right_files } = &mut flags.properties;
        for path in files.iter_mut().chain(right_files) {
            *path = folder.join(&*path);
        }
        flags
    }

    /// Whether `--observe` names this part of a model.
    pub(crate) fn asks_for(&self, aspect: Aspect) -> bool {
        self.observe.as_ref().is_some_and(|aspects| aspects.contains(&aspect))
    }

    /// With properties, the defaults of `--observe` and `--labels` are to see no label and no
    /// action. These flags say so in full. Without properties they are unchanged.
    pub(crate) fn narrowed(&self, has_pomdp: bool) -> Self {
        let mut flags = self.clone();
        if !self.properties.is_given() {
            return flags;
        }
        let names_actions = !self.hidden.hide.is_empty() || !self.hidden.actions.is_empty();
        let mut aspects = vec![Aspect::Labels];
        if has_pomdp || names_actions || self.asks_for(Aspect::Actions) {
            aspects.push(Aspect::Actions);
        }
        if !self.hidden.is_weak() || self.asks_for(Aspect::Rewards) {
            aspects.push(Aspect::Rewards);
        }
        flags.observe = Some(aspects);
        if !self.asks_for(Aspect::Labels) {
            flags.labels.get_or_insert_default();
        }
        flags
    }
}
