//! Seeded pairs of a model and an edited copy, held against definitions that are written out here.

use crate::generate::random::{Random, for_seeds};
use crate::naive::{Q, ratio, total};
use distbisim::commands::{self, Bounds, Compare, Control, Distance};
use distbisim_models::{Flags, Format, Model, ReadFlags, Relation};
use std::collections::{BTreeMap, BTreeSet};

const ACTIONS: [&str; 3] = ["a", "b", "tau"];

#[derive(Clone, Debug)]
struct Move {
    action: &'static str,
    targets: Vec<(usize, Q)>,
}

/// It starts in state 0.
#[derive(Clone, Debug)]
struct Automaton {
    moves: Vec<Vec<Move>>,
    is_goal: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Shape {
    states: usize,
    most_moves: usize,
    /// Without cycles, each move leads to later states.
    has_cycles: bool,
}

impl Shape {
    fn moves(self, state: usize, random: &mut Random) -> Vec<Move> {
        let first = if self.has_cycles { 0 } else { state + 1 };
        if state + 1 == self.states || (state > 0 && random.one_in(8)) {
            return Vec::new();
        }
        let step = |random: &mut Random| {
            let count = random.within(1..=3);
            let mut targets = BTreeMap::new();
            for weight in random.weights(count) {
                *targets.entry(random.within(first..=self.states - 1)).or_insert(Q::ZERO) += weight;
            }
            Move { action: random.pick::<&str>(&ACTIONS), targets: targets.into_iter().collect() }
        };
        (0..random.within(1..=self.most_moves)).map(|_| step(random)).collect()
    }

