//! What a certificate holds, without its models. Nothing in it is checked, so every index and number
//! may be wrong. The text is short, names no file and depends on the bytes alone, so that it can
//! stand for the certificate in a diff or a snapshot.

use super::Report;
use crate::text::{count, put};
use distbisim_certs::bounds::{Bounds, Number};
use distbisim_certs::{
    Certificate, Conclusion, DecodeError, Index, Reduction, Row, Witness, family,
};
use rug::Integer;
use rug::integer::Order;
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

/// The most instances of a family that the text lists. The JSON has them all.
const LISTED: usize = 50;
/// The most bytes of a bound's numerator or denominator that are written out.
const LONG_NUMBER: usize = 64;

/// One reduction or conclusion: its rule, and its sizes by what they count.
struct Step {
    rule: &'static str,
    sizes: Vec<(usize, &'static str)>,
}

struct Contents {
    version: u32,
    claim: String,
    statement: String,
    bytes: usize,
    steps: Vec<Step>,
}

pub(crate) fn contents(file: &[u8]) -> Result<Report, DecodeError> {
    let sha256 = hex(&Sha256::digest(file));
    let size = format!("  file:      {}, sha256 {sha256}\n", count(file.len(), "byte"));
    let mut report = match family::is_family(file) {
        true => of_family(&family::split(file)?, &size)?,
        false => Contents::of(file)?.report(&size),
    };
    report.json.insert("certificate_bytes".to_owned(), json!(file.len()));
    report.json.insert("certificate_sha256".to_owned(), json!(sha256));
    report.json.insert("verified".to_owned(), json!(false));
    Ok(report)
}

fn of_family(files: &[&[u8]], size: &str) -> Result<Report, DecodeError> {
    let instances = files.iter().map(|file| Contents::of(file)).collect::<Result<Vec<_>, _>>()?;
    let claiming = |claim: &str| instances.iter().filter(|one| one.claim == claim).count();
    let all = count(instances.len(), "instance");
    let claim = match (claiming("equivalent"), claiming("not equivalent")) {
        (equivalent, _) if equivalent == instances.len() => "equivalent in each".to_owned(),
        (_, 0) => "as listed".to_owned(),
        (_, different) => format!("not equivalent in {different}"),
    };
    let mut text = format!(
        "a certificate for a family of {all}; nothing was checked\n  claims:    {claim}\n{size}"
    );
    for (number, one) in (1..).zip(instances.iter().take(LISTED)) {
        let rules: Vec<&str> = one.steps.iter().map(|step| step.rule).collect();
        put!(
            text,
            "  {number}. {}, by {}; {}\n",
            one.claim,
            rules.join(", "),
            count(one.bytes, "byte")
        );
    }
    if instances.len() > LISTED {
        text += "  … (--json has them all)\n";
    }
    let entries = [
        ("claims", json!(claim)),
        ("instances", json!(instances.len())),
        ("family", instances.iter().map(Contents::json).collect()),
    ];
    Ok(Report {
        text,
        json: entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
    })
}

impl Contents {
    fn of(file: &[u8]) -> Result<Self, DecodeError> {
        let certificate = Certificate::decode(file)?;
        let (claim, conclusion) = conclusion(&certificate.conclusion);
        Ok(Self {
            version: distbisim_certs::version_of(file).unwrap_or_else(|| certificate.version()),
            claim,
            statement: hex(&certificate.statement),
            bytes: file.len(),
            steps: certificate.reductions.iter().map(reduction).chain([conclusion]).collect(),
        })
    }

    fn report(&self, size: &str) -> Report {
        let Self { version, claim, statement, .. } = self;
        let mut text = format!(
            "a certificate in format {version}; nothing was checked\n  claims:    {claim}\n  \
             statement: sha256 {statement}\n{size}"
        );
        for (number, Step { rule, sizes }) in (1..).zip(&self.steps) {
            let sizes: Vec<String> = sizes.iter().map(|&(size, noun)| count(size, noun)).collect();
            let colon = if sizes.is_empty() { "" } else { ": " };
            put!(text, "  {number}. {rule}{colon}{}\n", sizes.join(", "));
        }
        Report { text, json: self.json() }
    }

