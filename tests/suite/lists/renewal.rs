//! `distbisim prove --list`, and how both programs read a list.

use crate::support::folder::Folder;
use serde_json::{Value, json};

const CLAIMS: &str = "\
same.cert retry-v1.pa retry-v2.pa
apart.cert.xz retry-v1.pa retry-broken.pa --expect different
# A matrix, and a family.
matrix.cert retry-v1.pa
family.cert retry-v1.prism retry-v2.prism --const TRIES=1:3
";

fn folder(list: &str) -> Folder {
    let folder = Folder::empty();
    folder.copy_in("examples", "proofs");
    folder.write("proofs/list.txt", list);
    folder
}

fn column(report: &Value, key: &str) -> Value {
    report["results"].as_array().unwrap().iter().map(|result| result[key].clone()).collect()
}

const PROVE: &str = "distbisim prove --list proofs/list.txt";
const CHECK: &str = "distbisim-check --list proofs/list.txt";

#[test]
fn what_is_missing_is_proved_and_nothing_else_is_touched() {
    let folder = folder(CLAIMS);
    let before = folder.files();
    folder.run(&format!("{PROVE} --dry-run")).exits(3).prints("0 of 4 proofs passed; 4 still true");
    assert!(folder.files() == before);
    folder.run(PROVE).exits(0).prints("4 of 4 proofs passed; 4 renewed");
    assert_eq!(folder.run(CHECK).exits(0).out.lines().count(), 5);

    // One is missing, one is damaged, and one is good but not what the prover would write.
    let fresh = folder.files();
    folder.run("rm proofs/matrix.cert").exits(0);
    folder.write("proofs/family.cert", &fresh["proofs/family.cert"][..100]);
    folder.run("gzip -n proofs/same.cert && mv proofs/same.cert.gz proofs/same.cert").exits(0);
    let packed = folder.read("proofs/same.cert");
    let report = folder.run(&format!("RAYON_NUM_THREADS=1 {PROVE} --json")).exits(0).json();
    assert_eq!(column(&report, "renewed"), json!([false, false, true, true]));
    assert_eq!(column(&report, "line"), json!([1, 2, 4, 5]));
    assert_eq!(folder.read("proofs/same.cert"), packed);
    assert!(
        ["proofs/matrix.cert", "proofs/family.cert"]
            .iter()
            .all(|name| folder.read(name) == fresh[*name])
    );
}

#[test]
fn a_claim_that_has_become_false_keeps_its_old_certificate() {
    let folder = folder(CLAIMS);
    folder.run(PROVE).exits(0);
    folder.run("cd proofs && cp retry-v2.pa tmp && cp retry-broken.pa retry-v2.pa && mv tmp retry-broken.pa").exits(0);
    folder.run("rm proofs/matrix.cert").exits(0);
    let before = folder.files();
    let report = folder.run(&format!("{PROVE} --dry-run --json")).exits(1).json();
    assert_eq!(column(&report, "status"), json!([1, 1, 3, 0]));
    let run = folder
        .run(PROVE)
        .exits(1)
        .prints("NOT EQUIVALENT: same.cert")
        .prints("\nEQUIVALENT: apart.cert");
    run.prints("gap:").prints("renewed: matrix.cert");
    let mut after = folder.files();
    after.remove("proofs/matrix.cert").unwrap();
    assert!(after == before);
}

#[test]
fn a_bad_line_stops_no_other_and_loses_no_file() {
    for (line, cause) in [
        ("a.cert retry-v1.pa absent.pa", "absent.pa"),
        ("a.cert", "too short"),
        ("retry-v1.pa retry-v2.pa", "starts with a model"),
        ("README.md retry-v1.pa retry-v2.pa", "no certificate, so it is not replaced"),
        ("list.txt retry-v1.pa retry-v2.pa", "no certificate, so it is not replaced"),
        ("same.cert coin-early.pa coin-late.pa", "line 1 names this certificate too"),
        ("a.cert retry-v1.pa\u{a0}retry-v2.pa", "a no-break space, U+00A0"),
        ("a.cert retry-v1.pa --left “s” --right t", "a curly quote"),
        ("a.cert retry-v1.pa retry-v2.pa –weak", "a long dash"),
        ("certs\\a.cert retry-v1.pa retry-v2.pa", "Windows path"),
        ("a.cert C:\\models\\retry-v1.pa retry-v2.pa", "Windows path"),
        ("a.cert retry-v1.pa retry-v2.pa --memory 1G", "for the whole list"),
    ] {
        let good = "coin-early.pa coin-late.pa # “any” C:\\text";
        let folder =
            folder(&format!("same.cert retry-v1.pa retry-v2.pa\n{line}\nlast.cert {good}\n"));
        let before = folder.files();
        let report = folder.run(&format!("{PROVE} --json")).exits(2).complains(cause).json();
        assert_eq!(column(&report, "status"), json!([0, 2, 0]), "{line}");
        let mut after = folder.files();
        after.retain(|name, _| !["proofs/same.cert", "proofs/last.cert"].contains(&name.as_str()));
        assert!(after == before, "{line}");
        assert_ne!(folder.run(CHECK).status, 0);
    }
}

