//! What a person reads about a proof: snapshots of `compare`, `matrix` and `explain` for each kind
//! of certificate, values worked out by hand, and certificates that the prover would not write.

use distbisim_certs::{Certificate, Conclusion, Fraction, Node, Reduction, Row, Term};
use distbisim_models::{Flags, Statement};
use insta::assert_snapshot;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use std::path::Path;
use std::process::Command;

/// A folder to run the program in, so that the output names its files without a path.
struct Desk(tempfile::TempDir);

struct Output {
    status: i32,
    text: String,
    errors: String,
}

impl Desk {
    fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| desk.write(name, text.as_bytes()));
        desk
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    /// A word that names one of the shared cases brings that file along.
    fn run(&self, line: &str) -> Output {
        let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases");
        for word in line.split(' ').filter(|word| !self.0.path().join(word).exists()) {
            if let Ok(bytes) = std::fs::read(cases.join(word)) {
                self.write(word, &bytes);
            }
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_distbisim"));
        let output = command.args(line.split(' ')).current_dir(self.0.path()).output().unwrap();
        let [text, errors] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Output { status: output.status.code().unwrap(), text, errors }
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json")).text).unwrap()
    }

    /// The explanation of `p.cert`, without the lines that change with its bytes.
    fn explain(&self, statement: &str) -> String {
        let Output { status, text, errors } = self.run(&format!("explain p.cert {statement}"));
        assert_eq!(status, 0, "{errors}");
        let kept = |line: &&str| !line.contains("sha256") && !line.starts_with("  checked:");
        text.split_inclusive('\n').filter(kept).collect()
    }

    /// The output of a command, and then the explanation of its certificate.
    fn transcript(&self, command: &str, statement: &str) -> String {
        let proved = self.run(&format!("{command} {statement} -c p.cert"));
        let (summary, _) = proved.text.split_once("\ncertificate: ").expect(&proved.errors);
        let explanation = self.explain(statement);
        format!("$ distbisim {command} {statement}\n{summary}\n$ distbisim explain\n{explanation}")
    }

    fn page(&self, statement: &str) -> String {
        self.run(&format!("compare {statement} -c p.cert"));
        self.explain(&format!("{statement} --html p.html"));
        String::from_utf8(self.read("p.html")).unwrap()
    }

    /// Writes `p.cert` for two models on this desk.
    fn certify(&self, models: [&str; 2], reductions: Vec<Reduction>, conclusion: Conclusion) {
        let paths = models.map(|name| self.0.path().join(name));
        let statement = Statement::read(&paths, &Flags::default()).unwrap().digest();
        self.write("p.cert", &Certificate { statement, reductions, conclusion }.encode());
    }
}

macro_rules! transcripts {
    ($($name:ident: $command:literal $statement:literal,)*) => {$(
        #[test]
        fn $name() {
            assert_snapshot!(Desk::with(&[]).transcript($command, $statement));
        }
    )*};
}

transcripts! {
    classical: "compare" "coin-late.pa coin-late.pa",
    cancel: "compare" "coin-early.pa coin-late.pa",
    hexagon: "compare" "hexagon-left.pa hexagon-right.pa",
    square: "compare" "square-left.pa square-right.pa",
    tableau: "compare" "tableau-left.sa tableau-right.sa",
    tableau_with_repeat: "compare" "race-kept.sa race-resampled.sa",
    trace_with_labels: "compare" "state-label-left.pa state-label-right.pa",
    trace_with_state_reward: "compare" "reward-until-left.pa reward-until-right.pa",
    trace_with_action_reward: "compare" "two-rewards-left.drn two-rewards-right.drn",
    trace_under_exact: "compare" "customers-1.pa customers-2.pa --relation exact",
    trace_under_stay: "compare" "customers-1.pa customers-2.pa --relation stay",
    sliver: "compare" "sliver-left.pa sliver-right.pa",
    mirror: "compare" "mirror-left.pa mirror-right.pa",
    three_labels: "compare" "three-labels-left.pa three-labels-right.pa",
    program: "compare" "guessed-early.pa guessed-late.pa",
    timed_density: "compare" "time-leak-left.sa time-leak-right.sa",
    timed_derivative: "compare" "expired-left.sa expired-right.sa",
    timed_labels: "compare" "timed-label-left.ctmc timed-label-right.ctmc",
    minimal_matrix: "matrix" "matrix.pa",
    unproved_matrix: "matrix" "mixed-choice.pa --no-minimality",
}

