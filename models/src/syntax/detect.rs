//! Which format a file has, by its name or by its first lines.

use super::{pomdp, refuse};
use crate::bytes::packing::split_packing;
use crate::error::Error;
use crate::flags::Format;
use clap::ValueEnum;
use std::path::Path;

impl Format {
    /// The format that a file's extension stands for, in any letter case and before `.gz` or `.xz`.
    pub fn of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy();
        Self::from_str(split_packing(&name).0.rsplit_once('.')?.1, true).ok()
    }
}

pub(crate) fn extension(format: Format) -> String {
    format!(".{format:?}").to_lowercase()
}

/// The lines that are neither blank nor a comment in some format.
pub(crate) fn significant_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    let significant = |line: &&str| !(line.is_empty() || line.starts_with('#'));
    text.lines().map(str::trim).filter(significant).filter(|line| !line.starts_with("//"))
}

/// The format, if the file starts as no file of another format can.
pub(crate) fn unmistakable(text: &str) -> Option<Format> {
    let first = significant_lines(text).next().filter(|line| !line.contains("->"))?;
    let first = first.chars().take(100).collect::<String>().to_ascii_lowercase();
    if ["@type", "@value_type", "@parameters", "@nr_"].iter().any(|key| first.starts_with(key)) {
        return Some(Format::Drn);
    }
    first.strip_prefix("des")?.trim_start().starts_with('(').then_some(Format::Aut)
}

/// Whether one of the comments that the file starts with is `chain-actions: keep`.
pub(crate) fn says_keep(text: &str) -> bool {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let mut comments = lines.map_while(|line| line.strip_prefix('#').or(line.strip_prefix("//")));
    comments.any(|comment| comment.trim().eq_ignore_ascii_case("chain-actions: keep"))
}

/// The likeliest format of a file that nothing else speaks for.
pub(crate) fn guess(text: &str) -> Option<Format> {
    let lines = significant_lines(text);
    let first = lines.clone().next()?;
    let counts = first.bytes().all(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace());
    let hint = ["dtmc", "ctmc", "mdp", "ma"].iter().any(|hint| first.eq_ignore_ascii_case(hint));
    if counts || hint || first.starts_with("STATES ") {
        let combined = text.lines().any(|line| matches!(line.trim(), "# States" | "# Labels"));
        return Some(if combined { Format::Pexp } else { Format::Tra });
    }
    if first
        .split_once(':')
        .is_some_and(|(key, _)| pomdp::PREAMBLE.contains(&&*key.trim().to_ascii_lowercase()))
    {
        return Some(Format::Pomdp);
    }
    let mut code = lines.map(|line| line.split('#').next().unwrap_or(line));
    let has = |word| code.clone().any(|line| line.split_whitespace().any(|found| found == word));
    if has("sets") || has("when") {
        Some(Format::Sa)
    } else if has("rate") {
        Some(Format::Ctmc)
    } else {
        code.any(|line| line.contains("->") || line.starts_with("init ")).then_some(Format::Pa)
    }
}

pub(crate) fn unknown() -> Error {
    let known: Vec<String> = Format::value_variants().iter().copied().map(extension).collect();
    let advice = format!("give --format, or one of the extensions {}", known.join(" "));
    Error::new("neither the file's name nor its content tells its format", advice)
}

pub(crate) fn misnamed(found: Format) -> Error {
    let found = extension(found);
    let cause = format!("the file's content is {found}, but its name says otherwise");
    Error::new(cause, format!("rename it to end in {found}"))
}

/// The refusal for a file that no reader took, if it is of a kind that we can name.
pub(crate) fn foreign(text: &str, path: Option<&Path>) -> Option<Error> {
    let file = path.map_or("MODEL".into(), Path::to_string_lossy);
    let extension = split_packing(&file).0.rsplit_once('.').map(|(_, end)| end.to_lowercase());
    let named = |ends: &[&str]| extension.as_deref().is_some_and(|end| ends.contains(&end));
    let has_line = |test: fn(&str) -> bool| significant_lines(text).any(test);
    if has_line(|line| line.ends_with("endmodule")) {
        let advice = "rename it to end in .prism";
        Some(Error::new("this file seems to be in the PRISM language", advice))
    } else if has_line(|line| line.contains("= sparse(") || line.contains("=sparse(")) {
        Some(refuse::layout("Matlab"))
    } else if named(&["lab", "sta", "obs", "srew", "trew", "rew", "choicelab"]) {
        let advice = "name the .tra file; the files beside it are read with it";
        Some(Error::new("this is only one part of an explicit model", advice))
    } else {
        None
    }
}
