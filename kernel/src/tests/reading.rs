//! Written statements: what is read is what was written, and each fault is refused by name.

use super::random::{Random, fraction};
use crate::statement::{Label, StateId};
use crate::{Options, Statement, StatementError};

const SILENT: u32 = u32::MAX;

fn bytes(words: &[u32], text: &str) -> Vec<u8> {
    let words = words.iter().flat_map(|word| word.to_le_bytes());
    words.chain(text.bytes()).collect()
}

fn read(bytes: &[u8]) -> Result<Statement, StatementError> {
    Statement::from_bytes(bytes, &Options::default())
}

#[track_caller]
fn assert_refused(bytes: &[u8], reason: &str) {
    let error = read(bytes).unwrap_err();
    assert_eq!(error.exit_status(), 2);
    assert!(error.to_string().contains(reason), "{error}");
}

/// A matrix of two states that show 1 in vector 0, where state 0 has this one move.
fn with_move(label: u32, row: &[u32], text: &str) -> Vec<u8> {
    let words = [&[1, 2, 1, 0, 1, 1, label], row, &[1, 0, 1, 0], &[1, 2]].concat();
    bytes(&words, text)
}

#[test]
fn a_statement_is_read_as_it_was_written() {
    for seed in 0..50 {
        let mut random = Random(seed);
        let mut sketch = random.sketch(5, 4);
        sketch.states[0].moves.push((Label(2), random.vector(5)));
        sketch.states[4].look = 1;
        let written = sketch.statement();
        let read = read(&written.canonical_bytes()).unwrap();
        assert_eq!(read.to_string(), written.to_string(), "seed {seed}");
        assert_eq!(read.digest(), written.digest(), "seed {seed}");
        assert_eq!((read.label_count(), read.observed_count()), (3, 2));
    }
}

#[test]
fn each_rank_stands_for_its_value_also_where_1_is_not_the_first() {
    let words = [0, 1, 1, 0, 1, 1, 0, 1, 0, 2, 0, 1, 0, 3, 1, 0, 1];
    let listed = read(&bytes(&words, "1a/1;1/1;-2/3;")).unwrap().to_string();
    assert!(
        listed.contains("left: -2/3 s0\n  right: 26 s0\n"),
        "{listed}"
    );
    assert!(
        listed.ends_with("s0 shows 26 o0\n  -a0-> 1 s0\n"),
        "{listed}"
    );
}

#[test]
fn a_long_statement_is_written_in_pieces() {
    let mut sketch = Random(1).sketch(2, 1);
    sketch.states[0].moves = vec![(Label(0), sketch.left.clone()); 3000];
    let system = read(&sketch.statement().canonical_bytes())
        .unwrap()
        .system()
        .clone();
    let weights = system.moves(StateId(0)).next().unwrap().branches.len();
    assert_eq!(system.size(), 2 + 3000 + 3000 * weights);
}

#[test]
fn damaged_bytes_are_refused_or_read_as_just_what_they_say() {
    let mut counts = [0; 2];
    for seed in 0..600 {
        let mut random = Random(seed);
        let mut bytes = random.sketch(3, 3).statement().canonical_bytes();
        let position = random.below(bytes.len());
        assert!(read(&bytes[..position]).is_err(), "seed {seed}");
        let position = position - position % [1, 4][random.below(2)];
        bytes[position] = [0, 1, 2, 3, 255, b'0', b'2', b'-', b';'][random.below(9)];
        let outcome = read(&bytes);
        counts[usize::from(outcome.is_ok())] += 1;
        if let Ok(statement) = outcome {
            assert_eq!(statement.canonical_bytes(), bytes, "seed {seed}");
        }
    }
    assert!(counts.iter().all(|&count| count >= 50), "{counts:?}");
}

#[test]
fn words_follow_the_format() {
    read(&bytes(&[0, 0, 1, 0], "")).unwrap();
    assert_refused(&[], "ends too early");
    assert_refused(
        &bytes(&[2, 0, 1, 0], ""),
        "before byte 4, the kind of tests",
    );
    assert_refused(&bytes(&[0, 0, 9, 0], ""), "kind of question");
    assert_refused(&bytes(&[0, 0, 1, 1], ""), "more own states");
    assert_refused(&bytes(&[0, 0, 1, 0], "\n"), "more bytes follow");
    assert_refused(&bytes(&[0, 0, 0, 1, 0, 1, 0], "1/1;"), "not below 0");
    assert_refused(&bytes(&[0, 0, 0, 0, 1, 0, 1], "1/1;"), "not below 0");
}

#[test]
fn no_count_is_believed() {
    for words in [&[0, u32::MAX][..], &[0, 1, u32::MAX], &[0, 1, 0, u32::MAX]] {
        assert_refused(&bytes(words, ""), "ends too early");
    }
    let greatest = (1 << 20) - 1;
    let labelled = read(&with_move(greatest, &[0], "1/1;")).unwrap();
    assert_eq!(labelled.label_count(), 1 << 20);
    assert_refused(
        &with_move(greatest + 1, &[0], "1/1;"),
        "a label has too great",
    );
    let observed = |vector| bytes(&[0, 1, 1, vector, 1, 0, 1, 1], "1/1;");
    assert_eq!(read(&observed(greatest)).unwrap().observed_count(), 1 << 20);
    assert_refused(&observed(greatest + 1), "not below");
}

