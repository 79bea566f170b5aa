//! Places where the two sources say different things, and how strongly each is suspected.

pub(super) mod edits;
pub(super) mod lines;
pub(super) mod slice;

use super::source::{Shared, Source, Sources, by_side};
use distbisim_models::view::TermId;
use std::collections::BTreeSet;

/// What speaks against a place, the strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// It was edited, and the experiment points to it where the runs cannot be relied on.
    Parting,
    /// The two sides read the same values there and do different things, and what is seen at the
    /// end of the runs depends on that.
    Cause,
    /// The same, but it also reads a variable that only one side has.
    Possible,
    /// The same, but what it reads differs already.
    Involved,
    /// It was edited, and the runs or the experiment come to it.
    Met,
    /// It was edited.
    Edited,
    /// The runs end there.
    End,
}

pub(super) struct Finding {
    pub(super) evidence: Evidence,
    /// The [`number`](super::walk::Step::number) of the step of the run in which it shows.
    pub(super) step: Option<usize>,
    /// The variables that matter there.
    pub(super) variables: BTreeSet<Shared>,
    pub(super) parts: [Option<Part>; 2],
}

/// One side of a finding.
pub(super) struct Part {
    pub(super) command: Option<usize>,
    /// The position to name, unless the term has a better one.
    pub(super) at: usize,
    pub(super) term: Option<TermId>,
    /// What completes `this line …`, such as `sets x to 1`.
    pub(super) does: String,
    /// The values that it reads, such as `y=2`.
    pub(super) reads: Vec<String>,
}

impl Part {
    fn new(command: Option<usize>, at: usize, term: Option<TermId>, does: String) -> Self {
        Self { command, at, term, does, reads: Vec::new() }
    }

    fn of_command(source: &Source<'_>, command: usize, term: Option<TermId>, does: String) -> Self {
        Self::new(Some(command), source.command(command).at, term, does)
    }
}

/// Those of one side's terms that the other side's list lacks.
fn unequalled(
    sources: &Sources<'_>,
    side: usize,
    own: &[TermId],
    others: &[TermId],
) -> Vec<TermId> {
    let others: BTreeSet<_> = others.iter().map(|&it| sources.sides[1 - side].prints[it]).collect();
    own.iter()
        .copied()
        .filter(|&term| !others.contains(&sources.sides[side].prints[term]))
        .collect()
}

/// The term of the other side that is most like one of this side, if any has something in common.
fn most_alike(
    sources: &Sources<'_>,
    side: usize,
    term: TermId,
    others: &[TermId],
) -> Option<TermId> {
    const COMPARED: usize = 64;
    let features = sources.sides[side].features(term);
    let likeness = |other: TermId| features.likeness(&sources.sides[1 - side].features(other));
    let rated = others.iter().take(COMPARED).rev().map(|&other| (likeness(other), other));
    rated.max_by_key(|&(likeness, _)| likeness).filter(|it| it.0 > 0).map(|(_, other)| other)
}

/// `the action go`, or `no action`.
fn action(source: &Source<'_>, command: usize) -> String {
    match source.command(command).action.as_str() {
        "" => "no action".to_owned(),
        name => format!("the action {}", distbisim_models::quoted(name)),
    }
}
