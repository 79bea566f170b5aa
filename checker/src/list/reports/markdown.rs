//! GitHub Flavored Markdown for a job summary: a table of the claims, and details on failures.
//! Users' text only stands in code spans and fenced blocks, where nothing is markup or a link.

use super::Entry;
use distbisim_models::printable;

/// The most lines of detail on one failure. GitHub drops a summary of more than 1 MiB.
const DETAIL_LINES: usize = 60;

pub(in crate::list) fn markdown(list: &str, summary: &str, entries: &[Entry]) -> String {
    let mut page =
        format!("## {summary}\n\n{}\n\n| Line | Result | Claim |\n|---|---|---|\n", code(list));
    for entry in entries {
        // In a table a bar ends the cell even within a code span, unless a backslash is before it.
        let claim = code(&entry.text).replace('|', "\\|");
        page += &format!("| {} | {} | {claim} |\n", entry.line, entry.finding.standing.word());
    }
    for entry in entries.iter().filter(|entry| entry.finding.standing.status() != 0) {
        let details = entry.details();
        let mut lines: Vec<String> = details.lines().map(printable).collect();
        if lines.len() > DETAIL_LINES {
            lines.truncate(DETAIL_LINES);
            lines.push("…".to_owned());
        }
        let (details, word) = (lines.join("\n"), entry.finding.standing.word());
        let fence = fence(&details, "```");
        page += &format!("\n### Line {}: {word}\n\n{fence}text\n{details}\n{fence}\n", entry.line);
    }
    page
}

fn code(text: &str) -> String {
    let text = printable(text);
    let fence = fence(&text, "`");
    format!("{fence} {text} {fence}")
}

/// Backticks that do not occur in the text.
fn fence(text: &str, shortest: &str) -> String {
    let mut fence = shortest.to_owned();
    while text.contains(&fence) {
        fence.push('`');
    }
    fence
}
