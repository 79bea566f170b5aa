//! After how many steps two states can be told apart by a classical observer.
//!
//! In round 0, states have the same colour if they look alike. In each later round they keep it if
//! they also have the same moves over the colours of the round before. The largest part of a colour
//! that splits keeps its number, so only the predecessors of the other parts are looked at again,
//! and a state changes its number at most log n times.

use crate::algebra::{Field, Modular, Q, State, primes, scramble};
use crate::monitor::{Meter, Stop};
use distbisim_models::{Branch, StateId, System};
use foldhash::HashMap;
use std::ops::Range;

/// The states that the first attempt looks at, and by what factor each further one looks at more.
const FIRST_STATES: usize = 1 << 12;
const GROWTH: usize = 8;

pub(super) type Colour = u32;

struct Class {
    /// The colour that it split from; in round 0, itself.
    parent: Colour,
    round: usize,
    /// Its part of `Rounds::order`.
    members: Range<u32>,
}

pub(crate) struct Rounds<'a> {
    system: &'a System,
    field: Modular,
    /// By the id of a number.
    weights: Vec<u32>,
    /// Each state's colour in the last round.
    colours: Vec<Colour>,
    classes: Vec<Class>,
    /// The states by colour, and each state's place among them.
    order: Vec<State>,
    places: Vec<u32>,
    /// The round in which the two distributions first differ. A state that is n steps from them has
    /// its true colours until n rounds before that.
    pub(super) last: usize,
}

/// The states within some steps of the start, nearest first.
struct Ball {
    states: Vec<State>,
    is_met: Vec<bool>,
    /// The states before this position have all their successors in the ball.
    inner: usize,
    radius: usize,
}

impl Ball {
    fn add(&mut self, row: &[Branch]) {
        for branch in row {
            if !std::mem::replace(&mut self.is_met[branch.target.index()], true) {
                self.states.push(branch.target.0);
            }
        }
    }

    /// Adds whole layers until it has this many states, or all that can be reached.
    fn grow(&mut self, system: &System, count: usize, meter: &mut Meter<'_>) -> Result<(), Stop> {
        while self.states.len() < count && self.inner < self.states.len() {
            let layer = self.inner..self.states.len();
            (self.inner, self.radius) = (layer.end, self.radius + 1);
            for position in layer {
                for step in system.moves(StateId(self.states[position])) {
                    meter.spend(step.branches.len() as u64)?;
                    self.add(step.branches);
                }
            }
        }
        if self.inner == self.states.len() {
            self.radius = usize::MAX;
        }
        Ok(())
    }
}

/// For each state, the inner states of a ball that have a move to it.
struct Predecessors {
    first: Vec<u32>,
    sources: Vec<State>,
}

impl Predecessors {
    fn new(system: &System, inner: &[State], meter: &mut Meter<'_>) -> Result<Self, Stop> {
        let targets = |state: State| {
            system.moves(StateId(state)).flat_map(|step| step.branches).map(|it| it.target.index())
        };
        let mut first = vec![0u32; system.state_count() + 1];
        inner.iter().flat_map(|&state| targets(state)).for_each(|target| first[target] += 1);
        (1..first.len()).for_each(|state| first[state] += first[state - 1]);
        let mut sources = vec![0; first[system.state_count()] as usize];
        meter.spend(sources.len() as u64)?;
        for &state in inner {
            for target in targets(state) {
                first[target] -= 1;
                sources[first[target] as usize] = state;
            }
        }
        Ok(Self { first, sources })
    }

    fn of(&self, state: State) -> &[State] {
        &self.sources[self.first[state as usize] as usize..self.first[state as usize + 1] as usize]
    }
}

