//! The values of all variables in one state, and of expressions there: quickly where that works,
//! and otherwise exactly.

use super::decimals::{Decimals, Reading};
use super::meter::Meter;
use super::pool::Pool;
use crate::language::expression::{Exact, Form, Node, Support, Type, quick};
use crate::language::fault::{Fault, Position, Result};
use crate::language::program::{Program, Variable};
use crate::model::numbers::{NumberId, Numbers, Rational, shown};
use foldhash::HashMap;

/// The most results of exact evaluation that are remembered.
const REMEMBERED: usize = 1 << 20;

pub(super) struct Valuation<'p> {
    program: &'p Program,
    /// A real variable holds the position of its value in the pool.
    pub(super) values: Vec<i64>,
    pub(super) pool: Pool,
    pub(super) meter: Meter,
    pub(super) decimals: Decimals,
    /// By the address of an expression of the program, and the value of its variable.
    remembered: HashMap<(*const Node, i64), NumberId>,
}

impl<'p> Valuation<'p> {
    /// Each variable has its initial value, or without one its least.
    pub(super) fn new(
        program: &'p Program,
        pool: Pool,
        meter: Meter,
        reading: Reading,
    ) -> Result<Self> {
        let decimals = Decimals::new(reading);
        let mut this = Self {
            program,
            values: Vec::new(),
            pool,
            meter,
            decimals,
            remembered: HashMap::default(),
        };
        for variable in &program.variables {
            if variable.low > variable.high {
                let cause = format!("the range {} of {} is empty", range(variable), variable.name);
                return Err(Fault::new(variable.at, cause, "check the bounds and the constants"));
            }
            let initial = variable.initial.as_ref().map(|v| this.code(v, variable, variable.at));
            this.values.push(initial.unwrap_or(Ok(variable.low))?);
        }
        Ok(this)
    }

    fn exact(&self) -> Exact<'_> {
        Exact::new(&self.values, self.pool.numbers.values(), &self.program.functions)
    }

    fn exact_value(&self, node: &Node) -> Result<Rational> {
        let mut exact = self.exact();
        let value = exact.value(node)?;
        self.meter.charge(exact.work())?;
        Ok(value)
    }

    #[inline]
    pub(super) fn holds(&self, test: &Node) -> Result<bool> {
        self.meter.charge(test.size)?;
        match quick::int(test, &self.values) {
            Some(value) => Ok(value != 0),
            None => Ok(!self.exact_value(test)?.is_zero()),
        }
    }

    #[inline]
    pub(super) fn number(&mut self, node: &'p Node) -> Result<NumberId> {
        if let Form::RealVariable(variable) = node.form {
            return Ok(self.pool.ids[self.values[variable] as usize]);
        }
        self.meter.charge(node.size)?;
        match quick::ratio(node, &self.values) {
            Some(ratio) => Ok(self.pool.ratio(ratio)),
            None => self.exact_number(node),
        }
    }

    #[inline]
    pub(super) fn reward(&mut self, node: &'p Node) -> Result<NumberId> {
        let value = self.number(node)?;
        self.decimals.reward(value, &mut self.pool)
    }

    /// Exact evaluation is slow, so a value that depends on one variable is remembered.
    fn exact_number(&mut self, node: &'p Node) -> Result<NumberId> {
        let key = match node.support {
            Support::One(variable) => Some((std::ptr::from_ref(node), self.values[variable])),
            Support::None => Some((std::ptr::from_ref(node), 0)),
            Support::Many => None,
        };
        if let Some(&known) = key.and_then(|key| self.remembered.get(&key)) {
            return Ok(known);
        }
        let value = self.exact_value(node)?;
        let id = self.pool.id(&value);
        if let Some(key) = key.filter(|_| self.remembered.len() < REMEMBERED) {
            self.remembered.insert(key, id);
        }
        Ok(id)
    }

    /// The variable that the target of an assignment stands for.
    #[inline]
    pub(super) fn variable(&self, target: &Node) -> Result<usize> {
        if let Form::Variable(variable) = target.form {
            return Ok(variable);
        }
        self.element(target)
    }

    /// The same for any other target, such as an element of an array.
    fn element(&self, target: &Node) -> Result<usize> {
        self.meter.charge(target.size)?;
        if let Some(&Node { form: Form::Variable(variable), .. }) =
            quick::resolve(target, &self.values)
        {
            return Ok(variable);
        }
        match self.exact().resolve(target)?.form {
            Form::Variable(variable) | Form::RealVariable(variable) => Ok(variable),
            _ => Err(Fault::new(target.at, "this is not a variable", "assign to a variable")),
        }
    }

    /// What a variable holds when it is given this value, which must be in its range.
    #[inline]
    pub(super) fn code(
        &mut self,
        value: &'p Node,
        variable: &Variable,
        at: Position,
    ) -> Result<i64> {
        if variable.ty == Type::Real {
            return Ok(self.number(value)?.index() as i64);
        }
        self.meter.charge(value.size)?;
        match quick::int(value, &self.values) {
            Some(value) if (variable.low..=variable.high).contains(&value) => Ok(value),
            _ => in_range(&self.exact_value(value)?, variable, at),
        }
    }
}

fn range(variable: &Variable) -> String {
    let end =
        |end: i64| if matches!(end, i64::MIN | i64::MAX) { "∞".into() } else { end.to_string() };
    let sign = if variable.low == i64::MIN { "-" } else { "" };
    format!("[{sign}{}..{}]", end(variable.low), end(variable.high))
}

fn in_range(value: &Rational, variable: &Variable, at: Position) -> Result<i64> {
    let Variable { name, low, high, .. } = variable;
    let unbounded = if *value < Rational::ZERO { *low == i64::MIN } else { *high == i64::MAX };
    match i64::try_from(value.numerator()) {
        Ok(value) if (*low..=*high).contains(&value) => Ok(value),
        Err(_) if unbounded => {
            let advice = "the state space may be infinite; bound the variable";
            Err(Fault::too_large(&format!("the size in bits of {name}"), 64, advice).at(at))
        }
        _ => {
            let (value, range) = (shown(value), range(variable));
            let cause = format!("{name} would be {value}, which is outside its range {range}");
            Err(Fault::new(at, cause, "widen the range, or keep the value within it"))
        }
    }
}

/// A truth value or a number, as a source writes it.
pub(super) fn text(ty: Type, value: &Rational) -> String {
    if ty == Type::Bool { value.is_one().to_string() } else { value.to_string() }
}

/// A state's name, such as `(x=1,done=true)`.
pub(super) fn name(variables: &[Variable], values: &[i64], reals: &Numbers) -> String {
    let shown = |(variable, _): &(&Variable, _)| !variable.transient;
    let entry = |(variable, &code): (&Variable, &i64)| {
        let value = match variable.locations.get(code as usize) {
            Some(location) => location.clone(),
            None if variable.ty == Type::Real => reals.values()[code as usize].to_string(),
            None => text(variable.ty, &code.into()),
        };
        format!("{}={value}", variable.name)
    };
    let entries: Vec<String> = variables.iter().zip(values).filter(shown).map(entry).collect();
    format!("({})", entries.join(","))
}
