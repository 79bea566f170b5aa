//! Small automata with two distributions that are built to be equivalent, at least under some
//! relations. Whether they are is for the naive algorithm to say.

use super::damage::damage;
use super::random::Random;
use crate::naive::automaton::{Automaton, Choice, Rewards, Row, State, dirac, row_of};
use crate::naive::{Q, ratio};
use crate::support::claim::Claim;

/// The naive algorithm goes through every tuple of choices, so there must be few.
const TUPLES: usize = 300;

#[derive(Clone)]
pub struct Planted {
    pub model: Automaton,
    pub left: Row,
    pub right: Row,
}

impl Planted {
    pub fn new(random: &mut Random) -> Self {
        loop {
            let planted = Garden::new(random).plant();
            if tuples(&planted.model) <= TUPLES {
                return planted;
            }
        }
    }

    /// Damaged half of the time.
    pub fn or_near_miss(random: &mut Random) -> Self {
        let mut planted = Self::new(random);
        if random.one_in(2) {
            damage(&mut planted.model, random);
        }
        planted
    }

    /// One model that starts with a choice between the two distributions.
    pub fn rooted(mut self) -> Automaton {
        let choices = vec![Choice::new(0, self.left), Choice::new(1, self.right)];
        let root = self.model.add(State { choices, ..State::default() });
        self.model.from(&[dirac(root)])
    }

    pub fn within(&self) -> Claim {
        Claim::Within(self.model.clone(), self.left.clone(), self.right.clone())
    }

    /// Each side as a model of its own, unless that is too much for the naive algorithm.
    pub fn apart(&self, left: &[Row], right: &[Row]) -> Option<Claim> {
        let (first, second) = (self.model.from(left), self.model.from(right));
        let size = tuples(&first) * tuples(&second) * left.len() * right.len();
        (size <= TUPLES).then_some(Claim::Between(first, second))
    }

    /// Puts a step before both distributions, so that each side starts in one state.
    pub fn entered(mut self) -> Self {
        for side in [&mut self.left, &mut self.right] {
            let choices = vec![Choice::new(0, side.clone())];
            *side = dirac(self.model.add(State { choices, ..State::default() }));
        }
        self
    }
}

pub fn tuples(model: &Automaton) -> usize {
    model.states.iter().map(|state| state.choices.len().max(1)).product()
}

/// A few random states, to which the planted ones lead. The planted ones all look alike.
struct Garden<'a> {
    random: &'a mut Random,
    model: Automaton,
    ground: Vec<usize>,
    look: State,
    earning: bool,
}

impl<'a> Garden<'a> {
    fn new(random: &'a mut Random) -> Self {
        let (marked, rewarded, earning) = (random.one_in(2), random.one_in(3), random.one_in(4));
        let look = |random: &mut Random| State {
            marks: if marked { *random.pick(&[0, 0, 1, 3]) } else { 0 },
            rewards: if rewarded { rewards(random) } else { Rewards::default() },
            choices: Vec::new(),
        };
        let ground: Vec<usize> = (0..random.within(3..=4)).collect();
        let states = ground.iter().map(|_| look(random)).collect();
        let model = Automaton { states, ..Automaton::default() };
        let mut garden = Self { look: look(random), random, model, ground, earning };
        for state in garden.ground.clone() {
            for _ in 0..*garden.random.pick(&[0, 1, 1, 1, 1, 2]) {
                let action = garden.random.below(3);
                let choice = garden.choice(action);
                garden.model.states[state].choices.push(choice);
            }
        }
        garden
    }

    fn plant(mut self) -> Planted {
        let (left, right) = match self.random.below(12) {
            0 => self.interior_point(),
            1 | 2 => self.mixture(),
            3..=5 => self.minkowski_sum(),
            6 => self.parallel_segments(),
            7 | 8 => self.hexagon(),
            9 => self.two_squares(),
            10 => self.parity(),
            _ => (self.random.row(&self.ground, 2), self.random.row(&self.ground, 2)),
        };
        // A way back makes the planted relation matter to its own proof.
        if self.random.one_in(3) {
            let (state, row) =
                (self.random.below(3), self.random.pick(&[&left, &right]).to_owned());
            self.model.states[state].choices = vec![Choice::new(self.random.below(3), row.clone())];
        }
        let planted = Planted { model: self.model, left, right };
        // With a step before it, a mixture is a coin tossed early on one side and late on the other.
        if self.random.one_in(3) { planted.entered() } else { planted }
    }

    fn choice(&mut self, action: usize) -> Choice {
        let rewards = if self.earning { rewards(self.random) } else { Rewards::default() };
        Choice { action, row: self.random.row(&self.ground, 2), rewards }
    }

    fn choices(&mut self, count: usize) -> Vec<Choice> {
        (0..count).map(|_| self.choice(0)).collect()
    }

    fn state(&mut self, choices: Vec<Choice>) -> usize {
        self.model.add(State { choices, ..self.look.clone() })
    }

    /// New states with these choices, all equally likely.
    fn evenly(&mut self, states: Vec<Vec<Choice>>) -> Row {
        let share = ratio(1, states.len() as i64);
        row_of(states.into_iter().map(|choices| (self.state(choices), share.clone())))
    }

