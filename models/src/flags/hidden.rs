//! The flags that hide steps (`spec/hidden.md`).

use clap::Args;

/// Which steps are skipped.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct HiddenFlags {
    /// Skip hidden steps: those that are unnamed or called tau, and change no state label
    #[arg(long)]
    pub weak: bool,
    /// Hide these actions too; implies --weak
    #[arg(long, value_name = "LIST")]
    pub hide: Vec<String>,
    /// Hide all actions but these; implies --weak
    #[arg(long, value_name = "LIST")]
    pub actions: Vec<String>,
}

impl HiddenFlags {
    /// Whether hidden steps are skipped.
    pub fn is_weak(&self) -> bool {
        self.weak || !self.hide.is_empty() || !self.actions.is_empty()
    }

    /// The command-line words that give these flags again.
    pub(super) fn words(&self) -> Vec<String> {
        let hide = self.hide.iter().flat_map(|list| super::words("--hide", list));
        let actions = self.actions.iter().flat_map(|list| super::words("--actions", list));
        self.weak.then(|| "--weak".to_owned()).into_iter().chain(hide).chain(actions).collect()
    }
}
