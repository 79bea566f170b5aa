//! Ranges of constants: one certificate for all instances, which the checker makes itself.

use crate::support::folder::Folder;
use distbisim_certs::family;
use serde_json::json;

const UPLOAD: &str = "--show-left st=2 --show-right ok";
const SECRET: &str = "compare-secret.prism compare-secret.prism --const-left secret=0";
const MASKED: &str = "masked-and.prism masked-and.prism --const-left A=false,B=false \
                      --const-right A=false:true,B=false:true";

fn folder() -> Folder {
    Folder::copy_of("tests/cases/properties")
}

#[test]
fn both_programs_name_the_same_differing_instances() {
    let folder = folder();
    let fixed = "upload-old.prism upload-fixed.prism";
    let swapped = "upload-old.prism upload-swapped.prism";
    for (claim, instances, differing) in [
        (format!("{fixed} --const N=2:6,p=0.1:0.2:0.9 {UPLOAD}"), 25, json!([])),
        (format!("{swapped} --const N=3,p=0.5:0.1:0.7 {UPLOAD}"), 3, json!(["p=3/5", "p=7/10"])),
        (format!("{SECRET} --const EARLY=false --const-right secret=1:7"), 7, json!([])),
        (
            format!("{SECRET} --const EARLY=true --const-right secret=3:5"),
            3,
            json!(["secret=3", "secret=5"]),
        ),
        (format!("{MASKED} --show 's=3&c1'"), 4, json!([])),
    ] {
        let status = i32::from(differing != json!([]));
        let proved = folder
            .run(&format!("distbisim compare {claim} -c all.cert --json"))
            .exits(status)
            .json();
        let command = proved["check_command"].as_str().unwrap();
        let checked = folder.run(&format!("{command} --json")).exits(status).json();
        for report in [&proved, &checked] {
            assert_eq!(
                (&report["instances"], &report["differing"]),
                (&json!(instances), &differing),
                "{claim}"
            );
            assert_eq!(report["explained"], differing[0]);
        }
        assert_eq!(
            (&proved["flags"], &proved["left_value"]),
            (&checked["flags"], &checked["left_value"])
        );
    }
}

#[test]
fn the_first_instance_that_differs_is_explained() {
    let claim = format!("upload-old.prism upload-swapped.prism --const N=3,p=0.5:0.1:0.7 {UPLOAD}");
    let folder = folder();
    let run = folder.run(&format!("distbisim compare {claim} -c all.cert")).exits(1);
    let run = run.prints("not equivalent in 2 of 3 instances under --const N=3,p=0.5:0.1:0.7");
    run.prints("== The instance p=3/5 ==\nnot equivalent under --const N=3,p=3/5").prints("gap:");
    let run = folder.run(&format!("distbisim explain all.cert {claim}")).exits(0);
    run.prints("in 2 of 3 instances").prints("== The instance p=3/5 ==");
}

#[test]
fn a_certificate_can_neither_skip_nor_add_an_instance() {
    let folder = folder();
    let claim = |range: &str| format!("{SECRET} --const EARLY=true --const-right secret={range}");
    // Only the secret 4 cannot be told from 0.
    folder.run(&format!("distbisim compare {} -c all.cert", claim("3:5"))).exits(1);
    let file = folder.read("all.cert");
    let [three, four, five] = family::split(&file).unwrap()[..] else {
        panic!("not three instances")
    };
    for (name, parts, complaint) in [
        (
            "the differing ones are left out",
            vec![four],
            "it has 1 instances, but the ranges give 3",
        ),
        ("none is left", vec![], "it has 0 instances"),
        ("one is added", vec![three, four, five, four], "it has 4 instances"),
        ("a true one stands for all", vec![four, four, four], "in the instance secret=3"),
        ("they are in another order", vec![three, five, four], "in the instance secret=4"),
        ("the last is empty", vec![three, four, &[]], "in the instance secret=5"),
        ("a family stands for an instance", vec![&file, four, five], "rule Format"),
    ] {
        folder.write(
            "forged.cert",
            family::join(&Vec::from_iter(parts.iter().map(|part| part.to_vec()))),
        );
        let run = folder.run(&format!("distbisim-check forged.cert {}", claim("3:5"))).exits(3);
        assert_eq!(run.complains(complaint).out, "", "{name}");
    }
    folder.write("one.cert", four);
    folder.run(&format!("distbisim-check one.cert {}", claim("4"))).exits(0);
    folder
        .run(&format!("distbisim-check one.cert {}", claim("4:5")))
        .exits(3)
        .complains("for a single claim");
    folder
        .run(&format!("distbisim-check all.cert {}", claim("4")))
        .exits(3)
        .complains("for a family");
    for damaged in [&file[..file.len() - 1], &[&file[..], &[0]].concat(), &file[..20]] {
        folder.write("cut.cert", damaged);
        folder
            .run(&format!("distbisim-check cut.cert {}", claim("3:5")))
            .exits(3)
            .complains("rule Format");
    }
}

