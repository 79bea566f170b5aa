//! A checked certificate as a person would read it, in the model's own names.

use serde_json::{Map, Value};

/// The same content for a person and for a program.
#[derive(Default)]
pub(crate) struct Report {
    pub(crate) text: String,
    pub(crate) json: Map<String, Value>,
}
