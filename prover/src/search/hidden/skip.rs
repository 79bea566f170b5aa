//! The rows of a Skip. A state is skipped if it has no choice, if a silent move of it is confluent,
//! or if all its moves are silent and lead to the same mixture.

use super::SILENT;
use super::components::Components;
use super::confluence;
use super::eliminate::{self, Equation};
use super::relays::{Relays, relay};
use super::stage::{Matches, Mixtures, Stage, leaving, through};
use crate::algebra::{Exact, Field, Q, State, Vector, sparse};
use crate::monitor::{Meter, Monitor, Stop};
use crate::search::graph;
use distbisim_certs::Index;
use distbisim_models::{Label, Move, StateId};
use foldhash::HashMap;
use std::cell::Cell;

/// How often confluent moves that prove wrong are left out, before all are given up. Each time, all
/// rows are computed anew.
const REPAIRS: usize = 4;
/// In the first round a state stays if its row is larger than this. The next round skips it over a
/// far shorter way, so a long path does not cost the square of its length.
const FIRST_CUT: Cut = Cut { entries: 64, cost: 100 };
/// The steps that the search for one match may take, for each state of the mixture. Backtracking
/// without a limit is exponential.
const MATCHING: usize = 16;

/// The largest row that is kept.
#[derive(Clone, Copy)]
struct Cut {
    entries: usize,
    /// Of its dearest number.
    cost: u64,
}

pub(super) enum Found {
    Rows(Mixtures, Matches),
    Nothing,
}

/// A label and a move times the rows.
type Point = (u32, Vector);

struct Skipper<'a> {
    stage: &'a Stage<'a>,
    /// The position of each state's confluent move.
    confluent: Vec<Option<u32>>,
    /// The relays by their moves. Only a match needs their rows, so there are none without one.
    relays: Relays,
    cut: Cut,
    was_cut: Cell<bool>,
}

pub(super) fn rows(
    stage: &Stage<'_>,
    round: u32,
    seed: u64,
    monitor: &Monitor,
) -> Result<Found, Stop> {
    let system = &*stage.system;
    let has_choice = |state: StateId| system.moves(state).len() > 1;
    let mut confluent = vec![None; system.state_count()];
    if system.states().any(has_choice) {
        for (state, position) in confluence::confluent(stage, true, seed, monitor)? {
            confluent[state.index()].get_or_insert(position);
        }
    }
    let matching =
        system.states().any(|state| has_choice(state) && confluent[state.index()].is_some());
    let relays = if matching { Relays::of(system) } else { Relays::default() };
    // Each round allows eight times the length. The cost of a number grows as its square.
    let growth = 3 * round.min(8);
    let cut = Cut { entries: FIRST_CUT.entries << growth, cost: FIRST_CUT.cost << (2 * growth) };
    let mut skipper = Skipper { stage, confluent, relays, cut, was_cut: Cell::new(false) };
    let meter = &mut monitor.unlimited();
    for repairs in 0.. {
        let rows = skipper.rows(meter)?;
        match skipper.matches(&rows, meter)? {
            Err(_) if repairs >= REPAIRS => {
                skipper.confluent.fill(None);
                skipper.relays = Relays::default();
            }
            Err(wrong) => wrong.into_iter().for_each(|state| skipper.give_up(state)),
            Ok(matches) => {
                let returns = |state: StateId| {
                    let mut silent = system.moves(state).filter(|step| step.label == Label::SILENT);
                    silent.any(|step| step.branches.iter().any(|branch| branch.target == state))
                };
                if rows.iter().any(Option::is_some) || system.states().any(returns) {
                    return Ok(Found::Rows(rows, matches));
                }
                // Unless the cut left nothing, nothing can be skipped.
                if !skipper.was_cut.get() {
                    break;
                }
                skipper.cut = Cut { entries: usize::MAX, cost: u64::MAX };
                skipper.was_cut.set(false);
            }
        }
    }
    Ok(Found::Nothing)
}