    fn pair(self, random: &mut Random) -> [Automaton; 2] {
        let moves = (0..self.states).map(|state| self.moves(state, random)).collect();
        let is_goal =
            (0..self.states).map(|at| at + 1 == self.states || random.one_in(5)).collect();
        let left = Automaton { moves, is_goal };
        let mut right = left.clone();
        for _ in 0..random.within(1..=2) {
            let state = random.below(self.states - 1);
            match right.moves[state].first_mut().filter(|_| random.one_in(2)) {
                Some(step) => {
                    let weights = random.weights(step.targets.len());
                    step.targets.iter_mut().zip(weights).for_each(|(own, weight)| own.1 = weight);
                }
                None => right.moves[state] = self.moves(state, random),
            }
        }
        [left, right]
    }
}

type Trace = Vec<(&'static str, bool)>;

impl Automaton {
    fn model(&self) -> Model {
        let mut text = "init s0\n".to_owned();
        for (state, moves) in self.moves.iter().enumerate() {
            for Move { action, targets } in moves {
                let terms = targets.iter().map(|(target, weight)| format!("{weight} s{target}"));
                text += &format!("s{state} -{action}-> {}\n", Vec::from_iter(terms).join(" + "));
            }
            text += &if self.is_goal[state] {
                format!("label goal: s{state}\n")
            } else {
                String::new()
            };
        }
        Model::parse(text.as_bytes(), Format::Pa, &ReadFlags::default()).unwrap()
    }

    /// The law of a chain's traces of at most so many visible steps. With `weak`, a step `tau` shows
    /// only if it changes the label, and any other step only by its action and then the label.
    fn traces(&self, steps: usize, weak: bool) -> BTreeMap<Trace, Q> {
        let mut law = BTreeMap::new();
        let mut runs = vec![(0, vec![("start", self.is_goal[0])], Q::ONE)];
        while let Some((state, trace, probability)) = runs.pop() {
            let Some(step) = self.moves[state].first().filter(|_| trace.len() <= steps) else {
                *law.entry(trace).or_insert(Q::ZERO) += probability;
                continue;
            };
            for (target, weight) in &step.targets {
                let mut longer = trace.clone();
                if !(weak && step.action == "tau" && self.is_goal[*target] == self.is_goal[state]) {
                    longer.push((step.action, self.is_goal[*target]));
                }
                runs.push((*target, longer, &probability * weight));
            }
        }
        law
    }

    /// The greatest or the least probability of reaching the goal, without cycles.
    fn reaches(&self, state: usize, greatest: bool) -> Q {
        let value = |step: &Move| {
            let parts =
                step.targets.iter().map(|(to, weight)| weight * self.reaches(*to, greatest));
            total(&Vec::from_iter(parts))
        };
        let values = self.moves[state].iter().map(value);
        match self.is_goal[state] {
            true => Q::ONE,
            false => if greatest { values.max() } else { values.min() }.unwrap_or(Q::ZERO),
        }
    }
}

/// The least δ with P(T) ≤ R · Q(T) + δ for all sets T of traces, in both directions.
fn delta(laws: &[BTreeMap<Trace, Q>; 2], factor: &Q) -> Q {
    let traces: BTreeSet<&Trace> = laws.iter().flat_map(BTreeMap::keys).collect();
    let excess = |side: usize| {
        let of = |side: usize, trace| laws[side].get(trace).cloned().unwrap_or(Q::ZERO);
        let gaps = traces.iter().map(|&at| (of(side, at) - factor * of(1 - side, at)).max(Q::ZERO));
        total(&Vec::from_iter(gaps))
    };
    excess(0).max(excess(1))
}

fn flags(weak: bool) -> Flags {
    let mut flags = Flags::default();
    flags.hidden.weak = weak;
    flags
}

fn measure([left, right]: &[Automaton; 2], flags: &Flags, edit: impl Fn(&mut Distance)) -> Bounds {
    let mut options = Distance::new(left.model(), right.model());
    options.flags = flags.clone();
    edit(&mut options);
    let outcome = commands::distance(&options, &Control::new());
    outcome.unwrap_or_else(|error| panic!("{error}\n{left:?}\n{right:?}")).answer
}

#[test]
fn the_distance_of_chains_is_that_of_their_traces() {
    let mut inner = 0;
    for_seeds(120, |random| {
        let has_cycles = random.one_in(2);
        let pair = Shape { states: random.within(3..=7), most_moves: 1, has_cycles }.pair(random);
        let (weak, factor) =
            (!has_cycles && random.one_in(2), ratio(random.within(2..=4) as i64, 2));
        let steps = has_cycles.then(|| random.within(1..=5));
        let mut flags = flags(weak);
        flags.part.steps = steps;
        let found = measure(&pair, &flags, |options| options.ratio = Some(factor.clone()));
        let laws = pair.each_ref().map(|chain| chain.traces(steps.unwrap_or(usize::MAX), weak));
        let expected = delta(&laws, &factor);
        assert_eq!((&found.lower, &found.upper), (&expected, &expected), "{pair:?}");
        inner += usize::from(Q::ZERO < expected && expected < Q::ONE);
    });
    assert!(inner >= 25, "only {inner} distances were neither 0 nor 1");
}

#[test]
fn with_choices_it_closes_bounds_reachability_and_is_zero_just_for_equivalent_models() {
    let (mut equivalent, mut inner) = (0, 0);
    for_seeds(120, |random| {
        let shape = Shape { states: random.within(3..=6), most_moves: 3, has_cycles: false };
        let (pair, mut flags) = (shape.pair(random), flags(random.one_in(3)));
        let is_single = random.one_in(3);
        flags.relation = Some(if is_single { Relation::Single } else { Relation::Sets });
        let found = measure(&pair, &flags, |_| {});
        assert_eq!(found.lower, found.upper, "{pair:?}");
        for greatest in [false, true].into_iter().filter(|_| !is_single) {
            let gap = pair[0].reaches(0, greatest) - pair[1].reaches(0, greatest);
            assert!(gap <= found.upper && -gap <= found.upper, "{pair:?}");
        }
        let mut options = Compare::new(pair[0].model(), pair[1].model());
        options.flags = flags;
        let compared = commands::compare(&options, &Control::new()).unwrap().answer;
        assert_eq!(compared.is_equivalent(), found.upper.is_zero(), "{pair:?}");
        equivalent += usize::from(compared.is_equivalent());
        inner += usize::from(Q::ZERO < found.upper && found.upper < Q::ONE);
    });
    assert!(equivalent >= 10 && inner >= 25, "{equivalent} equivalent, {inner} in between");
}

#[test]
fn the_bounds_for_endless_runs_are_reproducible_and_above_the_distance_of_a_prefix() {
    for_seeds(30, |random| {
        let shape = Shape { states: 4, most_moves: random.within(1..=2), has_cycles: true };
        let (pair, mut flags) = (shape.pair(random), flags(false));
        let rough = |options: &mut Distance| options.precision = Some(Q::ONE);
        let whole = measure(&pair, &flags, rough);
        assert_eq!(whole.certificate, measure(&pair, &flags, rough).certificate);
        flags.part.steps = Some(2);
        let prefix = measure(&pair, &flags, |_| {});
        // Cutting the runs may part groups, and then the observer sees more.
        assert!(shape.most_moves > 1 || prefix.lower <= whole.lower, "{pair:?}");
        assert!(whole.lower <= whole.upper);
    });
}
