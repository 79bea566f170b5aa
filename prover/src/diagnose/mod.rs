//! Questions that help people to understand a verdict. No verdict depends on their answers.

pub(crate) mod hints;
pub(crate) mod inquiry;
pub(crate) mod properties;
pub(crate) mod suspects;