    fn json(&self) -> Map<String, Value> {
        let step = |step: &Step| {
            let sizes: Map<String, Value> =
                step.sizes.iter().map(|&(size, noun)| (noun.to_owned(), json!(size))).collect();
            json!({ "rule": step.rule, "sizes": sizes })
        };
        let entries = [
            ("format", json!(self.version)),
            ("claims", json!(self.claim)),
            ("statement_sha256", json!(self.statement)),
            ("steps", self.steps.iter().map(step).collect()),
        ];
        entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }
}

fn reduction(reduction: &Reduction) -> Step {
    let blocks = |blocks: &[Index]| {
        let highest = blocks.iter().max().map_or(0, |&block| block as usize);
        vec![(blocks.len(), "state"), (highest, "block")]
    };
    let (rule, sizes) = match reduction {
        Reduction::Partition(states) => ("Partition", blocks(states)),
        Reduction::Collapse(states) => ("Collapse", blocks(states)),
        Reduction::Matrix(rows) => ("Matrix", matrix_sizes(rows)),
        Reduction::Skip(rows) => {
            let coefficients = rows.iter().map(|row| row.coefficients.len()).sum();
            ("Skip", vec![(rows.len(), "row"), (coefficients, "coefficient")])
        }
        Reduction::Saturate(offers) => {
            let polytopes = offers.iter().flat_map(|offer| &offer.polytopes);
            let corners = polytopes.map(|polytope| polytope.corners.len()).sum();
            ("Saturate", vec![(offers.len(), "state"), (corners, "corner")])
        }
        _ => ("a reduction of a later release", Vec::new()),
    };
    Step { rule, sizes }
}

fn matrix_sizes(rows: &[Row]) -> Vec<(usize, &'static str)> {
    let witnesses = rows.iter().flat_map(|row| &row.witnesses);
    let walls = witnesses.clone().filter(|(_, witness)| *witness == Witness::Walls).count();
    let coefficients = rows.iter().map(|row| row.coefficients.len()).sum();
    let mut sizes = vec![(rows.len(), "row"), (coefficients, "coefficient")];
    let kinds = [(witnesses.count() - walls, "Extremal witness"), (walls, "Walls witness")];
    sizes.extend(kinds.into_iter().filter(|&(size, _)| size > 0));
    sizes
}

fn conclusion(conclusion: &Conclusion) -> (String, Step) {
    let (claim, rule, sizes) = match conclusion {
        Conclusion::Identical => ("equivalent".to_owned(), "Identical", Vec::new()),
        Conclusion::Tableau(tableau) => {
            ("equivalent".to_owned(), "Tableau", vec![(tableau.nodes.len(), "node")])
        }
        Conclusion::Formula(nodes) => {
            ("not equivalent".to_owned(), "Formula", vec![(nodes.len(), "node")])
        }
        Conclusion::Stable => ("a matrix, not proved minimal".to_owned(), "Stable", Vec::new()),
        Conclusion::Minimal(proof) => {
            let sizes = vec![(proof.nodes.len(), "node"), (proof.pivots.len(), "pivot")];
            ("a minimal matrix".to_owned(), "Minimal", sizes)
        }
        Conclusion::Bounds(bounds) => {
            let [lower, upper] = [bounds.lower, bounds.upper].map(|bound| number(bounds, bound));
            let sizes =
                vec![(bounds.covering.nodes.len(), "node"), (bounds.trial.offers.len(), "offer")];
            (format!("a distance from {lower} to {upper}"), "Bounds", sizes)
        }
        _ => ("unknown".to_owned(), "a conclusion of a later release", Vec::new()),
    };
    (claim, Step { rule, sizes })
}

fn number(bounds: &Bounds, number: Number) -> String {
    let Some(fraction) = bounds.numbers.get(number.0 as usize) else {
        return "a missing number".to_owned();
    };
    if fraction.numerator.len().max(fraction.denominator.len()) > LONG_NUMBER {
        return "a long fraction".to_owned();
    }
    let sign = if fraction.negative { "-" } else { "" };
    let [above, below] = [&fraction.numerator, &fraction.denominator]
        .map(|bytes| Integer::from_digits(bytes, Order::Lsf));
    if below == 1 { format!("{sign}{above}") } else { format!("{sign}{above}/{below}") }
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
