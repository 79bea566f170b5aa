//! From a claim's files and flags to the kernel's verdict.

use super::{Claim, Finding, Key, Shelf, Standing, Tally, wording};
use crate::{Expect, Failure, Options, Rule, Verdict};
use distbisim_certs::{Certificate, family};
use distbisim_models::{
    Error, Family, Flags, Invocation, Model, Statement, Watch, files, printable,
};
use distbisim_runtime::Interruption;
use serde_json::json;
use std::sync::Arc;
use std::time::Instant;

/// What the claims of one run share.
pub struct Surroundings<'a> {
    /// The models that other claims need too.
    pub shelf: &'a Shelf,
    /// Is asked every few milliseconds why checking should end now.
    pub interruption: Arc<dyn Fn() -> Option<Interruption> + Send + Sync>,
}

/// A certificate's file, unpacked, and its size as it is stored.
struct Stored {
    bytes: Vec<u8>,
    size: usize,
}

/// A statement, and what its certificate proves or else why it proves nothing.
struct Checked {
    statement: Statement,
    result: Result<Verdict, Box<Finding>>,
}

impl Claim {
    /// Checks the claim's certificate.
    pub fn check(&self, surroundings: &Surroundings<'_>) -> Finding {
        self.within_limits(surroundings, |surroundings| {
            let family = self.family()?;
            let (bytes, size) = files::read_sized(self.certificate())?;
            let stored = Stored { bytes, size };
            let finding = match &family {
                None => self.check_single(&stored, surroundings)?,
                Some(family) => self.check_family(family, &stored, surroundings)?,
            };
            Ok(self.against_expectation(finding))
        })
    }

