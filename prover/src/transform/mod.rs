//! From models to a model: products, the reduced model, embeddings and restrictions.

pub mod compose;
pub(crate) mod copy;
pub(crate) mod embed;
pub(crate) mod reduce;
pub(crate) mod restrict;
