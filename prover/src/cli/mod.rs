//! The command line: parses arguments, calls one of [`crate::commands`] and prints. It is no part of
//! the library's interface.

mod arguments;
mod manual;
mod program;
mod start;

pub use distbisim_runtime::memory::Allocator;

use crate::Error;
use crate::commands::context::Context;
use crate::commands::{
    Outcome, compare, compose, contents, convert, distance, draw, explain, info, list, matrix,
    reduce,
};
use arguments::{Arguments, Command};
use clap::Parser;
use distbisim_runtime::{Interruption, watch};
use program::Program;
use std::sync::Arc;
use std::time::Duration;

/// The time past `--timeout` in which a command may still end by itself.
const GRACE: Duration = Duration::from_millis(250);
/// The same for a list, which then still writes its reports.
const GRACE_FOR_A_LIST: Duration = Duration::from_secs(3);

/// Runs the program, and returns its exit status.
pub fn main() -> u8 {
    let arguments = Arguments::parse();
    let program = Program::new(&arguments);
    watch::prepare_for_the_worst(&*program);
    start::prepare();
    // Without a handler, Ctrl-C still replaces no file in part: files are renamed into place.
    let interrupted = Arc::clone(&program);
    _ = ctrlc::set_handler(move || watch::interrupt(&*interrupted, &Interruption::Cancelled));
    let Arguments { timeout, memory, .. } = arguments;
    let grace =
        if matches!(arguments.command, Command::Prove(_)) { GRACE_FOR_A_LIST } else { GRACE };
    watch::start(program.clone(), watch::Limits { timeout, grace, memory });

    let result = program.context.call(|context| run(&arguments.command, context));
    watch::finish(&program.conclusion(result))
}

fn run(command: &Command, context: &Context) -> Result<Outcome<()>, Error> {
    Ok(match command {
        Command::Compare(options) => compare::run(options, context)?.without_answer(),
        Command::Distance(options) => distance::run(options, context)?.without_answer(),
        Command::Matrix(options) => matrix::run(options, context)?.without_answer(),
        Command::Reduce(options) => reduce::run(options, context)?.without_answer(),
        Command::Compose(options) => compose::run(options, context)?.without_answer(),
        Command::Convert(options) => convert::run(options, context)?.without_answer(),
        Command::Prove(options) => list::run(options, context)?.without_answer(),
        Command::Info(options) => match contents::run(options) {
            Some(of_a_certificate) => of_a_certificate?,
            None => info::run(options, context)?.without_answer(),
        },
        Command::Explain(options) => explain::run(options, context)?.without_answer(),
        Command::Draw(options) => draw::run(options, context)?.without_answer(),
        Command::Completions { shell, checker } => manual::completions(*shell, *checker),
        Command::Man { folder } => manual::man_pages(folder, context)?,
    })
}
