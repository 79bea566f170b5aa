//! The command line: what it prints, and its exit status.

use crate::support::folder::Folder;
use crate::support::{Case, build::*, models::*};
use distbisim_certs::{Certificate, Conclusion, Reduction};
use distbisim_models::{Flags, Format, Model, Statement};
use serde_json::json;

const SAME: &str = "same.cert twins.pa --left p --right q";
const APART: &str = "apart.cert twins.pa --left p --right x";
const FORGED: &str = "forged.cert twins.pa --left p --right x";
const OBSERVED: &str = "state labels (none), actions (a), rewards (none)";

/// A folder with `TWINS` and a certificate of each kind, all under `place`.
fn folder(place: &str) -> Folder {
    let folder = Folder::new();
    folder.write(&format!("{place}twins.pa"), TWINS);
    let (same, apart) = (Case::sets(TWINS, "p", "q"), Case::sets(TWINS, "p", "x"));
    let (matrix, blocks) = (Case::matrix(TWINS), vec![Reduction::Partition(vec![1, 2, 1])]);
    let nodes = [ONE, step(&[0], &[], 0), sum("0:1 1:-1")];
    for (name, case, proof) in [
        ("same", &same, by_partition(&[1, 2, 1])),
        ("apart", &apart, by_formula(&nodes)),
        ("forged", &apart, by_partition(&[1, 1, 1])),
        ("stable", &matrix, (blocks.clone(), Conclusion::Stable)),
        ("minimal", &matrix, (blocks, minimal(None, &nodes, &[(1, 0), (2, 1)]))),
    ] {
        folder.write_proof(&format!("{place}{name}.cert"), case, proof);
    }
    folder
}

#[test]
fn success_states_what_was_proved() {
    let folder = folder("");
    for (arguments, status, claim) in [
        (SAME, 0, "p and q in twins.pa are equivalent"),
        (
            APART,
            1,
            "p and x in twins.pa are not equivalent\n  \
             an experiment gives 0 on the left and 1 on the right",
        ),
        ("minimal.cert twins.pa", 0, "the minimal bisimulation matrix of twins.pa has rank 2"),
        (
            "stable.cert twins.pa --no-minimality",
            0,
            "twins.pa has a bisimulation matrix of rank 2, not proved minimal",
        ),
    ] {
        let run = folder.run(arguments);
        let report = format!("verified: {claim}\n  relation: sets\n  observed: {OBSERVED}\n");
        assert_eq!((run.status, run.out, run.err), (status, report, String::new()));
    }
}

#[test]
fn a_rejection_names_the_rule_and_the_place() {
    let folder = folder("");
    let run = folder.run(FORGED);
    run.assert_fails(3, "forged.cert: rejected by rule PartitionMoves: reduction 0: state 1: ");
    assert!(!run.err.contains("renew"), "{run:?}");
    folder.run("stable.cert twins.pa").assert_fails(3, "rule Claim");
}

#[test]
fn the_renewal_repeats_the_question() {
    let folder = folder("");
    for (arguments, command) in [
        ("", "matrix twins.pa -c"),
        ("--no-minimality", "matrix twins.pa --no-minimality -c"),
        ("--no-minimality --left q --right x", "compare twins.pa --left q --right x -c"),
    ] {
        let run = folder.run(&format!("same.cert twins.pa {arguments}"));
        run.assert_fails(3, &format!("distbisim {command} same.cert"));
    }
}

#[test]
fn two_models_are_compared_and_warnings_shown() {
    let texts = ["init s\ns -a-> s\nreward cost: 0 s", "init t\nt -a-> t"];
    let flags = Flags::default();
    let models = texts.map(|text| Model::parse(text.as_bytes(), Format::Pa, &flags.read).unwrap());
    let statement = Statement::of_models(&models, &flags).unwrap().digest();
    let (reductions, conclusion) = by_partition(&[1, 1]);
    let folder = Folder::new();
    folder.write("a.pa", texts[0]);
    folder.write("b.pa", texts[1]);
    folder.write("proof.cert", Certificate { statement, reductions, conclusion }.encode());
    let run = folder.run("proof.cert a.pa b.pa");
    assert!(run.status == 0 && run.out.starts_with("verified: a.pa and b.pa are equivalent\n"));
    assert!(run.err.starts_with("warning: a.pa: only this model has the reward cost"), "{run:?}");
}

#[test]
fn bad_input_exits_2() {
    let folder = folder("");
    folder.write("bad.pa", "p -a-> 1/2 x");
    folder.run("absent.cert twins.pa").assert_fails(2, "absent.cert: no such file");
    folder.run("same.cert absent.pa").assert_fails(2, "absent.pa");
    folder.run("same.cert bad.pa").assert_fails(2, "bad.pa:1: ");
    for usage in ["", "same.cert", "a b c d", "a b --effort 0", "a b --list c"] {
        folder.run(usage).assert_fails(2, "--help");
    }
}

