//! Explanations in the users' terms: valuations, the lines of a source, and hidden steps.

use crate::support::folder::Folder;
use distbisim_certs::{Certificate, Conclusion, Fraction, Node, Term};
use serde_json::{Value, json};

/// The JSON and the text of `explain`, which must also manage a page.
#[track_caller]
fn explain(folder: &Folder, command: &str, statement: &str) -> (Value, String) {
    let proved = folder.run(&format!("distbisim {command} {statement} -c p.cert"));
    assert!(proved.status <= 1, "{proved:#?}");
    let run = |more: &str| folder.run(&format!("distbisim explain p.cert {statement} {more}"));
    let text = run("--html p.html").exits(0).out;
    assert!(!text.contains("cannot show") && !text.contains("not shown"), "{text}");
    (run("--json").exits(0).json(), text)
}

/// Counts up to 6. Each step may fail, and with `BUG` that is likelier at 4.
const COUNTER: &str = "mdp\nconst bool BUG;\nmodule counter\n  n : [0..6]; failed : bool;\n\
    [back] n>0 & !failed -> (n'=n-1);\n\
    [up] n<6 & !failed & !(BUG & n=4) -> 1/10 : (failed'=true) + 9/10 : (n'=n+1);\n\
    [up] !failed & BUG & n=4 -> 1/5 : (failed'=true) + 4/5 : (n'=n+1);\n\
    endmodule\nlabel \"down\" = failed;\n";

#[test]
fn a_trace_ends_at_the_command_with_the_bug() {
    let folder = Folder::empty();
    folder.write("c.prism", COUNTER);
    let statement = "c.prism c.prism --const-left BUG=false --const-right BUG=true";
    let (report, text) = explain(&folder, "compare", statement);
    let experiment = &report["experiment"];
    assert_eq!((&experiment["length"], &experiment["parting"]["step"]), (&json!(5), &json!(5)));
    for (side, line, value) in [("left", 6, "1/10"), ("right", 7, "1/5")] {
        let state = &experiment["parting"][side][0];
        assert_eq!(state["valuation"], "(n=4,failed=false)");
        assert_eq!((&state["move"]["lines"], &state["value"]), (&json!([line]), &json!(value)));
    }
    assert!(text.contains("takes up (line 7) to ") && text.contains("4.  (n=3,failed=false)  up"));
}

#[test]
fn a_long_valuation_shows_only_what_a_step_changes() {
    let folder = Folder::empty();
    folder.write("c.prism", COUNTER.replace("n : [", "a_variable_with_a_long_name : bool; n : ["));
    let statement = "c.prism c.prism --const-left BUG=false --const-right BUG=true";
    let run = folder.run(&format!("distbisim compare {statement}")).exits(1);
    run.prints("1/5 (…,failed=true)").prints("4/5 (…,n=5)");
}

#[test]
fn an_export_lends_its_valuations() {
    let folder = Folder::empty();
    folder.write("c.prism", COUNTER);
    for (bug, name) in [(false, "good"), (true, "bad")] {
        folder.run(&format!("distbisim convert c.prism --const BUG={bug} -o {name}.tra")).exits(0);
    }
    let run = folder.run("distbisim compare good.tra bad.tra").exits(1);
    run.prints("part at step 5")
        .prints(" (n=4,failed=false), value 1/5")
        .prints("(n=4,failed=true)");
}

#[test]
fn relations_name_the_lines_of_their_commands() {
    let folder = Folder::empty();
    let model = |first: &str, second: &str| {
        format!("mdp\nmodule m\n  s : [0..4];\n[wait] s=0 -> {first};\n{second}\nendmodule\n")
            + "label \"won\" = s=3;\n"
    };
    folder.write("l.prism", model("(s'=1)", "[show] s=1 -> 0.5:(s'=3) + 0.5:(s'=4);"));
    let shows = "[show] s=1 -> (s'=3);\n[show] s=2 -> (s'=4);";
    folder.write("r.prism", model("0.5:(s'=1) + 0.5:(s'=2)", shows));
    let (_, text) = explain(&folder, "compare", "l.prism r.prism");
    assert!(text.contains("(left line 5; right lines 5, 6): Cancel"), "{text}");
}

#[test]
fn a_schedulers_choices_are_named() {
    let folder = Folder::copy_of("tests/cases");
    let (report, text) =
        explain(&folder, "compare", "across-labels-left.pa across-labels-right.pa");
    let choices = report["experiment"]["choices"].as_array().unwrap();
    assert!(choices.len() >= 2 && text.contains(" chooses "), "{text}");
    assert!(choices.iter().all(|choice| choice["move"]["chosen"] == true));
}

const BUFFER: &str = "init empty\nempty -put-> full\nfull -get-> empty\n";

