//! The commands `compare` and `matrix`.

use super::arguments::{Compare, Matrix};
use super::{Context, Outcome, certificate, save, watch};
use crate::diagnose::hints::Hints;
use crate::explain::Report;
use crate::{Error, Options, explain, search};
use distbisim_models::{Flags, Invocation, Model, Question, Statement};
use std::path::{Path, PathBuf};

/// A statement's files and flags, and where its certificate goes.
struct Job<'a> {
    models: &'a [PathBuf],
    flags: &'a Flags,
    options: Options,
    certificate: Option<&'a Path>,
}

impl Job<'_> {
    fn run(
        &self,
        context: &Context,
        state: fn(&[Model], &Flags) -> distbisim_models::Result<Statement>,
    ) -> Result<Outcome, Error> {
        let models = context.read(self.models, &self.flags.read)?;
        context.monitor.begin("translate");
        let statement = state(&models, self.flags)?;
        let compares = matches!(statement.question(), Question::Compare { .. });
        let hints =
            Some(models).filter(|_| compares).map(|all| Hints::new(all, self.flags, &statement));
        context.warn(statement.notes().iter().cloned());
        let proof = search::prove(&statement, &self.options, &context.monitor)?;
        // The answer is in, and the time limit must not take it back while it is put in words.
        drop(watch::conclude());
        context.monitor.begin("report");
        let summary = explain::summary(&statement, self.flags, &proof);
        drop(statement);
        context.monitor.begin("write");
        let (status, mut saved) = (proof.verdict().exit_status(), Report::default());
        if let Some(certificate) = self.certificate {
            let (models, flags, minimality) = (self.models, self.flags, self.options.minimality);
            let invocation = Invocation { certificate, models, flags, minimality };
            save::save(&[certificate::file(invocation, &proof, &mut saved)?])?;
        }
        let report = |hints: Report| summary.clone().and(hints).and(saved.clone());
        let Some(hints) = hints else {
            return Ok(Outcome { status, report: report(Report::default()) });
        };
        context.fall_back_on(Outcome { status, report: report(explain::hints(&[])) });
        let hints = hints.find(self.flags, &proof, &context.monitor);
        Ok(Outcome { status, report: report(explain::hints(&hints)) })
    }
}

pub(super) fn compare(arguments: &Compare, context: &Context) -> Result<Outcome, Error> {
    let options = Options { method: arguments.proof, counts_blocks: false, ..Options::default() };
    let job = Job {
        models: &arguments.models,
        flags: &arguments.flags,
        options,
        certificate: arguments.certificate.as_deref(),
    };
    job.run(context, |models, flags| match models {
        [model] => Statement::compare_within(model, flags),
        _ => Statement::of_models(models, flags),
    })
}

pub(super) fn matrix(arguments: &Matrix, context: &Context) -> Result<Outcome, Error> {
    let options = Options { minimality: !arguments.no_minimality, ..Options::default() };
    let models = std::slice::from_ref(&arguments.model);
    let job = Job {
        models,
        flags: &arguments.flags,
        options,
        certificate: arguments.certificate.as_deref(),
    };
    job.run(context, |models, flags| Statement::matrix(&models[0], flags))
}
