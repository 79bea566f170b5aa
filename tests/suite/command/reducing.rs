//! `reduce`: its map, its warnings, hidden steps, and a check command that works under every flag.

use super::modelling::{GUESS, STREAM, text};
use crate::support::folder::Folder;
use serde_json::Value;

/// Reduces, runs the printed check command, and returns the report.
#[track_caller]
fn reduce(folder: &Folder, arguments: &str) -> Value {
    let report =
        folder.run(&format!("distbisim reduce {arguments} -c p.cert --json")).exits(0).json();
    folder.run(report["check_command"].as_str().unwrap()).exits(0).prints("verified");
    report
}

#[test]
fn the_map_gives_each_state_an_equivalent_distribution() {
    let folder = Folder::empty();
    let model = "init s\ns -go-> 1/4 h + 1/4 t + 1/4 twin + 1/4 late\nh -show-> won\nt -show-> lost\n\
                 twin -show-> won\nlate -show-> 1/3 won + 2/3 lost\nlost -a-> lost\naside -a-> s\nlabel goal: won\n";
    folder.write("m.pa", model);
    assert_eq!(reduce(&folder, "m.pa -o small.pa --map m.map")["map"], "m.map");
    let expected = "s = s\nh = h\nt = t\ntwin = h\nlate = 1/3 h + 2/3 t\nwon = won\nlost = lost\n\
                    # aside is unreachable\n";
    assert_eq!(text(&folder, "m.map"), expected);
    for output in ["small.drn", "small.tra"] {
        folder.write("m.pa", model.replace("lost -a-> lost\n", "won -a-> won\n"));
        reduce(&folder, &format!("m.pa -o {output} --map m.map"));
        let map = text(&folder, "m.map");
        let pairs: Vec<_> = map.lines().filter_map(|line| line.split_once(" = ")).collect();
        assert_eq!(pairs.len(), 7);
        for (old, new) in pairs {
            folder
                .run(&format!("distbisim compare m.pa {output} --left {old} --right '{new}'"))
                .exits(0);
        }
    }
}

#[test]
fn a_label_or_reward_that_goes_altogether_draws_a_warning() {
    let folder = Folder::empty();
    let model = "init s\ns -a-> t\nu -a-> u\nlabel goal: t\nlabel crash: u\nlabel deadlock: t\nreward r: 3 u";
    folder.write("m.pa", model);
    let run = folder.run("distbisim reduce m.pa -o small.pa").exits(0);
    let run = run.complains("label crash").complains("label deadlock").complains("reward r");
    assert!(!run.err.contains("goal") && text(&folder, "small.pa").contains("label crash:\n"));
    let asked = folder.run("distbisim reduce m.pa -o small.pa --observe labels --labels goal");
    assert_eq!(asked.exits(0).err, "");
}

#[test]
fn renaming_applies_once() {
    let folder = Folder::empty();
    folder.write("m.pa", "init s\ns -a-> t\nt -b-> u\n");
    reduce(&folder, "m.pa -o small.pa --rename a=b,b=a");
    assert_eq!(text(&folder, "small.pa"), "init s\ns -b-> t\nt -a-> u\n");
}

#[test]
fn a_loop_that_lumping_makes_is_not_dropped_as_final() {
    let folder = Folder::empty();
    folder.write("m.pa", "init s\ns -a-> 1/2 end + 1/2 x\nend -> end\nx -> y\ny -> z\nz -> x\n");
    assert_eq!(reduce(&folder, "m.pa -o small.pa --drop-final-loops")["states"], 4);
}

#[test]
fn sources_are_reduced_under_their_flags() {
    let folder = Folder::empty();
    folder.write("stream.prism", STREAM);
    folder.write("guess.prism", GUESS);
    for (arguments, states) in [
        ("stream.prism --const N=2 -o a.tra", 2),
        (
            "stream.prism --const N=2 --show x=1 -o b.pexp --chain-actions keep --rename label:'\"(x=1)\"'=one",
            3,
        ),
        ("stream.prism --const N=2 --show x --chain-actions drop --strict -o c.drn", 3),
        ("guess.prism -o d.drn", 5),
        ("guess.prism -o e.tra --rename keep=turn,turn=keep", 5),
    ] {
        assert_eq!(reduce(&folder, arguments)["states"], states, "{arguments}");
    }
    let one_side = "distbisim reduce stream.prism --const-left N=2 -o a.tra";
    folder.run(one_side).exits(2).complains("use --const");
}

