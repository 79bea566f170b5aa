//! Models as pictures.
