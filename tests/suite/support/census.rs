//! Counts what occurred in a run, so that a property cannot pass because its cases are all trivial.

use distbisim_certs::{Certificate, Conclusion, Node, Reduction, Witness};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Default)]
pub struct Census(BTreeMap<String, usize>);

impl Census {
    pub fn count(&mut self, what: impl ToString) {
        *self.0.entry(what.to_string()).or_default() += 1;
    }

    pub fn count_parts(&mut self, certificate: &[u8]) {
        parts(certificate).into_iter().for_each(|part| self.count(part));
    }

    #[track_caller]
    pub fn require(&self, least: usize, kinds: &[&str]) {
        for kind in kinds {
            let count = self.0.get(*kind).copied().unwrap_or(0);
            assert!(count >= least, "{kind} occurred {count} times, not {least}: {:#?}", self.0);
        }
    }
}

/// The rules and features that a certificate uses.
pub fn parts(certificate: &[u8]) -> BTreeSet<&'static str> {
    let certificate = Certificate::decode(certificate).expect("a well-formed certificate");
    let mut parts = BTreeSet::new();
    for reduction in &certificate.reductions {
        match reduction {
            Reduction::Partition(_) => parts.extend(["partition"]),
            Reduction::Matrix(rows) => {
                parts.extend(rows.iter().any(|row| row.witnesses.is_empty()).then_some("cancel"));
                for (test, witness) in rows.iter().flat_map(|row| &row.witnesses) {
                    parts.insert(if *witness == Witness::Walls { "walls" } else { "extremal" });
                    parts.extend((test.len() > 1).then_some("witness for a label set"));
                }
            }
            Reduction::Collapse(_) => parts.extend(["collapse"]),
            Reduction::Skip(rows) => {
                parts.insert("skip");
                parts.extend(rows.iter().any(|row| !row.matches.is_empty()).then_some("match"));
            }
            Reduction::Saturate(offers) => {
                let mut polytopes = offers.iter().flat_map(|offer| &offer.polytopes);
                parts.insert("saturate");
                parts.extend(polytopes.any(|one| !one.thinnings.is_empty()).then_some("thinning"));
            }
            other => panic!("the tests do not know {other:?}"),
        }
    }
    parts.insert(match &certificate.conclusion {
        Conclusion::Identical => "identical",
        Conclusion::Tableau(_) => "tableau",
        Conclusion::Stable => "stable",
        Conclusion::Minimal(proof) if proof.modulus.is_some() => "minimal modulo a prime",
        Conclusion::Minimal(_) => "minimal exactly",
        Conclusion::Formula(nodes) if nodes.iter().any(prefers) => "formula with prefer",
        Conclusion::Formula(_) => "formula",
        other => panic!("the tests do not know {other:?}"),
    });
    if let Conclusion::Formula(nodes) = &certificate.conclusion {
        let wide = |node: &Node| matches!(node, Node::Step { test, .. } if test.len() > 1);
        let awaits = |node: &Node| matches!(node, Node::Await { .. });
        parts.extend(nodes.iter().any(awaits).then_some("await"));
        parts.extend(nodes.iter().any(wide).then_some("formula with a label set"));
    }
    parts
}

fn prefers(node: &Node) -> bool {
    matches!(node, Node::Step { prefer, .. } if !prefer.is_empty())
}
