//! A certificate as a file: packed if its name says so, and reported with the command that checks it.

use super::guard::refuse;
use crate::Proof;
use crate::explain::Report;
use distbisim_models::{Invocation, Result, printable};
use serde_json::json;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy)]
pub(super) enum Packing {
    Gzip,
    Xz,
}

impl Packing {
    pub(super) fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" => Some(Self::Gzip),
            "xz" => Some(Self::Xz),
            _ => None,
        }
    }

    /// The result holds no time and no name, so equal bytes pack to equal bytes.
    fn pack(self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        match self {
            Self::Gzip => {
                let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
                gzip.write_all(bytes)?;
                gzip.finish()
            }
            Self::Xz => {
                let mut xz =
                    lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(4))?;
                xz.write_all(bytes)?;
                xz.finish()
            }
        }
    }
}

/// The file of a proof's certificate, ready to be saved. Adds the command that checks it to `report`.
pub(super) fn file(
    invocation: Invocation<'_>,
    proof: &Proof,
    report: &mut Report,
) -> Result<(PathBuf, Vec<u8>)> {
    let path = invocation.certificate;
    let bytes = match Packing::of(path) {
        None => proof.certificate().to_vec(),
        Some(packing) => packing.pack(proof.certificate()).map_err(|error| {
            refuse(path, &format!("cannot pack the certificate: {error}"), "end its name in .cert")
        })?,
    };
    let (name, command) = (path.to_string_lossy(), invocation.check_command(proof.effort()));
    report.text += &format!(
        "\ncertificate: {} ({} bytes); check it with\n  {command}\n",
        printable(&name),
        bytes.len()
    );
    let entries = [
        ("certificate", json!(name)),
        ("certificate_bytes", json!(bytes.len())),
        ("check_command", json!(command)),
    ];
    report.json.extend(entries.map(|(key, value)| (key.to_owned(), value)));
    Ok((path.to_owned(), bytes))
}
