//! `--properties`: how property files are read, and the verdict on each property.

mod coverage;
mod reading;
mod storm;
mod verdicts;

use crate::support::folder::Folder;
use serde_json::Value;

/// A folder with the models and property files of `tests/cases/properties`.
fn cases() -> Folder {
    Folder::copy_of("tests/cases/properties")
}

/// Runs both programs on a question, and returns the prover's report. After "equivalent" they must
/// say the same of each property; otherwise the checker knows only that each may differ.
#[track_caller]
fn ask(folder: &Folder, question: &str) -> Value {
    let proved = folder.run(&format!("distbisim compare {question} --json -c proof.cert"));
    assert!(proved.status < 2, "{proved:#?}");
    let checked = folder.run(&format!("distbisim-check proof.cert {question} --json"));
    let (report, checked) = (proved.json(), checked.exits(proved.status).json());
    if report["verdict"] == "equivalent" {
        for key in ["preserved", "not_covered", "may_differ", "properties"] {
            assert_eq!(report[key], checked[key], "{question}");
        }
    } else {
        assert!(statuses(&checked).bytes().all(|status| status == b'?'), "{checked:#}");
    }
    report
}

/// A letter for each property: `=` if it is preserved, `-` if not covered, `?` if it may differ.
fn statuses(report: &Value) -> String {
    let letter = |property: &Value| match property["status"].as_str().unwrap() {
        "preserved" => '=',
        "not covered" => '-',
        "may differ" => '?',
        other => panic!("the status {other}"),
    };
    report["properties"].as_array().unwrap().iter().map(letter).collect()
}
