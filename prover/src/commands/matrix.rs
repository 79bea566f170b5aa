//! The command `matrix`.

use super::certificate::Checked;
use super::context::Context;
use super::guard::Content;
use super::{Control, Input, Outcome};
use crate::{Error, Options, Proof, explain, search};
use clap::Args;
use distbisim_models::{Flags, Invocation, Statement};
use std::path::PathBuf;

/// The options of [`matrix`].
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Matrix {
    /// The model
    pub model: Input,
    /// Write the certificate to FILE, packed if that ends in .gz or .xz
    #[arg(short, long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    /// Leave out the proof that the matrix is minimal
    #[arg(long)]
    pub no_minimality: bool,
    /// What shapes the question.
    #[command(flatten)]
    pub flags: Flags,
}

impl Matrix {
    /// The minimal matrix of a model, under the default flags.
    pub fn new(model: impl Into<Input>) -> Self {
        Self {
            model: model.into(),
            certificate: None,
            no_minimality: false,
            flags: Flags::default(),
        }
    }
}

/// Finds every linear relation between a model's states, and proves that there are no more.
pub fn matrix(options: &Matrix, control: &Control) -> Result<Outcome<Proof>, Error> {
    Context::new(control).call(|context| run(options, context))
}

pub(crate) fn run(options: &Matrix, context: &Context) -> Result<Outcome<Proof>, Error> {
    let Matrix { model, certificate, flags, .. } = options;
    let monitor = context.monitor();
    context.guard().names(std::slice::from_ref(model), &[(certificate, Content::Certificate)])?;
    let read = context.read_one(model, &flags.reading())?;
    monitor.begin("translate");
    let statement = Statement::matrix(&read, flags)?;
    drop(read);
    context.warn(statement.notes().iter().cloned());
    let minimality = !options.no_minimality;
    let proof = search::prove(&statement, &Options { minimality, ..Options::default() }, monitor)?;

    let wanted = certificate.as_deref().map(|certificate| {
        let invocation = Invocation { certificate, models: &[model.path()], flags, minimality };
        (certificate, invocation.check_command(proof.effort()))
    });
    let brief = explain::verdict(&statement, proof.verdict());
    let checked = Checked { status: 0, report: brief, certificate: proof.certificate() };
    let saved = checked.save(wanted, context)?;

    monitor.begin("report");
    let mut report = explain::summary(&statement, flags, &proof, monitor).report().and(saved);
    context.note_if_cut_short(&mut report);
    Ok(Outcome::new(proof, report))
}