#[test]
fn an_experiment_with_hidden_steps_lists_visible_events_and_how_a_run_fails() {
    let folder = Folder::empty();
    folder.write("spec.pa", BUFFER);
    for (steps, value, failure) in [
        ("t -> 9/10 f + 1/10 e", "9/10", "a run may also come to e, which offers only put"),
        ("t -> e", "0", "a run then comes to e, which offers only put"),
        ("t -> 9/10 f + 1/10 u\nu -> u", "9/10", "come to u, and then take hidden steps for ever"),
        ("t -> f\nt -> u\nu -> t", "0", "a run then takes hidden steps for ever"),
    ] {
        folder.write("m.pa", format!("init e\ne -put-> s\ns -send-> t\n{steps}\nf -get-> e\n"));
        let (report, text) = explain(&folder, "compare", "m.pa spec.pa --actions put,get");
        let runs = report["experiment"]["runs"].as_array().unwrap();
        let asked: Vec<&str> = runs.iter().map(|run| run["steps"][0].as_str().unwrap()).collect();
        match asked[..] {
            ["put", "get"] => {
                assert!(report["left_value"] == value && text.contains(failure), "{text}")
            }
            _ => assert!(asked == ["put", "put"] && report["right_value"] == "0", "{text}"),
        }
    }
}

#[test]
fn a_change_of_labels_names_the_state_and_the_shown_value() {
    let folder = Folder::empty();
    let die = "dtmc\nconst double p;\nmodule die\n  face : [0..2];\n\
               [] face=0 -> p : (face'=1) + 1-p : (face'=2);\nendmodule\n";
    folder.write("die.prism", die);
    let statement = "die.prism die.prism --const-left p=1/2 --const-right p=1/3 --show face --weak";
    let (_, text) = explain(&folder, "compare", statement);
    assert!(text.contains("a visible change from a state labelled {face=0}"), "{text}");
    assert!(text.contains("takes a hidden step (line 5) to 1/3 (face=1) + 2/3 (face=2)"), "{text}");
}

#[test]
fn every_rule_for_hidden_steps_is_put_into_words() {
    let folder = Folder::empty();
    let outcomes = "label x: x\nlabel y: y\nlabel z: z\n";
    let late = "init s\ns -> 1/2 x + 1/2 z\ns -> 1/2 y + 1/2 z\nx -> x\n";
    folder.write("l.pa", format!("{late}{outcomes}"));
    folder.write("r.pa", format!("init s\ns -> 1/2 t + 1/2 z\nt -> x\nt -> y\n{outcomes}"));
    folder.write("other.pa", format!("init s\ns -> x\ns -> y\ns -> z\ns -> s\n{outcomes}"));
    for relation in ["sets", "single"] {
        let flags = format!("--weak --relation {relation}");
        let (report, _) = explain(&folder, "compare", &format!("l.pa r.pa {flags}"));
        assert_eq!(
            (&report["verdict"], &report["proof"]),
            (&json!("equivalent"), &json!("hidden"))
        );
        let steps = report["reductions"].as_array().unwrap();
        for kind in ["collapse", "skip", "saturate"] {
            assert!(steps.iter().any(|step| step["kind"] == kind), "{report:#}");
        }
        let (report, _) = explain(&folder, "compare", &format!("l.pa other.pa {flags}"));
        assert_eq!(report["verdict"], "not equivalent");
        for model in ["l.pa", "r.pa", "other.pa"] {
            assert_eq!(explain(&folder, "matrix", &format!("{model} {flags}")).0["minimal"], true);
        }
    }
}

/// Makes the experiment in `p.cert` a long program, by doubling its values again and again.
fn lengthen(folder: &Folder) {
    let mut certificate = Certificate::decode(&folder.read("p.cert")).unwrap();
    let Conclusion::Formula(nodes) = &mut certificate.conclusion else { panic!("no experiment") };
    for _ in 0..30 {
        let value = Fraction { negative: false, numerator: vec![2], denominator: vec![1] };
        nodes.push(Node::Sum(vec![Term { index: nodes.len() as u32 - 1, value }]));
    }
    folder.write("p.cert", certificate.encode());
}

#[test]
fn a_long_program_comes_with_the_moves_that_differ() {
    let folder = Folder::empty();
    let model = |last: &str, reversed: bool| {
        let level =
            |n: usize| [format!("s{n} -a-> 1/2 s{} + 1/2 x", n + 1), format!("s{n} -a-> y")];
        let mut lines: Vec<String> = (0..6).flat_map(level).collect();
        if reversed {
            lines.reverse();
        }
        format!("init s0\n{}\ns6 {last}\nlabel x: x\nlabel y: y\n", lines.join("\n"))
    };
    folder.write("l.pa", model("-a-> 1/2 x + 1/2 y", false));
    for (last, targets) in [
        ("-a-> 1/3 x + 2/3 y", json!({ "right:x": "1/3", "right:y": "2/3" })),
        ("-a-> x", json!({ "right:x": "1" })),
        ("-b-> 1/2 x + 1/2 y", Value::Null),
    ] {
        folder.write("r.pa", model(last, true));
        folder.run("distbisim compare l.pa r.pa -c p.cert").exits(1);
        lengthen(&folder);
        let report = folder.run("distbisim explain p.cert l.pa r.pa --json").exits(0).json();
        let found = &report["experiment"]["first_difference"];
        assert_eq!((&found["step"], &found["left"]["state"]), (&json!(7), &json!("left:s6")));
        assert_eq!(found["right"]["move"]["leads_to"], targets);
    }
}
