//! Format 3: every item comes back as it was written, large ones shrink, and bad bodies are refused.

use distbisim_certs::bounds::{
    self, Answer, Bounds, Covering, Entry, Low, Number, OfferTerm, Trial,
};
use distbisim_certs::*;
use sha2::{Digest, Sha256};

fn fraction(negative: bool, numerator: &[u8], denominator: &[u8]) -> Fraction {
    Fraction { negative, numerator: numerator.to_vec(), denominator: denominator.to_vec() }
}

/// Indices that fall and wrap, and short and long fractions that repeat.
fn terms() -> Vec<Term> {
    let short = fraction(true, &[1, 2, 3, 4], &[5, 6, 7, 8]);
    let long = fraction(false, &[1, 2, 3, 4, 5], &[5, 6, 7, 8]);
    let half = fraction(false, &[1], &[2]);
    let values = [&short, &long, &half, &long, &short, &half, &half];
    let indices = [7, 3, u32::MAX, 0, 1 << 31, 9, 9];
    let term = |(index, value): (u32, &Fraction)| Term { index, value: value.clone() };
    indices.into_iter().zip(values).map(term).collect()
}

fn entries(first: u32) -> Vec<Entry> {
    (first..first + 3).map(|index| Entry { index: index * 5, value: Number(index) }).collect()
}

fn bounds() -> Conclusion {
    let answer = Answer { mixtures: vec![entries(1), entries(2)], cover: entries(3) };
    let node = bounds::Node { vector: entries(4), bound: Number(5), answers: vec![answer; 2] };
    let offer = bounds::Offer {
        like: 6,
        score: Number(7),
        terms: vec![OfferTerm { test: vec![8, 9], friend: true, next: entries(10) }],
        low: vec![Low { state: 11, value: Number(12), rank: 13, picks: vec![14, 15] }; 2],
        high: entries(16),
    };
    Conclusion::Bounds(Box::new(Bounds {
        numbers: vec![fraction(false, &[], &[1]), fraction(true, &[3], &[4])],
        lower: Number(17),
        upper: Number(18),
        covering: Covering {
            left_root: entries(19),
            right_root: entries(20),
            nodes: vec![node; 2],
        },
        trial: Trial { mirrored: true, root: entries(21), offers: vec![offer; 2] },
    }))
}

fn all_reductions() -> Vec<Reduction> {
    let tuples = vec![Tuple { picks: vec![9, 1], cones: vec![terms(), vec![]] }];
    let witnesses = vec![(vec![4], Witness::Extremal(tuples)), (vec![4, 5], Witness::Walls)];
    let thinnings = vec![vec![Inner { point: 9, mixture: terms() }], vec![]];
    let polytopes = vec![Polytope { corners: vec![terms()], thinnings }];
    vec![
        Reduction::Partition(vec![1, 0, u32::MAX, 1 << 31, 70_000]),
        Reduction::Matrix(vec![Row { state: 8, coefficients: terms(), witnesses }]),
        Reduction::Collapse(vec![1, 2, 2]),
        Reduction::Skip(vec![SkipRow { state: 3, coefficients: terms(), matches: vec![vec![9]] }]),
        Reduction::Saturate(vec![Offer { labels: vec![5, 6], polytopes }]),
    ]
}

fn all_conclusions() -> Vec<Conclusion> {
    let formula = vec![
        Node::Observed(8),
        Node::Sum(terms()),
        Node::Step { test: vec![4], prefer: vec![5, 6], value: 9 },
        Node::Await { test: vec![3], value: 2, result: terms() },
    ];
    let minimal = |modulus| {
        let pivots = vec![Pivot { node: 8, state: 9 }];
        Conclusion::Minimal(Independence { modulus, nodes: formula.clone(), pivots })
    };
    let nodes = vec![TableauNode { difference: terms(), children: vec![vec![], terms()] }];
    vec![
        Conclusion::Identical,
        Conclusion::Tableau(Tableau { root: terms(), nodes }),
        Conclusion::Formula(formula.clone()),
        Conclusion::Stable,
        minimal(None),
        minimal(Some(13)),
        bounds(),
    ]
}

