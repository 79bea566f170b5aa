//! Certificates as artefacts: old ones stay valid, and new ones change only on purpose.

mod listing;
mod snapshots;
mod stored;

use crate::support::folder::repository;

const STORED: &str = "tests/stored/v1";
const STORED_HIDDEN: &str = "tests/stored/v2";

/// One line of the stored list: the certificate's name, and the models and flags that follow it.
struct Entry {
    name: String,
    arguments: String,
}

fn entries(folder: &str) -> Vec<Entry> {
    let list = std::fs::read_to_string(repository(folder).join("proofs.txt")).unwrap();
    let entry =
        |(name, arguments): (&str, &str)| Entry { name: name.into(), arguments: arguments.into() };
    list.lines().filter_map(|line| line.split_once(".cert ")).map(entry).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The rules that certificates must use between them, to be one of each kind.
const KINDS: [&str; 12] = [
    "partition",
    "cancel",
    "extremal",
    "walls",
    "identical",
    "tableau",
    "formula",
    "formula with a label set",
    "formula with prefer",
    "stable",
    "minimal exactly",
    "minimal modulo a prime",
];

/// The same for hidden steps.
const HIDDEN_KINDS: [&str; 6] = ["collapse", "skip", "match", "saturate", "thinning", "await"];
