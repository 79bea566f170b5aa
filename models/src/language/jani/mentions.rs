//! The global variables that a JANI file's own properties mention. This only feeds a warning, so it
//! takes any JSON, and looks at nothing but the names in it.

use super::json::{Json, Value};
use crate::model::variables::Mention;
use std::collections::BTreeSet;

/// The keys under which a text is no reference to a variable or a function.
const NO_REFERENCES: [&str; 6] = ["name", "comment", "op", "fun", "accumulate", "type"];

fn name<'j>(json: &'j Json<'_>) -> Option<&'j str> {
    json.get("name")?.name().ok()
}

/// The names in the properties, and in the functions that those call.
fn names<'j>(model: &'j Json<'j>) -> BTreeSet<&'j str> {
    let functions = model.list("functions").unwrap_or_default();
    let (mut todo, mut names) = (Vec::from_iter(model.get("properties")), BTreeSet::new());
    while let Some(json) = todo.pop() {
        match &json.value {
            Value::Text(text) if names.insert(&**text) => {
                let called = functions.iter().find(|function| name(function) == Some(text));
                todo.extend(called.and_then(|function| function.get("body")));
            }
            Value::List(items) => todo.extend(items),
            Value::Object(entries) => {
                let kept = entries.iter().filter(|(key, _)| !NO_REFERENCES.contains(&&**key));
                todo.extend(kept.map(|(_, value)| value));
            }
            _ => {}
        }
    }
    names
}

/// A transient truth value is left out: it is a label, and so observed unless a flag says otherwise.
pub(super) fn mentions<'j>(model: &'j Json<'j>) -> Vec<Mention> {
    let names = names(model);
    let mention = |variable: &Json<'_>| {
        let name = name(variable).filter(|name| names.contains(name))?.to_owned();
        let transient = variable.get("transient").map(|json| &json.value);
        let is_truth = variable.get("type").is_some_and(|ty| matches!(ty.name(), Ok("bool")));
        match transient {
            Some(Value::Bool(true)) if is_truth => None,
            Some(Value::Bool(true)) => Some(Mention::Reward(name)),
            _ => Some(Mention::Variable(name)),
        }
    };
    model.list("variables").unwrap_or_default().iter().filter_map(mention).collect()
}
