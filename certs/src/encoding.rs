//! The file around a certificate: a magic number, the format version, the body and a checksum.

use crate::Certificate;
use sha2::{Digest, Sha256};
use std::fmt;

/// The line ends and the high bit expose a transfer that treated the file as text.
const MAGIC: &[u8; 12] = b"\x89DBISIM\r\n\x1a\n\0";

/// The format version that this release writes. It reads every version up to this one.
pub const VERSION: u32 = 1;

/// Why bytes are no certificate.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeError {
    /// The magic number is missing.
    NotACertificate,
    /// The format version is not known to this release.
    Version(u32),
    /// The checksum is wrong: the file was changed, cut short or padded.
    Checksum,
    /// The checksum is right, but the body does not follow the format.
    Malformed(String),
}

impl fmt::Display for DecodeError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotACertificate => {
                write!(out, "the file does not start with a certificate's magic number")
            }
            Self::Version(version) => write!(
                out,
                "the file has format version {version}, and this checker reads version {VERSION}; \
                 a newer file needs a newer checker"
            ),
            Self::Checksum => {
                write!(out, "the checksum is wrong: the file is corrupt, truncated or padded")
            }
            Self::Malformed(reason) => write!(out, "the body is malformed: {reason}"),
        }
    }
}

impl std::error::Error for DecodeError {}

impl Certificate {
    /// The certificate as a file.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
        // Writing plain data to memory cannot fail; a body cut short would not decode.
        _ = bincode::serde::encode_into_std_write(self, &mut bytes, bincode::config::standard());
        let checksum = Sha256::digest(&bytes);
        bytes.extend(checksum);
        bytes
    }

    /// Reads a file. No length in it is believed: serde reserves at most 1 MiB for a list and then
    /// grows it as items arrive, so memory stays in proportion to the file.
    pub fn decode(file: &[u8]) -> Result<Self, DecodeError> {
        let rest = file.strip_prefix(MAGIC).ok_or(DecodeError::NotACertificate)?;
        let (version, rest) = rest.split_first_chunk().ok_or(DecodeError::Checksum)?;
        if u32::from_le_bytes(*version) != VERSION {
            return Err(DecodeError::Version(u32::from_le_bytes(*version)));
        }
        let (body, checksum) = rest.split_last_chunk::<32>().ok_or(DecodeError::Checksum)?;
        if Sha256::digest(&file[..file.len() - checksum.len()])[..] != checksum[..] {
            return Err(DecodeError::Checksum);
        }
        match bincode::serde::decode_from_slice(body, bincode::config::standard()) {
            Ok((certificate, length)) if length == body.len() => Ok(certificate),
            Ok(_) => Err(DecodeError::Malformed("bytes follow its end".to_owned())),
            Err(error) => Err(DecodeError::Malformed(error.to_string())),
        }
    }
}
