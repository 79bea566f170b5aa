//! The first step from a file to a model: which files belong together, their bytes without
//! compression, and their text. Nothing here knows a format's grammar.

pub mod files;
pub(crate) mod packing;
pub(crate) mod siblings;
pub(crate) mod text;
pub(crate) mod unpack;
