//! Certificates of format version 1, which every later checker must accept.

use super::{KINDS, STORED, entries, hex};
use crate::support::census::{Census, parts};
use crate::support::folder::{Folder, files_in, repository};
use sha2::{Digest, Sha256};

/// The SHA-256 of `SHA256SUMS`. If it differs, restore the folder; never change this line.
const PINNED: &str = "ceed7773be6522124545c5e7b084b0d83c3cfcd66e265df802fb9eac430fe409";

const RANKS: [(&str, usize); 3] =
    [("matrix-stable", 5), ("matrix-exact", 5), ("matrix-modular", 102)];

#[test]
fn the_stored_files_have_not_changed() {
    let mut files = files_in(&repository(STORED));
    files.remove("README.md");
    let sums = String::from_utf8(files.remove("SHA256SUMS").unwrap()).unwrap();
    let line = |(name, bytes)| format!("{}  {name}\n", hex(&Sha256::digest(bytes)));
    assert_eq!(files.iter().map(line).collect::<String>(), sums);
    assert_eq!(hex(&Sha256::digest(sums)), PINNED);
}

#[test]
fn the_checker_accepts_every_stored_certificate() {
    let report =
        Folder::copy_of(STORED).run("distbisim-check --list proofs.txt --json").exits(1).json();
    let (results, entries) = (report["results"].as_array().unwrap(), entries());
    assert_eq!(results.len(), entries.len());
    for (entry, result) in entries.iter().zip(results) {
        assert_eq!(result["verified"], true, "{result:#}");
        match RANKS.iter().find(|(name, _)| *name == entry.name) {
            Some(&(_, rank)) => assert_eq!(result["rank"], rank, "{result:#}"),
            None if entry.name.starts_with("formula") => {
                assert_eq!(result["verdict"], "not equivalent")
            }
            None => assert_eq!(result["verdict"], "equivalent", "{result:#}"),
        }
    }
}

#[test]
fn each_kind_is_stored() {
    let (files, mut census) = (files_in(&repository(STORED)), Census::default());
    entries().iter().for_each(|entry| census.count_parts(&files[&format!("{}.cert", entry.name)]));
    census.require(1, &KINDS);
    census.require(1, &["witness for a label set"]);
    assert!(parts(&files["formula-after-partition.cert"]).contains("partition"));
}
