//! Restores the fractions that an exporter rounded, and repairs rows that miss 1 narrowly.
//! The rule is part of every statement; `spec/reading.md` states it.

use super::literal::{self, Written, power_of_ten};
use crate::error::{Error, Result};
use crate::flags::NumberMode;
use crate::limits;
use crate::model::builder::Builder;
use crate::numbers::{NumberId, Numbers, Rational, shown, total_with_work};
use dashu_base::{Abs, BitTest};
use foldhash::HashMap;

/// A number of the file, before its row has decided how it is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Literal(u32);

/// Where a number comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Text,
    Double,
    /// Its type or a keyword says that it is not rounded.
    Exact,
}

struct Entry {
    text: String,
    origin: Origin,
    written: Written,
    /// The value on its own: recovered if it looks rounded, and otherwise as written.
    recovered: NumberId,
    changed: bool,
    approximately: f64,
}

impl Entry {
    fn read_as(&self, value: &Rational) -> String {
        let origin = if self.origin == Origin::Double { "the double " } else { "" };
        format!("{origin}{} as {value}", self.text)
    }
}

/// How often one kind of change was made, and its first instance.
#[derive(Default)]
struct Tally {
    count: usize,
    example: String,
}

impl Tally {
    fn add(&mut self, count: usize, example: impl FnOnce() -> String) {
        if self.count == 0 && count > 0 {
            self.example = example();
        }
        self.count += count;
    }
}

/// What became of a row.
enum Outcome {
    /// This many of its numbers were recovered, and they sum to 1.
    Recovered(usize),
    Simplified,
    Rescaled,
}

/// Reads the numbers of one model. Each distinct number and row is worked out once.
pub(crate) struct Rounding {
    mode: NumberMode,
    declared_exact: bool,
    entries: Vec<Entry>,
    by_text: HashMap<String, Literal>,
    by_bits: HashMap<u64, Literal>,
    by_value: HashMap<Rational, Literal>,
    products: HashMap<(Literal, Literal), Literal>,
    rows: HashMap<Vec<Literal>, (Vec<NumberId>, Outcome)>,
    recovered: Tally,
    simplified: Tally,
    rescaled: Tally,
}

/// The fraction with the smallest denominator within `slack` of `value`; an integer stays.
fn simplest_near(value: &Rational, slack: &Rational) -> Rational {
    if value.denominator().is_one() {
        return value.clone();
    }
    let (low, high) = (value - slack, value + slack);
    let inside = Rational::simplest_in(low.clone(), high.clone());
    let candidates = [inside, low, high];
    candidates.into_iter().min_by_key(|c| c.denominator().clone()).unwrap_or_else(|| value.clone())
}

fn half_unit(place: isize) -> Rational {
    power_of_ten(place) / Rational::from(2u8)
}

fn relative_slack(value: &Rational) -> Rational {
    value.clone().abs() * power_of_ten(-14)
}

impl Rounding {
    pub(crate) fn new(mode: NumberMode) -> Self {
        Self {
            mode,
            declared_exact: false,
            entries: Vec::new(),
            by_text: HashMap::default(),
            by_bits: HashMap::default(),
            by_value: HashMap::default(),
            products: HashMap::default(),
            rows: HashMap::default(),
            recovered: Tally::default(),
            simplified: Tally::default(),
            rescaled: Tally::default(),
        }
    }

    /// Notes that the file declares exact values: nothing is recovered or repaired.
    pub(crate) fn declare_exact(&mut self) {
        self.declared_exact = true;
    }

    fn recovers(&self) -> bool {
        self.mode == NumberMode::Recover && !self.declared_exact
    }

    fn add(
        &mut self,
        text: String,
        written: Written,
        origin: Origin,
        numbers: &mut Numbers,
    ) -> Literal {
        let rounded = written.precision.filter(|digits| (9..=17).contains(&digits.significant));
        let slack = match origin {
            Origin::Double => Some(Rational::ZERO),
            _ => rounded.map(|digits| half_unit(digits.last_place)),
        };
        let value = match slack.filter(|_| self.recovers()) {
            Some(slack) => {
                simplest_near(&written.value, &slack.max(relative_slack(&written.value)))
            }
            None => written.value.clone(),
        };
        let changed = value != written.value;
        let (recovered, approximately) = (numbers.id(&value), value.to_f64().value());
        self.entries.push(Entry { text, origin, written, recovered, changed, approximately });
        Literal(self.entries.len() as u32 - 1)
    }

