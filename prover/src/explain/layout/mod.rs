//! How what is said is set: as plain text, or as a page with pictures.

pub(super) mod colours;
pub(super) mod document;
pub(super) mod html;
