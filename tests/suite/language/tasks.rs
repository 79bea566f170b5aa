//! The questions that users bring: anonymity, secrecy, fair samplers and rewritten models.

use crate::support::folder::{Folder, files_in, repository};

/// Two models of `tests/cases/tasks` and flags, and whether the two are equivalent.
const TASKS: [(&str, bool); 28] = [
    ("dc_table dc_table --const N=3,p=1/2 --const-left PAYER=1 --const-right PAYER=2", true),
    ("dc_table dc_table --const N=3,p=1/3 --const-left PAYER=1 --const-right PAYER=2", false),
    ("dc_modules dc_modules --const p=1/2 --const-left PAYER=1 --const-right PAYER=2", true),
    (
        "dc_table dc_table --const N=3,p=1/2 --const-left PAYER=1 --const-right PAYER=2 \
 --show 't=N & mod(c,2)=1' --show 't=N & mod(floor(c/2),2)=1'",
        false,
    ),
    (
        "dc_table dc_table --const N=3,p=1/2 --const-left PAYER=1 --const-right PAYER=2 \
 --show 't=N & mod(c,2)=1' --show 't=N & c>=4'",
        true,
    ),
    ("dc_table dc_spec --const N=3 --const-left PAYER=1,p=1/2 --const-right PAID=1,PAD=3", true),
    ("otp_fixed otp_fixed --const L=4,p=1/2 --const-left MSG=0 --const-right MSG=5", true),
    ("otp_fixed otp_fixed --const L=4,p=0.49 --const-left MSG=0 --const-right MSG=5", false),
    (
        "otp_real otp_ideal --const L=3 --const-left p=1/2 --const-right PAD=3 --relation single",
        true,
    ),
    ("otp_real otp_ideal --const L=3 --const-left p=1/2 --const-right PAD=3", false),
    ("coin_stream coin_stream --const-left h=1/2 --const-right h=1/10", false),
    ("shuffle_fy shuffle_uniform --const N=4 --const-right PAD=4", true),
    ("shuffle_naive shuffle_fy --const N=3", false),
    ("line_split line_merged --const K=3", true),
    ("line_split line_renamed --const K=3 --rename fix=repair", true),
    ("job_late job_early --const K=3", true),
    ("line_split line_early --const K=3", false),
    ("line_split line_bug --const K=3", false),
    ("queues_two queues_sorted --const K=3", true),
    ("queues_two queues_pooled --const K=3", false),
    ("monty_early monty_late --const-left h=1/2", true),
    ("monty_early monty_late --const-left h=3/4", false),
    ("die_knuth_yao die_ideal --const-left p=1/2 --weak", true),
    ("die_knuth_yao die_ideal --const-left p=0.49 --weak", false),
    (
        "vn_extractor coin_stream --const-left p=1/3,q=1/3 --const-right h=1/2 \
 --hide flip,discard",
        true,
    ),
    (
        "vn_extractor coin_stream --const-left p=1/3,q=2/3 --const-right h=1/2 \
 --actions out0,out1",
        false,
    ),
    ("pipe_cells pipe_fifo --const-left loss=1/10 --weak", true),
    ("chan_bounded chan_oneshot --const N=4,MAX=3,loss=1/10 --weak", true),
];

#[test]
fn the_tasks_have_their_answers() {
    let folder = Folder::copy_of("tests/cases/tasks");
    for (task, equivalent) in TASKS {
        let arguments = task.replacen(' ', ".prism ", 2);
        for program in ["distbisim compare -c", "distbisim-check"] {
            folder.run(&format!("{program} proof.cert {arguments}")).exits(i32::from(!equivalent));
        }
    }
}

#[test]
fn every_file_has_a_test() {
    for file in files_in(&repository("tests/cases/tasks")).keys() {
        let mut words = TASKS.iter().flat_map(|(task, _)| task.split(' '));
        assert!(words.any(|word| Some(word) == file.strip_suffix(".prism")), "no task has {file}");
    }
}

#[test]
fn a_certificate_holds_only_for_its_constants() {
    let folder = Folder::copy_of("tests/cases/tasks");
    let arguments = "proof.cert dc_table.prism dc_table.prism --const-left PAYER=1 \
                     --const-right PAYER=2 --const";
    folder.run(&format!("distbisim compare -c {arguments} N=3,p=1/2")).exits(0);
    folder.run(&format!("distbisim-check {arguments} p=0.5,N=3")).exits(0).prints("p=0.5");
    folder.run(&format!("distbisim-check {arguments} N=3,p=1/3")).exits(3).complains("stale");
    folder.run(&format!("distbisim-check {arguments} N=3")).exits(2).complains("--const p=…");
    let run = folder.run(&format!("distbisim-check {arguments} N=3,p=1/2,PAYOR=1"));
    run.exits(2).complains("did you mean PAYER?");
}
