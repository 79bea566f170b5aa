//! `compare` with ranges of constants: a proof for each instance, and one certificate for them all.

use super::{Compare, Comparison};
use crate::commands::certificate::Checked;
use crate::commands::context::{Context, Provisional};
use crate::commands::instances::for_each_instance;
use crate::commands::properties;
use crate::commands::{Outcome, page};
use crate::diagnose::properties::try_alone;
use crate::explain::{self, Report};
use crate::{Error, Verdict};
use distbisim_check::claim::Tally;
use distbisim_models::{Family, Instance};

pub(super) fn compare(
    options: &Compare,
    family: &Family,
    context: &Context,
) -> Result<Outcome<Comparison>, Error> {
    let mut tally = Tally::new(family);
    let (mut certificates, mut effort) = (Vec::new(), 1);
    let mut first_differing: Option<(Instance, Verdict)> = None;
    let mut heading = Report::default();
    for_each_instance(family, &options.models, &options.flags, context, |instance, models| {
        context.monitor().begin("translate");
        let statement = Compare::statement(&models, &instance.flags)?;
        let models = Some(models).filter(|_| instance.flags.properties.is_given());
        context.warn(statement.notes().iter().cloned());
        let proof = options.prove(&statement, context)?;
        let mut verdicts =
            properties::verdicts(&statement, &proof.verified, &instance.flags, context)?;
        if let Some(models) = &models {
            let question = (&models[..], &instance.flags);
            try_alone(&mut verdicts, tally.properties(), &statement, question, context.monitor());
        }
        tally.add(instance, &statement, proof.verdict(), &verdicts);
        if *proof.verdict() != Verdict::Equivalent && first_differing.is_none() {
            first_differing = Some((instance.clone(), proof.verdict().clone()));
        }
        effort = effort.max(proof.effort());
        certificates.push(proof.certificate);
        if certificates.len() == family.instances.len() {
            heading = explain::family(&tally, &statement).with_properties(tally.properties());
        }
        Ok(())
    })?;

    let certificate = distbisim_certs::family::join(&certificates);
    let verdict =
        first_differing.as_ref().map_or(Verdict::Equivalent, |(_, verdict)| verdict.clone());
    let checked = Checked {
        status: verdict.exit_status(),
        report: heading.clone(),
        certificate: &certificate,
    };
    let (status, saved) = options.conclude(checked, effort, context)?;

    let mut answer = Comparison {
        verdict,
        certificate,
        effort,
        differing: tally.differing(),
        hints: Vec::new(),
        suspects: Vec::new(),
        properties: tally.properties().to_vec(),
    };
    let mut report = heading;
    if let Some((instance, _)) = first_differing {
        let alone =
            Compare { flags: instance.flags, certificate: None, expect: None, ..options.clone() };
        match super::run(&alone, &context.for_a_part()) {
            Ok(outcome) => {
                answer.hints = outcome.answer.hints;
                answer.suspects = outcome.answer.suspects;
                report = explain::with_instance(report, &instance.name, outcome.report);
            }
            Err(_) if context.interruption().is_some() => context.note_if_cut_short(&mut report),
            Err(error) => return Err(error),
        }
    } else {
        let (page, written) =
            page::file(options.html.as_deref(), || explain::page_of_report(&report));
        report = report.and(written);
        let then = Provisional::Complete { status, report: report.clone().and(saved.clone()) };
        context.save(page.as_slice(), then)?;
    }
    Ok(Outcome::new(answer, report.and(saved)).with_status(status))
}
