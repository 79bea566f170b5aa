//! The command line: parses arguments and prints. It is no part of the library's interface.

mod arguments;
mod list;
mod outcome;

use arguments::Arguments;
use clap::{CommandFactory, Parser};
use outcome::Outcome;
use std::path::Path;

/// The definition of the command line, for shell completions and the man page.
pub fn command() -> clap::Command {
    Arguments::command()
}

/// Runs the program, and returns its exit status.
pub fn main() -> u8 {
    let arguments = Arguments::parse();
    let outcome = match &arguments.list {
        Some(list) => list::check(list, &arguments),
        None => Outcome::of(&arguments, Path::new("")),
    };
    outcome.print(arguments.json)
}
