//! The PRISM language and JANI (`spec/languages.md`).

use crate::error::{Error, Result};
use crate::flags::{Format, ReadFlags};
use crate::model::{Model, Place};

/// The language, if the text can be in no other format.
pub(crate) fn recognise(_text: &str) -> Option<Format> {
    None
}

/// Builds the state space of a source.
pub(crate) fn read(
    _text: &str,
    _format: Format,
    _place: Place,
    _flags: &ReadFlags,
) -> Result<Model> {
    Err(Error::new("this build does not read sources", "export the state space with another tool"))
}

/// Refuses flags for sources that none of these models has used.
pub(crate) fn check_flags(_models: &[Model], _flags: &ReadFlags) -> Result<()> {
    Ok(())
}
