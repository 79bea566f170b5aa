//! Which variables the observable parts of a program read.

use super::expression::{Expr, Form, Node, Op};
use super::program::{Program, Variable};
use crate::model::variables::{Reads, Variables};
use foldhash::HashSet;

/// Whether a variable is a part of the state that `--show` could tell something about.
fn is_listed(variable: &Variable) -> bool {
    !variable.transient && variable.locations.is_empty() && variable.low < variable.high
}

/// The variables that some expressions of a program may read.
pub(super) fn reads<'p>(program: &'p Program, roots: impl IntoIterator<Item = &'p Expr>) -> Reads {
    let mut todo: Vec<&Node> = roots.into_iter().map(|root| &**root).collect();
    let (mut met, mut reads) = (HashSet::default(), Reads::new());
    while let Some(node) = todo.pop() {
        if !met.insert(std::ptr::from_ref(node)) {
            continue;
        }
        match &node.form {
            Form::Variable(number) | Form::RealVariable(number) => {
                reads.insert(program.variables[*number].name.clone());
            }
            Form::Apply(op, operands) => {
                todo.extend(operands.iter().map(|operand| &**operand));
                if let Op::Call(function) = op {
                    todo.extend(program.functions.get(*function).map(|body| &**body));
                }
            }
            _ => {}
        }
    }
    reads
}

pub(super) fn variables(program: &Program) -> Variables {
    let listed = program.variables.iter().filter(|variable| is_listed(variable));
    let mut variables = Variables {
        names: listed.map(|variable| variable.name.clone()).collect(),
        of_observables: reads(program, program.observables.iter().map(|(_, value)| value)),
        of_shown: reads(program, program.shown.iter().map(|(_, value)| value)),
        in_properties: program.in_properties.clone(),
        ..Variables::default()
    };
    for (name, test) in &program.labels {
        variables.of_labels.insert(name.clone(), reads(program, [test]));
    }
    for reward in &program.rewards {
        let of_steps = reward.before_steps.iter().map(|(_, value)| value);
        let items = reward.in_states.iter().chain(of_steps).chain(&reward.after_steps);
        variables.of_rewards.insert(reward.name.clone(), reads(program, items));
    }
    variables
}