/// A ring of states with two binary choices each. The two sides pair the choices differently.
fn squares(size: usize, offset: usize) -> String {
    let starts: Vec<String> = (0..size).map(|at| format!("1/{size} s{at}")).collect();
    let mut text = format!("init {}\n", starts.join(" + "));
    for at in 0..size {
        let (first, second) = (2 * at + offset, (2 * at + offset + 1) % (2 * size));
        for (a, b) in [('x', 'x'), ('x', 'y'), ('y', 'x'), ('y', 'y')] {
            text += &format!("s{at} -a-> 1/2 {a}{first} + 1/2 {b}{second}\n");
        }
    }
    (0..2 * size)
        .fold(text, |text, at| text + &format!("x{at} -x{at}-> x{at}\ny{at} -y{at}-> y{at}\n"))
}

#[test]
fn walls() {
    let desk = Desk::with(&[("l.pa", &squares(4, 0)), ("r.pa", &squares(4, 1))]);
    let transcript = desk.transcript("compare", "l.pa r.pa");
    assert!(transcript.contains("under a: Walls"), "{transcript}");
    assert_snapshot!(transcript);
}

#[test]
fn cancel_with_choices() {
    let model = "p -a-> x\np -a-> y\nq -a-> z\nr -a-> 1/2 x + 1/2 z\nr -a-> 1/2 y + 1/2 z\n\
                 x -x-> x\ny -y-> y\nz -z-> z\n";
    assert_snapshot!(Desk::with(&[("m.pa", model)]).transcript("matrix", "m.pa"));
}

fn tiger(hearing: &str, reward: i32) -> String {
    format!(
        "discount: 0.9\nvalues: reward\nstates: l r\nactions: listen open\nobservations: hl hr\n\
         start: 1 0\nT: listen\nidentity\nT: open\nuniform\nO: listen\n{hearing}\nO: open\nuniform\n\
         R: open : l : * : * {reward}\n"
    )
}

#[test]
fn pomdp() {
    let (sharp, dull) = ("0.85 0.15\n0.15 0.85", "0.8 0.2\n0.2 0.8");
    let files = [tiger(sharp, 10), tiger(dull, 10), tiger(sharp, 5)];
    let desk =
        Desk::with(&[("a.pomdp", &files[0]), ("b.pomdp", &files[1]), ("c.pomdp", &files[2])]);
    let transcripts =
        ["a.pomdp b.pomdp", "a.pomdp c.pomdp"].map(|pair| desk.transcript("compare", pair));
    assert_snapshot!(transcripts.join("\n"));

    // The pairs of a state and its last observation are not the model's states.
    let matrix = desk.json("matrix a.pomdp --observe labels,rewards");
    assert_eq!((&matrix["states"], &matrix["class_count"]), (&json!(2), &json!(2)));
    assert_eq!(
        matrix["matrix"],
        json!({ "columns": ["l", "r"], "rows": { "l": ["1", "0"], "r": ["0", "1"] } })
    );
}

#[test]
fn several_initial_states() {
    let drn = |second: &str| {
        format!(
            "@type: DTMC\n@parameters\n\n@reward_models\n\n@nr_states\n2\n@nr_choices\n2\n@model\n\
             state 0 init goal\n\taction 0\n\t\t0 : 1\nstate 1{second}\n\taction 0\n\t\t1 : 1\n"
        )
    };
    let desk = Desk::with(&[("l.drn", &drn(" init")), ("r.drn", &drn(""))]);
    assert_snapshot!(desk.transcript("compare", "l.drn r.drn"));
}

#[test]
fn long_repeats_are_folded() {
    let chain = |last: &str| {
        let actions = [vec!["a"; 50], ["b", "c"].repeat(30), vec![last]].concat();
        let steps = actions.iter().enumerate().map(|(at, a)| format!("s{at} -{a}-> s{}\n", at + 1));
        format!("init s0\n{}", steps.collect::<String>())
    };
    let desk = Desk::with(&[("l.pa", &chain("d")), ("r.pa", &chain("e"))]);
    assert_snapshot!(desk.transcript("compare", "l.pa r.pa"));
}

#[test]
fn a_bound_is_named_only_where_choices_matter() {
    let desk = Desk::with(&[
        ("risky.pa", "init s\ns -a-> x\ns -a-> y\nx -b-> x"),
        ("safe.pa", "init s\ns -a-> x\nx -b-> x"),
        ("idle.pa", "init s\ns -a-> y\ns -a-> z"),
    ]);
    let least = desk.json("compare risky.pa safe.pa");
    assert_eq!(least["experiment"]["bound"], "least");
    assert_eq!([&least["left_value"], &least["right_value"], &least["gap"]], ["0", "1", "1"]);
    assert_eq!(desk.json("compare risky.pa idle.pa")["experiment"]["bound"], "greatest");
    assert_eq!(desk.json("compare safe.pa idle.pa")["experiment"]["bound"], Value::Null);
}

