//! What `distance` prints: the bounds, what achieves the lower one, and why they are not closer.

mod family;
mod instance;
mod observer;
mod plot;

pub(crate) use family::Table;
pub(crate) use instance::Instance;

use super::Report;
use super::layout::document::Document;
use super::layout::html::{Page, Tone};
use super::wording::words;
use crate::algebra::Q;
use crate::distance::rounding::{exponent, power_of_two, to_float};
use crate::distance::{Ending, Findings, Interval, Target};
use distbisim_models::{Statement, printable};

/// The longest fraction in the headline, and on a line of its own.
const IN_HEADLINE: usize = 24;
const ON_A_LINE: usize = 60;
/// Below 2 to this power, a bound is also given as a power of two.
const TINY: i32 = -16;

const ENDLESS: &str = "These runs can go on for ever, and in the long run even a small difference \
    may be sure to show. --steps K gives the distance within K steps.";

/// All that is said about one distance, or about those of a family.
pub(crate) struct Account {
    document: Document,
    subject: String,
    tone: Tone,
}

/// What the bounds hold under. A family has this from all its instances.
struct Heading {
    /// What follows the bounds in the headline.
    proviso: String,
    flags: String,
    numbers_changed: bool,
    groups: Vec<Vec<String>>,
}

impl Account {
    /// `is_cut` says whether the question is about a number of steps.
    pub(crate) fn new(
        statement: &Statement,
        findings: &Findings,
        target: &Target,
        is_cut: bool,
    ) -> Self {
        let heading = Heading {
            proviso: statement.proviso(),
            flags: statement.flags_used().to_owned(),
            numbers_changed: statement.numbers_changed(),
            groups: statement.joined_actions(),
        };
        let mut account = Self::begin(heading, statement, &findings.interval, target);
        if let Some(observer) = &findings.observer {
            observer::describe(statement, observer, &ratio(statement), &mut account.document);
        }
        let is_endless = findings.runs_go_on && !is_cut;
        account.end(findings.ending, is_endless.then_some(ENDLESS));
        account
    }

    /// The page, with a figure before the text if there is one.
    pub(crate) fn page(&self, figure: Option<String>) -> String {
        let mut page = Page::new(&self.document, &self.subject, self.tone);
        page.markup(&figure.unwrap_or_default());
        page.blocks(&self.document.blocks);
        page.finish()
    }

    pub(crate) fn into_report(self) -> Report {
        self.document.into_report()
    }

    fn begin(
        heading: Heading,
        statement: &Statement,
        interval: &Interval,
        target: &Target,
    ) -> Self {
        let holds = target.claim_holds(interval);
        let (claim, tone) = match (target.within.as_ref().map(claimed), holds) {
            (None, _) => (String::new(), Tone::Yes),
            (Some(most), Some(true)) => (format!("within {most}: "), Tone::Yes),
            (Some(most), Some(false)) => (format!("not within {most}: "), Tone::No),
            (Some(most), None) => (format!("undecided whether within {most}: "), Tone::No),
        };
        let value = short_value(interval).unwrap_or_else(|| interval.to_string());
        let headline = printable(&format!("{claim}distance {value}{}", heading.proviso));
        let mut document = Document::new(headline, usize::MAX);
        document.set("flags", heading.flags);
        document.set("numbers_changed", heading.numbers_changed);
        let relation = statement.relation().to_string();
        let subjects = statement.subjects().iter().map(String::as_str);
        let scope = [("relation", &*relation), ("observed", statement.observing())];
        for (key, text) in ["left", "right"].into_iter().zip(subjects).chain(scope) {
            document.fact(key, text);
            document.set(key, text);
        }
        groups(heading.groups, &mut document);
        let ratio = ratio(statement);
        if ratio != Q::ONE {
            let (shown, epsilon) = (words::coefficient(&ratio), logarithm(&ratio));
            let meaning = "so the distance is the δ of differential privacy";
            document.fact("ratio", format!("{shown}, {meaning} for ε ≈ {epsilon:.4}"));
        }
        document.set("ratio", ratio.to_string());
        bounds(interval, &mut document);
        if let Some(most) = &target.within {
            document.set("within", most.to_string());
            document.set("holds", holds);
        }
        Self { document, subject: statement.subjects().join(", "), tone }
    }