#[test]
fn the_shards_cover_each_line_once() {
    let folder = folder(CLAIMS);
    for (program, parts) in [(PROVE, 3), (CHECK, 3), (CHECK, 1), (CHECK, 6)] {
        let mut lines = Vec::new();
        for part in 1..=parts {
            let report =
                folder.run(&format!("{program} --shard {part}/{parts} --json")).exits(0).json();
            lines.extend(
                column(&report, "line").as_array().unwrap().iter().filter_map(Value::as_u64),
            );
        }
        lines.sort();
        assert_eq!(lines, [1, 2, 4, 5]);
    }
    for shard in ["0/2", "3/2", "2", "1/0"] {
        folder.run(&format!("{CHECK} --shard {shard}")).exits(2).complains("I from 1 to N");
    }
}

/// A pipe gives its text once, so a second reading would find it empty or wait.
#[test]
fn a_model_that_many_lines_share_is_read_once() {
    let folder = folder(
        "a.cert once.pa retry-v1.pa\nb.cert once.pa retry-v2.pa\nc.cert once.pa retry-broken.pa --expect different",
    );
    folder.run("mkfifo proofs/once.pa").exits(0);
    for program in [PROVE, CHECK] {
        folder
            .run(&format!("cat proofs/retry-v1.pa > proofs/once.pa & {program} --timeout 600"))
            .exits(0);
    }
}

#[test]
fn a_line_past_a_limit_leaves_the_others_their_answers() {
    let endless = "endless.prism endless.prism --max-states 100000000";
    let folder =
        folder(&format!("a.cert {endless} --timeout 0.2\nsame.cert retry-v1.pa retry-v2.pa\n"));
    folder.write(
        "proofs/endless.prism",
        "mdp module m x : int init 0; [go] true -> (x'=x+1); endmodule",
    );
    let report = folder.run(&format!("{PROVE} --json")).exits(4).complains("time limit").json();
    assert_eq!(column(&report, "status"), json!([4, 0]));
    folder.run("cp proofs/same.cert proofs/a.cert").exits(0);
    let report = folder.run(&format!("{CHECK} --json")).exits(4).complains("time limit").json();
    assert_eq!(column(&report, "status"), json!([4, 0]));

    if cfg!(target_os = "linux") {
        folder.write(
            "proofs/list.txt",
            format!("b.cert {endless}\nc.cert retry-v1.pa retry-v2.pa\n"),
        );
        let run = folder.run(&format!("RAYON_NUM_THREADS=1 {PROVE} --memory 60M --json"));
        let report = run.exits(4).complains("60 MiB that --memory allows").json();
        assert_eq!(column(&report, "status"), json!([4, 0]));
    }
}

#[test]
fn a_certificate_for_the_other_order_says_so() {
    let folder = Folder::copy_of("examples");
    folder.run("distbisim compare retry-v1.pa retry-v2.pa -c proof.cert").exits(0);
    let swapped = folder.run("distbisim-check proof.cert retry-v2.pa retry-v1.pa --json").exits(3);
    assert_eq!(swapped.complains("in the other order").json()["swapped"], true);
    let other = folder.run("distbisim-check proof.cert retry-broken.pa retry-v1.pa").exits(3);
    assert!(!other.err.contains("other order"));
}

#[test]
fn written_statements_never_count_as_passed() {
    let folder = folder("junk.cert retry-v1.pa retry-v2.pa\n");
    folder.write("proofs/junk.cert", "junk");
    let reports = "--report junit=out.xml --report markdown=out.md --report github";
    let run = folder.run(&format!("{CHECK} --write-statement a {reports}")).exits(0);
    let run = run
        .prints("not verified: junk.cert")
        .prints("::warning ")
        .prints("written; nothing was verified");
    assert!(!run.out.contains("ok: ") && !run.out.contains("passed"));
    let [xml, markdown] =
        ["out.xml", "out.md"].map(|name| String::from_utf8(folder.read(name)).unwrap());
    assert!(
        xml.contains("<skipped message=\"not verified\"")
            && markdown.contains("nothing was verified")
    );
    let report = folder.run(&format!("{CHECK} --write-statement b --json")).exits(0).json();
    assert_eq!((&report["passed"], &report["written"]), (&json!(0), &json!(1)));
    assert_eq!(
        (&report["verified"], &report["results"][0]["verified"]),
        (&json!(false), &json!(false))
    );
}
