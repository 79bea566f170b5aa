//! What the prover writes today. After a deliberate change, review the differences and accept
//! them with `INSTA_UPDATE=always cargo test -p distbisim-tests snapshots`.

use super::listing::listing;
use super::{Entry, KINDS, STORED, STORED_HIDDEN, entries, hex};
use crate::generate::chains::low_rank;
use crate::generate::random::Random;
use crate::naive::tiny;
use crate::support::census::Census;
use crate::support::folder::Folder;
use distbisim_certs::Certificate;

/// No one probability is larger or smaller under q's extra choice than under all of p's, so a
/// formula has to combine two. Behind an earlier choice, the prover does that with `prefer`.
const HIDDEN_CORNER: &str = "\
p -a-> y
p -a-> 2/3 x + 1/3 z
p -a-> 1/3 x + 2/3 z
p -a-> z
q -a-> y
q -a-> 2/3 x + 1/3 z
q -a-> 1/3 x + 2/3 z
q -a-> z
q -a-> 1/3 x + 2/3 y
x -x-> x
y -y-> y
z -z-> z
left -b-> p
left -b-> 1/2 x + 1/2 z
right -b-> q
right -b-> 1/2 x + 1/2 z
";

/// Each label is as likely to be enabled on both sides, but not the set of the two.
const EITHER_LABEL: &str = "\
left -go-> 1/2 both + 1/2 end
right -go-> 1/2 one + 1/2 other
both -a-> end
both -b-> end
one -a-> end
other -b-> end
";

/// The stored statements that, with those two, need each kind of certificate.
const SHOWN: [&str; 10] = [
    "partition",
    "cancel",
    "extremal",
    "walls",
    "tableau",
    "formula",
    "formula-after-partition",
    "matrix-stable",
    "matrix-exact",
    "matrix-modular",
];

fn prove(folder: &Folder, entry: &Entry, threads: usize) -> Vec<u8> {
    let command = if entry.name.starts_with("matrix") { "matrix" } else { "compare" };
    let line =
        format!("RAYON_NUM_THREADS={threads} distbisim {command} {} -c new.cert", entry.arguments);
    let run = folder.run(&line);
    assert!(run.status <= 1, "{run:#?}");
    folder.read("new.cert")
}

#[test]
fn one_certificate_of_each_kind() {
    let (folder, mut census) = (Folder::copy_of(STORED), Census::default());
    let mut entries = entries(STORED);
    entries.retain(|entry| SHOWN.contains(&entry.name.as_str()));
    for (name, model) in [("formula-prefer", HIDDEN_CORNER), ("formula-set", EITHER_LABEL)] {
        folder.write(&format!("{name}.pa"), model);
        let arguments = format!("{name}.pa --left left --right right");
        entries.push(Entry { name: name.to_owned(), arguments });
    }
    for entry in &entries {
        let bytes = prove(&folder, entry, 2);
        census.count_parts(&bytes);
        let decoded = listing(&Certificate::decode(&bytes).unwrap());
        let dump = bytes.chunks(32).map(hex).collect::<Vec<_>>().join("\n");
        insta::with_settings!({ prepend_module_to_snapshot => false, snapshot_path => "../../snapshots" }, {
            insta::assert_snapshot!(format!("{}-decoded", entry.name), decoded, &entry.arguments);
            insta::assert_snapshot!(format!("{}-bytes", entry.name), dump, &entry.arguments);
        });
    }
    census.require(1, &KINDS);
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let (folder, mut entries) = (Folder::copy_of(STORED), entries(STORED));
    // Its coefficients need many primes, which are tried side by side.
    folder.write("dense.pa", low_rank(&mut Random::new(1), 300, false, &tiny()).model.file().1);
    entries.push(Entry { name: "matrix-dense".to_owned(), arguments: "dense.pa".to_owned() });
    let hidden = (Folder::copy_of(STORED_HIDDEN), super::entries(STORED_HIDDEN));
    for (folder, entries) in [(folder, entries), hidden] {
        for entry in &entries {
            assert!(prove(&folder, entry, 1) == prove(&folder, entry, 4), "{}", entry.name);
        }
    }
}
