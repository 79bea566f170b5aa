//! The bytes of every kind of item, written out from `spec/format.md`, and damage to a file.

use distbisim_certs::*;

fn terms() -> Vec<Term> {
    let value = Fraction { negative: true, numerator: vec![1, 2], denominator: vec![255] };
    vec![Term { index: 7, value }]
}

const TERMS: &[u8] = &[1, 7, 1, 2, 1, 2, 1, 255];

fn file(reductions: Vec<Reduction>, conclusion: Conclusion) -> Vec<u8> {
    let certificate = Certificate { statement: [255; 32], reductions, conclusion };
    let file = certificate.encode();
    assert_eq!(Certificate::decode(&file), Ok(certificate));
    file
}

/// What lies between the statement's digest and the checksum.
fn proof(reductions: Vec<Reduction>, conclusion: Conclusion) -> Vec<u8> {
    let file = file(reductions, conclusion);
    assert_eq!(file[..48], [&b"\x89DBISIM\r\n\x1a\n\0\x01\0\0\0"[..], &[255; 32]].concat());
    file[48..file.len() - 32].to_vec()
}

#[test]
fn reductions() {
    let blocks = Reduction::Partition(vec![250, 251, 65_535, 65_536]);
    let expected = [1, 0, 4, 250, 251, 251, 0, 251, 255, 255, 252, 0, 0, 1, 0, 3];
    assert_eq!(proof(vec![blocks], Conclusion::Stable), expected);

    let tuples = vec![Tuple { picks: vec![9], cones: vec![terms()] }];
    let witnesses = vec![(vec![4], Witness::Extremal(tuples)), (vec![4, 5], Witness::Walls)];
    let matrix = Reduction::Matrix(vec![Row { state: 8, coefficients: terms(), witnesses }]);
    let expected = [&[1, 1, 1, 8], TERMS, &[2, 1, 4, 0, 1, 1, 9, 1], TERMS, &[2, 4, 5, 1, 0]];
    assert_eq!(proof(vec![matrix], Conclusion::Identical), expected.concat());
}

#[test]
fn conclusions() {
    let nodes = vec![TableauNode { difference: terms(), children: vec![vec![]] }];
    let tableau = Conclusion::Tableau(Tableau { root: terms(), nodes });
    assert_eq!(proof(vec![], tableau), [&[0, 1], TERMS, &[1], TERMS, &[1, 0]].concat());

    let step = Node::Step { test: vec![4], prefer: vec![5, 6], value: 9 };
    let formula = Conclusion::Formula(vec![Node::Observed(8), Node::Sum(terms()), step]);
    let expected = [&[0, 2, 3, 0, 8, 1], TERMS, &[2, 1, 4, 2, 5, 6, 9]];
    assert_eq!(proof(vec![], formula), expected.concat());

    for (modulus, expected) in [(None, &[0][..]), (Some(13), &[1, 13])] {
        let pivots = vec![Pivot { node: 8, state: 9 }];
        let minimal = Conclusion::Minimal(Independence { modulus, nodes: vec![], pivots });
        assert_eq!(proof(vec![], minimal), [&[0, 4], expected, &[0, 1, 8, 9]].concat());
    }
}

#[test]
fn every_flipped_bit_and_every_cut_is_noticed() {
    let good = file(vec![Reduction::Partition(vec![1, 1])], Conclusion::Identical);
    for at in 0..good.len() {
        let cut = if at < 12 { DecodeError::NotACertificate } else { DecodeError::Checksum };
        assert_eq!(Certificate::decode(&good[..at]), Err(cut.clone()));
        for bit in 0..8 {
            let mut file = good.clone();
            file[at] ^= 1 << bit;
            let version = u32::from_le_bytes(file[12..16].try_into().unwrap());
            let is_known = (1..=VERSION).contains(&version);
            let expected = if is_known { cut.clone() } else { DecodeError::Version(version) };
            assert_eq!(Certificate::decode(&file), Err(expected));
        }
    }
}

/// The same for a file that needs format 2.
fn later_proof(reductions: Vec<Reduction>, conclusion: Conclusion) -> Vec<u8> {
    let file = file(reductions, conclusion);
    assert_eq!(file[12..16], [2, 0, 0, 0]);
    file[48..file.len() - 32].to_vec()
}

#[test]
fn each_part_for_hidden_steps_needs_format_2() {
    let reducing = |reduction| later_proof(vec![reduction], Conclusion::Identical);
    assert_eq!(reducing(Reduction::Collapse(vec![1, 1])), [1, 2, 2, 1, 1, 0]);

    let row = SkipRow { state: 8, coefficients: terms(), matches: vec![vec![9]] };
    assert_eq!(
        reducing(Reduction::Skip(vec![row])),
        [&[1, 3, 1, 8], TERMS, &[1, 1, 9, 0]].concat()
    );

    let thinnings = vec![vec![Inner { point: 9, mixture: terms() }]];
    let polytopes = vec![Polytope { corners: vec![terms()], thinnings }];
    let expected = [&[1, 4, 1, 1, 5, 1, 1], TERMS, &[1, 1, 9], TERMS, &[0]].concat();
    assert_eq!(reducing(Reduction::Saturate(vec![Offer { labels: vec![5], polytopes }])), expected);

    let nodes = vec![Node::Await { test: vec![4], value: 9, result: terms() }];
    let expected = [&[0, 2, 1, 3, 1, 4, 9], TERMS].concat();
    assert_eq!(later_proof(vec![], Conclusion::Formula(nodes.clone())), expected);
    later_proof(vec![], Conclusion::Minimal(Independence { modulus: None, nodes, pivots: vec![] }));

    proof(vec![Reduction::Partition(vec![]); 8], Conclusion::Identical);
    later_proof(vec![Reduction::Partition(vec![]); 9], Conclusion::Identical);
}

fn without_reductions() -> Vec<u8> {
    let conclusion = distbisim_certs::Conclusion::Identical;
    Certificate { statement: [7; 32], reductions: Vec::new(), conclusion }.encode()
}

#[test]
fn bytes_after_the_body_are_refused_also_under_the_right_checksum() {
    use sha2::{Digest, Sha256};
    let file = without_reductions();
    let content = [&file[..file.len() - 32], &[0]].concat();
    let error = Certificate::decode(&[&content[..], &Sha256::digest(&content)].concat());
    assert!(error.unwrap_err().to_string().contains("bytes follow its end"));
}

#[test]
fn a_file_tells_its_kind_without_being_decoded() {
    use distbisim_certs::{family, is_certificate, statement_digest, version_of};
    let single = without_reductions();
    let instances = [single.clone(), Certificate::decode(&single).unwrap().encode_compact()];
    assert_eq!(instances.each_ref().map(|file| version_of(file)), [Some(1), Some(3)]);
    assert_eq!(statement_digest(&single), Some([7; 32]));
    let joined = family::join(&instances);
    assert_eq!(family::split(&joined).unwrap(), instances);
    let files = [&single[..], &joined, b"text"];
    assert_eq!(files.map(is_certificate), [true, true, false]);
    assert_eq!(files.map(family::is_family), [false, true, false]);
}
