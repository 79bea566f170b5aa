//! A formula that is a plain trace: some steps and then one observation, with the greatest or the
//! least value that the choices allow. Here it is recognised, and put in words for discrete time.

use super::fold;
use crate::algebra::{Q, sparse};
use crate::diagnose::inquiry::{LabelId, Played, step_of};
use crate::explain::layout::document::Document;
use crate::explain::wording::names::{self, Names};
use distbisim_certs::Node;
use distbisim_models::{Label, Observed, ObservedId, Statement, System};
use serde_json::{Value, json};
use std::collections::BTreeSet;

pub(crate) struct Trace<'a> {
    /// In the order in which they are taken.
    pub(crate) tests: Vec<&'a [LabelId]>,
    pub(crate) observed: u32,
    least: bool,
}

/// The tests of the plain steps from a node on, and the node that follows them.
pub(super) fn steps<'a>(
    nodes: &'a [Node],
    mut node: &'a Node,
) -> Option<(Vec<&'a [LabelId]>, &'a Node)> {
    let mut tests = Vec::new();
    while let Some((test, [], value)) = step_of(node) {
        tests.push(test);
        node = nodes.get(value as usize)?;
    }
    Some((tests, node))
}

impl<'a> Trace<'a> {
    /// Steps on an observed vector, or the same between two negations.
    pub(crate) fn of(nodes: &'a [Node]) -> Option<Self> {
        let negated = |node: &Node| match node {
            Node::Sum(terms) if terms.len() == 1 && Q::from(&terms[0].value) == -&Q::ONE => {
                nodes.get(terms[0].index as usize)
            }
            _ => None,
        };
        let inner = negated(nodes.last()?);
        let ((tests, node), least) = (steps(nodes, inner.or(nodes.last())?)?, inner.is_some());
        match if least { negated(node)? } else { node } {
            Node::Observed(observed) => Some(Self { tests, observed: *observed, least }),
            _ => None,
        }
    }

    /// `greatest` or `least`, unless the choices are known to make no difference to the values.
    pub(crate) fn bound(
        &self,
        system: &System,
        played: Option<&Played<'_>>,
    ) -> Option<&'static str> {
        let matter = match played {
            Some(played) => {
                played.meets_choice && played.with(&self.opposite()) != Some(played.results())
            }
            None => {
                let labels: BTreeSet<LabelId> = self.tests.concat().into_iter().collect();
                has_choice(system, |label| labels.contains(&label))
            }
        };
        matter.then_some(if self.least { "least" } else { "greatest" })
    }

    pub(super) fn ends_in_reward(&self, statement: &Statement) -> bool {
        let observed = statement.observed(ObservedId(self.observed));
        matches!(observed, Observed::StateReward { .. } | Observed::ExpectedReward { .. })
    }

    /// The formula that makes every choice the other way.
    fn opposite(&self) -> Vec<Node> {
        let sign = if self.least { Q::ONE } else { -&Q::ONE };
        let signed = |node: u32| Node::Sum(sparse::to_terms(&[(node, sign.clone())]));
        let step = |(value, test): (u32, &&[LabelId])| Node::Step {
            test: test.to_vec(),
            prefer: Vec::new(),
            value,
        };
        let steps = (1..).zip(self.tests.iter().rev()).map(step);
        let last = signed(1 + self.tests.len() as u32);
        [Node::Observed(self.observed), signed(0)].into_iter().chain(steps).chain([last]).collect()
    }

    /// What the trace measures in a state, with its steps spelt out.
    pub(super) fn in_one_line(&self, names: &Names<'_>) -> String {
        if self.tests.is_empty() {
            return names.observed(self.observed);
        }
        let steps: Vec<String> = self.tests.iter().map(|test| names.test(test)).collect();
        let bound = self.bound(names.statement.system(), None);
        format!("the {}", self.measure(names, bound, &steps.join(", then ")))
    }

    /// Says what is done and what is measured, and returns the experiment as JSON.
    pub(crate) fn describe(
        &self,
        names: &Names<'_>,
        bound: Option<&str>,
        document: &mut Document,
    ) -> Value {
        let mut json = fold::ask(names, "Experiment: ask for", &self.tests, document);
        let all = if self.tests.len() == 1 { "this step" } else { "them all" };
        let measure = self.measure(names, bound, all);
        let start = if self.tests.is_empty() { "Experiment: take no step. " } else { "" };
        let over = if bound.is_some() { "Over all ways to choose the moves, the" } else { "The" };
        document.prose(format!("{start}{over} {measure}:"));
        json["measure"] = json!(measure);
        json
    }

    fn measure(&self, names: &Names<'_>, bound: Option<&str>, all: &str) -> String {
        let moved = !self.tests.is_empty();
        let bound = bound.map(|bound| format!("{bound} ")).unwrap_or_default();
        let chance = |place: Option<String>| match (place, moved) {
            (Some(place), true) => {
                format!("{bound}probability that a run takes {all} and ends in {place}")
            }
            (Some(place), false) => format!("probability of starting in {place}"),
            (None, true) => format!("{bound}probability that a run takes {all}"),
            (None, false) => "probability of starting in any state".to_owned(),
        };
        let mean = |what: String, place: Option<String>| {
            let zero = match (place, moved) {
                (Some(place), true) => {
                    format!(", counting 0 unless a run takes {all} and ends in {place}")
                }
                (Some(place), false) => format!(", counting 0 unless a run starts in {place}"),
                (None, true) => format!(", counting 0 unless a run takes {all}"),
                (None, false) => String::new(),
            };
            format!("{bound}expected {what}{zero}")
        };
        let (which, when) = if moved { ("last", "next") } else { ("first", "first") };
        match names.statement.observed(ObservedId(self.observed)) {
            Observed::Marks(marks) => chance(names.place(marks)),
            Observed::Enabled(action) => {
                chance(Some(format!("a state that enables {}", names::action(action))))
            }
            Observed::StateReward { reward, marks } => {
                mean(format!("{} of the {which} state", names::reward(reward)), names.place(marks))
            }
            Observed::ActionReward(reward) => {
                mean(format!("{} of the last step", names::reward(reward)), None)
            }
            Observed::ExpectedReward { reward, action, marks } => {
                let (reward, action) = (names::reward(reward), names::action(action));
                mean(format!("{reward} of taking {action} {when}"), names.place(marks))
            }
            _ => mean(format!("value of \"{}\"", names.observed(self.observed)), None),
        }
    }
}

/// Whether a test could leave some state two of the moves that are silent or `used`.
pub(crate) fn has_choice(system: &System, used: impl Fn(LabelId) -> bool) -> bool {
    const SILENT: LabelId = Label::SILENT.0;
    let mut labels = Vec::new();
    system.states().filter(|&state| system.moves(state).len() > 1).any(|state| {
        labels.clear();
        labels.extend(
            system
                .moves(state)
                .map(|step| step.label.0)
                .filter(|&label| label == SILENT || used(label)),
        );
        labels.sort_unstable();
        labels
            .windows(2)
            .any(|pair| system.allows_label_sets() || [pair[0], SILENT].contains(&pair[1]))
    })
}
