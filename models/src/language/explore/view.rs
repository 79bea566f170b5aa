//! The [`View`] of a source that has been built: its program as plain data, and its steps taken
//! again.

use super::meter::Meter;
use super::plan::Plan;
use super::pool::Pool;
use super::steps::{self, Stepper};
use super::valuation::text;
use crate::language::expression::{Exact, Form, Node, Op, Type};
use crate::language::program::{self, Program};
use crate::model::numbers::{Numbers, Rational};
use crate::model::rows::StateId;
use crate::model::view::{
    Assignment, Choice, Command, Head, Listing, Outcome, Reading, ReadingKind, Term, TermId,
    Update, Variable, View,
};
use foldhash::HashMap;
use std::cell::RefCell;
use std::sync::Arc;

/// What is kept of a build.
pub(super) struct Built<'a> {
    pub(super) text: &'a Arc<str>,
    pub(super) plan: &'a Plan,
    pub(super) states: &'a [u64],
    /// The table that real variables refer to.
    pub(super) reals: &'a Numbers,
    /// The values of the variables that take no room in a state.
    pub(super) values: &'a [i64],
}

pub(super) struct Viewer<'a> {
    built: Built<'a>,
    listing: Listing,
    /// The expression behind each term.
    nodes: Vec<&'a Node>,
    stepper: RefCell<Stepper<'a>>,
}

impl<'a> Viewer<'a> {
    pub(super) fn new(built: Built<'a>) -> Option<Self> {
        let program = &built.plan.program;
        let pool = Pool::new(built.reals.values());
        let stepper = Stepper::new(built.plan, pool, Meter::unlimited()).ok()?;
        let mut terms = Terms::default();
        let listing = Listing {
            text: Arc::clone(built.text),
            is_chain: program.is_chain(),
            variables: program.variables.iter().map(|variable| terms.variable(variable)).collect(),
            commands: terms.commands(program),
            initial: program.initial.iter().map(|test| terms.add(test)).collect(),
            readings: terms.readings(program),
            terms: terms.terms,
        };
        Some(Self { built, listing, nodes: terms.nodes, stepper: RefCell::new(stepper) })
    }

    fn packed(&self, state: StateId) -> Option<&'a [u64]> {
        self.built.states.chunks_exact(self.built.plan.layout.width).nth(state.index())
    }

    fn unpacked(&self, packed: &[u64]) -> Vec<i64> {
        let mut values = self.built.values.to_vec();
        self.built.plan.layout.unpack(packed, &mut values);
        values
    }

    /// The branches of a choice run through the updates whose weight is not 0, those of the last
    /// command fastest.
    fn choice(&self, choice: &steps::Choice, steps: &steps::Steps, values: &[i64]) -> Choice {
        let commands = steps.commands[choice.commands.clone()].to_vec();
        let possible = |&command: &usize| -> Vec<usize> {
            let updates = &self.listing.commands[command].updates;
            let weight = |update: usize| self.evaluate(updates[update].weight, values);
            (0..updates.len()).filter(|&update| weight(update) != Some(Rational::ZERO)).collect()
        };
        let possible: Vec<Vec<usize>> = commands.iter().map(possible).collect();
        let width = self.built.plan.layout.width;
        let outcome = |(mut number, branch): (usize, usize)| {
            let mut updates = vec![0; commands.len()];
            for (update, own) in updates.iter_mut().zip(&possible).rev() {
                *update = *own.get(number.checked_rem(own.len())?)?;
                number /= own.len();
            }
            let values = self.unpacked(steps.targets.chunks_exact(width).nth(branch)?);
            Some(Outcome { updates, values })
        };
        let outcomes = choice.branches.clone().enumerate().filter_map(outcome).collect();
        Choice { action: self.built.plan.actions[choice.action].clone(), commands, outcomes }
    }
}

impl View for Viewer<'_> {
    fn listing(&self) -> &Listing {
        &self.listing
    }

    fn values(&self, state: StateId) -> Vec<i64> {
        self.packed(state).map(|packed| self.unpacked(packed)).unwrap_or_default()
    }

    fn show(&self, variable: usize, code: i64) -> String {
        let variable = &self.built.plan.program.variables[variable];
        let real = self.built.reals.values().get(code as usize);
        match (variable.locations.get(code as usize), real) {
            (Some(location), _) => location.clone(),
            (None, Some(real)) if variable.ty == Type::Real => real.to_string(),
            _ => text(variable.ty, &code.into()),
        }
    }

    fn evaluate(&self, term: TermId, values: &[i64]) -> Option<Rational> {
        if values.len() != self.listing.variables.len() {
            return None;
        }
        let stepper = self.stepper.borrow();
        let reals = stepper.state.pool.numbers.values();
        Exact::new(values, reals, &self.built.plan.program.functions).value(self.nodes[term]).ok()
    }

    fn choices(&self, state: StateId) -> Vec<Choice> {
        let Some(packed) = self.packed(state) else { return Vec::new() };
        self.stepper.borrow_mut().steps.clear();
        if self.stepper.borrow_mut().expand(packed).is_err() {
            return Vec::new();
        }
        let (stepper, values) = (self.stepper.borrow(), self.unpacked(packed));
        let steps = &stepper.steps;
        steps.choices.iter().map(|choice| self.choice(choice, steps, &values)).collect()
    }
}

