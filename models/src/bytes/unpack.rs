//! Files as bytes: loading, gzip, xz and tar. Each is known by its magic bytes, never by name.

use crate::error::{Error, Result};
use crate::flags::Watch;
use crate::limits;
use crate::names::excerpt;
use flate2::bufread::MultiGzDecoder;
use lzma_rust2::XzReader;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The files of a tar archive, by path.
pub(crate) type Members<'a> = BTreeMap<String, &'a [u8]>;

const UNPACK_FIRST: &str = "if the file is sound, unpack it first";
const TAR_BLOCK: usize = 512;

/// How many bytes each packed byte may give, beyond [`limits::UNPACKED_FLOOR`].
#[derive(Clone, Copy)]
pub(crate) struct Ratio(usize);

pub(crate) const MODEL: Ratio = Ratio(limits::UNPACKED_PER_BYTE);
pub(crate) const ANY: Ratio = Ratio(limits::ANY_UNPACKED_PER_BYTE);

/// The content of a file, without its compression.
pub(crate) struct Content<'a> {
    pub(crate) bytes: Cow<'a, [u8]>,
    /// The most bytes that count towards the limits, so that padding earns a packed file nothing.
    pub(crate) credit: usize,
    /// The size before unpacking.
    pub(crate) stored: usize,
}

impl Content<'_> {
    /// Refuses text that is out of proportion to its packed size. Only the rows of zeros in a
    /// `.pomdp` shrink that much, and they take no memory.
    pub(crate) fn check_text(&self) -> Result<()> {
        match self.bytes.len().saturating_sub(limits::UNPACKED_TEXT_FLOOR) > self.credit {
            true => Err(too_long(limits::UNPACKED_TEXT_FLOOR, limits::UNPACKED_PER_BYTE)),
            false => Ok(()),
        }
    }
}

fn too_long(floor: usize, ratio: usize) -> Error {
    let limit = format!("{floor} bytes plus {ratio} for each packed byte");
    Error::new(format!("the unpacked size exceeds the limit of {limit}"), UNPACK_FIRST)
}

pub(crate) fn load(path: &Path, ratio: Ratio, watch: &Watch) -> Result<Content<'static>> {
    if path.is_dir() {
        return Err(Error::new("this is a directory", "name a file inside it"));
    }
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Error::new("no such file", "check the path"),
        io::ErrorKind::OutOfMemory => out_of_memory(),
        _ => Error::new(format!("cannot read the file: {error}"), "check the path and its rights"),
    };
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    let mut bytes = Vec::new();
    reserve(&mut bytes, usize::try_from(size).unwrap_or(usize::MAX))?;
    // A pipe has no size, so the limit also applies while reading.
    file.take(limits::BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    reserve(&mut bytes, 0)?;
    inflate(bytes.into(), ratio, watch)
}

fn out_of_memory() -> Error {
    Error::new("the file does not fit the memory limit", "allow more memory")
}

fn reserve(bytes: &mut Vec<u8>, more: usize) -> Result<()> {
    if bytes.len().saturating_add(more) > limits::BYTES {
        return Err(Error::limit("the size of the file in bytes", limits::BYTES));
    }
    bytes.try_reserve(more).map_err(|_| out_of_memory())
}

/// Removes one layer of gzip or xz, if there is one.
pub(crate) fn inflate<'a>(
    bytes: Cow<'a, [u8]>,
    ratio: Ratio,
    watch: &Watch,
) -> Result<Content<'a>> {
    let (packed, size) = (&*bytes, bytes.len());
    let unpacked = if packed.starts_with(b"\x1f\x8b") {
        drain("gzip", ratio, watch, MultiGzDecoder::new(packed), |gzip| size - gzip.get_ref().len())
    } else if packed.starts_with(b"\xfd7zXZ\0") {
        // The decoder counts its own tables too, and they take well under a mebibyte.
        let kibibytes = (limits::XZ_DICTIONARY / 1024 + 1024) as u32;
        drain("xz", ratio, watch, XzReader::new_mem_limit(packed, true, kibibytes), |xz| {
            size - xz.inner().len()
        })
    } else {
        return Ok(Content { bytes, credit: usize::MAX, stored: size });
    };
    Ok(Content { bytes: unpacked?.into(), credit: size.saturating_mul(ratio.0), stored: size })
}