fn certificate(reductions: Vec<Reduction>, conclusion: Conclusion) -> Certificate {
    Certificate { statement: [255; 32], reductions, conclusion }
}

fn partition(blocks: impl Iterator<Item = u32>) -> Certificate {
    certificate(vec![Reduction::Partition(blocks.collect())], Conclusion::Identical)
}

fn sealed(mut file: Vec<u8>) -> Vec<u8> {
    let checksum = Sha256::digest(&file);
    file.extend(checksum);
    file
}

/// A file with these columns, by position, and these written fractions.
fn file(columns: &[(usize, &[u8])], fractions: &[u8]) -> Vec<u8> {
    let mut file = [&b"\x89DBISIM\r\n\x1a\n\0\x03\0\0\0"[..], &[255; 32]].concat();
    for position in 0..34 {
        let column = columns.iter().find(|(at, _)| *at == position);
        let tokens = column.map_or(&[][..], |(_, tokens)| tokens);
        file.push(tokens.len() as u8);
        file.extend(tokens);
    }
    file.extend(fractions);
    sealed(file)
}

#[track_caller]
fn assert_malformed(file: &[u8], cause: &str) {
    let error = Certificate::decode(file).unwrap_err().to_string();
    assert!(error.contains(cause), "{error}");
}

#[test]
fn every_item_comes_back() {
    for conclusion in all_conclusions() {
        let whole = certificate(all_reductions(), conclusion);
        let file = whole.encode_compact();
        assert_eq!(file[12..16], [3, 0, 0, 0]);
        assert_eq!(Certificate::decode(&file), Ok(whole));
    }
}

#[test]
fn only_bounds_need_format_3() {
    for conclusion in all_conclusions() {
        let is_bounds = matches!(conclusion, Conclusion::Bounds(_));
        let whole = certificate(all_reductions(), conclusion);
        assert_eq!(whole.encode() == whole.encode_compact(), is_bounds);
    }
}

#[test]
fn bounds_in_an_older_format_are_refused() {
    let older = certificate(all_reductions(), Conclusion::Identical);
    let file = older.encode_body(&certificate(vec![], bounds()));
    assert_malformed(&file, "parts of a later format version");
}

#[test]
fn the_example_of_the_specification_has_its_bytes() {
    let page = include_str!("../../spec/format.md");
    let listing = page.split("```columns\n").nth(1).unwrap().split("```").next().unwrap();
    let words = listing.lines().flat_map(|line| line.split('#').next().unwrap().split_whitespace());
    let expected: Vec<u8> = words.map(|word| u8::from_str_radix(word, 16).unwrap()).collect();

    let half = |index| Term { index, value: fraction(false, &[1], &[2]) };
    let row = Row { state: 3, coefficients: vec![half(0), half(2)], witnesses: vec![] };
    let file =
        certificate(vec![Reduction::Matrix(vec![row])], Conclusion::Identical).encode_compact();
    assert_eq!(file[48..file.len() - 32], expected);
}

#[test]
fn a_pattern_takes_a_byte_for_eight_integers() {
    for period in [1, 2, 7, 64] {
        let whole = partition((0..8000u32).map(|n| n / period * 9000 + (n % period).pow(2)));
        let file = whole.encode_compact();
        assert!((1000..1300).contains(&file.len()), "{period}: {}", file.len());
        assert_eq!(Certificate::decode(&file), Ok(whole));
    }
}

#[test]
fn irregular_columns_come_back() {
    let mut seed = 1u32;
    for modulus in [2, 5, 300, u32::MAX] {
        let whole = partition((0..5000).map(|_| {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            seed.rotate_left(13) % modulus
        }));
        assert_eq!(Certificate::decode(&whole.encode_compact()), Ok(whole));
    }
}

