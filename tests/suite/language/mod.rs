//! Sources in the PRISM language and in JANI through both programs. The first line of each PRISM
//! file in `tests/cases/language` and `tests/cases/tasks` says what it shows.

mod tasks;

use crate::support::folder::{Folder, files_in, repository};

/// Sources that are easily misread. Each equals the `.drn` of its name under these flags.
const TRAPS: [(&str, &str); 22] = [
    ("precedence.prism", "--chain-actions drop"),
    ("implies_chain.prism", "--chain-actions drop"),
    ("real_division.prism", "--chain-actions drop"),
    ("mod_negative.prism", "--chain-actions drop"),
    ("functions.prism", "--chain-actions drop"),
    ("exact_guard.prism", "--chain-actions drop"),
    ("lazy_operands.prism", "--chain-actions drop"),
    ("rename_formula.prism", ""),
    ("dtmc_overlap.prism", "--chain-actions drop"),
    ("ctmc_sync.prism", "--chain-actions drop"),
    ("zero_probability.prism", "--chain-actions drop"),
    ("deadlock_reward.prism", ""),
    ("duplicate_choices.prism", ""),
    ("init_block.prism", ""),
    ("system_hide.prism", ""),
    ("observables.prism", "--observe actions,rewards"),
    ("jani_vectors.jani", ""),
    ("jani_index.jani", ""),
    ("jani_rewards.jani", ""),
    ("jani_two_instances.jani", ""),
    ("jani_operators.jani", "--chain-actions drop"),
    ("jani_transient_guard.jani", ""),
];

/// The place that an error names, and parts of its text.
const FAULTY: [(&str, &[&str]); 6] = [
    ("bad_sum.prism:", &["sum to 9/10", "in the state ("]),
    ("division_into_int.prism:5:", &["7/2 is not an integer"]),
    ("global_in_sync.prism:", &["twice at once", "in the state ("]),
    ("irrational_rate.prism:", &["not a rational number"]),
    ("out_of_range.prism:", &["would be 3", "in the state (x=2)"]),
    ("pow_int_negative.prism:", &["negative exponent"]),
];

fn stem(file: &str) -> &str {
    file.split('.').next().unwrap()
}

#[test]
fn a_source_equals_its_state_space() {
    let folder = Folder::copy_of("tests/cases/language");
    for (source, flags) in TRAPS {
        let arguments = format!("proof.cert {source} {}.drn {flags}", stem(source));
        folder.run(&format!("distbisim compare -c {arguments}")).exits(0);
        folder.run(&format!("distbisim-check {arguments}")).exits(0);
    }
}

#[test]
fn both_programs_refuse_a_faulty_source() {
    let folder = Folder::copy_of("tests/cases/language");
    folder.write("proof.cert", "an older proof");
    for (place, parts) in FAULTY {
        for program in ["distbisim matrix -c", "distbisim-check"] {
            let run = folder.run(&format!("{program} proof.cert {}.prism", stem(place))).exits(2);
            let run = run.complains(&format!("error: {place}")).complains("\n  | ");
            parts.iter().fold(run, |run, part| run.complains(part));
        }
    }
    assert_eq!(folder.read("proof.cert"), b"an older proof");
}

#[test]
fn every_file_has_a_test() {
    let named = TRAPS.map(|(source, _)| source).into_iter().chain(FAULTY.map(|(place, _)| place));
    for file in files_in(&repository("tests/cases/language")).keys() {
        assert!(named.clone().any(|name| stem(name) == stem(file)), "no table has {file}");
    }
}

#[test]
fn an_infinite_state_space_is_undecided_in_both_programs() {
    let folder = Folder::empty();
    folder.write("proof.cert", "");
    folder.write("m.prism", "module m x : int; [] true -> (x'=x+1); endmodule");
    for program in ["distbisim matrix -c", "distbisim-check"] {
        let run = folder.run(&format!("{program} proof.cert m.prism --max-states 500 2>&1"));
        run.exits(4).prints("exceeds the limit of 500").prints("raise --max-states");
    }
}

#[test]
fn every_command_takes_a_source() {
    let folder = Folder::copy_of("tests/cases/tasks");
    for command in [
        "info line_split.prism",
        "matrix line_split.prism -c matrix.cert",
        "explain matrix.cert line_split.prism",
        "reduce line_split.prism -o small.drn",
        "convert line_split.prism -o line.drn",
        "compare line_split.prism line.drn",
        "compare line_split.prism small.drn",
        "compose line_split.prism job_late.prism -o both.drn",
        "draw line_split.prism -o line.svg",
    ] {
        folder.run(&format!("distbisim {command} --const K=1")).exits(0);
    }
}