#[test]
fn rows_ascend_within_the_states_and_rank_their_values_in_order() {
    read(&with_move(0, &[2, 0, 1, 1, 2], "1/1;-1a/3;")).unwrap();
    for (row, reason) in [
        (&[2, 1, 1, 0, 1][..], "do not ascend"),
        (&[2, 1, 1, 1, 1], "do not ascend"),
        (&[1, 2, 1], "not below 2"),
        (&[1, 0, 0], "order of first use"),
        (&[1, 0, 3], "order of first use"),
    ] {
        assert_refused(&with_move(0, row, "1/1;"), reason);
    }
}

#[test]
fn each_value_is_written_once_and_in_its_shortest_form() {
    for (second, reason) in [
        ("", "ends too early"),
        ("1/2", "ends too early"),
        ("1/2;1/3;", "more bytes follow"),
        ("1/1;", "two ranks"),
        ("0/1;", "is 0"),
        ("1/0;", "a denominator is 0"),
        ("2/4;", "shortest form"),
        ("01/2;", "shortest form"),
        ("+1/2;", "shortest form"),
        ("A/3;", "shortest form"),
        ("2;", "not a fraction"),
        ("1/-2;", "not a fraction"),
        ("/2;", "not a fraction"),
        ("é/2;", "not a fraction"),
    ] {
        assert_refused(&with_move(0, &[1, 0, 2], &format!("1/1;{second}")), reason);
    }
}

#[test]
fn a_silent_move_is_a_distribution_on_states_with_its_look() {
    let silent = |text: &str| with_move(SILENT, &[2, 0, 2, 1, 3], text);
    assert_eq!(read(&silent("1/1;1/3;2/3;")).unwrap().label_count(), 0);
    assert_refused(&silent("1/1;1/3;1/2;"), "does not sum to 1");
    assert_refused(&silent("1/1;-1/1;2/1;"), "negative weight");
    assert_refused(&with_move(SILENT, &[0], "1/1;"), "does not sum to 1");
    let elsewhere = [1, 2, 1, 0, 1, 1, SILENT, 1, 1, 1, 0, 0, 1, 2];
    assert_refused(&bytes(&elsewhere, "1/1;"), "another look");
}

#[test]
fn a_distance_has_a_ratio_from_1_and_a_group_for_each_label() {
    // One state with a move of label 1, on both sides.
    let distance = |rest: &[u32], text: &str| {
        let words = [&[1, 1, 1, 0, 1, 1, 1, 0], &[2, 1, 0, 1, 1, 0, 1][..], rest].concat();
        bytes(&words, text)
    };
    let written = distance(&[2, 3, 0, 1, 0], "1/1;3/2;");
    let statement = read(&written).unwrap();
    assert_eq!(statement.canonical_bytes(), written);
    assert_eq!(statement.label_count(), 3);
    let listed = "two distributions?\n  ratio: 3/2\n  a0 is in group 0\n  a1 is in group 1\n";
    assert!(statement.to_string().contains(listed), "{statement}");
    read(&distance(&[1, 2, 0, 0], "1/1;")).unwrap();
    assert_refused(&distance(&[2, 2, 0, 0], "1/1;2/3;"), "the ratio is below 1");
    assert_refused(&distance(&[1, 1, 0], "1/1;"), "a label has no group");
    assert_refused(&distance(&[1, 2, 0, 2], "1/1;"), "groups are not numbered");
    assert_refused(&distance(&[1, u32::MAX, 0], ""), "ends too early");
}

#[test]
fn arithmetic_on_a_statement_is_paid_for() {
    let options = Options {
        effort: 0,
        ..Options::default()
    };
    let error = Statement::from_bytes(&with_move(0, &[0], "1/1;"), &options).unwrap_err();
    assert_eq!(error.exit_status(), 4);
    assert!(error.to_string().contains("--effort"), "{error}");
}

#[test]
fn the_listing_shows_all_of_a_statement() {
    let mut sketch = Random(0).sketch(2, 1);
    let halves = vec![fraction(1, 2); 2];
    let nowhere = vec![fraction(0, 1); 2];
    sketch.label_sets = false;
    sketch.left = halves.clone();
    sketch.right = vec![fraction(0, 1), fraction(1, 1)];
    sketch.states[0].moves = vec![(Label::SILENT, halves), (Label(2), nowhere)];
    (sketch.states[0].look, sketch.states[1].look) = (1, 1);
    let comparison = "question: are two distributions equivalent?
  left: 1/2 s0 + 1/2 s1
  right: 1 s1
tests: single labels
states: 2
s0 shows 1 o1
  -silent-> 1/2 s0 + 1/2 s1
  -a2-> 0
s1 shows 1 o1
";
    assert_eq!(sketch.statement().to_string(), comparison);
    let matrix = read(&with_move(0, &[0], "1/1;")).unwrap().to_string();
    assert!(matrix.starts_with("question: what is the rank on the first 2 states?\ntests: sets"));
}
