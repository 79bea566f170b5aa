//! From models to a model: products, the reduced model, embeddings and restrictions.

pub mod compose;
mod copy;
pub(crate) mod embed;
pub(crate) mod numbering;
pub(crate) mod parts;
pub(crate) mod reduce;
pub(crate) mod restrict;
