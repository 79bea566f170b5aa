//! From a model and `-o` to the files that will hold it, and the report that they were written.

use super::certificate;
use super::context::{Context, File};
use super::guard::{Content, file_name, refuse};
use super::info::{counts, sizes};
use crate::explain::Report;
use crate::write::{self, OutputFile};
use clap::Args;
use distbisim_models::{Format, Kind, Model, Result};
use distbisim_runtime::files::is_stream;
use serde_json::json;
use std::path::{Path, PathBuf};

/// Where a model is written, and in which format.
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Target {
    /// The file to write; its extension gives the format
    #[arg(short, long, value_name = "OUT", required = true)]
    pub output: Option<PathBuf>,
    /// The format to write, where the name of OUT does not say
    #[arg(long, value_enum, value_name = "FORMAT", ignore_case = true)]
    pub to: Option<Format>,
}

/// A model that a command has made.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Written {
    /// The model, with its states numbered as in the texts.
    pub model: Model,
    /// The texts that hold it, the named file first.
    pub texts: Vec<OutputFile>,
}

impl Target {
    /// A file, in the format that its extension names.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { output: Some(path.into()), to: None }
    }

    /// No file: the texts are only returned.
    pub fn text(format: Format) -> Self {
        Self { output: None, to: Some(format) }
    }

    /// What messages call the output.
    pub(super) fn name(&self) -> &Path {
        self.output.as_deref().unwrap_or(Path::new("output"))
    }

    /// The format to write.
    pub(super) fn format(&self) -> Result<Format> {
        let fail = |cause, advice| Err(refuse(self.name(), cause, advice));
        let format = match (Format::of_path(self.name()), self.to) {
            _ if certificate::Packing::of(self.name()).is_some() => {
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
        if format == Format::Tra && is_stream(self.name()) {
            let cause = "a .tra comes with other files, so it cannot go to a device or a pipe";
            return fail(cause, "--to pexp writes them all as one");
        }
        Ok(format)
    }

    /// The texts that hold a model, the named one first.
    pub(super) fn texts(&self, model: &Model, format: Format) -> Result<Vec<OutputFile>> {
        write::write(model, format).map_err(|error| error.in_file(&self.name().to_string_lossy()))
    }

    /// A model's texts in their places, and the report that they were written. None clashes with an
    /// input or an older file.
    pub(super) fn place(
        &self,
        texts: &[OutputFile],
        model: &Model,
        format: Format,
        context: &Context,
    ) -> Result<(Vec<File>, Report)> {
        let mut files = Vec::new();
        if let Some(output) = &self.output {
            for sibling in &texts[1..] {
                context.guard().writes(&sibling.path(output), Content::Sibling)?;
            }
            refuse_stale_siblings(output, format, texts)?;
            files
                .extend(texts.iter().map(|text| (text.path(output), text.contents.clone().into())));
        }
        context.warn_about(self.name(), write::remarks(model, format));

        let embedded = model.kind() == Kind::Ctmc && format == Format::Sa;
        let note = if embedded { ", embedded with a clock for each transition" } else { "" };
        let mut report =
            written(&files, &format!(": a {} with {}{note}", model.kind(), sizes(model)));
        report.json.extend(counts(model));
        Ok((files, report))
    }
}

fn refuse_stale_siblings(output: &Path, format: Format, texts: &[OutputFile]) -> Result<()> {
    let Some(stale) = write::stale_siblings(format, output, texts).into_iter().next() else {
        return Ok(());
    };
    let cause = match Format::of_path(&stale) {
        Some(_) => "this model is in the way: the output would replace or change its other files",
        None => "this file is in the way: it would be read together with the output",
    };
    Err(refuse(&stale, cause, "move it, or choose another name"))
}

/// The report that these files were written.
pub(crate) fn written(files: &[File], what: &str) -> Report {
    let names: Vec<String> = files.iter().map(|(path, _)| file_name(path)).collect();
    let listed = if names.is_empty() { "no file".to_owned() } else { names.join(", ") };
    Report {
        text: format!("wrote {listed}{what}\n"),
        json: [("files".to_owned(), json!(names))].into_iter().collect(),
    }
}
