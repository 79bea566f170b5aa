//! Finds a state's enabled commands. Most guards are conjunctions of tests on one variable each.
//! Those are tabulated: each value of a variable has the set of commands that it allows.

use super::valuation::Valuation;
use crate::language::expression::{Expr, Form, Op, Support, quick};
use crate::language::fault::Result;
use crate::language::program::Program;
use std::collections::BTreeMap;

/// The most values of a tabulated variable.
const VALUES: u64 = 4_096;
/// The most operations and words that all tables may take.
const EFFORT: usize = 1 << 23;

#[derive(Debug)]
struct Table {
    variable: usize,
    low: i64,
    /// For each value, one bit for each command.
    allowed: Vec<u64>,
}

#[derive(Debug)]
pub(super) struct Guards {
    /// One bit for each command.
    all: Vec<u64>,
    tables: Vec<Table>,
    /// For each command, the tests that no table holds.
    remaining: Vec<Vec<Expr>>,
}

/// The tests that must all hold.
fn conjuncts(test: &Expr) -> &[Expr] {
    match &test.form {
        Form::Apply(Op::And, tests) if tests.len() <= 256 => tests,
        Form::Whole(1) => &[],
        _ => std::slice::from_ref(test),
    }
}

impl Guards {
    pub(super) fn new(program: &Program) -> Self {
        let mut all = vec![0u64; program.commands.len().div_ceil(64)];
        (0..program.commands.len()).for_each(|number| all[number / 64] |= 1 << (number % 64));
        let (mut tables, mut effort) = (BTreeMap::new(), 0usize);
        let mut values = vec![0; program.variables.len()];
        // Whether a table now holds the test.
        let mut tabulate = |test: &Expr, command: usize| {
            let Support::One(variable) = test.support else { return false };
            let (low, high) = (program.variables[variable].low, program.variables[variable].high);
            let count = high.abs_diff(low).min(VALUES) as usize + 1;
            let room = if tables.contains_key(&variable) { 0 } else { all.len() };
            let needed = count.saturating_mul(test.size + room);
            if count as u64 > VALUES || effort.saturating_add(needed) > EFFORT {
                return false;
            }
            effort += needed;
            let new = || Table { variable, low, allowed: all.repeat(count) };
            let (table, mut complete) = (tables.entry(variable).or_insert_with(new), true);
            for (row, value) in table.allowed.chunks_exact_mut(all.len()).zip(low..=high) {
                values[variable] = value;
                match quick::int(test, &values) {
                    Some(0) => row[command / 64] &= !(1 << (command % 64)),
                    Some(_) => {}
                    None => complete = false,
                }
            }
            complete
        };
        let remaining = program.commands.iter().enumerate().map(|(number, command)| {
            conjuncts(&command.guard).iter().filter(|t| !tabulate(t, number)).cloned().collect()
        });
        let remaining = remaining.collect();
        Self { tables: tables.into_values().collect(), all, remaining }
    }

    /// Lists the enabled commands, in order.
    pub(super) fn enabled(&self, state: &Valuation<'_>, enabled: &mut Vec<usize>) -> Result<()> {
        enabled.clear();
        state.meter.charge(self.all.len() * (1 + self.tables.len()))?;
        for (word, &all) in self.all.iter().enumerate() {
            let mut allowed = self.tables.iter().fold(all, |allowed, table| {
                let row = state.values[table.variable].abs_diff(table.low) as usize;
                allowed & table.allowed[row * self.all.len() + word]
            });
            'commands: while allowed != 0 {
                let command = 64 * word + allowed.trailing_zeros() as usize;
                allowed &= allowed - 1;
                for test in &self.remaining[command] {
                    if !state.holds(test)? {
                        continue 'commands;
                    }
                }
                enabled.push(command);
            }
        }
        Ok(())
    }
}
