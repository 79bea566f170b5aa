//! Numbers expressions so that those written alike get one number, and notes what each reads.

use crate::language::expression::{Expr, Form, Node, Op};
use crate::names::Table;
use foldhash::HashMap;
use std::sync::Arc;

#[derive(Clone, Copy)]
pub(super) struct Identity {
    /// Two expressions with one number have the same value, if they are of one model or if neither
    /// reads a state.
    pub(super) number: u32,
    pub(super) reads_state: bool,
    /// One of its constants without a value, as the number of that parameter.
    pub(super) open: Option<usize>,
}

#[derive(Default)]
pub(super) struct Identities {
    /// An operator or a leaf, with the numbers of its operands.
    shapes: Table<(String, Vec<u32>)>,
    /// By address. The expression is kept, so that no other can take that address.
    known: HashMap<*const Node, (Expr, Identity)>,
}

impl Identities {
    pub(super) fn of(&mut self, expression: &Expr) -> Identity {
        if let Some((_, identity)) = self.known.get(&Arc::as_ptr(expression)) {
            return *identity;
        }
        let (mut reads_state, mut open, mut numbers) = (false, None, Vec::new());
        let head = match &expression.form {
            Form::Whole(value) => value.to_string(),
            Form::Number(value, _) => value.to_string(),
            Form::Parameter(position) => {
                open = Some(*position);
                format!("constant {position}")
            }
            Form::Variable(variable) | Form::RealVariable(variable) => {
                reads_state = true;
                format!("variable {variable}")
            }
            Form::Apply(op, operands) => {
                // A function's body may read variables, and differs from model to model.
                reads_state = matches!(op, Op::Call(_));
                for operand in operands {
                    let operand = self.of(operand);
                    reads_state |= operand.reads_state;
                    open = open.or(operand.open);
                    numbers.push(operand.number);
                }
                format!("{op:?}")
            }
        };
        let identity = Identity { number: self.shapes.id(&(head, numbers)), reads_state, open };
        self.known.insert(Arc::as_ptr(expression), (expression.clone(), identity));
        identity
    }
}
