//! From the texts of property files and two models to a [`Summary`].

use super::observed::Observed;
use super::references::References;
use super::scope::Scope;
use super::summary::{Property, Summary, Text, Texts};
use super::tree::{File, Written};
use super::walk::Walk;
use super::{grammar, jani};
use crate::error::{Error, Result};
use crate::flags::ReadFlags;
use crate::language::constants::Constants;
use crate::language::expression::Maker;
use crate::language::fault::{self, Position};
use crate::language::stack::on_large_stack;
use crate::model::{Model, Place};
use crate::names::{excerpt, quoted, suggest};
use std::collections::{BTreeMap, BTreeSet};

/// Reads the properties for the left and the right model, which may be one and the same.
/// With `only`, the summary has just the property at that position.
pub(crate) fn read(
    texts: &Texts,
    models: [&Model; 2],
    flags: &ReadFlags,
    only: Option<usize>,
) -> Result<Summary> {
    on_large_stack(|| {
        let mut pieces = fault::Texts::new("");
        let mut place = |texts| Placed::all(texts, &mut pieces);
        let placed = [place(&texts.left), place(&texts.right)];
        let constants = [Place::Left, Place::Right].map(|side| {
            Constants::new(&flags.source, side, &mut pieces).map_err(|fault| pieces.error(fault))
        });
        let [left, right] = constants;
        summarise(&placed, models, [left?, right?], flags, only).map_err(|fault| {
            let at = fault.position();
            let file = placed.iter().flatten().find(|file| at.is_some_and(|at| file.holds(at)));
            let error = pieces.error(fault);
            file.map_or(error.clone(), |file| error.in_file(&file.text.path))
        })
    })
}

/// A file's text, with the position of its start among all texts.
struct Placed<'t> {
    text: &'t Text,
    start: Position,
    /// The positions of its line breaks.
    breaks: Vec<Position>,
}

impl<'t> Placed<'t> {
    fn all(texts: &'t [Text], pieces: &mut fault::Texts<'t>) -> Vec<Self> {
        let place = |text: &'t Text| {
            let start = pieces.add("", &text.content);
            let breaks = text.content.match_indices('\n').map(|(at, _)| start + at).collect();
            Self { text, start, breaks }
        };
        texts.iter().map(place).collect()
    }

    fn holds(&self, at: Position) -> bool {
        (self.start..=self.start + self.text.content.len()).contains(&at)
    }

    fn line(&self, at: Position) -> usize {
        1 + self.breaks.partition_point(|&end| end < at)
    }

    /// No property starts with a brace.
    fn parse(&self, maker: &Maker) -> fault::Result<File> {
        let Text { path, content } = self.text;
        match content.trim_start().starts_with('{') {
            true => jani::file(path, content, self.start, maker),
            false => grammar::file(path, content, self.start),
        }
    }
}

