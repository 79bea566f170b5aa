//! From a claim's files and flags to the kernel's verdict.

use super::{Claim, Finding, Key, Shelf, Standing, Tally, properties, wording};
use crate::{Expect, Failure, Options, Rule, Verdict};
use distbisim_certs::{Certificate, Conclusion, family};
use distbisim_models::{
    Error, Family, Flags, Invocation, Model, PropertyReport, PropertyVerdict, Statement, Watch,
    files, printable,
};
use distbisim_runtime::Interruption;
use serde_json::json;
use std::sync::Arc;
use std::time::Instant;

const UNASKED_BOUNDS: &str = "the certificate has bounds on a distance, which prove no equivalence; add --distance, or --within E";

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

impl Stored {
    /// Whether it has bounds on a distance, if that can be seen cheaply. That only picks the words
    /// of a rejection.
    fn has_bounds(&self) -> Option<bool> {
        let certificates = family::split(&self.bytes).unwrap_or_else(|_| vec![&self.bytes]);
        let first = certificates.first()?;
        distbisim_kernel::proportionate(Certificate::expanded_size(first), self.size, 2).ok()?;
        let certificate = Certificate::decode(first).ok()?;
        Some(matches!(certificate.conclusion, Conclusion::Bounds(_)))
    }
}

/// A statement, and what its certificate proves or else why it proves nothing.
struct Checked {
    statement: Statement,
    result: Result<Verdict, Box<Finding>>,
    /// Empty unless the certificate is accepted.
    properties: Vec<PropertyVerdict>,
}

impl Claim {
    /// Checks the claim's certificate.
    pub fn check(&self, surroundings: &Surroundings<'_>) -> Finding {
        self.within_limits(surroundings, |surroundings| {
            if let Some(rejection) = self.unasked_bounds() {
                return Ok(rejection);
            }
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
        let Checked { statement, result, properties } =
            self.check_instance(&self.flags, file, stored, surroundings)?;
        let mut finding = match result {
            Ok(verdict) if self.distance.is_asked() => {
                self.distance.finding(&statement, &verdict, &wording::scope(&statement))?
            }
            Ok(verdict) => wording::verified(&statement, &verdict),
            Err(finding) => *finding,
        };
        properties::add(&mut finding, &properties);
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
            let Checked { statement, result, properties } = self
                .check_instance(&instance.flags, file, stored, surroundings)
                .map_err(|error| instance.blame(error))?;
            match result {
                Ok(verdict) => tally.add(instance, &statement, &verdict, &properties),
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
        let verified = match self.distance.is_asked() {
            true => {
                self.distance.family_finding(&last, &tally.verdicts(), &wording::scope(&last))?
            }
            false => tally.finding(&last),
        };
        let mut finding = Finding { warnings, ..verified };
        properties::add(&mut finding, tally.properties());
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
        let properties = verified
            .as_ref()
            .map_or(Vec::new(), |verified| crate::properties(&statement, verified));
        PropertyReport::new(&properties).hold_against(flags)?;
        let result = verified
            .map(|verified| verified.verdict)
            .map_err(|failure| self.with_kind_of_claim(failure, stored))
            .map_err(|failure| Box::new(self.failed(&failure, &statement, is_swapped)));
        Ok(Checked { statement, result, properties })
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

    /// A certificate for another kind of question is not just stale: renewing it would not help.
    fn with_kind_of_claim(&self, failure: Failure, stored: &Stored) -> Failure {
        if failure.rule() != Some(Rule::Statement) {
            return failure;
        }
        let reason = match (self.distance.is_asked(), stored.has_bounds()) {
            (false, Some(true)) => UNASKED_BOUNDS,
            (true, Some(false)) => {
                "the question is a distance, but the certificate has no bounds; `distbisim distance` proves them"
            }
            _ => return failure,
        };
        Failure::Rejected { rule: Rule::Claim, reason: reason.to_owned() }
    }

    /// The rejection of bounds that come with `--ratio` or `--precision`, but without `--distance`.
    /// With any other certificate, those flags are a mistake of usage.
    fn unasked_bounds(&self) -> Option<Finding> {
        if !self.distance.has_idle_flags() {
            return None;
        }
        let (bytes, size) = files::read_sized(self.certificate()).ok()?;
        let failure = Failure::Rejected { rule: Rule::Claim, reason: UNASKED_BOUNDS.to_owned() };
        let name = printable(&self.certificate().to_string_lossy());
        let mut finding = Finding::error(Standing::Rejected, format!("{name}: {failure}"));
        finding.json["rule"] = json!(Rule::Claim.to_string());
        Stored { bytes, size }.has_bounds()?.then_some(finding)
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
            message += &self.distance.suffix();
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
