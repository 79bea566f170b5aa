//! Steps nodes forwards from a root, the heaviest first, and covers each child look by look.
//!
//! The plan says which nodes cover a part. When its work is used up, the remaining nodes are covered
//! by pairs of states, of which there are only so many. What is left after that has the bound 1.

use super::{Answer, Cover, CoveredBy, Covering, Grid, Node, NodeId, NodeVector, Part};
use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::distance::challenge::{self, Challenge};
use crate::distance::likeness::{self, Profiles};
use crate::distance::problem::{Problem, mass, signed_masses};
use crate::distance::rounding::to_float;
use crate::monitor::{Meter, Stop};
use distbisim_certs::Test;
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The nodes that cover a part u·p − w·q, where p and q are distributions.
#[derive(Clone, Copy)]
pub(in crate::distance) enum Plan {
    /// Differences of two states, by a coupling of p and q.
    Pair,
    /// Nodes p − r·q, with r on a grid.
    Grid(Grid),
    /// The part itself, scaled.
    Unfold,
}

/// What helps to choose among moves and states.
#[derive(Clone, Copy)]
pub(in crate::distance) struct Guides<'a> {
    pub(in crate::distance) profiles: Option<&'a Profiles<'a>>,
    /// For some nodes, the best mixtures for each challenge.
    pub(in crate::distance) answers: Option<&'a HashMap<NodeVector, Vec<Vec<Vector>>>>,
}

/// The work that a state earns when it is first stepped, for each of its weights. So a plan that
/// needs few nodes for each state is carried out in one go, however large the system.
const EARNED: u64 = 96;
/// The work of a challenge, and of an entry of its child, besides the arithmetic.
const OVERHEAD: (u64, u64) = (8, 4);
/// A node with many states that choose may take this share of the work, or else is paired up.
const WIDEST: u64 = 256;
/// Unpaired mass deep in the system still counts this much.
const FAINT: f64 = 1e-200;

/// `work` is what the plan may take beyond what it earns, and the pairs after it get the same.
pub(in crate::distance) fn explore(
    problem: &Problem<'_>,
    root: Vector,
    plan: Plan,
    guides: Guides<'_>,
    work: u64,
    meter: &mut Meter<'_>,
) -> Result<Covering, Stop> {
    let mut explorer = Explorer {
        problem,
        guides,
        plan,
        follows_pairs: matches!(plan, Plan::Pair),
        work,
        covering: Covering { is_complete: true, ..Covering::default() },
        nodes: HashMap::default(),
        tests: HashMap::default(),
        weights: Vec::new(),
        queue: BinaryHeap::new(),
    };
    let root = explorer.cover(root, 1.0);
    explorer.add_weights(&root, 1.0);
    explorer.covering.root = root;
    explorer.run(meter)?;
    if !explorer.queue.is_empty() && !matches!(plan, Plan::Pair) {
        explorer.plan = Plan::Pair;
        explorer.run(meter)?;
    }
    Ok(explorer.covering)
}

struct Explorer<'a> {
    problem: &'a Problem<'a>,
    guides: Guides<'a>,
    plan: Plan,
    /// Whether a trial is to follow a lone pair. After another plan, that would forget the ratio.
    follows_pairs: bool,
    work: u64,
    covering: Covering,
    nodes: HashMap<NodeVector, NodeId>,
    tests: HashMap<Test, u32>,
    /// Roughly how much of the root comes to each node. It is `None` once the node has had its turn.
    weights: Vec<Option<f64>>,
    /// The nodes by how much they leave open. A node is queued again when its weight grows.
    queue: BinaryHeap<(u64, Reverse<NodeId>)>,
}

