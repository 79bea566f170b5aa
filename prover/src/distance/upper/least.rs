//! The least bounds that rule BoundStep allows for the nodes of a covering, and the observer's
//! decisions that attain them.

use super::{Answer, Covering, NodeId};
use crate::algebra::{Exact, Field, Q, sparse};
use crate::distance::equations::{self, Accuracy, Aim, Equations, Solution, Unknown};
use crate::distance::problem::mass;
use crate::monitor::{Meter, Stop};
use foldhash::HashMap;

/// A covering with a bound for each node.
pub(in crate::distance) struct Bounded {
    pub(in crate::distance) covering: Covering,
    /// The cost of the root's cover.
    pub(in crate::distance) cost: Q,
    solution: Solution,
    /// What each choice of the equations stands for.
    meanings: Vec<Meaning>,
    helpers: HashMap<Helper, Unknown>,
}

/// A node's first group with several challenges gives it a choice for each. Any further such group
/// has an unknown of its own, so that the choices do not multiply.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Helper {
    node: NodeId,
    /// The position of the group among those of the node.
    group: usize,
    says_yes: bool,
}

#[derive(Clone, Copy)]
struct Meaning {
    /// Whether a run that stops scores 1.
    says_yes: bool,
    /// The position of the challenge in its group. `None` if the observer offers nothing.
    challenge: Option<u32>,
}

/// What the observer does best at a node.
pub(in crate::distance) struct Decision<'a> {
    pub(in crate::distance) says_yes: bool,
    /// At most one for each group, ascending.
    pub(in crate::distance) challenges: Vec<&'a Answer>,
}

fn groups(covering: &Covering, node: NodeId) -> impl Iterator<Item = &[Answer]> {
    covering.answers(node).chunk_by(|a, b| a.group == b.group)
}

/// The position of the group whose challenges are the node's own choices.
fn main_group(groups: &[&[Answer]]) -> usize {
    groups.iter().position(|rivals| rivals.len() > 1).unwrap_or(0)
}

/// The constant part of cost − c · (x · 1).
fn gain(answer: &Answer, says_yes: bool) -> Q {
    if says_yes { &answer.cover.rest - &answer.mass } else { answer.cover.rest.clone() }
}

pub(in crate::distance) fn least(
    covering: Covering,
    accuracy: Accuracy,
    meter: &mut Meter<'_>,
) -> Result<Bounded, Stop> {
    let mut writer = Writer {
        covering: &covering,
        equations: Equations::default(),
        meanings: Vec::new(),
        helpers: Vec::new(),
    };
    (0..covering.nodes.len() as NodeId).for_each(|node| writer.node(node));
    let helpers = std::mem::take(&mut writer.helpers);
    helpers.iter().for_each(|helper| writer.helper(*helper));
    let Writer { equations, meanings, .. } = writer;
    let solution = equations::solve(&equations, accuracy, meter)?;
    let mut cost = covering.root.rest.clone();
    for (node, share) in covering.shares(&covering.root) {
        Exact.add_product(&mut cost, share, &solution.values[*node as usize]);
    }
    let helpers = helpers.into_iter().zip(covering.nodes.len() as Unknown..).collect();
    Ok(Bounded { covering, cost, solution, meanings, helpers })
}

impl Bounded {
    pub(in crate::distance) fn bound(&self, node: NodeId) -> &Q {
        &self.solution.values[node as usize]
    }

    /// Whether no bound was rounded.
    pub(in crate::distance) fn is_exact(&self) -> bool {
        self.solution.is_exact
    }

    fn meaning(&self, unknown: Unknown) -> Option<Meaning> {
        Some(self.meanings[self.solution.policy[unknown as usize]? as usize])
    }

