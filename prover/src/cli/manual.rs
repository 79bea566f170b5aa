//! Shell completions and man pages, made from the definitions of both command lines.

use super::arguments::Arguments;
use crate::Error;
use crate::commands::context::Context;
use crate::commands::{Outcome, target};
use crate::explain::Report;
use clap::{Command, CommandFactory};
use serde_json::json;
use std::path::{Path, PathBuf};

pub(super) fn completions(shell: clap_complete::Shell, checker: bool) -> Outcome<()> {
    let mut command = if checker { distbisim_check::cli::command() } else { Arguments::command() };
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, name, &mut script);
    let text = String::from_utf8_lossy(&script).into_owned();
    let json = [("script".to_owned(), json!(text))].into_iter().collect();
    Outcome::new((), Report { text, json })
}

pub(super) fn man_pages(folder: &Path, context: &Context) -> Result<Outcome<()>, Error> {
    let failed = |error: std::io::Error| {
        distbisim_models::Error::new(
            format!("cannot write the man pages: {error}"),
            "check the folder",
        )
        .in_file(&folder.to_string_lossy())
    };
    let mut prover = Arguments::command().disable_help_subcommand(true);
    prover.build();
    let mut commands: Vec<Command> = prover.get_subcommands().cloned().collect();
    commands.extend([prover, distbisim_check::cli::command()]);
    let mut pages: Vec<(PathBuf, Vec<u8>)> = Vec::new();
    for page in commands.into_iter().map(clap_mangen::Man::new) {
        let mut roff = Vec::new();
        page.render(&mut roff).map_err(failed)?;
        pages.push((folder.join(page.get_filename()), roff));
    }
    std::fs::create_dir_all(folder).map_err(failed)?;
    context.save_and_finish(&pages, Outcome::new((), target::written(&pages, "")))
}