impl<'a> Rounds<'a> {
    /// Refines until two distributions differ; `None` if they never do. A difference in round r
    /// lies within r steps, so states further away are left out while that saves much.
    pub(crate) fn until_apart(
        system: &'a System,
        starts: [&[Branch]; 2],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Self>, Stop> {
        let count = system.state_count();
        let numbers = system.numbers.values();
        meter.spend(numbers.len() as u64)?;
        let import = |field: Modular| {
            let weights = numbers.iter().map(|number| field.import(&Q::from(number)));
            Some((field, weights.collect::<Option<Vec<u32>>>()?))
        };
        let Some((field, weights)) = primes().map(Modular::new).take(8).find_map(import) else {
            return Ok(None);
        };
        let (colours, places) = (vec![0; count], vec![0; count]);
        let (classes, order) = (Vec::new(), Vec::new());
        let mut rounds = Self { system, field, weights, colours, classes, order, places, last: 0 };
        let mut ball = Ball { states: Vec::new(), is_met: vec![false; count], inner: 0, radius: 0 };
        starts.iter().for_each(|row| ball.add(row));
        let mut wanted = FIRST_STATES;
        loop {
            ball.grow(system, if wanted > count / 4 { usize::MAX } else { wanted }, meter)?;
            if rounds.refine(&ball, starts, meter)? {
                return Ok(Some(rounds));
            } else if ball.radius == usize::MAX {
                return Ok(None);
            }
            wanted = ball.states.len().saturating_mul(GROWTH);
        }
    }

    /// Whether the distributions differ within the ball's radius.
    fn refine(
        &mut self,
        ball: &Ball,
        starts: [&[Branch]; 2],
        meter: &mut Meter<'_>,
    ) -> Result<bool, Stop> {
        self.colour_by_looks(&ball.states);
        let predecessors = Predecessors::new(self.system, &ball.states[..ball.inner], meter)?;
        let mut touched = ball.states[..ball.inner].to_vec();
        let mut is_touched = vec![false; self.system.state_count()];
        let (mut signed, mut points) = (Vec::new(), Vec::new());
        while self.row(starts[0], self.last) == self.row(starts[1], self.last) {
            if self.last == ball.radius || touched.is_empty() {
                return Ok(false);
            }
            meter.spend((starts[0].len() + starts[1].len()) as u64)?;
            signed.clear();
            for state in touched.drain(..) {
                is_touched[state as usize] = false;
                let colour = self.colours[state as usize];
                if self.classes[colour as usize].members.len() > 1 {
                    signed.push((colour, self.signature(state, &mut points, meter)?, state));
                }
            }
            signed.sort_unstable();
            self.last += 1;
            let known = self.classes.len();
            signed.chunk_by(|a, b| a.0 == b.0).for_each(|members| self.split(members));
            for class in &self.classes[known..] {
                for place in class.members.clone() {
                    let sources = predecessors.of(self.order[place as usize]);
                    meter.spend(1 + sources.len() as u64 / 4)?;
                    for &source in sources {
                        if !std::mem::replace(&mut is_touched[source as usize], true) {
                            touched.push(source);
                        }
                    }
                }
            }
        }
        Ok(true)
    }

    fn colour_by_looks(&mut self, states: &[State]) {
        let look = |state: &State| self.system.look(StateId(*state));
        self.order = states.to_vec();
        self.order.sort_by_key(look);
        self.classes.clear();
        self.last = 0;
        let mut place = 0;
        for (colour, members) in (0..).zip(self.order.chunk_by(|a, b| look(a) == look(b))) {
            let start = place;
            for &state in members {
                (self.colours[state as usize], self.places[state as usize]) = (colour, place);
                place += 1;
            }
            self.classes.push(Class { parent: colour, round: 0, members: start..place });
        }
    }

    /// A hash of a state's set of moves, over the colours of the last round.
    fn signature(
        &self,
        state: State,
        points: &mut Vec<u64>,
        meter: &mut Meter<'_>,
    ) -> Result<u64, Stop> {
        for step in self.system.moves(StateId(state)) {
            meter.spend(1 + step.branches.len() as u64)?;
            let row = self.hash(step.branches, |target| self.colours[target as usize]);
            points.push(u64::from(step.label.0) << 32 | u64::from(row));
        }
        points.sort_unstable();
        points.dedup();
        Ok(points.drain(..).fold(0, |hash, point| scramble(hash ^ point)))
    }

    /// Splits a colour by the signatures of some of its states, which are sorted. Those that were
    /// not looked at stay together.
    fn split(&mut self, signed: &[(Colour, u64, State)]) {
        let colour = signed[0].0;
        let Range { start, mut end } = self.classes[colour as usize].members;
        let mut parts = Vec::new();
        for part in signed.chunk_by(|a, b| a.1 == b.1) {
            for &(.., state) in part {
                end -= 1;
                let (place, other) = (self.places[state as usize], self.order[end as usize]);
                self.order.swap(place as usize, end as usize);
                (self.places[other as usize], self.places[state as usize]) = (place, end);
            }
            parts.push(end..end + part.len() as u32);
        }
        parts.push(start..end);
        let largest = (0..parts.len()).max_by_key(|&part| parts[part].len()).unwrap_or(0);
        self.classes[colour as usize].members = parts.swap_remove(largest);
        for members in parts.into_iter().filter(|members| !members.is_empty()) {
            for place in members.clone() {
                self.colours[self.order[place as usize] as usize] = self.classes.len() as Colour;
            }
            self.classes.push(Class { parent: colour, round: self.last, members });
        }
    }

    pub(super) fn colour(&self, state: State, round: usize) -> Colour {
        let mut colour = self.colours[state as usize];
        while self.classes[colour as usize].round > round {
            colour = self.classes[colour as usize].parent;
        }
        colour
    }

    fn hash(&self, row: &[Branch], colour: impl Fn(State) -> Colour) -> u32 {
        self.field.dot(row.iter().map(|branch| {
            let factor = (scramble(colour(branch.target.0).into()) >> 34) as u32;
            (self.weights[branch.weight.index()], factor)
        }))
    }

    /// A hash of a row's weight on each colour of a round.
    pub(super) fn row(&self, row: &[Branch], round: usize) -> u32 {
        self.hash(row, |state| self.colour(state, round))
    }

    /// The first round below `bound` in which two states differ, or else `bound`.
    pub(super) fn of_states(&self, [left, right]: [State; 2], bound: usize) -> usize {
        first(bound, |round| self.colour(left, round) != self.colour(right, round))
    }

    /// The same for two rows.
    pub(super) fn of_rows(&self, [left, right]: [&[Branch]; 2], bound: usize) -> usize {
        first(bound, |round| self.row(left, round) != self.row(right, round))
    }

    /// The colours of a round on which two rows differ, each with the side that has more on it.
    pub(super) fn surplus(&self, rows: [&[Branch]; 2], round: usize) -> HashMap<Colour, usize> {
        let mut totals: HashMap<Colour, [Q; 2]> = HashMap::default();
        for (side, row) in rows.into_iter().enumerate() {
            for branch in row {
                let total = &mut totals.entry(self.colour(branch.target.0, round)).or_default();
                total[side] = &total[side] + &Q::from(&self.system.numbers[branch.weight]);
            }
        }
        let unequal = totals.into_iter().filter(|(_, [left, right])| left != right);
        unequal.map(|(colour, [left, right])| (colour, usize::from(right > left))).collect()
    }
}

/// The first number below `bound` from which on a test holds, or else `bound`.
fn first(bound: usize, holds: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, bound);
    while low < high {
        let middle = low.midpoint(high);
        if holds(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}
