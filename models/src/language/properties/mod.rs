//! Property files, and the properties inside a JANI file (`spec/properties.md`, section 1).
//!
//! `grammar` and `jani` make a `tree` of each property. `walk` goes through it, asks
//! `scope` what its state expressions mean in each model, and leaves a [`Summary`].
//! Without the feature `languages`, only that summary's types are compiled.

#[cfg(feature = "languages")]
mod grammar;
#[cfg(feature = "languages")]
mod identity;
#[cfg(feature = "languages")]
mod jani;
#[cfg(feature = "languages")]
mod observed;
#[cfg(feature = "languages")]
mod read;
#[cfg(feature = "languages")]
mod references;
#[cfg(feature = "languages")]
mod scope;
#[cfg_attr(not(feature = "languages"), allow(dead_code))]
mod summary;
#[cfg(feature = "languages")]
mod tree;
#[cfg(feature = "languages")]
mod walk;

#[cfg(feature = "languages")]
pub(crate) use read::read;
#[cfg(test)]
pub(crate) use summary::Features;
pub(crate) use summary::{
    Amounts, Atom, Counting, Optimum, Property, Reach, RewardUse, Summary, Text, Texts,
};

#[cfg(not(feature = "languages"))]
pub(crate) fn read(
    _: &Texts,
    _: [&crate::model::Model; 2],
    _: &crate::flags::ReadFlags,
    _: Option<usize>,
) -> crate::Result<Summary> {
    Err(crate::Error::new(
        "this program was built without the feature `languages`, so it reads no properties",
        "use a build with the default features",
    ))
}
