//! Restores the fractions that an exporter rounded, and repairs rows that miss 1 narrowly.
//! The rule is part of every statement; `spec/reading.md` states it.

use super::literal::{self, Written, power_of_ten};
use super::recover::{self, Recovery};
use crate::error::{Error, Result};
use crate::flags::{Aspect, NumberMode};
use crate::limits;
use crate::model::Inexact;
use crate::model::builder::Builder;
use crate::model::notes::Notes;
use crate::model::numbers::{NumberId, Numbers, Rational, shown, total_with_work};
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
    /// The same, whatever the file's other numbers are.
    alone: NumberId,
    changed: bool,
    /// Whether it is changed to a fraction that may be near by chance.
    doubtful: bool,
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
    /// This many of its numbers were recovered, and they sum to 1. Maybe one is doubtful.
    Recovered(usize, Option<Literal>),
    Simplified,
    Rescaled,
}

/// Reads the numbers of one model. Each distinct number and row is worked out once.
pub(crate) struct Rounding {
    mode: NumberMode,
    /// The digits that the file is rounded to, if they are known.
    digits: Option<usize>,
    /// The most digits of a decimal that was surely rounded.
    longest: Option<usize>,
    declared_exact: bool,
    entries: Vec<Entry>,
    by_text: HashMap<String, Literal>,
    by_bits: HashMap<u64, Literal>,
    by_value: HashMap<Rational, Literal>,
    products: HashMap<(Literal, Literal), Literal>,
    rows: HashMap<Vec<Literal>, (Vec<NumberId>, Outcome)>,
    recovered: Tally,
    /// How many of the recovered numbers are rewards.
    rewards: usize,
    /// The first doubtful probability or rate, and the first doubtful reward.
    doubtful: [Option<Literal>; 2],
    simplified: Tally,
    rescaled: Tally,
}

