//! What `compare` and `matrix` print. It runs after every proof, so it looks at sizes first and
//! reads a certificate again only if that is quick.

use super::Detail;
use super::Report;
use super::account::Account;
use super::equivalence::classes::Classes;
use super::equivalence::relations;
use super::equivalence::tree;
use super::experiment;
use super::heading::{self, Kind};
use super::layout::document::Document;
use super::replay::Replay;
use super::wording::names::Names;
use super::wording::words::count;
use crate::algebra::Q;
use crate::diagnose::inquiry;
use crate::monitor::Monitor;
use crate::{Proof, Verdict};
use distbisim_certs::{Certificate, Conclusion};
use distbisim_models::{Flags, Question, Statement};
use serde_json::Value;

const LIMIT: usize = 16;
/// The most bytes that are decoded to show relations or a tableau.
const SMALL: usize = 256 << 10;
/// The most states that are sorted into classes.
const FEW_STATES: usize = 20_000;
/// An experiment is worth more: this holds the partition of a few million states before it.
const WITH_EXPERIMENT: usize = 16 << 20;

/// Only the verdict and what it is about, which takes no time.
pub(crate) fn verdict(statement: &Statement, verdict: &Verdict) -> Report {
    heading::begin(statement, verdict, LIMIT).into_report()
}

pub(crate) fn summary(
    statement: &Statement,
    flags: &Flags,
    proof: &Proof,
    monitor: &Monitor,
) -> Account {
    let mut document = heading::begin(statement, proof.verdict(), LIMIT);
    let mut trail = None;
    match (proof.verdict(), statement.question()) {
        (Verdict::Matrix { rank, .. }, Question::Matrix { own_states }) => {
            matrix(statement, proof, *own_states, *rank, &mut document)
        }
        (Verdict::NotEquivalent { left, right }, _) => {
            match statement.system().has_silent_moves() {
                true => document.set("classically_equivalent", false),
                false => classical(false, "tells them apart too", &mut document),
            }
            Kind::Experiment.describe(None, &mut document);
            let certificate = decoded(proof, WITH_EXPERIMENT);
            let formula = certificate.as_ref().and_then(|whole| match &whole.conclusion {
                Conclusion::Formula(nodes) => Some((&nodes[..], &whole.reductions[..])),
                _ => None,
            });
            let values = [left, right].map(Q::from);
            trail = Some(experiment::describe(
                &Names::new(statement),
                formula,
                &values,
                Detail::Summary,
                monitor,
                &mut document,
            ));
        }
        _ => equivalent(statement, flags, proof, &mut document),
    }
    document.set("tactic", proof.tactic);
    document.set("retried", proof.retried);
    Account::new(document, trail)
}

fn decoded(proof: &Proof, most_bytes: usize) -> Option<Certificate> {
    let bytes = Some(proof.certificate()).filter(|bytes| bytes.len() <= most_bytes)?;
    Certificate::decode(bytes).ok()
}

fn classical(equivalent: bool, finding: &str, document: &mut Document) {
    document.fact("classical", format!("classical bisimulation {finding}"));
    document.set("classically_equivalent", equivalent);
}

fn equivalent(statement: &Statement, flags: &Flags, proof: &Proof, document: &mut Document) {
    let lumped = proof.classically_equivalent() == Some(true);
    let hidden = statement.system().has_silent_moves();
    match (hidden, lumped) {
        (true, _) => document.set("classically_equivalent", Value::Null),
        (_, true) if statement.is_timed() && flags.hidden.is_weak() => {
            classical(true, "finds this too, once the hidden steps are out", document)
        }
        (_, true) => classical(true, "finds this too", document),
        _ => classical(false, "would not find this", document),
    }
    let readable = statement.system().state_count() <= inquiry::READABLE;
    let certificate =
        (!lumped || (proof.by_tableau && readable)).then(|| decoded(proof, SMALL)).flatten();
    let kind = match &certificate {
        Some(certificate) => Kind::of(statement, certificate),
        None if proof.by_tableau => Kind::Tableau,
        None if hidden => Kind::Hidden,
        None if lumped => Kind::Partition,
        None => Kind::Matrix,
    };
    kind.describe(certificate.as_ref(), document);
    if let Some(Certificate { reductions, conclusion: Conclusion::Tableau(tableau), .. }) =
        &certificate
        && tableau.nodes.len() <= LIMIT
    {
        let replay = Replay::new(statement, reductions);
        tree::describe(&Names::new(statement).after(&replay), replay.last(), tableau, document);
    }
}

fn matrix(
    statement: &Statement,
    proof: &Proof,
    states: usize,
    rank: usize,
    document: &mut Document,
) {
    // Classical bisimulation counts hidden steps, so its blocks would answer another question.
    let blocks = Some(proof.classical_blocks()).filter(|_| !statement.system().has_silent_moves());
    if let Some(blocks) = blocks {
        document
            .fact("classical", format!("classical bisimulation has {}", count(blocks, "block")));
    }
    document.set("classical_blocks", blocks);
    let Some(certificate) = (states <= FEW_STATES).then(|| decoded(proof, SMALL)).flatten() else {
        let between = if blocks.is_some() { "the classical blocks" } else { "the states" };
        return document.prose(format!(
            "Between {between}, the matrix has {}. It is too large to show here; \
             `distbisim explain` lists the first classes and relations of its certificate.",
            count(blocks.unwrap_or(states).saturating_sub(rank), "linear relation")
        ));
    };
    let (names, replay) = (Names::new(statement), Replay::new(statement, &certificate.reductions));
    Classes::of(&names, &replay).describe(&names, document);
    relations::describe(&names, &replay, Detail::Summary, document);
    relations::table(&names, states, replay.last(), document);
}
