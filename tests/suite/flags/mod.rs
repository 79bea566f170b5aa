//! The way from flags to a statement. No certificate guards it, so it is held against a second
//! translation, and against pairs whose verdict is known.

mod combinations;
mod graph;
mod observed;
mod parts;
mod plain;
mod sketch;

use crate::support::folder::Folder;
use serde_json::Value;

fn folder() -> Folder {
    Folder::copy_of("tests/cases/observed")
}

/// The prover's report. The check command that it prints must verify the same verdict, with the
/// same flags, observations and warnings.
#[track_caller]
fn verdict(folder: &Folder, arguments: &str, equivalent: bool) -> Value {
    let status = i32::from(!equivalent);
    let command = format!("distbisim compare {arguments} -c proof.cert --json");
    let report = folder.run(&command).exits(status).json();
    let check = report["check_command"].as_str().unwrap();
    let checked = folder.run(&format!("{check} --json")).exits(status).json();
    for key in ["flags", "observed", "warnings"] {
        assert_eq!(report[key], checked[key], "{arguments}");
    }
    report
}

/// Both programs must refuse the question, and say this.
#[track_caller]
fn refused(folder: &Folder, arguments: &str, cause: &str) {
    folder.write("proof.cert", "");
    for program in ["distbisim compare", "distbisim-check proof.cert"] {
        folder.run(&format!("{program} {arguments}")).exits(2).complains(cause);
    }
}

/// Whether the text under a key of a report holds this.
fn says(report: &Value, key: &str, text: &str) -> bool {
    report[key].to_string().contains(text)
}
