//! What the tests need to reach the real code and to judge what comes back.

pub mod census;
pub mod claim;
pub mod folder;
pub mod read_back;