/// Compares output with the input `used` so far, so that a bomb is refused at its start.
fn drain<R: Read>(
    name: &str,
    Ratio(ratio): Ratio,
    watch: &Watch,
    mut stream: R,
    used: impl Fn(&R) -> usize,
) -> Result<Vec<u8>> {
    let failure = |error: io::Error| match error.kind() {
        io::ErrorKind::OutOfMemory => {
            let limit = limits::XZ_DICTIONARY;
            Error::new(
                format!("the {name} dictionary exceeds the limit of {limit} bytes"),
                UNPACK_FIRST,
            )
        }
        _ => damaged(name, &error.to_string()),
    };
    let (mut bytes, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
    loop {
        watch.check()?;
        let length = stream.read(&mut chunk).map_err(failure)?;
        if length == 0 {
            return Ok(bytes);
        }
        reserve(&mut bytes, length)?;
        bytes.extend_from_slice(&chunk[..length]);
        let floor = limits::UNPACKED_FLOOR;
        if bytes.len().saturating_sub(floor) / ratio > used(&stream) {
            return Err(too_long(floor, ratio));
        }
    }
}

fn damaged(name: &str, detail: &str) -> Error {
    let cause = format!("the {name} data is damaged or cut short: {}", excerpt(detail));
    Error::new(cause, "copy or export the file again")
}

/// The files in a tar archive, or `None` if the bytes are no archive.
pub(crate) fn members(bytes: &[u8]) -> Result<Option<Members<'_>>> {
    let magic = bytes.get(257..).unwrap_or_default();
    if !magic.starts_with(b"ustar\0") && !magic.starts_with(b"ustar  \0") {
        return Ok(None);
    }
    let failure = |error: io::Error| damaged("tar", &error.to_string());
    let (mut members, mut end) = (Members::new(), 0);
    for entry in tar::Archive::new(bytes).entries().map_err(failure)? {
        let entry = entry.map_err(failure)?;
        let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let start = usize::try_from(entry.raw_file_position()).unwrap_or(usize::MAX);
        end = start.saturating_add(usize::try_from(entry.size()).unwrap_or(usize::MAX));
        let content = bytes.get(start..end).ok_or_else(|| damaged("tar", &path))?;
        let kind = entry.header().entry_type();
        // macOS adds a `._name` with attributes beside each file.
        let attributes = path.rsplit('/').next().is_some_and(|name| name.starts_with("._"));
        if kind.is_dir() || kind.is_pax_global_extensions() || attributes {
            continue;
        }
        let name = path.trim_start_matches("./").trim_start_matches('/');
        if !kind.is_file() || members.insert(name.to_owned(), content).is_some() {
            let cause =
                format!("the archive holds {} twice, or not as a plain file", excerpt(name));
            return Err(Error::new(cause, "pack each file once, without links"));
        }
    }
    // In UMB a missing file means zeros, so an archive must be known to be whole.
    if bytes.len() < end.next_multiple_of(TAR_BLOCK) + TAR_BLOCK {
        return Err(damaged("tar", "no end mark"));
    }
    Ok(Some(members))
}

/// Storm wraps a compressed text file in an archive of its own.
pub(crate) fn only_member<'a>(bytes: &'a [u8], members: Option<Members<'a>>) -> Result<&'a [u8]> {
    let Some(mut members) = members else { return Ok(bytes) };
    let cause = format!("the archive holds {} files and is not UMB", members.len());
    let only = members.pop_first().filter(|_| members.is_empty());
    only.map(|(_, content)| content)
        .ok_or_else(|| Error::new(cause, "unpack it, and name the model file"))
}
