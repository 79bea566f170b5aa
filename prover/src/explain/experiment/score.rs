//! A formula that takes some steps and then scores the state that is reached by a few short
//! traces. No trace alone need differ: the scheduler must weigh one against another.

use super::fold;
use super::trace::{Trace, steps};
use crate::algebra::Q;
use crate::diagnose::inquiry::LabelId;
use crate::explain::layout::document::{Document, aligned};
use crate::explain::wording::names::Names;
use crate::explain::wording::words;
use distbisim_certs::Node;
use serde_json::{Value, json};

/// The most traces in a score, and the most steps in each.
const TERMS: usize = 6;
const LENGTH: usize = 12;

pub(super) struct Score<'a> {
    tests: Vec<&'a [LabelId]>,
    terms: Vec<(Q, Trace<'a>)>,
}

impl<'a> Score<'a> {
    pub(super) fn of(nodes: &'a [Node]) -> Option<Self> {
        let (tests, Node::Sum(terms)) = steps(nodes, nodes.last()?)? else { return None };
        let terms = Some(terms).filter(|terms| terms.len() <= TERMS && !tests.is_empty())?;
        let term = |term: &distbisim_certs::Term| {
            let trace = Trace::of(nodes.get(..=term.index as usize)?)?;
            (trace.tests.len() <= LENGTH).then(|| (Q::from(&term.value), trace))
        };
        Some(Self { tests, terms: terms.iter().map(term).collect::<Option<_>>()? })
    }

    /// Says what is done and how it is scored, and adds that to the experiment's JSON object.
    pub(super) fn describe(&self, names: &Names<'_>, json: &mut Value, document: &mut Document) {
        let mut steps = fold::ask(names, "Experiment: ask for", &self.tests, document);
        let term = |(factor, trace): &(Q, Trace<'_>)| {
            vec![words::coefficient(factor), "×".to_owned(), trace.in_one_line(names)]
        };
        let table: Vec<Vec<String>> = self.terms.iter().map(term).collect();
        document.prose(
            "A run that fails scores 0. Otherwise the state that it reaches scores the sum of",
        );
        document.lines(aligned(&table));
        document.prose("Over all ways to choose the moves, the greatest expected score:");
        let entry = |((factor, _), row): (&(Q, _), &Vec<String>)| json!({ "factor": factor.to_string(), "measure": row[2] });
        steps["terms"] = self.terms.iter().zip(&table).map(entry).collect();
        json["score"] = steps;
    }
}
