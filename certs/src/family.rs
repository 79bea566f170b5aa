//! The file for a family of claims: one whole certificate for each instance, in the order in which
//! the checker makes the instances (`spec/format.md`). It names no instance, so it cannot choose one.
//!
//! ```
//! use distbisim_certs::family;
//!
//! let file = family::join(&[b"first".to_vec(), b"second".to_vec()]);
//! assert_eq!(family::split(&file), Ok(vec![&b"first"[..], &b"second"[..]]));
//! ```

use crate::DecodeError;
use sha2::{Digest, Sha256};

const MAGIC: &[u8; 12] = b"\x89DBIFAM\r\n\x1a\n\0";
const VERSION: u32 = 1;

/// Whether a file starts as that of a family does.
pub fn is_family(file: &[u8]) -> bool {
    file.starts_with(MAGIC)
}

/// The file that holds these certificates.
pub fn join(certificates: &[Vec<u8>]) -> Vec<u8> {
    let mut file = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    for certificate in certificates {
        file.extend((certificate.len() as u64).to_le_bytes());
        file.extend(certificate);
    }
    let checksum = Sha256::digest(&file);
    file.extend(checksum);
    file
}

/// The certificates in a family's file, not yet decoded.
pub fn split(file: &[u8]) -> Result<Vec<&[u8]>, DecodeError> {
    if !is_family(file) {
        return Err(DecodeError::NotACertificate);
    }
    let (summed, checksum) = file.split_last_chunk::<32>().ok_or(DecodeError::Checksum)?;
    let rest = summed.strip_prefix(MAGIC).ok_or(DecodeError::Checksum)?;
    let (version, mut rest) = rest.split_first_chunk().ok_or(DecodeError::Checksum)?;
    let version = u32::from_le_bytes(*version);
    if version != VERSION {
        let reason = format!("a family of version {version} needs a newer checker");
        return Err(DecodeError::Malformed(reason));
    }
    if Sha256::digest(summed)[..] != checksum[..] {
        return Err(DecodeError::Checksum);
    }
    let too_short = || DecodeError::Malformed("an instance runs past its end".to_owned());
    let mut certificates = Vec::new();
    while !rest.is_empty() {
        let (length, after) = rest.split_first_chunk().ok_or_else(too_short)?;
        let length = usize::try_from(u64::from_le_bytes(*length)).map_err(|_| too_short())?;
        let (certificate, after) = after.split_at_checked(length).ok_or_else(too_short)?;
        certificates.push(certificate);
        rest = after;
    }
    Ok(certificates)
}
