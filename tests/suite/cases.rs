//! The models of `tests/cases` through both programs. Each file's first line says what it shows.

use crate::support::folder::{Folder, files_in, repository};

/// The examples of Hermanns, Krčál and Křetínský, with the answers that the paper gives.
const PUBLISHED: [(&str, bool); 16] = [
    ("coin-early.pa coin-late.pa", true),
    ("coin-early.pa coin-late.pa --relation single", true),
    ("coin-early.pa coin-late.pa --relation exact", true),
    ("guessed-early.pa guessed-late.pa", false),
    ("matrix.pa --left t --right \"1/2 t' + 1/2 t''\"", true),
    ("matrix.pa --left u --right v", false),
    ("matrix.pa --left t --right \"t'\"", false),
    ("mixed-choice.pa --left s1 --right s2", true),
    ("customers-1.pa customers-2.pa", false),
    ("customers-1.pa customers-3.pa", false),
    ("customers-2.pa customers-3.pa", false),
    ("customers-1.pa customers-2.pa --relation single", true),
    ("customers-2.pa customers-3.pa --relation stay", true),
    ("race-kept.sa race-resampled.sa", true),
    ("race-kept.sa race.ctmc", true),
    ("tableau-left.sa tableau-right.sa", true),
];

const FURTHER: [(&str, bool); 10] = [
    ("customers-2.pa customers-3.pa --relation single", false),
    ("customers-1.pa customers-2.pa --relation stay", false),
    ("customers-1.pa customers-2.pa --relation exact", false),
    ("erlang-kept.sa erlang-resampled.sa", false),
    ("both-clocks.sa two-phases.sa", true),
    ("both-clocks.sa same-mean.sa", false),
    ("typed/windows.pa coin-early.pa", true),
    ("typed/utf16.pa coin-early.pa", true),
    ("typed/latin1.pa coin-early.pa", true),
    ("typed/loose.pa coin-early.pa", true),
];

/// Pairs `NAME-left` and `NAME-right` on which some shortcut goes wrong: name, extension, flags.
const TRAPS: [(&str, &str, &str, bool); 20] = [
    ("hexagon", "pa", "", true),
    ("square", "pa", "", true),
    ("sliver", "pa", "", false),
    ("missing-corner", "pa", "", false),
    ("mirror", "pa", "", false),
    ("three-labels", "pa", "", false),
    ("three-labels", "pa", "--relation single", true),
    ("across-labels", "pa", "", false),
    ("across-labels", "pa", "--relation single", true),
    ("unlucky-prime", "pa", "", false),
    ("prime-denominator", "pa", "", true),
    ("state-label", "pa", "", false),
    ("acceptance", "pa", "--relation single", true),
    ("deadlock-label", "pa", "", false),
    ("reward-until", "pa", "", false),
    ("two-rewards", "drn", "", false),
    ("two-rewards", "drn", "--observe labels,actions", true),
    ("time-leak", "sa", "", false),
    ("expired", "sa", "", false),
    ("timed-label", "ctmc", "", false),
];

/// The place that an error names, and its cause.
const BAD: [(&str, &str); 11] = [
    ("cadp.aut:2", "CADP"),
    ("cut-short.aut", "announces 3 transitions"),
    ("empty.pa", "the file is empty"),
    ("huge-exponent.pa:2", "exceeds the limit"),
    ("huge-header.aut:1", "exceeds the limit"),
    ("negative.pa:2", "-1/2 is negative"),
    ("no-law.sa:2", "the clock x is set but has no law"),
    ("short-row.pa:2", "sum to 9/10"),
    ("tie.sa", "q -a-> u and q -b-> v"),
    ("uniform.sa:1", "`uniform` is not supported"),
    ("zero-denominator.pa:2", "`1/0`"),
];

fn traps() -> Vec<(String, bool)> {
    let pair = |(name, extension, flags, equivalent)| {
        (format!("{name}-left.{extension} {name}-right.{extension} {flags}"), equivalent)
    };
    TRAPS.map(pair).to_vec()
}

fn decide(rows: &[(impl AsRef<str>, bool)]) {
    let folder = Folder::copy_of("tests/cases");
    for (arguments, equivalent) in rows {
        let (arguments, status) = (arguments.as_ref(), i32::from(!equivalent));
        for program in ["distbisim compare -c", "distbisim-check"] {
            let run = folder.run(&format!("{program} proof.cert {arguments} --json")).exits(status);
            assert_eq!(
                run.json()["verdict"],
                if *equivalent { "equivalent" } else { "not equivalent" }
            );
        }
    }
}

#[test]
fn the_papers_examples() {
    decide(&PUBLISHED);
}

#[test]
fn other_relations_laws_and_encodings() {
    decide(&FURTHER);
}

#[test]
fn pairs_that_fool_shortcuts() {
    decide(&traps());
}

#[test]
fn the_papers_matrices() {
    let folder = Folder::copy_of("tests/cases");
    for (model, rank) in [("matrix.pa", 5), ("mixed-choice.pa", 3)] {
        for program in ["distbisim matrix -c", "distbisim-check"] {
            let run = folder.run(&format!("{program} proof.cert {model} --json")).exits(0);
            assert_eq!(run.json()["rank"], rank);
        }
    }
}

#[test]
fn a_guesser_shows_that_the_relation_is_no_congruence() {
    let folder = Folder::copy_of("tests/cases");
    folder.run("distbisim compare coin-early.pa coin-late.pa").exits(0);
    for time in ["early", "late"] {
        folder
            .run(&format!("distbisim compose coin-{time}.pa guesser.pa --sync-all -o {time}.pa"))
            .exits(0);
        folder.run(&format!("distbisim compare {time}.pa guessed-{time}.pa")).exits(0);
    }
    folder.run("distbisim compare early.pa late.pa -c proof.cert").exits(1);
    folder.run("distbisim-check proof.cert early.pa late.pa").exits(1);
}

#[test]
fn a_bad_file_is_named_with_its_cause_and_the_certificate_stays() {
    let folder = Folder::copy_of("tests/cases/bad");
    folder.write("proof.cert", "an older proof");
    let before = folder.files();
    for (place, cause) in BAD {
        let file = place.split(':').next().unwrap();
        for program in ["distbisim matrix -c", "distbisim-check"] {
            let run = folder.run(&format!("{program} proof.cert {file}")).exits(2);
            assert_eq!(run.complains(&format!("error: {place}: ")).complains(cause).out, "");
        }
    }
    assert!(folder.files() == before);
}

#[test]
fn discrete_and_continuous_time_cannot_be_compared() {
    let folder = Folder::copy_of("tests/cases");
    folder.run("distbisim compare coin-late.pa race.ctmc").exits(2).complains("continuous time");
}

#[test]
fn every_file_has_a_test() {
    let mut named: Vec<String> = traps().into_iter().map(|(arguments, _)| arguments).collect();
    named.extend(PUBLISHED.iter().chain(&FURTHER).map(|(arguments, _)| (*arguments).to_owned()));
    named.extend(BAD.map(|(place, _)| format!("bad/{place}")));
    named.push("guesser.pa".to_owned());
    // These folders have their tables in the modules of the same names, or in `flags`.
    let apart =
        ["distance/", "hidden/", "language/", "observed/", "properties/", "reported/", "tasks/"];
    let files = files_in(&repository("tests/cases"));
    for file in files.keys().filter(|file| !apart.iter().any(|folder| file.starts_with(folder))) {
        let mut words = named.iter().flat_map(|arguments| arguments.split([' ', ':']));
        assert!(words.any(|word| word == file), "no table has {file}");
    }
}
