//! Lists of claims, which both programs read: `distbisim-check --list` and `distbisim prove --list`.

mod lines;
mod options;
mod reports;
mod results;

pub use lines::{Line, read};
pub use options::{ListFlags, ReportTarget, Shard};
pub use results::Results;

use crate::claim::{Claim, Key};

/// For each line, the keys of its models that another line needs too.
pub fn shared_keys(lines: &[Line]) -> Vec<Vec<Key>> {
    let keys_of = |line: &Line| {
        let mut keys = line.claim.as_ref().map(Claim::keys).unwrap_or_default();
        keys.sort();
        keys.dedup();
        keys
    };
    let mut keys: Vec<Vec<Key>> = lines.iter().map(keys_of).collect();
    let shared = Key::repeated(keys.concat());
    for keys in &mut keys {
        keys.retain(|key| shared.binary_search(key).is_ok());
    }
    keys
}
