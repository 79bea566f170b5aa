//! From a model to the text of its files. A writer refuses what its format cannot hold, so reading
//! the files back gives an equivalent model with the same number of states.

mod aut;
mod drn;
mod files;
mod native;
mod numerals;
mod obstacle;
mod prism;
mod remarks;

pub use crate::transform::restrict::restrict;
pub use files::{OutputFile, stale_siblings};

pub(crate) use files::owner;
pub(crate) use native::write as listing;
pub(crate) use remarks::{listed, remarks};

use crate::transform::embed;
use distbisim_models::{Error, Format, Kind, Model, Result};
use obstacle::Fit;

/// The comment that makes our readers keep the action names of a DTMC, as they otherwise do only
/// under `--chain-actions keep`. Other tools skip it.
const KEEP_ACTIONS: &str = "chain-actions: keep";

/// The formats that can be written, in the order in which they are recommended.
const WRITABLE: [Format; 7] =
    [Format::Pa, Format::Ctmc, Format::Sa, Format::Drn, Format::Aut, Format::Tra, Format::Pexp];

/// The files that hold a model in a format, the one that the user names first. Nothing is saved.
///
/// Numbers stay exact. A format without state names numbers the states. A CTMC written as
/// [`Format::Sa`] is its embedding, with one clock for each transition.
///
/// # Errors
///
/// If the format cannot hold some part of the model. The error names the formats that can, and the
/// flags with which [`restrict`] drops that part. `.pomdp` and `.umb` files are never written.
///
/// ```
/// use distbisim::write::write;
/// use distbisim_models::{Format, Model, ReadFlags};
///
/// let text = b"init s\ns -toss-> 0.5 s + 0.5 t";
/// let coin = Model::parse(text, Format::Pa, &ReadFlags::default())?;
/// let files = write(&coin, Format::Aut)?;
/// assert_eq!(files[0].contents, "des (0,1,2)\n(0,\"toss\",0 1/2 1)\n");
/// # Ok::<(), distbisim_models::Error>(())
/// ```
pub fn write(model: &Model, format: Format) -> Result<Vec<OutputFile>> {
    if let Err(obstacle) = fit(model, format) {
        let fitting = WRITABLE.into_iter().filter(|&other| fit(model, other).is_ok());
        return Err(obstacle.into_error(model, format, &fitting.collect::<Vec<_>>()));
    }
    if numerals::has_unreadable_number(model) {
        let cause = format!("a number has more than {} digits", distbisim_models::limits::DIGITS);
        return Err(Error::new(cause, "no reader would accept it; use simpler probabilities"));
    }
    let contents = match format {
        Format::Tra => return Ok(prism::files(model)),
        Format::Pexp => prism::combined(model),
        Format::Drn => drn::write(model),
        Format::Aut => aut::write(model),
        Format::Sa if model.kind() == Kind::Ctmc => native::write(&embed::embed(model)?),
        _ => native::write(model),
    };
    Ok(vec![OutputFile::named(contents)])
}

/// Whether a format holds everything in a model.
fn fit(model: &Model, format: Format) -> Fit {
    match format {
        Format::Pa | Format::Ctmc | Format::Sa => native::fit(model, format),
        Format::Drn => drn::fit(model),
        Format::Aut => aut::fit(model),
        Format::Tra | Format::Pexp => prism::fit(model),
        _ => Err(obstacle::Obstacle::ReadOnly),
    }
}
