//! The command `explain`.

use super::arguments::Explain;
use super::{Context, Outcome, save};
use crate::Error;
use crate::explain::Explanation;
use distbisim_certs::Certificate;
use distbisim_check::{Failure, Rule};
use distbisim_models::{Invocation, Statement};
use serde_json::json;

pub(super) fn explain(arguments: &Explain, context: &Context) -> Result<Outcome, Error> {
    let Explain { certificate: path, models: paths, html, flags, .. } = arguments;
    let file = distbisim_models::files::read(path)?;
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
