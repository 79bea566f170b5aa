//! Continuous time: hidden immediate steps are skipped, and a hidden jump that keeps the marks
//! becomes part of the move `time`. No silent move is left.

use super::{Hiding, add_label};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::numbers::{NumberId, Numbers, within_limit};
use crate::model::rows::{Branch, Rows, StateId, normalise};
use crate::names::quoted;
use crate::statement::vocabulary::{Event, Vocabulary};
use distbisim_kernel::{Move, System};
use foldhash::HashMap;
use std::collections::BTreeMap;

/// What a move is once steps are hidden. `None` is a hidden action, and sorts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Kind<'a> {
    Now(Option<&'a str>),
    Later(Option<&'a str>),
    Time,
    Start,
}

struct Concealer<'a> {
    system: &'a System,
    /// The marks and the kind of each label.
    labels: Vec<(u32, Kind<'a>)>,
    /// Where each state with a silent immediate step ends up.
    skips: HashMap<StateId, Vec<Branch>>,
    numbers: Numbers,
    added: usize,
}

pub(super) fn conceal<'s>(
    hiding: &Hiding,
    system: &mut System,
    starts: impl Iterator<Item = &'s mut Vec<Branch>>,
    vocabulary: &mut Vocabulary,
) -> Result<()> {
    let events = vocabulary.events.items().to_vec();
    let kind = |event: u32| match &events[event as usize] {
        Event::Now(name) => Kind::Now(Some(name.as_str()).filter(|name| !hiding.hides(name))),
        Event::Later(name) => Kind::Later(Some(name.as_str()).filter(|name| !hiding.hides(name))),
        Event::Start => Kind::Start,
        _ => Kind::Time,
    };
    let labels = vocabulary.labels.iter().map(|&(marks, event)| (marks, kind(event))).collect();
    let (skips, numbers) = (HashMap::default(), system.numbers.clone());
    let mut concealer = Concealer { system, labels, skips, numbers, added: 0 };
    system.states().try_for_each(|state| concealer.find_skip(state, vocabulary))?;
    let (mut rows, mut known) = (Rows::default(), HashMap::default());
    for state in system.states() {
        for (marks, kind, row) in concealer.moves(state)? {
            let label = known.entry((marks, kind));
            rows.push_row(
                *label.or_insert_with(|| add_label(vocabulary, marks, &kind.event())),
                row,
            );
        }
        rows.end_state();
    }
    for start in starts {
        *start = concealer.skipped(start, NumberId::ONE)?;
    }
    (system.rows, system.numbers) = (rows, concealer.numbers);
    Ok(())
}

impl Kind<'_> {
    fn event(self) -> Event {
        match self {
            Self::Now(Some(name)) => Event::Now(name.to_owned()),
            Self::Later(Some(name)) => Event::Later(name.to_owned()),
            Self::Now(None) => Event::ChangeNow,
            Self::Later(None) => Event::ChangeLater,
            Self::Time => Event::Time,
            Self::Start => Event::Start,
        }
    }
}

impl<'a> Concealer<'a> {
    /// A state's immediate step, and its action unless that is hidden.
    fn immediate(&self, state: StateId) -> Option<(Option<&'a str>, &'a [Branch])> {
        let Move { label, branches } = self.system.moves(state).next()?;
        let (_, Kind::Now(action)) = self.labels[label.0 as usize] else { return None };
        Some((action, branches))
    }

