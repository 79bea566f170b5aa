//! Adds up the verdicts on the instances of a family. Both programs report from it.

use super::distance::FamilyVerdicts;
use super::{Finding, Standing, properties, wording};
use crate::Verdict;
use distbisim_models::{Family, Instance, PropertyVerdict, Statement, printable};
use serde_json::{Map, Value, json};
use std::collections::BTreeSet;

/// The most differing instances that a report names. The JSON has them all.
const NAMED: usize = 20;

/// The checked verdicts so far, in the order of the instances.
pub struct Tally {
    flags_used: String,
    numbers_changed: bool,
    results: Vec<(String, Verdict)>,
    /// For a distance, the joined actions of all instances.
    groups: BTreeSet<Vec<String>>,
    properties: Vec<PropertyVerdict>,
}

impl Tally {
    /// No verdict yet.
    pub fn new(family: &Family) -> Self {
        Self {
            flags_used: family.flags_used.clone(),
            numbers_changed: false,
            results: Vec::new(),
            groups: BTreeSet::new(),
            properties: Vec::new(),
        }
    }

    /// Records what the checker has verified of an instance.
    pub fn add(
        &mut self,
        instance: &Instance,
        statement: &Statement,
        verdict: &Verdict,
        verdicts: &[PropertyVerdict],
    ) {
        properties::merge(&mut self.properties, instance, verdicts);
        self.numbers_changed |= statement.numbers_changed();
        self.groups.extend(statement.joined_actions());
        self.results.push((instance.name.clone(), verdict.clone()));
    }

    /// The verdict on each property, over all instances so far.
    pub fn properties(&self) -> &[PropertyVerdict] {
        &self.properties
    }

    /// The names of the instances that are not proved equivalent.
    pub fn differing(&self) -> Vec<String> {
        let differing = self.results.iter().filter(|(_, verdict)| *verdict != Verdict::Equivalent);
        differing.map(|(name, _)| name.clone()).collect()
    }

    /// The verdict on the whole family, such as `not equivalent in 2 of 3 instances under …`.
    pub fn headline(&self) -> String {
        let extent = match (self.differing().len(), self.results.len()) {
            (0, 1) => "equivalent in the one instance".to_owned(),
            (_, 1) => "not equivalent in the one instance".to_owned(),
            (0, all) => format!("equivalent in all {all} instances"),
            (some, all) => format!("not equivalent in {some} of {all} instances"),
        };
        let changed = if self.numbers_changed { ", with rounded numbers changed" } else { "" };
        printable(&format!("{extent} under {}{changed}", self.flags_used))
    }

    /// The differing instances for a person, if there are any.
    pub fn differing_in_words(&self) -> Option<String> {
        let mut names = self.differing();
        if names.len() > NAMED {
            names.truncate(NAMED);
            names.push("… (--json has them all)".to_owned());
        }
        (!names.is_empty()).then(|| printable(&names.join("; ")))
    }

    /// The keys that speak of the whole family.
    pub fn json(&self) -> Map<String, Value> {
        let differing = self.differing();
        let verdict = if differing.is_empty() { "equivalent" } else { "not equivalent" };
        let entries = [
            ("verdict", json!(verdict)),
            ("flags", json!(self.flags_used)),
            ("numbers_changed", json!(self.numbers_changed)),
            ("instances", json!(self.results.len())),
            ("explained", json!(differing.first())),
            ("differing", json!(differing)),
        ];
        entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }

    /// What a finding on distances is made from.
    pub(super) fn verdicts(&self) -> FamilyVerdicts<'_> {
        FamilyVerdicts {
            results: &self.results,
            groups: self.groups.iter().cloned().collect(),
            flags_used: &self.flags_used,
            numbers_changed: self.numbers_changed,
        }
    }

    /// The checker's finding. `example` is the statement of any instance.
    pub(super) fn finding(&self, example: &Statement) -> Finding {
        let subjects = example.subjects().join(" and ");
        let mut report = format!("verified: {subjects} are {}\n", self.headline());
        let mut json = Value::from(self.json());
        json["verified"] = json!(true);
        if let Some(names) = self.differing_in_words() {
            report += &format!("  differing: {names}\n");
        }
        let first = self.results.iter().find(|(_, verdict)| *verdict != Verdict::Equivalent);
        if let Some((name, Verdict::NotEquivalent { left, right })) = first {
            report += &format!("  in {}, {}\n", printable(name), wording::gap(left, right));
            json["left_value"] = json!(left.to_string());
            json["right_value"] = json!(right.to_string());
        }
        report += &wording::scope(example);
        Finding::new(Standing::of_comparison(u8::from(first.is_some()), None), report, json)
    }
}
