//! The smallest pieces of an explanation: the users' names, and numbers and lists in words.

pub(super) mod names;
pub(super) mod words;