#[test]
fn many_labels_and_actions_are_kept_apart() {
    let folder = Folder::empty();
    let line = |s: usize| format!("s{s} -a{s}-> s{}\nlabel l{s}: s{s}\n", (s + 1) % 20_000);
    folder.write("ring.pa", "init s0\n".to_owned() + &(0..20_000).map(line).collect::<String>());
    assert_eq!(reduce(&folder, "ring.pa -o small.drn")["states"], 20_000);
}

/// Tosses two coins until they do not both show heads.
const SAMPLER: &str = "init s\ns -> 1/2 h + 1/2 t\nh -> 1/2 s + 1/2 one\nt -flip-> 1/2 two + 1/2 three\n\
                       label a: one\nlabel b: two\nlabel c: three\n";

#[test]
fn a_sampler_becomes_its_outcome_distribution() {
    let folder = Folder::empty();
    folder.write("m.pa", SAMPLER);
    let report = reduce(&folder, "m.pa --hide flip -o small.pa");
    assert!(
        text(&folder, "small.pa").starts_with("init s\ns -> 1/3 one + 1/3 two + 1/3 three\nlabel")
    );
    assert_eq!((&report["hidden_steps"], &report["hidden_choices"]), (&1.into(), &0.into()));
    for output in ["small.drn", "small.tra"] {
        assert_eq!(reduce(&folder, &format!("m.pa --hide flip -o {output}"))["states"], 4);
    }
    folder.run("distbisim reduce m.pa --weak -o small.pa --map m.map").exits(2).complains("--map");
}

#[test]
fn a_hidden_choice_that_matters_stays_and_is_named() {
    let folder = Folder::empty();
    folder
        .write("m.pa", "init s\ns -> pick\npick -tau-> x\npick -tau-> y\nx -a-> end\ny -b-> end\n");
    for output in ["small.pa", "small.aut"] {
        let report = reduce(&folder, &format!("m.pa --weak -o {output}"));
        assert_eq!((&report["states"], &report["hidden_choices"]), (&4.into(), &1.into()));
    }
    let run = folder.run("distbisim reduce m.pa --weak -o small.pa").exits(0);
    run.prints("under --weak").prints("cannot remove the hidden choices in state s:");
}

/// Saturation is exponential, so on a larger model of this kind no proof would be found.
#[test]
fn a_toss_after_a_change_of_labels_is_proved_without_saturating() {
    let folder = Folder::empty();
    let model = "init s\ns -> t\ns -> end\nt -> u\nu -> 1/3 x + 2/3 y\nx -a-> s\ny -b-> s\n\
                 label up: t u x y\n";
    folder.write("m.pa", model);
    assert_eq!(reduce(&folder, "m.pa --weak -o small.pa")["states"], 5);
    let run = folder.run("distbisim explain p.cert m.pa small.pa --weak --json").exits(0);
    assert!(!run.out.contains("\"saturate\""), "{}", run.out);
}

#[test]
fn a_start_that_is_observed_keeps_its_hidden_steps() {
    let folder = Folder::empty();
    folder.write("m.pa", SAMPLER);
    folder.run("distbisim convert m.pa -o m.drn").exits(0);
    let report = reduce(&folder, "m.drn --hide flip --labels init,a -o small.drn");
    assert_eq!((&report["states"], &report["hidden_steps"]), (&5.into(), &3.into()));
    assert!(!text(&folder, "small.drn").contains("flip"));
}

#[test]
fn a_loop_of_hidden_steps_that_may_be_left_becomes_one_state() {
    let folder = Folder::empty();
    folder.write("m.pa", "init p\np -> q\nq -> p\nq -a-> p\n");
    reduce(&folder, "m.pa --weak -o small.pa");
    assert_eq!(text(&folder, "small.pa"), "init p\np -a-> p\np -> p\n");
}

#[test]
fn a_chains_rows_add_up_once_their_actions_are_not_observed() {
    let folder = Folder::empty();
    folder.write("stream.prism", STREAM.to_owned() + "label \"up\" = x>0;\n");
    reduce(&folder, "stream.prism --const N=2 --observe labels -o small.pa");
    assert!(text(&folder, "small.pa").contains("(x=0) -> (x=1)\n"));
}

#[test]
fn hidden_jumps_stay_in_continuous_time() {
    let folder = Folder::empty();
    let model = "init s\ns -work-> t rate 1\ns -work-> u rate 1\nt -work-> u rate 7\n\
                 t -done-> end rate 3\nu -done-> end rate 3\n";
    folder.write("m.ctmc", model);
    reduce(&folder, "m.ctmc --hide work -o small.ctmc");
    assert_eq!(text(&folder, "small.ctmc"), "init s\ns -> t rate 2\nt -done-> end rate 3\n");
}
