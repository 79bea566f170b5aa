//! `--steps`, `--until`, `--block` and patterns, through both programs.

use super::{folder, refused, says, verdict};
use distbisim_models::{Flags, Model, Statement};

const WALKS: &str = "walk.prism walk.prism --const-left CAP=10 --const-right CAP=20";

#[test]
fn the_state_after_the_last_step_is_seen() {
    let folder = folder();
    assert!(says(&verdict(&folder, &format!("{WALKS} --steps 20"), true), "flags", "--steps 20"));
    assert!(!says(&verdict(&folder, &format!("{WALKS} --steps 21"), false), "hints", "--weak"));
}

#[test]
fn an_explanation_says_after_how_many_steps_states_are_equivalent() {
    let folder = folder();
    folder.write("l.pa", "init s\ns -a-> t\nt -b-> s\n");
    folder.write("r.pa", "init u\nu -a-> v\nv -c-> u\n");
    verdict(&folder, "l.pa r.pa --steps 1", true);
    folder.run("distbisim explain proof.cert l.pa r.pa --steps 1").exits(0).prints("t@1 ~ v@1");
}

#[test]
fn an_infinite_source_is_built_only_as_far_as_it_runs() {
    let folder = folder();
    let counter = "mdp const int LAST; module m n : int; busy : bool;
        [] !busy -> 1/2 : (busy'=true) + 1/2 : true;
        [tick] busy & n != LAST -> (n'=n+1) & (busy'=false);
        [jump] n=0 & busy -> (n'=100); endmodule";
    folder.write("m.prism", counter);
    let pair = "m.prism m.prism --const-left LAST=3 --const-right LAST=-1 --max-states 99";
    for (flags, equivalent) in [
        ("--steps 7", true),
        ("--steps 8", false),
        ("--weak --steps 3", true),
        ("--weak --steps 4", false),
        ("--hide tick --block jump --show n --steps 3", true),
        ("--hide tick --block jump --show n --steps 4", false),
        ("--rename jump=skip --block 'sk*' --until n=3", true),
        ("--block jump --until n=4", false),
    ] {
        verdict(&folder, &format!("{pair} {flags}"), equivalent);
    }
    folder.run(&format!("distbisim compare {pair} --until n=4")).exits(4);
}

#[test]
fn a_fault_beyond_the_cut_is_none() {
    let folder = folder();
    folder.write("m.prism", "dtmc module m x : [0..2]; [up] true -> (x'=x+1); endmodule");
    for flags in ["--steps 2", "--until x=2", "--block up"] {
        verdict(&folder, &format!("m.prism m.prism {flags}"), true);
    }
    refused(&folder, "m.prism m.prism --steps 3", "would be 3");
}

#[test]
fn until_sees_the_last_state_in_sources_and_exports() {
    let folder = folder();
    folder.run("distbisim convert ruin-restarts.prism -o restarts.drn").exits(0);
    let until = "--until '\"win\"|\"broke\"'";
    for other in ["ruin-restarts.prism", "restarts.drn"] {
        verdict(&folder, &format!("ruin.prism {other}"), false);
        verdict(&folder, &format!("ruin.prism {other} {until} --strict"), true);
    }
    verdict(&folder, &format!("ruin.prism ruin-swapped.prism {until}"), false);
    let game = "mdp module m x : bool; [play] !x -> (x'=true); endmodule";
    folder.write("ends.prism", game);
    folder.write("again.prism", game.replace("endmodule", "[new] x -> (x'=false); endmodule"));
    verdict(&folder, "ends.prism again.prism --until x --weak --rename new=anew --strict", true);
    let report = verdict(&folder, "sure.prism unsure.prism --until won --observe actions", false);
    assert!(says(&report, "observed", "(won)"));
}

#[test]
fn block_takes_a_new_feature_away() {
    let folder = folder();
    verdict(&folder, "arbiter.prism arbiter-cancel.prism", false);
    verdict(&folder, "arbiter.prism arbiter-cancel.prism --block cancel --strict", true);
}

#[test]
fn continuous_time_and_pomdps_are_cut_too() {
    let folder = folder();
    folder.write("l.ctmc", "init s\ns -go-> t rate 2\nt -back-> s rate 1\nlabel there: t\n");
    folder.write("r.ctmc", "init s\ns -go-> t rate 2\nt -back-> s rate 3\nlabel there: t\n");
    verdict(&folder, "l.ctmc r.ctmc --block back", true);
    verdict(&folder, "l.ctmc r.ctmc --until '\"there\"'", true);
    refused(&folder, "l.ctmc r.ctmc --steps 1", "--steps does not apply to continuous time");
    let pomdp = |reward: u8| {
        format!(
            "discount: 1\nvalues: reward\nstates: s t\nactions: go wait\nobservations: o\nstart: s\n\
             T: go : * : t 1\nT: wait identity\nO: * : * : o 1\nR: wait : t : * : * {reward}\n"
        )
    };
    folder.write("l.pomdp", pomdp(1));
    folder.write("r.pomdp", pomdp(2));
    for (flags, equivalent) in [("--steps 1", true), ("--steps 2", false), ("--block wait", true)] {
        verdict(&folder, &format!("l.pomdp r.pomdp {flags}"), equivalent);
    }
}

#[test]
fn picking_an_initial_state_is_no_step() {
    let folder = folder();
    let model =
        "mdp const int K; module m x : [0..3]; [a] x<2 -> (x'=K); endmodule init x<2 endinit";
    folder.write("m.prism", model);
    let pair = "m.prism m.prism --const-left K=2 --const-right K=3 --show x";
    verdict(&folder, &format!("{pair} --steps 0"), true);
    verdict(&folder, &format!("{pair} --steps 1"), false);
}

#[test]
fn what_cannot_take_effect_is_refused_by_name() {
    let folder = folder();
    for (flags, cause) in [
        ("--block cancl", "did you mean cancel?"),
        ("--block 'x*'", "--block names"),
        ("--until ph", "--until ph is a number"),
        ("--steps 2 --relation stay", "--steps does not apply"),
        ("--rename 'g*=h*'", "is a pattern"),
    ] {
        refused(&folder, &format!("arbiter.prism arbiter-cancel.prism {flags}"), cause);
    }
    refused(&folder, "never.prism always.drn --until b", "--until: the model has no variable");
    for (command, flag) in [
        ("matrix", "--steps 2"),
        ("info", "--steps 2"),
        ("reduce -o out.pa", "--steps 2"),
        ("reduce -o out.pa", "--until a"),
        ("reduce -o out.pa", "--block ga"),
        ("convert -o out.pa", "--block ga"),
        ("matrix", "--show-left a --show-right b"),
    ] {
        let run = folder.run(&format!("distbisim {command} arbiter.prism {flag}")).exits(2);
        run.complains(flag.split(' ').next().unwrap());
    }
    let report = folder.run("distbisim matrix arbiter.prism --until ph=1 --json").exits(0).json();
    assert_eq!(report["states"], 5);
}

#[test]
fn a_source_that_was_built_for_another_part_is_refused() {
    let (path, mut flags) = (folder(), Flags::default());
    let path = path.path("arbiter.prism");
    let models = |flags: &Flags| Model::read_all(&[&path, &path], &flags.reading()).unwrap();
    let whole = models(&flags);
    flags.part.steps = Some(1);
    let (short, mut other) = (models(&flags), flags.clone());
    assert!(Statement::of_models(&whole, &flags).is_ok());
    for steps in [Some(2), None] {
        other.part.steps = steps;
        assert!(Statement::of_models(&short, &other).is_err());
    }
    other.part.block = vec!["ga".to_owned()];
    assert!(Statement::of_models(&whole, &other).is_err());
    assert!(Statement::of_models(&models(&other), &Flags::default()).is_err());
}

#[test]
fn a_name_stands_for_its_data_and_a_star_for_any_text() {
    let folder = folder();
    let workers = "workers.prism workers-counted.prism";
    verdict(&folder, &format!("{workers} --rename 'start*=start,fin*=fin' --strict"), true);
    verdict(&folder, "data-actions.aut data-actions-spec.aut --hide move", true);
    verdict(&folder, "data-actions.aut data-actions-spec.aut --actions put,get", true);
    verdict(&folder, "data-actions.aut data-actions-spec.aut --hide 'move(1*'", false);
    let run = folder.run("distbisim reduce data-actions.aut --hide move -o small.aut --json");
    assert_eq!(run.exits(0).json()["states"], 2);
    let twice = "distbisim compose data-actions-spec.aut data-actions-spec.aut -o both.aut --json";
    assert_eq!(folder.run(&format!("{twice} --sync 'put,g*'")).exits(0).json()["states"], 2);
    let run = folder.run("distbisim convert ruin.prism --labels 'w*' -o win.pa && cat win.pa");
    assert!(!run.exits(0).prints("label win").out.contains("broke"));
}

#[test]
fn hiding_and_blocking_reach_into_multi_actions() {
    let folder = folder();
    folder.write("multi.aut", "des (0,3,3)\n(0,\"y|x(1)\",1)\n(1,\"x(2)\",2)\n(2,\"z\",0)\n");
    folder.write("plain.aut", "des (0,2,2)\n(0,\"y\",1)\n(1,\"z\",0)\n");
    folder.write("stuck.aut", "des (0,0,1)\n");
    verdict(&folder, "multi.aut plain.aut --hide x --strict", true);
    verdict(&folder, "multi.aut plain.aut --actions y,z --strict", true);
    verdict(&folder, "multi.aut plain.aut --hide 'x(1)|y,x(2)'", false);
    verdict(&folder, "multi.aut stuck.aut --block y", true);
    folder.run("distbisim reduce multi.aut --hide x -o small.aut").exits(0);
    verdict(&folder, "small.aut plain.aut", true);
}
