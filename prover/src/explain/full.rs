//! What `explain` shows: the digests, and then each part of an accepted certificate in the order in
//! which the checker reads it.

use super::Detail;
use super::account::Account;
use super::equivalence::classes::Classes;
use super::equivalence::tree;
use super::equivalence::{reductions, relations};
use super::experiment;
use super::experiment::plain;
use super::experiment::program;
use super::experiment::trace::Trace;
use super::heading::{self, Kind};
use super::layout::document::{Block, Document};
use super::replay::{Replay, distributions};
use super::wording::names::Names;
use crate::Verdict;
use crate::algebra::Q;
use crate::diagnose::suspects::Trail;
use crate::monitor::Monitor;
use distbisim_certs::{Certificate, Conclusion};
use distbisim_models::{Question, Statement};
use serde_json::json;
use sha2::{Digest, Sha256};

const LIMIT: usize = 40;

/// The checker must have accepted `file`, which holds `certificate`, with this verdict.
pub(crate) fn full(
    statement: &Statement,
    verdict: &Verdict,
    certificate: &Certificate,
    file: &[u8],
    monitor: &Monitor,
) -> Account {
    let mut document = heading::begin(statement, verdict, LIMIT);
    let kind = Kind::of(statement, certificate);
    if !matches!(verdict, Verdict::Matrix { .. }) {
        kind.describe(Some(certificate), &mut document);
    }
    digests(certificate, file, &mut document);

    let replay = Replay::new(statement, &certificate.reductions);
    let names = Names::new(statement).after(&replay);
    reductions::describe(&names, &replay, &mut document);
    let classes = (kind != Kind::Experiment).then(|| Classes::of(&names, &replay));
    if let Some(classes) = classes.as_ref().filter(|_| !replay.reductions.is_empty()) {
        classes.describe(&names, &mut document);
    }
    if kind != Kind::Experiment {
        reductions::skipped(&names, &replay, &mut document);
    }
    if replay.matrices().any(|matrix| !matrix.rows.is_empty()) {
        document.heading("Relations");
        relations::describe(&names, &replay, Detail::Full, &mut document);
    }
    let trail =
        conclusion(&names, verdict, &certificate.conclusion, &replay, monitor, &mut document);
    let classes = classes.filter(|_| kind != Kind::Tableau);
    Account { classes, ..Account::new(document, trail) }
}

fn digests(certificate: &Certificate, file: &[u8], document: &mut Document) {
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let (statement, own) = (hex(&certificate.statement), hex(&Sha256::digest(file)));
    document.fact("statement", format!("sha256 {statement}"));
    document.fact("certificate", format!("sha256 {own}"));
    document.fact("checked", format!("the checker accepts these {} bytes", file.len()));
    document.set("statement_sha256", statement);
    document.set("certificate_sha256", own);
    document.set("certificate_bytes", file.len());
}

/// Returns the moves of the experiment, if the verdict is "not equivalent".
fn conclusion(
    names: &Names<'_>,
    verdict: &Verdict,
    conclusion: &Conclusion,
    replay: &Replay<'_>,
    monitor: &Monitor,
    document: &mut Document,
) -> Option<Trail> {
    let last = replay.last();
    document.heading("Conclusion");
    if let Question::Matrix { own_states } = names.statement.question() {
        document.prose(
            "Two distributions are equivalent if the matrix takes them to the same combination of \
             basis states.",
        );
        relations::table(names, *own_states, last, document);
    }
    match (conclusion, verdict, distributions(names.statement)) {
        (Conclusion::Formula(_) | Conclusion::Tableau(_) | Conclusion::Minimal(_), ..)
            if !replay.knows_moves() =>
        {
            document
                .prose("The conclusion speaks of moves that a late Saturate made. It is not shown.")
        }
        (Conclusion::Formula(nodes), Verdict::NotEquivalent { left, right }, _) => {
            let trail = experiment::describe(
                names,
                Some((nodes, replay.reductions)),
                &[left, right].map(Q::from),
                Detail::Full,
                monitor,
                document,
            );
            if Trace::of(nodes).is_none() {
                plain::describe(names, monitor, document);
            }
            return Some(trail);
        }
        (Conclusion::Tableau(tableau), ..) => tree::describe(names, last, tableau, document),
        (Conclusion::Minimal(witness), ..) => {
            document.heading("Minimality");
            program::minimality(names, last, witness, document)
        }
        (_, _, Some([left, right])) => {
            let common = last.image(left.clone());
            let [from_left, from_right, to] = [&left, &right, &common].map(|v| names.vector(v));
            document
                .prose("Written with the states that remain, the two distributions are the same.");
            let facts = vec![("left", from_left), ("right", from_right), ("both become", to)];
            document.blocks.push(Block::Facts(facts));
            let [left, right, common] = [left, right, common].map(|v| names.vector_json(&v));
            document
                .set("distributions", json!({ "left": left, "right": right, "common": common }));
        }
        _ => document.prose("The certificate does not claim that no further relation holds."),
    }
    matches!(verdict, Verdict::NotEquivalent { .. }).then(Trail::default)
}
