//! The parts of a JANI file that have no effect on its model, though a reader might expect one.

use super::json::{Json, Value};
use crate::language::fault::Result;
use crate::language::program::Program;
use crate::names::quoted;
use std::collections::BTreeSet;

/// How the names of a model are used, going by its text alone.
#[derive(Default)]
pub(super) struct Uses<'j> {
    /// Those in the value or the array index of an assignment, or in a function.
    pub(super) read_in_steps: BTreeSet<&'j str>,
    /// Those in any expression.
    read: BTreeSet<&'j str>,
    /// Those that an edge or a destination assigns to.
    assigned: BTreeSet<&'j str>,
    extensions: BTreeSet<&'j str>,
}

/// Where a piece of JSON stands.
#[derive(Clone, Copy, Default)]
struct Within {
    expression: bool,
    assignment: bool,
    function: bool,
}

impl<'j> Uses<'j> {
    pub(super) fn of(model: &'j Json<'j>) -> Self {
        let mut uses = Self::default();
        uses.walk(model, Within::default());
        uses
    }

    fn walk(&mut self, json: &'j Json<'j>, within: Within) {
        match &json.value {
            Value::Text(name) if within.expression => {
                self.read.insert(name);
                if within.assignment || within.function {
                    self.read_in_steps.insert(name);
                }
            }
            Value::List(items) => items.iter().for_each(|item| self.walk(item, within)),
            Value::Object(entries) => {
                for (key, inner) in entries {
                    match (&**key, &inner.value) {
                        ("comment" | "metadata" | "properties" | "op", _) => {}
                        _ if key.starts_with("x-") => _ = self.extensions.insert(key),
                        ("ref", Value::Text(name)) if within.assignment => {
                            self.assigned.insert(name);
                        }
                        ("assignments", _) => {
                            self.walk(inner, Within { assignment: true, ..within })
                        }
                        ("functions", _) => self.walk(inner, Within { function: true, ..within }),
                        ("exp" | "value" | "index" | "body", _) => {
                            self.walk(inner, Within { expression: true, ..within });
                        }
                        _ => self.walk(inner, within),
                    }
                }
            }
            _ => {}
        }
    }

    /// Names each such part in a note.
    pub(super) fn report(&self, model: &'j Json<'j>, program: &mut Program) -> Result<()> {
        let name_under = |key: &'static str| move |json: &'j Json<'j>| json.need(key)?.name();
        let features = model.list("features")?.iter().map(Json::name);
        let features = features.collect::<Result<BTreeSet<_>>>()?;
        program.note_each("extension key", self.extensions.difference(&features), "ignored");

        let elements = model.need("system")?.list("elements")?.iter();
        let used = elements.map(name_under("automaton")).collect::<Result<BTreeSet<_>>>()?;
        let (mut idle, mut unread) = (Vec::new(), BTreeSet::new());
        for automaton in model.list("automata")? {
            let name = name_under("name")(automaton)?;
            if !used.contains(name) {
                idle.push(name);
                continue;
            }
            for json in automaton.list("variables")?.iter().filter(|json| is_transient(json)) {
                unread.insert(name_under("name")(json)?);
            }
        }
        program.note_each("automaton", idle, "left out, as the system does not list it");

        for json in model.list("variables")?.iter().filter(|json| is_transient(json)) {
            let name = name_under("name")(json)?;
            let is_label = program.labels.iter().any(|(label, _)| label == name);
            if is_label && self.assigned.contains(name) && !self.read_in_steps.contains(name) {
                program.warnings.push(format!(
                    "steps assign to the label {}, but only the values that locations give it \
                     are observed",
                    quoted(name)
                ));
            } else if !is_label && !program.rewards.iter().any(|reward| reward.name == name) {
                unread.insert(name);
            }
        }
        let fate = "never read, and no label or reward: those are global, and no arrays";
        program.note_each("transient variable", unread.difference(&self.read), fate);
        Ok(())
    }
}

fn is_transient(variable: &Json<'_>) -> bool {
    matches!(variable.get("transient"), Some(Json { value: Value::Bool(true), .. }))
}
