//! The program `distbisim-kernel`, on the worked example of `spec/format.md`.

use distbisim_certs::bounds::{Bounds, Entry, Low, Number, Offer, OfferTerm, Trial};
use distbisim_certs::{Certificate, Conclusion, Fraction, Node, Reduction, Row, Term};
use sha2::{Digest, Sha256};
use std::process::{Command, Stdio};

const SYSTEM: &[u32] = &[
    1, 4, // sets of labels; four states
    1, 0, 1, 1, 0, 1, 1, 1, // p -a-> x
    1, 0, 1, 0, // x
    1, 0, 1, 1, 0, 1, 0, 1, // q -a-> p
    1, 0, 1, 1, 0, 2, 0, 2, 1, 2, // r -a-> 1/2 p + 1/2 x
];
/// r against 1/2 p + 1/2 q.
const EQUIVALENT: &[u32] = &[0, 1, 3, 1, 2, 0, 2, 2, 2];
/// p against x.
const DIFFERENT: &[u32] = &[0, 1, 0, 1, 1, 1, 1];
/// How far apart p and x are, with the ratio 1 and one label.
const DISTANCE: &[u32] = &[2, 1, 0, 1, 1, 1, 1, 1, 1, 0];
const MATRIX: &[u32] = &[1, 4];

/// A folder with the files `question` and `proof`.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new(question: &[u32], conclusion: Conclusion) -> Self {
        let words = SYSTEM
            .iter()
            .chain(question)
            .flat_map(|word| word.to_le_bytes());
        let statement: Vec<u8> = words.chain(*b"1/1;1/2;").collect();
        let half = |index| Term {
            index,
            value: Fraction {
                negative: false,
                numerator: vec![1],
                denominator: vec![2],
            },
        };
        let row = Row {
            state: 3,
            coefficients: vec![half(0), half(2)],
            witnesses: Vec::new(),
        };
        let certificate = Certificate {
            statement: Sha256::digest(&statement).into(),
            reductions: vec![Reduction::Matrix(vec![row])],
            conclusion,
        };
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("question", &statement);
        folder.write("proof", &certificate.encode());
        folder
    }

    fn write(&self, name: &str, content: &[u8]) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_distbisim-kernel"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    /// A verdict goes to standard output, a complaint to standard error, and nothing to the other.
    #[track_caller]
    fn assert_says(&self, arguments: &str, status: i32, text: &str) {
        let output = self.command(arguments).output().unwrap();
        let (said, other) = match status {
            0 | 1 => (&output.stdout, &output.stderr),
            _ => (&output.stderr, &output.stdout),
        };
        assert_eq!(output.status.code(), Some(status), "{output:?}");
        assert!(String::from_utf8_lossy(said).contains(text), "{output:?}");
        assert!(other.is_empty(), "{output:?}");
    }
}

#[test]
fn each_verdict_has_its_words_and_its_status() {
    let folder = Folder::new(EQUIVALENT, Conclusion::Identical);
    folder.assert_says(
        "question proof",
        0,
        "verified: the two distributions are equivalent\n",
    );
    let digest = Sha256::digest(std::fs::read(folder.0.path().join("question")).unwrap());
    let digest: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    folder.assert_says("--effort 2 --effort=3 -- question proof", 0, &digest);

    let step = Node::Step {
        test: vec![0],
        prefer: Vec::new(),
        value: 0,
    };
    let folder = Folder::new(
        DIFFERENT,
        Conclusion::Formula(vec![Node::Observed(0), step]),
    );
    folder.assert_says(
        "question proof",
        1,
        "gives 1 on the left and 0 on the right",
    );

    let folder = Folder::new(MATRIX, Conclusion::Stable);
    folder.assert_says(
        "question proof --no-minimality",
        0,
        "rank 3, not proved minimal",
    );
    folder.assert_says("question proof", 3, "rejected by rule Claim");
}

#[test]
fn a_wrong_proof_is_rejected_and_a_wrong_statement_is_bad_input() {
    let folder = Folder::new(DIFFERENT, Conclusion::Identical);
    folder.assert_says("question proof", 3, "\"proof\": rejected by rule Identical");
    folder.assert_says("question question", 3, "rejected by rule Format");
    folder.assert_says("proof question", 2, "--write-statement");
    folder.assert_says("question missing", 2, "\"missing\": cannot read it");
    folder.write("packed", b"\x1f\x8b\x08");
    folder.assert_says("question packed", 2, "unpack it first");
    folder.write("other", &[0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0]);
    folder.assert_says("other proof", 3, "the models and flags of the proof");
}