impl Rounding {
    pub(crate) fn new(mode: NumberMode, digits: Option<usize>) -> Self {
        Self {
            mode,
            digits,
            longest: None,
            rewards: 0,
            doubtful: [None; 2],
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
        self.mode != NumberMode::Literal && !self.declared_exact
    }

    fn add(
        &mut self,
        text: String,
        written: Written,
        origin: Origin,
        numbers: &mut Numbers,
    ) -> Literal {
        let digits = written.precision.filter(|_| self.recovers());
        let own = match origin {
            Origin::Double => self.recovers().then(|| recover::double(&written.value)),
            _ => digits.and_then(|digits| recover::alone(&written.value, digits)),
        };
        if own.as_ref().is_some_and(|own| own.convincing && own.value != written.value) {
            self.longest = self.longest.max(digits.map(|digits| digits.significant));
        }
        let alone = numbers.id(own.as_ref().map_or(&written.value, |own| &own.value));
        let inferred = digits.and_then(|own| recover::among(&written.value, own, self.digits?));
        let Recovery { value, convincing } = (inferred.or(own))
            .unwrap_or_else(|| Recovery { value: written.value.clone(), convincing: true });
        let changed = value != written.value;
        self.entries.push(Entry {
            text,
            origin,
            written,
            recovered: numbers.id(&value),
            alone,
            changed,
            doubtful: changed && !convincing,
            approximately: value.to_f64().value(),
        });
        Literal(limits::narrow(self.entries.len() - 1))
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

    /// What [`Rounding::rate`] would give, without counting it as read.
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

    /// The value of a number that belongs to no distribution.
    #[inline]
    fn value(&mut self, literal: Literal, is_reward: bool, numbers: &Numbers) -> NumberId {
        let entry = &self.entries[literal.0 as usize];
        if entry.changed {
            self.recovered.add(1, || entry.read_as(&numbers[entry.recovered]));
            self.rewards += usize::from(is_reward);
            let first = &mut self.doubtful[usize::from(is_reward)];
            *first = first.or(entry.doubtful.then_some(literal));
        }
        entry.recovered
    }

    #[inline]
    pub(crate) fn reward(&mut self, literal: Literal, numbers: &Numbers) -> NumberId {
        self.value(literal, true, numbers)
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
        Ok(self.value(self.non_negative(literal)?, false, numbers))
    }

    /// By what share of the larger a stated exit rate and the sum of the rates differ, roughly. It
    /// decides no value. Numbers beyond the range of doubles count as agreeing.
    pub(crate) fn exit_gap(&self, rates: &[Literal], exit: Literal) -> f64 {
        let sum: f64 = rates.iter().map(|&rate| self.entry(rate).approximately).sum();
        let exit = self.entry(exit).approximately;
        let gap = (sum - exit).abs() / sum.max(exit.abs());
        if gap.is_nan() { 0.0 } else { gap }
    }

    /// The gap that rounding explains. Older versions of Storm wrote six digits.
    pub(crate) fn exit_slack(&self, exit: Literal) -> f64 {
        let digits = self.entry(exit).written.precision.filter(|_| !self.declared_exact);
        if digits.is_some_and(|digits| digits.significant <= 6) { 6e-6 } else { 1e-8 }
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
            Outcome::Recovered(count, doubtful) => {
                self.recovered.add(*count, example);
                self.doubtful[0] = self.doubtful[0].or(*doubtful);
            }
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
        let alone: Vec<Rational> = entries().map(|entry| numbers[entry.alone].clone()).collect();
        let mut settled = |values: &[Rational], outcome| {
            Ok((values.iter().map(|value| numbers.id(value)).collect(), outcome))
        };
        // Recovered fractions of unrelated numbers have no common denominator, so their sum
        // may be too large to compute. Such a sum is not 1.
        let is_one = |values: &[Rational], work: &mut usize| {
            total_with_work(values, work).is_ok_and(|sum| sum.is_one())
        };
        for values in [&recovered].into_iter().chain((alone != recovered).then_some(&alone)) {
            if is_one(values, work) {
                let changed = (row.iter().zip(values))
                    .filter(|&(&literal, value)| value != self.written(literal))
                    .map(|(&literal, _)| literal);
                let doubtful = changed.clone().find(|&literal| self.entry(literal).doubtful);
                return settled(values, Outcome::Recovered(changed.count(), doubtful));
            }
        }
        let written: Vec<Rational> = entries().map(|entry| entry.written.value.clone()).collect();
        let sum = total_with_work(&written, work)?;
        if sum.is_one() {
            return settled(&written, Outcome::Recovered(0, None));
        }
        let near = (&sum - Rational::ONE).abs() <= power_of_ten(-4);
        let exact = self.declared_exact || entries().all(|entry| entry.origin == Origin::Exact);
        if !near || exact || !self.recovers() {
            return Err(self.bad_sum(row, &sum, near, exact));
        }
        let simplify = |(entry, alone): (&Entry, Rational)| {
            let Written { value, precision } = &entry.written;
            precision.and_then(|digits| recover::in_row(value, digits)).unwrap_or(alone)
        };
        let simplest: Vec<Rational> = entries().zip(alone).map(simplify).collect();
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

    /// The digits that the file is rounded to, if knowing them would change one of its numbers.
    fn better_digits(&self, numbers: &Numbers) -> Option<usize> {
        let changes = |entry: &Entry, length| {
            let Written { value, precision } = &entry.written;
            let inferred = precision.and_then(|digits| recover::among(value, digits, length));
            inferred.is_some_and(|inferred| inferred.value != numbers[entry.recovered])
        };
        let longest = self.longest.filter(|_| self.digits.is_none());
        longest.filter(|&length| self.entries.iter().any(|entry| changes(entry, length)))
    }

    /// Adds a note for each kind of change to the model.
    pub(crate) fn report(self, builder: &mut Builder) {
        builder.inexact = self.findings(&builder.numbers, &mut builder.notes);
    }

    /// What has been changed, with a note for each kind of change.
    pub(crate) fn findings(self, numbers: &Numbers, notes: &mut Notes) -> Inexact {
        let repaired = self.simplified.count > 0 || self.rescaled.count > 0;
        let note = |Tally { count, example }: &Tally, what: &str| {
            (*count > 0).then(|| format!("{count} rounded {what}, such as {example}"))
        };
        notes.extend(note(&self.recovered, "number(s) recovered as fractions"));
        let [weight, reward] = self.doubtful.map(|literal| {
            let entry = self.entry(literal?);
            let example = entry.read_as(&numbers[entry.recovered]);
            Some(format!("too few digits to be sure of reading {example}; export exact numbers"))
        });
        let simplified = note(&self.simplified, "row(s) repaired by the simplest nearby fractions");
        let rescaled = note(&self.rescaled, "row(s) rescaled to sum to 1");
        let warnings = [weight, simplified, rescaled].into_iter().flatten();
        warnings.for_each(|text| notes.warn(text));
        reward.into_iter().for_each(|text| notes.warn_about(Aspect::Rewards, text));
        let long = |entry: &Entry| {
            entry
                .written
                .precision
                .is_some_and(|digits| digits.significant >= 4 && digits.last_place < 0)
        };
        Inexact {
            suspected: !self.declared_exact
                && (!self.by_bits.is_empty() || self.entries.iter().any(long)),
            weights: repaired || self.recovered.count > self.rewards,
            rewards: self.rewards > 0,
            digits: self.better_digits(numbers),
        }
    }
}
