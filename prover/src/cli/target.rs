//! From a model and `-o` to the files that will hold it, and the report that they were written.

use super::arguments::Target;
use super::guard::{Content, refuse};
use super::inspecting::{counts, sizes};
use super::{Context, certificate, save};
use crate::explain::Report;
use crate::write::{self, OutputFile};
use distbisim_models::{Format, Kind, Model, Result};
use serde_json::json;
use std::path::PathBuf;

impl Target {
    /// The format to write.
    pub(super) fn format(&self) -> Result<Format> {
        let fail = |cause, advice| Err(refuse(&self.output, cause, advice));
        let format = match (Format::of_path(&self.output), self.to) {
            _ if certificate::Packing::of(&self.output).is_some() => {
                let advice = "write the plain file, then compress it";
                return fail("compressed models are read, but not written", advice);
            }
            (Some(named), Some(asked)) if named != asked => {
                return fail("the extension contradicts --to", "leave --to out");
            }
            (Some(format), _) | (_, Some(format)) => format,
            (None, None) => {
                let advice = "end it in .pa, .ctmc, .sa, .drn, .aut, .tra or .pexp, or give --to";
                return fail("the output's name does not say its format", advice);
            }
        };
        if format == Format::Tra && save::is_stream(&self.output) {
            let cause = "a .tra comes with other files, so it cannot go to a device or a pipe";
            return fail(cause, "--to pexp writes them all as one");
        }
        Ok(format)
    }

    /// The texts that hold a model, the named one first.
    pub(super) fn texts(&self, model: &Model, format: Format) -> Result<Vec<OutputFile>> {
        write::write(model, format).map_err(|error| error.in_file(&self.output.to_string_lossy()))
    }

    /// A model's texts in their places. None clashes with an input or an older file.
    pub(super) fn place(
        &self,
        files: Vec<OutputFile>,
        model: &Model,
        format: Format,
        context: &Context,
    ) -> Result<Vec<(PathBuf, Vec<u8>)>> {
        for sibling in &files[1..] {
            context.guard().writes(&sibling.path(&self.output), Content::Sibling)?;
        }
        if let Some(stale) = write::stale_siblings(format, &self.output, &files).first() {
            let cause = match Format::of_path(stale) {
                Some(_) => {
                    "this model is in the way: the output would replace or change its other files"
                }
                None => "this file is in the way: it would be read together with the output",
            };
            return Err(refuse(stale, cause, "move it, or choose another name"));
        }
        context.warn_about(&self.output, write::remarks(model, format));
        Ok(files.into_iter().map(|file| (file.path(&self.output), file.contents.into())).collect())
    }
}

/// The report that these files were written.
pub(super) fn written(names: &[String], what: &str) -> Report {
    Report {
        text: format!("wrote {}{what}\n", names.join(", ")),
        json: [("files".to_owned(), json!(names))].into_iter().collect(),
    }
}

/// [`written`] for the files of a model.
pub(super) fn written_model(names: &[String], model: &Model, format: Format) -> Report {
    let embedded = model.kind() == Kind::Ctmc && format == Format::Sa;
    let note = if embedded { ", embedded with a clock for each transition" } else { "" };
    let mut report = written(names, &format!(": a {} with {}{note}", model.kind(), sizes(model)));
    report.json.extend(counts(model));
    report
}