#[test]
fn json_is_one_object_whatever_happens() {
    let folder = folder("");
    let json = |arguments: &str| folder.run(&format!("{arguments} --json")).json();
    let expected = json!({
        "verified": true, "verdict": "equivalent", "certificate": "same.cert",
        "relation": "sets", "observed": OBSERVED, "warnings": [],
        "flags": "", "numbers_changed": false,
    });
    assert_eq!(json(SAME), expected);
    for (arguments, expected) in [
        (APART, json!({ "verdict": "not equivalent", "left_value": "0", "right_value": "1" })),
        ("minimal.cert twins.pa", json!({ "verified": true, "rank": 2, "minimal": true })),
        ("stable.cert twins.pa --no-minimality", json!({ "rank": 2, "minimal": false })),
        (FORGED, json!({ "verified": false, "rule": "PartitionMoves", "verdict": null })),
        ("same.cert absent.pa", json!({ "verified": false, "verdict": null })),
    ] {
        let printed = json(arguments);
        for (key, value) in expected.as_object().unwrap() {
            assert_eq!(printed[key], *value, "{printed}");
        }
    }
}

#[test]
fn a_closed_pipe_keeps_the_exit_status() {
    let folder = folder("");
    for (arguments, status) in [(SAME, 0), (APART, 1), (FORGED, 3)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(arguments);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(status));
    }
}

#[test]
fn a_list_reads_paths_from_its_own_folder() {
    let folder = folder("proofs/");
    let list =
        format!("\u{feff}# All\r\n\r\ndistbisim-check {SAME}\r\n'minimal.cert' twins.pa # a\r\n");
    folder.write("proofs/list.txt", list);
    let run = folder.run("--list proofs/list.txt");
    assert_eq!(run.status, 0, "{run:?}");
    assert!(run.out.starts_with(&format!("ok: distbisim-check {SAME}\nok: ")), "{run:?}");
    assert!(run.out.ends_with("\n2 of 2 proofs passed\n"), "{run:?}");
    assert_eq!(folder.run("--list proofs/list.txt --json").json()["failed"], 0);
}

#[test]
fn one_line_fails_a_list_wherever_it_stands() {
    let folder = folder("");
    for (line, status, word, complaint) in [
        (APART, 1, "NOT EQUIVALENT", ""),
        (FORGED, 3, "REJECTED", "rule PartitionMoves"),
        ("same.cert 'twins.pa", 2, "BAD INPUT", "list.txt:2: a quote is not closed"),
        ("--list list.txt", 2, "BAD INPUT", "cannot name another list"),
        ("same.cert twins.pa --fast", 2, "BAD INPUT", "list.txt:2: unexpected argument '--fast'"),
        ("--version", 2, "BAD INPUT", "list.txt:2: "),
    ] {
        folder.write("list.txt", format!("{SAME}\r\n{line}\r{SAME}\n{SAME}"));
        let run = folder.run("--list list.txt --json");
        let json = run.json();
        assert_eq!((run.status, &json["passed"], &json["failed"]), (status, &json!(3), &json!(1)));
        assert_eq!(json["results"][1]["status"], status);
        let run = folder.run("--list list.txt");
        assert!(run.out.contains(&format!("\n{word}: {line}\n")), "{run:?}");
        assert!(run.err.contains(complaint), "{run:?}");
    }
}

#[test]
fn an_empty_or_missing_list_does_not_pass() {
    let folder = Folder::new();
    folder.write("list.txt", "# nothing\n\n");
    folder.run("--list list.txt").assert_fails(2, "the list is empty");
    folder.run("--list absent.txt").assert_fails(2, "absent.txt: no such file");
}

#[test]
fn the_definition_of_the_command_line_is_consistent() {
    let command = distbisim_check::cli::command();
    assert_eq!(command.get_name(), "distbisim-check");
    command.debug_assert();
}

#[test]
fn a_list_may_be_in_utf16_and_strict_applies_to_each_line() {
    let folder = folder("");
    let text = format!("\u{feff}{SAME}\r\n");
    folder.write("list.txt", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(folder.run("--list list.txt").status, 0);
    assert_eq!(
        folder.run("--list list.txt --strict --json").json()["results"][0]["flags"],
        "--strict"
    );
    folder.run("--list list.txt --weak").assert_fails(2, "cannot be used with --list");
}

#[test]
#[cfg(target_os = "linux")]
fn a_report_that_cannot_be_written_is_an_error() {
    let folder = folder("");
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = folder.command(SAME).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write the result"));
}

#[test]
fn a_statement_is_written_as_the_bytes_of_its_digest_and_replaces_nothing() {
    use sha2::{Digest, Sha256};
    let folder = folder("");
    let run = folder.run(&format!("{FORGED} --write-statement out"));
    assert_eq!((run.status, run.out.contains("nothing was verified")), (0, true));
    let certificate =
        distbisim_certs::Certificate::decode(&folder.read(FORGED.split(' ').next().unwrap()));
    assert_eq!(Sha256::digest(folder.read("out"))[..], certificate.unwrap().statement);
    let report = folder.run(&format!("{FORGED} --write-statement again --json")).json();
    assert_eq!((&report["statement"], &report["effort"]), (&"again".into(), &1.into()));
    folder.run(&format!("{SAME} --write-statement twins.pa")).assert_fails(2, "name a new file");
    assert_eq!(folder.read("twins.pa"), TWINS.as_bytes());
}
