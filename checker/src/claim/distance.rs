//! Claims about a distance: their flags, and verified bounds in plain words and as JSON.

use super::decimal::{self, Rounding};
use super::{Finding, Standing};
use crate::{Expect, Verdict};
use clap::Args;
use distbisim_models::{Error, Rational, Result, Statement, parse_ratio, parse_within, printable};
use serde_json::{Value, json};

/// The longest fraction that a report prints. The JSON has them all.
const LONGEST_FRACTION: usize = 60;
/// The most groups that a report names.
const NAMED_GROUPS: usize = 12;

/// Whether the question is a distance, and what is claimed of it.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
pub struct DistanceFlags {
    /// The question is how far apart the two are, and the certificate has bounds on that
    #[arg(long)]
    pub distance: bool,
    /// With a distance: bound the δ of (ln R, δ)-differential privacy [default: 1]
    #[arg(long, value_name = "R", value_parser = parse_ratio)]
    pub ratio: Option<Rational>,
    /// Claim that the distance is at most E, such as 1e-6 or 2^-64; implies --distance
    #[arg(long, value_name = "E", value_parser = parse_within)]
    pub within: Option<Rational>,
    /// With a distance: how close the prover brings the bounds. Checking ignores it
    #[arg(long, value_name = "P", value_parser = parse_within)]
    pub precision: Option<Rational>,
}

impl DistanceFlags {
    /// Whether the question is a distance.
    pub fn is_asked(&self) -> bool {
        self.distance || self.within.is_some()
    }

    /// The ratio, with its default filled in.
    pub fn ratio(&self) -> Rational {
        self.ratio.clone().unwrap_or(Rational::ONE)
    }

    /// Whether there are flags about a distance, although none is asked for.
    pub(super) fn has_idle_flags(&self) -> bool {
        !self.is_asked() && (self.ratio.is_some() || self.precision.is_some())
    }

    /// Adds what another checker must know of the claim to the JSON of a written statement.
    pub(super) fn describe(&self, statement: &Statement, json: &mut Value) {
        if !self.is_asked() {
            return;
        }
        json["ratio"] = json!(self.ratio().to_string());
        json["groups"] = json!(statement.joined_actions());
        if let Some(most) = &self.within {
            json["within"] = json!(most.to_string());
        }
    }

    /// Refuses flags that could not take effect.
    pub(super) fn validate(&self, expect: Option<Expect>) -> Result<()> {
        if self.is_asked() && expect.is_some() {
            let cause = "--expect is about equivalence, but the question is a distance";
            return Err(Error::new(cause, "claim a bound with --within"));
        }
        if self.has_idle_flags() {
            let cause = "--ratio and --precision are about a distance, but none is asked for";
            return Err(Error::new(cause, "add --distance, or --within E"));
        }
        Ok(())
    }

    /// What the command that renews a certificate needs at its end, beyond the statement's flags.
    pub fn suffix(&self) -> String {
        let given = [("--within", &self.within), ("--precision", &self.precision)];
        let word =
            |(flag, value): (&str, &Option<Rational>)| Some(format!(" {flag} {}", value.as_ref()?));
        given.into_iter().filter_map(word).collect()
    }

    /// The finding on one verified verdict.
    pub(super) fn finding(
        &self,
        statement: &Statement,
        verdict: &Verdict,
        scope: &str,
    ) -> Result<Finding> {
        let bounds = Interval::of(verdict)?;
        let mut report = format!("{}{}\n", headline(statement, &bounds), statement.proviso());
        report += &bounds.lines();
        report += &groups_line(&statement.joined_actions());
        let mut json = bounds.json();
        json["groups"] = json!(statement.joined_actions());
        Ok(self.against_claim(&bounds, report + scope, json))
    }

    /// The finding on a family: the bounds of each instance, and those of the greatest distance.
    /// `example` is the statement of any instance.
    pub(super) fn family_finding(
        &self,
        example: &Statement,
        family: &FamilyVerdicts<'_>,
        scope: &str,
    ) -> Result<Finding> {
        let mut greatest = Interval { lower: Rational::ZERO, upper: Rational::ZERO };
        let mut table = String::new();
        let mut instances = Vec::new();
        let mut differing = Vec::new();
        for (name, verdict) in family.results {
            let bounds = Interval::of(verdict)?;
            table += &format!("  {}: {}\n", printable(name), bounds.in_words());
            let mut json = bounds.json();
            json["instance"] = json!(name);
            instances.push(json);
            if self.holds(&bounds) == Some(false) {
                differing.push(name);
            }
            greatest.lower = greatest.lower.max(bounds.lower);
            greatest.upper = greatest.upper.max(bounds.upper);
        }
        let mut flags = family.flags_used.to_owned();
        if !self.ratio().is_one() {
            flags += &format!(" --ratio {}", self.ratio());
        }
        let changed = if family.numbers_changed { ", with rounded numbers changed" } else { "" };
        let report = format!(
            "{} in the farthest of {} instances under {}{changed}\n{table}{}{scope}",
            headline(example, &greatest),
            instances.len(),
            printable(&flags),
            groups_line(&family.groups),
        );
        let mut json = greatest.json();
        json["flags"] = json!(flags);
        json["numbers_changed"] = json!(family.numbers_changed);
        json["groups"] = json!(family.groups);
        json["instances"] = json!(instances.len());
        json["bounds"] = json!(instances);
        json["differing"] = json!(differing);
        Ok(self.against_claim(&greatest, report, json))
    }