    /// Runs work under the claim's own time limit too. An end at a limit names that limit.
    pub(super) fn within_limits(
        &self,
        surroundings: &Surroundings<'_>,
        work: impl FnOnce(&Surroundings<'_>) -> Result<Finding, Error>,
    ) -> Finding {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let outer = Arc::clone(&surroundings.interruption);
        let interruption = Arc::new(move || match deadline {
            Some(deadline) if Instant::now() >= deadline => Some(Interruption::Time),
            _ => outer(),
        });
        if let Some(cause) = interruption() {
            return Finding::interrupted(&cause);
        }
        let own = Surroundings { shelf: surroundings.shelf, interruption };
        let finding = work(&own).unwrap_or_else(Finding::from);
        match (own.interruption)() {
            Some(cause) if finding.standing == Standing::Undecided => Finding::interrupted(&cause),
            _ => finding,
        }
    }

    /// Reads the models under the flags of the claim, or of one of its instances.
    pub(super) fn read(
        &self,
        flags: &Flags,
        surroundings: &Surroundings<'_>,
    ) -> Result<Vec<Model>, Error> {
        let interruption = Arc::clone(&surroundings.interruption);
        let mut reading = flags.reading();
        reading.watch = Watch::new(move || interruption().is_some(), Arc::default());
        surroundings.shelf.read_all(&self.models, &reading)
    }

    fn check_single(
        &self,
        stored: &Stored,
        surroundings: &Surroundings<'_>,
    ) -> Result<Finding, Error> {
        let file = certificates_of(&stored.bytes, None).map(|_| &stored.bytes[..]);
        let Checked { statement, result } =
            self.check_instance(&self.flags, file, stored, surroundings)?;
        let mut finding = match result {
            Ok(verdict) => wording::verified(&statement, &verdict),
            Err(finding) => *finding,
        };
        wording::add_statement(&mut finding, self, &statement);
        Ok(finding)
    }

    /// Each instance must have a certificate of its own, and none may be left over.
    fn check_family(
        &self,
        family: &Family,
        stored: &Stored,
        surroundings: &Surroundings<'_>,
    ) -> Result<Finding, Error> {
        let _shared = surroundings.shelf.hold(Key::repeated(self.keys()));
        let certificates = certificates_of(&stored.bytes, Some(family));
        let mut tally = Tally::new(family);
        let mut warnings: Vec<String> = Vec::new();
        let mut last = None;
        for (position, instance) in family.instances.iter().enumerate() {
            drop(last.take());
            let file = certificates.as_ref().map(|all| all[position]).map_err(Failure::clone);
            let Checked { statement, result } = self
                .check_instance(&instance.flags, file, stored, surroundings)
                .map_err(|error| instance.blame(error))?;
            match result {
                Ok(verdict) => tally.add(instance, &statement, &verdict),
                Err(mut finding) => {
                    wording::add_statement(&mut finding, self, &statement);
                    let is_to_blame = certificates.is_ok();
                    return Ok(if is_to_blame { finding.in_instance(instance) } else { *finding });
                }
            }
            let new = statement.notes().iter().filter(|note| !warnings.contains(note));
            warnings.extend(Vec::from_iter(new.cloned()));
            last = Some(statement);
        }
        let last = last.ok_or_else(|| Error::new("the family is empty", "widen its ranges"))?;
        let mut finding = Finding { warnings, ..tally.finding(&last) };
        wording::add_statement(&mut finding, self, &last);
        Ok(finding)
    }

    fn check_instance(
        &self,
        flags: &Flags,
        file: Result<&[u8], Failure>,
        stored: &Stored,
        surroundings: &Surroundings<'_>,
    ) -> Result<Checked, Error> {
        let models = self.read(flags, surroundings)?;
        let statement = self.statement(&models, flags)?;
        let is_swapped =
            file.as_ref().is_ok_and(|file| self.is_swapped(file, &statement, models, flags));

        let mut options = Options::default();
        options.minimality = !self.no_minimality;
        options.effort = self.effort;
        let interruption = Arc::clone(&surroundings.interruption);
        options.stop_when(move || interruption().is_some());
        let size = stored.size.saturating_add(statement.system().size());
        let verified = file.and_then(|file| {
            if stored.bytes.len() != stored.size {
                let unpacked = Certificate::expanded_size(file);
                distbisim_kernel::proportionate(unpacked, size, self.effort)?;
            }
            crate::check(&statement, file, &options)
        });
        let result = verified
            .map(|verified| verified.verdict)
            .map_err(|failure| Box::new(self.failed(&failure, &statement, is_swapped)));
        Ok(Checked { statement, result })
    }

    /// Whether the certificate was made for the two models in the other order. That only picks the
    /// words of a rejection.
    fn is_swapped(
        &self,
        file: &[u8],
        statement: &Statement,
        mut models: Vec<Model>,
        flags: &Flags,
    ) -> bool {
        let made_for = distbisim_certs::statement_digest(file);
        if models.len() != 2 || made_for.is_none_or(|digest| digest == statement.digest()) {
            return false;
        }
        models.reverse();
        let mut flags = flags.clone();
        std::mem::swap(&mut flags.left, &mut flags.right);
        self.statement(&models, &flags).is_ok_and(|swapped| made_for == Some(swapped.digest()))
    }

    fn failed(&self, failure: &Failure, statement: &Statement, is_swapped: bool) -> Finding {
        let mut message =
            format!("{}: {failure}", printable(&self.certificate().to_string_lossy()));
        if is_swapped && failure.rule() == Some(Rule::Statement) {
            message +=
                "\n  it was made for these two models in the other order: swap them back, or";
        }
        if matches!(failure.rule(), Some(Rule::Statement | Rule::Format)) {
            let invocation = Invocation {
                certificate: self.certificate(),
                models: &self.models,
                flags: &self.flags,
                minimality: !self.no_minimality,
            };
            message +=
                &format!("\n  {}{}", invocation.renewal(statement), Expect::suffix(self.expect));
        }
        let rule = failure.rule().map(|rule| rule.to_string());
        let mut json = json!({ "verified": false, "rule": rule, "error": failure.to_string() });
        if is_swapped {
            json["swapped"] = json!(true);
        }
        Finding { json, ..Finding::error(Standing::of_error(failure.exit_status()), message) }
    }

    fn against_expectation(&self, mut finding: Finding) -> Finding {
        let (Some(expect), Standing::Holds | Standing::Fails(_)) = (self.expect, finding.standing)
        else {
            return finding;
        };
        let status = Expect::status(self.expect, finding.standing.status());
        finding.standing = Standing::of_comparison(status, self.expect);
        finding.report += &format!("  claim: {}\n", expect.remark(status));
        finding.json["expected"] = json!(expect.word());
        finding
    }
}

/// The certificates in a file: one for each instance of the family, or else just one.
pub fn certificates_of<'a>(
    file: &'a [u8],
    family: Option<&Family>,
) -> Result<Vec<&'a [u8]>, Failure> {
    let rejected = |rule: Rule, reason: String| Failure::Rejected { rule, reason };
    let stale =
        |reason: &str| rejected(Rule::Statement, format!("the certificate is stale: {reason}"));
    let Some(Family { instances, .. }) = family else {
        if family::is_family(file) {
            return Err(stale("it is for a family, but no constant is given a range"));
        }
        return Ok(vec![file]);
    };
    if distbisim_certs::statement_digest(file).is_some() {
        return Err(stale("it is for a single claim, but a constant is given a range"));
    }
    let certificates =
        family::split(file).map_err(|error| rejected(Rule::Format, error.to_string()))?;
    if certificates.len() != instances.len() {
        let (found, wanted) = (certificates.len(), instances.len());
        return Err(stale(&format!("it has {found} instances, but the ranges give {wanted}")));
    }
    Ok(certificates)
}
