//! Exit statuses, JSON keys and the printed check command: what scripts rely on.

use crate::support::census::parts;
use crate::support::folder::Folder;
use serde_json::{Value, json};

const COINS: &str = "coin-early.pa coin-late.pa";

#[track_caller]
fn has(object: &Value, entries: Value) {
    for (key, value) in entries.as_object().unwrap() {
        assert_eq!(&object[key], value, "{key} in {object:#}");
    }
}

#[test]
fn bad_usage_exits_2() {
    let folder = Folder::copy_of("examples");
    for (command, cause) in [
        ("distbisim", "Usage"),
        ("distbisim-check", "Usage"),
        ("distbisim compare coin-early.pa", "nothing to compare"),
        ("distbisim compare coin-early.pa absent.pa", "absent.pa"),
        ("distbisim compare coin-early.pa coin-late.pa --relation weak", "weak"),
        ("distbisim compare coin-early.pa --left '1/2 heads' --right tails", "1/2"),
        ("distbisim compare office.sa printer.ctmc --relation stay", "stay"),
        ("distbisim matrix coin-early.pa --left heads", "--left"),
        ("distbisim matrix coin-early.pa --timeout soon", "seconds"),
        ("distbisim reduce office.sa -o small.sa", "cannot be reduced"),
        ("distbisim convert coin-early.pa -o coin.txt", "format"),
        ("distbisim-check absent.cert coin-early.pa", "absent.cert"),
    ] {
        assert_eq!(folder.run(command).exits(2).complains(cause).out, "", "{command}");
    }
}

#[test]
fn a_certificate_that_does_not_fit_exits_3() {
    let folder = Folder::copy_of("examples");
    folder.run(&format!("distbisim compare {COINS} -c proof.cert")).exits(0);
    let bytes = folder.read("proof.cert");
    folder.write("cut.cert", &bytes[..bytes.len() - 1]);
    for program in ["distbisim-check", "distbisim explain"] {
        folder.run(&format!("{program} proof.cert {COINS}")).exits(0);
        folder.run(&format!("{program} cut.cert {COINS}")).exits(3);
        for other in ["coin-early.pa guesser.pa", "coin-early.pa coin-late.pa --relation single"] {
            folder.run(&format!("{program} proof.cert {other}")).exits(3).complains("stale");
        }
    }
}

#[test]
fn a_matrix_without_minimality_must_be_asked_for_twice() {
    let folder = Folder::copy_of("examples");
    folder
        .run("distbisim matrix pump.pomdp --no-minimality -c proof.cert")
        .exits(0)
        .prints("--no-minimality");
    folder.run("distbisim-check proof.cert pump.pomdp").exits(3);
    let run = folder.run("distbisim-check proof.cert pump.pomdp --no-minimality --json").exits(0);
    has(&run.json(), json!({ "rank": 2, "minimal": false }));
}

#[test]
fn json_has_the_promised_keys() {
    let folder = Folder::copy_of("examples");
    for (command, status, entries) in [
        (
            "compare coin-early.pa coin-late.pa",
            0,
            json!({ "verdict": "equivalent", "warnings": [] }),
        ),
        ("compare retry-v1.pa retry-broken.pa", 1, json!({ "verdict": "not equivalent" })),
        ("matrix pump.pomdp", 0, json!({ "states": 3, "classical_blocks": 3, "rank": 2 })),
        // The helper states that remember an observation are not counted.
        (
            "matrix pump.pomdp --observe labels",
            0,
            json!({ "states": 3, "classical_blocks": 3, "rank": 3 }),
        ),
        ("info retry-v1.pa", 0, json!({ "states": 6, "choices": 7, "transitions": 9 })),
        ("reduce absent.pa -o small.pa", 2, json!({})),
        (
            "reduce retry-v2.pa -o small.pa",
            0,
            json!({ "verdict": "equivalent", "input_states": 7 }),
        ),
        ("convert coin-late.pa -o coin.aut", 0, json!({ "files": ["coin.aut"], "states": 4 })),
    ] {
        let object = folder.run(&format!("distbisim {command} --json")).exits(status).json();
        has(&object, entries);
        assert_eq!(object["error"].is_string(), status == 2, "{command}");
    }
}

#[test]
fn stats_name_the_phases() {
    let folder = Folder::copy_of("examples");
    folder
        .run(&format!("distbisim compare {COINS} --stats"))
        .exits(0)
        .complains("lump")
        .complains("check");
    let object = folder.run(&format!("distbisim compare {COINS} --stats --json")).exits(0).json();
    assert!(object["seconds"]["read"].is_number(), "{object:#}");
}

#[test]
fn the_printed_check_command_survives_awkward_names() {
    let folder = Folder::empty();
    let model = "\"it's $HOME\" -a-> end\n\"-x; `y` *\" -a-> end\nlabel \"a b\": end\n";
    folder.write("-my model's (é) $1.pa", model);
    let compare = |extra: &str| {
        let mut shell = folder.shell("exec distbisim compare \"$@\"");
        shell.args([
            "sh",
            "--left",
            "\"it's $HOME\"",
            "--right",
            "\"-x; `y` *\"",
            "--labels",
            "a b",
            extra,
        ]);
        let output = shell
            .args(["--certificate=-a \"proof\" & more", "--", "-my model's (é) $1.pa"])
            .output();
        let output = output.unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let text = compare("--relation=exact");
    let printed = text.lines().find(|line| line.trim().starts_with("distbisim-check "));
    folder.run(printed.expect(&text)).exits(0).prints("are equivalent").prints("exact");
    let object: Value = serde_json::from_str(&compare("--json")).unwrap();
    folder.run(object["check_command"].as_str().unwrap()).exits(0).prints("are equivalent");
    assert_eq!(folder.files().len(), 2);
}

#[test]
fn the_kind_of_proof_can_be_chosen() {
    let folder = Folder::copy_of("examples");
    for (arguments, conclusion) in [
        ("coin-early.pa coin-late.pa", "identical"),
        ("coin-early.pa coin-late.pa --proof tableau", "tableau"),
        ("retry-v1.pa retry-v2.pa --proof tableau --relation single", "tableau"),
        ("office.sa office.sa", "tableau"),
        ("office.sa office.sa --proof matrix", "identical"),
    ] {
        folder.run(&format!("distbisim compare {arguments} -c proof.cert")).exits(0);
        assert!(parts(&folder.read("proof.cert")).contains(conclusion), "{arguments}");
    }
    let run = folder.run("distbisim compare retry-v1.pa retry-v2.pa --proof tableau");
    run.exits(2).complains("timeout").complains("has a choice").complains("--relation single");
}

#[test]
fn a_label_in_only_one_model_draws_a_warning() {
    let folder = Folder::copy_of("examples");
    folder.run("sed s/delivered/arrived/ retry-v2.pa > renamed.pa").exits(0);
    let run = folder.run("distbisim compare retry-v1.pa renamed.pa").exits(1);
    run.complains("warning").complains("delivered").complains("arrived");
}
