//! The program `distbisim-kernel`: a written statement and a certificate to a verdict.
#![forbid(unsafe_code)]

use distbisim_kernel::{Options, Rule, Statement, check};
use std::ffi::OsString;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const HELP: &str = "\
Verifies a certificate of distbisim against a written statement. It reads no model.

Usage: distbisim-kernel STATEMENT CERTIFICATE [--no-minimality] [--effort N]
       distbisim-kernel --print STATEMENT

Options:
      --no-minimality  Accept a matrix that is not proved minimal
      --effort N       Multiply the limits on work and memory by N
      --print          Check nothing, and list the statement
  -h, --help           Print this help
  -V, --version        Print the version

Example:
  distbisim-check proof.cert old.drn new.drn --write-statement question
  distbisim-kernel question proof.cert

Exit status:
  0 verified: equivalent, a matrix, or bounds if the statement asks for a distance
  1 verified: not equivalent             3 certificate rejected
  2 bad input or usage                   4 undecided: a limit was reached
";

const BAD_INPUT: u8 = 2;

/// How gzip and xz data start.
const PACKED: [&[u8]; 2] = [b"\x1f\x8b", b"\xfd7zXZ"];

/// A run that ends without a verdict.
struct Complaint {
    status: u8,
    message: String,
}

impl Complaint {
    fn usage(cause: impl Display) -> Self {
        Self {
            status: BAD_INPUT,
            message: format!("{cause}\n  distbisim-kernel --help shows the usage"),
        }
    }

    fn about(file: &Path, status: u8, cause: impl Display) -> Self {
        let message = format!("{file:?}: {cause}");
        Self { status, message }
    }
}

#[derive(Default)]
struct Arguments {
    files: Vec<PathBuf>,
    options: Options,
    print: bool,
    help: bool,
    version: bool,
}

impl Arguments {
    fn parse(mut words: impl Iterator<Item = OsString>) -> Result<Self, Complaint> {
        let mut arguments = Self::default();
        while let Some(word) = words.next() {
            match &*word.to_string_lossy() {
                "--" => arguments.files.extend(words.by_ref().map(PathBuf::from)),
                "--print" => arguments.print = true,
                "--no-minimality" => arguments.options.minimality = false,
                "-h" | "--help" => arguments.help = true,
                "-V" | "--version" => arguments.version = true,
                "--effort" => {
                    let value = words.next().unwrap_or_default();
                    arguments.options.effort = effort(&value.to_string_lossy())?;
                }
                flag if flag.starts_with('-') => match flag.strip_prefix("--effort=") {
                    Some(value) => arguments.options.effort = effort(value)?,
                    None => return Err(Complaint::usage(format!("the flag {flag:?} is unknown"))),
                },
                _ => arguments.files.push(PathBuf::from(&word)),
            }
        }
        Ok(arguments)
    }
}

fn effort(text: &str) -> Result<u64, Complaint> {
    match text.parse() {
        Ok(effort @ 1..) => Ok(effort),
        _ => Err(Complaint::usage("--effort needs a whole number from 1")),
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse(std::env::args_os().skip(1));
    match arguments.and_then(|arguments| run(&arguments)) {
        Ok(status) => status.into(),
        Err(Complaint { status, message }) => {
            // If this is lost, the status still tells.
            _ = writeln!(io::stderr(), "error: {message}");
            status.into()
        }
    }
}

/// Returns the exit status.
fn run(arguments: &Arguments) -> Result<u8, Complaint> {
    let options = &arguments.options;
    match (arguments.print, arguments.files.as_slice()) {
        _ if arguments.help => print(HELP)?,
        _ if arguments.version => print(concat!(
            "distbisim-kernel ",
            env!("CARGO_PKG_VERSION"),
            "\n"
        ))?,
        (false, [statement, certificate]) => return verify(statement, certificate, options),
        (false, _) => return Err(Complaint::usage("give a statement and a certificate")),
        (true, [statement]) => print(read_statement(statement, options)?)?,
        (true, _) => {
            return Err(Complaint::usage(
                "--print takes a statement and nothing else",
            ));
        }
    }
    Ok(0)
}

fn verify(written: &Path, certificate: &Path, options: &Options) -> Result<u8, Complaint> {
    let statement = read_statement(written, options)?;
    let verified = check(&statement, &read(certificate)?, options).map_err(|failure| {
        let advice = match failure.rule() {
            Some(Rule::Statement) => {
                "\n  write the statement from the models and flags of the proof"
            }
            _ => "",
        };
        Complaint::about(
            certificate,
            failure.exit_status(),
            format!("{failure}{advice}"),
        )
    })?;
    let digest = statement
        .digest()
        .map(|byte| format!("{byte:02x}"))
        .concat();
    let verdict = verified.verdict;
    print(format!(
        "verified: {verdict}\n  statement: {written:?}\n  SHA-256: {digest}\n"
    ))?;
    Ok(verdict.exit_status())
}

fn read_statement(file: &Path, options: &Options) -> Result<Statement, Complaint> {
    Statement::from_bytes(&read(file)?, options).map_err(|error| {
        let advice = match error.exit_status() {
            BAD_INPUT => "\n  distbisim-check --write-statement FILE writes one",
            _ => "",
        };
        Complaint::about(file, error.exit_status(), format!("{error}{advice}"))
    })
}

fn read(file: &Path) -> Result<Vec<u8>, Complaint> {
    let refuse = |cause: &dyn Display| Complaint::about(file, BAD_INPUT, cause);
    let mut bytes = Vec::new();
    let past_limit = Statement::MOST_BYTES as u64 + 1;
    File::open(file)
        .and_then(|opened| opened.take(past_limit).read_to_end(&mut bytes))
        .map_err(|error| refuse(&format!("cannot read it: {error}")))?;
    if bytes.len() as u64 == past_limit {
        return Err(refuse(&format!(
            "it has more than {} bytes",
            Statement::MOST_BYTES
        )));
    }
    if PACKED.iter().any(|magic| bytes.starts_with(magic)) {
        return Err(refuse(
            &"it is packed\n  unpack it first, with gzip -d or xz -d",
        ));
    }
    Ok(bytes)
}

/// A closed pipe changes nothing, but a report that is lost does.
fn print(text: impl Display) -> Result<(), Complaint> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Complaint {
            status: BAD_INPUT,
            message: format!("cannot write the result: {error}"),
        }),
        _ => Ok(()),
    }
}
