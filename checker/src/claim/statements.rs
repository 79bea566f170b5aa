//! `--write-statement`: a claim's statement as a file, for another checker. Nothing is verified.

use super::{Claim, Finding, Standing, Surroundings, wording};
use distbisim_models::{Error, Family, Flags, Result, printable};
use distbisim_runtime::files::{self, Staged};
use serde_json::json;
use std::path::{Path, PathBuf};

impl Claim {
    /// Writes the statement to a new file. A family has one for each instance: `FILE-1`, `FILE-2`, ….
    pub(crate) fn write_statements(&self, path: &Path, surroundings: &Surroundings<'_>) -> Finding {
        self.within_limits(surroundings, |surroundings| {
            let mut finding = match self.family()? {
                None => self.write_one(&self.flags, path, surroundings)?,
                Some(family) => self.write_family(&family, path, surroundings)?,
            };
            finding.json["verified"] = json!(false);
            if let Some(expect) = self.expect {
                finding.json["expected"] = json!(expect.word());
            }
            Ok(finding)
        })
    }

    fn write_family(
        &self,
        family: &Family,
        path: &Path,
        surroundings: &Surroundings<'_>,
    ) -> Result<Finding> {
        let (mut instances, mut warnings) = (Vec::new(), Vec::new());
        for (number, instance) in (1u64..).zip(&family.instances) {
            let mut path = PathBuf::from(path);
            path.as_mut_os_string().push(format!("-{number}"));
            let written = self.write_one(&instance.flags, &path, surroundings);
            let mut finding = written.map_err(|error| instance.blame(error))?;
            finding.json["instance"] = json!(instance.name);
            instances.push(finding.json);
            finding.warnings.retain(|note| !warnings.contains(note));
            warnings.append(&mut finding.warnings);
        }
        let (name, count) = (printable(&path.to_string_lossy()), instances.len());
        let report = format!("wrote {name}-1 to {name}-{count}; nothing was verified\n");
        let json = json!({
            "certificate": self.certificate().to_string_lossy(),
            "flags": family.flags_used,
            "warnings": warnings,
            "family": instances,
        });
        Ok(Finding { warnings, ..Finding::new(Standing::NotVerified, report, json) })
    }

    fn write_one(
        &self,
        flags: &Flags,
        path: &Path,
        surroundings: &Surroundings<'_>,
    ) -> Result<Finding> {
        let name = path.to_string_lossy();
        let refuse = |error: std::io::Error| {
            Error::new(format!("cannot write the statement: {error}"), "name a new file")
                .in_file(&name)
        };
        // The file must be new or empty, so that nothing can be lost.
        if path.metadata().is_ok_and(|old| old.len() > 0) && !files::is_stream(path) {
            return Err(refuse(std::io::ErrorKind::AlreadyExists.into()));
        }
        files::probe(path).map_err(refuse)?;
        let statement = self.statement(&self.read(flags, surroundings)?, flags)?;
        let staged = Staged::new([(path, &statement.canonical_bytes()[..])]);
        staged.and_then(|staged| staged.commit(|| ())).map_err(|failure| refuse(failure.error))?;

        let mut json = json!({
            "statement": name,
            "subjects": statement.subjects(),
            "proviso": statement.proviso(),
            "minimality": !self.no_minimality,
            "effort": self.effort,
        });
        self.distance.describe(&statement, &mut json);
        let report = format!("wrote {}; nothing was verified\n", printable(&name));
        let mut finding = Finding::new(Standing::NotVerified, report, json);
        wording::add_statement(&mut finding, self, &statement);
        Ok(finding)
    }
}
