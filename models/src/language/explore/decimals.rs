//! Decimals in a source that a program has rounded. A source is taken as written as long as that
//! works. Otherwise its probabilities, rates and rewards are read like those of an export, by the
//! rule of `syntax/rounding.rs`.

use super::pool::Pool;
use crate::flags::NumberMode;
use crate::language::expression::Form;
use crate::language::fault::{Fault, Result};
use crate::language::program::Program;
use crate::model::Model;
use crate::model::numbers::{NumberId, Numbers, Rational, shown};
use crate::syntax::literal::{self, power_of_ten};
use crate::syntax::recover;
use crate::syntax::rounding::{Literal, Rounding};
use dashu_base::Abs;
use foldhash::HashMap;

/// About the memory that `Rounding` takes for each number.
const BYTES_PER_NUMBER: usize = 512;

/// How the numbers of a source are read in one attempt to build it.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) mode: NumberMode,
    /// Whether rounded numbers are restored.
    pub(super) recovers: bool,
    /// The digits that the source is rounded to, once an attempt has shown them.
    pub(super) digits: Option<usize>,
}

impl Reading {
    pub(super) fn first(mode: NumberMode) -> Self {
        Self { mode, recovers: mode == NumberMode::Recover, digits: None }
    }
}

/// Reads the values of one attempt.
pub(super) struct Decimals {
    reading: Reading,
    rounding: Rounding,
    /// The table that `rounding` refers to.
    numbers: Numbers,
    /// For a value of the pool, the number that an export would have for it.
    literals: HashMap<NumberId, Literal>,
}

/// Whether a row that misses 1 does so as printed doubles do: narrowly, and with a long decimal.
fn is_printed(row: &[&Rational], sum: &Rational) -> bool {
    let is_long = |value: &&Rational| {
        let digits = literal::of_value(value).and_then(|(_, written)| written.precision);
        digits.is_some_and(|digits| digits.significant >= recover::LONG)
    };
    (sum - Rational::ONE).abs() <= power_of_ten(-7) && row.iter().any(is_long)
}

impl Decimals {
    pub(super) fn new(reading: Reading) -> Self {
        let rounding = Rounding::new(NumberMode::Recover, reading.digits);
        Self { reading, rounding, numbers: Numbers::default(), literals: HashMap::default() }
    }

    fn literal(&mut self, value: NumberId, pool: &mut Pool) -> Result<Literal> {
        if let Some(&known) = self.literals.get(&value) {
            return Ok(known);
        }
        let literal = match literal::of_value(&pool.numbers[value]) {
            Some((text, _)) => self.rounding.text(&text, &mut self.numbers)?,
            None => self.rounding.exact(&pool.numbers[value], &mut self.numbers),
        };
        self.literals.insert(value, literal);
        pool.bytes += BYTES_PER_NUMBER;
        Ok(literal)
    }

    #[inline]
    pub(super) fn rate(&mut self, value: NumberId, pool: &mut Pool) -> Result<NumberId> {
        if !self.reading.recovers {
            return Ok(value);
        }
        let literal = self.literal(value, pool)?;
        Ok(pool.id(&self.numbers[self.rounding.rate(literal, &self.numbers)?]))
    }

    #[inline]
    pub(super) fn reward(&mut self, value: NumberId, pool: &mut Pool) -> Result<NumberId> {
        if !self.reading.recovers {
            return Ok(value);
        }
        let literal = self.literal(value, pool)?;
        Ok(pool.id(&self.numbers[self.rounding.reward(literal, &self.numbers)]))
    }

    /// Makes the probabilities of a command sum to exactly 1, or fails.
    #[inline]
    pub(super) fn distribution(&mut self, row: &mut [NumberId], pool: &mut Pool) -> Result<()> {
        let sum = row.iter().try_fold(NumberId::ZERO, |sum, &value| pool.sum(sum, value))?;
        if sum != NumberId::ONE {
            let values: Vec<&Rational> = row.iter().map(|&value| &pool.numbers[value]).collect();
            self.allow_repair(&values, &pool.numbers[sum])?;
        }
        if !self.reading.recovers {
            return Ok(());
        }
        let literals = row.iter().map(|&value| self.literal(value, pool));
        let literals = literals.collect::<Result<Vec<_>>>()?;
        let set = |position: usize, value| row[position] = value;
        pool.work += self.rounding.distribution(&literals, &mut self.numbers, set)?;
        row.iter_mut().for_each(|value| *value = pool.id(&self.numbers[*value]));
        Ok(())
    }

    /// Fails unless this attempt may repair a row that misses 1.
    fn allow_repair(&self, row: &[&Rational], sum: &Rational) -> Result<()> {
        let Reading { mode, recovers, .. } = self.reading;
        let has_decimals = row.iter().any(|value| literal::of_value(value).is_some());
        let repairable = has_decimals && (sum - Rational::ONE).abs() <= power_of_ten(-4);
        let by_itself = mode == NumberMode::Auto && is_printed(row, sum);
        if recovers && (by_itself || (repairable && mode == NumberMode::Recover)) {
            return Ok(());
        }
        let cause = format!("the probabilities of this command sum to {}", shown(sum));
        let mut advice =
            "they must sum to exactly 1; write a third as 1/3, and the last as 1-p".to_owned();
        if repairable {
            advice += "\nif they were rounded, --numbers recover repairs them";
        }
        let fault = Fault::new(None, cause, advice);
        Err(if by_itself { fault.by_rounding() } else { fault })
    }

    /// Tells the model what was changed.
    pub(super) fn report(self, program: &Program, model: &mut Model) {
        if self.reading.recovers {
            model.inexact = self.rounding.findings(&self.numbers, &mut model.notes);
        } else if let (NumberMode::Auto, Some(note)) = (self.reading.mode, kept(program)) {
            model.inexact.suspected = true;
            model.notes.push(note);
        }
    }
}

/// A note on the first constant weight that is surely a rounded fraction, and was taken as written.
fn kept(program: &Program) -> Option<String> {
    let updates = program.commands.iter().flat_map(|command| &command.updates);
    let rates = program.commands.iter().filter_map(|command| command.rate.as_ref());
    updates.map(|update| &update.weight).chain(rates).find_map(|weight| {
        let Form::Number(value, _) = &weight.form else { return None };
        let (text, written) = literal::of_value(value)?;
        let found = recover::alone(value, written.precision?)?;
        let (meant, differs) = (&found.value, found.value != **value);
        (found.convincing && differs)
            .then(|| format!("{text} is taken as written; --numbers recover reads it as {meant}"))
    })
}
