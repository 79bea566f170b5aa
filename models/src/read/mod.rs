//! From a file to a [`Model`]: finds the format and hands the text to its reader.

mod drn;
mod literal;
mod native;
mod rounding;
mod scanner;

pub(crate) use scanner::distribution;

use crate::error::{Error, Result};
use crate::flags::{Format, ReadFlags};
use crate::model::{Kind, Model};
use clap::ValueEnum;
use std::path::Path;

impl Format {
    /// The format that a file's extension stands for, in any letter case.
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::from_str(path.extension()?.to_str()?, true).ok()
    }
}

impl Model {
    /// Reads a model file.
    pub fn read(path: impl AsRef<Path>, flags: &ReadFlags) -> Result<Self> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        let read = || {
            let bytes = std::fs::read(path).map_err(|error| {
                Error::new(format!("cannot read the file: {error}"), "check the path")
            })?;
            let format = Format::of_path(path).or(flags.format);
            let format = format.ok_or_else(|| Error::new("unknown format", "give --format"))?;
            Self::parse(&bytes, format, flags)
        };
        let model = read().map_err(|error| error.in_file(&name))?;
        Ok(model.named(&name))
    }

    /// Reads several files, the first beside the others on a thread of its own.
    pub fn read_all(paths: &[impl AsRef<Path> + Sync], flags: &ReadFlags) -> Result<Vec<Self>> {
        let read = |paths: &[_]| {
            paths.iter().map(|path| Self::read(path, flags)).collect::<Result<Vec<_>>>()
        };
        let (first, others) = paths.split_at(paths.len() / 2);
        std::thread::scope(|scope| {
            // Where no thread is to be had, read in turn.
            let thread = std::thread::Builder::new().spawn_scoped(scope, || read(first));
            let others = read(others);
            let mut models =
                thread.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(|| read(first))?;
            models.extend(others?);
            Ok(models)
        })
    }

    /// Reads a model from memory.
    pub fn parse(bytes: &[u8], format: Format, flags: &ReadFlags) -> Result<Self> {
        let text = String::from_utf8_lossy(bytes);
        match format {
            Format::Pa => native::read(&text, Kind::Automaton),
            Format::Sa => native::read(&text, Kind::Clocked),
            Format::Ctmc => native::read(&text, Kind::Ctmc),
            Format::Drn => drn::read(&text, flags),
            _ => Err(Error::new("this format has no reader yet", "")),
        }
    }

    /// The model, called by this name in messages.
    pub fn named(self, source: &str) -> Self {
        Self { source: source.to_owned(), ..self }
    }
}
