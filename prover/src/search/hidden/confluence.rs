//! Guesses which silent moves can be skipped: those that commute with every other move of their
//! state. After the other move, a confluent move or none closes the diamond. The greatest set of
//! such moves is found by striking out, with distributions compared by a linear hash.

use super::hashes::{Hash, Hashes};
use super::relays::{Relays, relay};
use super::stage::Stage;
use crate::algebra::Field;
use crate::monitor::{Meter, Monitor, Stop, within_budget};
use crate::search::tactic::Tactic;
use distbisim_models::{Branch, Label, Move, StateId, System};
use foldhash::HashMap;
use std::ops::Range;

/// The work of the search, in passes over the system. Diamonds are local, so real models need few.
const PASSES: u64 = 64;
/// A small system may have a few hard diamonds, so this is added to every size.
const FLOOR: u64 = 100_000;
/// The most combinations of moves that are tried on either side of one diamond. Their number is
/// exponential in the targets of a move.
const COMBINATIONS: usize = 32;
/// More moves than this are looked up, and not tried one by one.
const CROWD: usize = 12;

/// The one other state that a silent move leads to, sooner or later.
pub(super) fn only_target(state: StateId, step: Move<'_>) -> Option<StateId> {
    let mut others = step.branches.iter().map(|branch| branch.target).filter(|&to| to != state);
    others.next().filter(|_| step.label == Label::SILENT && others.next().is_none())
}

/// The confluent moves, each as its state and its position there. `mixtures` says whether a move
/// with several targets may be one. There are none if the search takes too long.
pub(super) fn confluent(
    stage: &Stage<'_>,
    mixtures: bool,
    seed: u64,
    monitor: &Monitor,
) -> Result<Vec<(StateId, u32)>, Stop> {
    if !Tactic::Confluence.runs() {
        return Ok(Vec::new());
    }
    let meter = &mut monitor.budget(PASSES * (stage.system.size() as u64 + FLOOR));
    let found = strike_out(stage, &Hashes::new(&stage.numbers, seed), mixtures, meter);
    Ok(within_budget(found)?.unwrap_or_default())
}

fn strike_out(
    stage: &Stage<'_>,
    hashes: &Hashes,
    mixtures: bool,
    meter: &mut Meter<'_>,
) -> Result<Vec<(StateId, u32)>, Stop> {
    let mut search = Search::new(&stage.system, hashes, mixtures);
    let mut todo: Vec<u32> = (0..search.candidates.len() as u32).collect();
    // For each candidate a linked list of those whose diamonds it closes: (candidate, next entry).
    let (mut heads, mut users) = (vec![usize::MAX; todo.len()], Vec::<(u32, usize)>::new());
    let mut used = Vec::new();
    while let Some(candidate) = todo.pop() {
        if !search.candidates[candidate as usize].alive {
            continue;
        }
        used.clear();
        if search.commutes(candidate, &mut used, meter)? {
            for &closing in &used {
                users.push((candidate, heads[closing as usize]));
                heads[closing as usize] = users.len() - 1;
            }
        } else {
            search.candidates[candidate as usize].alive = false;
            let entries =
                std::iter::successors(users.get(heads[candidate as usize]), |e| users.get(e.1));
            todo.extend(entries.map(|entry| entry.0));
        }
    }
    let alive = search.candidates.iter().filter(|candidate| candidate.alive);
    Ok(alive.map(|candidate| (candidate.source, candidate.position)).collect())
}

/// A silent move, repeated until it leaves its state.
struct Candidate {
    source: StateId,
    position: u32,
    /// Its part of `Search::targets`.
    targets: Range<u32>,
    alive: bool,
}

/// One way to go on from a state of a diamond.
#[derive(Clone, Copy)]
struct Way<'a> {
    hash: Hash,
    /// On the side of the candidate: the move's row, or else the state where it stays.
    row: Result<&'a [Branch], StateId>,
    /// On the other side: the candidate that it uses.
    closing: Option<u32>,
}

/// For each of several states its weight, and its part of a list of ways.
#[derive(Default)]
struct Side<'a> {
    parts: Vec<(u32, Range<usize>)>,
    ways: Vec<Way<'a>>,
}

impl<'a> Side<'a> {
    fn clear(&mut self) {
        self.parts.clear();
        self.ways.clear();
    }

    fn end_part(&mut self, weight: u32) {
        self.parts.push((weight, self.parts.last().map_or(0, |part| part.1.end)..self.ways.len()));
    }

