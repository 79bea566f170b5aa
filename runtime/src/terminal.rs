//! Standard output and standard error: results, messages and the progress line. Colour is used
//! only on a terminal, and never with `NO_COLOR`.

use std::io::{self, IsTerminal, Write, stderr, stdout};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static PROGRESS_SHOWN: AtomicBool = AtomicBool::new(false);
/// Whether standard output holds one of the command's files, so that the report must go elsewhere.
static OUTPUT_TAKEN: AtomicBool = AtomicBool::new(false);

/// Wipes the progress line.
const WIPE: &str = "\r\x1b[K";

/// The word that leads a message.
#[derive(Clone, Copy)]
pub enum Level {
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
pub(crate) fn progress(text: &str) {
    if !is_capable(&stderr()) {
        return;
    }
    let was_shown = PROGRESS_SHOWN.swap(!text.is_empty(), Relaxed);
    if was_shown || !text.is_empty() {
        _ = write!(stderr(), "{WIPE}{text}");
    }
}

/// Prints finished lines to standard error. If nobody reads them, the run goes on.
pub fn print_messages(text: &str) {
    progress("");
    _ = stderr().write_all(text.as_bytes());
}

/// A message as a finished line.
pub fn message(level: Level, text: &str) -> String {
    let (word, style) = match level {
        Level::Error => ("error:", "1;31"),
        Level::Warning => ("warning:", "1;33"),
        Level::Time => ("time by phase:", "1"),
    };
    let gap = if text.starts_with('\n') { "" } else { " " };
    format!("{}{gap}{text}\n", styled(word, style, &stderr()))
}

/// A report in which a verdict at the start stands out.
pub fn highlighted(text: &str) -> String {
    for (verdict, style) in [("equivalent", "1;32"), ("not equivalent", "1;31")] {
        if let Some(rest) = text.strip_prefix(verdict) {
            return styled(verdict, style, &stdout()) + rest;
        }
    }
    text.to_owned()
}

/// Writes a file's bytes to standard output. From then on, the report goes to standard error.
pub(crate) fn print_file(bytes: &[u8]) -> io::Result<()> {
    progress("");
    OUTPUT_TAKEN.store(true, Relaxed);
    stdout().write_all(bytes).and_then(|()| stdout().flush())
}

/// Prints the report. A reader that has gone is no error: the exit status still carries the verdict.
pub(crate) fn print_report(text: &str) -> io::Result<()> {
    let stream: &mut dyn Write =
        if OUTPUT_TAKEN.load(Relaxed) { &mut stderr() } else { &mut stdout() };
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// Prints two texts and ends the process. It does not allocate, and waits neither for a lock nor,
/// for long, for a reader.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(crate) fn exit_at_once(status: u8, report: &str, messages: &str) -> ! {
    /// POSIX promises that a pipe which is ready takes this many bytes without blocking.
    const PIECE: usize = 512;
    const PATIENCE_IN_MILLISECONDS: libc::c_int = 500;

    let wipe = if PROGRESS_SHOWN.load(Relaxed) { WIPE } else { "" };
    let output = if OUTPUT_TAKEN.load(Relaxed) { 2 } else { 1 };
    for (descriptor, text) in [(2, wipe), (2, messages), (output, report)] {
        let mut rest = text.as_bytes();
        while !rest.is_empty() {
            let mut ready = libc::pollfd { fd: descriptor, events: libc::POLLOUT, revents: 0 };
            // SAFETY: `poll` gets one entry, and `write` no more bytes than the slice has.
            let written = unsafe {
                match libc::poll(&mut ready, 1, PATIENCE_IN_MILLISECONDS) {
                    1 => libc::write(descriptor, rest.as_ptr().cast(), rest.len().min(PIECE)),
                    _ => 0,
                }
            };
            rest = if written > 0 { &rest[written as usize..] } else { &[] };
        }
    }
    // SAFETY: it runs no handler, and does not return.
    unsafe { libc::_exit(status.into()) }
}

#[cfg(not(unix))]
pub(crate) fn exit_at_once(status: u8, report: &str, messages: &str) -> ! {
    print_messages(messages);
    _ = print_report(report);
    std::process::exit(status.into())
}
