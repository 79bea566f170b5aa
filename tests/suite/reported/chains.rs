//! Chains whose actions are outcomes, against automata in which the same coin is written out.

use crate::support::folder::Folder;

/// In state 0, `a` has probability 1/4 and `b` has 3/4.
const SPLIT: &str = "2 4\n0 0 1/8 a\n0 1 1/8 a\n0 1 3/4 b\n1 0 1 c\n";
/// The same, with the coin tossed on the way into the state.
const TOSSED: &str = "init 1/4 sa + 3/4 sb\nsa -a-> 1/8 sa + 3/8 sb + 1/2 t\nsb -b-> t\n\
                      t -c-> 1/4 sa + 3/4 sb\n";
const TOSSED_CHAIN: &str = "4 8\n0 1 1/4 c\n0 2 3/4 c\n1 1 1/8 a\n1 2 3/8 a\n1 0 1/2 a\n2 0 1 b\n\
                            3 1 1/4 c\n3 2 3/4 c\n";
const CHOICE: &str = "init s\ns -a-> 1/2 s + 1/2 t\ns -b-> t\nt -c-> s\n";
const RELATIONS: [&str; 5] =
    ["--relation sets", "--relation single", "--relation exact", "--relation stay", "--weak"];

fn folder() -> Folder {
    let folder = Folder::empty();
    folder.write("split.tra", SPLIT);
    folder.write("other.tra", SPLIT.replace("0 1 1/8 a", "0 1 1/8 b"));
    folder.write("tossed.pa", TOSSED);
    folder.write("tossed.tra", TOSSED_CHAIN);
    folder.write("choice.pa", CHOICE);
    folder
}

#[track_caller]
fn decide(folder: &Folder, arguments: &str, equivalent: bool) {
    for program in ["distbisim compare -c", "distbisim-check"] {
        let command = format!("{program} proof.cert {arguments} --chain-actions keep");
        folder.run(&command).exits(i32::from(!equivalent));
    }
}

#[test]
fn the_action_is_an_outcome_under_every_relation() {
    let folder = folder();
    for relation in RELATIONS {
        decide(&folder, &format!("split.tra tossed.pa {relation}"), true);
        decide(&folder, &format!("split.tra tossed.tra --right '1/4 1 + 3/4 2' {relation}"), true);
        decide(&folder, &format!("split.tra choice.pa {relation}"), false);
        decide(&folder, &format!("split.tra other.tra {relation}"), false);
    }
}

#[test]
fn rows_add_up_where_their_actions_look_the_same() {
    let folder = folder();
    decide(&folder, "split.tra other.tra --rename a=b", true);
    decide(&folder, "split.tra other.tra --observe labels", true);
    folder.write("merged.pa", "init s\ns -b-> 1/8 s + 7/8 t\nt -c-> s\n");
    decide(&folder, "split.tra merged.pa --rename a=b", true);
}

#[test]
fn a_reward_counts_with_the_probability_of_its_action() {
    let folder = folder();
    folder.write("split.trew", "2 3\n0 0 8\n0 1 8\n0 1 4\n");
    folder.write("tossed.trew", "4 4\n1 0 8\n1 1 8\n1 2 8\n2 0 4\n");
    folder.write("other.trew", "2 3\n0 0 5\n0 1 5\n0 1 5\n");
    for flags in ["", "--relation stay", "--rename a=b", "--observe rewards"] {
        decide(&folder, &format!("split.tra tossed.tra --right '1/4 1 + 3/4 2' {flags}"), true);
    }
    decide(&folder, "split.tra other.tra --rename a=b", true);
    folder.write("other.trew", "2 3\n0 0 6\n0 1 6\n0 1 6\n");
    decide(&folder, "split.tra other.tra --rename a=b", false);
}

#[test]
fn a_matrix_is_over_the_files_states() {
    let folder = folder();
    // State 2 is the mixture of the states 0 and 1.
    folder.write("mix.tra", "3 4\n0 0 1 a\n1 1 1 b\n2 0 1/3 a\n2 1 2/3 b\n");
    for flags in &RELATIONS {
        let run =
            folder.run(&format!("distbisim matrix mix.tra --chain-actions keep --json {flags}"));
        if flags.ends_with("stay") {
            run.exits(2).complains("mixture of states");
        } else {
            let report = run.exits(0).json();
            assert_eq!((&report["states"], &report["rank"]), (&3.into(), &2.into()));
        }
    }
}