    /// A state's immediate step, if that is hidden and keeps the marks.
    fn silent_step(&self, state: StateId) -> Option<&'a [Branch]> {
        let (action, row) = self.immediate(state)?;
        let alike = |branch: &Branch| self.system.look(branch.target) == self.system.look(state);
        (action.is_none() && row.iter().all(alike)).then_some(row)
    }

    /// Fills `skips` for a state and for those behind it, depth first.
    fn find_skip(&mut self, root: StateId, vocabulary: &Vocabulary) -> Result<()> {
        let mut path = Vec::new();
        let mut next = Some(root);
        loop {
            if let Some(state) = next.filter(|state| !self.skips.contains_key(state))
                && let Some(row) = self.silent_step(state)
            {
                if path.len() >= self.system.state_count() {
                    let name = quoted(&vocabulary.state_name(state));
                    let cause = format!("a loop of hidden steps through {name} takes no time");
                    return Err(Error::new(cause, "let one of them wait for a clock, or be seen"));
                }
                path.push((state, row, row.iter()));
            }
            let Some((state, row, unseen)) = path.last_mut() else { return Ok(()) };
            next = unseen.next().map(|branch| branch.target);
            if next.is_none() {
                let landing = self.skipped(row, NumberId::ONE)?;
                self.skips.insert(*state, landing);
                path.pop();
            }
        }
    }

    /// A multiple of a row, with each state that is left silently at once replaced by its landing.
    fn skipped(&mut self, row: &[Branch], factor: NumberId) -> Result<Vec<Branch>> {
        let mut result = Vec::with_capacity(row.len());
        for branch in row {
            let weight = product(&mut self.numbers, factor, branch.weight)?;
            let Some(landing) = self.skips.get(&branch.target) else {
                result.push(Branch { weight, ..*branch });
                continue;
            };
            for end in landing {
                result.push(Branch {
                    weight: product(&mut self.numbers, weight, end.weight)?,
                    ..*end
                });
            }
        }
        self.added = self.added.saturating_add(result.len());
        if self.added > limits::ADDED_ENTRIES.saturating_add(self.system.branch_count()) {
            let what = "the number of ways through hidden immediate steps";
            return Err(Error::too_large(what, limits::ADDED_ENTRIES, "hide fewer actions"));
        }
        normalise(&mut result, &mut self.numbers).map(|()| result)
    }

    /// The moves of a state once steps are hidden, in the order of [`Kind`].
    fn moves(&mut self, state: StateId) -> Result<Vec<(u32, Kind<'a>, Vec<Branch>)>> {
        let (system, mut moves) = (self.system, Vec::new());
        let mut rows: BTreeMap<(u32, Kind<'a>), Vec<Branch>> = BTreeMap::new();
        if let Some(landing) = self.skips.get(&state).cloned() {
            return self.mixed_moves(&landing);
        }
        for Move { label, branches } in system.moves(state) {
            let (marks, kind) = self.labels[label.0 as usize];
            let row = self.skipped(branches, NumberId::ONE)?;
            if kind == Kind::Start {
                moves.push((marks, kind, row));
                continue;
            }
            for branch in row {
                let unseen =
                    kind == Kind::Later(None) && system.look(branch.target) == system.look(state);
                let (kind, row) = match self.immediate(branch.target) {
                    _ if !unseen => (kind, vec![branch]),
                    Some((action, next)) => {
                        (Kind::Later(action), self.skipped(next, branch.weight)?)
                    }
                    None => (Kind::Time, vec![branch]),
                };
                rows.entry((marks, kind)).or_default().extend(row);
            }
        }
        self.gathered(rows).map(|rows| [moves, rows].concat())
    }

    /// A state that is skipped has the moves of its landing. Only a matrix can ask for them.
    fn mixed_moves(&mut self, landing: &[Branch]) -> Result<Vec<(u32, Kind<'a>, Vec<Branch>)>> {
        let mut rows: BTreeMap<(u32, Kind<'a>), Vec<Branch>> = BTreeMap::new();
        for end in landing {
            for (marks, kind, row) in self.moves(end.target)? {
                rows.entry((marks, kind)).or_default().extend(self.skipped(&row, end.weight)?);
            }
        }
        self.gathered(rows)
    }

    fn gathered(
        &mut self,
        rows: BTreeMap<(u32, Kind<'a>), Vec<Branch>>,
    ) -> Result<Vec<(u32, Kind<'a>, Vec<Branch>)>> {
        let mut moves = Vec::new();
        for ((marks, kind), mut row) in rows {
            normalise(&mut row, &mut self.numbers)?;
            moves.extend((!row.is_empty()).then_some((marks, kind, row)));
        }
        Ok(moves)
    }
}

fn product(numbers: &mut Numbers, a: NumberId, b: NumberId) -> Result<NumberId> {
    match (a, b) {
        (NumberId::ONE, other) | (other, NumberId::ONE) => Ok(other),
        _ => Ok(numbers.id(&within_limit(&numbers[a] * &numbers[b])?)),
    }
}
