//! The terms of a listing: what they read, how they are written, and their fingerprints.

use crate::algebra::scramble;
use distbisim_models::view::{Head, Listing, TermId};
use foldhash::HashSet;
use std::collections::BTreeSet;

/// A hash that is the same for parts that differ only in order or in the way they are turned.
pub(crate) type Fingerprint = u64;

/// The most characters of a term that are written out.
const WRITTEN: usize = 72;

pub(crate) fn of_text(text: &str) -> Fingerprint {
    in_order(text.bytes().map(u64::from))
}

pub(crate) fn in_order(parts: impl IntoIterator<Item = Fingerprint>) -> Fingerprint {
    parts.into_iter().fold(1, |hash, part| scramble(hash ^ part))
}

pub(crate) fn in_any_order(parts: impl IntoIterator<Item = Fingerprint>) -> Fingerprint {
    parts.into_iter().fold(2, |hash: u64, part| hash.wrapping_add(scramble(part)))
}

/// The fingerprint of each term, given that of each variable.
pub(crate) fn fingerprints(
    listing: &Listing,
    of_variable: impl Fn(usize) -> Fingerprint,
) -> Vec<Fingerprint> {
    let mut all: Vec<Fingerprint> = Vec::with_capacity(listing.terms.len());
    for term in &listing.terms {
        let operands: Vec<Fingerprint> = term.operands.iter().map(|&term| all[term]).collect();
        all.push(match &term.head {
            Head::Value(text) => of_text(text),
            Head::Variable(variable) => of_variable(*variable),
            Head::Operator(operator) => applied(operator, &operands),
        });
    }
    all
}

fn applied(operator: &str, operands: &[Fingerprint]) -> Fingerprint {
    let (yes, no) = (of_text("true"), of_text("false"));
    match (operator, operands) {
        (">", &[a, b]) => applied("<", &[b, a]),
        (">=", &[a, b]) => applied("<=", &[b, a]),
        ("!=", _) => applied("!", &[applied("=", operands)]),
        ("=", &[test, value] | &[value, test]) if value == yes => test,
        ("=", &[test, value] | &[value, test]) if value == no => applied("!", &[test]),
        ("=" | "&" | "|" | "+" | "*" | "min" | "max", _) => {
            in_order([of_text(operator), in_any_order(operands.iter().copied())])
        }
        _ => in_order([of_text(operator)].into_iter().chain(operands.iter().copied())),
    }
}

/// A term and all terms in it, each once.
pub(crate) fn within(listing: &Listing, term: TermId) -> Vec<TermId> {
    let (mut found, mut met, mut done) = (vec![term], HashSet::default(), 0);
    while let Some(&term) = found.get(done) {
        found.extend(listing.terms[term].operands.iter().filter(|&&operand| met.insert(operand)));
        done += 1;
    }
    found
}

/// The variables in a term.
pub(crate) fn variables(listing: &Listing, term: TermId) -> BTreeSet<usize> {
    let variable = |term: TermId| match listing.terms[term].head {
        Head::Variable(variable) => Some(variable),
        _ => None,
    };
    within(listing, term).into_iter().filter_map(variable).collect()
}

/// The tests that must all hold for a guard to hold.
pub(crate) fn conjuncts(listing: &Listing, guard: TermId) -> Vec<TermId> {
    let (mut found, mut open, mut met) = (Vec::new(), vec![guard], HashSet::default());
    while let Some(test) = open.pop() {
        match &listing.terms[test].head {
            _ if !met.insert(test) => {}
            Head::Operator(operator) if operator == "&" => {
                open.extend(listing.terms[test].operands.iter().rev());
            }
            Head::Value(value) if value == "true" => {}
            _ => found.push(test),
        }
    }
    found
}

/// A term in PRISM's notation, cut short if it is long. Constants stand as their values.
pub(crate) fn written(listing: &Listing, term: TermId) -> String {
    let mut text = String::new();
    write(listing, term, 0, &mut text);
    match text.char_indices().nth(WRITTEN) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// How tightly an operator binds that stands between its operands.
fn binding(operator: &str) -> Option<u8> {
    match operator {
        "?" => Some(1),
        "|" => Some(2),
        "&" => Some(3),
        "=" | "!=" | "<" | "<=" | ">=" | ">" => Some(4),
        "+" | "-" => Some(5),
        "*" | "/" => Some(6),
        _ => None,
    }
}

/// Writes a term, in brackets unless it binds more tightly than `outer`.
fn write(listing: &Listing, term: TermId, outer: u8, out: &mut String) {
    if out.len() > 4 * WRITTEN {
        return;
    }
    let term = &listing.terms[term];
    let operator = match &term.head {
        Head::Value(value) => return out.push_str(value),
        Head::Variable(variable) => return out.push_str(&listing.variables[*variable].name),
        Head::Operator(operator) => operator.as_str(),
    };
    let (open, separator, close, inner) = match (operator, binding(operator)) {
        (_, Some(own)) if own > outer => (String::new(), operator, "", own),
        (_, Some(own)) => ("(".to_owned(), operator, ")", own),
        ("!", _) => ("!".to_owned(), "", "", u8::MAX),
        ("[]", _) => (String::new(), "[", "]", 0),
        ("array", _) => ("[".to_owned(), ",", "]", 0),
        _ => (format!("{operator}("), ",", ")", 0),
    };
    out.push_str(&open);
    for (position, &operand) in term.operands.iter().enumerate() {
        out.push_str(match (position, separator) {
            (0, _) => "",
            (1, "?") => " ? ",
            (_, "?") => " : ",
            (_, "&") => " & ",
            (_, "|") => " | ",
            _ => separator,
        });
        write(listing, operand, inner, out);
    }
    out.push_str(close);
}

/// A set of fingerprints that describes a part, by which parts are more or less alike.
#[derive(Default, Clone)]
pub(crate) struct Features(Vec<Fingerprint>);

impl FromIterator<Fingerprint> for Features {
    fn from_iter<I: IntoIterator<Item = Fingerprint>>(features: I) -> Self {
        let mut features = Vec::from_iter(features);
        features.sort_unstable();
        features.dedup();
        Self(features)
    }
}

impl Features {
    pub(crate) fn iter(&self) -> impl Iterator<Item = Fingerprint> {
        self.0.iter().copied()
    }

    pub(crate) fn count(&self) -> usize {
        self.0.len()
    }

    /// The share, in thousandths, of the features of either that both have.
    pub(crate) fn likeness(&self, other: &Self) -> usize {
        let shared = self.0.iter().filter(|feature| other.0.binary_search(feature).is_ok()).count();
        (1_000 * shared).checked_div(self.count() + other.count() - shared).unwrap_or(0)
    }
}