#[test]
fn a_certificate_that_demands_too_much_is_undecided() {
    let value = Fraction {
        negative: false,
        numerator: vec![0xfd; 900_000],
        denominator: vec![1],
    };
    let nodes = vec![Node::Observed(0), Node::Sum(vec![Term { index: 0, value }])];
    let folder = Folder::new(DIFFERENT, Conclusion::Formula(nodes));
    folder.assert_says("question proof", 4, "--effort raises the limit");
    folder.assert_says("question proof --effort 9", 3, "FormulaGap");
}

#[test]
fn a_statement_is_listed() {
    let folder = Folder::new(EQUIVALENT, Conclusion::Identical);
    folder.assert_says(
        "--print question",
        0,
        "s3 shows 1 o0\n  -a0-> 1/2 s0 + 1/2 s1\n",
    );
}

#[test]
fn each_argument_takes_effect_or_is_refused() {
    let folder = Folder::new(EQUIVALENT, Conclusion::Identical);
    folder.assert_says("--help", 0, "Usage: distbisim-kernel STATEMENT CERTIFICATE");
    folder.assert_says("-V", 0, env!("CARGO_PKG_VERSION"));
    for (arguments, complaint) in [
        ("", "give a statement and a certificate"),
        ("question proof proof", "give a statement and a certificate"),
        ("--print question proof", "a statement and nothing else"),
        ("question proof --weak", "\"--weak\" is unknown"),
        ("question proof --effort", "whole number"),
        ("question proof --effort=0", "whole number"),
    ] {
        folder.assert_says(arguments, 2, complaint);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_pipe_changes_nothing_but_a_lost_report_does() {
    let folder = Folder::new(EQUIVALENT, Conclusion::Identical);
    let status = |out: Stdio| {
        folder
            .command("question proof")
            .stdout(out)
            .output()
            .unwrap()
            .status
    };
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(status(writer.into()).code(), Some(0));
    let full = std::fs::File::create("/dev/full").unwrap();
    assert_eq!(status(full.into()).code(), Some(2));
}

/// The distance of p and x is at most 1, and at least 1/2 by saying yes half the time after a.
fn bounds() -> Conclusion {
    let fraction = |above, below| Fraction {
        negative: false,
        numerator: vec![above],
        denominator: vec![below],
    };
    let [zero, half, one] = [0, 1, 2].map(Number);
    let entry = |index, value| vec![Entry { index, value }];
    let low = |state, rank| {
        vec![Low {
            state,
            value: half,
            rank,
            picks: Vec::new(),
        }]
    };
    let toss = Offer {
        like: 0,
        score: half,
        terms: Vec::new(),
        low: low(1, 0),
        high: Vec::new(),
    };
    let terms = vec![OfferTerm {
        test: vec![0],
        friend: true,
        next: entry(0, one),
    }];
    let step = Offer {
        like: 0,
        score: zero,
        terms,
        low: low(0, 1),
        high: entry(1, zero),
    };
    Conclusion::Bounds(Box::new(Bounds {
        numbers: vec![fraction(0, 1), fraction(1, 2), fraction(1, 1)],
        lower: half,
        upper: one,
        covering: Default::default(),
        trial: Trial {
            mirrored: false,
            root: entry(1, one),
            offers: vec![toss, step],
        },
    }))
}

#[test]
fn bounds_are_verified_only_if_a_distance_is_asked_for() {
    let folder = Folder::new(DISTANCE, bounds());
    folder.assert_says(
        "question proof --distance --ratio 1",
        0,
        "at least 1/2 and at most 1\n",
    );
    folder.assert_says("question proof", 3, "add --distance");
    folder.assert_says("question proof --distance --ratio=3/2", 3, "its ratio is 1");
    Folder::new(DIFFERENT, bounds()).assert_says("question proof", 3, "rule Claim");
    let folder = Folder::new(EQUIVALENT, Conclusion::Identical);
    for flags in ["--distance", "--within 1", "--ratio 1"] {
        folder.assert_says(
            &format!("question proof {flags}"),
            3,
            "asks for no distance",
        );
    }
}

#[test]
fn within_holds_fails_or_stays_open() {
    let folder = Folder::new(DISTANCE, bounds());
    folder.assert_says("question proof --within 1", 0, "--within 1 holds");
    for (most, exact) in [("2^-2", "1/4"), ("4.9e-1", "49/100"), ("2/6", "1/3")] {
        folder.assert_says(
            &format!("question proof --within {most}"),
            1,
            &format!("--within {exact} fails"),
        );
    }
    let open = folder
        .command("question proof --within 0.5")
        .output()
        .unwrap();
    assert_eq!(open.status.code(), Some(4));
    for bad in ["", "-1", "1/0", "x", "1e-99999999999", "2^x"] {
        folder.assert_says(
            &format!("question proof --within {bad}"),
            2,
            "needs a number",
        );
    }
}
