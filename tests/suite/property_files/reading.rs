//! The grammar of property files, what their names mean, and their faults and limits.

use super::{ask, cases, statuses};
use crate::support::folder::Folder;
use distbisim_models::{Error, Flags, Statement};
use serde_json::json;

/// The statement of a model against itself, under these properties.
fn read(folder: &Folder, model: &str, properties: &str) -> Result<Statement, Error> {
    folder.write("all.props", properties);
    let mut flags = Flags::default();
    flags.properties.files.push(folder.path("all.props"));
    Statement::read(&[folder.path(model), folder.path(model)], &flags)
}

#[test]
fn the_greatest_state_expressions_are_observed() {
    let folder = cases();
    let table = [
        ("P=? [ F t=2 & heads ]", r#""(t=2 & heads)""#),
        ("P=? [ F t=2 U heads ]", "(heads), (t=2)"),
        ("P=? [ t=1 & heads & (X t=2) ]", r#""(t=1 & heads)", (t=2)"#),
        ("const k; P=? [ F<=k (t=1) ]", "(t=1)"),
        ("const double T; P=? [ G<=2*T t=1 ]", "(t=1)"),
        ("P=? [ F<=min(1,2) t=1 ] P=? [ F=1 t=1 ]", "(t=1)"),
        ("P min >= 1/2 [ true U>0 !heads ]", "(!heads)"),
        (r#"label "l" = t=n; const n = 2*m; const m = 1; S<1 [ "l" ]"#, "l"),
        ("formula f = t+1; rate r = 0.5; P>r [ F f=2 ]", "(f=2)"),
        (r#""p": P>0 [ F heads ]; "q": !"p""#, "(heads)"),
        (r#""shown": P=? [ F "shown" ]"#, "shown"),
        (r#"LRA=? [ "init" ]; T=? [ F "init" ]"#, r#""init""#),
        (r#"filter(max, t, "init")"#, "(t)=0, (t)=1, (t)=2"),
    ];
    for (properties, labels) in table {
        let statement = read(&folder, "early.prism", properties).unwrap();
        let observed = statement.observing();
        assert!(
            observed.starts_with(&format!("state labels ({labels})")),
            "{properties}: {observed}"
        );
    }
}

#[test]
fn a_fault_has_its_place_and_a_way_out() {
    let folder = cases();
    let typo = folder.run("distbisim compare early.prism late.prism --properties typo.props");
    typo.exits(2).complains("typo.props:2:17: ").complains("did you mean heads?");
    let table = [
        (r#"P=? [ F "shwon" ]"#, ":2:9", "did you mean shown?"),
        (r#"P=? [ F shown ]"#, ":2:9", r#"double quotes: "shown""#),
        (r#"P=? [ F "heads" ]"#, ":2:9", "without quotes"),
        (r#"R{"tick"}=? [ C ]"#, ":2:3", "did you mean ticks?"),
        (r#"R{2}=? [ C ]"#, ":2:2", "it has 1"),
        (r#"filter(mxa, t)"#, ":2:8", "did you mean max?"),
        ("P=? [ F t ]", ":2:9", "expected a truth value"),
        ("P=? [ F<=t heads ]", ":2:10", "must be constant"),
        ("const k; P=? [ F t=k ]", ":2:18", "--const k="),
        ("P=? [ F mod(1,t)>0 ]", ":2:9", "in the state (t=0,heads=false)"),
        ("P=? [ F heads", ":2:14", "expected `]`"),
        ("P [ F heads ]", ":2:3", "`=?`"),
        ("F heads", ":2:1", "within an operator"),
        ("P=? [ heads & F t=1 ]", ":2:15", "in brackets"),
        ("P=? [ heads U t=1 U t=2 ]", ":2:19", "in brackets"),
        (r#""a": 1; "a": 2"#, ":2:9", "second property"),
        (r#""a": !"b"; "b": "a""#, ":2:1", "in terms of itself"),
        ("const a = b; const b = a; a", ":2:24", "in terms of itself"),
        ("const t = 1; P=? [ F t=1 ]", ":2:7", "declared in"),
        (r#"label "init" = true; 1"#, ":2:7", "reserved"),
        ("dtmc module m endmodule", ":2:1", "this is a model"),
    ];
    for (properties, place, advice) in table {
        let error =
            read(&folder, "early.prism", &format!("// A comment\n{properties}")).unwrap_err();
        let message = error.to_string();
        assert!(message.contains(&format!("all.props{place}: ")), "{properties}: {message}");
        assert!(message.contains(advice) && error.exit_status() == 2, "{properties}: {message}");
    }
    let empty = read(&folder, "early.prism", "const int k;").unwrap_err();
    assert!(empty.to_string().contains("there is no property"));
}

#[test]
fn flags_that_do_not_fit_are_refused() {
    let folder = cases();
    let table = [
        ("--properties-right coin.props", "no --properties"),
        ("--properties coin.props --properties-right nested.props", "pair by order"),
        ("--properties coin.props --const kk=1", "did you mean k?"),
        ("--properties missing.props", "missing.props"),
    ];
    for (flags, message) in table {
        let run = folder.run(&format!("distbisim compare early.prism late.prism {flags}"));
        run.exits(2).complains(message);
    }
    folder.write("ab.props", r#""a": P=? [ F t=1 ]; "b": P=? [ F t=2 ]"#);
    folder.write("ba.props", r#""b": P=? [ F t=2 ]; "a": P=? [ F t=1 ]"#);
    let crossed = "early.prism late.prism --properties ab.props --properties-right ba.props";
    folder.run(&format!("distbisim compare {crossed} --strict")).exits(2).complains("paired with");
}

#[test]
fn each_file_has_its_own_constants_and_may_use_the_others() {
    let folder = cases();
    folder.write("a.props", r#"const k = 1; label "l" = t=2; "p": P=? [ F<=k "shown" ]"#);
    folder
        .write("b.props", "const k = 2; \"p\": P=? [ F<=k \"shown\" ]\nP=? [ F // late\n \"l\" ]");
    let report =
        ask(&folder, "early.prism late.prism --properties a.props --properties b.props --steps 1");
    assert_eq!(report["preserved"], json!(["p in a.props"]));
    assert_eq!(report["not_covered"], json!(["p in b.props", r#"P=? [ F "l" ]"#]));
    assert_eq!(report["properties"][2]["line"], 2);
}

#[test]
fn deep_and_large_properties_meet_the_limits_of_sources() {
    let folder = cases();
    let nest = |open: &str, close: &str, depth: usize| {
        format!("P=? [ F {}heads{} ]", open.repeat(depth), close.repeat(depth))
    };
    let wrappers =
        [("(", ")"), ("!", ""), ("X ", ""), ("P>0 [ F ", " ]"), ("filter(forall, ", ")")];
    for (open, close) in
        wrappers.into_iter().chain([("(heads U ", ")"), ("max(", ")"), ("<<>>", "")])
    {
        let message =
            read(&folder, "early.prism", &nest(open, close, 20_000)).unwrap_err().to_string();
        assert!(message.contains("the depth of nesting"), "{open}: {message}");
    }
    for (open, close) in wrappers {
        let depth = if open.len() <= 2 { 4_900 } else { 1_600 };
        read(&folder, "early.prism", &nest(open, close, depth)).unwrap();
    }
    read(&folder, "early.prism", &nest("t=1 | ", "", 20_000)).unwrap();

    let doubling = (1..40).map(|n| format!(r#""p{n}": "p{0}" & "p{0}";"#, n - 1));
    let text = format!(r#""p0": P>0 [ F heads ]; {}"#, doubling.rev().collect::<String>());
    let message = read(&folder, "early.prism", &text).unwrap_err().to_string();
    assert!(message.contains("the size of an expanded property"), "{message}");
}

/// A chain that counts to 2. It earns `cost` in its states and on its steps.
fn counter(properties: serde_json::Value, (in_state, on_step): (u32, u32), limit: u32) -> String {
    let below = json!({"op": "call", "function": "below", "args": ["x"]});
    let assignments = json!([
        {"ref": "x", "value": {"op": "+", "left": "x", "right": 1}},
        {"ref": "cost", "value": on_step},
    ]);
    let edge = json!({
        "location": "l", "guard": {"exp": {"op": "<", "left": "x", "right": 2}},
        "destinations": [{"location": "l", "assignments": assignments}],
    });
    let in_state = json!({"op": "ite", "if": {"op": "<", "left": "x", "right": 2}, "then": in_state, "else": 0});
    let model = json!({
        "jani-version": 1, "name": "counter", "type": "dtmc",
        "constants": [{"name": "T", "type": "int"}],
        "variables": [
            {"name": "x", "type": {"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 2}, "initial-value": 0},
            {"name": "cost", "type": "real", "transient": true, "initial-value": 0},
        ],
        "functions": [{
            "name": "below", "type": "bool", "parameters": [{"name": "n", "type": "int"}],
            "body": {"op": "<", "left": "n", "right": limit},
        }],
        "automata": [{
            "name": "A", "initial-locations": ["l"], "edges": [edge],
            "locations": [{"name": "l", "transient-values": [{"ref": "cost", "value": in_state}]}],
        }],
        "system": {"elements": [{"automaton": "A"}]},
        "properties": properties,
    });
    format!("{model:#}").replace("\"BELOW\"", &below.to_string())
}

#[test]
fn jani_properties_use_each_model_s_functions_and_the_parts_of_its_rewards() {
    let sum = |when: &[&str]| json!({"op": "Emin", "exp": "cost", "accumulate": when, "step-instant": "T"});
    let expressions = [
        sum(&["steps", "exit"]),
        sum(&["steps"]),
        sum(&["exit"]),
        sum(&["steps", "time"]),
        json!({"op": "Smax", "exp": "cost"}),
        json!({"op": "Emax", "exp": 1, "accumulate": ["steps"], "reach": {"op": "deadlock"}}),
        json!({"op": "Pmin", "exp": {"op": "G", "exp": "BELOW", "step-bounds": {"upper": 1}}}),
    ];
    let named = |(at, values)| {
        let filter =
            json!({"op": "filter", "fun": "values", "states": {"op": "initial"}, "values": values});
        json!({"name": format!("p{at}"), "expression": filter})
    };
    let properties: serde_json::Value = expressions.into_iter().enumerate().map(named).collect();
    let folder = cases();
    folder.write("a.jani", counter(properties.clone(), (1, 2), 2));
    folder.write("moved.jani", counter(json!([]), (2, 1), 2));
    folder.write("lower.jani", counter(json!([]), (1, 2), 1));
    assert_eq!(statuses(&ask(&folder, "a.jani a.jani --properties a.jani --strict")), "=======");
    assert_eq!(statuses(&ask(&folder, "a.jani moved.jani --properties a.jani")), "=????==");
    assert_eq!(statuses(&ask(&folder, "a.jani lower.jani --properties a.jani")), "======?");

    let misspelt = counter(properties, (1, 2), 2).replace("step-bounds", "step-bound");
    let line = 1 + misspelt.lines().position(|line| line.contains("step-bound")).unwrap();
    let message = read(&folder, "a.jani", &misspelt).unwrap_err().to_string();
    assert!(message.contains(&format!("all.props:{line}:")), "{message}");
    assert!(message.contains("did you mean step-bounds?"), "{message}");
}
