//! A checked certificate as a person would read it, in the model's own names. Each part adds its
//! words and its JSON to a document, which becomes text or a page (`docs/explain.md`).

mod classes;
mod colours;
mod document;
mod experiment;
mod fold;
mod full;
mod heading;
mod html;
mod names;
mod plain;
mod program;
mod relations;
mod replay;
mod stability;
mod summary;
mod timed;
mod trace;
mod tree;
mod words;

pub(crate) use full::Explanation;
pub(crate) use summary::summary;

use serde_json::{Map, Value};

/// The same content for a person and for a program.
#[derive(Default)]
pub(crate) struct Report {
    pub(crate) text: String,
    pub(crate) json: Map<String, Value>,
}
