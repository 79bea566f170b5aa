//! Certificates refer to states by number, so the order of states and choices is a format.

use super::*;
use distbisim_models::{Flags, Statement};

const TWO_MODULES: &str = "mdp
global g : [0..1];
module m
  x : [0..2];
  [b] x=0 -> 1/2 : (x'=2) + 1/2 : (x'=1);
  [] x=0 & y=0 -> (x'=1);
  [b] x=0 -> (x'=2);
endmodule
module n
  y : [0..2];
  [a] y=0 & x=0 -> (y'=2);
  [b] y=0 -> 1/3 : (y'=2) + 2/3 : (y'=1);
endmodule
init x=0 & y=0 endinit
label \"end\" = x=2;
rewards \"r\" [b] true : y+1; g=1 : 1/2; endrewards
";

const NETWORK: &str = r#"{"jani-version": 1, "name": "network", "type": "mdp",
  "actions": [{"name": "b"}, {"name": "a"}],
  "variables": [{"name": "free", "type": "bool"},
    {"name": "cost", "type": "real", "transient": true, "initial-value": 0}],
  "automata": [{"name": "A", "initial-locations": ["q", "p"],
    "locations": [{"name": "p"}, {"name": "q"}, {"name": "r"}],
    "edges": [
      {"location": "p", "action": "b", "destinations": [
        {"location": "r", "probability": {"exp": 0.25}},
        {"location": "q", "probability": {"exp": 0.75}}]},
      {"location": "q", "guard": {"exp": "free"}, "destinations": [
        {"location": "r", "assignments": [{"ref": "cost", "value": 2}]}]},
      {"location": "p", "action": "a", "destinations": [{"location": "r"}]}]}],
  "system": {"elements": [{"automaton": "A"}, {"automaton": "A"}], "syncs": [
    {"synchronise": [null, "a"], "result": "a"},
    {"synchronise": ["b", "b"], "result": "b"},
    {"synchronise": ["b", "a"]}]}}"#;

fn digest(format: Format, text: &str) -> [u8; 32] {
    Statement::matrix(&parse(format, text), &Flags::default()).unwrap().digest()
}

/// Worked out from section 5 of `spec/languages.md`. If this fails, certificates go stale.
#[test]
fn states_are_numbered_as_specified() {
    let model = parse(Prism, TWO_MODULES);
    let digits = |name: &String| name.chars().filter(char::is_ascii_digit).collect::<String>();
    let expected = "000 100 022 021 012 011 010 002 122 121 112 111 110 102";
    assert_eq!(Vec::from_iter(names(&model).iter().map(digits)).join(" "), expected);
    let first = model.choices(model.states().next().unwrap());
    let actions = first.map(|choice| &model.actions()[model.action(choice).index()][..]);
    assert_eq!(Vec::from_iter(actions), ["b", "b", "", "a"]);
}

/// Never change these lines: each stands for the certificates that users have stored.
#[test]
fn the_digests_stay() {
    let source = |ty: &str| TWO_MODULES.replace("mdp", ty);
    let mut found = Vec::new();
    for (format, text) in [
        (Prism, source("mdp")),
        (Prism, source("dtmc")),
        (Prism, source("ctmc")),
        (Prism, source("pomdp observables y, g endobservables")),
        (Prism, source("mdp system n {a<-b} |[b]| m endsystem")),
        (Jani, NETWORK.to_owned()),
    ] {
        found
            .push(String::from_iter(digest(format, &text)[..8].iter().map(|b| format!("{b:02x}"))));
    }
    let pinned = "2e8b155bb07acfe3 545e788c1d99505c 7a69160a4e508b06 8f6646ffc4bb12da \
                  f449e9ee5e268421 aeb542c28fd16603";
    assert_eq!(found.join(" "), pinned);
}

#[test]
fn comments_layout_and_names_leave_the_digest_alone() {
    let original = digest(Prism, TWO_MODULES);
    let (declarations, modules) = TWO_MODULES.split_once("module m").unwrap();
    for edited in [
        TWO_MODULES.replace('\n', " "),
        TWO_MODULES.replace('\n', " // module n; \"\r\n\n\t"),
        TWO_MODULES.replace('=', " = ").replace("1/2", "(0.50)"),
        TWO_MODULES.replace('x', "position").replace("module n", "module other"),
        TWO_MODULES.replace("[0..2]", "[-5..70]").replace("x=2;", "top; formula top = x>1;"),
        format!("module m{modules}{declarations}"),
    ] {
        assert_eq!(digest(Prism, &edited), original, "{edited}");
    }
    assert_ne!(digest(Prism, &TWO_MODULES.replace("1/3", "1/4").replace("2/3", "3/4")), original);

    let sorted: serde_json::Value = serde_json::from_str(JANI).unwrap();
    let commented = JANI.replace("{\"location\"", "{\"comment\": \"text\", \"location\"");
    for edited in [format!("{sorted}"), format!("{sorted:#}"), commented] {
        assert_eq!(digest(Jani, &edited), digest(Jani, JANI), "{edited}");
    }
}
