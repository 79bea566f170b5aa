//! Files other than models, read the way that models are: packed or not, in any common encoding.

pub use crate::bytes::siblings::siblings_among;

use crate::bytes::{text, unpack};
use crate::error::Result;
use crate::flags::Watch;
use std::borrow::Cow;
use std::path::Path;

/// The content of a file, without one layer of gzip or xz. It may be far more compressible than a
/// model: up to [`limits::ANY_UNPACKED_PER_BYTE`](crate::limits::ANY_UNPACKED_PER_BYTE).
pub fn read(path: &Path) -> Result<Vec<u8>> {
    Ok(read_sized(path)?.0)
}

/// As [`read`], with the size of the file as it is stored.
pub fn read_sized(path: &Path) -> Result<(Vec<u8>, usize)> {
    let content = unpack::load(path, unpack::ANY, &Watch::default());
    let content = content.map_err(|error| error.in_file(&path.to_string_lossy()))?;
    Ok((content.bytes.into_owned(), content.stored))
}

/// As [`read`], within the limits of a model's file.
pub(crate) fn read_like_model(path: &Path, watch: &Watch) -> Result<Vec<u8>> {
    let content = unpack::load(path, unpack::MODEL, watch);
    Ok(content.map_err(|error| error.in_file(&path.to_string_lossy()))?.bytes.into_owned())
}

/// The bytes without one layer of gzip or xz, within the limits of [`read`].
pub fn unpack(bytes: Cow<'_, [u8]>) -> Result<Cow<'_, [u8]>> {
    Ok(unpack::inflate(bytes, unpack::ANY, &Watch::default())?.bytes)
}

/// UTF-8, UTF-16 or Windows-1252 as text, without a byte-order mark and with lines that end in LF
/// or CRLF. The second part is a note for the user, if the encoding had to be guessed.
pub fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<String>)> {
    text::decode(bytes)
}

/// The text of a file, by [`read`] and [`decode`].
pub(crate) fn read_text(path: &Path) -> Result<String> {
    Ok(decode(&read(path)?)?.0.into_owned())
}
