//! Where the two sides of an experiment part: the states, their moves and the lines behind them,
//! what a scheduler chooses on the way, and one run of each side that leads there.

use super::moves::Moves;
use crate::algebra::{Q, State, sparse};
use crate::diagnose::inquiry::{Stage, Visit};
use crate::diagnose::suspects::Passage;
use crate::explain::layout::document::{Document, aligned};
use crate::explain::replay::weights;
use crate::explain::wording::names::Names;
use crate::explain::wording::words;
use distbisim_models::{Event, Label};
use serde_json::{Value, json};
use std::collections::BTreeMap;

const SIDES: [&str; 2] = ["left", "right"];
/// The most states of one side that are shown.
const STATES: usize = 3;
/// The most steps before the parting, and states of a side in each, whose moves are listed.
const PASSED: usize = 8;

pub(super) struct Parting<'a> {
    names: &'a Names<'a>,
    moves: Moves<'a>,
    stages: &'a [Stage<'a>],
    /// The last stage at which one side is in a state whose value the other side has nowhere.
    /// After it, the sides differ only in how much weight they carry. `None` if that is so from
    /// the start.
    at: Option<usize>,
    /// For each stage, its number in the list of steps, where waiting is part of the next step.
    steps: Vec<usize>,
}

/// The weight of each side on the states of each value.
fn by_value<'s>(stage: &'s Stage<'_>) -> BTreeMap<&'s Q, [Q; 2]> {
    let mut groups: BTreeMap<&Q, [Q; 2]> = BTreeMap::new();
    for (side, visits) in stage.sides.iter().enumerate() {
        for visit in visits {
            let total = &mut groups.entry(&visit.value).or_insert([Q::ZERO, Q::ZERO])[side];
            *total = &*total + &visit.weight;
        }
    }
    groups
}

fn is_one_sided(totals: &[Q; 2]) -> bool {
    totals[0].is_zero() != totals[1].is_zero()
}

