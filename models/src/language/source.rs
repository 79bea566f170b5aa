//! From the text of a source and its flags to a model.

use super::constants::Constants;
use super::expression::Maker;
use super::fault::{self, Texts};
use super::program::Cut;
use super::stack::on_large_stack;
use super::{explore, jani, notation, prism};
use crate::error::{Error, Result};
use crate::flags::shown::Shown;
use crate::flags::{Format, ReadFlags, SourceFlags};
use crate::model::{Model, Place};
use crate::names::{quoted, suggest};

/// Builds the state space of a source.
pub(crate) fn read(text: &str, format: Format, place: Place, flags: &ReadFlags) -> Result<Model> {
    on_large_stack(|| {
        let mut texts = Texts::new(text);
        let expressions = flags.source.shown(place)?;
        let build = || -> fault::Result<_> {
            let mut constants = Constants::new(&flags.source, place, &mut texts)?;
            let mut shown = Vec::new();
            for Shown { flag, label, expression } in expressions {
                shown.push((label, notation::expression(expression, texts.add(flag, expression))?));
            }
            let maker = Maker::new(text.len());
            let mut program = match format {
                Format::Jani => jani::program(text, &mut constants, &shown, &maker)?,
                _ => prism::program(text, &mut constants, &shown, &maker)?,
            };
            program.cut = Cut::of(&program, &flags.source, place)?;
            explore::build(program, text, constants.open, flags)
        };
        build().map_err(|fault| texts.error(fault))
    })
}

/// Each constant that a flag sets must be open in a model that the flag is for.
pub(super) fn check_constants(models: &[Model], flags: &SourceFlags) -> Result<()> {
    if models.len() < 2 && !(flags.left_constants.is_empty() && flags.right_constants.is_empty()) {
        let cause = "--const-left and --const-right are for two models, but there is one";
        return Err(Error::new(cause, "use --const, or name the file twice"));
    }
    if flags.given().is_empty() {
        return Ok(());
    }
    on_large_stack(|| {
        let (left, right) = models.split_at(models.len().min(1));
        for (place, side) in [(Place::Left, left), (Place::Right, right)] {
            let mut texts = Texts::new("");
            let constants = Constants::new(flags, place, &mut texts);
            for setting in constants.map_err(|fault| texts.error(fault))?.settings.values() {
                let models = if setting.flag == "--const" { models } else { side };
                let sources = models.iter().filter_map(|model| model.provenance.as_ref());
                let open = sources.flat_map(|source| source.open_constants()).map(String::as_str);
                if !open.clone().any(|name| name == setting.name) {
                    let (flag, name) = (setting.flag, quoted(setting.name));
                    let files: Vec<&str> = models.iter().map(Model::source).collect();
                    let files = files.join(" or ");
                    let cause = format!("{flag} sets {name}, which is no open constant of {files}");
                    return Err(Error::new(cause, suggest(setting.name, open)));
                }
            }
        }
        Ok(())
    })
}
