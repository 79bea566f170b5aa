//! Each condition needs a forgery that only that condition stops: with the condition switched off,
//! the kernel must accept a false claim.

use super::recorded::Recorded;
use super::waiver;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// How a condition starts in the source. Each use of the rules Silent and Termination counts as one.
const CALLS: [&str; 3] = [
    ".require(",
    "require_visible(goal)",
    "require_termination(goal)",
];

/// The conditions on which no verdict rests, by a part of their message. Each must still refuse
/// some certificate.
const NOT_FOR_SOUNDNESS: &[&str] = &[
    // They give a clear message, or bound the work.
    "the certificate is stale",
    "there are too many reductions",
    // What follows them would panic.
    "a denominator is 0",
    "refers forwards",
    "silent moves are left in the goal of the bounds",
    // They refuse what could be ignored, so that it hides no fault of the prover.
    "a fraction is not in lowest terms",
    "a witness is out of order",
    "a witness is for no test",
    "a thinning is left over",
    "an answer is left over",
    "a mixture is left over",
    "a pick is left over",
    "an entry of its vector is 0",
    "a state in its tables has another look",
    "the distributions are equal, yet there is",
    // A step with an empty test is 0, and thinning never leaves an empty list.
    "a set of labels is empty",
    "a polytope is empty",
];

/// A file below `src/`, and a line.
type Place = (PathBuf, u32);

struct Written {
    place: Place,
    /// The source of the call.
    text: String,
}

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn conditions_in(path: &Path) -> Vec<Written> {
    let full = source_folder().join(path);
    if full.is_dir() {
        let names = full.read_dir().unwrap().map(|it| it.unwrap().file_name());
        return names
            .flat_map(|name| conditions_in(&path.join(name)))
            .collect();
    }
    if path.ends_with("silence.rs") {
        return Vec::new();
    }
    let source = std::fs::read_to_string(full).unwrap();
    let starts = CALLS.iter().flat_map(|call| source.match_indices(call));
    let written = starts.map(|(start, _)| {
        let mut depth = 0;
        let length = source[start..].find(|c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ')' && depth == 0
        });
        Written {
            place: (path.to_owned(), source[..=start].lines().count() as u32),
            text: source[start..][..length.unwrap()].to_owned(),
        }
    });
    written.collect()
}

fn place_of(condition: waiver::Condition) -> Place {
    let (_, file) = condition.file().rsplit_once("src/").unwrap();
    (file.into(), condition.line())
}

#[test]
#[ignore = "needs the recording of the checker's tests"]
fn each_condition_alone_stops_a_forgery() {
    let mut refusing = HashSet::new();
    let mut needed = HashSet::new();
    for recorded in Recorded::all() {
        let Some(condition) = waiver::broken_in(|| drop(recorded.check())) else {
            continue;
        };
        refusing.insert(place_of(condition));
        if recorded.is_forgery
            && let Some(Ok(_)) = waiver::without(condition, || recorded.check())
        {
            needed.insert(place_of(condition));
        }
    }

    let folders = ["arithmetic", "rules", "shortcuts"].map(Path::new);
    let conditions: Vec<Written> = folders.into_iter().flat_map(conditions_in).collect();
    let mut faults = Vec::new();
    for Written { place, text } in &conditions {
        let excused = NOT_FOR_SOUNDNESS.iter().any(|part| text.contains(part));
        let fault = match (refusing.contains(place), needed.contains(place), excused) {
            (false, _, _) => "refuses no certificate",
            (true, false, false) => "is never the only one that stops a forgery",
            (true, true, true) => "is needed for soundness after all",
            (true, _, _) => continue,
        };
        let (file, line) = place;
        faults.push(format!(
            "FAULT {}:{line}: this condition {fault}",
            file.display()
        ));
    }
    println!(
        "{} of {} conditions are needed for soundness",
        needed.len(),
        conditions.len()
    );
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
