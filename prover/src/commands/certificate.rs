//! A certificate as a file: packed if its name says so, and reported with the command that checks it.

use super::context::{Context, File, Provisional};
use super::guard::{file_name, refuse};
use crate::Error;
use crate::explain::Report;
use crate::monitor::Monitor;
use serde_json::json;
use std::io::{self, Write};
use std::path::Path;

/// The limits are looked at after packing this many bytes.
const PIECE: usize = 1 << 20;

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
    fn pack(self, bytes: &[u8], monitor: &Monitor) -> io::Result<Vec<u8>> {
        let feed = |packer: &mut dyn Write| {
            bytes.chunks(PIECE).try_for_each(|piece| {
                monitor.in_time().map_err(|_| io::ErrorKind::TimedOut)?;
                packer.write_all(piece)
            })
        };
        match self {
            Self::Gzip => {
                let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
                feed(&mut gzip)?;
                gzip.finish()
            }
            Self::Xz => {
                let mut xz =
                    lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(4))?;
                feed(&mut xz)?;
                xz.finish()
            }
        }
    }
}

/// A certificate's file, ready to be saved, and the report that names it with the command that
/// checks it.
pub(super) fn file(
    path: &Path,
    certificate: &[u8],
    check_command: &str,
    context: &Context,
) -> Result<(File, Report), Error> {
    let bytes = match Packing::of(path) {
        None => certificate.to_vec(),
        Some(packing) => {
            context.monitor().begin("pack");
            let packed = packing.pack(certificate, context.monitor());
            context.monitor().in_time()?;
            packed.map_err(|error| {
                let cause = format!("cannot pack the certificate: {error}");
                refuse(path, &cause, "end its name in .cert")
            })?
        }
    };
    let (name, size) = (file_name(path), bytes.len());
    let text = format!("\ncertificate: {name} ({size} bytes); check it with\n  {check_command}\n");
    let entries = [
        ("certificate", json!(path.to_string_lossy())),
        ("certificate_bytes", json!(size)),
        ("check_command", json!(check_command)),
    ];
    let json = entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
    Ok(((path.to_owned(), bytes), Report { text, json }))
}

/// A checked verdict in few words, with its exit status and its certificate.
pub(super) struct Checked<'a> {
    pub(super) status: u8,
    pub(super) report: Report,
    pub(super) certificate: &'a [u8],
}

impl Checked<'_> {
    /// Saves the certificate if it was asked for, with the command that checks it. From here on, the
    /// verdict is printed whatever happens. Returns the lines about the file.
    pub(super) fn save(
        self,
        wanted: Option<(&Path, String)>,
        context: &Context,
    ) -> Result<Report, Error> {
        let Self { status, report, certificate } = self;
        let (mut files, mut saved) = (Vec::new(), Report::default());
        if let Some((path, check_command)) = wanted {
            context.settle(Provisional::Unsaved(report.clone()));
            let ready = file(path, certificate, &check_command, context)?;
            files.push(ready.0);
            saved = ready.1;
        }
        let report = report.and(saved.clone());
        context.save(&files, Provisional::Unexplained { status, report })?;
        Ok(saved)
    }
}
