//! The verdict on each property of `--properties`, for the commands that compare.

use super::context::Context;
use crate::Error;
use distbisim_check::Verified;
use distbisim_models::{Flags, PropertyReport, PropertyVerdict, Statement};

/// What the checker says of each property. One that is not covered is a warning, or under
/// `--strict` an error.
pub(super) fn verdicts(
    statement: &Statement,
    verified: &Verified,
    flags: &Flags,
    context: &Context,
) -> Result<Vec<PropertyVerdict>, Error> {
    let verdicts = distbisim_check::properties(statement, verified);
    let report = PropertyReport::new(&verdicts);
    report.hold_against(flags)?;
    context.warn(report.warnings());
    Ok(verdicts)
}
