//! The first lines of every report: the verdict, what it is about, and the kind of proof.

use super::layout::document::Document;
use super::wording::words::count;
use crate::Verdict;
use distbisim_certs::{Certificate, Conclusion, Reduction};
use distbisim_models::{Question, Statement, printable};

/// How a comparison was settled.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Partition,
    Matrix,
    /// Reductions among hidden steps, and perhaps a matrix after them.
    Hidden,
    Tableau,
    Experiment,
}

impl Kind {
    pub(super) fn of(statement: &Statement, certificate: &Certificate) -> Self {
        match certificate.conclusion {
            Conclusion::Formula(_) => Self::Experiment,
            Conclusion::Tableau(_) => Self::Tableau,
            _ if statement.system().has_silent_moves() => Self::Hidden,
            _ if certificate
                .reductions
                .iter()
                .any(|step| !matches!(step, Reduction::Partition(_) | Reduction::Matrix(_))) =>
            {
                Self::Hidden
            }
            _ if relation_count(certificate) == 0 => Self::Partition,
            _ => Self::Matrix,
        }
    }

    /// The sizes are given if the certificate is at hand.
    pub(super) fn describe(self, certificate: Option<&Certificate>, document: &mut Document) {
        let size = certificate.and_then(|certificate| match (&certificate.conclusion, self) {
            (Conclusion::Tableau(tableau), _) => Some(count(tableau.nodes.len(), "node")),
            (_, Self::Matrix) => Some(count(relation_count(certificate), "linear relation")),
            (_, Self::Hidden) => Some(relation_count(certificate))
                .filter(|&relations| relations > 0)
                .map(|relations| count(relations, "linear relation")),
            _ => None,
        });
        let (key, text) = match self {
            Self::Partition => ("partition", "a classical bisimulation"),
            Self::Matrix => ("matrix", "a stable matrix"),
            Self::Hidden => ("hidden", "a chain of reductions across hidden steps"),
            Self::Tableau => ("tableau", "a tableau"),
            Self::Experiment => ("experiment", "an experiment that tells them apart"),
        };
        let size = size.map(|size| format!(" with {size}")).unwrap_or_default();
        document.fact("proof", format!("{text}{size}"));
        document.set("proof", key);
    }
}

fn relation_count(certificate: &Certificate) -> usize {
    let rows = |step: &Reduction| if let Reduction::Matrix(rows) = step { rows.len() } else { 0 };
    certificate.reductions.iter().map(rows).sum()
}

/// A document that will show at most `limit` items of a list.
pub(super) fn begin(statement: &Statement, verdict: &Verdict, limit: usize) -> Document {
    let headline = match verdict {
        Verdict::Matrix { rank, minimal: true } => format!("rank {rank}, proved minimal"),
        Verdict::Matrix { rank, .. } => format!("rank {rank}, not proved minimal"),
        Verdict::Equivalent => "equivalent".to_owned(),
        _ => "not equivalent".to_owned(),
    };
    let mut document = Document::new(headline.clone() + &printable(&statement.proviso()), limit);
    document.set("flags", statement.flags_used());
    document.set("numbers_changed", statement.numbers_changed());
    let subjects: &[&str] = match verdict {
        Verdict::Matrix { rank, minimal } => {
            document.set("rank", *rank);
            document.set("minimal", *minimal);
            &["model"]
        }
        _ => {
            document.set("verdict", headline);
            &["left", "right"]
        }
    };
    let relation = statement.relation().to_string();
    let subjects = subjects.iter().copied().zip(statement.subjects().iter().map(String::as_str));
    for (key, text) in
        subjects.chain([("relation", &*relation), ("observed", statement.observing())])
    {
        document.fact(key, text);
        document.set(key, text);
    }
    if !statement.unobserved_variables().is_empty() {
        document.set("unobserved_variables", statement.unobserved_variables());
    }
    if let Question::Matrix { own_states } = statement.question() {
        document.fact("states", own_states.to_string());
        document.set("states", *own_states);
    }
    document
}