/// The terms of a listing so far. An expression that is shared becomes one term.
#[derive(Default)]
struct Terms<'a> {
    terms: Vec<Term>,
    nodes: Vec<&'a Node>,
    known: HashMap<*const Node, TermId>,
}

impl<'a> Terms<'a> {
    fn add(&mut self, node: &'a Node) -> TermId {
        if let Some(&known) = self.known.get(&std::ptr::from_ref(node)) {
            return known;
        }
        let (head, operands) = parts(node);
        let operands = operands.into_iter().map(|operand| self.add(operand)).collect();
        self.known.insert(std::ptr::from_ref(node), self.terms.len());
        self.terms.push(Term { head, operands, at: node.at });
        self.nodes.push(node);
        self.terms.len() - 1
    }

    fn variable(&mut self, variable: &'a program::Variable) -> Variable {
        Variable {
            name: variable.name.clone(),
            at: variable.at,
            range: (variable.low, variable.high),
            initial: variable.initial.as_ref().map(|value| self.add(value)),
            is_plain: variable.ty != Type::Real && variable.locations.is_empty(),
            is_transient: variable.transient,
        }
    }

    fn commands(&mut self, program: &'a Program) -> Vec<Command> {
        let mut actions: HashMap<usize, &str> = HashMap::default();
        for vector in &program.vectors {
            actions.extend(vector.groups.iter().map(|&group| (group, vector.action.as_str())));
        }
        let command = |command: &'a program::Command| Command {
            at: command.at,
            action: actions.get(&command.group).copied().unwrap_or_default().to_owned(),
            guard: self.add(&command.guard),
            rate: command.rate.as_ref().map(|rate| self.add(rate)),
            updates: command.updates.iter().map(|update| self.update(update)).collect(),
        };
        program.commands.iter().map(command).collect()
    }

    fn update(&mut self, update: &'a program::Update) -> Update {
        let assignment = |assignment: &'a program::Assignment| Assignment {
            at: assignment.at,
            target: self.add(&assignment.target),
            value: self.add(&assignment.value),
        };
        let assignments = update.assignments.iter().map(assignment).collect();
        Update { weight: self.add(&update.weight), assignments }
    }

    fn readings(&mut self, program: &'a Program) -> Vec<Reading> {
        let mut readings = Vec::new();
        let mut add = |kind: ReadingKind, name: &String, node: &'a Node| {
            readings.push(Reading { kind, name: name.clone(), term: self.add(node) });
        };
        for (name, node) in program.labels.iter().chain(&program.shown).chain(&program.observables)
        {
            add(ReadingKind::Label, name, node);
        }
        for reward in &program.rewards {
            for node in &reward.in_states {
                add(ReadingKind::StateReward, &reward.name, node);
            }
            for (action, node) in &reward.before_steps {
                add(ReadingKind::ActionReward(action.clone()), &reward.name, node);
            }
        }
        readings
    }
}

/// The head and the operands of an expression.
fn parts(node: &Node) -> (Head, Vec<&Node>) {
    let leaf = |head: Head| (head, Vec::new());
    match &node.form {
        Form::Whole(value) => leaf(Head::Value(text(node.ty, &(*value).into()))),
        Form::Number(value, _) => leaf(Head::Value(value.to_string())),
        Form::Variable(variable) | Form::RealVariable(variable) => leaf(Head::Variable(*variable)),
        Form::Parameter(position) => leaf(Head::Operator(format!("parameter{position}"))),
        Form::Apply(op, operands) => {
            if let (Op::Element, [array, test]) = (op, &operands[..])
                && let (Form::Apply(Op::Array, values), Type::Bool) = (&array.form, test.ty)
                && let [otherwise, then] = &values[..]
            {
                return (Head::Operator("?".to_owned()), vec![test, then, otherwise]);
            }
            (Head::Operator(spelling(*op)), operands.iter().map(|operand| &**operand).collect())
        }
    }
}

fn spelling(op: Op) -> String {
    let symbol = match op {
        Op::Not => "!",
        Op::And => "&",
        Op::Or => "|",
        Op::Add => "+",
        Op::Subtract => "-",
        Op::Multiply => "*",
        Op::Divide => "/",
        Op::LESS => "<",
        Op::AT_MOST => "<=",
        Op::EQUAL => "=",
        Op::UNEQUAL => "!=",
        Op::AT_LEAST => ">=",
        Op::GREATER => ">",
        Op::Modulo | Op::Remainder => "mod",
        Op::Power | Op::IntegerPower => "pow",
        Op::Element => "[]",
        Op::Require(_) => "require",
        other => return format!("{other:?}").to_lowercase(),
    };
    symbol.to_owned()
}