#[test]
fn the_probability_beside_a_derivative_is_right() {
    // A timer of rate 1 rings before the later of two clocks of rate 1 with probability
    // 1 - 2/3 · 1/2, and before one clock of rate 2/3 with probability 1 / (1 + 2/3).
    let report = Desk::with(&[]).json("compare both-clocks.sa same-mean.sa");
    assert_eq!([&report["left_value"], &report["right_value"]], ["0", "-2/3"]);
    let illustration = &report["experiment"]["illustration"];
    assert_eq!([&illustration["left_value"], &illustration["right_value"]], ["2/3", "3/5"]);
}

#[test]
fn rounding_is_blamed_only_for_a_small_gap_in_a_rounded_file() {
    let drn = |p: &str, q: &str| {
        format!(
            "@type: DTMC\n@value_type: double\n@parameters\n\n@reward_models\n\n@nr_states\n2\n\
             @nr_choices\n2\n@model\nstate 0 init\n\taction 0\n\t\t0 : {p}\n\t\t1 : {q}\n\
             state 1 goal\n\taction 0\n\t\t1 : 1\n"
        )
    };
    let files =
        [drn("0.1234567891", "0.8765432109"), drn("0.123457", "0.876543"), drn("0.5", "0.5")];
    let desk = Desk::with(&[("a.drn", &files[0]), ("near.drn", &files[1]), ("far.drn", &files[2])]);
    assert!(desk.run("compare a.drn near.drn").text.contains("rounding in the input"));
    assert_eq!(desk.json("compare a.drn near.drn")["rounding_could_explain"], true);
    assert_eq!(desk.json("compare a.drn far.drn")["rounding_could_explain"], false);
    assert_eq!(
        desk.json("compare sliver-left.pa sliver-right.pa")["rounding_could_explain"],
        false
    );
}

#[test]
fn json_has_the_content_of_the_text() {
    let desk = Desk::with(&[]);
    desk.run("compare coin-early.pa coin-late.pa -c p.cert");
    let mut report = desk.json("explain p.cert coin-early.pa coin-late.pa");
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let file = desk.read("p.cert");
    assert_eq!(report["certificate_sha256"].take(), hex(&Sha256::digest(&file)));
    assert_eq!(
        report["statement_sha256"].take(),
        hex(&Certificate::decode(&file).unwrap().statement)
    );
    assert_eq!(report["certificate_bytes"].take(), file.len());
    assert_snapshot!(format!("{report:#}"));
}

fn term(index: u32, above: i8, below: u8) -> Term {
    let (numerator, denominator) = (vec![above.unsigned_abs()], vec![below]);
    Term { index, value: Fraction { negative: above < 0, numerator, denominator } }
}

#[test]
fn a_chain_of_reductions() {
    // Out of reach, m and n are mixtures that differ only in the states that are dropped later.
    let left = "init s\ns -a-> x\nx -x-> x\nd -a-> y\ne -a-> z\ny -y-> y\nz -z-> z\n\
                m -a-> 1/2 x + 1/2 y\nn -a-> 1/2 x + 1/2 z";
    let desk = Desk::with(&[("l.pa", left), ("r.pa", "init t\nt -a-> u\nu -x-> u")]);
    let row = |state, coefficients| Row { state, coefficients, witnesses: Vec::new() };
    let mixtures =
        [(6, 2), (7, 4)].map(|(s, other)| row(s, vec![term(0, 1, 2), term(other, 1, 2)]));
    let reductions = vec![
        Reduction::Matrix(mixtures.into()),
        Reduction::Partition(vec![1, 2, 0, 0, 0, 0, 3, 4]),
        Reduction::Matrix(vec![row(3, vec![term(1, 1, 1)])]),
        Reduction::Matrix(Vec::new()),
        Reduction::Partition(vec![1, 2, 1]),
    ];
    desk.certify(["l.pa", "r.pa"], reductions, Conclusion::Identical);
    let text = desk.explain("l.pa r.pa");
    assert!(text.contains("  s ~ t\n"), "{text}");
    assert_snapshot!(text);
}

