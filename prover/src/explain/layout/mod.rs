//! How what is said is set: as plain text, or in the frame of a page.

pub(crate) mod document;
pub(crate) mod html;
