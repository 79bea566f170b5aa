//! The commands that prove something: `compare`, `matrix` and `reduce`.

use super::arguments::{Compare, Matrix, Reduce};
use super::{Context, Outcome, modelling, save};
use crate::explain::{self, Report};
use crate::transform::reduce;
use crate::{Error, Options, Proof, Verdict, search};
use distbisim_models::{Flags, Invocation, Model, Statement, printable};
use serde_json::json;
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
        self.check_output()?;
        let models = context.read(self.models, &self.flags.read)?;
        context.monitor.begin("translate");
        let statement = state(&models, self.flags)?;
        drop(models);
        context.warn(statement.notes().iter().cloned());
        let proof = search::prove(&statement, &self.options, &context.monitor)?;
        context.monitor.begin("report");
        let mut report = explain::summary(&statement, &proof);
        context.monitor.begin("write");
        save::save(self.file(&proof).as_slice())?;
        self.add_check_command(&mut report, &proof);
        Ok(Outcome { status: proof.verdict().exit_status(), report })
    }

    fn check_output(&self) -> distbisim_models::Result<()> {
        save::check_beside_models(self.certificate, self.models, "certificate", "proof.cert")
    }

    fn file<'p>(&self, proof: &'p Proof) -> Option<(PathBuf, &'p [u8])> {
        self.certificate.map(|path| (path.to_owned(), proof.certificate()))
    }

    fn add_check_command(&self, report: &mut Report, proof: &Proof) {
        let Some(certificate) = self.certificate else { return };
        let (models, flags, minimality) = (self.models, self.flags, self.options.minimality);
        let command =
            Invocation { certificate, models, flags, minimality }.check_command(proof.effort());
        let (name, bytes) = (certificate.to_string_lossy(), proof.certificate().len());
        report.text += &format!(
            "\ncertificate: {} ({bytes} bytes); check it with\n  {command}\n",
            printable(&name)
        );
        let entries = [
            ("certificate", json!(name)),
            ("certificate_bytes", json!(bytes)),
            ("check_command", json!(command)),
        ];
        report.json.extend(entries.map(|(key, value)| (key.to_owned(), value)));
    }
}

pub(super) fn compare(arguments: &Compare, context: &Context) -> Result<Outcome, Error> {
    let options = Options { method: arguments.proof, ..Options::default() };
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

pub(super) fn reduce(arguments: &Reduce, context: &Context) -> Result<Outcome, Error> {
    let Reduce { model, target, certificate, flags } = arguments;
    if flags.left.is_some() || flags.right.is_some() {
        let cause = "`reduce` keeps the initial distribution, so --left and --right do not apply";
        return Err(distbisim_models::Error::new(cause, "leave them out").into());
    }
    let job = Job {
        models: &[model.clone(), target.output.clone()],
        flags,
        options: Options::default(),
        certificate: certificate.as_deref(),
    };
    let format = target.format(&[model])?;
    job.check_output()?;
    let input = context.read_one(model, &flags.read)?;
    let small = reduce::reduce(&input, flags, format, &context.monitor)?;
    let files = target.files(
        &small,
        format,
        &[model.as_path()].into_iter().chain(job.certificate).collect::<Vec<_>>(),
    )?;
    // The proof is about the text that is written, as the checker will read it. One file in
    // PRISM's combined format reads like the several of a .tra.
    let (format_read, combined) = match format {
        distbisim_models::Format::Tra => (
            distbisim_models::Format::Pexp,
            Some(crate::write::write(&small, distbisim_models::Format::Pexp)?),
        ),
        _ => (format, None),
    };
    let text = &combined.as_ref().unwrap_or(&files)[0].contents;
    let mut read = flags.read.clone();
    (read.format, read.model_type) = (None, None);
    let output =
        Model::parse(text.as_bytes(), format_read, &read)?.named(&target.output.to_string_lossy());
    let statement = Statement::compare(&input, &output, flags)?;
    let proof = search::prove(&statement, &job.options, &context.monitor)?;
    if *proof.verdict() != Verdict::Equivalent {
        return Err(Error::Undecided(
            "the reduced model is not equivalent to the input, which is a fault in distbisim"
                .to_owned(),
        ));
    }
    context.monitor.begin("write");
    let mut contents = target.contents(&files);
    contents.extend(job.file(&proof));
    let mut report =
        modelling::written_model(&save::save(&contents)?[..files.len()], &small, format);
    let (before, relation, observed) =
        (input.state_count(), statement.relation(), statement.observing());
    report.text += &format!(
        "  proved equivalent to {} ({before} states)\n  relation: {relation}\n  observed: {observed}\n",
        printable(input.source())
    );
    let entries = [
        ("verdict", json!("equivalent")),
        ("input_states", json!(before)),
        ("relation", json!(relation.to_string())),
        ("observed", json!(observed)),
    ];
    report.json.extend(entries.map(|(key, value)| (key.to_owned(), value)));
    job.add_check_command(&mut report, &proof);
    Ok(report.into())
}
