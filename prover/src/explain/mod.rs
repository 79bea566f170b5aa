//! A checked certificate as a person would read it, in the model's own names. Each part adds its
//! words and its JSON to a document, which becomes text or a page (`docs/explain.md`).

mod account;
mod contents;
pub(crate) mod distance;
mod equivalence;
mod experiment;
mod family;
mod full;
mod heading;
mod hints;
pub(crate) mod layout;
mod page;
mod properties;
mod replay;
mod summary;
mod wording;

pub(crate) use contents::contents;
pub(crate) use family::{family, with_instance};
pub(crate) use full::full;
pub(crate) use hints::hints;
pub(crate) use page::{Portrait, page, page_of_report};
pub(crate) use summary::{summary, verdict};

use serde_json::{Map, Value};

/// How much is said: what follows every proof, or all that `explain` has.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    Summary,
    Full,
}

/// The same content for a person and for a program.
#[derive(Debug, Default, Clone)]
pub(crate) struct Report {
    pub(crate) text: String,
    pub(crate) json: Map<String, Value>,
}

impl Report {
    /// This report, continued by another.
    pub(crate) fn and(mut self, more: Self) -> Self {
        self.text += &more.text;
        self.json.extend(more.json);
        self
    }

    /// The texts that the JSON lists under a key.
    pub(crate) fn strings(&self, key: &str) -> Vec<String> {
        let items = self.json.get(key).and_then(Value::as_array).into_iter().flatten();
        items.filter_map(Value::as_str).map(str::to_owned).collect()
    }
}
