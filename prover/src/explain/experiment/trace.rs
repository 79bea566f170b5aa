//! A formula that is a plain trace: some steps and then one observation, with the greatest or the
//! least value that the choices allow. Here it is recognised, and put in words for discrete time.

use super::fold;
use crate::algebra::{Exact, Q, sparse};
use crate::explain::layout::document::Document;
use crate::explain::replay::distributions;
use crate::explain::wording::names::{self, Names};
use crate::search::inquiry::{self, LabelId};
use distbisim_certs::Node;
use distbisim_models::{Observed, ObservedId, Relation, Statement, System};
use serde_json::{Value, json};

/// A trace is evaluated a second time if its length times the system's size is at most this.
const CHEAP: usize = 200_000;

pub(crate) struct Trace<'a> {
    /// In the order in which they are taken.
    pub(crate) tests: Vec<&'a [LabelId]>,
    pub(crate) observed: u32,
    least: bool,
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
        let (mut node, least, mut tests) = (inner.or(nodes.last())?, inner.is_some(), Vec::new());
        while let Node::Step { test, prefer, value } = node
            && prefer.is_empty()
        {
            tests.push(&test[..]);
            node = nodes.get(*value as usize)?;
        }
        match if least { negated(node)? } else { node } {
            Node::Observed(observed) => Some(Self { tests, observed: *observed, least }),
            _ => None,
        }
    }

    /// `greatest` or `least`, unless the choices are known to make no difference to `values`.
    pub(crate) fn bound(&self, statement: &Statement, values: &[Q; 2]) -> Option<&'static str> {
        let system = statement.system();
        let mut labels = self.tests.concat();
        labels.sort_unstable();
        labels.dedup();
        let size = system.state_count() + system.branch_count();
        let cheap = size.saturating_mul(self.tests.len()) <= CHEAP;
        let matter = has_choice(system, |label| labels.binary_search(&label).is_ok())
            && !(cheap && self.opposite(statement).as_ref() == Some(values));
        matter.then_some(if self.least { "least" } else { "greatest" })
    }

    /// The two values if every choice is made the other way.
    fn opposite(&self, statement: &Statement) -> Option<[Q; 2]> {
        let vector =
            inquiry::trace_values(statement.system(), &self.tests, self.observed, !self.least);
        Some(distributions(statement)?.map(|side| sparse::dot(Exact, &side, &vector)))
    }

    /// Says what is done and what is measured, and returns the experiment as JSON.
    pub(crate) fn describe(
        &self,
        names: &Names<'_>,
        bound: Option<&str>,
        document: &mut Document,
    ) -> Value {
        if !self.tests.is_empty() {
            let steps = if self.tests.len() == 1 { "this step" } else { "these steps in turn" };
            let idle = match names.statement.relation() {
                Relation::Stay => " A state that does not enable the action stays as it is.",
                _ => "",
            };
            document.prose(format!("Experiment: ask for {steps}.{idle}"));
        }
        let mut json = fold::list(&self.tests, |test| names.test(test), document);
        let measure = self.measure(names, &bound.map(|b| format!("{b} ")).unwrap_or_default());
        let start = if self.tests.is_empty() { "Experiment: take no step. " } else { "" };
        let over = if bound.is_some() { "Over all ways to choose the moves, the" } else { "The" };
        document.prose(format!("{start}{over} {measure}:"));
        json["measure"] = json!(measure);
        json
    }

    fn measure(&self, names: &Names<'_>, bound: &str) -> String {
        let moved = !self.tests.is_empty();
        let all = if self.tests.len() == 1 { "this step" } else { "them all" };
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

/// Whether a test could leave some state two of the moves whose labels are `used`.
pub(crate) fn has_choice(system: &System, used: impl Fn(LabelId) -> bool) -> bool {
    let mut labels = Vec::new();
    system.states().filter(|&state| system.moves(state).len() > 1).any(|state| {
        labels.clear();
        labels.extend(system.moves(state).map(|step| step.label.0).filter(|&label| used(label)));
        labels.sort_unstable();
        labels.windows(2).any(|pair| system.allows_label_sets() || pair[0] == pair[1])
    })
}
