//! `info`, `convert`, `compose` and `draw`: sources, the flags that edit a model, and what other
//! tools need of a written file.

use crate::support::folder::Folder;

/// Chance picks `heads` or `tails`, and the coin is then put back.
pub const STREAM: &str = "dtmc\nconst int N;\nmodule coin\n  x : [0..N];\n\
    [heads] x=0 -> (x'=1);\n[tails] x=0 -> (x'=N);\n[back] x>0 -> (x'=0);\nendmodule\n";

/// The coin is covered, and a controller guesses it.
pub const GUESS: &str = "pomdp\nobservables phase endobservables\nmodule game\n\
    phase : [0..2]; coin : [0..1];\n[toss] phase=0 -> 1/3 : (phase'=1) + 2/3 : (phase'=1)&(coin'=1);\n\
    [keep] phase=1 -> (phase'=2);\n[turn] phase=1 -> (phase'=2)&(coin'=1-coin);\n\
    [end] phase=2 -> true;\nendmodule\nlabel \"won\" = phase=2 & coin=1;\n";

pub fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

#[test]
fn info_lists_a_pomdp_and_counts_unreachable_states() {
    let folder = Folder::copy_of("examples");
    let row = "good -repair-> 9/10 good {quiet} + 1/10 good {noisy}  [reward = -5]\n";
    folder.run("distbisim info pump.pomdp").exits(0).prints(row);
    folder.write("guess.prism", GUESS);
    folder.run("distbisim info guess.prism").exits(0).prints("-turn->").prints("\nobservation ");
    let path: String = (0..50).map(|s| format!("s{s} -a-> s{}\n", s + 1)).collect();
    folder.write("path.pa", format!("init s3\n{path}"));
    folder.run("distbisim info path.pa").exits(0).prints("unreachable: 3 states").prints("--rows");
    let report = folder.run("distbisim info path.pa --rows --json").exits(0).json();
    assert_eq!(report["unreachable_states"], 3);
    assert_eq!(report["rows"].as_array().unwrap().len(), 51);
}

#[test]
fn info_ignores_no_flag() {
    let folder = Folder::copy_of("examples");
    let info = |flags: &str| folder.run(&format!("distbisim info coin-late.pa {flags}"));
    info("--relation single --observe labels")
        .exits(0)
        .prints("relation: single")
        .prints("not actions");
    for mistake in ["--labels nosuch", "--hide nosuch", "--left nosuch"] {
        info(mistake).exits(2).complains("nosuch");
    }
    info("--const N=1").exits(2).complains("--const");
}

#[test]
fn every_command_renames_and_drops_final_loops() {
    let folder = Folder::empty();
    folder.write("m.pa", "init s\ns -a-> t\nt -> t\n");
    let flags = "--rename a=b --drop-final-loops";
    let run = |command: &str| folder.run(&format!("distbisim {command} {flags}")).exits(0);
    assert!(run("info m.pa").out.ends_with("\ninit s\ns -b-> t\n"));
    run("convert m.pa -o out.pa");
    assert_eq!(text(&folder, "out.pa"), "init s\ns -b-> t\n");
    run("compose m.pa m.pa --sync b -o out.pa");
    assert_eq!(text(&folder, "out.pa"), "init (s,s)\n(s,s) -b-> (t,t)\n");
    run("draw m.pa -o m.dot");
    assert!(text(&folder, "m.dot").ends_with("n0 -> n1 [label=\"b\"];\n}\n"));
    folder.run("distbisim compose m.pa m.pa --rename-right a=c -o out.pa").exits(0);
    assert!(text(&folder, "out.pa").contains("(s,s) -c-> (s,t)"));
    folder
        .run("distbisim convert m.pa --rename-right a=c -o out.pa")
        .exits(2)
        .complains("--rename");
}

#[test]
fn every_command_can_be_strict() {
    let folder = Folder::empty();
    folder.write("m.tra", "# Transitions (DTMC)\n1 1\n0 0 1 send\n");
    folder.write("m.lab", "0=\"init\" 1=\"up\"\n0: 0 1\n");
    for command in
        ["info", "convert -o o.pa", "reduce -o o.pa", "draw -o o.svg", "compose -o o.pa m.tra"]
    {
        let run = |flags: &str| folder.run(&format!("distbisim {command} m.tra {flags}"));
        run("").exits(0).complains("--chain-actions");
        run("--strict").exits(2).complains("--strict");
        run("--strict --chain-actions keep").exits(0);
    }
}

#[test]
fn a_chain_whose_actions_are_outcomes_is_never_taken_for_an_automaton() {
    let folder = Folder::empty();
    folder.write("stream.prism", STREAM);
    let run = |command: &str| folder.run(&format!("distbisim {command} stream.prism --const N=2"));
    run("info").exits(0).prints("(x=0) -heads-> 1/2 (x=1)");
    run("draw -o s.svg").exits(0);
    assert!(text(&folder, "s.svg").contains(">1/2, tails<"));
    run("convert -o s.pa").exits(2).complains("--chain-actions drop");
    run("compose -o s.pa stream.prism").exits(2).complains("--chain-actions drop");
    run("compose -o s.pa --chain-actions drop stream.prism").exits(0);
    run("convert -o s.tra").exits(0);
    run("compare s.tra").exits(0);
}

#[test]
fn named_observations_are_numbered_and_can_be_named_again() {
    let folder = Folder::empty();
    folder.write("guess.prism", GUESS);
    for output in ["g.drn", "g.tra"] {
        let report = folder
            .run(&format!("distbisim convert guess.prism -o {output} --json"))
            .exits(0)
            .json();
        let names = report["observation_names"].as_str().unwrap();
        folder
            .run(&format!("distbisim compare guess.prism {output} --rename-right '{names}'"))
            .exits(0);
    }
}

#[test]
fn storm_gets_a_count_of_choices_also_if_the_last_state_has_none() {
    let folder = Folder::empty();
    folder.write("named.pa", "init s\ns -a-> 1/2 t + 1/2 u\ns -b-> t\nt -a-> t\nlabel goal: t\n");
    folder.write("numbered.aut", "des (0,3,3)\n(0,a,1 1/2 2)\n(0,b,1)\n(1,a,1)\n");
    for (input, warned) in [("named.pa", false), ("numbered.aut", true)] {
        let run = folder.run(&format!("distbisim convert {input} -o out.drn")).exits(0);
        assert_eq!(run.err.contains("1 and 2 change places"), warned);
        let written = text(&folder, "out.drn");
        assert!(written.contains("@nr_choices\n4\n") && written.ends_with("2 : 1\n"), "{written}");
        folder.run(&format!("distbisim compare {input} out.drn --strict")).exits(0);
    }
}

#[test]
fn a_fraction_for_prism_comes_with_the_way_to_import_it() {
    let folder = Folder::empty();
    for (row, warned) in [("0.25 s + 0.75 t", false), ("1/3 s + 2/3 t", true)] {
        folder.write("m.pa", format!("init s\ns -a-> {row}\nt -a-> t\n"));
        let run = folder.run("distbisim convert m.pa -o m.tra").exits(0);
        assert_eq!(
            (run.err.contains("-exact"), text(&folder, "m.tra").contains('/')),
            (warned, warned)
        );
    }
}
