//! What a reader assumed, changed or left out, and how much that matters to a verdict.

use crate::error::{Error, Result};
use crate::flags::{Aspect, Flags};

/// What a note means for a verdict.
#[derive(Debug, Clone)]
enum Risk {
    None,
    /// The verdict may answer another question than was meant; with an aspect, if it is observed.
    Misleads(Option<Aspect>),
    /// The file does not determine this aspect, so it cannot be observed.
    Ambiguous(Aspect, Error),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Notes {
    texts: Vec<String>,
    risks: Vec<Risk>,
}

impl Notes {
    fn add(&mut self, text: String, risk: Risk) {
        self.texts.push(text);
        self.risks.push(risk);
    }

    /// Adds a plain note.
    pub(crate) fn push(&mut self, text: String) {
        self.add(text, Risk::None);
    }

    /// Adds a warning that `--strict` refuses.
    pub(crate) fn warn(&mut self, text: String) {
        self.add(text, Risk::Misleads(None));
    }

    /// Adds a warning that matters only where the aspect is observed.
    pub(crate) fn warn_about(&mut self, aspect: Aspect, text: String) {
        self.add(text, Risk::Misleads(Some(aspect)));
    }

    /// Makes it an error to observe the aspect. The first cause counts.
    pub(crate) fn ambiguous(&mut self, aspect: Aspect, error: Error) {
        let is_same = |risk: &Risk| matches!(risk, Risk::Ambiguous(known, _) if *known == aspect);
        if !self.risks.iter().any(is_same) {
            self.add(error.cause().to_owned(), Risk::Ambiguous(aspect, error));
        }
    }

    /// Puts other notes before these.
    pub(crate) fn prepend(&mut self, first: Self) {
        self.texts.splice(..0, first.texts);
        self.risks.splice(..0, first.risks);
    }

    pub(crate) fn texts(&self) -> &[String] {
        &self.texts
    }

    /// The notes that bear on what is observed, each with whether it could mislead.
    pub(crate) fn under(&self, flags: &Flags) -> Result<Vec<(&str, bool)>> {
        let mut found = Vec::new();
        for (text, risk) in self.texts.iter().zip(&self.risks) {
            match risk {
                Risk::Misleads(Some(aspect)) | Risk::Ambiguous(aspect, _)
                    if !flags.observes(*aspect) => {}
                Risk::Ambiguous(_, error) => return Err(error.clone()),
                Risk::Misleads(_) => found.push((text.as_str(), true)),
                Risk::None => found.push((text.as_str(), false)),
            }
        }
        Ok(found)
    }
}

impl Extend<String> for Notes {
    fn extend<T: IntoIterator<Item = String>>(&mut self, texts: T) {
        texts.into_iter().for_each(|text| self.push(text));
    }
}
