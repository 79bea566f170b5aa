//! The challenges of a node, in the order of rule BoundAnswers (`spec/distance.md`).

use super::problem::{GroupId, Problem};
use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::Stop;
use crate::search::graph::LabelId;
use distbisim_models::Move;

/// A state of a node with its open moves under a test.
pub(super) struct Mover<'a> {
    pub(super) weight: &'a Q,
    pub(super) moves: Vec<Move<'a>>,
    /// The position of the move that it takes, unless it answers.
    pub(super) pick: usize,
}

pub(super) struct Challenge<'a> {
    pub(super) group: GroupId,
    pub(super) test: &'a [LabelId],
    /// Whether the positive states challenge, as they do with a scheduler who is a friend.
    pub(super) friend: bool,
    /// The states that have picked a move, or have only one.
    pub(super) fixed: &'a [Mover<'a>],
    /// The states that answer with a mixture, ascending.
    pub(super) answering: &'a [Mover<'a>],
}

impl Challenge<'_> {
    /// The child, given a mixture for each state that answers.
    pub(super) fn child(&self, problem: &Problem<'_>, mixtures: &[Vector]) -> Vector {
        let mut entries = Vec::new();
        for mover in self.fixed {
            problem.add_move(&mut entries, mover.weight, &mover.moves[mover.pick]);
        }
        for (mover, mixture) in self.answering.iter().zip(mixtures) {
            for (position, share) in mixture {
                let step = &mover.moves[*position as usize];
                problem.add_move(&mut entries, &(mover.weight * share), step);
            }
        }
        sparse::gather(Exact, entries)
    }
}

/// The mixtures that take one move each.
pub(super) fn pure(picks: &[usize]) -> Vec<Vector> {
    picks.iter().map(|&pick| vec![(pick as u32, Q::ONE)]).collect()
}

/// A move of one of a node's states.
#[derive(Clone, Copy, PartialEq)]
struct Enabled<'a> {
    group: GroupId,
    state: State,
    weight: &'a Q,
    step: Move<'a>,
}

type Visit<'v> = dyn FnMut(&Challenge<'_>) -> Result<(), Stop> + 'v;

/// Visits the challenges of the node with this vector. There may be exponentially many, so the
/// visitor is to count its work.
pub(super) fn for_each(
    problem: &Problem<'_>,
    vector: &[(State, Q)],
    visit: &mut Visit<'_>,
) -> Result<(), Stop> {
    let mut enabled = Vec::with_capacity(2 * vector.len());
    for (state, weight) in vector {
        enabled.extend(problem.moves(*state).map(|step| Enabled {
            group: problem.group(step.label.0),
            state: *state,
            weight,
            step,
        }));
    }
    enabled.sort_by(|a, b| {
        (a.group, a.state).cmp(&(b.group, b.state)).then_with(|| problem.order(&a.step, &b.step))
    });
    enabled.dedup();
    for group in enabled.chunk_by_mut(|a, b| a.group == b.group) {
        if !problem.system.allows_label_sets() || single_labels_suffice(group) {
            group.sort_by_key(|enabled| enabled.step.label);
            for open in group.chunk_by(|a, b| a.step.label == b.step.label) {
                under_test(&[open[0].step.label.0], open, visit)?;
            }
            continue;
        }
        let labels = labels_of(group);
        let mut positions = vec![0];
        while !positions.is_empty() {
            let test: Vec<LabelId> = positions.iter().map(|&at| labels[at]).collect();
            let is_open = |enabled: &Enabled<'_>| test.contains(&enabled.step.label.0);
            let open: Vec<Enabled<'_>> = group.iter().copied().filter(is_open).collect();
            under_test(&test, &open, visit)?;
            next_subset(&mut positions, labels.len());
        }
    }
    Ok(())
}

fn labels_of(moves: &[Enabled<'_>]) -> Vec<LabelId> {
    let mut labels: Vec<LabelId> = moves.iter().map(|enabled| enabled.step.label.0).collect();
    labels.sort_unstable();
    labels.dedup();
    labels
}

/// Whether a group has one label, or members of different signs that enable the same labels.
fn single_labels_suffice(group: &[Enabled<'_>]) -> bool {
    if group.iter().all(|enabled| enabled.step.label == group[0].step.label) {
        return true;
    }
    let mut members = group.chunk_by(|a, b| a.state == b.state);
    match (members.next(), members.next(), members.next()) {
        (Some(one), Some(other), None) => {
            one[0].weight.sign() != other[0].weight.sign() && labels_of(one) == labels_of(other)
        }
        (_, second, _) => second.is_none(),
    }
}

/// Steps to the lexicographically next subset of `0..count`. After the last comes the empty one.
fn next_subset(positions: &mut Vec<usize>, count: usize) {
    match positions.last() {
        Some(&last) if last + 1 < count => positions.push(last + 1),
        _ => {
            positions.pop();
            if let Some(last) = positions.last_mut() {
                *last += 1;
            }
        }
    }
}

/// `open` has the open moves of each state in order, by ascending state.
fn under_test(test: &[LabelId], open: &[Enabled<'_>], visit: &mut Visit<'_>) -> Result<(), Stop> {
    let states = || open.chunk_by(|a, b| a.state == b.state);
    let chooses = |own: &[Enabled<'_>], positive: bool| {
        own.len() > 1 && own[0].weight.sign().is_gt() == positive
    };
    let anyone_chooses = states().any(|own| own.len() > 1);
    for friend in [true, false] {
        let challenges =
            if anyone_chooses { states().any(|own| chooses(own, friend)) } else { friend };
        if !challenges {
            continue;
        }
        let (mut fixed, mut answering) = (Vec::new(), Vec::new());
        for own in states() {
            let moves = own.iter().map(|enabled| enabled.step).collect();
            let role = if chooses(own, !friend) { &mut answering } else { &mut fixed };
            role.push(Mover { weight: own[0].weight, moves, pick: 0 });
        }
        loop {
            let group = open[0].group;
            visit(&Challenge { group, test, friend, fixed: &fixed, answering: &answering })?;
            let Some(at) = fixed.iter().rposition(|mover| mover.pick + 1 < mover.moves.len())
            else {
                break;
            };
            fixed[at].pick += 1;
            fixed[at + 1..].iter_mut().for_each(|mover| mover.pick = 0);
        }
    }
    Ok(())
}