    fn end(&mut self, ending: Ending, advice: Option<&str>) {
        let cause = match ending {
            Ending::Reached => None,
            Ending::Work => Some("its limit of work, which --effort raises"),
            Ending::Time => Some("the time limit"),
        };
        let stopped = cause.map(|cause| {
            format!("The bounds are proved, but not as close as asked for: the search stopped at {cause}.")
        });
        let hints = Vec::from_iter(stopped.into_iter().chain(advice.map(str::to_owned)));
        hints.iter().for_each(|hint| self.document.prose(hint));
        self.document.set("stopped_by", limit(ending));
        self.document.set("hints", hints);
    }
}

fn limit(ending: Ending) -> Option<&'static str> {
    match ending {
        Ending::Reached => None,
        Ending::Work => Some("work"),
        Ending::Time => Some("time"),
    }
}

fn ratio(statement: &Statement) -> Q {
    statement.distance_question().map_or(Q::ONE, |question| Q::from(question.ratio()))
}

/// The distance itself, if the bounds have met at a fraction that is easy to read.
fn short_value(interval: &Interval) -> Option<String> {
    let fraction = interval.is_exact().then(|| interval.lower.to_string());
    fraction.filter(|fraction| fraction.len() <= IN_HEADLINE)
}

/// The number of `--within` in its shortest exact form.
fn claimed(most: &Q) -> String {
    let [lower, upper] = Interval { lower: most.clone(), upper: most.clone() }.decimals();
    let power = (!most.is_zero() && *most == power_of_two(exponent(most)) && exponent(most) < TINY)
        .then(|| format!("2^{}", exponent(most)));
    let forms =
        [Some(most.to_string()), (lower == upper && *most <= Q::ONE).then_some(lower), power];
    forms.into_iter().flatten().rev().min_by_key(String::len).unwrap_or_default()
}

/// The natural logarithm of a number of any size.
fn logarithm(value: &Q) -> f64 {
    let twos = exponent(value);
    f64::from(twos) * 2_f64.ln() + to_float(&(value / &power_of_two(twos))).ln()
}

fn groups(groups: Vec<Vec<String>>, document: &mut Document) {
    if !groups.is_empty() {
        let group =
            |names: &Vec<String>| format!("{{{}}}", words::list(names.iter().cloned(), ", "));
        let all = printable(&words::list(groups.iter().map(group), ", "));
        document
            .fact("groups", format!("{all}; the observer does not see which of a group is taken"));
    }
    document.set("groups", groups);
}

fn bounds(interval: &Interval, document: &mut Document) {
    let [lower, upper] = interval.decimals();
    let sides = [("lower", &interval.lower, lower, "≥"), ("upper", &interval.upper, upper, "≤")];
    for (key, bound, decimal, sign) in sides {
        let fraction = bound.to_string();
        let mut forms = vec![format!("{sign} {decimal}")];
        if !bound.is_zero() && exponent(bound) < TINY {
            let is_power = *bound == power_of_two(exponent(bound));
            forms.push(match (is_power, key) {
                (true, _) => format!("= 2^{}", exponent(bound)),
                (_, "lower") => format!("> 2^{}", exponent(bound)),
                _ => format!("< 2^{}", exponent(bound) + 1),
            });
        }
        let text = match fraction.len() {
            _ if fraction == decimal => decimal.clone(),
            ..=ON_A_LINE => format!("{fraction} ({})", forms.join(", ")),
            length => {
                format!("a fraction of {length} characters, see --json ({})", forms.join(", "))
            }
        };
        document.fact(key, text);
        document.set(key, fraction);
        document.set(&format!("{key}_decimal"), decimal);
    }
}