#[test]
fn a_range_is_refused_where_it_would_prove_nothing() {
    let folder = folder();
    for (command, cause) in [
        ("distbisim compare walk.prism walk.prism --const CAP=6:2", "empty"),
        ("distbisim compare walk.prism walk.prism --const CAP=1:1000000000", "limit"),
        ("distbisim compare walk.prism walk.prism --const CAP=2,CUP=1:2", "CUP"),
        ("distbisim compare walk.prism walk.prism --const CAP=2:0.5:3", "in the instance CAP=5/2"),
        ("distbisim-check none.cert walk.prism walk.prism --const CAP=6:2", "empty"),
        ("distbisim-check none.cert walk.prism --const CAP=2:3", "is for a comparison"),
        ("distbisim matrix walk.prism --const CAP=2:3", "range of values"),
        ("distbisim info walk.prism --const CAP=2:3", "range of values"),
        ("distbisim reduce walk.prism --const CAP=2:3 -o small.pa", "range of values"),
    ] {
        folder.run(command).exits(2).complains(cause);
    }
}

#[test]
fn a_negative_claim_passes_only_if_the_models_differ() {
    let folder = Folder::copy_of("examples");
    let (same, apart) = ("retry-v1.pa retry-v2.pa", "retry-v1.pa retry-broken.pa");
    let run =
        folder.run(&format!("distbisim compare {apart} --expect different -c apart.cert --json"));
    let report = run.exits(0).json();
    assert_eq!(report["verdict"], "not equivalent");
    folder
        .run(report["check_command"].as_str().unwrap())
        .exits(0)
        .prints("--expect different holds");
    folder.run(&format!("distbisim-check apart.cert {apart}")).exits(1);

    let before = folder.files();
    let run = folder.run(&format!("distbisim compare {same} --expect different -c apart.cert"));
    run.exits(1).prints("no certificate was written");
    assert!(folder.files() == before);
    folder.run(&format!("distbisim compare {same} -c same.cert")).exits(0);
    folder.run(&format!("distbisim-check same.cert {same} --expect different")).exits(1);
    // A rejection is no proof of a difference.
    folder.run(&format!("distbisim-check same.cert {apart} --expect different")).exits(3);
    folder.run("distbisim-check same.cert retry-v1.pa --expect different").exits(2);
}

#[test]
fn the_stored_family_is_still_read() {
    use sha2::{Digest, Sha256};
    let folder = Folder::copy_of("tests/stored/families");
    let sha256: String = Sha256::digest(folder.read("secret.cert"))
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    assert_eq!(
        sha256, "05d2a5c033b1bda2148ad4170142fa5b573b176757536aab6521e7028a58d081",
        "restore the file; it is never regenerated"
    );
    let claim = format!("secret.cert {SECRET} --const EARLY=true --const-right secret=3:5");
    folder
        .run(&format!("distbisim-check {claim}"))
        .exits(1)
        .prints("differing: secret=3; secret=5");
}
