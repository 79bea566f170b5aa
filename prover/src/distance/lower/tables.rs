//! What a trial achieves: its table `low` on the side that it favours, and `high` on the other.

use super::{Offer, OfferId, Share, Trial, shares};
use crate::algebra::{Exact, Field, Q, State, Vector, sparse};
use crate::distance::equations::{self, Accuracy, Aim, Choice, Equations, Solution, Unknown};
use crate::distance::problem::{Problem, mass};
use crate::distance::rounding::Rounding;
use crate::monitor::{Meter, Stop};
use distbisim_models::Move;
use foldhash::HashMap;
use std::collections::VecDeque;

/// The work of an entry, and of each of its weights, besides the arithmetic.
const OVERHEAD: (u64, u64) = (8, 3);

#[derive(Default)]
pub(in crate::distance) struct Evaluated {
    pub(in crate::distance) trial: Trial,
    /// Whether the trial favours the right side.
    pub(in crate::distance) mirrored: bool,
    pub(in crate::distance) low: Vec<Low>,
    pub(in crate::distance) high: Vec<High>,
    /// The least probability of a yes on the favoured side, and the greatest on the other.
    pub(in crate::distance) yeses: [Q; 2],
    /// The first of these, minus the ratio times the second.
    pub(in crate::distance) gap: Q,
}

pub(in crate::distance) struct Low {
    pub(in crate::distance) offer: OfferId,
    pub(in crate::distance) state: State,
    pub(in crate::distance) value: Q,
    pub(in crate::distance) rank: u32,
    /// The position of the open move that a friend takes, if it has a choice.
    pub(in crate::distance) pick: Option<u32>,
}

pub(in crate::distance) struct High {
    pub(in crate::distance) offer: OfferId,
    pub(in crate::distance) state: State,
    pub(in crate::distance) value: Q,
}

/// Each table may take `work`; the entries beyond that get their defaults. `None` if floats have led
/// to a policy that does not end.
pub(in crate::distance) fn evaluate(
    problem: &Problem<'_>,
    (trial, mirrored): (Trial, bool),
    accuracy: Accuracy,
    work: u64,
    meter: &mut Meter<'_>,
) -> Result<Option<Evaluated>, Stop> {
    let [favoured, other] = problem.sides(mirrored);
    let mut solved = |start: &Vector, rounding: Rounding| {
        let mut table = Table::new(problem, &trial, rounding);
        let root = table.terms(start.iter().map(|(state, weight)| (*state, weight)), &trial.root);
        table.write(work, meter)?;
        let solution =
            equations::solve(&table.equations, Accuracy { rounding, ..accuracy }, meter)?;
        let mut yes = Q::ZERO;
        for (entry, weight) in &root {
            Exact.add_product(&mut yes, weight, &solution.values[*entry as usize]);
        }
        Ok::<_, Stop>((table, solution, yes))
    };
    let (table, solution, least) = solved(favoured, Rounding::Down)?;
    let Some(low) = table.into_low(solution) else { return Ok(None) };
    let (table, solution, greatest) = solved(other, Rounding::Up)?;
    let high = table.into_high(solution);
    let gap = &least - &(&problem.ratio * &greatest);
    Ok(Some(Evaluated { trial, mirrored, low, high, yeses: [least, greatest], gap }))
}

/// The equations for the pairs of an offer and a state that a start can reach.
struct Table<'a> {
    problem: &'a Problem<'a>,
    trial: &'a Trial,
    rounding: Rounding,
    entries: Vec<(OfferId, State)>,
    unknowns: HashMap<(OfferId, State), Unknown>,
    equations: Equations,
}

impl<'a> Table<'a> {
    fn new(problem: &'a Problem<'a>, trial: &'a Trial, rounding: Rounding) -> Self {
        let (unknowns, equations) = Default::default();
        Self { problem, trial, rounding, entries: Vec::new(), unknowns, equations }
    }

    /// A distribution times a blend, as weights on entries.
    fn terms<'q>(
        &mut self,
        distribution: impl Iterator<Item = (State, &'q Q)>,
        blend: &[Share],
    ) -> Vec<(Unknown, Q)> {
        let mut terms = Vec::new();
        for (state, weight) in distribution {
            for share in shares(blend, self.problem.look(state)) {
                let unknown = self.unknowns.entry((share.offer, state)).or_insert_with(|| {
                    self.entries.push((share.offer, state));
                    self.entries.len() as Unknown - 1
                });
                terms.push((*unknown, weight * &share.weight));
            }
        }
        terms
    }

