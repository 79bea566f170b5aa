//! The reductions before the search. They remove all silent moves, and merge what the two models
//! share, so that it cancels in their difference.

use super::peel::peel;
use super::problem::{GroupId, Problem};
use crate::algebra::{Q, Vector};
use crate::monitor::{Stop, within_budget};
use crate::search::draft::{Ask, Goal};
use crate::search::hidden::{Silent, Stage, saturate};
use crate::search::lump::lump;
use crate::search::schedule::{LAST_TURN, Schedule};
use distbisim_certs::{Reduction, Test};
use distbisim_models::{Distance, StateId};
use std::collections::BTreeMap;

/// A goal without silent moves, or one whose two distributions have become the same. `None` if the
/// hidden choices have too many outcomes.
pub(super) fn reduce<'a>(
    goal: &Goal<'a>,
    question: &Distance,
    schedule: Schedule<'_>,
) -> Result<Option<Stage<'a>>, Stop> {
    let mut stage = Stage::new(goal);
    if goal.system.has_silent_moves() {
        stage = schedule.simplify_with(goal, |stage| peel(stage, schedule.monitor))?;
        let is_symmetric = Q::from(question.ratio()) == Q::ONE;
        if !stage.system.has_silent_moves() || (is_symmetric && are_identical(&stage)) {
            return Ok(Some(stage));
        }
        schedule.monitor.begin("saturate");
        let (graph, meter) = (stage.graph(), &mut schedule.monitor.budget(LAST_TURN / 2));
        let widen = whole_groups(question, graph.label_sets);
        let offers = saturate::widened_offers(&Silent::new(&graph), &widen, meter);
        let Some(offers) = within_budget(offers)? else { return Ok(None) };
        stage.apply(Reduction::Saturate(offers));
    }
    schedule.monitor.begin("lump");
    let roots = starts(&stage).into_iter().flatten().map(|(state, _)| StateId(state));
    let partition = lump(&stage.system, &stage.numbers, roots, schedule.seed, schedule.monitor)?;
    if !partition.is_discrete() {
        stage.apply(Reduction::Partition(partition.blocks));
    }
    Ok(Some(stage))
}

/// Rule SaturateGroups: where tests are sets, the labels within a state's reach are a whole group.
fn whole_groups(question: &Distance, label_sets: bool) -> impl Fn(Test) -> Test {
    let mut members: BTreeMap<GroupId, Test> = BTreeMap::new();
    (0..)
        .zip(question.groups())
        .for_each(|(at, group)| members.entry(group.0).or_default().push(at));
    move |labels| {
        if !label_sets {
            return labels;
        }
        let group = |label: &u32| &members[&question.groups()[*label as usize].0];
        let mut whole: Test = labels.iter().flat_map(group).copied().collect();
        whole.sort_unstable();
        whole.dedup();
        whole
    }
}

pub(super) fn are_identical(stage: &Stage<'_>) -> bool {
    stage.difference().is_some_and(|difference| difference.is_empty())
}

fn starts(stage: &Stage<'_>) -> [Vector; 2] {
    match &stage.ask {
        Ask::Compare { left, right } => [left.clone(), right.clone()],
        Ask::Matrix { .. } => Default::default(),
    }
}

/// The question about a stage without silent moves.
pub(super) fn problem<'a>(stage: &'a Stage<'_>, question: &Distance) -> Problem<'a> {
    let group = |label: u32| question.groups()[label as usize].0;
    let groups = match &stage.tests {
        Some(tests) => tests.iter().map(|test| group(test[0])).collect(),
        None => question.groups().iter().map(|group| group.0).collect(),
    };
    let (system, numbers, ratio) = (&*stage.system, &stage.numbers, Q::from(question.ratio()));
    Problem { system, numbers, groups, starts: starts(stage), ratio }
}