    /// Whether the bounds show that the claim of `--within` holds or fails.
    fn holds(&self, bounds: &Interval) -> Option<bool> {
        let Interval { lower, upper } = bounds.clone();
        Verdict::Distance { lower, upper }.is_within(self.within.as_ref()?)
    }

    fn against_claim(&self, bounds: &Interval, mut report: String, mut json: Value) -> Finding {
        json["verified"] = json!(true);
        json["ratio"] = json!(self.ratio().to_string());
        let Some(most) = &self.within else {
            return Finding::new(Standing::Holds, report, json);
        };
        let holds = self.holds(bounds);
        let (standing, result) = match holds {
            Some(true) => (Standing::Holds, "holds"),
            Some(false) => (Standing::Fails("TOO FAR APART"), "fails"),
            None => (Standing::Undecided, "is undecided: it lies between the bounds"),
        };
        report += &format!("  claim: --within {most} {result}\n");
        json["within"] = json!(most.to_string());
        json["holds"] = json!(holds);
        Finding::new(standing, report, json)
    }
}

/// What was verified of a family.
pub(super) struct FamilyVerdicts<'a> {
    /// Each instance's name and verdict.
    pub(super) results: &'a [(String, Verdict)],
    /// The joined actions of all instances.
    pub(super) groups: Vec<Vec<String>>,
    pub(super) flags_used: &'a str,
    pub(super) numbers_changed: bool,
}

#[derive(Clone)]
struct Interval {
    lower: Rational,
    upper: Rational,
}

impl Interval {
    fn of(verdict: &Verdict) -> Result<Self> {
        let Verdict::Distance { lower, upper } = verdict.clone() else {
            let cause = "the kernel gave no bounds on the distance";
            return Err(Error::new(cause, "install both from the same release"));
        };
        Ok(Self { lower, upper })
    }

    fn decimals(&self) -> [String; 2] {
        [decimal::rounded(&self.lower, Rounding::Down), decimal::rounded(&self.upper, Rounding::Up)]
    }

    /// `exactly 1/64`, or `from 0.33406 to 0.334061`.
    fn in_words(&self) -> String {
        let fraction = self.lower.to_string();
        if self.lower == self.upper && fraction.len() <= LONGEST_FRACTION / 2 {
            return format!("exactly {fraction}");
        }
        let [lower, upper] = self.decimals();
        format!("from {lower} to {upper}")
    }

    fn lines(&self) -> String {
        let [lower, upper] = self.decimals();
        let line = |name: &str, bound: &Rational, sign: &str, decimal: String| {
            let fraction = bound.to_string();
            match fraction.len() {
                _ if fraction == decimal => format!("  {name}: {fraction}\n"),
                ..=LONGEST_FRACTION => format!("  {name}: {fraction} ({sign} {decimal})\n"),
                _ => format!("  {name}: a long fraction, see --json ({sign} {decimal})\n"),
            }
        };
        line("lower", &self.lower, "≥", lower) + &line("upper", &self.upper, "≤", upper)
    }

    fn json(&self) -> Value {
        json!({ "lower": self.lower.to_string(), "upper": self.upper.to_string() })
    }
}

fn headline(statement: &Statement, bounds: &Interval) -> String {
    let subjects = statement.subjects().join(" and ");
    format!("verified: the distance between {subjects} is {}", bounds.in_words())
}

fn groups_line(groups: &[Vec<String>]) -> String {
    if groups.is_empty() {
        return String::new();
    }
    let in_braces = |actions: &Vec<String>| format!("{{{}}}", actions.join(", "));
    let mut names = Vec::from_iter(groups.iter().take(NAMED_GROUPS).map(in_braces));
    if groups.len() > NAMED_GROUPS {
        names.push("… (--json has them all)".to_owned());
    }
    let names = printable(&names.join(", "));
    format!("  groups: {names}; the observer does not see which of a group is taken\n")
}