#[test]
fn limits_count_a_proof_at_least_as_in_format_2() {
    let long = partition(1 << 20..(1 << 20) + 9000);
    for whole in [long, certificate(all_reductions(), Conclusion::Stable)] {
        let (plain, compact) = (whole.encode(), whole.encode_compact());
        assert_eq!(Certificate::expanded_size(&plain), plain.len());
        let size = Certificate::expanded_size(&compact);
        assert!((plain.len()..=65 * compact.len()).contains(&size));
    }
    // No reduction, and the conclusion: two integers.
    let least = file(&[(0, &[0, 0])], &[]);
    assert_eq!(Certificate::expanded_size(&least), least.len() + 16);
}

#[test]
fn a_repeat_may_reach_before_the_start() {
    let expected = certificate(vec![], Conclusion::Identical);
    assert_eq!(Certificate::decode(&file(&[(0, &[127, 2])], &[])), Ok(expected));
}

#[test]
fn bad_tokens_are_refused() {
    let other = |tokens: &[u8]| file(&[(0, tokens)], &[]);
    assert_malformed(&other(&[0]), "ends too soon");
    assert_malformed(&other(&[0, 1]), "ends too soon");
    assert_malformed(&other(&[1, 0]), "empty or too long");
    assert_malformed(&other(&[1, 17]), "empty or too long");
    assert_malformed(&other(&[0x81, 1, 2]), "too far back");
    assert_malformed(&other(&[0x80, 0x80, 0x80, 0x80, 0x20]), "more than 32 bits");
    assert_malformed(&other(&[0x80, 0x80, 0x80, 0x80, 0x80, 0]), "more than five bytes");
}

#[test]
fn nothing_may_be_left_over() {
    assert_malformed(&file(&[(0, &[0, 0, 0])], &[]), "data follow its end");
    assert_malformed(&file(&[(0, &[1, 3])], &[]), "data follow its end");
    assert_malformed(&file(&[(0, &[0, 0]), (33, &[0])], &[]), "data follow its end");
    assert_malformed(&file(&[(0, &[0, 0])], &[0]), "data follow its end");
}

#[test]
fn unknown_alternatives_are_refused() {
    let other = |tokens: &[u8]| file(&[(0, tokens)], &[]);
    assert_malformed(&other(&[4, 16]), "a reduction is of an unknown kind");
    assert_malformed(&other(&[0, 24]), "the conclusion is of an unknown kind");
    assert_malformed(&other(&[0, 8, 2, 12]), "a node is of an unknown kind");
    assert_malformed(&other(&[0, 16, 6]), "a flag is neither 0 nor 1");
    let row = [(0, &[4, 0, 0, 0, 2, 8][..]), (2, &[0]), (6, &[0])];
    assert_malformed(&file(&row, &[]), "a witness is of an unknown kind");
}

#[test]
fn a_length_is_not_believed() {
    // One partition, of 2³² − 1 states.
    assert_malformed(&file(&[(0, &[4, 2, 2]), (1, &[1, 16])], &[]), "ends too soon");
}

#[test]
fn a_long_fraction_has_no_name() {
    // A tableau whose root has two terms: a written fraction, and then the first short one.
    let columns = [(0, &[0, 4, 2][..]), (6, &[8]), (7, &[0]), (8, &[4]), (9, &[0, 4])];
    assert!(Certificate::decode(&file(&columns, &[14, 1, 1, 1, 1, 1, 1, 1, 1, 2])).is_ok());
    let long = [16, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2];
    assert_malformed(&file(&columns, &long), "named before it is written");
}

#[test]
fn no_damage_behind_a_right_checksum_panics_or_goes_unseen() {
    let whole = certificate(all_reductions(), bounds());
    let good = whole.encode_compact();
    let unsealed = &good[..good.len() - 32];
    for at in 48..unsealed.len() {
        assert!(Certificate::decode(&sealed(unsealed[..at].to_vec())).is_err());
        let mut damaged = unsealed.to_vec();
        damaged[at] ^= 0x80;
        assert_ne!(Certificate::decode(&sealed(damaged)).as_ref(), Ok(&whole));
    }
}