impl Skipper<'_> {
    fn moves(&self, state: State) -> impl ExactSizeIterator<Item = Move<'_>> + Clone {
        self.stage.system.moves(StateId(state))
    }

    fn vector(&self, step: Move<'_>) -> Vector {
        graph::vector_of(step.branches, &self.stage.numbers)
    }

    fn give_up(&mut self, state: State) {
        self.confluent[state as usize] = None;
        if let Some((label, target)) = relay(&self.stage.system, StateId(state)) {
            self.relays.remove(label, target);
        }
    }

    /// The silent move that a state is to equal, if that is known beforehand.
    fn chosen(&self, state: State) -> Option<Move<'_>> {
        let only = (self.moves(state).len() == 1).then_some(0);
        let step = self.moves(state).nth(self.confluent[state as usize].or(only)? as usize)?;
        (step.label == Label::SILENT).then_some(step)
    }

    /// What a state is to equal. A relay equals the relays to where its target goes.
    fn equal_to(&self, state: State) -> Option<Vector> {
        let Some((label, behind)) = relay(&self.stage.system, StateId(state)) else {
            return self.chosen(state).map(|step| self.vector(step));
        };
        self.relays.get(label, behind).filter(|relay| relay.0 == state)?;
        let relayed =
            |(to, weight): (State, Q)| Some((self.relays.get(label, StateId(to))?.0, weight));
        let row: Option<Vec<_>> =
            self.vector(self.chosen(behind.0)?).into_iter().map(relayed).collect();
        Some(sparse::gather(Exact, row?))
    }

    fn is_all_silent(&self, state: State) -> bool {
        self.moves(state).len() > 0 && self.moves(state).all(|step| step.label == Label::SILENT)
    }

    fn rows(&self, meter: &mut Meter<'_>) -> Result<Mixtures, Stop> {
        let states = self.stage.system.state_count();
        let mut equals: Vec<Option<Vector>> =
            (0..states as State).map(|s| self.equal_to(s)).collect();
        let arrows = |state: State| {
            let known = equals[state as usize].as_ref();
            let hopeful = (known.is_none() && self.is_all_silent(state)).then(|| self.moves(state));
            let hopeful = hopeful.into_iter().flatten().flat_map(|step| step.branches);
            known.into_iter().flatten().map(|entry| entry.0).chain(hopeful.map(|b| b.target.0))
        };
        let components = Components::new(states, 0..states as State, arrows);
        let mut rows: Mixtures = vec![None; states];
        for members in components.iter() {
            if let &[state] = members {
                let row = match equals[state as usize].take() {
                    Some(equal) => Some(leaving(state, mixed(&rows, &equal))),
                    None => self.common_point(state, &rows),
                };
                meter.spend(row.as_deref().map_or(1, sparse::cost::<Exact>))?;
                rows[state as usize] = row.filter(|row| self.is_cheap(row));
                continue;
            }
            let skipped: Vec<State> =
                members.iter().copied().filter(|&s| equals[s as usize].is_some()).collect();
            let equation = |&state: &State| {
                let mut equation = Equation::default();
                for (target, weight) in equals[state as usize].take().unwrap_or_default() {
                    match skipped.binary_search(&target) {
                        Ok(at) => equation.inner.push((at as u32, weight)),
                        Err(_) => equation.known.push((target, weight)),
                    }
                }
                Equation { known: through(&rows, &equation.known), ..equation }
            };
            let solved = eliminate::solve(skipped.iter().map(equation).collect(), meter)?;
            skipped.iter().zip(solved).for_each(|(&state, row)| rows[state as usize] = Some(row));
        }
        Ok(rows)
    }

    fn is_cheap(&self, row: &Vector) -> bool {
        let cheap = row.len() <= self.cut.entries
            && row.iter().all(|(_, weight)| Exact::cost(weight) <= self.cut.cost);
        self.was_cut.set(self.was_cut.get() || !cheap);
        cheap
    }

    /// Where a state's moves lead, if all are silent and lead to the same.
    fn common_point(&self, state: State, rows: &Mixtures) -> Option<Vector> {
        let silent = self.is_all_silent(state).then(|| self.moves(state))?;
        let mut points = silent.map(|step| leaving(state, through(rows, &self.vector(step))));
        let first = points.next()?;
        points.all(|point| point == first).then_some(first)
    }

    /// A state's points, in the order in which a certificate counts them.
    fn points(&self, state: State, rows: &Mixtures) -> Vec<Point> {
        let point = |step: Move<'_>| (step.label.0, through(rows, &self.vector(step)));
        let mut points: Vec<Point> = self.moves(state).map(point).collect();
        points.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| sparse::lexicographic(&a.1, &b.1)));
        points.dedup();
        points
    }

    /// The matches of all rows, or the states for which none is found.
    fn matches(
        &self,
        rows: &Mixtures,
        meter: &mut Meter<'_>,
    ) -> Result<Result<Matches, Vec<State>>, Stop> {
        let (mut matches, mut wrong) = (Matches::new(), Vec::new());
        let mut known: HashMap<State, Vec<Point>> = HashMap::default();
        for (state, row) in (0..).zip(rows) {
            let Some(row) = row else { continue };
            let is_relay = !self.is_all_silent(state) && self.moves(state).len() == 1;
            if !is_relay
                && (self.moves(state).len() == 1 || self.confluent[state as usize].is_none())
            {
                continue;
            }
            meter.spend(sparse::cost::<Exact>(row) * self.moves(state).len() as u64)?;
            for &(basis, _) in row {
                known.entry(basis).or_insert_with(|| {
                    let mut points = self.points(basis, rows);
                    points.push((SILENT, vec![(basis, Q::ONE)]));
                    points
                });
            }
            let others =
                self.points(state, rows).into_iter().filter(|p| p.0 != SILENT || p.1 != *row);
            match others.map(|point| picks(row, &point, &known)).collect::<Option<Vec<_>>>() {
                Some(picks) => _ = matches.insert(state, picks),
                None => wrong.push(state),
            }
        }
        Ok(if wrong.is_empty() { Ok(matches) } else { Err(wrong) })
    }
}

