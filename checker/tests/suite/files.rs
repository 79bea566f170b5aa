//! Damaged and hostile files, through the real program: each exits 3 and says why.

use crate::support::folder::{Folder, Run};
use crate::support::{Case, build::*, models::*};
use sha2::{Digest, Sha256};

/// The magic number and the version.
const HEADER: usize = 16;
const HASH: usize = 32;

fn good() -> Vec<u8> {
    Case::sets(TWINS, "p", "q").certificate(by_partition(&[1, 2, 1])).encode()
}

/// A file with the right header, digest and checksum around any reductions and conclusion.
fn sealed(proof: &[u8]) -> Vec<u8> {
    let content = [&good()[..HEADER + HASH], proof].concat();
    [&content[..], &Sha256::digest(&content)].concat()
}

fn run(file: &[u8]) -> Run {
    let folder = Folder::new();
    folder.write("twins.pa", TWINS);
    folder.write("proof.cert", file);
    folder.run("proof.cert twins.pa --left p --right q")
}

#[test]
fn the_undamaged_file_is_verified() {
    assert_eq!(sealed(&[1, 0, 3, 1, 2, 1, 0]), good());
    assert_eq!(run(&good()).status, 0);
}

#[test]
fn corrupt_truncated_and_padded_files_are_rejected() {
    let good = good();
    let mut corrupt = good.clone();
    corrupt[HEADER + HASH + 4] ^= 1;
    let padded = [&good[..], b"\n"].concat();
    let doubled = good.repeat(2);
    for file in [&corrupt, &padded, &doubled, &good[..good.len() - 1], &good[..20], &good[..13]] {
        run(file).assert_fails(3, "rejected by rule Format: the checksum is wrong");
    }
}

#[test]
fn other_files_are_no_certificates() {
    let as_text: Vec<u8> = good().into_iter().filter(|&byte| byte != b'\r').collect();
    for file in [&b""[..], TWINS.as_bytes(), &as_text] {
        run(file).assert_fails(3, "magic number");
    }
}

#[test]
fn a_newer_version_asks_for_a_newer_checker() {
    let mut file = good();
    file[12] = 4;
    run(&file).assert_fails(3, "format version 4, and this checker reads up to version 3");
}

#[test]
fn a_stale_certificate_is_rejected_with_the_command_that_renews_it() {
    let stale = run(&Case::sets(TWINS, "q", "p").certificate(by_partition(&[1, 2, 1])).encode());
    stale.assert_fails(3, "rejected by rule Statement: the certificate is stale");
    stale.assert_fails(3, "\n  distbisim compare twins.pa --left p --right q -c proof.cert\n");
}

#[test]
fn a_right_checksum_does_not_excuse_the_body() {
    run(&sealed(&[1, 0, 3, 1, 2, 1, 0, 0])).assert_fails(3, "bytes follow its end");
    // The conclusion is missing, or unknown; the reduction is unknown.
    for proof in [&[1, 0, 3, 1, 2, 1][..], &[1, 0, 3, 1, 2, 1, 5], &[1, 5, 0], &[1, 2, 0, 0]] {
        run(&sealed(proof)).assert_fails(3, "the body is malformed");
    }
}

#[test]
fn claimed_lengths_are_not_believed() {
    // The length is that of the reductions, blocks, rows, nodes, terms, and a numerator's bytes.
    for start in [&[][..], &[1, 0], &[1, 1], &[0, 2], &[0, 2, 1, 1], &[0, 2, 1, 1, 1, 0, 0]] {
        for length in [1u64 << 31, 1 << 40, u64::MAX] {
            let proof = [start, &[253], &length.to_le_bytes(), &[0; 8]].concat();
            run(&sealed(&proof)).assert_fails(3, "the body is malformed");
        }
    }
}

fn packed(file: &[u8]) -> Vec<u8> {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut gzip, file).unwrap();
    gzip.finish().unwrap()
}

#[test]
fn a_packed_file_may_not_be_out_of_proportion() {
    assert_eq!(run(&packed(&good())).status, 0);
    // One Saturate with 2²⁴ empty offers, which would take most of a gigabyte once decoded.
    let offers = [&[1, 4, 0xfc, 0, 0, 0, 1][..], &vec![0; (1 << 25) + 1]].concat();
    let mut file = sealed(&offers);
    file[12..HEADER].copy_from_slice(&2u32.to_le_bytes());
    file.truncate(file.len() - HASH);
    file.extend(Sha256::digest(&file));
    run(&packed(&file)).assert_fails(4, "bytes of unpacked certificate; --effort raises");
}
