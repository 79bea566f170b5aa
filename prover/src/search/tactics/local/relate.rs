//! Closes one difference forwards, as Hopcroft and Karp do for automata. Each difference is cut into
//! the shortest relations that the fingerprints allow, each relation becomes a row, and its steps
//! are the next differences. Cutting is a guess; the steps are computed exactly.

use super::fingerprints::Fingerprints;
use super::substitution::Substitution;
use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::{Meter, Stop};
use crate::search::graph::{Graph, MoveId};
use std::cmp::Ordering;
use std::collections::VecDeque;

/// Up to this many states with one fingerprint stay in one relation. More would multiply with each step.
const FEW: usize = 4;

type Entry = (State, Q);

/// Why the closure has no matrix.
pub(super) enum Failure {
    /// A relation is false, or needs more than matching moves one to one.
    Contradiction,
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

type Outcome = Result<(), Failure>;

/// What the fingerprints left open. It waits, since other relations often settle it.
enum Doubt {
    /// A sum of moves that has to vanish.
    Sum(Vec<(MoveId, Q)>),
    /// Moves of two equal states that all have one fingerprint, and how many of them have a partner.
    Moves([Vec<MoveId>; 2], usize),
}

enum Relation {
    Same(State, State),
    Other(Vector),
}

pub(super) struct Relater<'a, 'm> {
    graph: &'a Graph,
    fingerprints: &'a Fingerprints,
    meter: &'a mut Meter<'m>,
    pub(super) rows: Substitution,
    /// The relations that have a row, and have not been stepped yet.
    fresh: VecDeque<Relation>,
    doubts: VecDeque<Doubt>,
    /// Whether a doubt was settled by a guess, which better fingerprints might avoid.
    pub(super) guessed: bool,
}

impl<'a, 'm> Relater<'a, 'm> {
    pub(super) fn new(
        graph: &'a Graph,
        fingerprints: &'a Fingerprints,
        meter: &'a mut Meter<'m>,
    ) -> Self {
        Self {
            graph,
            fingerprints,
            meter,
            rows: Substitution::new(graph.state_count()),
            fresh: VecDeque::new(),
            doubts: VecDeque::new(),
            guessed: false,
        }
    }

    pub(super) fn close(&mut self, difference: &Vector) -> Outcome {
        self.cut(difference.clone(), &[], true)?;
        loop {
            match self.fresh.pop_front() {
                Some(Relation::Same(a, b)) => self.step_pair(a, b)?,
                Some(Relation::Other(relation)) => self.step(&relation)?,
                None => match self.doubts.pop_front() {
                    Some(Doubt::Sum(sum)) => self.cancel(&sum, true)?,
                    Some(Doubt::Moves(sides, done)) => self.pair_by_guessing(sides, done)?,
                    None => return Ok(()),
                },
            }
        }
    }

    /// Makes a sum of moves vanish.
    fn cancel(&mut self, sum: &[(MoveId, Q)], may_guess: bool) -> Outcome {
        let entries = self.entries(sum);
        self.cut(entries, sum, may_guess)
    }

    fn cancel_pair(&mut self, a: MoveId, b: MoveId) -> Outcome {
        self.cancel(&[(a, Q::ONE), (b, -&Q::ONE)], false)
    }

    fn entries(&self, sum: &[(MoveId, Q)]) -> Vector {
        let graph = self.graph;
        let size = sum.iter().map(|(step, _)| graph.branches(*step).len()).sum();
        let mut entries = Vec::with_capacity(size);
        for (step, factor) in sum {
            let entry = |&(target, weight): &(State, u32)| {
                (target, factor * &graph.numbers[weight as usize])
            };
            entries.extend(graph.branches(*step).iter().map(entry));
        }
        entries
    }

