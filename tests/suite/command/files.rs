//! No command loses a file that the user still needs.

use crate::support::folder::Folder;

#[test]
fn an_output_never_replaces_an_input() {
    let folder = Folder::copy_of("examples");
    folder.run("ln -s coin-late.pa link.pa && cp coin-late.pa plain").exits(0);
    folder.run("distbisim compare coin-early.pa coin-late.pa -c proof.cert").exits(0);
    let before = folder.files();
    for command in [
        "compare coin-early.pa coin-late.pa -c coin-late.pa",
        "compare coin-early.pa coin-late.pa -c guesser.pa",
        "matrix plain --format pa -c ./plain",
        "convert coin-late.pa -o ././coin-late.pa",
        "convert coin-late.pa -o link.pa",
        "reduce coin-late.pa -o coin-late.pa",
        "reduce coin-late.pa -o small.pa -c small.pa",
        "reduce retry-v1.pa -o small.tra -c small.lab",
        "compose coin-late.pa guesser.pa -o guesser.pa",
        "draw coin-late.pa --to svg -o coin-late.pa",
        "explain proof.cert coin-early.pa coin-late.pa --html proof.cert",
        "explain proof.cert coin-early.pa coin-late.pa --html coin-late.pa",
    ] {
        folder.run(&format!("distbisim {command}")).exits(2).complains("would replace");
        assert!(folder.files() == before, "{command}");
    }
}

#[test]
fn a_refused_output_leaves_nothing_behind() {
    let folder = Folder::copy_of("examples");
    let before = folder.files();
    for (command, cause) in [
        ("matrix coin-late.pa -c absent/proof.cert", "folder does not exist"),
        ("matrix coin-late.pa -c .", "is a folder"),
        ("convert retry-v1.pa -o retry.aut", "--observe"),
        ("reduce retry-v1.pa -o retry.aut -c proof.cert", "--observe"),
    ] {
        folder.run(&format!("distbisim {command}")).exits(2).complains(cause);
        assert!(folder.files() == before, "{command}");
    }
}

#[test]
fn a_new_certificate_replaces_the_old_one_and_no_draft_stays() {
    let folder = Folder::copy_of("examples");
    folder.write("proof.cert", vec![b'x'; 10_000]);
    let count = folder.files().len();
    folder.run("distbisim matrix coin-late.pa -c proof.cert").exits(0);
    folder.run("distbisim-check proof.cert coin-late.pa").exits(0);
    assert_eq!(folder.files().len(), count);
}
