//! Shown expressions in a model that has no variables. They can only speak of its labels.

use super::expression::{Exact, Expr, Form, Maker, Node, Type};
use super::fault::{self, Fault, Position, Texts, unknown};
use super::notation::{self, Scope};
use super::stack::on_large_stack;
use crate::error::Result;
use crate::flags::shown::Shown;
use crate::model::Model;
use crate::model::rows::StateId;
use crate::names::{Table, excerpt};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

/// Makes a variable of each label that an expression mentions.
struct Labels<'m> {
    model: &'m Model,
    names: Table<String>,
    /// For each variable, the states where it holds, ascending.
    holders: Vec<Cow<'m, [StateId]>>,
}

impl<'m> Labels<'m> {
    fn holders(&self, label: &str) -> Option<Cow<'m, [StateId]>> {
        let model = self.model;
        let built_in: BTreeSet<StateId> = match (model.labels.get(label), label) {
            (Some(states), _) => return Some(states.into()),
            (None, "init") => model.initial.iter().flatten().map(|start| start.target).collect(),
            (None, "deadlock") => model.states().filter(|&s| model.choices(s).len() == 0).collect(),
            (None, _) => return None,
        };
        Some(built_in.into_iter().collect())
    }
}

impl Scope<'_> for Labels<'_> {
    fn name(&mut self, name: &str, at: Position) -> fault::Result<Expr> {
        let cause = format!("the model has no variable {}, only labels", excerpt(name));
        let advice = match self.model.labels.contains_key(name) {
            true => format!("write the label in double quotes, as in '\"{name}\"'"),
            false => {
                "use its source; or export a label for the expression, and show that in double \
                      quotes"
                    .to_owned()
            }
        };
        Err(Fault::new(at, cause, advice))
    }

    fn quoted(&mut self, name: &str, at: Position) -> fault::Result<Expr> {
        let variable = self.names.id(name) as usize;
        if variable == self.holders.len() {
            let known = self.model.labels.keys().map(String::as_str);
            let holders = self.holders(name).ok_or_else(|| unknown("label", name, at, known))?;
            self.holders.push(holders);
        }
        Ok(Node::leaf(Form::Variable(variable), Type::Bool, at))
    }
}

/// The labels that carry the expression's values, each with its states.
pub(crate) fn evaluate(model: &Model, shown: &Shown<'_>) -> Result<BTreeMap<String, Vec<StateId>>> {
    on_large_stack(|| {
        let mut texts = Texts::new("");
        let start = texts.add(shown.flag, shown.expression);
        values(model, shown, start).map_err(|fault| texts.error(fault))
    })
}

fn values(
    model: &Model,
    shown: &Shown<'_>,
    start: Position,
) -> fault::Result<BTreeMap<String, Vec<StateId>>> {
    let mut labels = Labels { model, names: Table::default(), holders: Vec::new() };
    let syntax = notation::expression(shown.expression, start)?;
    let expression = syntax.meaning(&mut labels, &Maker::new(shown.expression.len()))?;
    expression.expect(expression.ty, 0, syntax.at)?;

    // A model has few combinations of labels, so each is evaluated once.
    let mut combinations: BTreeMap<Vec<i64>, Vec<StateId>> = BTreeMap::new();
    for state in model.states() {
        let holds = |states: &Cow<'_, [StateId]>| i64::from(states.binary_search(&state).is_ok());
        combinations.entry(labels.holders.iter().map(holds).collect()).or_default().push(state);
    }
    let mut made: BTreeMap<String, Vec<StateId>> = BTreeMap::new();
    for (combination, states) in combinations {
        let value = Exact::new(&combination, &[], &[]).value(&expression)?;
        if expression.ty == Type::Bool {
            let holders = made.entry(shown.label.clone()).or_default();
            holders.extend(states.into_iter().filter(|_| value.is_one()));
        } else {
            made.entry(format!("{}={value}", shown.label)).or_default().extend(states);
        }
    }
    made.values_mut().for_each(|states| states.sort_unstable());
    Ok(made)
}