#[test]
fn a_long_program_with_preferences_is_cut_off() {
    let desk = Desk::with(&[("l.pa", "init s\ns -a-> s\ns -a-> t"), ("r.pa", "init t\nu -a-> u")]);
    let mut nodes = vec![Node::Observed(0), Node::Sum(vec![term(0, -2, 3)])];
    nodes.extend((2..100).map(|_| Node::Step { test: vec![0], prefer: vec![1], value: 0 }));
    desk.certify(["l.pa", "r.pa"], Vec::new(), Conclusion::Formula(nodes));
    let text = desk.explain("l.pa r.pa");
    assert!(
        text.contains("  e2 = -2/3 e1\n  e3 = max e1 after a, among the moves that maximise e2\n")
    );
    assert!(text.contains("  … and 80 more\n\nThe expected value of e100 at the start:"), "{text}");
}

#[test]
fn a_certificate_that_fails_is_not_explained() {
    let desk = Desk::with(&[]);
    desk.run("compare coin-early.pa coin-late.pa -c p.cert");
    let stale =
        desk.run("explain p.cert coin-late.pa coin-early.pa --relation single --html p.html");
    assert_eq!((stale.status, &*stale.text), (3, ""));
    assert_snapshot!(stale.errors);
    assert!(!desk.0.path().join("p.html").exists());

    desk.certify(["coin-early.pa", "coin-late.pa"], Vec::new(), Conclusion::Identical);
    let forged = desk.run("explain p.cert coin-early.pa coin-late.pa");
    assert_eq!(forged.status, 3);
    assert!(forged.errors.contains("rule Identical") && !forged.errors.contains("renew"));
    assert_eq!(desk.run("explain none.cert coin-early.pa coin-late.pa").status, 2);
}

#[test]
fn the_page_never_replaces_a_certificate_or_a_model() {
    let desk = Desk::with(&[]);
    desk.run("compare coin-early.pa coin-late.pa -c p.cert");
    for file in ["p.cert", "coin-late.pa", "matrix.pa"] {
        let output = desk.run(&format!("explain p.cert coin-early.pa coin-late.pa --html {file}"));
        assert_eq!(output.status, 2);
        assert!(!desk.read(file).starts_with(b"<!DOCTYPE"));
    }
}

#[test]
fn the_page_stands_alone_and_colours_equivalent_states() {
    let desk = Desk::with(&[]);
    let page = desk.page("coin-early.pa coin-late.pa");
    assert_eq!(page.matches("<svg ").count(), 2);
    assert_eq!(page.matches("fill=\"hsla(").count(), 6);
    assert!(page.contains(">left:u ~ right:v</li>") && page.contains("as the certificate proves"));
    assert!(["<script", "src=", "href=", "@import"].iter().all(|loads| !page.contains(loads)));
    assert_eq!(page, desk.page("coin-early.pa coin-late.pa"));

    let page = desk.page("time-leak-left.sa time-leak-right.sa");
    assert!(
        page.contains(">left:x ~ right:x</li>") && page.contains("not part of the certificate")
    );
    assert!(!page.contains("left:l ~"));
}

#[test]
fn a_large_proof_is_summarised() {
    let steps = (0..300).map(|at| format!("s{at} -a-> s{0}\nt{at} -a-> t{0}\n", at + 1));
    let model = format!("init s0\n{}", steps.collect::<String>());
    let desk = Desk::with(&[("m.pa", &model)]);
    let transcript = desk.transcript("matrix", "m.pa");
    assert!(
        transcript.contains("… and 285 more") && transcript.contains("… and 261 more"),
        "{transcript}"
    );
    assert!(transcript.lines().count() < 250, "{transcript}");
    let page = desk.page("m.pa m.pa");
    assert!(page.contains("602 states") && !page.contains("<svg"));
}

#[test]
fn names_stay_text() {
    let name = r#""<script>\"'\u{1b}[2J\u{a}x""#;
    let model = |last: &str| {
        format!(
            "init {name}\n{name} -{name}-> 3\n3 -{last}-> 3\nlabel {name}: {name}\nreward {name}: 2 3"
        )
    };
    let desk = Desk::with(&[("<b>\x1b.pa", &model("a")), ("r.pa", &model("b"))]);
    for pair in ["<b>\x1b.pa r.pa", "<b>\x1b.pa <b>\x1b.pa"] {
        let page = desk.page(pair);
        assert!(page.contains("&lt;script&gt;") && page.contains("&lt;b&gt;\\u{1b}.pa"));
        assert!(!page.contains("<script") && !page.contains('\x1b'));
        for text in [desk.explain(pair), desk.run(&format!("compare {pair}")).text] {
            assert!(
                text.contains(name) && !text.contains('\x1b') && !text.contains("\nx"),
                "{text}"
            );
        }
    }
    assert_eq!(desk.json("matrix r.pa")["matrix"]["columns"], json!([name, "#3"]));
}