    /// `None` if a plain yes or no does as well as any offer.
    pub(in crate::distance) fn decision(&self, node: NodeId) -> Option<Decision<'_>> {
        let Meaning { says_yes, challenge } = self.meaning(node)?;
        let challenge = challenge?;
        let groups: Vec<&[Answer]> = groups(&self.covering, node).collect();
        let main = main_group(&groups);
        let chosen = |group: usize| {
            let position = match groups[group] {
                _ if group == main => challenge,
                [_] => 0,
                _ => self.meaning(self.helpers[&Helper { node, group, says_yes }])?.challenge?,
            };
            Some(&groups[group][position as usize])
        };
        Some(Decision { says_yes, challenges: (0..groups.len()).filter_map(chosen).collect() })
    }
}

/// Writes rule BoundStep as equations. The rule's max(0, …) is left out: no cost is less than 0 or
/// than its child's mass, because the same holds of each node.
struct Writer<'a> {
    covering: &'a Covering,
    equations: Equations,
    meanings: Vec<Meaning>,
    /// Their unknowns follow those of the nodes.
    helpers: Vec<Helper>,
}

impl Writer<'_> {
    fn node(&mut self, node: NodeId) {
        let own = &self.covering.nodes[node as usize];
        let own_mass = mass(&own.vector);
        let least = if own.answers.is_some() { own_mass.clone() } else { Q::ONE };
        if least.sign().is_gt() {
            self.equations.push_choice(least, []);
            self.meanings.push(Meaning { says_yes: true, challenge: None });
        }
        let groups: Vec<&[Answer]> = groups(self.covering, node).collect();
        if groups.iter().filter(|rivals| rivals.len() > 1).count() > 1 {
            self.choices(node, &groups, &own_mass, Some(false));
            self.choices(node, &groups, &own_mass, Some(true));
        } else if !groups.is_empty() {
            self.choices(node, &groups, &own_mass, None);
        }
        self.equations.end_unknown(Aim::Max);
    }

    /// The choices for one score. Without helpers, each choice takes the score that suits it.
    fn choices(&mut self, node: NodeId, groups: &[&[Answer]], own_mass: &Q, score: Option<bool>) {
        let main = main_group(groups);
        let (mut rest, mut stopping, mut terms) = (Q::ZERO, own_mass.clone(), Vec::new());
        for (group, rivals) in groups.iter().enumerate().filter(|(at, _)| *at != main) {
            if let [only] = rivals {
                (rest, stopping) = (&rest + &only.cover.rest, &stopping - &only.mass);
                terms.extend_from_slice(self.covering.shares(&only.cover));
            } else {
                let unknown = (self.covering.nodes.len() + self.helpers.len()) as Unknown;
                self.helpers.push(Helper { node, group, says_yes: score == Some(true) });
                terms.push((unknown, self.scale(rivals)));
            }
        }
        for (position, answer) in (0..).zip(groups[main]) {
            let stopping = &stopping - &answer.mass;
            let says_yes = score.unwrap_or(stopping.sign().is_gt());
            let rest = &rest + &answer.cover.rest;
            let constant = if says_yes { &rest + &stopping } else { rest };
            let terms = [&terms[..], self.covering.shares(&answer.cover)].concat();
            self.equations.push_choice(constant, sparse::gather(Exact, terms));
            self.meanings.push(Meaning { says_yes, challenge: Some(position) });
        }
    }

    /// The greatest weight that a group's challenges put on nodes. A helper's value is divided by
    /// it, so that the weights of each choice sum to at most 1.
    fn scale(&self, rivals: &[Answer]) -> Q {
        let weights = rivals.iter().map(|answer| mass(self.covering.shares(&answer.cover)));
        weights.max().filter(|weight| !weight.is_zero()).unwrap_or(Q::ONE)
    }

    fn helper(&mut self, Helper { node, group, says_yes }: Helper) {
        let rivals = groups(self.covering, node).nth(group).unwrap_or_default();
        let factor = self.scale(rivals).inverse();
        for (position, answer) in (0..).zip(rivals) {
            let terms = sparse::scaled(Exact, &factor, self.covering.shares(&answer.cover));
            self.equations.push_choice(&factor * &gain(answer, says_yes), terms);
            self.meanings.push(Meaning { says_yes, challenge: Some(position) });
        }
        self.equations.end_unknown(Aim::Max);
    }
}
