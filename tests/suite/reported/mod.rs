//! The models of `tests/cases/reported` through both programs: real files on which a true verdict
//! once answered another question than the user's, or which were refused without need.

mod chains;
mod sources;

use crate::support::folder::Folder;

/// Arguments, whether the two are equivalent, and a part of the warnings.
const VERDICTS: [(&str, bool, &str); 28] = [
    ("pomdp-numbered-a.drn pomdp-numbered-b.drn", false, "positions"),
    ("pomdp-numbered-a.drn pomdp-numbered-b.drn --observe labels", true, "hidden state"),
    ("blind-fair.drn blind-biased.drn", true, "nothing is observed"),
    ("chain-send.drn chain-drop.drn", true, "--chain-actions"),
    ("chain-send.drn chain-drop.drn --chain-actions keep", false, "the action send"),
    ("chain-send.drn chain-drop.drn --chain-actions keep --rename drop=send --strict", true, ""),
    ("padded-left.drn padded-right.drn", false, ""),
    ("cents-left.drn cents-right.drn", false, ""),
    ("deadlock-label.pa deadlock-none.pa", true, "the label deadlock"),
    ("deadlock-label.pa deadlock-none.pa --labels deadlock", false, "the label deadlock"),
    ("stay-left.pa stay-right.pa --relation stay", true, ""),
    ("stay-left.pa stay-right.pa --relation single", false, ""),
    ("stay-right.pa stay-unreachable.pa --relation stay", true, "only unreachable states"),
    ("stay-left.pa stay-unreachable.pa --relation stay", false, "only unreachable states"),
    ("exact-left.pa exact-right.pa --relation exact", true, ""),
    ("exact-left.pa exact-right.pa", false, ""),
    ("rate-short.drn rate-exact.drn --strict", true, "0.039408867 as 8/203"),
    ("unnamed.tra unnamed.drn", true, "read with"),
    ("absorbing.ctmc absorbing-loop.drn", false, "deadlock"),
    ("absorbing.ctmc absorbing-loop.drn --drop-final-loops --strict", true, ""),
    ("obs-order.tra obs-order.drn", false, "read with"),
    (
        "obs-order.tra obs-order.drn --rename-right observation:0=1,observation:1=0",
        true,
        "read with",
    ),
    ("by-number.pomdp by-name.pomdp", false, "the action mix, stay"),
    ("by-number.pomdp by-name.pomdp --rename-right stay=0,mix=1,dark=0,light=1 --strict", true, ""),
    ("adversary.tra adversary-clean.tra", true, "state 0 is initial"),
    ("values-plural.pomdp values-clean.pomdp", true, ""),
    ("sign-apart.pomdp sign-clean.pomdp", true, ""),
    ("neighbour/old/m.tra neighbour/new/m.tra", true, "m2.srew is left out"),
];

/// Arguments, and a part of the error.
const REFUSALS: [(&str, &str); 12] = [
    ("blind-fair.drn blind-biased.drn --strict", "nothing is observed"),
    ("chain-send.drn chain-drop.drn --strict", "--chain-actions"),
    ("pomdp-numbered-a.drn pomdp-numbered-a.drn --strict", "positions"),
    ("neighbour/old/m.tra neighbour/new/m.tra --strict", "m2.srew"),
    ("semicolon-left.pa semicolon-right.pa", "semicolon-left.pa:1: the start s; has no"),
    ("twice.drn", "twice.drn:7: state 0 gives its observation twice"),
    ("twice.drn --observe rewards", "rewards twice"),
    ("parallel-one.tra", "UMB"),
    ("parallel-prism.drn", "parallel-prism.drn:13: the exit rate"),
    ("pomdp-comment.pomdp", "`//` is no name"),
    ("packed.pomdp.gz", "exceeds the limit"),
    ("exact-left.pa exact-right.pa --rename wim=x", "did you mean win?"),
];

/// A model's arguments, its states, and a part of the warnings.
const READ: [(&str, usize, &str); 9] = [
    ("drn-comment.drn", 1, "`// the start` on line 5 is read as a comment"),
    ("curly.aut", 1, "curly quote"),
    ("inner-quotes.aut --strict", 2, ""),
    ("storm-hint.tra --strict", 2, "storm-hint.trans.rew"),
    ("storm-gap.tra", 2, "no choice 1"),
    ("drn-two-blanks.drn --strict", 1, ""),
    ("comma-label.drn --labels '\"(min(x, y) > 1)\"' --strict", 1, ""),
    ("twice.drn --observe actions", 1, "nothing is observed"),
    ("parallel-one.tra --observe labels,actions --strict", 2, "read with"),
];

fn folder() -> Folder {
    Folder::copy_of("tests/cases/reported")
}

/// With an empty `part`, there must be no warning.
#[track_caller]
fn assert_warns(report: &serde_json::Value, part: &str) {
    let warnings = report["warnings"].as_array().unwrap();
    let has = |warning: &serde_json::Value| warning.as_str().unwrap().contains(part);
    assert!(
        if part.is_empty() { warnings.is_empty() } else { warnings.iter().any(has) },
        "{report}"
    );
}

#[test]
fn verdicts_and_their_warnings() {
    let folder = folder();
    for (arguments, equivalent, warning) in VERDICTS {
        for program in ["distbisim compare -c", "distbisim-check"] {
            let run = folder.run(&format!("{program} proof.cert {arguments} --json"));
            assert_warns(&run.exits(i32::from(!equivalent)).json(), warning);
        }
    }
}

#[test]
fn refusals() {
    let folder = folder();
    folder.run("distbisim matrix exact-left.pa -c proof.cert").exits(0);
    for (arguments, cause) in REFUSALS {
        let models = arguments.split(' ').take_while(|word| !word.starts_with('-')).count();
        let prover = if models == 2 { "distbisim compare" } else { "distbisim matrix" };
        for program in [prover, "distbisim-check proof.cert"] {
            folder.run(&format!("{program} {arguments}")).exits(2).complains(cause);
        }
    }
    folder.run("distbisim info twice.drn").exits(2).complains("twice");
}

#[test]
fn ordinary_files_are_read() {
    let folder = folder();
    for (arguments, states, warning) in READ {
        let report = folder.run(&format!("distbisim matrix {arguments} --json")).exits(0).json();
        assert_eq!(report["states"], states);
        assert_warns(&report, warning);
    }
}

#[test]
fn exact_does_not_claim_to_see_the_action_taken() {
    let run = folder().run("distbisim compare exact-left.pa exact-right.pa --relation exact");
    run.prints("the set of enabled actions (a, b)").prints("not which of them is taken");
}

/// A controller that sees whether `a` was enabled wins surely on the left, and half the time on
/// the right.
#[test]
fn stay_forgets_who_enabled_an_action() {
    let folder = folder();
    let pair = "stay-enabled.pa --left '1/2 Xa + 1/2 Y' --right '1/4 Xa + 1/4 Ya + 1/4 X + 1/4 Y'";
    folder.run(&format!("distbisim compare {pair} --relation stay")).exits(0);
    folder.run(&format!("distbisim compare {pair} --relation single")).exits(1);
}

#[test]
fn both_programs_name_the_flags_and_the_changed_numbers() {
    let folder = folder();
    for program in ["distbisim compare -c", "distbisim-check"] {
        let arguments = "rate-short.drn rate-exact.drn --drop-final-loops";
        let run = folder.run(&format!("{program} proof.cert {arguments}")).exits(0);
        run.prints("under --drop-final-loops, with rounded numbers changed");
    }
}
