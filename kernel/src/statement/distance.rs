//! What turns a comparison into the question of a distance (`spec/distance.md`).

use super::{Label, NumberId, Question, Rational, Statement, System};
use std::sync::OnceLock;

/// A group of labels, counted from 0. An observer sees a move's group, but not its label.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Group(pub u32);

/// The ratio and the groups of a distance.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Distance {
    ratio: Rational,
    /// The ratio in the system's table of numbers.
    pub(super) ratio_id: NumberId,
    groups: Vec<Group>,
}

impl Distance {
    /// The ratio R, which is at least 1.
    pub fn ratio(&self) -> &Rational {
        &self.ratio
    }

    /// The group of a visible label of the statement.
    pub fn group(&self, label: Label) -> Group {
        self.groups[label.0 as usize]
    }

    /// The groups, by label.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }
}

impl Statement {
    /// The ratio and the groups, if the question is how far apart the two distributions are, and
    /// not whether they are equivalent.
    pub fn distance(&self) -> Option<&Distance> {
        self.distance.as_ref()
    }

    /// Turns a comparison into a distance. The caller vouches that the ratio is at least 1, and
    /// that each label has a group.
    #[doc(hidden)]
    pub fn measuring(mut self, ratio: Rational, groups: Vec<Group>) -> Self {
        let ratio_id = self.system.numbers.id(&ratio);
        self.distance = Some(Distance {
            ratio,
            ratio_id,
            groups,
        });
        self.digest = OnceLock::new();
        self
    }

    /// Takes the statement apart.
    #[doc(hidden)]
    pub fn into_parts(self) -> (System, Question) {
        (self.system, self.question)
    }
}
