//! `--list`: many proofs in one call. The exit status is the highest of theirs, so it is 0 only
//! if every line is a verified equivalence or matrix.

use super::Arguments;
use super::outcome::Outcome;
use clap::Parser;
use distbisim_models::{Error, printable};
use serde_json::json;
use std::path::Path;

const EXAMPLE: &str =
    "each line holds the arguments of one check, such as `proof.cert a.drn b.drn`";

pub(super) fn check(list: &Path) -> Outcome {
    let name = list.to_string_lossy();
    let refuse =
        |cause: String, place: &str| Outcome::bad_input(&Error::new(cause, EXAMPLE).in_file(place));
    let text = match std::fs::read_to_string(list) {
        Ok(text) => text,
        Err(error) => return refuse(format!("cannot read the list: {error}"), &name),
    };
    let mut all =
        Outcome { status: 0, report: String::new(), messages: Vec::new(), json: json!({}) };
    let (mut results, mut passed) = (Vec::new(), 0);
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let mut one = match parse(line) {
            Ok(None) => continue,
            Ok(Some(arguments)) => arguments.check(list.parent().unwrap_or(Path::new(""))),
            Err(cause) => refuse(cause, &format!("{name}:{number}")),
        };
        let word =
            ["ok", "NOT EQUIVALENT", "BAD INPUT", "REJECTED", "UNDECIDED"][usize::from(one.status)];
        all.report += &format!("{word}: {}\n", printable(line.trim()));
        one.report.lines().for_each(|line| all.report += &format!("  {line}\n"));
        all.messages.append(&mut one.messages);
        all.status = all.status.max(one.status);
        passed += usize::from(one.status == 0);
        one.json["status"] = json!(one.status);
        results.push(one.json);
    }
    if results.is_empty() {
        return refuse("the list is empty".to_owned(), &name);
    }
    let failed = results.len() - passed;
    all.report += &format!("{passed} of {} proofs passed\n", results.len());
    Outcome { json: json!({ "passed": passed, "failed": failed, "results": results }), ..all }
}

/// A line as the shell would split it; `None` for a comment. The program's name may lead it.
fn parse(line: &str) -> Result<Option<Arguments>, String> {
    let mut words = shlex::split(line).ok_or("a quote is not closed")?;
    match words.first().map(String::as_str) {
        None => return Ok(None),
        Some("distbisim-check") => {}
        Some(_) => words.insert(0, "distbisim-check".to_owned()),
    }
    match Arguments::try_parse_from(words) {
        Ok(arguments) if arguments.list.is_none() => Ok(Some(arguments)),
        Ok(_) => Err("a list cannot name another list".to_owned()),
        Err(error) => {
            Err(error.to_string().lines().take(1).collect::<String>().replace("error: ", ""))
        }
    }
}