    /// A number written as text.
    #[inline]
    pub(crate) fn text(&mut self, text: &str, numbers: &mut Numbers) -> Result<Literal> {
        if let Some(&literal) = self.by_text.get(text) {
            return Ok(literal);
        }
        let literal = self.add(text.to_owned(), literal::parse(text)?, Origin::Text, numbers);
        self.by_text.insert(text.to_owned(), literal);
        Ok(literal)
    }

    /// An IEEE double.
    pub(crate) fn double(&mut self, double: f64, numbers: &mut Numbers) -> Result<Literal> {
        if let Some(&literal) = self.by_bits.get(&double.to_bits()) {
            return Ok(literal);
        }
        let text = format!("{double:?}");
        let value = Rational::try_from(double).map_err(|_| literal::not_a_number(&text))?;
        let literal = self.add(text, Written { value, precision: None }, Origin::Double, numbers);
        self.by_bits.insert(double.to_bits(), literal);
        Ok(literal)
    }

    /// A number that is known exactly.
    pub(crate) fn exact(&mut self, value: &Rational, numbers: &mut Numbers) -> Literal {
        if let Some(&literal) = self.by_value.get(value) {
            return literal;
        }
        let written = Written { value: value.clone(), precision: None };
        let literal = self.add(value.to_string(), written, Origin::Exact, numbers);
        self.by_value.insert(value.clone(), literal);
        literal
    }

    /// The exact product of two numbers as written. It is recovered like a double if either is one.
    pub(crate) fn product(&mut self, a: Literal, b: Literal, numbers: &mut Numbers) -> Literal {
        if let Some(&literal) = self.products.get(&(a, b)) {
            return literal;
        }
        let value = self.written(a) * self.written(b);
        let literal = if [a, b].iter().any(|&factor| self.entry(factor).origin == Origin::Double) {
            let text = format!("{:?}", value.to_f64().value());
            self.add(text, Written { value, precision: None }, Origin::Double, numbers)
        } else {
            self.exact(&value, numbers)
        };
        self.products.insert((a, b), literal);
        literal
    }

    /// What [`Rounding::value`] would give, without counting it as read.
    pub(crate) fn alone(&self, literal: Literal) -> NumberId {
        self.entry(literal).recovered
    }

    fn entry(&self, literal: Literal) -> &Entry {
        &self.entries[literal.0 as usize]
    }

    /// The value exactly as the file gives it.
    pub(crate) fn written(&self, literal: Literal) -> &Rational {
        &self.entry(literal).written.value
    }

    /// The value of a number that belongs to no distribution, such as a reward.
    #[inline]
    pub(crate) fn value(&mut self, literal: Literal, numbers: &Numbers) -> NumberId {
        let entry = &self.entries[literal.0 as usize];
        let example = || entry.read_as(&numbers[entry.recovered]);
        self.recovered.add(usize::from(entry.changed), example);
        entry.recovered
    }

    /// Refuses a negative probability or rate.
    #[inline]
    pub(crate) fn non_negative(&self, literal: Literal) -> Result<Literal> {
        if self.written(literal).sign() == dashu_base::Sign::Negative {
            let cause = format!("the value {} is negative", self.entry(literal).text);
            return Err(Error::new(cause, "probabilities and rates must be at least 0"));
        }
        Ok(literal)
    }

    /// The value of a rate.
    pub(crate) fn rate(&mut self, literal: Literal, numbers: &Numbers) -> Result<NumberId> {
        Ok(self.value(self.non_negative(literal)?, numbers))
    }

    /// Whether a stated exit rate is within 1e-4 of the sum of the rates. It only earns a warning.
    pub(crate) fn roughly_sum_to(&self, rates: &[Literal], exit: Literal) -> bool {
        let sum: f64 = rates.iter().map(|&rate| self.entry(rate).approximately).sum();
        let exit = self.entry(exit).approximately;
        (sum - exit).abs() <= 1e-4 * exit.abs()
    }

    /// Hands `each` the position and the value of every number in a row of probabilities. The
    /// values sum to exactly 1. Returns the work that adding them up took.
    pub(crate) fn distribution(
        &mut self,
        row: &[Literal],
        numbers: &mut Numbers,
        mut each: impl FnMut(usize, NumberId),
    ) -> Result<usize> {
        let mut work = 0;
        let (values, outcome) = match self.rows.get(row) {
            Some(known) => known,
            None => {
                let settled = self.settle(row, numbers, &mut work)?;
                self.rows.entry(row.to_vec()).or_insert(settled)
            }
        };
        let example = || {
            let pairs =
                row.iter().zip(values).map(|(l, &id)| (&self.entries[l.0 as usize], &numbers[id]));
            let mut changed = pairs.filter(|(entry, value)| entry.written.value != **value);
            changed.next().map(|(entry, value)| entry.read_as(value)).unwrap_or_default()
        };
        match outcome {
            Outcome::Recovered(count) => self.recovered.add(*count, example),
            Outcome::Simplified => self.simplified.add(1, example),
            Outcome::Rescaled => self.rescaled.add(1, example),
        }
        values.iter().enumerate().for_each(|(position, &value)| each(position, value));
        Ok(work)
    }

