//! Standard output and standard error: results, messages and the progress line. Colour is used
//! only on a terminal, and never with `NO_COLOR`.

use distbisim_models::printable;
use std::io::{self, IsTerminal, Write, stderr, stdout};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static PROGRESS_SHOWN: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
pub(super) enum Level {
    Error,
    Warning,
    Time,
}

fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// The text in an ANSI style, where colour is welcome.
fn styled(text: &str, style: &str, stream: &impl IsTerminal) -> String {
    let colour =
        is_capable(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_owned() }
}

/// Replaces the progress line; the empty text removes it.
pub(super) fn progress(text: &str) {
    if is_capable(&stderr()) && (PROGRESS_SHOWN.swap(!text.is_empty(), Relaxed) || !text.is_empty())
    {
        _ = write!(stderr(), "\r{:<60}\r{text}", "");
    }
}

pub(super) fn message(level: Level, text: &str) {
    progress("");
    let (word, style) = match level {
        Level::Error => ("error:", "1;31"),
        Level::Warning => ("warning:", "1;33"),
        Level::Time => ("time by phase:", "1"),
    };
    let gap = if text.starts_with('\n') { "" } else { " " };
    _ = writeln!(stderr(), "{}{gap}{text}", styled(word, style, &stderr()));
}

/// Prints a report. A verdict at its start stands out.
pub(super) fn result(text: &str) -> io::Result<()> {
    let verdicts = [("equivalent", "1;32"), ("not equivalent", "1;31")];
    match verdicts
        .into_iter()
        .find_map(|(word, style)| Some((word, style, text.strip_prefix(word)?)))
    {
        Some((word, style, rest)) => print(&(styled(word, style, &stdout()) + rest)),
        None => print(text),
    }
}

/// Prints JSON in which no character could act on a terminal.
pub(super) fn json(value: &serde_json::Value) -> io::Result<()> {
    let mut text = String::new();
    for c in format!("{value:#}\n").chars() {
        let harmless =
            c == '\n' || (' '..='~').contains(&c) || printable(&c.to_string()).starts_with(c);
        if harmless { text.push(c) } else { text += &format!("\\u{:04x}", u32::from(c)) }
    }
    print(&text)
}

/// A reader that has gone is no error: the exit status still carries the verdict.
fn print(text: &str) -> io::Result<()> {
    match stdout().write_all(text.as_bytes()).and_then(|()| stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            message(Level::Error, &format!("cannot write the result: {error}"));
            Err(error)
        }
        _ => Ok(()),
    }
}
