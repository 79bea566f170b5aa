//! The program `distbisim-kernel`: a written statement and a certificate to a verdict.
#![forbid(unsafe_code)]

use dashu_int::UBig;
use distbisim_kernel::{Options, Rational, Rule, Statement, check};
use std::ffi::OsString;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const HELP: &str = "\
Verifies a certificate of distbisim against a written statement. It reads no model.

Usage: distbisim-kernel STATEMENT CERTIFICATE [--no-minimality] [--effort N]
       distbisim-kernel STATEMENT CERTIFICATE --distance|--within E [--ratio R] [--effort N]
       distbisim-kernel --print STATEMENT

Options:
      --no-minimality  Accept a matrix that is not proved minimal
      --effort N       Multiply the limits on work and memory by N
      --distance       The statement asks for a distance, and the certificate has bounds
      --within E       Claim that the distance is at most E, such as 1e-6 or 2^-64
      --ratio R        Demand that the distance has this ratio
      --print          Check nothing, and list the statement
  -h, --help           Print this help
  -V, --version        Print the version

Example:
  distbisim-check proof.cert old.drn new.drn --write-statement question
  distbisim-kernel question proof.cert

Exit status:
  0 verified: equivalent, or a matrix    3 certificate rejected
  1 verified: not equivalent             4 undecided: a limit was reached
  2 bad input or usage
With --distance, 0 means that the bounds are verified. With --within, 0 and 1 mean that
the claim holds and fails, and 4 that the bounds leave it open.
";

const BAD_INPUT: u8 = 2;
const REJECTED: u8 = 3;
const UNDECIDED: u8 = 4;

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
    distance: bool,
    within: Option<Rational>,
    ratio: Option<Rational>,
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
                "--distance" => arguments.distance = true,
                flag if flag.starts_with('-') => match flag.split_once('=') {
                    Some((flag, value)) => arguments.set(flag, value)?,
                    None => {
                        let value = words.next().unwrap_or_default();
                        arguments.set(flag, &value.to_string_lossy())?;
                    }
                },
                _ => arguments.files.push(PathBuf::from(&word)),
            }
        }
        Ok(arguments)
    }

    /// Takes a flag that has a value.
    fn set(&mut self, flag: &str, value: &str) -> Result<(), Complaint> {
        match flag {
            "--effort" => self.options.effort = effort(value)?,
            "--ratio" => self.ratio = Some(number(flag, value)?),
            "--within" => {
                self.within = Some(number(flag, value)?);
                self.distance = true;
            }
            _ => return Err(Complaint::usage(format!("the flag {flag:?} is unknown"))),
        }
        Ok(())
    }

    /// Why the statement asks another question than the command line, if it does. Status 0 for
    /// bounds must never be taken for "equivalent".
    fn mismatch(&self, statement: &Statement) -> Option<String> {
        let Some(distance) = statement.distance() else {
            let is_wanted = self.distance || self.ratio.is_some();
            return is_wanted.then(|| "it asks for no distance".to_owned());
        };
        if !self.distance {
            let cause = "it asks for a distance, whose bounds prove no equivalence";
            return Some(format!("{cause}\n  add --distance, or --within E"));
        }
        let is_other = self
            .ratio
            .as_ref()
            .is_some_and(|ratio| ratio != distance.ratio());
        is_other.then(|| format!("its ratio is {}", distance.ratio()))
    }
}

/// A fraction, a decimal or a power `2^-k`, which is not negative.
fn number(flag: &str, text: &str) -> Result<Rational, Complaint> {
    let is_moderate = |exponent: &str| exponent.parse::<i16>().is_ok();
    let value = if let Some(exponent) = text.strip_prefix("2^") {
        let exponent = exponent.parse::<i16>().ok();
        exponent.map(|exponent| Rational::from(2u8).pow(exponent.into()))
    } else if let Some((above, below)) = text.split_once('/') {
        let below = below.parse().ok().filter(|below| *below != UBig::ZERO);
        let parts = above.parse().ok().zip(below);
        parts.map(|(above, below)| Rational::from_parts(above, below))
    } else if text.split(['e', 'E']).skip(1).all(is_moderate) {
        Rational::from_str_decimal(text).ok()
    } else {
        None
    };
    let wanted = || Complaint::usage(format!("{flag} needs a number such as 3/2, 1e-6 or 2^-64"));
    value
        .filter(|value| *value >= Rational::ZERO)
        .ok_or_else(wanted)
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
        (false, [statement, certificate]) => return verify(statement, certificate, arguments),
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

fn verify(written: &Path, certificate: &Path, arguments: &Arguments) -> Result<u8, Complaint> {
    let options = &arguments.options;
    let statement = read_statement(written, options)?;
    if let Some(cause) = arguments.mismatch(&statement) {
        return Err(Complaint::about(written, REJECTED, cause));
    }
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
    if let Some(distance) = statement.distance() {
        print(format!("  ratio: {}\n", distance.ratio()))?;
    }
    let Some(most) = &arguments.within else {
        return Ok(verdict.exit_status());
    };
    let (status, result) = match verdict.is_within(most) {
        Some(true) => (0, "holds"),
        Some(false) => (1, "fails"),
        None => (UNDECIDED, "is undecided: it lies between the bounds"),
    };
    print(format!("  claim: --within {most} {result}\n"))?;
    Ok(status)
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