fn summarise(
    placed: &[Vec<Placed<'_>>; 2],
    models: [&Model; 2],
    constants: [Constants<'_>; 2],
    flags: &ReadFlags,
    only: Option<usize>,
) -> fault::Result<Summary> {
    let maker = &Maker::new(placed.iter().flatten().map(|file| file.text.content.len()).sum());
    let parse = |side: usize| -> fault::Result<Vec<File>> {
        placed[side].iter().map(|file| file.parse(maker)).collect()
    };
    let (left_files, right_files) = (parse(0)?, parse(1)?);
    let files = [&left_files[..], if right_files.is_empty() { &left_files } else { &right_files }];
    let [left, right] = files.map(properties);
    check_counts(files, left.len(), right.len())?;

    let open_on = [0, 1].map(|side| open_constants(models[side], files[side]));
    check_settings(&constants, &open_on)?;
    let open: Vec<String> = open_on[0].union(&open_on[1]).map(|&name| name.to_owned()).collect();
    let [left_constants, right_constants] = constants;
    let scopes = [
        Scope::new(models[0], files[0], left_constants, &open, maker),
        Scope::new(models[1], files[1], right_constants, &open, maker),
    ];
    let mut observed = Observed::new(scopes, &open, &flags.watch);
    let mut references =
        [References::new(files[0], models, maker)?, References::new(files[1], models, maker)?];

    let mut summary = Summary { warnings: reordered(&left, &right), ..Summary::default() };
    for (position, name) in names(files[0], &left).into_iter().enumerate() {
        if only.is_some_and(|only| only != position) {
            continue;
        }
        let ((file, written), (_, counterpart)) = (left[position], right[position]);
        let trees = [references[0].expand(written)?, references[1].expand(counterpart)?];
        let is_jani = files[0][file].is_jani;
        let features = Walk::run([&trees[0], &trees[1]], &name, is_jani, &mut observed, maker)?;
        summary.properties.push(Property {
            name,
            text: written.text.clone(),
            file: files[0][file].path.clone(),
            line: placed[0][file].line(written.at),
            features,
        });
    }
    summary.variables = observed.variables_read();
    (summary.atoms, summary.rewards) = observed.finish()?;
    Ok(summary)
}

/// Each property, with the position of its file.
fn properties(files: &[File]) -> Vec<(usize, &Written)> {
    let numbered = files.iter().enumerate();
    numbered.flat_map(|(at, file)| file.properties.iter().map(move |one| (at, one))).collect()
}

fn check_counts(files: [&[File]; 2], left: usize, right: usize) -> Result<()> {
    let paths = |side: usize| {
        files[side].iter().map(|file| file.path.as_str()).collect::<Vec<_>>().join(", ")
    };
    if left == 0 {
        let advice = "write one like \"goal\": P=? [ F done ]; or leave --properties out";
        return Err(Error::new(format!("there is no property in {}", paths(0)), advice));
    }
    if left != right {
        let (first, second) = (paths(0), paths(1));
        let cause =
            format!("the number of properties is {left} in {first}, but {right} in {second}");
        return Err(Error::new(cause, "they pair by order, so give each model the same ones"));
    }
    Ok(())
}

/// Each property's name, or else its text. A name that two files use gets the file's name too.
fn names(files: &[File], properties: &[(usize, &Written)]) -> Vec<String> {
    let mut uses = BTreeMap::<&str, usize>::new();
    for name in properties.iter().filter_map(|(_, property)| property.name.as_deref()) {
        *uses.entry(name).or_default() += 1;
    }
    let name = |&(file, property): &(usize, &Written)| match property.name.as_deref() {
        Some(name) if uses[name] > 1 => format!("{name} in {}", files[file].path),
        Some(name) => name.to_owned(),
        None => property.text.clone(),
    };
    properties.iter().map(name).collect()
}

/// The warning for a property that is paired with the namesake of another, if there is one.
fn reordered(left: &[(usize, &Written)], right: &[(usize, &Written)]) -> Vec<String> {
    let known: BTreeSet<&str> = left.iter().filter_map(|(_, one)| one.name.as_deref()).collect();
    let mut pairs = left
        .iter()
        .zip(right)
        .filter_map(|((_, left), (_, right))| left.name.as_deref().zip(right.name.as_deref()));
    let crossed = pairs.find(|&(own, other)| own != other && known.contains(other));
    let warning = |(own, other)| {
        let (own, other) = (excerpt(own), excerpt(other));
        format!("properties pair by order, so {own} is paired with {other} of --properties-right")
    };
    crossed.map(warning).into_iter().collect()
}

fn open_constants<'a>(model: &'a Model, files: &'a [File]) -> BTreeSet<&'a str> {
    let in_model = model.provenance.iter().flat_map(|source| source.open_constants());
    let declared = files.iter().flat_map(|file| &file.names);
    let in_files = declared.filter(|(_, own)| own.value.is_none()).map(|(name, _)| name);
    in_model.chain(in_files).map(String::as_str).collect()
}

/// Each constant that a flag sets must be open on a side that the flag is for.
fn check_settings(constants: &[Constants<'_>; 2], open: &[BTreeSet<&str>; 2]) -> Result<()> {
    for (side, constants) in constants.iter().enumerate() {
        for setting in constants.settings.values() {
            let sides = if setting.flag == "--const" { &open[..] } else { &open[side..=side] };
            if !sides.iter().any(|open| open.contains(setting.name)) {
                let (flag, name) = (setting.flag, quoted(setting.name));
                let cause = format!(
                    "{flag} sets {name}, which is no open constant of a model or of its properties"
                );
                let advice = suggest(setting.name, sides.iter().flatten().copied());
                return Err(Error::new(cause, advice));
            }
        }
    }
    Ok(())
}
