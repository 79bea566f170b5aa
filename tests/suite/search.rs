//! Shapes that lead the search down one particular path. The checker confirms each answer.

use crate::support::claim::{Answer, parse};
use crate::support::folder::Folder;
use distbisim::{Options, prove};
use distbisim_certs::{Certificate, Reduction};
use distbisim_models::{Flags, Statement};

/// Hidden steps give each state that is seen a helper, which the closure may prefer as a pivot.
#[test]
fn the_rows_of_own_states_use_no_helpers() {
    for outcomes in [2, 6, 150] {
        let toss = Vec::from_iter((0..outcomes).map(|face| format!("1/{outcomes} d{face}")));
        let labels: String =
            (0..outcomes).map(|face| format!("label f{face}: d{face}\n")).collect();
        let model = parse("pa", &format!("init s\ns -tau-> {}\n{labels}", toss.join(" + ")));
        let mut flags = Flags::default();
        flags.hidden.weak = true;
        let proof =
            prove(&Statement::matrix(&model, &flags).unwrap(), &Options::default()).unwrap();
        assert_eq!(Answer::of(proof.verdict()), Answer::Rank(outcomes + 1));
    }
}

/// Enough places that the two sides are followed while they are lumped, and a partition may be folded.
const PLACES: usize = 8_000;

/// A ring with a marked start. `step` gives the moves from a place to the next.
fn ring(step: impl Fn(usize, usize) -> String) -> String {
    let steps: String = (0..PLACES).map(|place| step(place, (place + 1) % PLACES)).collect();
    format!("init s0\nlabel home: s0\n{steps}")
}

/// Each step may fail, which shows. At the place `bug` that is more likely.
fn faulty(bug: usize) -> String {
    ring(|at, next| {
        let [fine, failed] = if at == bug { ["2/3", "1/3"] } else { ["3/4", "1/4"] };
        format!("s{at} -go-> {fine} s{next} + {failed} f{at}\nf{at} -fix-> s{next}\n")
    })
}

fn compare(left: &str, right: &str) -> (distbisim::Proof, Vec<Reduction>) {
    let statement = Statement::compare(&parse("pa", left), &parse("pa", right), &Flags::default());
    let proof = prove(&statement.unwrap(), &Options::default()).unwrap();
    let reductions = Certificate::decode(proof.certificate()).unwrap().reductions;
    (proof, reductions)
}

#[test]
fn a_bug_that_is_met_side_by_side_needs_no_partition() {
    // The unreachable state makes the partition one that would be written.
    let (left, right) = (faulty(PLACES) + "lost -go-> s0\n", faulty(300));
    let (proof, reductions) = compare(&left, &right);
    assert_eq!((Answer::of(proof.verdict()), reductions), (Answer::Different, Vec::new()));
    assert_eq!(proof.classical_blocks(), 4 * PLACES);
    // The program does not wait for the blocks, and writes the same bytes on any number of threads.
    let folder = Folder::empty();
    folder.write("left.pa", left);
    folder.write("right.pa", right);
    for threads in [1, 2] {
        let command = "distbisim compare left.pa right.pa -c proof.cert";
        folder.run(&format!("RAYON_NUM_THREADS={threads} {command}")).exits(1);
        assert_eq!(folder.read("proof.cert"), proof.certificate());
    }
}

#[test]
fn sides_that_run_side_by_side_for_ever_are_lumped() {
    let (proof, reductions) = compare(&faulty(300), &faulty(300));
    assert_eq!(
        (proof.classically_equivalent(), proof.classical_blocks()),
        (Some(true), 2 * PLACES)
    );
    assert!(matches!(reductions[..], [Reduction::Partition(_)]));
}

#[test]
fn a_partition_that_joins_few_states_is_folded_into_the_matrix() {
    let early = ring(|at, next| {
        let moves = format!("s{at} -go-> 1/3 h{at} + 2/3 t{at}\n");
        moves + &format!("h{at} -wait-> s{next}\nt{at} -wait-> s{at}\n")
    });
    // Twins of a state with a row and of one without, and a state that cannot be reached.
    let late = ring(|at, next| {
        let targets = if at == 5 { "1/2 w5 + 1/2 twin".to_owned() } else { format!("w{at}") };
        format!("s{at} -go-> {targets}\nw{at} -wait-> 1/3 s{next} + 2/3 s{at}\n")
    }) + "twin -wait-> 1/3 s6 + 2/3 s5\nlost -go-> twin\n";
    let early = early.replace("1/3 h7 +", "1/6 h7 + 1/6 twin +") + "twin -wait-> s8\n";
    for (left, right) in [(&early, &late), (&late, &early)] {
        let (proof, reductions) = compare(left, right);
        assert_eq!(Answer::of(proof.verdict()), Answer::Equivalent);
        assert!(matches!(reductions[..], [Reduction::Matrix(_)]));
        // Heads at one place and tails at the next are one block.
        assert_eq!(proof.classical_blocks(), 4 * PLACES);
    }
}

#[test]
fn json_names_the_tactic_that_gave_the_proof() {
    let folder = Folder::copy_of("tests/cases");
    folder.write("long.pa", faulty(PLACES));
    folder.write("long-bug.pa", faulty(300));
    for (command, tactic) in [
        ("compare coin-early.pa coin-early.pa", "lumping"),
        ("compare coin-early.pa coin-late.pa", "exact closure"),
        ("compare tableau-left.sa tableau-right.sa", "tableau"),
        ("compare state-label-left.pa state-label-right.pa", "trace"),
        ("compare long.pa long-bug.pa", "early trace"),
        ("compare hidden/die.pa hidden/die-coins.pa --weak", "skip"),
        ("matrix matrix.pa", "exact closure"),
        ("matrix long.pa", "modular closure"),
    ] {
        let report = folder.run(&format!("distbisim {command} --json")).json();
        assert_eq!(report["tactic"], tactic, "{command}");
        assert_eq!(report["retried"], false, "{command}");
    }
}
