//! GitHub's workflow commands: an annotation for each claim that fails, at the line to blame.

use super::Entry;
use crate::claim::{Location, Standing};

pub(in crate::list) fn annotations(list: &str, entries: &[Entry]) -> String {
    let mut commands = String::new();
    for entry in entries {
        let level = match entry.finding.standing {
            Standing::Holds | Standing::Renewed => continue,
            Standing::NotVerified => "warning",
            _ => "error",
        };
        let in_the_list = Location { file: list.to_owned(), line: entry.line };
        let Location { file, line } = entry.finding.locations.first().unwrap_or(&in_the_list);
        let file = property(&without_dots(file));
        let title =
            property(&format!("{}: {list}, line {}", entry.finding.standing.word(), entry.line));
        let message = data(format!("{}\n{}", entry.text, entry.details()).trim_end());
        commands += &format!("::{level} file={file},line={line},title={title}::{message}\n");
        for Location { file, line } in entry.finding.locations.iter().skip(1) {
            let file = property(&without_dots(file));
            let message = data(&format!("This line may be to blame too: {}", entry.text));
            commands += &format!("::notice file={file},line={line},title={title}::{message}\n");
        }
    }
    commands
}

/// Text in which the runner obeys no command, whatever a user's names look like.
pub(in crate::list) fn inert(text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    let mut token = "distbisim-output".to_owned();
    while text.to_lowercase().contains(&token) {
        token.push('x');
    }
    format!("::stop-commands::{token}\n{text}::{token}::\n")
}

/// GitHub finds a file only by its plain path, so `proofs/../models/a.prism` loses its detour.
fn without_dots(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split(['/', std::path::MAIN_SEPARATOR]) {
        match part {
            "." => {}
            ".." if parts.last().is_some_and(|last| !["..", ""].contains(last)) => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
