//! The command `explain`.

use super::arguments::Explain;
use super::{Context, Outcome, save};
use crate::Error;
use crate::explain::Explanation;
use distbisim_certs::Certificate;
use distbisim_check::{Failure, Rule};
use distbisim_models::{Format, Invocation, Statement};
use serde_json::json;
use std::path::{Path, PathBuf};

pub(super) fn explain(arguments: &Explain, context: &Context) -> Result<Outcome, Error> {
    let Explain { certificate: path, models: paths, html, flags, .. } = arguments;
    if let Some(page) = html {
        check_page(page, &paths.iter().chain([path]).collect::<Vec<_>>())?;
    }
    let file = std::fs::read(path).map_err(|error| {
        let cause = format!("cannot read the certificate: {error}");
        distbisim_models::Error::new(cause, "check the path").in_file(&path.to_string_lossy())
    })?;
    let models = context.read(paths, &flags.read)?;
    context.monitor.begin("translate");
    let statement = Statement::of_models(&models, flags)?;
    let drawing = html.as_ref().map(|page| (page, models));
    context.warn(statement.notes().iter().cloned());

    context.monitor.begin("check");
    let mut options = distbisim_check::Options::default();
    (options.minimality, options.effort) = (!arguments.no_minimality, arguments.effort);
    let verified = distbisim_check::check(&statement, &file, &options)
        .map_err(|failure| Error::Check(with_renewal(failure, arguments, &statement)))?;

    context.monitor.begin("report");
    let certificate = Certificate::decode(&file).map_err(|error| {
        Error::Check(Failure::Rejected { rule: Rule::Format, reason: error.to_string() })
    })?;
    let explanation = Explanation::new(&statement, &verified.verdict, &certificate, &file);
    let page = drawing.map(|(path, models)| (path, explanation.page(&models)));
    let mut report = explanation.into_report();
    if let Some((path, page)) = page {
        context.monitor.begin("write");
        let names = save::save(&[(path.clone(), page.as_bytes())])?;
        report.text += &format!("\nwrote {}\n", names.concat());
        report.json.insert("html".to_owned(), json!(path.to_string_lossy()));
    }
    Ok(report.into())
}

/// In `explain CERT --html LEFT RIGHT`, a slip would cost the user a model.
fn check_page(page: &Path, inputs: &[&PathBuf]) -> distbisim_models::Result<()> {
    save::check_output(page, inputs)?;
    if page.is_file() && Format::of_path(page).is_some() {
        let (cause, advice) =
            ("the page would replace a model file", "choose a name such as proof.html");
        return Err(distbisim_models::Error::new(cause, advice).in_file(&page.to_string_lossy()));
    }
    Ok(())
}

/// Adds the command that makes a stale or damaged certificate anew.
fn with_renewal(failure: Failure, arguments: &Explain, statement: &Statement) -> Failure {
    let Failure::Rejected { rule: rule @ (Rule::Statement | Rule::Format), reason } = failure
    else {
        return failure;
    };
    let Explain { certificate, models, flags, no_minimality, .. } = arguments;
    let renewal =
        Invocation { certificate, models, flags, minimality: !no_minimality }.renewal(statement);
    Failure::Rejected { rule, reason: format!("{reason}\n  {renewal}") }
}