/// A distribution times the rows. With two outcomes, one is what the other leaves of 1.
fn mixed(rows: &Mixtures, distribution: &Vector) -> Vector {
    let pair = |(state, _): &(State, Q)| match rows[*state as usize].as_deref()? {
        [first, second] => Some((first, second.0)),
        _ => None,
    };
    let first = distribution.first().and_then(pair);
    let Some(((one, _), other)) = first else { return through(rows, distribution) };
    let alike =
        |entry| pair(entry).is_some_and(|(first, second)| (first.0, second) == (*one, other));
    if !distribution.iter().all(alike) {
        return through(rows, distribution);
    }
    let mut share = Q::ZERO;
    for (entry, ((_, part), _)) in distribution.iter().zip(distribution.iter().filter_map(pair)) {
        Exact.add_product(&mut share, &entry.1, part);
    }
    let rest = &Q::ONE - &share;
    vec![(*one, share), (other, rest)]
}

/// A point of each state of a mixture, so that they mix to the given one. Backtracks when a point
/// would put more weight on some state than is left for it.
fn picks(
    mixture: &Vector,
    (label, point): &Point,
    known: &HashMap<State, Vec<Point>>,
) -> Option<Vec<Index>> {
    let (mut left, mut picks) = (point.clone(), Vec::<Index>::new());
    let mut shift = |factor: &Q, part: &Vector| {
        let mut fits = true;
        for (state, weight) in part {
            match left.binary_search_by_key(state, |entry| entry.0) {
                Ok(at) => {
                    Exact.add_product(&mut left[at].1, factor, weight);
                    fits &= left[at].1.sign().is_ge();
                }
                Err(_) => fits = false,
            }
        }
        fits
    };
    let mut from = 0;
    for _ in 0..MATCHING * mixture.len() + 1 {
        // All are distributions, so if no weight has become negative, none is left.
        let Some((state, share)) = mixture.get(picks.len()) else { return Some(picks) };
        let mut candidates =
            known[state].iter().enumerate().skip(from).filter(|(_, own)| own.0 == *label);
        let fitting = candidates.find(|(_, own)| {
            let fits = shift(&-share, &own.1);
            if !fits {
                shift(share, &own.1);
            }
            fits
        });
        from = match fitting {
            Some((at, _)) => {
                picks.push(at as Index);
                0
            }
            None => {
                let last = picks.pop()? as usize;
                let (state, share) = &mixture[picks.len()];
                shift(share, &known[state][last].1);
                last + 1
            }
        };
    }
    None
}
