//! The flags that edit models before anything is asked about them (`spec/semantics.md`).

use clap::Args;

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
}

impl EditFlags {
    /// Each list of renamings, with its flag.
    pub(crate) fn lists(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let both = self.rename.iter().map(|list| ("--rename", list));
        both.chain(self.rename_right.iter().map(|list| ("--rename-right", list)))
    }
}