    /// Adds relations until a difference vanishes. `sum` are the moves that it came from.
    fn cut(&mut self, entries: Vector, sum: &[(MoveId, Q)], may_guess: bool) -> Outcome {
        let mut rest = self.rows.resolve(entries, self.meter)?;
        if rest.len() > 2 {
            if !self.identify_alike(&rest, may_guess)? {
                self.doubts.push_back(Doubt::Sum(sum.to_vec()));
                return Ok(());
            }
            rest = self.rows.resolve(rest, self.meter)?;
        }
        if rest.len() > 3 && self.mix_moves(&rest, sum)? {
            rest = self.rows.resolve(rest, self.meter)?;
        }
        if rest.len() > 3 {
            // States that look different rarely need each other to vanish.
            rest.sort_by_key(|(state, _)| self.fingerprints.of_observation(*state));
            let (fingerprints, mut left) = (self.fingerprints, Vec::new());
            for part in rest.chunk_by(|a, b| {
                fingerprints.of_observation(a.0) == fingerprints.of_observation(b.0)
            }) {
                match fingerprints.is_unobserved(part) {
                    true => self.relate(part.to_vec())?,
                    false => left.extend_from_slice(part),
                }
            }
            rest = sparse::gather(Exact, left);
        }
        self.relate(rest)
    }

    /// Identifies the states of a difference that have one fingerprint and opposite signs. Returns whether
    /// that is done, and not left in doubt.
    fn identify_alike(&mut self, rest: &Vector, may_guess: bool) -> Result<bool, Failure> {
        let mut keyed: Vec<(u64, &Entry)> =
            rest.iter().map(|entry| (self.fingerprints.of_state(entry.0), entry)).collect();
        keyed.sort_unstable_by_key(|(fingerprint, (state, _))| (*fingerprint, *state));
        let mut done = true;
        for class in keyed.chunk_by(|a, b| a.0 == b.0) {
            match class {
                _ if !has_both_signs(class.iter().map(|(_, entry)| *entry)) => {}
                [(_, (a, p)), (_, (b, q))] if *p == -q => self.identify(*a, *b)?,
                _ if may_guess => self.guess(class.iter().map(|(_, entry)| *entry).collect())?,
                _ => done = false,
            }
        }
        Ok(done)
    }

    /// Decides who is who among states with one fingerprint.
    fn guess(&mut self, mut class: Vec<&Entry>) -> Outcome {
        self.guessed = true;
        // A weight that occurs once on each side makes a pair.
        class.sort_by_cached_key(|(_, weight)| weight.abs());
        let mut open: Vec<&Entry> = Vec::new();
        for run in class.chunk_by(|a, b| a.1.abs() == b.1.abs()) {
            match run {
                [(a, p), (b, q)] if p != q => self.identify(*a, *b)?,
                _ => open.extend(run),
            }
        }
        // A few states may as well be a mixture and its parts, and are safe to leave together.
        let few = (3..=FEW).contains(&open.len()) && !self.fingerprints.is_choice_state(open[0].0);
        if few || !has_both_signs(open.iter().copied()) {
            return Ok(());
        }
        open.sort_unstable_by_key(|(state, _)| *state);
        open[1..].iter().try_for_each(|(state, _)| self.identify(open[0].0, *state))
    }

    /// Where one side has tossed a coin that the other has yet to toss, a whole move of the one
    /// equals a state of the other. Returns whether that was found.
    fn mix_moves(&mut self, rest: &Vector, sum: &[(MoveId, Q)]) -> Result<bool, Failure> {
        let mut states: Vec<(u64, bool, State)> = rest
            .iter()
            .map(|(state, weight)| {
                (self.fingerprints.of_state(*state), weight.sign().is_gt(), *state)
            })
            .collect();
        states.sort_unstable();
        let mut found = false;
        for (step, factor) in sum.iter().filter(|(step, _)| self.graph.branches(*step).len() > 1) {
            let wanted = (self.fingerprints.of_move(*step), factor.sign().is_lt());
            if let Ok(at) =
                states.binary_search_by_key(&wanted, |&(fingerprint, sign, _)| (fingerprint, sign))
            {
                let mut entries = self.graph.row(*step);
                entries.push((states[at].2, -&Q::ONE));
                let relation = self.rows.resolve(entries, self.meter)?;
                self.relate(relation)?;
                found = true;
            }
        }
        Ok(found)
    }

    fn identify(&mut self, a: State, b: State) -> Outcome {
        if self.fingerprints.of_state(a) != self.fingerprints.of_state(b) {
            return Err(Failure::Contradiction);
        }
        self.rows.identify(a, b);
        self.fresh.push_back(Relation::Same(a, b));
        Ok(())
    }

