//! Quick attempts at a comparison, which may give up.

pub(crate) mod local;
pub(crate) mod refute;
pub(crate) mod tableau;
