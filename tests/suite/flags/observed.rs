//! What is shown takes effect, and a verdict says what it leaves out.

use super::{folder, refused, says, verdict};
use serde_json::json;

const UPLOADS: &str = "upload-old.prism upload-fixed.prism --const N=3,p=0.1";
const LEAK: &str = "total-leak.prism total-leak.prism --const-left X=0 --const-right X=1";

#[test]
fn no_format_takes_a_shown_variable_for_false() {
    let folder = folder();
    folder.write("m.prism", "mdp module m b : bool; [go] true -> (b'=true); endmodule");
    for format in ["pa", "drn", "aut", "tra", "pexp"] {
        folder.run(&format!("distbisim convert m.prism -o export.{format}")).exits(0);
        for flags in ["--show b", "--show-left b --show-right b", "--show '\"b\"'", "--until b"] {
            refused(
                &folder,
                &format!("m.prism export.{format} {flags}"),
                flags.split(' ').nth(2).unwrap_or(&flags[..6]),
            );
        }
        folder
            .run(&format!("distbisim info export.{format} --show b"))
            .exits(2)
            .complains("--show");
    }
}

#[test]
fn an_export_shows_its_labels_or_what_was_shown_when_it_was_written() {
    let folder = folder();
    verdict(&folder, "always.prism always.drn --show-left b --show-right '\"done\"'", true);
    verdict(&folder, "never.prism always.drn --show-left b --show-right '\"done\"'", false);
    verdict(&folder, "never.prism always.drn --show b --rename-right 'done=(b)'", false);
    refused(&folder, "always.drn always.drn --show done", "in double quotes");
    for (model, equivalent) in [("always", true), ("never", false)] {
        let reduce = format!("distbisim reduce {model}.prism --show b --show s --labels done");
        let report =
            folder.run(&format!("{reduce} -o {model}-small.drn -c p.cert --json")).exits(0);
        folder.run(report.json()["check_command"].as_str().unwrap()).exits(0);
        verdict(&folder, &format!("{model}.prism always-small.drn --show b --show s"), equivalent);
    }
}

#[test]
fn what_is_shown_stays_observed_under_any_name() {
    let folder = folder();
    for flags in ["--labels done --rename '(b)=won'", "--rename '(b)=init'", "--labels done"] {
        verdict(&folder, &format!("always.prism never.prism --show b {flags}"), false);
    }
    let convert = "distbisim convert always.prism --show b -o out.pa";
    let run = folder.run(&format!("{convert} --labels done --rename '(b)=won' && cat out.pa"));
    run.exits(0).prints("label won");
    folder.run(&format!("{convert} --observe actions")).exits(2).complains("--show");
}

#[test]
fn each_model_may_show_in_its_own_names() {
    let folder = folder();
    let report = verdict(&folder, &format!("{UPLOADS} --show-left st=2 --show-right ok"), true);
    assert!(says(&report, "observed", "(st=2 ~ ok)"));
    verdict(&folder, &format!("{UPLOADS} --show-left st=2 --show-right failed"), false);
    refused(&folder, &format!("{UPLOADS} --show-left st=2"), "no --show-right");
    refused(&folder, &format!("{UPLOADS} --show-left st --show-right ok --strict"), "never agree");
}

#[test]
fn paired_labels_are_not_observed_a_second_time() {
    let folder = folder();
    folder.write("l.pa", "init s\ns -go-> t\nlabel done: t\n");
    folder.write("r.pa", "init s\ns -go-> t\nlabel finished: t\n");
    folder.write("more.pa", "init s\ns -go-> t\nlabel finished: t\nlabel busy: s\n");
    let pair = "--show-left '\"done\"' --show-right '\"finished\"'";
    verdict(&folder, &format!("l.pa r.pa {pair} --strict"), true);
    verdict(&folder, &format!("l.pa r.pa {pair} --labels done"), false);
    verdict(&folder, &format!("l.pa more.pa {pair}"), false);
}

#[test]
fn a_distance_warns_of_unseen_coins_too() {
    let folder = folder();
    folder.write("proof.cert", "");
    let check = "distbisim-check proof.cert sure.prism unsure.prism --distance --strict";
    folder.run(check).exits(2).complains("depends on the coins");
}