    fn write(&mut self, work: u64, meter: &mut Meter<'_>) -> Result<(), Stop> {
        let limit = meter.used.saturating_add(work);
        while let Some(&(offer, state)) = self.entries.get(self.equations.unknowns().len()) {
            let offer = &self.trial.offers[offer as usize];
            if meter.used > limit && !offer.terms.is_empty() {
                self.write_default();
            } else {
                meter.spend(OVERHEAD.0 + self.write_entry(offer, state))?;
            }
        }
        self.unknowns = HashMap::default();
        Ok(())
    }

    /// The value of an entry that is left out of the table.
    fn write_default(&mut self) {
        if self.rounding == Rounding::Up {
            self.equations.push_choice(Q::ONE, []);
        }
        self.equations.end_unknown(Aim::Max);
    }

    /// Writes a choice for each open move of the term under which the state chooses, and returns the work.
    fn write_entry(&mut self, offer: &Offer, state: State) -> u64 {
        let problem = self.problem;
        let (mut fixed, mut choosing) = (Vec::new(), Vec::new());
        for (term, moves) in offer.open_moves(problem, state) {
            match moves[..] {
                [only] => fixed.push((term, only)),
                _ => choosing.push((term, moves)),
            }
        }
        let mut work = 0;
        let mut write = |table: &mut Self, chosen: Option<(&super::Term, Move<'_>)>| {
            let (mut stopping, mut terms) = (Q::ONE, Vec::new());
            for (term, step) in fixed.iter().copied().chain(chosen) {
                let row = step.branches.iter().map(|at| (at.target.0, problem.weight(at)));
                if !offer.score.is_zero() {
                    row.clone().for_each(|(_, weight)| stopping = &stopping - weight);
                }
                terms.extend(table.terms(row, &term.next));
                work += OVERHEAD.1 * step.branches.len() as u64;
            }
            table.equations.push_choice(&offer.score * &stopping, sparse::gather(Exact, terms));
        };
        match &choosing[..] {
            [] => {
                write(self, None);
                self.equations.end_unknown(Aim::Max);
            }
            [(term, moves)] => {
                moves.iter().for_each(|&step| write(self, Some((term, step))));
                self.equations.end_unknown(if term.friend { Aim::Max } else { Aim::Min });
            }
            // Only a hidden coin that was not skipped can lead to choices in two groups.
            _ => self.write_default(),
        }
        work
    }

    fn into_high(self, solution: Solution) -> Vec<High> {
        let entries = self.entries.into_iter().zip(solution.values);
        let high = entries.map(|((offer, state), value)| High { offer, state, value });
        high.filter(|entry| entry.value < Q::ONE).collect()
    }

    fn into_low(self, solution: Solution) -> Option<Vec<Low>> {
        let (ranks, mut low) = (self.ranks(&solution), Vec::new());
        for (unknown, value) in (0..).zip(solution.values).filter(|(_, value)| !value.is_zero()) {
            let ((offer, state), choices) =
                (self.entries[unknown as usize], self.equations.choices(unknown));
            let is_friend = self.equations.aim(unknown) == Aim::Max && choices.len() > 1;
            let chosen = solution.policy[unknown as usize]?;
            let pick = is_friend.then_some(chosen - choices.start);
            low.push(Low { offer, state, value, rank: ranks[unknown as usize]?, pick });
        }
        Some(low)
    }

    /// The ranks of rule TrialEnds: the steps in which each allowed move can leave the table.
    fn ranks(&self, solution: &Solution) -> Vec<Option<u32>> {
        let equations = &self.equations;
        let is_allowed = |unknown: Unknown, choice: Choice| {
            equations.aim(unknown) == Aim::Min || solution.policy[unknown as usize] == Some(choice)
        };
        let leaves = |choice: Choice| {
            let terms = equations.terms(choice);
            terms.iter().any(|(used, _)| solution.values[*used as usize].is_zero())
                || mass(terms) < Q::ONE
        };
        let (mut waiting, mut has_left, mut queue) = (Vec::new(), Vec::new(), VecDeque::new());
        for unknown in equations.unknowns() {
            let allowed = equations.choices(unknown).filter(|&choice| is_allowed(unknown, choice));
            waiting.push(allowed.clone().count());
            queue.extend(allowed.filter(|&choice| leaves(choice)).map(|at| (unknown, at, 0)));
            has_left.resize(equations.choices(unknown).end as usize, false);
        }
        let (users, mut ranks) = (equations.users(), vec![None; waiting.len()]);
        while let Some((unknown, choice, rank)) = queue.pop_front() {
            if std::mem::replace(&mut has_left[choice as usize], true) {
                continue;
            }
            waiting[unknown as usize] -= 1;
            if waiting[unknown as usize] == 0 {
                ranks[unknown as usize] = Some(rank);
                let allowed = users.of(unknown).iter().filter(|(user, at)| is_allowed(*user, *at));
                queue.extend(allowed.map(|&(user, choice)| (user, choice, rank + 1)));
            }
        }
        ranks
    }
}
