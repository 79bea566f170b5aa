//! What `explain` shows: the digests, and then each part of an accepted certificate in the order in
//! which the checker reads it.

use super::Detail;
use super::Report;
use super::equivalence::classes::Classes;
use super::equivalence::relations;
use super::equivalence::tree;
use super::experiment;
use super::experiment::plain;
use super::experiment::program;
use super::experiment::trace::Trace;
use super::heading::{self, Kind};
use super::layout::colours::Colours;
use super::layout::document::{Block, Document};
use super::layout::html;
use super::replay::{Replay, distributions};
use super::wording::names::Names;
use super::wording::words::count;
use crate::Verdict;
use crate::algebra::Q;
use distbisim_certs::{Certificate, Conclusion, Reduction};
use distbisim_models::{Model, Question, Statement};
use serde_json::json;
use sha2::{Digest, Sha256};

const LIMIT: usize = 40;

/// A certificate in words, ready to become text or a page.
pub(crate) struct Explanation<'a> {
    names: Names<'a>,
    document: Document,
    /// `None` if the conclusion rests on something else, so that the classes say little.
    classes: Option<Classes>,
}

impl<'a> Explanation<'a> {
    /// The checker must have accepted `file`, which holds `certificate`, with this verdict.
    pub(crate) fn new(
        statement: &'a Statement,
        verdict: &Verdict,
        certificate: &Certificate,
        file: &[u8],
    ) -> Self {
        let mut document = heading::begin(statement, verdict, LIMIT);
        let kind = Kind::of(certificate);
        if !matches!(verdict, Verdict::Matrix { .. }) {
            kind.describe(Some(certificate), &mut document);
        }
        digests(certificate, file, &mut document);

        let (names, reductions) = (Names::new(statement), &certificate.reductions[..]);
        let replay = Replay::new(statement, reductions);
        let classes = Classes::of(&names, reductions, &replay);
        steps(&names, reductions, &replay, &mut document);
        if !reductions.is_empty() && kind != Kind::Experiment {
            classes.describe(&names, &mut document);
        }
        if replay.matrices().any(|matrix| !matrix.rows.is_empty()) {
            document.heading("Relations");
            relations::describe(&names, &replay, Detail::Full, &mut document);
        }
        conclusion(&names, verdict, &certificate.conclusion, &replay, &mut document);
        let classes = matches!(kind, Kind::Partition | Kind::Matrix).then_some(classes);
        Self { names, document, classes }
    }

    /// One self-contained page, with pictures of the statement's models.
    pub(crate) fn page(&self, models: &[Model]) -> String {
        let colours = Colours::new(&self.names, models, self.classes.as_ref());
        html::page(&self.document, models, &colours)
    }

    pub(crate) fn into_report(self) -> Report {
        self.document.into_report()
    }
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

/// How many of the models' states each reduction leaves.
fn steps(
    names: &Names<'_>,
    reductions: &[Reduction],
    replay: &Replay<'_>,
    document: &mut Document,
) {
    let own = |states: &[u32]| states.iter().filter(|&&state| names.is_own(state)).count();
    let (mut lines, mut entries) = (Vec::new(), Vec::new());
    for (done, reduction) in reductions.iter().enumerate() {
        let states = replay.stage(done).states();
        let (before, after) = (own(states), own(replay.stage(done + 1).states()));
        let (kind, dropped) = match reduction {
            Reduction::Partition(blocks) => {
                let dropped = |&(&state, &block): &(&u32, &u32)| block == 0 && names.is_own(state);
                ("partition", states.iter().zip(blocks).filter(dropped).count())
            }
            _ => ("matrix", 0),
        };
        let (how, what) = match reduction {
            Reduction::Partition(_) => ("classical bisimulation", "block"),
            _ => ("a stable matrix", "basis state"),
        };
        let unreached = (dropped > 0).then(|| format!(", dropping {dropped} out of reach"));
        let (from, to) = (count(before, "state"), count(after, what));
        lines.push(format!(
            "{}. {how} takes {from} to {to}{}",
            done + 1,
            unreached.unwrap_or_default()
        ));
        entries.push(json!({ "kind": kind, "before": before, "after": after, "dropped": dropped }));
    }
    document.set("reductions", entries);
    if !lines.is_empty() {
        document.heading("Reductions");
        let lumps = reductions.iter().any(|step| matches!(step, Reduction::Partition(_)));
        let naming = if lumps { " A block goes by the name of its first state." } else { "" };
        document.prose(format!("Each step keeps the answer.{naming}"));
        document.lines(lines);
    }
}

fn conclusion(
    names: &Names<'_>,
    verdict: &Verdict,
    conclusion: &Conclusion,
    replay: &Replay<'_>,
    document: &mut Document,
) {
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
        (Conclusion::Formula(nodes), Verdict::NotEquivalent { left, right }, _) => {
            experiment::describe(
                names,
                Some(nodes),
                &[left, right].map(Q::from),
                Detail::Full,
                document,
            );
            if Trace::of(nodes).is_none() {
                plain::describe(names, document);
            }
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
}
