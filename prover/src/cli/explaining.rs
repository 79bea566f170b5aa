//! The command `explain`, and the summaries that `compare` and `matrix` print.

use super::arguments::Explain;
use super::{Context, Outcome};
use crate::explain::Report;
use crate::monitor::Monitor;
use crate::{Error, Proof, Verdict};
use distbisim_models::{Question, Statement};
use serde_json::json;

pub(super) fn summary(
    statement: &Statement,
    proof: &Proof,
    _monitor: &Monitor,
) -> Result<Report, Error> {
    let json = match (proof.verdict(), statement.question()) {
        (Verdict::Matrix { rank, .. }, Question::Matrix { own_states }) => {
            json!({ "states": own_states, "classical_blocks": proof.classical_blocks(), "rank": rank })
        }
        (Verdict::Equivalent, _) => {
            json!({ "verdict": "equivalent", "classically_equivalent": proof.classically_equivalent() })
        }
        _ => json!({ "verdict": "not equivalent" }),
    };
    Ok(Report { text: format!("{json}\n"), json: json.as_object().cloned().unwrap_or_default() })
}

pub(super) fn explain(_arguments: &Explain, _context: &Context) -> Result<Outcome, Error> {
    Err(Error::Undecided("explain is not written yet".to_owned()))
}
