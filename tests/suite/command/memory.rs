//! A run that lacks memory is undecided, wherever that happens, and never aborts.
#![cfg(target_os = "linux")]

use crate::support::folder::Folder;

/// A folder with an old certificate, and a ring of states that takes over 100 MB to reduce.
fn with_large_model() -> Folder {
    let folder = Folder::empty();
    let line = |s: usize| format!("s{s} -a-> s{}\nlabel l{s}: s{s}\n", (s + 1) % 100_000);
    folder.write("ring.pa", "init s0\n".to_owned() + &(0..100_000).map(line).collect::<String>());
    folder.write("proof.cert", "an older proof");
    folder
}

#[test]
fn a_limit_on_the_process_leaves_the_run_undecided() {
    let folder = with_large_model();
    let before = folder.files();
    for limit in ["-d 8000", "-d 30000", "-d 60000", "-v 70000"] {
        let command = "distbisim reduce ring.pa -o small.pa -c proof.cert --json";
        let run = folder.run(&format!("ulimit {limit} && exec {command}"));
        let report = run.exits(4).complains("undecided: out of memory").json();
        assert_eq!(report["verdict"], "undecided");
        assert!(report["warnings"].is_array() && folder.files() == before, "{limit}");
    }
}

/// The model is small, and the long fractions of its outcomes are what takes the memory.
#[test]
fn long_numbers_count_too() {
    let (folder, scale) = (Folder::empty(), format!("1{}", "0".repeat(3000)));
    let rest = "9".repeat(3000);
    let step = |s: usize| format!("s{s} -> 1/{scale} s{} + {rest}/{scale} end\n", s + 1);
    let steps: String = (0..400).map(step).collect();
    folder.write("long.pa", format!("init s0\n{steps}label goal: s400\n"));
    folder.run("ulimit -d 20000 && exec distbisim info long.pa").exits(0);
    let run =
        folder.run("ulimit -d 20000 && exec distbisim compare long.pa --left s0 --right s1 --weak");
    run.exits(4).complains("undecided: out of memory");
}

/// Hints come after the certificate, and take more memory than this proof does.
#[test]
fn hints_never_cost_a_verdict() {
    let folder = Folder::empty();
    let path: String = (0..20_000).map(|s| format!("s{s} -> 1/2 s{} + 1/2 end\n", s + 1)).collect();
    folder.write("l.pa", format!("init s0\n{path}label goal: end\n"));
    folder.write("r.pa", "init s\ns -> end\nlabel goal: end\n");
    let mut hinted = Vec::new();
    for limit in [6, 12, 18, 24, 32, 48] {
        let command = format!("distbisim compare l.pa r.pa -c {limit}.cert --json");
        let run = folder.run(&format!("ulimit -d {limit}000 && exec {command}"));
        let saved = folder.path(&format!("{limit}.cert")).exists();
        hinted.push(run.exits(if saved { 1 } else { 4 }).json()["hints"].is_array());
    }
    assert!(hinted.contains(&true) && hinted.contains(&false));
}

#[test]
fn a_tight_limit_still_allows_a_small_run_with_many_threads() {
    let command = "RAYON_NUM_THREADS=64 distbisim compare retry-v1.pa retry-v2.pa";
    Folder::copy_of("examples").run(&format!("ulimit -d 20000 && {command}")).exits(0);
}

#[test]
fn the_flag_sets_the_limit() {
    let folder = with_large_model();
    let run = folder.run("distbisim matrix ring.pa -c proof.cert --memory 10M --json");
    assert_eq!(
        run.exits(4).complains("10 MiB that --memory allows").json()["verdict"],
        "undecided"
    );
    assert_eq!(folder.read("proof.cert"), b"an older proof");
    folder.run("distbisim info ring.pa --memory 1.5GiB").exits(0);
    folder.run("distbisim info ring.pa --memory 500").exits(2).complains("with its unit");
}

#[test]
fn the_checker_is_undecided_too() {
    let folder = with_large_model();
    folder.write("list.txt", "proof.cert ring.pa");
    for command in [
        "ulimit -d 20000 && exec distbisim-check proof.cert ring.pa",
        "ulimit -v 50000 && exec distbisim-check --list list.txt",
        "distbisim-check proof.cert ring.pa --memory 10M",
    ] {
        let report = folder
            .run(&format!("{command} --json"))
            .exits(4)
            .complains("undecided: out of memory")
            .json();
        assert!(report["verified"] == false || report["passed"] == 0, "{report}");
    }
}
