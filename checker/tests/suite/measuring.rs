//! The command line on certificates of bounds: what it prints, its exit status, and that bounds never
//! pass for a proof of equivalence.

use crate::support::Case;
use crate::support::bounds::FRIEND;
use crate::support::build::by_partition;
use crate::support::folder::Folder;
use serde_json::json;

const COINS: &str = "label won: win
p -a-> 3/4 win + 1/4 lose\nq -a-> 1/2 win + 1/2 lose\nr -a-> 1/2 win + 1/2 lose";
const APART: &str = "apart.cert coins.pa --left p --right q";
const ZERO: &str = "zero.cert coins.pa --left q --right r";
const SAME: &str = "same.cert coins.pa --left q --right r";
const PRIVATE: &str = "private.cert coins.pa --left p --right q --ratio 2";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("coins.pa", COINS);

    let apart = Case::sets(COINS, "p", "q").measured("1");
    let upper = apart.bounds("1/4", "1/3").roots("0:1", "").node("p:1 q:-1", "1/4", &[""]);
    let won = upper.trial("1:1").offer("win", "1").low("win:1", 0, &[]);
    let both = won.offer("p", "0").term("a", FRIEND, "0:1").low("p:3/4", 1, &[]).high("q:1/2");
    folder.write_proof("apart.cert", &apart, both.proof());

    let private = Case::sets(COINS, "p", "q").measured("2");
    let nodes = private.bounds("0", "0").roots("0:1", "1:1").node("p:1 q:-2", "0", &[""]);
    folder.write_proof("private.cert", &private, nodes.node("p:-2 q:1", "0", &[""]).proof());

    let lumped = by_partition(&[1, 0, 2, 3, 3]);
    let zero = Case::sets(COINS, "q", "r").measured("1");
    folder.write_proof(
        "zero.cert",
        &zero,
        zero.bounds("0", "0").after(lumped.0[0].clone()).proof(),
    );
    folder.write_proof("same.cert", &Case::sets(COINS, "q", "r"), lumped);
    folder
}

#[test]
fn success_states_both_bounds() {
    let folder = folder();
    let run = folder.run(&format!("{APART} --distance --precision 1e-3"));
    let expected = "verified: the distance between p and q in coins.pa is from 0.25 to 0.333334
  lower: 1/4 (≥ 0.25)
  upper: 1/3 (≤ 0.333334)
  relation: sets
  observed: state labels (won), actions (a); not rewards\n";
    assert_eq!((run.status, run.out.as_str()), (0, expected));

    let json = folder.run(&format!("{APART} --distance --json")).json();
    assert_eq!([&json["lower"], &json["upper"], &json["ratio"]], ["1/4", "1/3", "1"]);
    assert_eq!((&json["verified"], json.get("verdict")), (&json!(true), None));

    let run = folder.run(&format!("{PRIVATE} --distance"));
    assert!(run.status == 0 && run.out.contains("is exactly 0 under --ratio 2\n"), "{run:?}");
}

#[test]
fn within_holds_fails_or_stays_open() {
    let folder = folder();
    for (most, status, holds) in [
        ("1/3", 0, json!(true)),
        ("2^-1", 0, json!(true)),
        ("0.3", 4, json!(null)),
        ("1/4", 4, json!(null)),
        ("2.4e-1", 1, json!(false)),
    ] {
        let run = folder.run(&format!("{APART} --within {most} --json"));
        assert_eq!((run.status, &run.json()["holds"]), (status, &holds), "{most}");
    }
}

#[test]
fn bounds_and_equivalence_never_pass_for_one_another() {
    let folder = folder();
    assert_eq!(folder.run(SAME).status, 0);
    assert_eq!(folder.run(&format!("{ZERO} --within 0")).status, 0);
    for arguments in [ZERO, APART, PRIVATE, &format!("{APART} --expect different")] {
        folder.run(arguments).assert_fails(3, "add --distance");
    }
    for flag in ["--distance", "--within 1"] {
        folder.run(&format!("{SAME} {flag}")).assert_fails(3, "the certificate has no bounds");
    }

    folder.write(
        "list",
        format!("{ZERO}\n{SAME} --within 1\n{ZERO} --within 0\n{APART} --within 0\n"),
    );
    let run = folder.run("--list list");
    let lines = run.out.lines().filter(|line| !line.starts_with(' '));
    let words = Vec::from_iter(lines.filter_map(|line| Some(line.split_once(':')?.0)));
    assert_eq!((run.status, words), (3, vec!["REJECTED", "REJECTED", "ok", "TOO FAR APART"]));
}

