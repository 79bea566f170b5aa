//! What is observed, and what both programs say.

use super::{ask, cases, statuses};
use serde_json::json;

const UPLOAD: &str =
    "--const N=3,p=0.1 --properties upload-old.props --properties-right upload-new.props";

#[test]
fn the_cases_get_their_verdicts() {
    let folder = cases();
    let table = [
        ("early.prism late.prism --properties coin.props --strict", true, "====="),
        ("early.prism late.prism --properties coin.props --const k=2", true, "====="),
        ("early.prism at-once.prism --properties coin.props --weak", true, "=--=-"),
        ("early.prism at-once.prism --properties coin.props", false, "=??=?"),
        ("early.prism late.prism --properties nested.props", true, "-="),
        ("padded.prism late.prism --properties nested.props --strict", true, "=="),
        ("padded.prism late.prism --properties count.props", true, "-="),
        (
            "bound.prism bound.prism --const-left K=1 --const-right K=2 --properties bound.props",
            true,
            "-=",
        ),
        ("bound.prism bound.prism --properties bound.props", true, "=="),
        ("bound.prism bound.prism --const-left K=1 --properties bound.props", true, "-="),
        ("guess.prism guess.prism --const EASY=true --properties guess.props", true, "="),
        (
            "guess.prism guess.prism --const-left EASY=true --const-right EASY=false --properties guess.props",
            false,
            "?",
        ),
        ("time-first.prism cost-first.prism --properties first.props", false, "?"),
        ("paid-in-state.prism paid-on-action.prism --properties total.props", true, "="),
        ("paid-in-state.prism paid-on-action.prism --properties instant.props", false, "?"),
        (
            "paid-in-state.prism paid-on-action.prism --properties total.props --properties instant.props",
            false,
            "=?",
        ),
        (
            "paid-in-state.prism paid-on-action.prism --properties total.props --observe rewards",
            false,
            "=",
        ),
        ("stops.prism loops.prism --properties deadlock.props", false, "?"),
        (
            "walk.prism walk.prism --const-left CAP=10 --const-right CAP=20 --steps 20 --properties long-run.props",
            true,
            "-",
        ),
    ];
    for (question, equivalent, expected) in table {
        let report = ask(&folder, question);
        assert_eq!(report["verdict"] == "equivalent", equivalent, "{question}");
        assert_eq!(statuses(&report), expected, "{question}");
    }
}

#[test]
fn each_model_may_have_its_own_names() {
    let folder = cases();
    let fixed = ask(&folder, &format!("upload-old.prism upload-fixed.prism {UPLOAD} --strict"));
    assert_eq!(fixed["preserved"], json!(["done", "partial", "sends"]));

    let broken = ask(&folder, &format!("upload-old.prism upload-new.prism {UPLOAD}"));
    assert_eq!(broken["preserved"], json!(["done", "sends"]));
    assert_eq!(broken["may_differ"], json!(["partial"]));
    // Each of three chunks fails with 1/1000. On the right, a failure at the first counts too.
    assert_eq!(broken["properties"][1]["left_value"], "1997001/1000000000");
    assert_eq!(broken["properties"][1]["right_value"], "2997001/1000000000");

    let other = UPLOAD.replace("upload-new", "upload-other");
    let run = folder.run(&format!("distbisim compare upload-old.prism upload-fixed.prism {other}"));
    run.exits(2).complains("upload-other.props:1:").complains("`done` has another shape");
}

#[test]
fn both_programs_print_each_property() {
    let folder = cases();
    let question = "early.prism late.prism --properties nested.props";
    for command in
        ["distbisim compare -c p.cert", "distbisim-check p.cert", "distbisim explain p.cert"]
    {
        (folder.run(&format!("{command} {question}")).exits(0))
            .prints("under --properties nested.props")
            .prints("1 preserved, 1 not covered")
            .prints("preserved    ever     P=? [ F \"shown\" ]")
            .complains("nested.props:2: the property certain is not covered");
        let strict = folder.run(&format!("{command} {question} --strict"));
        assert!(!strict.exits(2).complains("certain is not covered").out.contains("equivalent"));
    }
}

#[test]
fn only_the_optimum_that_is_asked_for_counts() {
    let folder = cases();
    let model =
        |risk: &str| format!("init s\ns -a-> 1/2 won + 1/2 lost\ns -b-> {risk}\nlabel goal: won\n");
    folder.write("left.pa", model("1/4 won + 3/4 lost"));
    folder.write("right.pa", model("1/3 won + 2/3 lost"));
    let properties =
        r#"Pmax=? [ F "goal" ]; Pmin=? [ F "goal" ]; Pmax=? [ G !"goal" ]; P<=0.6 [ F "goal" ]"#;
    folder.write("all.props", properties);
    let report = ask(&folder, "left.pa right.pa --properties all.props");
    assert_eq!(statuses(&report), "=??=");
    let values =
        |at: usize| ["left_value", "right_value"].map(|key| &report["properties"][at][key]);
    assert_eq!(values(1), ["1/4", "1/3"]);
    assert_eq!(values(2), ["3/4", "2/3"]);
}

