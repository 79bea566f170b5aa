//! The hints after "not equivalent". Each one that claims a proof is followed, as a user would.

use crate::support::folder::Folder;

/// The hints for a comparison that fails.
#[track_caller]
fn hints(folder: &Folder, arguments: &str) -> Vec<String> {
    let command = format!("distbisim compare {arguments}");
    let report = folder.run(&format!("{command} --json")).exits(1).json();
    let hints: Vec<String> = serde_json::from_value(report["hints"].clone()).unwrap();
    let text = folder.run(&command).exits(1);
    assert_eq!(text.out.matches("\nhint: ").count(), hints.len());
    hints
}

/// The flags of the hints that claim a proof, each of which must lead to one.
#[track_caller]
fn proved(folder: &Folder, arguments: &str) -> Vec<String> {
    let flags = |hint: &String| Some(hint.split_once("equivalent under ")?.1.to_owned());
    let proved: Vec<String> = hints(folder, arguments).iter().filter_map(flags).collect();
    for flags in &proved {
        folder.run(&format!("distbisim compare {arguments} {flags}")).exits(0);
    }
    proved
}

fn pair(left: &str, right: &str) -> Folder {
    let folder = Folder::empty();
    folder.write("l.pa", left);
    folder.write("r.pa", right);
    folder
}

#[test]
fn exporters_that_differ_are_reconciled() {
    let folder = Folder::copy_of("tests/cases/reported");
    assert_eq!(proved(&folder, "absorbing.ctmc absorbing-loop.drn")[0], "--drop-final-loops");
    assert_eq!(
        proved(&folder, "obs-order.tra obs-order.drn"),
        ["--rename-right observation:0=1,observation:1=0"]
    );
    assert!(proved(&folder, "by-number.pomdp by-name.pomdp")[0].contains("mix=1"));
}

#[test]
fn each_nearby_question_is_found() {
    let spec = "init s\ns -a-> 1/3 t + 2/3 u\nt -b-> s\nu -c-> s\n";
    for (other, flags) in [
        ("init s\ns -a-> 1/3 t + 2/3 u\nt -y-> s\nu -x-> s\n", "--rename-right x=c,y=b"),
        ("init s\ns -a-> m\nm -> 1/3 t + 2/3 u\nt -b-> s\nu -c-> s\n", "--weak"),
        ("init s\ns -a-> m\nm -toss-> 1/3 t + 2/3 u\nt -b-> s\nu -c-> s\n", "--hide toss"),
        (&format!("{spec}reward cost: 1 t\n"), "--observe labels,actions"),
    ] {
        assert_eq!(proved(&pair(spec, other), "l.pa r.pa"), [flags]);
    }
    let folder = Folder::copy_of("tests/cases");
    assert_eq!(
        proved(&folder, "across-labels-left.pa across-labels-right.pa"),
        ["--relation single"]
    );
}

#[test]
fn two_causes_at_once_and_awkward_names_are_found() {
    let folder =
        pair("init s\ns -a-> t\nt -b-> s\n", "init s\ns -a-> m\nm -> t\nt -\"it's, b\"-> s\n");
    let proved = proved(&folder, "l.pa r.pa");
    assert!(proved[0].contains("--rename-right") && proved[0].ends_with("--weak"), "{proved:?}");
}

#[test]
fn a_real_difference_gets_no_hint() {
    let model = |p: &str, q: &str| format!("init s\ns -> {p} t + {q} u\nt -a-> t\nu -b-> u\n");
    let folder = pair(&model("1/2", "1/2"), &model("1/3", "2/3"));
    assert!(hints(&folder, "l.pa r.pa").is_empty());
    let same = folder.run("distbisim compare l.pa l.pa --json").exits(0).json();
    assert_eq!(same["hints"], serde_json::json!([]));
}

#[test]
fn weak_does_not_take_the_credit_for_rewards_that_it_leaves_out() {
    let folder = pair("init s\ns -a-> s\n", "init s\ns -> t\nt -a-> s\nreward cost: 1 t\n");
    assert!(hints(&folder, "l.pa r.pa")[0].contains("and perhaps in rewards"));
}

#[test]
fn models_too_large_to_try_get_a_guess_that_claims_nothing() {
    let folder = Folder::empty();
    let counter = "dtmc\nconst int N;\nmodule m\n  x : [0..N];\n\
                   [] x<N -> 1/2 : (x'=x+1) + 1/4 : (x'=0) + 1/4 : true;\nendmodule\n\
                   label \"odd\" = x=1;\n";
    folder.write("l.prism", counter);
    folder.write("r.pa", "init s\ns -> t\nt -> s\nlabel odd: t\n");
    let run = folder.run("distbisim compare l.prism r.pa --const N=400000").exits(1);
    assert!(
        !run.prints("hint: Too large to try here")
            .prints("add --weak")
            .out
            .contains("equivalent under --w")
    );
}
