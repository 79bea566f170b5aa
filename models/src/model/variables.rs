//! A source's variables, and which of them each label, reward and shown expression reads. They
//! serve the words of a verdict and its hints: no statement depends on them.

use super::Model;
use std::collections::{BTreeMap, BTreeSet};

/// The names of some variables.
pub(crate) type Reads = BTreeSet<String>;

#[derive(Debug, Clone, Default)]
pub(crate) struct Variables {
    /// Those that are part of a state and can change, in the order of their declaration.
    pub(crate) names: Vec<String>,
    pub(crate) of_labels: BTreeMap<String, Reads>,
    pub(crate) of_rewards: BTreeMap<String, Reads>,
    pub(crate) of_observables: Reads,
    /// What the shown expressions read, which are always observed.
    pub(crate) of_shown: Reads,
    /// What the properties inside a JANI file mention.
    pub(crate) in_properties: Vec<Mention>,
}

/// A global variable that a property mentions.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(feature = "languages"), allow(dead_code))]
pub(crate) enum Mention {
    /// A part of the state.
    Variable(String),
    /// A transient number.
    Reward(String),
}

impl Model {
    /// Whether the model was built from a source in PRISM or JANI.
    #[doc(hidden)]
    pub fn is_source(&self) -> bool {
        self.provenance.is_some()
    }

    /// The variables of a source, as the names of its states give them.
    #[doc(hidden)]
    pub fn variables(&self) -> &[String] {
        &self.variables.names
    }

    /// For each value of one of [`Model::variables`], the number of states that have it. A truth
    /// value is counted where it holds.
    #[doc(hidden)]
    pub fn value_counts(&self, variable: &str) -> BTreeMap<String, usize> {
        let labels = self.provenance.iter().flat_map(|source| source.labels_for(variable, ""));
        labels
            .map(|(value, states)| (value, states.len()))
            .filter(|(_, count)| *count > 0)
            .collect()
    }

    /// Adds the labels of `--show EXPRESSION`, where the expression stands for one of
    /// [`Model::variables`], without building the source again.
    #[doc(hidden)]
    pub fn show_variable(&mut self, variable: &str, expression: &str) {
        let label = crate::flags::shown::Shown::common("--show", expression).label;
        if let Some(source) = &self.provenance {
            self.labels.extend(source.labels_for(variable, &label));
        }
    }
}
