//! A certificate as bytes, in each format version.

use crate::compact::{self, Writer};
use crate::envelope::{COMPACT, DecodeError, Envelope, seal};
use crate::{Certificate, Conclusion, Independence, Node, Reduction};
use serde::{Deserializer, Serialize};
use std::borrow::Cow;

/// A list of bytes, copied in one piece. It is borrowed first, so its length is not believed either.
pub(crate) fn bytes<'a, D: Deserializer<'a>>(from: D) -> Result<Vec<u8>, D::Error> {
    serde_bytes::deserialize(from).map(Cow::<[u8]>::into_owned)
}

impl Certificate {
    /// The oldest format version that can hold the certificate.
    pub fn version(&self) -> u32 {
        let nodes: &[Node] = match &self.conclusion {
            Conclusion::Formula(nodes) | Conclusion::Minimal(Independence { nodes, .. }) => nodes,
            Conclusion::Bounds(_) => return COMPACT,
            _ => &[],
        };
        let plain = |step: &_| matches!(step, Reduction::Partition(_) | Reduction::Matrix(_));
        let awaits = nodes.iter().any(|node| matches!(node, Node::Await { .. }));
        let first = self.reductions.len() <= 8 && self.reductions.iter().all(plain) && !awaits;
        if first { 1 } else { 2 }
    }

    /// The certificate as a file, in the oldest format that can hold it.
    pub fn encode(&self) -> Vec<u8> {
        if self.version() < COMPACT { self.encode_body(self) } else { self.encode_compact() }
    }

    /// The certificate as a file of format 3, in which a large one takes far fewer bytes.
    pub fn encode_compact(&self) -> Vec<u8> {
        let mut writer = Writer::new(self.reductions.len());
        for reduction in &self.reductions {
            writer.reduction(reduction);
        }
        writer.finish(self.statement, &self.conclusion)
    }

    /// A file of this certificate's version, which must be 1 or 2, around a body that serialises
    /// as a certificate does.
    #[doc(hidden)]
    pub fn encode_body(&self, body: &impl Serialize) -> Vec<u8> {
        seal(self.version(), |file| {
            // Writing plain data to memory cannot fail; a body cut short would not decode.
            _ = bincode::serde::encode_into_std_write(body, file, bincode::config::standard());
        })
    }

    /// Reads a file. No length in it is believed: little is reserved for a list, which then grows
    /// as items arrive, so memory stays in proportion to the file.
    pub fn decode(file: &[u8]) -> Result<Self, DecodeError> {
        let envelope = Envelope::open(file)?;
        if !envelope.is_intact() {
            return Err(DecodeError::Checksum);
        }
        let Envelope { version, body, .. } = envelope;
        if version == COMPACT {
            return compact::read(body);
        }
        match bincode::serde::decode_from_slice::<Self, _>(body, bincode::config::standard()) {
            Ok((certificate, _)) if certificate.version() > version => {
                Err(DecodeError::Malformed("it has parts of a later format version".to_owned()))
            }
            Ok((certificate, length)) if length == body.len() => Ok(certificate),
            Ok(_) => Err(DecodeError::Malformed("bytes follow its end".to_owned())),
            Err(error) => Err(DecodeError::Malformed(error.to_string())),
        }
    }

    /// The size that limits go by, found without decoding. It is the file's length, and in format
    /// 3 also 8 bytes for each integer. So a proof counts at least as much there as in format 2,
    /// and at most 65 times its length.
    #[doc(hidden)]
    pub fn expanded_size(file: &[u8]) -> usize {
        let integers = match Envelope::open(file) {
            Ok(envelope) if envelope.version == COMPACT => compact::count_integers(envelope.body),
            _ => 0,
        };
        file.len().saturating_add(integers.saturating_mul(8))
    }
}
