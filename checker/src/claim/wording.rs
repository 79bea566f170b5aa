//! A verified verdict in plain words and as JSON.

use super::{Claim, Finding, Standing};
use crate::Verdict;
use distbisim_models::{Error, Rational, Statement};
use serde_json::json;

pub(super) fn verified(statement: &Statement, verdict: &Verdict) -> Finding {
    let (subjects, proviso) = (statement.subjects().join(" and "), statement.proviso());
    let (claim, mut json) = match verdict {
        Verdict::Equivalent => {
            (format!("{subjects} are equivalent{proviso}"), json!({ "verdict": "equivalent" }))
        }
        Verdict::NotEquivalent { left, right } => {
            let json = json!({
                "verdict": "not equivalent",
                "left_value": left.to_string(),
                "right_value": right.to_string(),
            });
            (format!("{subjects} are not equivalent{proviso}\n  {}", gap(left, right)), json)
        }
        Verdict::Matrix { rank, minimal } => {
            let claim = match minimal {
                true => format!("the minimal bisimulation matrix of {subjects} has rank {rank}"),
                false => format!(
                    "{subjects} has a bisimulation matrix of rank {rank}, not proved minimal"
                ),
            };
            (claim + &proviso, json!({ "rank": rank, "minimal": minimal }))
        }
        _ => {
            let cause = "the kernel gave a kind of verdict that this program cannot report";
            return Error::new(cause, "install both from the same release").into();
        }
    };
    json["verified"] = json!(true);
    let standing = Standing::of_comparison(verdict.exit_status(), None);
    Finding::new(standing, format!("verified: {claim}\n{}", scope(statement)), json)
}

pub(super) fn gap(left: &Rational, right: &Rational) -> String {
    format!("an experiment gives {left} on the left and {right} on the right")
}

/// The lines that say what a verdict is about.
pub(super) fn scope(statement: &Statement) -> String {
    format!("  relation: {}\n  observed: {}\n", statement.relation(), statement.observing())
}

/// Adds the statement's warnings, and the keys that every finding has whatever its standing. A key
/// that the finding has already stays.
pub(super) fn add_statement(finding: &mut Finding, claim: &Claim, statement: &Statement) {
    for note in statement.notes() {
        if !finding.warnings.contains(note) {
            finding.warnings.push(note.clone());
        }
    }
    let entries = [
        ("certificate", json!(claim.certificate().to_string_lossy())),
        ("relation", json!(statement.relation().to_string())),
        ("observed", json!(statement.observing())),
        ("flags", json!(statement.flags_used())),
        ("numbers_changed", json!(statement.numbers_changed())),
        ("warnings", json!(finding.warnings)),
    ];
    for (key, value) in entries {
        if finding.json.get(key).is_none() {
            finding.json[key] = value;
        }
    }
}
