//! A repository with proofs, from the first commit to a change that breaks one.

use crate::support::folder::Folder;

const LIST: &str = "\
retry.cert ../models/reference.prism ../models/current.prism --const TRIES=2:3 --strict
mutant.cert ../models/reference.prism ../models/mutant.prism --const TRIES=2 --expect different
";
const CHECK: &str = "distbisim-check --list proofs/claims.txt";
const PROVE: &str = "distbisim prove --list proofs/claims.txt";
const GIT: &str =
    "GIT_CONFIG_GLOBAL=/dev/null git -c user.name=test -c user.email=test@example.org";

#[test]
fn a_harmless_change_is_renewed_and_a_harmful_one_fails_at_its_line() {
    let folder = Folder::empty();
    // Git's own variables would point it at the repository of a hook that runs these tests.
    let git = |words: &str| {
        folder.run(&format!("unset GIT_DIR GIT_INDEX_FILE GIT_WORK_TREE; {GIT} {words}")).exits(0)
    };
    if folder.run("git --version").status != 0 {
        return eprintln!("skipped: git is not installed");
    }
    let example =
        |name: &str| std::fs::read_to_string(crate::support::folder::repository(name)).unwrap();
    let (reference, rewritten) =
        (example("examples/retry-v1.prism"), example("examples/retry-v2.prism"));
    folder.write("models/reference.prism", &reference);
    folder.write("models/current.prism", &reference);
    folder.write("models/mutant.prism", example("examples/retry-broken.prism"));
    folder.write("proofs/claims.txt", LIST);
    folder.write(".gitattributes", "*.cert -text diff=distbisim\n");
    git("init -q");
    git("config diff.distbisim.textconv 'distbisim info'");
    folder.run(PROVE).exits(0);
    git("add -A");
    git("commit -qm first");
    folder.run(CHECK).exits(0);

    folder.write("models/current.prism", &rewritten);
    folder.run(CHECK).exits(3).complains("stale");
    folder.run(&format!("{PROVE} --dry-run")).exits(3).prints("STILL TRUE, RENEW IT: retry.cert");
    folder.run(PROVE).exits(0).prints("renewed: retry.cert").prints("ok: mutant.cert");
    assert_eq!(git("diff --name-only").out, "models/current.prism\nproofs/retry.cert\n");
    git("diff proofs")
        .prints("   claims:    equivalent in each")
        .prints("\n+  1. equivalent, by Partition, Matrix");
    git("commit -qam second");
    folder.run(CHECK).exits(0);

    let (good, bad) = (
        "[resend] true -> 1-loss : (doomed'=false) + loss",
        "[resend] true -> loss : (doomed'=false) + 1-loss",
    );
    let line = 1 + rewritten.lines().position(|line| line.contains(good)).unwrap();
    folder.write("models/current.prism", rewritten.replace(good, bad));
    folder.run(CHECK).exits(3);
    let job = folder.run(&format!("{PROVE} --dry-run --report github")).exits(1);
    job.prints(&format!("\n::error file=models/current.prism,line={line},title=NOT EQUIVALENT"));
    folder.run(PROVE).exits(1);
    assert_eq!(git("diff --name-only").out, "models/current.prism\n");
}