#[test]
fn jani_has_the_built_in_labels_too() {
    let folder = folder();
    let sides =
        "--show-left '\"deadlock\"' --show-right over --show-left '\"init\"' --show-right '!over'";
    verdict(&folder, &format!("sure.jani unsure.prism {sides}"), true);
    verdict(&folder, "sure.jani unsure.prism --show-left '\"deadlock\"' --show-right won", false);
}

#[test]
fn a_verdict_lists_what_it_does_not_see() {
    let folder = folder();
    let report = verdict(&folder, "always.prism never.prism", true);
    assert!(says(&report, "observed", "not the variable b"));
    assert_eq!(report["unobserved_variables"], json!(["b"]));
    let report = verdict(&folder, "always.prism never.prism --observe actions", true);
    assert!(says(&report, "observed", "the variables s, b"));
    let report = verdict(&folder, "always.prism always.prism --show b --rename done=over", true);
    assert!(!says(&report, "observed", "variable"));
    let report = verdict(&folder, &format!("{LEAK} --show out=2 --show s"), true);
    assert!(says(&report, "observed", "never true: (out=2)"));
}

#[test]
fn a_hint_names_the_variables_that_would_change_the_verdict() {
    let folder = folder();
    for (pair, variable) in [("always.prism never.prism", "b"), ("sure.jani unsure.prism", "won")] {
        let hints = &verdict(&folder, pair, true)["hints"];
        assert_eq!(hints.as_array().unwrap().len(), 1);
        assert!(hints[0].as_str().unwrap().ends_with(&format!("under --show {variable}")));
        verdict(&folder, &format!("{pair} --show {variable}"), false);
    }
    assert_eq!(verdict(&folder, "always.prism always.prism", true)["hints"], json!([]));
    // Each share of a secret is a fair coin, and only the two together differ.
    let shares = "dtmc const bool S; module m a : bool; b : bool; t : bool;
        [go] !t -> 1/2 : (a'=true)&(b'=S)&(t'=true) + 1/2 : (b'=!S)&(t'=true); endmodule";
    folder.write("m.prism", shares);
    let report =
        verdict(&folder, "m.prism m.prism --const-left S=true --const-right S=false", true);
    assert!(says(&report, "hints", "--show a --show b"));
}

#[test]
fn a_large_source_gets_a_hint_about_a_variable_with_other_values() {
    let folder = folder();
    let idle: String = (0..28).map(|number| format!("b{number} : bool; ")).collect();
    let model = format!(
        "dtmc const int R; module m {idle} n : [0..25000]; report : [0..2];
         [tick] n<25000 -> (n'=n+1) & (report'=n=7 ? R : 0); endmodule"
    );
    folder.write("m.prism", model);
    let run = folder.run("distbisim compare m.prism m.prism --const-left R=1 --const-right R=2");
    run.exits(0).prints("not equivalent under --show report");
}

#[test]
fn strict_refuses_coins_and_properties_that_go_unseen() {
    let folder = folder();
    folder.run("distbisim convert unsure.prism -o unsure.pa").exits(0);
    let race = |rate: u8| {
        format!(
            "ctmc module m s : [0..2]; [go] s=0 -> {rate} : (s'=1) + 9-{rate} : (s'=2); endmodule"
        )
    };
    folder.write("l.prism", race(1));
    folder.write("r.prism", race(8));
    for (pair, cause) in [
        ("sure.jani unsure.jani", "its properties mention the variable won"),
        ("sure.prism unsure.prism", "depends on the coins"),
        ("sure.prism unsure.prism --weak", "depends on the coins"),
        ("sure.prism unsure.pa", "depends on the coins"),
        ("l.prism r.prism", "depends on the coins"),
    ] {
        assert!(says(&verdict(&folder, pair, true), "warnings", cause));
        refused(&folder, &format!("{pair} --strict"), cause);
        verdict(&folder, &format!("{pair} --strict --observe actions"), true);
    }
    verdict(&folder, "sure.jani sure.jani --strict --show won", true);
    for seen in ["ruin.prism ruin.prism", "arbiter.prism arbiter.prism", "always.prism never.prism"]
    {
        verdict(&folder, &format!("{seen} --strict"), true);
    }
}

#[test]
fn no_hint_explains_a_leak_away() {
    let folder = folder();
    let by_action = "mdp const int X; module m s : bool;
        [zero] !s & X=0 -> (s'=true); [one] !s & X=1 -> (s'=true); [end] s -> true; endmodule";
    folder.write("action.prism", by_action);
    folder.write("extra.prism", by_action.replace("[zero]", "[]"));
    let by_observation = "pomdp const int X; observables o endobservables
        module m o : [-1..1]; [go] true -> (o'=X); endmodule";
    folder.write("seen.prism", by_observation);
    for secret in ["0", "1"] {
        folder.write(&format!("{secret}.aut"), format!("des (0,1,2)\n(0,\"out({secret})\",1)\n"));
        let convert = format!("convert total-leak.prism --show out -o {secret}.pa");
        folder.run(&format!("distbisim {convert} --const X={secret}")).exits(0);
    }
    let twice = |file: &str| format!("{file} {file} --const-left X=0 --const-right X=1");
    let others = ["0.aut 1.aut", "0.pa 1.pa", "ruin.prism ruin-swapped.prism"].map(String::from);
    let sources = ["action.prism", "extra.prism", "seen.prism"].map(twice);
    for pair in sources.into_iter().chain(others).chain([format!("{LEAK} --show out")]) {
        assert_eq!(verdict(&folder, &pair, false)["hints"], json!([]), "{pair}");
    }
}

#[test]
fn a_hint_knows_that_storm_drops_the_reward_of_a_deadlock() {
    let folder = folder();
    for pair in ["stuck-reward.pm stuck-reward.drn", "stuck-reward.drn stuck-reward.pm"] {
        assert!(says(&verdict(&folder, pair, false), "hints", "Storm sets a deadlock's"));
    }
    assert!(!says(
        &verdict(&folder, "paid-twice.prism paid-thrice.prism", false),
        "hints",
        "Storm"
    ));
}

#[test]
fn no_output_has_a_state_of_the_translation() {
    let folder = folder();
    let coins = |toss: &str, show: &str| {
        format!(
            "mdp module m s : [0..5]; [a] s=0 -> {toss}; {show} endmodule init s=0 | s=5 endinit
             label \"heads\" = s=3; rewards \"t\" [a] true : 50; endrewards"
        )
    };
    let (toss, show) = ("1/2 : (s'=1) + 1/2 : (s'=2)", "[a] s=1 -> (s'=3); [a] s=2 -> (s'=4);");
    folder.write("early.prism", coins(toss, show));
    folder.write("late.prism", coins("(s'=1)", "[a] s=1 -> 1/2 : (s'=3) + 1/2 : (s'=4);"));
    folder.write("unfair.prism", coins("(s'=1)", "[a] s=1 -> 1/3 : (s'=3) + 2/3 : (s'=4);"));
    for (command, arguments) in [
        ("compare", "paid-twice.prism paid-thrice.prism"),
        ("compare", "early.prism late.prism"),
        ("compare", "early.prism late.prism --hide a"),
        ("compare", "early.prism unfair.prism"),
        ("compare", "early.prism unfair.prism --hide a --steps 2"),
        ("matrix", "early.prism"),
        ("matrix", "early.prism --hide a"),
    ] {
        for command in [format!("{command} -c proof.cert"), "explain proof.cert".to_owned()] {
            for json in ["", "--json"] {
                let run = folder.run(&format!("distbisim {command} {arguments} {json}"));
                assert!(run.status < 2, "{run:?}");
                for wrong in ["<reward", "start>", "<on the way", "<silent", "probability 50"] {
                    assert!(!run.out.contains(wrong), "{}\n{}", run.command, run.out);
                }
            }
        }
    }
    let report = verdict(&folder, "paid-twice.prism paid-thrice.prism", false);
    let taken = &report["experiment"]["parting"]["right"][0]["move"];
    assert_eq!(
        (&taken["earns"], &taken["leads_to"]),
        (&json!({"t": "50"}), &json!({"right:(s=3)": "1"}))
    );
}
