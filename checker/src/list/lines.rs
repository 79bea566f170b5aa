//! Reads a list: each line holds the arguments of one check, as a POSIX shell would split them.

use super::Shard;
use crate::claim::Claim;
use clap::Parser;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use distbisim_models::{Error, Format, Result, files};
use std::path::Path;

const EXAMPLE: &str =
    "each line holds the arguments of one check, such as `proof.cert a.drn b.drn`";

/// A line of a list that is not blank and no comment.
#[derive(Debug, Clone)]
pub struct Line {
    /// Counted from 1.
    pub number: usize,
    /// As it was written.
    pub text: String,
    /// What it claims, with paths that lead from the working directory.
    pub claim: Result<Claim>,
    /// Whether it is in the part of the list that was asked for.
    pub is_taken: bool,
}

#[derive(Parser)]
#[command(name = "distbisim-check", disable_help_flag = true)]
struct Words {
    #[command(flatten)]
    claim: Claim,
    /// A line may be pasted from a command. The list's own report decides the format.
    #[arg(long)]
    json: bool,
}

/// All claims of a list. A line that is at fault does not fail the others.
pub fn read(list: &Path, shard: Option<Shard>, strict: bool) -> Result<Vec<Line>> {
    let name = list.to_string_lossy();
    let bytes = files::read(list)?;
    let text = files::decode(&bytes).map_err(|error| error.in_file(&name))?.0.replace("\r\n", "\n");
    let folder = list.parent().unwrap_or(Path::new(""));
    let mut lines = Vec::new();
    for (number, text) in (1..).zip(text.split(['\n', '\r'])) {
        let Some(claim) = parse(text, folder).transpose() else { continue };
        let mut claim = claim.map_err(|error| error.in_file(&name).on_line(number));
        if let Ok(claim) = &mut claim {
            claim.flags.read.strict |= strict;
        }
        let is_taken = shard.is_none_or(|shard| shard.has(lines.len()));
        lines.push(Line { number, text: text.trim().to_owned(), claim, is_taken });
    }
    if lines.is_empty() {
        return Err(Error::new("the list is empty", EXAMPLE).in_file(&name));
    }
    Ok(lines)
}

/// `None` for a blank line or a comment. The program's name may lead a line.
fn parse(line: &str, folder: &Path) -> Result<Option<Claim>> {
    let mut words =
        shlex::split(line).ok_or_else(|| Error::new("a quote is not closed", EXAMPLE))?;
    refuse_slips(line, &words, folder)?;
    match words.first().map(String::as_str) {
        None => return Ok(None),
        Some("distbisim-check") => {}
        Some(_) => words.insert(0, "distbisim-check".to_owned()),
    }
    let claim = Words::try_parse_from(words).map_err(|error| misuse(&error))?.claim;
    if Format::of_path(claim.certificate()).is_some()
        && !is_certificate(&folder.join(claim.certificate()))
    {
        let cause = "the line starts with a model, but the certificate must come first";
        return Err(Error::new(cause, EXAMPLE));
    }
    Ok(Some(claim.relative_to(folder)))
}

fn is_certificate(path: &Path) -> bool {
    files::read(path).is_ok_and(|bytes| distbisim_certs::is_certificate(&bytes))
}

/// Refuses what a word processor or Windows makes of a line, where a shell would take it silently.
fn refuse_slips(line: &str, words: &[String], folder: &Path) -> Result<()> {
    let is_in_a_file_name =
        |c: char| words.iter().any(|word| word.contains(c) && folder.join(word).exists());
    let (mut quote, mut before) = (None, ' ');
    let mut characters = line.chars();
    while let Some(c) = characters.next() {
        match (quote, c) {
            (Some('"'), '\\') => _ = characters.next(),
            (Some(open), _) if c == open => quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => quote = Some(c),
            (None, '#') if before.is_ascii_whitespace() => break,
            (None, '\\') if characters.next().is_some_and(char::is_alphanumeric) => {
                let cause =
                    "the line has a Windows path, and a backslash only quotes the next character";
                return Err(Error::new(
                    cause,
                    "write / between folders; that works on Windows too",
                ));
            }
            (None, _) if c.is_ascii() || is_in_a_file_name(c) => {}
            (None, _) => {
                if let Some((what, advice)) = look_alike(c) {
                    return Err(Error::new(
                        format!("the line has {what}, U+{:04X}", u32::from(c)),
                        advice,
                    ));
                }
            }
        }
        before = c;
    }
    Ok(())
}

/// What a character is that looks like part of the syntax, and what to type in its place.
fn look_alike(c: char) -> Option<(&'static str, &'static str)> {
    match c {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => Some(("a no-break space", "type a plain space")),
        '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}' => {
            Some(("an invisible character", "delete it"))
        }
        '‘' | '’' | '“' | '”' | '„' => {
            Some(("a curly quote", "type a straight one: ' or \""))
        }
        '–' | '—' => Some(("a long dash", "type two hyphens before a flag")),
        _ if c.is_whitespace() => Some(("an unusual space", "type a plain space")),
        _ => None,
    }
}

fn misuse(error: &clap::Error) -> Error {
    let flag = match error.get(ContextKind::InvalidArg) {
        Some(ContextValue::String(flag)) => flag.as_str(),
        _ => "",
    };
    let cause = match (error.kind(), flag) {
        (ErrorKind::MissingRequiredArgument, _) => {
            "the line is too short: it needs a certificate, and then one or two models".to_owned()
        }
        (ErrorKind::UnknownArgument, "--list" | "--write-statement") => {
            "a list cannot name another list, or write a statement".to_owned()
        }
        (ErrorKind::UnknownArgument, "--memory" | "--shard" | "--report" | "--dry-run") => {
            format!("{flag} is for the whole list, so it belongs on the command line")
        }
        _ => error.to_string().lines().take(1).collect::<String>().replacen("error: ", "", 1),
    };
    Error::new(cause, EXAMPLE)
}
