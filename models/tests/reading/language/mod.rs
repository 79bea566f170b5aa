//! Sources in the PRISM language and in JANI, held against `spec/languages.md`.

mod decimals;
mod errors;
mod expressions;
mod generated;
mod idle;
mod jani;
mod limits;
mod order;
mod prism;

use super::{assert_noted, assert_refused, flags, lines, parse, read, try_parse};
use distbisim_models::Format::{Jani, Prism};
use distbisim_models::{Format, Model, ReadFlags, Result};

pub const PRISM: &str = "// A comment
dtmc
const double p = 0.25;
module walk
  x : [0..2] init 1; // another
  [step] x=1 -> p : (x'=0) + 1-p : (x'=2);
endmodule
label \"top\" = x=2;
";

pub const JANI: &str = r#"{"jani-version": 1, "name": "walk", "type": "mdp",
  "variables": [{"name": "é", "type": "bool", "initial-value": false}],
  "automata": [{"name": "A", "locations": [{"name": "l"}], "initial-locations": ["l"],
    "edges": [{"location": "l", "destinations": [
      {"location": "l", "probability": {"exp": 0.1}},
      {"location": "l", "probability": {"exp": 0.9},
       "assignments": [{"ref": "é", "value": {"op": "¬", "exp": "é"}}]}]}]}],
  "system": {"elements": [{"automaton": "A"}]}}
"#;

fn with(format: Format, text: &str, set: impl FnOnce(&mut ReadFlags)) -> Result<Model> {
    Model::parse(text.as_bytes(), format, &flags(set))
}

fn with_constants(format: Format, text: &str, constants: &str) -> Result<Model> {
    with(format, text, |flags| flags.source.constants = vec![constants.to_owned()])
}

fn names(model: &Model) -> Vec<String> {
    model.states().map(|state| model.state_name(state).into_owned()).collect()
}

/// Valid input that is too large leaves the job undecided.
#[track_caller]
fn assert_too_large(result: Result<Model>, cause: &str) {
    let Err(error) = result else { panic!("accepted, but expected: {cause}") };
    assert!(error.to_string().contains(cause), "expected `{cause}` in: {error}");
    assert_eq!(error.exit_status(), 4);
}
