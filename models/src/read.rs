//! From a file to a [`Model`]: unpacks it, decodes it, finds its format and hands it to that
//! format's reader. `spec/reading.md` says which model each file stands for.

use crate::bytes::text;
use crate::bytes::unpack::{self, Content};
use crate::error::{Error, Result};
use crate::flags::{Format, ModelType, ReadFlags};
use crate::language;
use crate::model::{Kind, Model, Place};
use crate::syntax::input::Input;
use crate::syntax::review::{check_names, review};
use crate::syntax::{aut, detect, drn, explicit, native, pomdp, typography, umb};
use std::ops::Range;
use std::path::Path;

impl Model {
    /// Reads a model file, and the files that belong to it if it is a `.tra`.
    pub fn read(path: impl AsRef<Path>, flags: &ReadFlags) -> Result<Self> {
        let mut model = from_file(path.as_ref(), Place::Alone, flags)?;
        check_type(std::slice::from_mut(&mut model), flags)?;
        Ok(model)
    }

    /// Reads several files on two threads. It is enough that `--type` fits one of them.
    pub fn read_all(paths: &[impl AsRef<Path> + Sync], flags: &ReadFlags) -> Result<Vec<Self>> {
        Self::gather(paths.len(), flags, |position, read| read(paths[position].as_ref()))
    }

    /// As [`Model::read_all`], for a caller that has some of the models already. `find` gets each
    /// position, and the function that reads a file for that position.
    #[doc(hidden)]
    pub fn gather(
        count: usize,
        flags: &ReadFlags,
        find: impl Fn(usize, &dyn Fn(&Path) -> Result<Self>) -> Result<Self> + Sync,
    ) -> Result<Vec<Self>> {
        let one = |position: usize| {
            let place = match position {
                0 if count == 1 => Place::Alone,
                0 => Place::Left,
                _ => Place::Right,
            };
            find(position, &|path| from_file(path, place, flags))
        };
        let read =
            |positions: &Range<usize>| positions.clone().map(one).collect::<Result<Vec<_>>>();
        let (first, others) = (&(0..count / 2), &(count / 2..count));
        let (first, others) = std::thread::scope(|scope| {
            // Where no thread is to be had, read in turn.
            let thread = std::thread::Builder::new().spawn_scoped(scope, || read(first));
            let others = read(others);
            let done = thread.ok().and_then(|thread| thread.join().ok());
            (done.unwrap_or_else(|| read(first)), others)
        });
        let mut models = first?;
        models.extend(others?);
        check_type(&mut models, flags)?;
        Ok(models)
    }

    /// Reads a model from the bytes of one file, which may be packed. No other file is opened.
    pub fn parse(bytes: &[u8], format: Format, flags: &ReadFlags) -> Result<Self> {
        let mut model = from_bytes(
            &unpack::inflate(bytes.into(), unpack::MODEL, &flags.watch)?,
            Some(format),
            None,
            Place::Alone,
            flags,
        )?;
        check_type(std::slice::from_mut(&mut model), flags)?;
        Ok(model)
    }

    /// The model, called by this name in messages.
    pub fn named(self, source: &str) -> Self {
        Self { source: source.to_owned(), ..self }
    }
}

fn from_file(path: &Path, place: Place, flags: &ReadFlags) -> Result<Model> {
    let name = path.to_string_lossy();
    let read = unpack::load(path, unpack::MODEL, &flags.watch)
        .and_then(|bytes| from_bytes(&bytes, Format::of_path(path), Some(path), place, flags));
    let mut model = read.map_err(|error| error.in_file(&name))?;
    model.files.insert(0, path.to_owned());
    Ok(model.named(&name))
}