#[test]
fn an_explicit_model_has_its_labels_under_their_new_names() {
    let folder = cases();
    folder.write("left.pa", "init s\ns -a-> t\nlabel goal: t\nlabel other: s");
    folder.write("right.pa", "init s\ns -b-> t\nt -> t\nlabel target: t");
    folder.write("all.props", r#"Pmin=? [ F "goal" ]"#);
    let question = "left.pa right.pa --properties all.props --rename-right target=goal";
    assert_eq!(statuses(&ask(&folder, &format!("{question} --strict"))), "=");
    for more in ["--observe actions", "--observe labels", "--labels other", "--labels deadlock"] {
        assert_eq!(ask(&folder, &format!("{question} {more}"))["verdict"], "not equivalent");
    }
}

#[test]
fn a_jani_file_gives_its_properties_to_any_model() {
    let folder = cases();
    let report = ask(&folder, "sure.jani unsure.jani --properties sure.jani");
    assert_eq!(report["may_differ"], json!(["win"]));
    assert_eq!(report["properties"][0]["left_value"], "9/10");
    assert_eq!(report["properties"][0]["right_value"], "1/10");

    let source = "dtmc module m s : [0..2]; [] s=0 -> 0.9:(s'=1) + 0.1:(s'=2); endmodule";
    folder.write("formula.prism", format!("{source} formula won = s=1;"));
    folder.write("label.prism", format!("{source} label \"won\" = s=1;"));
    for other in ["formula.prism", "label.prism"] {
        let question = format!("sure.jani {other} --properties sure.jani --strict");
        assert_eq!(statuses(&ask(&folder, &question)), "=");
    }
}

#[test]
fn a_property_file_is_an_input() {
    let folder = cases();
    let before = folder.read("coin.props");
    let question = "early.prism late.prism --properties coin.props";
    folder
        .run(&format!("distbisim compare {question} -c coin.props"))
        .exits(2)
        .complains("would replace");
    assert_eq!(folder.read("coin.props"), before);

    // In a list, its path is relative to the list.
    folder.run(&format!("distbisim compare {question} -c coin.cert")).exits(0);
    folder.write("proofs.txt", format!("coin.cert {question}\n"));
    let run = folder.run("mkdir below; cd below; distbisim-check --list ../proofs.txt --json");
    assert_eq!(statuses(&run.exits(0).json()["results"][0]), "=====");
}

#[test]
fn commands_that_cannot_use_properties_refuse_them() {
    let folder = cases();
    for command in ["reduce early.prism -o out.pa", "info early.prism"] {
        let run = folder.run(&format!("distbisim {command} --properties coin.props"));
        run.exits(2).complains("--properties applies only");
    }
    let matrix = folder.run("distbisim matrix early.prism --properties nested.props");
    matrix.exits(0).prints("state labels (shown)");
}

#[test]
fn a_family_preserves_what_each_instance_does() {
    let folder = cases();
    let question = "bound.prism bound.prism --properties bound.props --const-left K=1";
    let report = ask(&folder, &format!("{question} --const-right K=1:2"));
    assert_eq!(statuses(&report), "-=");
    assert!(report["properties"][0]["reason"].as_str().unwrap().contains("K=2"));

    // Without losses, nothing fails.
    let family = UPLOAD.replace("p=0.1", "p=0:0.1:0.1");
    let report = ask(&folder, &format!("upload-old.prism upload-new.prism {family}"));
    assert_eq!((statuses(&report).as_str(), &report["differing"]), ("=?=", &json!(["p=1/10"])));
}

/// In Storm, the first two are 0 on the left, and 1 and 2 on the right.
#[test]
fn a_deadlock_s_reward_is_preserved_whether_or_not_it_counts() {
    let folder = cases();
    for name in ["stops.prism", "loops.prism"] {
        let text = String::from_utf8(folder.read(name)).unwrap();
        folder.write(name, text + "rewards x : 1; endrewards");
    }
    folder.write("all.props", "R=? [ I=1 ]; R=? [ C<=3 ]; R=? [ F x ]");
    assert_eq!(statuses(&ask(&folder, "stops.prism loops.prism --properties all.props")), "??=");
    assert_eq!(statuses(&ask(&folder, "stops.prism stops.prism --properties all.props")), "===");
}
