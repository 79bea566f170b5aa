//! The command `info` on a certificate.

use super::guard::refuse;
use super::{Info, Outcome};
use crate::{Error, explain};
use distbisim_check::{Failure, Rule};
use distbisim_models::{Format, files};
use std::path::Path;

/// Says what a certificate holds, packed or not: its claim, its rules and their sizes. Nothing is
/// checked. The text depends on the bytes alone, so it suits a diff or a snapshot.
///
/// ```
/// use distbisim::commands::{Compare, Control, certificate_info, compare};
/// use distbisim_models::{Format, Model, ReadFlags};
///
/// let model = Model::parse(b"s -a-> t\nt -a-> s", Format::Pa, &ReadFlags::default())?;
/// let proved = compare(&Compare::within(model, "s", "t"), &Control::new())?.answer;
/// assert!(certificate_info(&proved.certificate)?.text().contains("Partition: 2 states, 1 block"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn certificate_info(certificate: &[u8]) -> Result<Outcome<()>, Error> {
    let report = explain::contents(&files::unpack(certificate.into())?).map_err(|error| {
        Error::Check(Failure::Rejected { rule: Rule::Format, reason: error.to_string() })
    })?;
    Ok(Outcome::new((), report))
}

/// [`certificate_info`] of the file that `info` was given, or `None` if that is a model.
pub(crate) fn run(options: &Info) -> Option<Result<Outcome<()>, Error>> {
    let path = options.model.file().filter(|path| Format::of_path(path).is_none())?;
    let bytes = certificate_at(path)?;
    let flag = options.flags.to_arguments().into_iter().next();
    Some(match flag.or(options.rows.then(|| "--rows".to_owned())) {
        None => bytes.map_err(Error::from).and_then(|bytes| certificate_info(&bytes)),
        Some(flag) => {
            let cause = format!("{flag} is for a model, but this is a certificate");
            Err(refuse(path, &cause, "`distbisim explain` shows a certificate with its models")
                .into())
        }
    })
}

/// The bytes of a file that is named as a certificate or starts as one.
fn certificate_at(path: &Path) -> Option<distbisim_models::Result<Vec<u8>>> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    if [".cert", ".cert.gz", ".cert.xz"].iter().any(|ending| name.ends_with(ending)) {
        return Some(files::read(path));
    }
    // A pipe can be read only once, so it is left to the readers of models.
    let bytes = path.is_file().then(|| files::read(path))?.ok()?;
    distbisim_certs::is_certificate(&bytes).then_some(Ok(bytes))
}
