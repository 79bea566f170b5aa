//! The explicit formats: each reader turns text into calls on a builder (`spec/reading.md`).
//! The readers share the files on numbers and refusals, which import no reader.

pub(crate) mod aut;
pub(crate) mod detect;
pub(crate) mod drn;
pub(crate) mod explicit;
pub(crate) mod native;
pub(crate) mod pomdp;
pub(crate) mod umb;

mod assemble;
pub(crate) mod input;
pub(crate) mod literal;
pub(crate) mod ranges;
pub(crate) mod recover;
pub(crate) mod refuse;
pub(crate) mod review;
pub(crate) mod rounding;
pub(crate) mod scanner;
mod slips;
pub(crate) mod typography;