    /// Adds a relation among basis states.
    fn relate(&mut self, relation: Vector) -> Outcome {
        match &relation[..] {
            [] => Ok(()),
            [(a, p), (b, q)] if *p == -q => self.identify(*a, *b),
            _ if !self.fingerprints.is_unobserved(&relation) => Err(Failure::Contradiction),
            _ => {
                let row = self.rows.eliminate(&relation);
                self.fresh.push_back(Relation::Other(row));
                Ok(())
            }
        }
    }

    /// Two equal states need the same moves.
    fn step_pair(&mut self, a: State, b: State) -> Outcome {
        let graph = self.graph;
        let labels = |state: State| graph.labelled(state).map(|(label, _)| label);
        if !labels(a).eq(labels(b)) {
            return Err(Failure::Contradiction);
        }
        for ((_, left), (_, right)) in graph.labelled(a).zip(graph.labelled(b)) {
            if left.len() == 1 || right.len() == 1 {
                let mut pairs = left.flat_map(|one| right.clone().map(move |other| (one, other)));
                pairs.try_for_each(|(one, other)| self.cancel_pair(one, other))?;
                continue;
            }
            self.meter.spend((left.len() + right.len()) as u64)?;
            let border = right.clone();
            let mut keyed: Vec<(u64, bool, MoveId)> = (left.chain(right))
                .map(|step| (self.fingerprints.of_move(step), border.contains(&step), step))
                .collect();
            keyed.sort_unstable();
            for class in keyed.chunk_by(|a, b| a.0 == b.0) {
                match class.split_at(class.partition_point(|(_, right, _)| !right)) {
                    ([], _) | (_, []) => return Err(Failure::Contradiction),
                    ([one], [other]) => self.cancel_pair(one.2, other.2)?,
                    (left, right) => {
                        let sides =
                            [left, right].map(|side| side.iter().map(|step| step.2).collect());
                        self.doubts.push_back(Doubt::Moves(sides, 0));
                    }
                }
            }
        }
        Ok(())
    }

    /// Gives each move a partner on the other side: one that equals it already, or else the one that
    /// shares the most targets with it. After one guess, the others wait for what follows from it.
    fn pair_by_guessing(&mut self, sides: [Vec<MoveId>; 2], done: usize) -> Outcome {
        let all = (0..2).flat_map(|side| sides[side].iter().map(move |&step| (step, 1 - side)));
        for (position, (step, other_side)) in all.enumerate().skip(done) {
            let mut nearest = (usize::MAX, step);
            for &other in &sides[other_side] {
                let entries = self.entries(&[(step, Q::ONE), (other, -&Q::ONE)]);
                nearest = nearest.min((self.rows.resolve(entries, self.meter)?.len(), other));
            }
            if nearest.0 > 0 {
                self.guessed = true;
                self.doubts.push_back(Doubt::Moves(sides.clone(), position + 1));
                return self.cancel_pair(step, nearest.1);
            }
        }
        Ok(())
    }

    /// Any other relation has to be free of real choices, and to vanish after each label.
    fn step(&mut self, relation: &Vector) -> Outcome {
        let graph = self.graph;
        let mut moves: Vec<(MoveId, Q)> = Vec::with_capacity(relation.len());
        for (state, weight) in relation {
            if self.fingerprints.is_choice_state(*state) || graph.offers_label_sets(*state) {
                return Err(Failure::Contradiction);
            }
            for (_, mut alike) in graph.labelled(*state) {
                let Some(first) = alike.next() else { continue };
                self.guessed |= !alike.is_empty();
                alike.try_for_each(|other| self.cancel_pair(first, other))?;
                moves.push((first, weight.clone()));
            }
        }
        moves.sort_by_key(|(step, _)| graph.label(*step));
        let mut sums = moves.chunk_by(|a, b| graph.label(a.0) == graph.label(b.0));
        sums.try_for_each(|sum| self.cancel(sum, false))
    }
}

fn has_both_signs<'a>(entries: impl Iterator<Item = &'a Entry> + Clone) -> bool {
    let mut signs = entries.map(|(_, weight)| weight.sign());
    signs.clone().any(Ordering::is_gt) && signs.any(Ordering::is_lt)
}
