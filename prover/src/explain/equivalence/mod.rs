//! Why states or distributions are equivalent: classes, stable relations and tableaux.

pub(super) mod classes;
pub(super) mod reductions;
pub(super) mod relations;
mod stability;
pub(super) mod tree;
