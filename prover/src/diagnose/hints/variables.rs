//! After "equivalent" on two sources: the variables that both have, and whose showing would change
//! the verdict. Showing more tells more apart, so a set that changes nothing needs no further look.

use super::{TRANSITIONS, WORK};
use crate::monitor::Monitor;
use crate::search;
use distbisim_models::{Aspect, Flags, Model, Statement};

/// The most attempts, and the most hints.
const ATTEMPTS: usize = 32;
const HINTS: usize = 3;
/// The most values of variables that are unpacked to find candidates in large models.
const COUNTED: usize = 200_000_000;

#[derive(Clone)]
struct Variable {
    name: String,
    /// What `--show` takes for it.
    expression: String,
}

pub(super) struct Search<'a> {
    models: &'a [Model],
    flags: &'a Flags,
    monitor: &'a Monitor,
    /// The states and transitions that are left to translate.
    budget: usize,
    attempts: usize,
    /// Each a list of expressions under which the models were proved not equivalent.
    found: Vec<Vec<String>>,
}

/// `None` for a part of an array, which not every state need have.
fn expression(name: &str) -> Option<String> {
    let is_word = |text: &str| {
        text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    match name.split_once('.') {
        None if is_word(name) => Some(name.to_owned()),
        Some((automaton, own)) if is_word(automaton) && is_word(own) && own != "length" => {
            Some(format!("\"{name}\""))
        }
        _ => None,
    }
}

impl<'a> Search<'a> {
    /// For each hint, the expressions to show. `unobserved` are tried first.
    pub(super) fn run(
        models: &'a [Model],
        flags: &'a Flags,
        unobserved: &[String],
        monitor: &'a Monitor,
    ) -> Vec<Vec<String>> {
        let [left, right] = models else { return Vec::new() };
        if !flags.observes(Aspect::Labels) {
            return Vec::new();
        }
        let mut variables = Vec::new();
        for name in left.variables().iter().filter(|name| right.variables().contains(name)) {
            let is_shown = |text: &String| flags.read.source.show.iter().any(|e| e.trim() == text);
            if let Some(expression) = expression(name).filter(|text| !is_shown(text)) {
                variables.push(Variable { name: name.clone(), expression });
            }
        }
        variables.sort_by_key(|variable| !unobserved.contains(&variable.name));
        let mut search = Self {
            models,
            flags,
            monitor,
            budget: TRANSITIONS,
            attempts: ATTEMPTS,
            found: Vec::new(),
        };
        if search.cost(variables.len()) <= TRANSITIONS {
            search.narrow(&variables);
        } else {
            // Only a few attempts can be afforded, so they go to the likeliest variables.
            let candidates = search.candidates(variables);
            candidates.chunks(1).for_each(|candidate| search.narrow(candidate));
        }
        search.found
    }

    /// What an attempt with so many variables takes from the budget.
    fn cost(&self, variables: usize) -> usize {
        let cost = |model: &Model| model.transition_count() + model.state_count() * variables;
        self.models.iter().map(cost).sum()
    }

    /// The variables with a value that only one model reaches. If the models have equally many
    /// states, also those with a value that more states have in one of them.
    fn candidates(&self, mut variables: Vec<Variable>) -> Vec<Variable> {
        let (left, right) = (&self.models[0], &self.models[1]);
        let values = |model: &Model| model.state_count() * model.variables().len();
        variables.truncate(COUNTED / (values(left) + values(right)).max(1));
        variables.retain(|Variable { name, .. }| {
            let (own, theirs) = (left.value_counts(name), right.value_counts(name));
            match left.state_count() == right.state_count() {
                true => own != theirs,
                false => own.keys().ne(theirs.keys()),
            }
        });
        variables
    }

    /// Halves a set of variables, for as long as it may tell the models apart.
    fn narrow(&mut self, variables: &[Variable]) {
        if variables.is_empty() || self.found.len() == HINTS || self.attempts == 0 {
            return;
        }
        let (equivalent, earlier) = (self.attempt(variables), self.found.len());
        if equivalent == Some(true) {
            return;
        }
        if variables.len() > 1 {
            let (first, second) = variables.split_at(variables.len() / 2);
            self.narrow(first);
            self.narrow(second);
        }
        if equivalent == Some(false) && self.found.len() == earlier {
            self.found.push(variables.iter().map(|variable| variable.expression.clone()).collect());
        }
    }

    /// Whether the models are equivalent with these variables shown; `None` if that is not known.
    fn attempt(&mut self, variables: &[Variable]) -> Option<bool> {
        self.budget = self.budget.checked_sub(self.cost(variables.len()))?;
        self.attempts -= 1;
        let (mut models, mut flags) = (self.models.to_vec(), self.flags.clone());
        flags.read.strict = false;
        for Variable { name, expression } in variables {
            models.iter_mut().for_each(|model| model.show_variable(name, expression));
            flags.read.source.show.push(expression.clone());
        }
        let statement = self.monitor.in_time().ok().and(Statement::of_models(&models, &flags).ok());
        let equivalent = statement.and_then(|new| search::attempt(&new, WORK, self.monitor));
        if equivalent.is_none() {
            // A hard question has used up its work, and its neighbours are likely to be as hard.
            self.attempts /= 4;
        }
        equivalent
    }
}