#[test]
fn another_ratio_makes_the_certificate_stale() {
    let run = folder().run(&format!("{APART} --ratio 3/2 --within 1/2"));
    let renewal =
        "distbisim distance coins.pa --left p --right q --ratio 3/2 -c apart.cert --within 1/2";
    run.assert_fails(3, renewal);
}

#[test]
fn flags_that_could_not_take_effect_are_refused() {
    let folder = folder();
    folder.write("list", SAME);
    for (arguments, complaint) in [
        (format!("{SAME} --ratio 2"), "add --distance"),
        (format!("{SAME} --precision 0.1"), "add --distance"),
        (format!("{APART} --distance --expect different"), "--within"),
        (format!("{APART} --distance --ratio 1/2"), "below 1"),
        (format!("{APART} --within=-1"), "negative"),
        (format!("{APART} --distance --relation exact"), "relation exact"),
        (format!("{APART} --distance --observe labels,rewards"), "cannot observe rewards"),
        ("apart.cert coins.pa --distance".to_owned(), "two things to compare"),
        ("--list list --distance".to_owned(), "--list"),
    ] {
        folder.run(&arguments).assert_fails(2, complaint);
    }
}

#[test]
fn the_verdict_names_the_groups_and_warns_of_hidden_choices() {
    let model = "p -tau-> x\np -tau-> y\nx -a-> z\ny -b-> z";
    let (folder, case) = (Folder::new(), Case::weak(model, "p", "p").measured("1"));
    folder.write("m.pa", model);
    folder.write_proof("m.cert", &case, case.bounds("0", "0").proof());
    let arguments = "m.cert m.pa --left p --right p --weak --distance";
    let run = folder.run(arguments);
    assert!(run.status == 0 && run.out.contains("  groups: {a, b};"), "{run:?}");
    assert!(run.err.contains("the hidden choice of state p joins the actions a, b"), "{run:?}");
    folder.run(&format!("{arguments} --strict")).assert_fails(2, "make outputs state labels");
}

#[test]
fn a_family_has_the_bounds_of_its_farthest_instance() {
    use distbisim_certs::{Certificate, family};
    use distbisim_models::{Flags, Format, Model, Rational, Statement};

    let source = |p: &str| {
        format!(
            "dtmc\nconst int N;\nmodule m\n s : [0..1];\n [a] s=0 -> {p}:(s'=1) + 1-{p}:true;\n [b] s=1 -> true;\nendmodule"
        )
    };
    let folder = Folder::new();
    folder.write("l.prism", source("1/N"));
    folder.write("r.prism", source("1/2"));
    let sketching = Case::sets(COINS, "p", "q");
    let certificates = [("1", "1"), ("2", "3/2")].map(|(n, upper)| {
        let mut flags = Flags::default();
        flags.read.source.constants = vec![format!("N={n}")];
        let models = ["1/N", "1/2"]
            .map(|p| Model::parse(source(p).as_bytes(), Format::Prism, &flags.read).unwrap());
        let statement = Statement::distance(&models, &flags, &Rational::ONE).unwrap().digest();
        let (reductions, conclusion) = sketching.bounds("0", upper).proof();
        Certificate { statement, reductions, conclusion }.encode()
    });
    folder.write("all.cert", family::join(&certificates));

    let arguments = "all.cert l.prism r.prism --const N=1:2";
    let json = folder.run(&format!("{arguments} --distance --json")).json();
    assert_eq!((&json["instances"], &json["upper"]), (&json!(2), &json!("3/2")));
    assert_eq!(json["bounds"][0], json!({ "instance": "N=1", "lower": "0", "upper": "1" }));
    assert_eq!(folder.run(&format!("{arguments} --within 3/2")).status, 0);
    assert_eq!(folder.run(&format!("{arguments} --within 1")).status, 4);
    folder.run(arguments).assert_fails(3, "add --distance");
}
