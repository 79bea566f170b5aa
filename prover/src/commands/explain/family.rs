//! `explain` on the certificate of a family: checks every instance, and explains the first that
//! differs, or else the first of all.

use super::{Explain, Explanation};
use crate::commands::Outcome;
use crate::commands::context::Context;
use crate::commands::instances::for_each_instance;
use crate::commands::properties;
use crate::explain::{self, Report};
use crate::{Error, Verdict};
use distbisim_check::claim::{Tally, certificates_of};
use distbisim_models::{Family, Statement};

pub(super) fn explain(
    options: &Explain,
    family: &Family,
    file: &[u8],
    context: &Context,
) -> Result<Outcome<Explanation>, Error> {
    if options.models.len() == 1 && options.flags.left.is_none() && options.flags.right.is_none() {
        let cause =
            "a range of constants is for a comparison, but one model alone stands for its matrix";
        return Err(distbisim_models::Error::new(
            cause,
            "name a second model, or give --left and --right",
        )
        .into());
    }
    let certificates = certificates_of(file, Some(family)).map_err(Error::Check)?;
    let mut tally = Tally::new(family);
    let (mut position, mut first_differing, mut heading) = (0, None, Report::default());
    for_each_instance(family, &options.models, &options.flags, context, |instance, models| {
        let statement = Statement::of_models(&models, &instance.flags)?;
        context.warn(statement.notes().iter().cloned());
        let verified = options.check(&statement, certificates[position], context)?;
        let verdicts = properties::verdicts(&statement, &verified, &instance.flags, context)?;
        tally.add(instance, &statement, &verified.verdict, &verdicts);
        if verified.verdict != Verdict::Equivalent {
            first_differing.get_or_insert(position);
        }
        position += 1;
        if position == certificates.len() {
            heading = explain::family(&tally, &statement).with_properties(tally.properties());
        }
        Ok(())
    })?;

    let shown = first_differing.unwrap_or(0);
    let instance = &family.instances[shown];
    let bytes = Some(certificates[shown].to_vec());
    let alone = Explain { flags: instance.flags.clone(), bytes, ..options.clone() };
    let outcome = super::run(&alone, &context.for_a_part())?;
    Ok(Outcome::new(
        Explanation { properties: tally.properties().to_vec(), ..outcome.answer },
        explain::with_instance(heading, &instance.name, outcome.report),
    ))
}
