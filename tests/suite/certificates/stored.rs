//! Certificates of each format version, which every later checker must accept.

use super::{HIDDEN_KINDS, KINDS, STORED, STORED_HIDDEN, entries, hex};
use crate::support::census::{Census, parts};
use crate::support::folder::{Folder, files_in, repository};
use sha2::{Digest, Sha256};

/// The SHA-256 of each `SHA256SUMS`. If one differs, restore its folder; never change these lines.
const PINNED: [(&str, &str); 3] = [
    (STORED, "ceed7773be6522124545c5e7b084b0d83c3cfcd66e265df802fb9eac430fe409"),
    (STORED_HIDDEN, "ee3d8b99b496264783d774bc97a1425d5d0eeb865230ec6c57eca43abd9d3b8e"),
    ("tests/stored/v3", "45bff9b7d79f89593cbb2447c024d0df99005501c82da3e3e364204742c69303"),
];

/// The lower and the upper bound of each certificate about a distance.
const BOUNDS: [(&str, [&str; 2]); 10] = [
    ("distance-zero", ["0"; 2]),
    ("distance-die", ["1/64"; 2]),
    ("distance-coins", ["5000001875000769/10000000000000000", "250000093750067/500000000000000"]),
    ("distance-ratio", ["16119/32768"; 2]),
    ("distance-loop", ["1/2000000"; 2]),
    ("distance-mixture", ["1/4"; 2]),
    ("distance-groups", ["1"; 2]),
    ("distance-foe", ["9/10"; 2]),
    ("distance-choices", ["1/1000"; 2]),
    ("distance-attacker", ["5/8"; 2]),
];

const RANKS: [(&str, usize); 6] = [
    ("matrix-stable", 5),
    ("matrix-exact", 5),
    ("matrix-modular", 102),
    ("matrix-menu", 5),
    ("matrix-die", 10),
    ("matrix-midpoint", 3),
];

#[test]
fn the_stored_files_have_not_changed() {
    for (folder, pinned) in PINNED {
        let mut files = files_in(&repository(folder));
        files.remove("README.md");
        let sums = String::from_utf8(files.remove("SHA256SUMS").unwrap()).unwrap();
        let line = |(name, bytes)| format!("{}  {name}\n", hex(&Sha256::digest(bytes)));
        assert_eq!(files.iter().map(line).collect::<String>(), sums);
        assert_eq!(hex(&Sha256::digest(sums)), pinned);
    }
}

#[test]
fn the_checker_accepts_every_stored_certificate() {
    for (folder, _) in PINNED {
        let run = Folder::copy_of(folder).run("distbisim-check --list proofs.txt --json");
        let report = run.exits(1).json();
        let (results, entries) = (report["results"].as_array().unwrap(), entries(folder));
        assert_eq!(results.len(), entries.len());
        for (entry, result) in entries.iter().zip(results) {
            assert_eq!(result["verified"], true, "{result:#}");
            if let Some((_, bounds)) = BOUNDS.iter().find(|(name, _)| *name == entry.name) {
                assert_eq!([&result["lower"], &result["upper"]], *bounds, "{result:#}");
                continue;
            }
            match RANKS.iter().find(|(name, _)| *name == entry.name) {
                Some(&(_, rank)) => assert_eq!(result["rank"], rank, "{result:#}"),
                None if entry.name.starts_with("formula") => {
                    assert_eq!(result["verdict"], "not equivalent")
                }
                None => assert_eq!(result["verdict"], "equivalent", "{result:#}"),
            }
        }
    }
}

fn census(folder: &str) -> Census {
    let (files, mut census) = (files_in(&repository(folder)), Census::default());
    let certificates = files.iter().filter(|(name, _)| name.ends_with(".cert"));
    certificates.for_each(|(_, bytes)| census.count_parts(bytes));
    census
}

#[test]
fn each_kind_is_stored() {
    census(STORED).require(1, &KINDS);
    census(STORED).require(1, &["witness for a label set"]);
    census(STORED_HIDDEN).require(1, &HIDDEN_KINDS);
    let late = std::fs::read(repository(STORED).join("formula-after-partition.cert")).unwrap();
    assert!(parts(&late).contains("partition"));
}
