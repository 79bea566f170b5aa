//! Sources that were misread or refused without need, through both programs.

use super::{assert_warns, folder};

#[test]
fn what_a_source_says_takes_effect() {
    let folder = folder();
    for (arguments, equivalent, warning) in [
        ("rename-function.prism rename-no-function.prism", false, "deadlock"),
        ("edge-and-destination.jani edge-and-destination.prism", true, "deadlock"),
        ("doubles.pm doubles-exact.pm --strict", true, "0.42857142857142855 as 3/7"),
        ("doubles.pm doubles-exact.pm --numbers recover", true, "as 3/7"),
    ] {
        for program in ["distbisim compare -c", "distbisim-check"] {
            let run = folder.run(&format!("{program} proof.cert {arguments} --json"));
            let report = run.exits(i32::from(!equivalent)).json();
            assert_warns(&report, warning);
            assert_eq!(report["numbers_changed"], arguments.starts_with("doubles"));
        }
    }
}

#[test]
fn ordinary_files_load() {
    let folder = folder();
    for (file, states) in [
        ("learned.prism", 3),
        ("mdp-observable.nm", 2),
        ("lts.jani", 1),
        ("infinite-quotient.prism", 2),
        ("divide.nm", 3),
        ("system-later-action.prism", 4),
        ("logarithm.prism", 1),
        ("whole-quotient.prism", 2),
        ("recursion.jani", 1),
        ("pomdp-star.pomdp", 2),
    ] {
        let report = folder.run(&format!("distbisim info {file} --json")).exits(0).json();
        assert_eq!(report["states"], states, "{file}");
    }
}

#[test]
fn refusals_name_their_cause() {
    let folder = folder();
    for (arguments, cause) in [
        ("doubles.pm --numbers literal", "sum to"),
        ("upper.prism", "lower case"),
        ("zero-width.prism", "U+200B"),
        ("bounded-const.jani --const K=5", "K has the value 5, outside its range 1..3"),
        ("pomdp-thousand.pomdp", "`1,000`"),
    ] {
        folder.run(&format!("distbisim info {arguments}")).exits(2).complains(cause);
    }
}

#[test]
fn a_converted_chain_keeps_its_type_and_its_actions() {
    let folder = folder();
    let kind =
        |file: &str| folder.run(&format!("distbisim info {file} --json")).json()["type"].clone();
    let chain = kind("chain-with-action.prism");
    assert!(chain.is_string());
    for output in ["out.drn", "out.tra", "out.pexp"] {
        folder.run(&format!("distbisim convert chain-with-action.prism -o {output}")).exits(0);
        assert_eq!(kind(output), chain);
        let compare = format!("distbisim compare chain-with-action.prism {output} --strict");
        folder.run(&compare).exits(0);
        folder.run(&format!("{compare} --chain-actions drop")).exits(0);
    }
    let native = folder.run("distbisim convert chain-with-action.prism -o out.pa");
    native.exits(0).complains("no Markov chains");
}

#[test]
fn renamings_may_come_from_a_file() {
    let folder = folder();
    folder.write("names.txt", "\u{feff}# actions\r\nstay=0, mix=1,\r\n\r\ndark=0\r\nlight=1\r\n");
    let models = "by-number.pomdp by-name.pomdp";
    for flag in ["--rename-file names.txt", "--rename-right-file names.txt"] {
        let run = folder.run(&format!("distbisim compare {models} {flag} -c proof.cert --json"));
        let command = run.exits(0).json()["check_command"].as_str().unwrap().to_owned();
        assert!(command.contains(flag), "{command}");
        folder.run(&command).exits(0);
    }
    let typed = "--rename stay=0,mix=1,dark=0,light=1";
    folder.run(&format!("distbisim-check proof.cert {models} {typed}")).exits(0);
    let line = "../proof.cert ../by-number.pomdp ../by-name.pomdp --rename-file ../names.txt";
    folder.write("neighbour/list", line);
    folder.run("distbisim-check --list neighbour/list").exits(0);

    let compare =
        |more: &str| folder.run(&format!("distbisim compare {models} --rename-file {more}"));
    compare("names.txt -c names.txt").exits(2);
    compare("absent.txt").exits(2).complains("absent.txt: no such file");
    folder.write("slip.txt", "stay=0\nmax=1\n");
    compare("slip.txt").exits(2).complains("slip.txt:2: there is no");
    folder.write("empty.txt", "# nothing\n");
    compare("empty.txt").exits(2).complains("renames nothing");

    folder.write("one.txt", "a=b");
    let reduce =
        "distbisim reduce chain-with-action.prism --rename-file one.txt -o b.drn -c b.cert";
    let report = folder.run(&format!("{reduce} --json")).exits(0).json();
    folder.run(report["check_command"].as_str().unwrap()).exits(0);
}
