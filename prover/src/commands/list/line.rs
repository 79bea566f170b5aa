//! One line of a list: check its certificate, and prove the claim anew if that does not do.

use crate::Error;
use crate::commands::context::Context;
use crate::commands::guard::{file_name, refuse};
use crate::commands::{
    Compare, Distance, Expect, Input, Matrix, Outcome, compare, distance, matrix,
};
use crate::monitor::Limits;
use distbisim_check::claim::{Claim, Finding, Location, Standing, Surroundings};
use distbisim_check::list::Line;
use distbisim_models::files;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The most suspects that a report marks for one claim.
const MARKED: usize = 4;

pub(super) struct Job {
    pub(super) line: Line,
    pub(super) dry_run: bool,
    /// The number of an earlier line that names the same certificate.
    pub(super) shares_with: Option<usize>,
}

/// What the list needs of a command's answer.
struct Proved {
    /// The least effort with which the checker accepts the certificate.
    effort: u64,
    /// Where the claim stands if the exit status is 1.
    failure: Standing,
    suspects: Vec<Location>,
}

impl Job {
    pub(super) fn run(&self, limits: &Arc<Limits>, list: &Context) -> Finding {
        let mut finding = match &self.line.claim {
            Ok(claim) => self.settle(claim, limits, list).unwrap_or_else(finding_of),
            Err(error) => error.clone().into(),
        };
        finding.json["renewed"] = json!(finding.standing == Standing::Renewed);
        finding
    }

    fn settle(
        &self,
        claim: &Claim,
        limits: &Arc<Limits>,
        list: &Context,
    ) -> Result<Finding, Error> {
        let limits =
            claim.timeout.map_or_else(|| Arc::clone(limits), |time| limits.with_timeout(time));
        let is_family = claim.family()?.is_some();
        let exists = claim.certificate().exists();
        // The check and the proof need the same models. A family's may be too many to keep.
        let _models = (exists && !is_family).then(|| list.shelf().hold(claim.keys()));
        if exists {
            let limits = Arc::clone(&limits);
            let interruption = Arc::new(move || limits.interruption());
            let finding = claim.check(&Surroundings { shelf: list.shelf(), interruption });
            // A certificate of the opposite verdict says no more than that, and the prover says why.
            // Bounds that leave a claim open may have been made for another one.
            let is_open = finding.json.get("holds") == Some(&Value::Null);
            if !is_open && !matches!(finding.standing, Standing::Rejected | Standing::Fails(_)) {
                return Ok(finding);
            }
        }
        self.refuse_to_replace(claim.certificate())?;
        let context = list.for_a_line(limits);
        let path = (!self.dry_run).then(|| claim.certificate().to_owned());
        let proved = context.call(|context| prove(claim, path, context))?;
        Ok(self.finding(claim, proved))
    }

    fn refuse_to_replace(&self, path: &Path) -> distbisim_models::Result<()> {
        if let Some(line) = self.shares_with {
            let cause = format!(
                "line {line} names this certificate too, and it does not prove both claims"
            );
            return Err(refuse(path, &cause, "give each claim a certificate of its own"));
        }
        let is_foreign =
            |bytes: Vec<u8>| !bytes.is_empty() && !distbisim_certs::is_certificate(&bytes);
        if path.is_file() && is_foreign(files::read(path)?) {
            let advice = "a line starts with its certificate; if this is a damaged one, delete it";
            return Err(refuse(path, "this file is no certificate, so it is not replaced", advice));
        }
        Ok(())
    }

    fn finding(&self, claim: &Claim, outcome: Outcome<Proved>) -> Finding {
        let Outcome { answer: proved, status, report, warnings } = outcome;
        let mut json = Value::from(report.json);
        json["warnings"] = json!(warnings);
        let name = file_name(claim.certificate());
        let mut finding = match status {
            0 if proved.effort > claim.effort => {
                let advice = format!("add --effort {} to its line", proved.effort);
                let error = format!(
                    "{name}: the claim holds, but checking it needs more effort\n  {advice}"
                );
                Finding::error(Standing::Undecided, error)
            }
            0 if self.dry_run => {
                let report = format!("the claim holds, but {name} is missing, stale or damaged\n");
                Finding::new(Standing::NeedsRenewal, report, json)
            }
            0 => Finding::new(Standing::Renewed, report.text, json),
            1 => Finding {
                locations: proved.suspects,
                ..Finding::new(proved.failure, report.text, json)
            },
            _ => Finding::new(Standing::Undecided, report.text, json),
        };
        finding.warnings = warnings;
        finding
    }
}

/// Runs the command that proves a claim. It writes a certificate only for the verdict that is claimed.
fn prove(
    claim: &Claim,
    certificate: Option<PathBuf>,
    context: &Context,
) -> Result<Outcome<Proved>, Error> {
    let models: Vec<Input> = claim.models.iter().cloned().map(Input::File).collect();
    let flags = claim.flags.clone();
    if claim.distance.is_asked() {
        let asked = claim.distance.clone();
        let options = Distance {
            certificate,
            ratio: asked.ratio,
            within: asked.within,
            precision: asked.precision,
            effort: claim.effort,
            saves_only_success: true,
            ..Distance::of(models, flags)
        };
        return Ok(distance::run(&options, context)?.map(|bounds| Proved {
            effort: bounds.effort,
            failure: Standing::Fails("TOO FAR APART"),
            suspects: Vec::new(),
        }));
    }
    let failure = Standing::of_comparison(1, claim.expect);
    if let ([model], true) = (&models[..], claim.is_matrix()) {
        let options =
            Matrix { model: model.clone(), certificate, no_minimality: claim.no_minimality, flags };
        return Ok(matrix::run(&options, context)?.map(|proof| Proved {
            effort: proof.effort(),
            failure,
            suspects: Vec::new(),
        }));
    }
    let expect = claim.expect.or(Some(Expect::Equivalent));
    let options = Compare { certificate, expect, ..Compare::of(models, flags) };
    Ok(compare::run(&options, context)?.map(|answer| {
        let suspects = answer.suspects.into_iter().take(MARKED);
        let suspects = suspects.map(|suspect| Location { file: suspect.file, line: suspect.line });
        Proved { effort: answer.effort, failure, suspects: suspects.collect() }
    }))
}

fn finding_of(error: Error) -> Finding {
    match error {
        Error::Input(error) => error.into(),
        // Also if the checker rejects the prover's own certificate, nothing is known of the claim.
        other => Finding::error(Standing::Undecided, other.to_string()),
    }
}