impl Explorer<'_> {
    /// Steps nodes until none is left, or no work.
    fn run(&mut self, meter: &mut Meter<'_>) -> Result<(), Stop> {
        let mut limit = meter.used.saturating_add(self.work);
        let mut has_earned = vec![false; self.problem.system.state_count()];
        while meter.used <= limit {
            let Some((_, Reverse(node))) = self.queue.pop() else { return Ok(()) };
            let Some(weight) = self.weights[node as usize].take() else { continue };
            let vector = self.covering.nodes[node as usize].vector.clone();
            for (state, _) in vector.iter() {
                if !std::mem::replace(&mut has_earned[*state as usize], true) {
                    let weights = self.problem.moves(*state).map(|step| step.branches.len() + 1);
                    limit = limit.saturating_add(EARNED * (weights.sum::<usize>() as u64 + 1));
                }
            }
            self.step(node, &vector, weight, limit.saturating_add(self.work), meter)?;
        }
        self.covering.is_complete = false;
        Ok(())
    }

    /// Answers all challenges of a node, unless that takes the meter past `limit`.
    fn step(
        &mut self,
        node: NodeId,
        vector: &NodeVector,
        weight: f64,
        limit: u64,
        meter: &mut Meter<'_>,
    ) -> Result<(), Stop> {
        let first = self.covering.answers.len();
        let known = self.guides.answers.and_then(|answers| answers.get(vector));
        let mut known = known.into_iter().flatten();
        let answered = challenge::for_each(self.problem, vector, &mut |challenge| {
            let mixtures = known.next().cloned().unwrap_or_else(|| {
                self.covering.has_guessed |= !challenge.answering.is_empty();
                challenge::pure(&likeness::answer(challenge, self.guides.profiles))
            });
            let child = challenge.child(self.problem, &mixtures);
            let entries = (child.len() + vector.len()) as u64;
            meter.spend(OVERHEAD.0 + OVERHEAD.1 * entries + 3 * sparse::cost::<Exact>(&child))?;
            self.answer(challenge, mixtures, child, weight);
            if meter.used > limit { Err(Stop::Budget) } else { Ok(()) }
        });
        if answered == Err(Stop::Budget) {
            self.covering.answers.truncate(first);
            self.covering.is_complete = false;
            return Ok(());
        }
        answered?;
        let answers = std::mem::take(&mut self.covering.answers);
        for rivals in answers[first..].chunk_by(|a, b| a.group == b.group) {
            let share = weight / rivals.len() as f64;
            rivals.iter().for_each(|answer| self.add_weights(&answer.cover, share));
        }
        self.covering.nodes[node as usize].answers = Some(first as u32..answers.len() as u32);
        self.covering.answers = answers;
        Ok(())
    }

    fn answer(&mut self, to: &Challenge<'_>, mixtures: Vec<Vector>, child: Vector, weight: f64) {
        let test = self.tests.get(to.test).copied().unwrap_or_else(|| {
            let test = self.covering.tests.len() as u32;
            self.covering.tests.push(to.test.to_vec());
            self.tests.insert(to.test.to_vec(), test);
            test
        });
        let (mass, cover) = (mass(&child), self.cover(child, weight));
        let (group, friend, mixtures) = (to.group, to.friend, mixtures.into());
        self.covering.answers.push(Answer { group, test, friend, mixtures, mass, cover });
    }

    /// Passes weight on to the nodes of a cover that have not had their turn.
    fn add_weights(&mut self, cover: &Cover, weight: f64) {
        for (node, share) in self.covering.shares(cover) {
            let Some(own) = &mut self.weights[*node as usize] else { continue };
            *own += weight * to_float(share);
            // The bound of a node is at most 1, and at least 1 minus its negative mass.
            let entries = self.covering.nodes[*node as usize].vector.iter();
            let negative: f64 = entries.map(|(_, entry)| (-to_float(entry)).max(0.0)).sum();
            self.queue.push(((*own * negative.min(1.0)).to_bits(), Reverse(*node)));
        }
    }

    fn cover(&mut self, mut child: Vector, weight: f64) -> Cover {
        let (first_share, first_part) = (self.covering.shares.len(), self.covering.parts.len());
        let (problem, mut rest) = (self.problem, Q::ZERO);
        for part in problem.parts(&mut child) {
            let (positive, negative) = signed_masses(part);
            let has_both_signs = !positive.is_zero() && !negative.is_zero();
            let plan = if has_both_signs { self.plan_for(part) } else { self.plan };
            let covered_by = match plan {
                Plan::Pair => self.pair(part, weight, &mut rest),
                _ if !has_both_signs => {
                    rest = &rest + &positive;
                    CoveredBy::Nothing
                }
                Plan::Grid(grid) => self.on_grid(grid, part, [&positive, &negative], &mut rest),
                Plan::Unfold => {
                    let vector = sparse::scaled(Exact, &positive.inverse(), part);
                    CoveredBy::Node(self.add_share(&vector, positive.clone()))
                }
            };
            let (like, has_surplus) = (part[0].0, positive > negative);
            self.covering.parts.push(Part { like, has_surplus, covered_by });
        }
        Cover {
            rest,
            shares: first_share as u32..self.covering.shares.len() as u32,
            parts: first_part as u32..self.covering.parts.len() as u32,
        }
    }

    /// The plan, unless the part as one node would have too many challenges.
    fn plan_for(&mut self, part: &[(State, Q)]) -> Plan {
        let challenges = |positive: bool| {
            let states = part.iter().filter(|(_, weight)| weight.sign().is_gt() == positive);
            let moves = states.map(|(state, _)| self.problem.moves(*state).len().max(1) as u64);
            moves.fold(1, u64::saturating_mul)
        };
        let is_narrow = || challenges(true).max(challenges(false)) <= self.work / WIDEST;
        if matches!(self.plan, Plan::Pair) || part.len() == 2 || is_narrow() {
            return self.plan;
        }
        self.covering.is_complete = false;
        Plan::Pair
    }

    fn pair(&mut self, part: &[(State, Q)], weight: f64, rest: &mut Q) -> CoveredBy {
        let mut unpaired = part.to_vec();
        let pairs = likeness::couple(self.problem, &mut unpaired, self.guides.profiles);
        let is_lone_pair = self.follows_pairs && part.len() == 2;
        let mut covered_by = CoveredBy::Nothing;
        if pairs.is_empty() && part.iter().any(|entry| entry.1.sign() != part[0].1.sign()) {
            covered_by = CoveredBy::Pairs;
        }
        for pair in pairs {
            let mut vector = [(pair.positive, Q::ONE), (pair.negative, -&Q::ONE)];
            vector.sort_by_key(|(state, _)| *state);
            let node = self.add_share(&vector, pair.weight);
            covered_by = if is_lone_pair { CoveredBy::Node(node) } else { CoveredBy::Pairs };
        }
        for (state, left) in unpaired.iter().filter(|(_, left)| !left.is_zero()) {
            if left.sign().is_gt() {
                *rest = &*rest + left;
            }
            let conduct = (self.problem.look(*state), self.problem.group_of(*state));
            *self.covering.unpaired.entry(conduct).or_default() +=
                weight.max(FAINT) * to_float(left);
        }
        covered_by
    }

    fn on_grid(
        &mut self,
        grid: Grid,
        part: &[(State, Q)],
        [positive, negative]: [&Q; 2],
        rest: &mut Q,
    ) -> CoveredBy {
        let mut nearest: Option<(Q, NodeId)> = None;
        for (ratio, share) in grid.neighbours(&(negative / positive)) {
            let weight = &share * positive;
            if ratio.is_zero() {
                *rest = &*rest + &weight;
                continue;
            }
            let factors = [positive.inverse(), &ratio / negative];
            let scaled = |(state, entry): &(State, Q)| {
                (*state, entry * &factors[usize::from(entry.sign().is_lt())])
            };
            let node = self.add_share(&part.iter().map(scaled).collect::<Vector>(), weight);
            nearest = nearest.max(Some((share, node)));
        }
        nearest.map_or(CoveredBy::Nothing, |(_, node)| CoveredBy::Node(node))
    }

    /// Adds the node with this vector to the cover in the making.
    fn add_share(&mut self, vector: &[(State, Q)], weight: Q) -> NodeId {
        let node = self.nodes.get(vector).copied().unwrap_or_else(|| {
            let (node, vector) = (self.covering.nodes.len() as NodeId, NodeVector::from(vector));
            self.nodes.insert(vector.clone(), node);
            self.covering.nodes.push(Node { vector, answers: None });
            self.weights.push(Some(0.0));
            node
        });
        self.covering.shares.push((node, weight));
        node
    }
}