impl<'a> Parting<'a> {
    /// If the experiment ends in the reward of a state, the last states may be the ones that differ.
    pub(super) fn of(names: &'a Names<'a>, stages: &'a [Stage<'a>], ends_in_reward: bool) -> Self {
        let parts = |stage: &Stage<'_>| {
            by_value(stage).iter().any(|(value, totals)| !value.is_zero() && is_one_sided(totals))
        };
        let at = stages
            .iter()
            .rposition(|stage| (ends_in_reward || !stage.test.is_empty()) && parts(stage));
        let numbered = stages.iter().scan(1, |next, stage| {
            let waits = matches!(stage.test, [only] if *names.statement.label(Label(*only)).1 == Event::Time);
            Some(std::mem::replace(next, *next + usize::from(!waits)))
        });
        Self { names, moves: Moves(names), stages, at, steps: numbered.collect() }
    }

    /// The states that account for the gap, those whose value the other side lacks first.
    fn blamed(&self) -> [Vec<&'a Visit>; 2] {
        let stage = &self.stages[self.at.unwrap_or(0)];
        let groups = by_value(stage);
        stage.sides.each_ref().map(|visits| {
            let unmatched = |visit: &&Visit| match &groups[&visit.value] {
                [left, right] if stage.weighted => left != right,
                totals => is_one_sided(totals),
            };
            let mut blamed: Vec<&Visit> = visits.iter().filter(unmatched).collect();
            if blamed.is_empty() {
                blamed.extend(visits);
            }
            // Weight that one side has lost is missing from the other's states of some value.
            if blamed.iter().any(|visit| !visit.value.is_zero()) {
                blamed
                    .retain(|visit| !visit.value.is_zero() || is_one_sided(&groups[&visit.value]));
            }
            blamed.sort_by_cached_key(|visit| {
                let [left, right] = &groups[&visit.value];
                let shared = !is_one_sided(&groups[&visit.value]);
                (shared, -&(left - right).abs(), visit.taken.is_none(), -&visit.weight.abs())
            });
            blamed
        })
    }

    /// The moves of the states that account for the gap, and then those of the steps before them.
    pub(super) fn passages(&self) -> Vec<Passage> {
        let passage = |visit: &Visit, distance: usize| {
            Some(Passage { state: visit.state, position: visit.taken?, distance })
        };
        let (at, mut passages) = (self.at.unwrap_or(0), Vec::new());
        for (side, blamed) in self.blamed().into_iter().enumerate() {
            let passed = &self.stages[at].passed[side];
            for first in blamed.into_iter().take(STATES) {
                let onward = self.moves.shown(first, passed).into_iter().skip(1);
                let visits =
                    [first].into_iter().chain(onward.filter_map(|state| passed.get(&state)));
                passages.extend(visits.filter_map(|visit| passage(visit, 0)));
            }
        }
        for (distance, stage) in (1..).zip(self.stages[..=at].iter().rev().take(PASSED)) {
            for (visits, passed) in stage.sides.iter().zip(&stage.passed) {
                let visits = visits.iter().chain(passed.values()).take(PASSED);
                passages.extend(visits.filter_map(|visit| passage(visit, distance)));
            }
        }
        passages
    }

    /// Names the states, and adds them to the experiment's JSON object.
    pub(super) fn describe(&self, json: &mut Value, document: &mut Document) {
        let blamed = self.blamed();
        let shown = blamed.each_ref().map(|visits| &visits[..visits.len().min(STATES)]);
        let all = || shown.iter().copied().flatten();
        // After a delay, weights are derivatives, which say little.
        let stage = &self.stages[self.at.unwrap_or(0)];
        let weighty = stage.weighted
            && !(self.names.statement.is_timed() && self.at > Some(0))
            && !matches!(shown, [[left], [right]] if left.weight == right.weight);
        let [mut masses, mut values] =
            [all().map(|v| &v.weight).collect::<Vec<_>>(), all().map(|v| &v.value).collect()]
                .map(|numbers| words::brief(&numbers).into_iter());
        let mut table = Vec::new();
        let mut entry = json!({ "step": self.at.map_or(0, |stage| self.steps[stage]) });
        for (side, name) in SIDES.into_iter().enumerate() {
            let mut title = format!("{name}:");
            let mut line = |text: String| table.push(vec![std::mem::take(&mut title), text]);
            for (visit, (mass, value)) in shown[side].iter().zip(masses.by_ref().zip(&mut values)) {
                let mass = if weighty { format!(", probability {mass}") } else { String::new() };
                line(format!("{}{mass}, value {value}", self.names.described(visit.state)));
                if !stage.test.is_empty() {
                    self.moves
                        .way(visit, &stage.passed[side])
                        .iter()
                        .for_each(|text| line(format!("  {text}")));
                }
            }
            let none = shown[side].is_empty().then(|| "no run gets this far".to_owned());
            words::more(blamed[side].len(), STATES).into_iter().chain(none).for_each(line);
            entry[name] =
                shown[side].iter().map(|visit| self.moves.json(visit, stage.weighted)).collect();
            entry[format!("{name}_omitted")] = json!(blamed[side].len() - shown[side].len());
        }
        let place = match self.at {
            Some(stage) if stage > 0 && stage + 1 == self.stages.len() => {
                "after the last step".to_owned()
            }
            _ if self.at.is_none() || self.stages.len() == 1 => "at the start".to_owned(),
            at => format!("at step {}", self.steps[at.unwrap_or(0)]),
        };
        document.prose(format!(
            "The sides part {place}, in these states, each with its value from there on:"
        ));
        document.lines(aligned(&table));
        json["parting"] = entry;
    }

    /// What the scheduler chooses in the other steps, the last of them if they are many.
    pub(super) fn choices(&self, json: &mut Value, document: &mut Document) {
        let (blamed, mut choices) = (self.blamed(), Vec::new());
        for (at, stage) in self.stages.iter().enumerate() {
            for (side, visits) in stage.sides.iter().enumerate() {
                let firsts =
                    blamed[side].iter().take(STATES).filter(|_| self.at.unwrap_or(0) == at);
                let shown: Vec<State> =
                    firsts.flat_map(|first| self.moves.shown(first, &stage.passed[side])).collect();
                let told = |visit: &Visit| shown.contains(&visit.state);
                let entries = visits.iter().filter(|_| stage.passed[side].is_empty());
                let chosen =
                    entries.chain(stage.passed[side].values()).filter(|visit| visit.chosen);
                choices.extend(chosen.map(|visit| (at, SIDES[side], visit, told(visit))));
            }
        }
        let omitted = choices.len().saturating_sub(document.limit / 2);
        let (mut table, mut entries) = (Vec::new(), Vec::new());
        for &(at, side, visit, told) in &choices[omitted..] {
            let what = format!("{} {}", self.names.described(visit.state), self.moves.does(visit));
            table.extend(
                (!told)
                    .then(|| vec![format!("step {},", self.steps[at]), format!("{side}:"), what]),
            );
            let mut entry = self.moves.json(visit, self.stages[at].passed[0].is_empty());
            (entry["step"], entry["side"]) = (json!(self.steps[at]), json!(side));
            entries.push(entry);
        }
        if !table.is_empty() {
            let also = if choices.iter().any(|(.., told)| *told) { " also" } else { "" };
            document
                .prose(format!("To reach these values, a scheduler{also} makes these choices:"));
            let earlier = (omitted > 0).then(|| format!("… {omitted} before these"));
            document.lines(earlier.into_iter().chain(aligned(&table)).collect());
        }
        (json["choices"], json["choices_omitted"]) = (entries.into(), json!(omitted));
    }

    /// For each side, a likely run to the first state that is blamed.
    pub(super) fn runs(&self, json: &mut Value, document: &mut Document) {
        let Some(at) = self.at.filter(|&at| self.steps[at] > 1 && self.stages[at].weighted) else {
            return;
        };
        for (side, blamed) in self.blamed().iter().enumerate() {
            let Some(&last) = blamed.first() else { continue };
            let (mut run, mut here) = (Vec::new(), last);
            for stage in (0..at).rev() {
                let flow = |visit: &'a Visit| {
                    let row =
                        weights(self.names.statement.system(), self.moves.taken(visit)?.branches);
                    Some(((&visit.weight * sparse::entry(&row, here.state)?).abs(), visit))
                };
                let sources = self.stages[stage].sides[side].iter().filter_map(flow);
                let Some((_, source)) = sources.min_by(|a, b| b.0.cmp(&a.0)) else { break };
                let waits = self.steps[stage] == self.steps[stage + 1];
                run.extend((!waits || source.state != here.state).then_some((stage, source)));
                here = source;
            }
            let omitted = run.len().saturating_sub(document.limit / 2);
            let (mut table, mut entries) = (Vec::new(), Vec::new());
            for &(stage, visit) in run[..run.len() - omitted].iter().rev() {
                let taken = visit.taken.map(|position| self.names.taken(visit.state, position));
                let state = self.names.described(visit.state);
                table.push(vec![
                    format!("{}.", self.steps[stage]),
                    state,
                    taken.unwrap_or_default(),
                ]);
                entries.push(self.moves.json(visit, true));
            }
            let end =
                [format!("{}.", self.steps[at]), self.names.described(last.state), String::new()];
            table.push(end.into());
            document.prose(format!("A run of the {} side that leads there:", SIDES[side]));
            let earlier = (omitted > 0).then(|| format!("… {omitted} before these"));
            document.lines(earlier.into_iter().chain(aligned(&table)).collect());
            let name = SIDES[side];
            json["parting"][format!("{name}_run")] = entries.into();
            json["parting"][format!("{name}_run_omitted")] = json!(omitted);
        }
    }
}
