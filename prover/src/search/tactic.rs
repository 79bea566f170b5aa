//! The names of the tactics. [`super::schedule`] says when each runs, and on what budget.

/// A way to reduce or to answer a goal, or a shortcut within one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tactic {
    // For goals with silent moves.
    Collapse,
    Merge,
    EarlyBranching,
    EarlySaturation,
    Skip,
    Branching,
    HiddenTrace,
    Saturation,
    OneSidedTrace,
    // For the others.
    EarlyTrace,
    Lumping,
    Tableau,
    NarrowTrace,
    LocalRelations,
    Trace,
    Offer,
    Sweep,
    ModularClosure,
    Linearisation,
    ExactClosure,
    // Shortcuts within those. They give no proof of their own.
    Confluence,
    HiddenIteration,
    AcyclicLumping,
    Powers,
    Folding,
    DenseRows,
    ExactLifting,
    Splitting,
    ValueIteration,
}

impl Tactic {
    /// The name in `--json` and in `docs/search.md`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Collapse => "collapse",
            Self::Merge => "merge",
            Self::EarlyBranching => "early branching",
            Self::EarlySaturation => "early saturation",
            Self::Skip => "skip",
            Self::Branching => "branching",
            Self::HiddenTrace => "hidden trace",
            Self::Saturation => "saturation",
            Self::OneSidedTrace => "one-sided trace",
            Self::EarlyTrace => "early trace",
            Self::Lumping => "lumping",
            Self::Tableau => "tableau",
            Self::NarrowTrace => "narrow trace",
            Self::LocalRelations => "local relations",
            Self::Trace => "trace",
            Self::Offer => "offer",
            Self::Sweep => "sweep",
            Self::ModularClosure => "modular closure",
            Self::Linearisation => "linearisation",
            Self::ExactClosure => "exact closure",
            Self::Confluence => "confluence",
            Self::HiddenIteration => "hidden iteration",
            Self::AcyclicLumping => "acyclic lumping",
            Self::Powers => "powers",
            Self::Folding => "folding",
            Self::DenseRows => "dense rows",
            Self::ExactLifting => "exact lifting",
            Self::Splitting => "splitting",
            Self::ValueIteration => "value iteration",
        }
    }

    /// Whether the tactic runs: exactly when it `applies`, except in a build for `bench/tactics.py`.
    #[inline]
    pub(crate) fn runs_if(self, applies: bool) -> bool {
        applies && (!ablation::BUILT_IN || ablation::allows(self))
    }

    /// The same for a tactic that always applies.
    #[inline]
    pub(crate) fn runs(self) -> bool {
        self.runs_if(true)
    }
}

/// Switches one tactic off, to measure what it earns. An ordinary build has none of this.
mod ablation {
    use super::Tactic;
    use std::io::Write;
    use std::sync::LazyLock;
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    pub(super) const BUILT_IN: bool = option_env!("DISTBISIM_ABLATION").is_some();

    /// Whether `DISTBISIM_WITHOUT` names another tactic. Notes on standard error, once for each
    /// tactic, that its turn has come.
    pub(super) fn allows(tactic: Tactic) -> bool {
        static WITHOUT: LazyLock<String> =
            LazyLock::new(|| std::env::var("DISTBISIM_WITHOUT").unwrap_or_default());
        static NOTED: AtomicU64 = AtomicU64::new(0);
        let bit = 1 << tactic as u32;
        if NOTED.fetch_or(bit, Relaxed) & bit == 0 {
            _ = writeln!(std::io::stderr(), "tactic: {}", tactic.name());
        }
        *WITHOUT != tactic.name()
    }
}
