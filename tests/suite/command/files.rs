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

const TRA: &str = "# Transitions (MDP)\n2 2 2\n0 0 1 1 a\n1 0 1 1 a\n";
const LAB: &str = "0=\"init\" 1=\"deadlock\" 2=\"goal\"\n0: 0\n1: 2\n";

/// `m.tra` with its labels and a reward, the packed `p.tra.gz` with plain labels, and `l.tra`, whose
/// labels lie elsewhere.
fn explicit_models() -> Folder {
    let folder = Folder::empty();
    ["m.tra", "p.tra", "l.tra"].iter().for_each(|name| folder.write(name, TRA));
    ["m.lab", "p.lab", "store/labels"].iter().for_each(|name| folder.write(name, LAB));
    folder.write("m1.srew", "2 1\n1 5\n");
    folder.write("other.pa", "init s\ns -a-> s\nreward r: 1 s\n");
    folder.run("gzip p.tra && ln -s store/labels l.lab && ln m.lab hard").exits(0);
    folder.run("distbisim matrix m.tra -c m.cert").exits(0);
    folder
}

#[test]
fn the_files_beside_a_model_are_guarded_too() {
    let folder = explicit_models();
    let before = folder.files();
    for (command, cause) in [
        ("reduce m.tra -o m.TRA", "would replace m.lab"),
        ("convert m.tra -o m.lab --to pa", "would replace"),
        ("convert m.tra -o m.sta --to pa", "a part of m.tra"),
        ("compose other.pa m.tra -o m1.srew --to pa", "would replace"),
        ("compare m.tra m.tra -c m.lab", "would replace"),
        ("compare m.tra m.tra -c hard", "would replace m.lab"),
        ("matrix m.tra -c m1.srew", "would replace"),
        ("matrix l.tra -c store/labels", "would replace l.lab"),
        ("matrix m.tra -c m.sta", "would be read as a part of m.tra"),
        ("matrix other.pa -c m.lab", "would replace a part of m.tra"),
        ("explain m.cert m.tra --html m.lab", "would replace"),
        ("draw m.tra --to svg -o m.lab", "would replace"),
        ("draw m.tra --to svg -o other.pa", "would replace a model file"),
        ("reduce m.tra -o small.pa --map m.lab", "would replace"),
        ("reduce m.tra -o small.pa --map SMALL.pa", "would replace another output"),
        ("reduce m.tra -o small.tra -c small.sta", "would be read as a part of small.tra"),
        ("reduce m.tra -o small.tra -c small.lab", "would be read as a part of small.tra"),
        ("reduce p.tra.gz -o p.tra", "would replace p.lab"),
        ("convert other.pa -o p.tra", "p.tra.gz: this model is in the way"),
        ("convert other.pa -o m1.tra", "m.tra: this model is in the way"),
        ("convert m.tra -o /dev/stdout --to pa >> m.lab", "would replace m.lab"),
        ("convert m.tra -o /dev/stdout --to tra", "--to pexp"),
    ] {
        folder.run(&format!("distbisim {command}")).exits(2).complains(cause);
        assert!(folder.files() == before, "{command}");
    }
}

#[test]
fn an_open_descriptor_is_appended_to_and_gets_the_file_alone() {
    let folder = Folder::empty();
    let model = "init s\ns -a-> s\n";
    folder.write("m.pa", model);
    folder.run("ln -s /dev/stdout out.pa").exits(0);
    for output in ["/dev/stdout >> log", "/dev/fd/1 >> log", "out.pa >> log", "/dev/fd/3 3>> log"] {
        folder.write("log", "earlier\n");
        folder.run(&format!("distbisim convert m.pa --to pa -o {output}")).exits(0);
        assert_eq!(folder.read("log"), format!("earlier\n{model}").as_bytes(), "{output}");
    }
    let piped = "distbisim matrix m.pa -c /dev/stdout | distbisim-check /dev/stdin m.pa";
    folder.run(piped).exits(0).prints("verified").complains("check it with");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_device_is_an_error_and_replaces_no_other_file() {
    let folder = Folder::copy_of("examples");
    folder.write("small.pa", "older");
    let before = folder.files();
    for command in [
        "reduce retry-v2.pa -o small.pa -c /dev/full",
        "compare coin-early.pa coin-late.pa > /dev/full",
        "info coin-early.pa --json > /dev/full",
    ] {
        folder.run(&format!("distbisim {command}")).exits(2).complains("cannot write");
        assert!(folder.files() == before, "{command}");
    }
}

#[test]
fn a_certificate_is_packed_as_its_name_says() {
    let folder = Folder::copy_of("examples");
    let models = "retry-v1.pa retry-v2.pa";
    folder.run(&format!("distbisim compare {models} -c plain")).exits(0);
    for (extension, magic) in [("gz", &b"\x1f\x8b\x08\0\0\0\0\0"[..]), ("XZ", b"\xfd7zXZ\0")] {
        let [first, second] = ["a", "b"].map(|stem| {
            let name = format!("{stem}.cert.{extension}");
            let run = folder.run(&format!("distbisim compare {models} -c {name} --json")).exits(0);
            assert_eq!(run.json()["certificate_bytes"], folder.read(&name).len());
            folder.run(&format!("distbisim explain {name} {models}")).exits(0);
            folder.run(&format!("distbisim-check {name} {models}")).exits(0);
            folder.read(&name)
        });
        assert!(first.starts_with(magic) && first == second);
        let unpacked = distbisim_models::files::unpack(first.into()).unwrap();
        assert_eq!(unpacked, folder.read("plain"));
    }
}
