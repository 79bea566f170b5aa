//! Holds `spec/` against the code.

use distbisim_certs::Certificate;
use distbisim_check::{Options, Verdict, check};
use distbisim_models::{Flags, Format, Model, Statement};
use sha2::{Digest, Sha256};
use std::path::Path;

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

/// The variants of `Rule`, from its source, so that a new one cannot be missed.
fn rules() -> Vec<String> {
    let source = read("../kernel/src/failure.rs");
    let variants = between(&source, "pub enum Rule {", "}").split_whitespace();
    variants.map(|variant| variant.trim_end_matches(',').to_owned()).collect()
}

#[test]
fn the_spec_has_every_rule_in_order() {
    let spec = read("../spec/rules.md") + &read("../spec/hidden.md") + &read("../spec/distance.md");
    let headings: Vec<&str> = spec.lines().filter_map(|line| line.strip_prefix("### ")).collect();
    assert_eq!(headings, rules());
}

#[test]
fn every_rule_has_a_forgery() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/forgeries");
    let tests: String = folder.read_dir().unwrap().map(|file| read(file.unwrap().path())).collect();
    // A forgery has the right digest, so the rule Statement never rejects one.
    let mut missing = rules();
    missing.retain(|rule| !tests.contains(&format!("rejects(Rule::{rule},")));
    assert_eq!(missing, ["Statement"]);
}

#[test]
fn the_worked_example_is_right() {
    let spec = read("../spec/format.md");
    let block = |kind| between(&spec, &format!("```{kind}"), "```");
    let numbers = |kind, radix| {
        let lines = block(kind).lines().filter_map(|line| line.split('#').next());
        lines.flat_map(str::split_whitespace).map(move |n| u8::from_str_radix(n, radix).unwrap())
    };
    let mut flags = Flags::default();
    (flags.left, flags.right) = (Some("r".to_owned()), Some("1/2 p + 1/2 q".to_owned()));
    let model = Model::parse(block("pa").as_bytes(), Format::Pa, &flags.read).unwrap();
    let statement = Statement::compare_within(&model, &flags).unwrap();

    let mut hashed: Vec<u8> = numbers("words", 10).flat_map(|word| [word, 0, 0, 0]).collect();
    hashed.extend(between(&spec, "followed by the text `", "`").bytes());
    assert_eq!(statement.digest()[..], Sha256::digest(hashed)[..]);

    let file: Vec<u8> = numbers("hex", 16).collect();
    assert_eq!(check(&statement, &file, &Options::default()).unwrap().verdict, Verdict::Equivalent);
    assert_eq!(Certificate::decode(&file).unwrap().encode(), file);
}

#[test]
fn the_digest_of_a_timed_matrix_follows_the_spec() {
    let flags = Flags::default();
    let model = Model::parse(b"p -a-> p rate 26/31", Format::Ctmc, &flags.read).unwrap();
    // One-label tests; one state; its look; `later a` and `time`; a matrix with one own state.
    let words = [&[0u32, 1][..], &[1, 0, 1], &[2, 0, 1, 0, 2, 1, 1, 0, 3], &[1, 1]].concat();
    let mut hashed: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
    hashed.extend(b"1/1;1a/1f;-1a/1f;");
    assert_eq!(Statement::matrix(&model, &flags).unwrap().digest()[..], Sha256::digest(hashed)[..]);
}

#[test]
fn the_table_of_functions_has_every_rule_and_agrees_with_the_source() {
    let page = read("../spec/code.md");
    let mut listed = Vec::new();
    for row in between(&page, "|---|\n", "\n\n").lines() {
        let rule = between(row, "| ", " |");
        let mut quoted = row.split('`').skip(1).step_by(2);
        let source = read(format!("../kernel/src/{}", quoted.next().unwrap()));
        assert!(source.contains(rule), "{row}");
        for function in quoted {
            let is_defined = |next| source.contains(&format!("fn {function}{next}"));
            assert!(is_defined('(') || is_defined('<'), "{row}");
        }
        listed.push(rule);
    }
    listed.dedup();
    assert_eq!(listed, rules());
}
