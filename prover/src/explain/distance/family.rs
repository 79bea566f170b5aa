//! The distances of a family: a table, and the bounds on the greatest of them.

use super::instance::Instance;
use super::{Account, Heading, plot};
use crate::algebra::Q;
use crate::distance::{Ending, Interval, Target};
use crate::explain::layout::document::Block;
use crate::explain::wording::words::count;
use distbisim_models::{Family, Statement, printable};
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// The instances that have been measured so far.
#[derive(Default)]
pub(crate) struct Table {
    pub(crate) instances: Vec<Instance>,
    groups: BTreeSet<Vec<String>>,
    numbers_changed: bool,
}

impl Table {
    pub(crate) fn add(&mut self, instance: Instance, statement: &Statement) {
        self.instances.push(instance);
        self.groups.extend(statement.joined_actions());
        self.numbers_changed |= statement.numbers_changed();
    }

    /// Bounds on the greatest distance.
    pub(crate) fn greatest(&self) -> Interval {
        let greatest = |bound: fn(&Interval) -> &Q| {
            self.instances.iter().map(|at| bound(&at.interval)).max().cloned().unwrap_or_default()
        };
        Interval { lower: greatest(|own| &own.lower), upper: greatest(|own| &own.upper) }
    }

    /// `example` is the statement of any instance.
    pub(crate) fn account(&self, family: &Family, example: &Statement, target: &Target) -> Account {
        let ratio = super::ratio(example);
        let ratio = if ratio == Q::ONE { String::new() } else { format!(" --ratio {ratio}") };
        let flags = format!("{}{ratio}", family.flags_used);
        let changed = if self.numbers_changed { ", with rounded numbers changed" } else { "" };
        let all = count(self.instances.len(), "instance");
        let heading = Heading {
            proviso: format!(" in the farthest of {all} under {flags}{changed}"),
            flags,
            numbers_changed: self.numbers_changed,
            groups: self.groups.iter().cloned().collect(),
        };
        let mut account = Account::begin(heading, example, &self.greatest(), target);
        let document = &mut account.document;

        let mut rows =
            vec![["instance", "lower", "upper", "exactly", ""].map(str::to_owned).to_vec()];
        rows.extend(self.instances.iter().map(|instance| instance.row(target)));
        for optional in [4, 3] {
            if rows[1..].iter().all(|row| row[optional].is_empty()) {
                rows.iter_mut().for_each(|row| _ = row.remove(optional));
            }
        }
        document.blocks.push(Block::Table(rows));

        let fails = |at: &&Instance| target.claim_holds(&at.interval) == Some(false);
        let differing = self.instances.iter().filter(fails).map(|at| at.name.as_str());
        document.set("instances", self.instances.len());
        document.set("differing", Value::from_iter(differing));
        document.set("bounds", Value::from_iter(self.instances.iter().map(Instance::json)));
        let mut endings = self.instances.iter().map(|instance| instance.ending);
        let ending = endings.find(|ending| *ending != Ending::Reached).unwrap_or(Ending::Reached);
        account.end(ending, None);
        account
    }

    pub(crate) fn plot(&self, target: &Target) -> String {
        plot::figure(&self.instances, target.within.as_ref())
    }
}

impl Instance {
    fn row(&self, target: &Target) -> Vec<String> {
        let [lower, upper] = self.interval.decimals();
        let claim = match target.claim_holds(&self.interval) {
            Some(false) => Some("not within".to_owned()),
            None if target.within.is_some() => Some("undecided".to_owned()),
            _ => None,
        };
        let limit = super::limit(self.ending).map(|limit| format!("stopped by {limit}"));
        let remarks = Vec::from_iter(claim.into_iter().chain(limit)).join(", ");
        let exactly = super::short_value(&self.interval).unwrap_or_default();
        vec![printable(&self.name), lower, upper, exactly, remarks]
    }

    fn json(&self) -> Value {
        let [lower, upper] = [&self.interval.lower, &self.interval.upper].map(Q::to_string);
        let stopped_by = super::limit(self.ending);
        json!({ "instance": self.name, "lower": lower, "upper": upper, "stopped_by": stopped_by })
    }
}