    /// How many combinations are tried. With one state, all are.
    fn count(&self) -> usize {
        let all = self.parts.iter().fold(1usize, |count, part| count.saturating_mul(part.1.len()));
        if self.parts.len() == 1 { all } else { all.min(COMBINATIONS) }
    }

    fn combination(&self, mut number: usize) -> impl Iterator<Item = (u32, Way<'a>)> + Clone {
        self.parts.iter().map(move |(weight, ways)| {
            let way = self.ways[ways.start + number % ways.len()];
            number /= ways.len();
            (*weight, way)
        })
    }

    fn hash(&self, number: usize, hashes: &Hashes) -> Hash {
        self.combination(number)
            .fold([0; 2], |sum, (weight, way)| hashes.plus(sum, weight, way.hash))
    }
}

struct Search<'a> {
    system: &'a System,
    hashes: &'a Hashes,
    candidates: Vec<Candidate>,
    firsts: Vec<u32>,
    /// The candidates' targets, with their weights.
    targets: Vec<(StateId, u32)>,
    relays: Relays,
    /// The moves of each state that has many, by the states that they have weight on.
    crowded: HashMap<StateId, Vec<(StateId, Move<'a>)>>,
    sides: [Side<'a>; 2],
}

impl<'a> Search<'a> {
    fn new(system: &'a System, hashes: &'a Hashes, mixtures: bool) -> Self {
        let (mut candidates, mut firsts, mut targets) = (Vec::new(), vec![0], Vec::new());
        let field = hashes.field;
        for source in system.states() {
            for (position, step) in (0..).zip(system.moves(source)) {
                let start = targets.len() as u32;
                if let Some(target) = only_target(source, step) {
                    targets.push((target, 1));
                } else if mixtures && step.label == Label::SILENT {
                    let others = step.branches.iter().filter(|branch| branch.target != source);
                    let weighted = others.map(|b| (b.target, hashes.weights[b.weight.index()]));
                    let mass = field.reduce(weighted.clone().map(|(_, w)| u64::from(w)).sum());
                    let factor = field.invert(&mass);
                    targets
                        .extend(weighted.map(|(target, w)| (target, field.multiply(&w, &factor))));
                } else {
                    continue;
                }
                candidates.push(Candidate {
                    source,
                    position,
                    targets: start..targets.len() as u32,
                    alive: true,
                });
            }
            let own = &mut candidates[firsts[source.index()] as usize..];
            own.sort_by_key(|one| targets.get(one.targets.start as usize).map(|first| first.0));
            firsts.push(candidates.len() as u32);
        }
        let by_target = |state: StateId| {
            let entries = |step: Move<'a>| step.branches.iter().map(move |b| (b.target, step));
            let mut all: Vec<_> = system.moves(state).flat_map(entries).collect();
            all.sort_by_key(|entry| entry.0);
            (state, all)
        };
        let crowded =
            system.states().filter(|&s| system.moves(s).len() > CROWD).map(by_target).collect();
        Self {
            system,
            hashes,
            candidates,
            firsts,
            targets,
            relays: Relays::of(system),
            crowded,
            sides: Default::default(),
        }
    }

    /// A state's candidates, which are ordered by their first targets.
    fn own(&self, state: StateId) -> Range<u32> {
        self.firsts[state.index()]..self.firsts[state.index() + 1]
    }

    fn alive(&self, state: StateId) -> impl Iterator<Item = u32> {
        self.own(state).filter(|&at| self.candidates[at as usize].alive)
    }

    /// Those with this first target.
    fn alive_into(&self, state: StateId, first: StateId) -> impl Iterator<Item = u32> {
        let Range { start, end } = self.own(state);
        let own = &self.candidates[start as usize..end as usize];
        let before = own.partition_point(|one| self.targets[one.targets.start as usize].0 < first);
        let into =
            (start + before as u32..end).take_while(move |&at| self.targets(at)[0].0 == first);
        into.filter(|&at| self.candidates[at as usize].alive)
    }

    fn targets(&self, candidate: u32) -> &[(StateId, u32)] {
        let Range { start, end } = self.candidates[candidate as usize].targets;
        &self.targets[start as usize..end as usize]
    }

    /// Whether a candidate commutes with all other moves. Adds the candidates that this rests on.
    fn commutes(
        &mut self,
        candidate: u32,
        used: &mut Vec<u32>,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Stop> {
        let Candidate { source, position, .. } = self.candidates[candidate as usize];
        let (system, mut sides) = (self.system, std::mem::take(&mut self.sides));
        let mut commutes = true;
        for (_, other) in (0..).zip(system.moves(source)).filter(|(at, _)| *at != position) {
            commutes = self.closes(candidate, other, &mut sides, used, meter)?;
            if !commutes {
                break;
            }
        }
        self.sides = sides;
        Ok(commutes)
    }

    fn closes(
        &self,
        candidate: u32,
        other: Move<'a>,
        [after, closing]: &mut [Side<'a>; 2],
        used: &mut Vec<u32>,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Stop> {
        after.clear();
        for &(target, weight) in self.targets(candidate) {
            let mut add = |step: Move<'a>| {
                if step.label == other.label {
                    let hash = self.hashes.of_move(step, |to| to.0).1;
                    after.ways.push(Way { hash, row: Ok(step.branches), closing: None });
                }
            };
            match self.crowded.get(&target).filter(|_| self.targets(candidate).len() == 1) {
                None => self.system.moves(target).for_each(add),
                Some(by_target) => {
                    meter.spend(self.own(other.branches[0].target).len() as u64 / 8)?;
                    for image in self.images(other.branches[0].target) {
                        let from = by_target.partition_point(|entry| entry.0 < image);
                        let into = by_target[from..].iter().take_while(|entry| entry.0 == image);
                        into.for_each(|entry| add(entry.1));
                    }
                }
            }
            if other.label == Label::SILENT {
                let hash = self.hashes.of_state(target.0);
                after.ways.push(Way { hash, row: Err(target), closing: None });
            }
            after.end_part(weight);
        }
        for number in 0..after.count() {
            meter.spend(
                (after.parts.len() * other.branches.len() + after.ways.len() / after.count())
                    as u64,
            )?;
            let ways = after.combination(number).map(|(_, way)| way.row);
            meter.spend(self.fill(closing, other, ways))?;
            let wanted = after.hash(number, self.hashes);
            if let Some(found) =
                (0..closing.count()).find(|&at| closing.hash(at, self.hashes) == wanted)
            {
                used.extend(closing.combination(found).filter_map(|(_, way)| way.closing));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The states that a state can be in on the other side of a diamond.
    fn images(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let relayed = relay(self.system, state);
        let next = self.alive(relayed.map_or(state, |at| at.1)).map(|at| self.targets(at)[0].0);
        next.filter_map(move |to| self.relayed(relayed, to)).chain([state])
    }

    /// The state itself, or the relay to it with the same label as this one.
    fn relayed(&self, like: Option<(Label, StateId)>, to: StateId) -> Option<StateId> {
        like.map_or(Some(to), |(label, _)| self.relays.get(label, to))
    }

    /// The ways on from the targets of a move that lead into the other side of the diamond, which
    /// has these rows. A relay goes on as its target does, to the relays with its label. Returns
    /// the number of candidates that were tried.
    fn fill(
        &self,
        side: &mut Side<'a>,
        step: Move<'_>,
        rows: impl Iterator<Item = Result<&'a [Branch], StateId>> + Clone,
    ) -> u64 {
        let holds = |state: StateId| {
            rows.clone().any(|row| match row {
                Ok(row) => row.binary_search_by_key(&state, |branch| branch.target).is_ok(),
                Err(stay) => stay == state,
            })
        };
        let mut tried = 0;
        side.clear();
        for &Branch { target, weight } in step.branches {
            let way = |hash, closing| Way { hash, row: Err(target), closing };
            side.ways.extend(holds(target).then(|| way(self.hashes.of_state(target.0), None)));
            let relayed = relay(self.system, target);
            let close = |closing: u32| {
                let add = |sum, &(to, share): &(StateId, u32)| {
                    let to = self.relayed(relayed, to)?;
                    holds(to).then(|| self.hashes.plus(sum, share, self.hashes.of_state(to.0)))
                };
                let hash = self.targets(closing).iter().try_fold([0; 2], add);
                side.ways.extend(hash.map(|hash| way(hash, Some(closing))));
                tried += 1;
            };
            let behind = relayed.map_or(target, |(_, behind)| behind);
            if self.own(behind).len() <= CROWD {
                self.alive(behind).for_each(close);
            } else {
                let held = rows.clone().flat_map(|row| {
                    row.unwrap_or_default().iter().map(|branch| branch.target).chain(row.err())
                });
                let inner = |held: StateId| match relayed {
                    Some(_) => relay(self.system, held).map(|(_, behind)| behind),
                    None => Some(held),
                };
                held.filter_map(inner).flat_map(|to| self.alive_into(behind, to)).for_each(close);
            }
            side.end_part(self.hashes.weights[weight.index()]);
            if side.parts.last().is_some_and(|part| part.1.is_empty()) {
                break;
            }
        }
        tried
    }
}
