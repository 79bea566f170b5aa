//! Records each small check for the kernel's own tests, which replay it without any model: if
//! `DISTBISIM_FORGERIES` names a folder, its subfolder `recorded` gets a folder for the check.

use super::Case;
use distbisim_check::{Failure, Verified};
use sha2::{Digest, Sha256};
use std::path::PathBuf;

/// Larger checks test the limits, and are too slow to replay for each mutant.
const MOST_BYTES: usize = 10_000;

/// Adds a file to the folder of a check, which is named after all that goes into the check.
fn write(case: &Case, certificate: &[u8], name: &str, content: &[u8]) {
    let Some(root) = std::env::var_os("DISTBISIM_FORGERIES") else { return };
    let statement = case.bare().canonical_bytes();
    if statement.len() + certificate.len() > MOST_BYTES || case.options.effort != 1 {
        return;
    }
    let inputs = [&statement[..], certificate, &[u8::from(case.options.minimality)]].concat();
    let digest: String = Sha256::digest(inputs).iter().map(|byte| format!("{byte:02x}")).collect();
    let folder = PathBuf::from(root).join("recorded").join(digest);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("statement"), statement).unwrap();
    std::fs::write(folder.join("certificate"), certificate).unwrap();
    if !case.options.minimality {
        std::fs::write(folder.join("no-minimality"), "").unwrap();
    }
    std::fs::write(folder.join(name), content).unwrap();
}

/// Only what the tests assert is recorded: the verdict, or the rule that is broken.
pub fn outcome(case: &Case, certificate: &[u8], result: &Result<Verified, Failure>) {
    let outcome = result.as_ref().map(|verified| &verified.verdict).map_err(Failure::rule);
    if outcome != Err(None) {
        write(case, certificate, "outcome", format!("{outcome:?}").as_bytes());
    }
}

/// Marks a certificate's claim as false.
pub fn forgery(case: &Case, certificate: &[u8]) {
    write(case, certificate, "forgery", b"");
}