    fn blend(&mut self, choices: &[Choice]) -> Choice {
        let parts = self.random.weights(choices.len()).into_iter().zip(choices);
        Choice::mix(&parts.collect::<Vec<_>>())
    }

    fn interior_point(&mut self) -> (Row, Row) {
        let count = self.random.within(2..=3);
        let corners = self.choices(count);
        let more = [vec![self.blend(&corners)], corners.clone()].concat();
        (dirac(self.state(corners)), dirac(self.state(more)))
    }

    /// One move for each action, mixed action by action. Label sets see through several actions.
    fn mixture(&mut self) -> (Row, Row) {
        let (parts, actions) = (self.random.within(2..=3), self.random.within(1..=2));
        let weights = self.random.weights(parts);
        let states: Vec<Vec<Choice>> =
            (0..parts).map(|_| (0..actions).map(|action| self.choice(action)).collect()).collect();
        let mixed = |action: usize| {
            let choices = states.iter().map(|choices| &choices[action]);
            Choice::mix(&weights.iter().cloned().zip(choices).collect::<Vec<_>>())
        };
        let whole = dirac(self.state((0..actions).map(mixed).collect()));
        (row_of(states.into_iter().map(|choices| self.state(choices)).zip(weights)), whole)
    }

    fn minkowski_sum(&mut self) -> (Row, Row) {
        let (weights, count) = (self.random.weights(2), self.random.within(2..=3));
        let (mut first, mut second) = (self.choices(count), self.choices(2));
        let pair = |a, b| Choice::mix(&[(weights[0].clone(), a), (weights[1].clone(), b)]);
        let mut sum: Vec<Choice> =
            first.iter().flat_map(|a| second.iter().map(move |b| pair(a, b))).collect();
        // A second action that offers nothing new keeps the sum, but makes label sets matter.
        if self.random.one_in(3) {
            for choices in [&mut first, &mut second, &mut sum] {
                choices.push(Choice { action: 1, ..choices[0].clone() });
            }
        }
        (
            row_of([self.state(first), self.state(second)].into_iter().zip(weights)),
            dirac(self.state(sum)),
        )
    }

    /// Segments of one direction and different lengths add up to a third.
    fn parallel_segments(&mut self) -> (Row, Row) {
        let (ends, shifts) = (self.choices(2), self.choices(2));
        let other_action = self.random.below(2);
        let segment = |shift: &Choice, length: Q| -> Vec<Choice> {
            let end = |end| Choice::mix(&[(length.clone(), end), (Q::ONE - &length, shift)]);
            vec![end(&ends[0]), Choice { action: other_action, ..end(&ends[1]) }]
        };
        let (short, long) = (segment(&shifts[0], ratio(1, 4)), segment(&shifts[1], ratio(2, 3)));
        let sum = short.iter().zip(&long).map(|(a, b)| halfway(a, b)).collect();
        (self.evenly(vec![short, long]), dirac(self.state(sum)))
    }

    /// A triangle plus its mirror image is the sum of its three sides.
    fn hexagon(&mut self) -> (Row, Row) {
        let corners = self.choices(3);
        let at = |twelfths: [i64; 3]| {
            let parts = twelfths.into_iter().map(|share| ratio(share, 12)).zip(&corners);
            Choice::mix(&parts.collect::<Vec<_>>())
        };
        let triangles = [[[8, 2, 2], [4, 6, 2], [4, 2, 6]], [[0, 6, 6], [4, 2, 6], [4, 6, 2]]];
        let sides = [[[7, 1, 4], [1, 7, 4]], [[7, 4, 1], [1, 4, 7]], [[4, 7, 1], [4, 1, 7]]];
        let left = self.evenly(triangles.iter().map(|points| points.map(at).to_vec()).collect());
        (left, self.evenly(sides.iter().map(|points| points.map(at).to_vec()).collect()))
    }

    /// The smallest ring of squares: three segments and a point, paired up in two ways.
    fn two_squares(&mut self) -> (Row, Row) {
        let segments = [2, 2, 2, 1].map(|count| self.choices(count));
        let square = |[i, j]: [usize; 2]| {
            segments[i].iter().flat_map(|a| segments[j].iter().map(|b| halfway(a, b))).collect()
        };
        let left = self.evenly([[0, 1], [2, 3]].map(square).to_vec());
        (left, self.evenly([[1, 2], [3, 0]].map(square).to_vec()))
    }

    /// The even sets of actions against the odd ones. Only the set of all actions separates them.
    fn parity(&mut self) -> (Row, Row) {
        let (actions, step) = (self.random.within(2..=3), self.choice(0));
        let [even, odd] = [0, 1].map(|parity| {
            let sets = (0..1usize << actions).filter(|set| set.count_ones() % 2 == parity);
            let enabling = |set: usize| {
                let members = (0..actions).filter(|action| set >> action & 1 == 1);
                members.map(|action| Choice { action, ..step.clone() }).collect()
            };
            sets.map(enabling).collect()
        });
        (self.evenly(even), self.evenly(odd))
    }
}

fn halfway(first: &Choice, second: &Choice) -> Choice {
    Choice::mix(&[(ratio(1, 2), first), (ratio(1, 2), second)])
}

fn rewards(random: &mut Random) -> Rewards {
    [0, 1].map(|_| ratio(*random.pick(&[0, 0, 0, 1, 2, -1]), 2))
}
