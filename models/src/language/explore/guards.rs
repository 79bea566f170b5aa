//! Finds a state's enabled commands. Most guards are conjunctions of tests on one variable each.
//! Those are tabulated: each value of a variable has the set of commands that it allows. Where
//! that leaves much to do in each state, an index says which commands to look at.

use super::index::{Index, conjuncts};
use super::valuation::Valuation;
use crate::language::expression::{Expr, Support, quick};
use crate::language::fault::Result;
use crate::language::program::Program;
use std::collections::BTreeSet;

/// The most values of a tabulated variable.
const VALUES: u64 = 4_096;
/// The most operations and words that all tables may take.
const EFFORT: usize = 1 << 23;
/// The index is used if it needs this many times fewer operations than the tables alone.
const INDEX_GAIN: usize = 8;

#[derive(Debug)]
struct Table {
    variable: usize,
    low: i64,
    /// For each value, one bit for each command of a block.
    allowed: Vec<u64>,
}

/// Up to 64 commands in a row, with tables for the variables that they test.
#[derive(Debug)]
struct Block {
    /// One bit for each command.
    all: u64,
    tables: Vec<Table>,
}

impl Block {
    /// The commands that no table rules out.
    #[inline]
    fn allowed(&self, values: &[i64]) -> u64 {
        self.tables.iter().fold(self.all, |allowed, table| {
            allowed & table.allowed[values[table.variable].abs_diff(table.low) as usize]
        })
    }

    /// The table of a variable with `count` values from `low` on. A new one allows everything.
    fn table(&mut self, variable: usize, low: i64, count: usize) -> &mut Table {
        let position = self.tables.partition_point(|table| table.variable < variable);
        if self.tables.get(position).is_none_or(|table| table.variable != variable) {
            self.tables.insert(position, Table { variable, low, allowed: vec![self.all; count] });
        }
        &mut self.tables[position]
    }
}

#[derive(Debug)]
pub(super) struct Guards {
    blocks: Vec<Block>,
    /// The operations of looking into all tables.
    table_work: usize,
    /// For each command, the tests that no table holds.
    remaining: Vec<Vec<Expr>>,
    pub(super) index: Option<Index>,
}

impl Guards {
    pub(super) fn new(program: &Program) -> Self {
        let tabulated = Self::tabulated(program);
        let index = Index::new(program.commands.iter().map(|command| &command.guard));
        let tests: usize = tabulated.remaining.iter().flatten().map(|test| test.size).sum();
        let pays = index.most_work().saturating_mul(INDEX_GAIN) < tabulated.table_work + tests;
        Self { index: pays.then_some(index), ..tabulated }
    }

    /// With tables, and without an index.
    pub(super) fn tabulated(program: &Program) -> Self {
        let block = |size: usize| Block { all: u64::MAX >> (64 - size), tables: Vec::new() };
        let mut blocks = Vec::from_iter(program.commands.chunks(64).map(|some| block(some.len())));
        let (mut tested, mut effort) = (BTreeSet::new(), 0usize);
        let mut values = vec![0; program.variables.len()];
        // Whether a table now holds the test.
        let mut tabulate = |test: &Expr, command: usize| {
            let Support::One(variable) = test.support else { return false };
            let (low, high) = (program.variables[variable].low, program.variables[variable].high);
            let count = high.abs_diff(low).min(VALUES) as usize + 1;
            let room = if tested.contains(&variable) { 0 } else { blocks.len() };
            let needed = count.saturating_mul(test.size + room);
            if count as u64 > VALUES || effort.saturating_add(needed) > EFFORT {
                return false;
            }
            effort += needed;
            tested.insert(variable);
            let (table, mut complete) = (blocks[command / 64].table(variable, low, count), true);
            for (allowed, value) in table.allowed.iter_mut().zip(low..=high) {
                values[variable] = value;
                match quick::int(test, &values) {
                    Some(0) => *allowed &= !(1 << (command % 64)),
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
        let table_work = blocks.iter().map(|block| 1 + block.tables.len()).sum();
        Self { blocks, table_work, remaining, index: None }
    }

    /// Lists the enabled commands, in order. `found` is room for the index.
    pub(super) fn enabled(
        &self,
        state: &Valuation<'_>,
        found: &mut Vec<usize>,
        enabled: &mut Vec<usize>,
    ) -> Result<()> {
        enabled.clear();
        if let Some(index) = &self.index {
            for case in index.candidates(state, found)? {
                let (command, block) = (case.item, &self.blocks[case.item / 64]);
                state.meter.charge(1 + block.tables.len())?;
                if enabled.last() != Some(&command)
                    && block.allowed(&state.values) & (1 << (command % 64)) != 0
                    && all_hold(conjuncts(&case.expression), state)?
                {
                    enabled.push(command);
                }
            }
            return Ok(());
        }
        state.meter.charge(self.table_work)?;
        for (number, block) in self.blocks.iter().enumerate() {
            let mut allowed = block.allowed(&state.values);
            while allowed != 0 {
                let command = 64 * number + allowed.trailing_zeros() as usize;
                allowed &= allowed - 1;
                if all_hold(&self.remaining[command], state)? {
                    enabled.push(command);
                }
            }
        }
        Ok(())
    }
}

#[inline]
fn all_hold(tests: &[Expr], state: &Valuation<'_>) -> Result<bool> {
    for test in tests {
        if !state.holds(test)? {
            return Ok(false);
        }
    }
    Ok(true)
}
