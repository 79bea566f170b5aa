//! The flags that compare only a part of each run (`spec/semantics.md`, "Parts of a run").

use clap::Args;

/// Where the runs are cut off.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct PartFlags {
    /// Stop each run after K visible steps; the state then reached is still seen
    #[arg(long, value_name = "K")]
    pub steps: Option<usize>,
    /// Stop each run where this expression holds; that state and the expression are seen
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub until: Option<String>,
    /// Leave out the moves with these actions
    #[arg(long, value_name = "LIST")]
    pub block: Vec<String>,
}

impl PartFlags {
    /// Whether a verdict is about a part of each run, and not about the models as they are.
    pub fn is_cut(&self) -> bool {
        self.steps.is_some() || self.until.is_some() || !self.block.is_empty()
    }

    /// Each flag that was given, with its value.
    pub(super) fn given(&self) -> Vec<(&'static str, String)> {
        let mut given = Vec::new();
        given.extend(self.steps.map(|steps| ("--steps", steps.to_string())));
        given.extend(self.until.clone().map(|expression| ("--until", expression)));
        given.extend(self.block.iter().map(|list| ("--block", list.clone())));
        given
    }
}