    fn settle(
        &self,
        row: &[Literal],
        numbers: &mut Numbers,
        work: &mut usize,
    ) -> Result<(Vec<NumberId>, Outcome)> {
        row.iter().try_for_each(|&literal| self.non_negative(literal).map(drop))?;
        let entries = || row.iter().map(|&literal| self.entry(literal));
        let recovered: Vec<Rational> =
            entries().map(|entry| numbers[entry.recovered].clone()).collect();
        let mut settled = |values: &[Rational], outcome| {
            Ok((values.iter().map(|value| numbers.id(value)).collect(), outcome))
        };
        // Recovered fractions of unrelated numbers have no common denominator, so their sum
        // may be too large to compute. Such a sum is not 1.
        let is_one = |values: &[Rational], work: &mut usize| {
            total_with_work(values, work).is_ok_and(|sum| sum.is_one())
        };
        if is_one(&recovered, work) {
            let changed = entries().filter(|entry| entry.changed).count();
            return settled(&recovered, Outcome::Recovered(changed));
        }
        let written: Vec<Rational> = entries().map(|entry| entry.written.value.clone()).collect();
        let sum = total_with_work(&written, work)?;
        if sum.is_one() {
            return settled(&written, Outcome::Recovered(0));
        }
        let near = (&sum - Rational::ONE).abs() <= power_of_ten(-4);
        let exact = self.declared_exact || entries().all(|entry| entry.origin == Origin::Exact);
        if !near || exact || !self.recovers() {
            return Err(self.bad_sum(row, &sum, near, exact));
        }
        let simplify = |(entry, recovered): (&Entry, Rational)| match entry.written.precision {
            Some(digits) if digits.last_place <= -4 && digits.significant < 9 => {
                simplest_near(&entry.written.value, &half_unit(digits.last_place))
            }
            _ => recovered,
        };
        let simplest: Vec<Rational> = entries().zip(recovered).map(simplify).collect();
        if is_one(&simplest, work) {
            return settled(&simplest, Outcome::Simplified);
        }
        // Every value of the row inherits the sum's length.
        if sum.denominator().bit_len() > limits::RESCALED_BITS {
            return Err(Error::limit("the size in bits of an inexact sum", limits::RESCALED_BITS));
        }
        let rescaled: Vec<Rational> = written.into_iter().map(|value| value / &sum).collect();
        settled(&rescaled, Outcome::Rescaled)
    }

    fn bad_sum(&self, row: &[Literal], sum: &Rational, near: bool, exact: bool) -> Error {
        let texts: Vec<&str> = row.iter().take(8).map(|&l| self.entry(l).text.as_str()).collect();
        let more = if row.len() > texts.len() { " …" } else { "" };
        let (about, sum) = (sum.to_f64().value(), shown(sum));
        let cause =
            format!("the probabilities [{}{more}] sum to {sum} ({about}), not 1", texts.join(" "));
        Error::new(
            cause,
            match (near, exact) {
                (true, false) => {
                    "use --numbers recover to repair rounded rows, or export exact numbers"
                }
                (true, true) => {
                    "the file declares exact values, so no row is repaired; correct the row"
                }
                (false, _) => "correct the row; rounding explains a difference of at most 1e-4",
            },
        )
    }

    /// Adds a note for each kind of change to the model.
    pub(crate) fn report(self, builder: &mut Builder) {
        let kinds = [
            (self.recovered, "rounded number(s) recovered as fractions"),
            (self.simplified, "rounded row(s) repaired by the simplest nearby fractions"),
            (self.rescaled, "rounded row(s) rescaled to sum to 1"),
        ];
        builder.numbers_changed = kinds.iter().any(|(tally, _)| tally.count > 0);
        for (Tally { count, example }, what) in
            kinds.into_iter().filter(|(tally, _)| tally.count > 0)
        {
            builder.notes.push(format!("{count} {what}, such as {example}"));
        }
        let long = |entry: &Entry| {
            entry
                .written
                .precision
                .is_some_and(|digits| digits.significant >= 4 && digits.last_place < 0)
        };
        builder.rounded =
            !self.declared_exact && (!self.by_bits.is_empty() || self.entries.iter().any(long));
    }
}
