//! The Aldebaran format `.aut`, with mCRL2's distributions: `des (DIST, transitions, states)`,
//! then one `(source, label, DIST)` for each transition.

use super::input::Input;
use super::literal::{self, natural};
use crate::error::{Error, Result};
use crate::model::builder::Builder;
use crate::model::numbers::{NumberId, Rational, shown, total};
use crate::model::rows::{Branch, StateId};
use crate::model::{ActionId, Kind, Model};
use crate::names::excerpt;
use crate::names::lists::outside_brackets;
use foldhash::HashMap;

const SHAPE: &str = "write `des (0, transitions, states)`, then lines like `(0, \"a\", 1 1/3 2)`";

struct Reader<'a> {
    rest: &'a str,
    line: usize,
    builder: Builder,
    /// The header's count; until that is read, every index that fits a [`StateId`].
    states: usize,
    actions: HashMap<&'a str, ActionId>,
}

pub(crate) fn read(text: &str, input: Input<'_>) -> Result<Model> {
    let mut reader = Reader {
        rest: text,
        line: 1,
        builder: input.builder(Kind::Automaton),
        states: u32::MAX as usize,
        actions: HashMap::default(),
    };
    let announced = reader.header().map_err(|error| error.at(reader.line))?;
    let mut found = 0;
    // mCRL2 ends its input at the byte 0x04.
    while reader.ahead().starts_with(|c| c != '\u{4}') {
        reader.transition().map_err(|error| error.at(reader.line))?;
        found += 1;
    }
    if found != announced {
        let cause =
            format!("the header announces {announced} transitions, but the file has {found}");
        return Err(Error::new(
            cause,
            "correct the header; if the file is cut short, export it again",
        ));
    }
    reader.builder.finish()
}

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        taken
    }

    /// Skips white space, and returns what follows.
    fn ahead(&mut self) -> &'a str {
        self.take(self.rest.len() - self.rest.trim_start().len());
        self.rest
    }

    fn expected(&self, what: &str) -> Error {
        let found = self.rest.lines().next().map_or("the end of the file".to_owned(), excerpt);
        Error::new(format!("expected {what}, found {found}"), SHAPE)
    }

    fn symbol(&mut self, symbol: &str) -> Result<()> {
        if !self.ahead().get(..symbol.len()).is_some_and(|next| next.eq_ignore_ascii_case(symbol)) {
            return Err(self.expected(&format!("`{symbol}`")));
        }
        self.take(symbol.len());
        Ok(())
    }

    fn digits(&mut self, what: &str) -> Result<&'a str> {
        self.ahead();
        match self.rest.bytes().take_while(u8::is_ascii_digit).count() {
            0 => Err(self.expected(what)),
            length => Ok(self.take(length)),
        }
    }

    fn number(&mut self, what: &str) -> Result<usize> {
        natural(self.digits(what)?, what)
    }

    fn state(&mut self) -> Result<StateId> {
        let state = self.number("a state")?;
        literal::state(state, self.states)
    }

    fn header(&mut self) -> Result<usize> {
        self.symbol("des")?;
        self.symbol("(")?;
        let initial = self.distribution()?;
        self.symbol(",")?;
        let transitions = self.number("the number of transitions")?;
        self.symbol(",")?;
        self.states = self.number("the number of states")?;
        self.symbol(")")?;
        self.builder.ensure_states(self.states)?;
        for branch in &initial {
            literal::state(branch.target.index(), self.states)?;
        }
        self.builder.push_initial(initial)?;
        Ok(transitions)
    }

    fn transition(&mut self) -> Result<()> {
        self.symbol("(")?;
        let source = self.state()?;
        self.symbol(",")?;
        let action = self.action()?;
        self.symbol(",")?;
        let mut row = self.distribution()?;
        self.symbol(")")?;
        self.builder.push_choice(source, action, &mut row).map(drop)
    }

    /// `s p/q t p/q … u`: a fraction belongs to the state before it, and the last gets the rest.
    fn distribution(&mut self) -> Result<Vec<Branch>> {
        let (mut row, mut target) = (Vec::new(), self.state()?);
        while self.ahead().starts_with(|c: char| c.is_ascii_digit()) {
            let above = self.digits("a fraction")?;
            if self.symbol("/").is_err() {
                let cause =
                    format!("the probability that starts {} is no fraction", excerpt(above));
                return Err(Error::new(cause, "this format has no decimals; write 1/2 for 0.5"));
            }
            let value =
                literal::parse(&format!("{above}/{}", self.digits("a denominator")?))?.value;
            row.push(Branch { target, weight: self.builder.numbers.id(&value) });
            target = self.state()?;
        }
        let mut weight = NumberId::ONE;
        if !row.is_empty() {
            let sum = total(row.iter().map(|branch| &self.builder.numbers[branch.weight]))?;
            if sum > Rational::ONE {
                let cause = format!("the fractions sum to {}, above 1", shown(&sum));
                return Err(Error::new(cause, "the last state has no fraction: it gets the rest"));
            }
            weight = self.builder.numbers.id(&(Rational::ONE - sum));
        }
        row.push(Branch { target, weight });
        Ok(row)
    }

    fn action(&mut self) -> Result<ActionId> {
        let in_quotes = self.ahead().starts_with('"');
        let length = match self.rest.strip_prefix('"') {
            Some(inside) => quoted_length(inside).map(|length| length + 2),
            None => self.rest.find(outside_brackets(",")).filter(|&length| length > 0),
        };
        let length = length.ok_or_else(|| self.expected("a label and a comma"))?;
        let written = self.take(length);
        if let Some(&action) = self.actions.get(written) {
            return Ok(action);
        }
        refuse_cadp(written.trim_matches('"'))?;
        let name: String = match in_quotes {
            true => written[1..length - 1].to_owned(),
            false if written.trim_end().contains('\n') => return Err(self.expected("a comma")),
            false => written.split_whitespace().collect(),
        };
        // The parts of a multi-action `a|b` have no order.
        let mut parts: Vec<&str> = name.split(outside_brackets("|")).collect();
        parts.sort_unstable();
        let action = self.builder.action(&parts.join("|"));
        self.actions.insert(written, action);
        Ok(action)
    }
}

/// A label ends at the next quote if a comma follows that, and otherwise at the line's last quote.
fn quoted_length(inside: &str) -> Option<usize> {
    let first = inside.find('"')?;
    if inside[first + 1..].trim_start().starts_with(',') {
        return Some(first);
    }
    Some(first + inside[first..].lines().next()?.rfind('"')?)
}

/// CADP puts probabilities and rates in labels. Read as plain actions they would be misread.
fn refuse_cadp(label: &str) -> Result<()> {
    let mut words = label.rsplit(';').next().unwrap_or(label).split_whitespace();
    match (words.next(), words.next(), words.next()) {
        (Some("prob" | "rate"), Some(value), None) if literal::parse(value).is_ok() => {
            let cause =
                format!("CADP's labels with numbers, as in {}, are not supported", excerpt(label));
            let advice = "write a distribution as the target, as mCRL2 does: `(0, \"a\", 1 1/2 2)`";
            Err(Error::new(cause, advice))
        }
        _ => Ok(()),
    }
}
