//! The verdict on each property, and how both programs put it in words and in JSON.

use crate::error::{Error, Result};
use crate::flags::Flags;
use crate::language::properties::Property;
use crate::model::numbers::Rational;
use crate::names::printable;
use serde_json::{Map, Value, json};

/// The widest that the column of names is made.
const NAME_WIDTH: usize = 24;

/// What a comparison says about one property of `--properties`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PropertyVerdict {
    /// Its name, or else its text.
    pub name: String,
    /// Its text, on one line. For a property in JANI, its name.
    pub text: String,
    /// The file that holds it.
    pub file: String,
    /// The line on which it starts.
    pub line: usize,
    /// What is known of its values in the two models.
    pub status: PropertyStatus,
    /// Where the prover has found that they differ: the probability on the left and on the right.
    pub values: Option<[Rational; 2]>,
}

/// What is known of a property's values in two models.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum PropertyStatus {
    /// They are the same, by a checked proof.
    Preserved,
    /// The models are equivalent, but for this reason that says nothing about the property.
    NotCovered(String),
    /// The models are not equivalent, and no proof is at hand that the values are the same.
    MayDiffer,
}

impl PropertyStatus {
    /// `preserved`, `not covered` or `may differ`.
    pub fn words(&self) -> &'static str {
        match self {
            Self::Preserved => "preserved",
            Self::NotCovered(_) => "not covered",
            Self::MayDiffer => "may differ",
        }
    }
}

impl PropertyVerdict {
    pub(super) fn new(property: &Property, status: PropertyStatus) -> Self {
        let Property { name, text, file, line, .. } = property.clone();
        Self { name, text, file, line, status, values: None }
    }

    fn reason(&self) -> Option<&str> {
        match &self.status {
            PropertyStatus::NotCovered(reason) => Some(reason),
            PropertyStatus::Preserved | PropertyStatus::MayDiffer => None,
        }
    }
}

/// The verdicts on all properties, for output.
#[doc(hidden)]
pub struct PropertyReport<'a>(&'a [PropertyVerdict]);

impl<'a> PropertyReport<'a> {
    pub fn new(verdicts: &'a [PropertyVerdict]) -> Self {
        Self(verdicts)
    }

    /// Such as `2 preserved, 1 may differ`.
    pub fn tally(&self) -> String {
        let counted = ["preserved", "not covered", "may differ"].into_iter().filter_map(|words| {
            let count = self.0.iter().filter(|one| one.status.words() == words).count();
            (count > 0).then(|| format!("{count} {words}"))
        });
        counted.collect::<Vec<_>>().join(", ")
    }

    /// A line for each property, and below it the reason or the values if there are any.
    pub fn lines(&self) -> Vec<String> {
        let named = self.0.iter().filter(|one| one.name != one.text);
        let width = named.map(|one| one.name.chars().count()).max().unwrap_or(0).min(NAME_WIDTH);
        let mut lines = Vec::new();
        for one in self.0 {
            let text = if one.name == one.text { "" } else { &one.text };
            let line = format!("{:<11}  {:<width$}  {text}", one.status.words(), one.name);
            lines.push(printable(line.trim_end()));
            let values = one.values.as_ref().map(|[left, right]| {
                format!(
                    "the probability is {} on the left and {} on the right",
                    brief(left),
                    brief(right)
                )
            });
            let details = one.reason().map(str::to_owned).into_iter().chain(values);
            lines.extend(details.map(|detail| printable(&format!("{:<11}  {detail}", ""))));
        }
        lines
    }

    /// The keys `preserved`, `not_covered`, `may_differ` and `properties`; none without properties.
    pub fn json(&self) -> Map<String, Value> {
        let mut json = Map::new();
        if self.0.is_empty() {
            return json;
        }
        for words in ["preserved", "not covered", "may differ"] {
            let with_status = self.0.iter().filter(|one| one.status.words() == words);
            let names: Vec<&str> = with_status.map(|one| one.name.as_str()).collect();
            json.insert(words.replace(' ', "_"), json!(names));
        }
        let object = |one: &PropertyVerdict| {
            let value = |side: usize| one.values.as_ref().map(|values| values[side].to_string());
            json!({
                "name": one.name, "text": one.text, "file": one.file, "line": one.line,
                "status": one.status.words(), "reason": one.reason(),
                "left_value": value(0), "right_value": value(1),
            })
        };
        json.insert("properties".to_owned(), self.0.iter().map(object).collect());
        json
    }

    /// One for each property that is not covered.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |one: &PropertyVerdict| {
            let PropertyVerdict { name, file, line, .. } = one;
            let reason = one.reason()?;
            Some(printable(&format!("{file}:{line}: the property {name} is not covered: {reason}")))
        };
        self.0.iter().filter_map(warning).collect()
    }

    /// Under `--strict`, fails if a property is not covered.
    pub fn hold_against(&self, flags: &Flags) -> Result<()> {
        let warnings = self.warnings();
        let Some((first, others)) = warnings.split_first().filter(|_| flags.read.strict) else {
            return Ok(());
        };
        let mut advice: String = others.iter().map(|other| format!("also: {other}\n")).collect();
        advice += "--strict refuses a verdict that says nothing about a property; change the \
                   flags, take the property out, or leave --strict out";
        Err(Error::new(first.clone(), advice))
    }
}

/// A probability for a line of text: its fraction if that is short, with its first digits.
fn brief(value: &Rational) -> String {
    let (exact, about) = (value.to_string(), value.to_f64().value());
    let digits = if about >= 1e-4 { format!("{about:.9}") } else { format!("{about:.6e}") };
    let digits = if about >= 1e-4 { digits.trim_end_matches('0') } else { &digits };
    match exact.len() {
        0..=5 => exact,
        6..=60 => format!("{exact} (about {digits})"),
        _ => format!("about {digits} (--json has the exact fraction)"),
    }
}
