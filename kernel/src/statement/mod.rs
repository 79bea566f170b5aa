//! What a certificate must prove: a system, and a question about it (`spec/semantics.md`).

pub(crate) mod bytes;
mod distance;
mod listing;
mod numbers;
mod rows;
mod system;
mod table;

pub use distance::{Distance, Group};
pub use numbers::{NumberId, Numbers, Rational};
pub use rows::{Branch, Rows, StateId};
pub use system::{Label, LookId, Move, ObservedId, System};
pub use table::{Table, narrow};

use std::sync::OnceLock;

/// What is asked about a system.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Question {
    /// Are these two distributions equivalent?
    Compare {
        /// The first distribution.
        left: Vec<Branch>,
        /// The second distribution.
        right: Vec<Branch>,
    },
    /// Which linear relations hold between the states?
    Matrix {
        /// The model's own states come first and are this many; the others are helpers.
        own_states: usize,
    },
}

/// A system and a question about it, without the users' names.
#[derive(Debug, Clone)]
pub struct Statement {
    system: System,
    question: Question,
    label_count: usize,
    observed_count: usize,
    distance: Option<Distance>,
    digest: OnceLock<[u8; 32]>,
}

impl Statement {
    /// For the translation from models, which vouches that the parts are well formed.
    #[doc(hidden)]
    pub fn new(
        system: System,
        question: Question,
        label_count: usize,
        observed_count: usize,
    ) -> Self {
        Self {
            system,
            question,
            label_count,
            observed_count,
            distance: None,
            digest: OnceLock::new(),
        }
    }

    /// The system that the question is about.
    #[inline]
    pub fn system(&self) -> &System {
        &self.system
    }

    /// What is asked.
    pub fn question(&self) -> &Question {
        &self.question
    }

    /// The number of labels, without [`Label::SILENT`].
    pub fn label_count(&self) -> usize {
        self.label_count
    }

    /// The number of observed vectors.
    pub fn observed_count(&self) -> usize {
        self.observed_count
    }
}
