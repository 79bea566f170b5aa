//! Standard output and standard error: results, messages and the progress line. Colour is used
//! only on a terminal, and never with `NO_COLOR`.

use crate::text::put;
use distbisim_models::printable;
use std::io::{self, IsTerminal, Write, stderr, stdout};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static PROGRESS_SHOWN: AtomicBool = AtomicBool::new(false);
/// Whether standard output holds one of the command's files, so that the report must go elsewhere.
static OUTPUT_TAKEN: AtomicBool = AtomicBool::new(false);

/// Wipes the progress line.
const WIPE: &str = "\r\x1b[K";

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
        _ = write!(stderr(), "{WIPE}{text}");
    }
}

pub(super) fn message(level: Level, text: &str) {
    progress("");
    _ = stderr().write_all(message_text(level, text).as_bytes());
}

pub(super) fn message_text(level: Level, text: &str) -> String {
    let (word, style) = match level {
        Level::Error => ("error:", "1;31"),
        Level::Warning => ("warning:", "1;33"),
        Level::Time => ("time by phase:", "1"),
    };
    let gap = if text.starts_with('\n') { "" } else { " " };
    format!("{}{gap}{text}\n", styled(word, style, &stderr()))
}

/// A report in which a verdict at the start stands out.
pub(super) fn result_text(text: String) -> String {
    let verdicts = [("equivalent", "1;32"), ("not equivalent", "1;31")];
    match verdicts.into_iter().find(|(word, _)| text.starts_with(word)) {
        Some((word, style)) => styled(word, style, &stdout()) + &text[word.len()..],
        None => text,
    }
}

/// JSON in which no character could act on a terminal.
pub(super) fn json_text(value: &serde_json::Value) -> String {
    let mut text = String::new();
    for c in format!("{value:#}\n").chars() {
        if c == '\n' || (' '..='~').contains(&c) || printable(&c.to_string()).starts_with(c) {
            text.push(c);
        } else {
            c.encode_utf16(&mut [0; 2]).iter().for_each(|unit| put!(text, "\\u{unit:04x}"));
        }
    }
    text
}

/// Writes a file's bytes to standard output. From then on, [`print`] uses standard error.
pub(super) fn print_file(bytes: &[u8]) -> io::Result<()> {
    progress("");
    OUTPUT_TAKEN.store(true, Relaxed);
    stdout().write_all(bytes).and_then(|()| stdout().flush())
}

/// Prints the report. A reader that has gone is no error: the exit status still carries the verdict.
pub(super) fn print(text: &str) -> io::Result<()> {
    let stream: &mut dyn Write =
        if OUTPUT_TAKEN.load(Relaxed) { &mut stderr() } else { &mut stdout() };
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            message(Level::Error, &format!("cannot write the result: {error}"));
            Err(error)
        }
        _ => Ok(()),
    }
}

/// Prints two texts and ends the process, without allocating and without waiting for a lock.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(super) fn exit_at_once(status: u8, out: &str, error: &str) -> ! {
    let wipe = if PROGRESS_SHOWN.load(Relaxed) { WIPE } else { "" };
    let report = if OUTPUT_TAKEN.load(Relaxed) { 2 } else { 1 };
    for (stream, text) in [(2, wipe), (2, error), (report, out)] {
        let mut rest = text.as_bytes();
        while !rest.is_empty() {
            // SAFETY: the pointer and the length are those of one slice.
            let written = unsafe { libc::write(stream, rest.as_ptr().cast(), rest.len()) };
            rest = if written > 0 { &rest[written as usize..] } else { &[] };
        }
    }
    // SAFETY: it runs no handler, and does not return.
    unsafe { libc::_exit(status.into()) }
}

#[cfg(not(unix))]
pub(super) fn exit_at_once(status: u8, out: &str, error: &str) -> ! {
    _ = (stderr().write_all(error.as_bytes()), print(out));
    std::process::exit(status.into())
}
