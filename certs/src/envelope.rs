//! The file around a certificate's body: a magic number, the format version and a checksum.

use sha2::{Digest, Sha256};
use std::fmt;

/// The line ends and the high bit expose a transfer that treated the file as text.
const MAGIC: &[u8; 12] = b"\x89DBISIM\r\n\x1a\n\0";

/// The newest format version. This release reads all up to it.
pub const VERSION: u32 = 3;

/// The format version whose body is in columns.
pub(crate) const COMPACT: u32 = 3;

/// The digest of the statement that a single certificate names, without decoding or checking it.
pub fn statement_digest(file: &[u8]) -> Option<[u8; 32]> {
    let (_version, body) = file.strip_prefix(MAGIC)?.split_first_chunk::<4>()?;
    body.first_chunk().copied()
}

/// The format version that a single certificate names.
pub fn version_of(file: &[u8]) -> Option<u32> {
    file.strip_prefix(MAGIC)?.first_chunk().copied().map(u32::from_le_bytes)
}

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
                "the file has format version {version}, and this checker reads up to version {VERSION}; \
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

/// The parts of a file, whose checksum has not been compared yet.
pub(crate) struct Envelope<'a> {
    pub(crate) version: u32,
    pub(crate) body: &'a [u8],
    /// All bytes before the checksum.
    summed: &'a [u8],
    checksum: &'a [u8; 32],
}

impl<'a> Envelope<'a> {
    pub(crate) fn open(file: &'a [u8]) -> Result<Self, DecodeError> {
        let rest = file.strip_prefix(MAGIC).ok_or(DecodeError::NotACertificate)?;
        let (version, rest) = rest.split_first_chunk().ok_or(DecodeError::Checksum)?;
        let version = u32::from_le_bytes(*version);
        if !(1..=VERSION).contains(&version) {
            return Err(DecodeError::Version(version));
        }
        let (body, checksum) = rest.split_last_chunk().ok_or(DecodeError::Checksum)?;
        let summed = &file[..file.len().saturating_sub(checksum.len())];
        Ok(Self { version, body, summed, checksum })
    }

    pub(crate) fn is_intact(&self) -> bool {
        Sha256::digest(self.summed)[..] == self.checksum[..]
    }
}

/// A file of this version, around the body that `write_body` appends.
pub(crate) fn seal(version: u32, write_body: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut file = [&MAGIC[..], &version.to_le_bytes()].concat();
    write_body(&mut file);
    let checksum = Sha256::digest(&file);
    file.extend(checksum);
    file
}
