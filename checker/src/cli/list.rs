//! `--list`: many proofs in one call. The exit status is the highest of theirs, so it is 0 only
//! if every line is a verified equivalence or matrix.

use super::arguments::Arguments;
use super::outcome::Outcome;
use clap::Parser;
use distbisim_models::{Error, files, printable};
use serde_json::json;
use std::path::Path;

const EXAMPLE: &str =
    "each line holds the arguments of one check, such as `proof.cert a.drn b.drn`";

pub(super) fn check(list: &Path, outer: &Arguments) -> Outcome {
    let name = list.to_string_lossy();
    let refuse =
        |cause: &str, place: &str| Outcome::bad_input(&Error::new(cause, EXAMPLE).in_file(place));
    if outer.flags.to_arguments().iter().any(|word| word != "--strict") {
        return refuse("the flags of a statement cannot be used with --list", &name);
    }
    let text = match files::read(list).and_then(|bytes| Ok(files::decode(&bytes)?.0.into_owned())) {
        Ok(text) => text.replace("\r\n", "\n"),
        Err(error) => return Outcome::bad_input(&error.in_file(&name)),
    };
    let (mut all, mut results) = (Outcome::default(), Vec::new());
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let mut one = match parse(line) {
            Ok(None) => continue,
            Ok(Some(mut arguments)) => {
                arguments.flags.read.strict |= outer.flags.read.strict;
                let suffix = format!(".{}", results.len().saturating_add(1));
                let mut target = outer.write_statement.clone();
                target.iter_mut().for_each(|to| to.as_mut_os_string().push(&suffix));
                arguments.write_statement = target;
                Outcome::of(&arguments, list.parent().unwrap_or(Path::new("")))
            }
            Err(cause) => refuse(&cause, &format!("{name}:{number}")),
        };
        let word =
            ["ok", "NOT EQUIVALENT", "BAD INPUT", "REJECTED", "UNDECIDED"][usize::from(one.status)];
        all.report += &format!("{word}: {}\n", printable(line.trim()));
        one.report.lines().for_each(|line| all.report += &format!("  {line}\n"));
        all.messages.append(&mut one.messages);
        all.status = all.status.max(one.status);
        one.json["status"] = json!(one.status);
        results.push(one.json);
    }
    if results.is_empty() {
        return refuse("the list is empty", &name);
    }
    let [passed, failed] =
        [true, false].map(|ok| results.iter().filter(|one| (one["status"] == 0) == ok).count());
    let done = if outer.write_statement.is_some() { "statements written" } else { "proofs passed" };
    all.report += &format!("{passed} of {} {done}\n", results.len());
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
        Ok(one) if one.list.is_none() && one.write_statement.is_none() => Ok(Some(one)),
        Ok(_) => Err("a list cannot name another list, or write a statement".to_owned()),
        Err(error) => {
            Err(error.to_string().lines().take(1).collect::<String>().replace("error: ", ""))
        }
    }
}
