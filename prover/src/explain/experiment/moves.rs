//! What one state does in a step of an experiment: its move, and with hidden steps where they lead.

use crate::algebra::{Q, State, sparse};
use crate::diagnose::inquiry::Visit;
use crate::explain::replay::weights;
use crate::explain::wording::names::{self, Names, is_later};
use crate::explain::wording::words;
use distbisim_models::{Event, Label, Move, StateId};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// The states that a side can pass before the visible move of a step.
type Passed = BTreeMap<State, Visit>;

pub(super) struct Moves<'a>(pub(super) &'a Names<'a>);

impl<'a> Moves<'a> {
    pub(super) fn taken(&self, visit: &Visit) -> Option<Move<'a>> {
        self.0.statement.system().moves(StateId(visit.state)).nth(visit.taken?)
    }

    /// `takes work (line 13) to 9/10 u + 1/10 v`.
    pub(super) fn does(&self, visit: &Visit) -> String {
        let (Some(position), Some(step)) = (visit.taken, self.taken(visit)) else {
            return "has no such move".to_owned();
        };
        let (names, mut row) = (self.0, weights(self.0.statement.system(), step.branches));
        let earned = |(state, amount): &(State, Q)| {
            let rate = if is_later(names.statement.label(step.label).1) { "at rate" } else { "=" };
            let reward = names::reward(names.collected(*state)?);
            Some(format!(", earning {reward} {rate} {}", words::coefficient(amount)))
        };
        let earnings: String = row.iter().filter_map(earned).collect();
        row.retain(|(state, _)| names.collected(*state).is_none());
        let target = |state: State| names.target(visit.state, state);
        let targets = |row: &[(State, Q)]| words::sum(row, target);
        let rates = |row: &[(State, Q)]| {
            let rate = |(to, rate): &(State, Q)| {
                format!("{} at rate {}", target(*to), words::coefficient(rate))
            };
            words::list(row.iter().map(rate), ", ")
        };
        let taken = || names.taken(visit.state, position);
        let text = match names.statement.label(step.label).1 {
            Event::Time => {
                let rate = sparse::entry(&row, visit.state).map_or(Q::ZERO, |own| -own);
                row.retain(|(target, _)| *target != visit.state);
                let unseen = (!row.is_empty()).then(|| format!(", unseen to {}", rates(&row)));
                format!(
                    "is left at rate {}{}",
                    words::coefficient(&rate),
                    unseen.unwrap_or_default()
                )
            }
            Event::Change => format!("shows the change to {}", targets(&row)),
            event if is_later(event) => format!("takes {} to {}", taken(), rates(&row)),
            Event::Start if visit.chosen => format!("chooses to start in {}", targets(&row)),
            Event::Start => format!("starts in {}", targets(&row)),
            _ if visit.chosen => format!("chooses {} to {}", taken(), targets(&row)),
            _ => format!("takes {} to {}", taken(), targets(&row)),
        };
        text + &earnings
    }

    /// A shortest way on to the visible move: how many states are left out, and the last ones.
    fn onward<'v>(&self, visit: &'v Visit, passed: &'v Passed) -> (usize, Vec<&'v Visit>) {
        let onward = std::iter::successors(Some(visit), |visit| passed.get(&visit.next?)).skip(1);
        let mut onward: Vec<&Visit> = onward.filter(|visit| self.0.is_own(visit.state)).collect();
        let skipped = if onward.len() > 3 { onward.len() - 2 } else { 0 };
        (skipped, onward.split_off(skipped))
    }

    /// The states whose moves [`Self::way`] tells.
    pub(super) fn shown(&self, visit: &Visit, passed: &Passed) -> Vec<State> {
        let (_, onward) = self.onward(visit, passed);
        [visit].into_iter().chain(onward).map(|visit| visit.state).collect()
    }

    /// What a state does, and with hidden steps how a run goes on and how it may fail.
    pub(super) fn way(&self, visit: &Visit, passed: &Passed) -> Vec<String> {
        let (skipped, onward) = self.onward(visit, passed);
        let gap = (skipped > 0).then(|| format!("… {skipped} more hidden steps"));
        let line =
            |visit: &Visit| format!("{} {}", self.0.described(visit.state), self.does(visit));
        let lines = [self.does(visit)].into_iter().chain(gap).chain(onward.into_iter().map(line));
        lines.chain(self.failure(visit, passed)).collect()
    }

    /// The nearest place where hidden steps keep a run from the visible move.
    fn failure(&self, visit: &Visit, passed: &Passed) -> Option<String> {
        let hidden = |visit: &Visit| self.taken(visit).filter(|step| step.label == Label::SILENT);
        hidden(visit)?;
        let (mut met, mut queue) = (BTreeSet::from([visit.state]), VecDeque::from([visit]));
        let (mut succeeds, mut stuck, mut endless) = (false, None, None);
        while let Some(visit) = queue.pop_front() {
            let Some(step) = hidden(visit) else {
                succeeds |= visit.taken.is_some();
                stuck = stuck.or(visit.taken.is_none().then_some(visit.state));
                continue;
            };
            endless = endless.or(visit.next.is_none().then_some(visit.state));
            let targets = step.branches.iter().map(|branch| branch.target.0);
            queue.extend(targets.filter(|&to| met.insert(to)).filter_map(|to| passed.get(&to)));
        }
        let lead = if succeeds { "a run may also come to" } else { "a run then comes to" };
        Some(match (stuck, endless) {
            (Some(state), _) => match self.0.behind_door(state) {
                Some(next) => format!("{lead} a visible change, into {}", self.0.described(next)),
                None => format!("{lead} {}, which {}", self.0.described(state), self.offer(state)),
            },
            (None, Some(state)) if succeeds => {
                format!("{lead} {}, and then take hidden steps for ever", self.0.described(state))
            }
            _ => endless.map(|_| "a run then takes hidden steps for ever".to_owned())?,
        })
    }

    /// What a state has in place of the move that is asked for.
    fn offer(&self, state: State) -> String {
        let moves = self.0.statement.system().moves(StateId(state));
        let events: BTreeSet<String> = moves.map(|step| self.0.event(step.label)).collect();
        match events.is_empty() {
            true => "has no move".to_owned(),
            false => format!("offers only {}", words::list(events.into_iter(), ", ")),
        }
    }

    pub(super) fn json(&self, visit: &Visit, weighted: bool) -> Value {
        let mut json = self.0.state_json(visit.state);
        json["weight"] = json!(weighted.then(|| visit.weight.to_string()));
        json["value"] = json!(visit.value.to_string());
        json["move"] =
            visit.taken.zip(self.taken(visit)).map_or(Value::Null, |(position, step)| {
                let (mut targets, mut earns) = (Vec::new(), serde_json::Map::new());
                for (state, weight) in weights(self.0.statement.system(), step.branches) {
                    match self.0.collected(state) {
                        Some(reward) => {
                            _ = earns.insert(reward.to_owned(), weight.to_string().into())
                        }
                        None => targets.push((self.0.behind_door(state).unwrap_or(state), weight)),
                    }
                }
                json!({
                    "action": self.0.event(step.label),
                    "lines": self.0.lines(visit.state, position),
                    "chosen": visit.chosen,
                    "leads_to": self.0.vector_json(&targets),
                    "earns": earns,
                })
            });
        json
    }
}