fn from_bytes(
    content @ Content { bytes, credit, .. }: &Content<'_>,
    named: Option<Format>,
    path: Option<&Path>,
    place: Place,
    flags: &ReadFlags,
) -> Result<Model> {
    let input =
        |size: usize| Input { flags, size: size.min(*credit), digits: None, says_keep: false };
    let members = unpack::members(bytes)?;
    let is_umb = members.as_ref().is_some_and(|members| members.contains_key(umb::INDEX));
    if let (Some(members), true) = (&members, is_umb) {
        let mut model = umb::read(members, input(bytes.len()))?;
        review(&mut model, Format::Umb, flags);
        return Ok(model);
    }
    let (text, decoding) = text::decode(unpack::only_member(bytes, members)?)?;
    if text.trim_start().is_empty() {
        return Err(Error::new("the file is empty", "check that it was written in full"));
    }
    let unmistakable = detect::unmistakable(&text).or_else(|| language::recognise(&text));
    let stated = named.or(unmistakable).or(flags.format);
    let Some(format) = stated.or_else(|| detect::guess(&text)) else {
        return Err(detect::foreign(&text, path).unwrap_or_else(detect::unknown));
    };
    if format != Format::Pomdp {
        content.check_text()?;
    }
    let mut model = from_text(&text, format, path, place, input(text.len())).map_err(|error| {
        if error.exit_status() == 4 {
            return error;
        }
        let misnamed = unmistakable.filter(|&found| found != format).map(detect::misnamed);
        let explicit = !matches!(format, Format::Prism | Format::Jani);
        let error = if explicit { typography::blame(error, &text, 1) } else { error };
        misnamed.or_else(|| detect::foreign(&text, path).filter(|_| explicit)).unwrap_or(error)
    })?;
    model.notes.extend(decoding);
    if stated.is_none() {
        let format = detect::extension(format);
        model
            .notes
            .push(format!("read as {format}, going by its content; --format overrides that"));
    } else if flags.format.is_some_and(|asked| asked != format) {
        let format = detect::extension(format);
        model.notes.push(format!("the file says it is {format}, so --format does not apply to it"));
    }
    Ok(model)
}

fn from_text(
    text: &str,
    format: Format,
    path: Option<&Path>,
    place: Place,
    input: Input<'_>,
) -> Result<Model> {
    let input = Input { says_keep: detect::says_keep(text), ..input };
    let mut model = match format {
        Format::Pa => native::read(text, Kind::Automaton, input),
        Format::Sa => native::read(text, Kind::Clocked, input),
        Format::Ctmc => native::read(text, Kind::Ctmc, input),
        Format::Drn => drn::read(text, input),
        Format::Aut => aut::read(text, input),
        Format::Pomdp => pomdp::read(text, input),
        Format::Tra => explicit::read_tra(text, path, input),
        Format::Pexp => explicit::read_pexp(text, input),
        Format::Prism | Format::Jani => {
            input.flags.source.refuse_ranges()?;
            let mut model = language::read(text, format, place, input.flags)?;
            check_names(&mut model, false);
            return Ok(model);
        }
        Format::Umb => Err(Error::new(
            format!("the file is not UMB, which is a tar archive with an {}", umb::INDEX),
            "export it again; the text form .umbt is not supported",
        )),
    }?;
    // Only the whole file shows how it was rounded. That rarely changes a number.
    if let digits @ Some(_) = model.inexact.digits {
        drop(model);
        return from_text(text, format, path, place, Input { digits, ..input });
    }
    review(&mut model, format, input.flags);
    Ok(model)
}

/// `--type` never overrides a file. It is a mistake unless it fits at least one of the models.
fn check_type(models: &mut [Model], flags: &ReadFlags) -> Result<()> {
    language::check_flags(models, flags)?;
    note_idle_flags(models, flags);
    let asked = match flags.model_type {
        None => return Ok(()),
        Some(ModelType::Dtmc) => Kind::Chain,
        Some(ModelType::Ctmc) => Kind::Ctmc,
        Some(ModelType::Mdp | ModelType::Lts) => Kind::Automaton,
        Some(ModelType::Pomdp) => Kind::Pomdp,
    };
    let fits_one = models.iter().any(|model| model.kind == asked);
    for model in models.iter_mut().filter(|model| model.kind != asked) {
        let conflict = format!("the file holds a {}, but --type names a {asked}", model.kind);
        if !fits_one {
            let advice = "leave --type out; it is for .tra files that do not state their type";
            return Err(Error::new(conflict, advice).in_file(&model.source));
        }
        model.notes.push(format!("{conflict}; the file counts"));
    }
    Ok(())
}

/// Says so if a flag is for a kind of model that is not among these. One command line may serve
/// many files, and the flag changes no question, so that is no error.
fn note_idle_flags(models: &mut [Model], flags: &ReadFlags) {
    let has_chain = models.iter().any(|model| matches!(model.kind, Kind::Chain | Kind::Ctmc));
    let has_source = models.iter().any(Model::is_source);
    let Some(first) = models.first_mut() else { return };
    if flags.chain_actions.is_some() && !has_chain {
        let note = "it is no DTMC or CTMC, so --chain-actions does not apply; see --observe";
        first.notes.push(note.to_owned());
    }
    if flags.source.max_states.is_some() && !has_source {
        first.notes.push("it is no source, so --max-states does not apply".to_owned());
    }
}
