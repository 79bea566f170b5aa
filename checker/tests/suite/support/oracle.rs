//! The space V straight from its definition, with dense vectors, every test and random directions.
//! It tells the tests which claims are false, and shares no code with the checker.

use distbisim_models::{Branch, Move, Question, Rational, Statement, System};

/// Random directions could miss a thin corner, but the models of these tests have none.
const QUIET_ROUNDS: usize = 24;

/// A basis. Each vector starts with a 1, at a state where the later ones are 0.
pub struct Space(Vec<(usize, Vec<Rational>)>);

fn dot(system: &System, row: &[Branch], vector: &[Rational]) -> Rational {
    let product = |branch: &Branch| &system.numbers[branch.weight] * &vector[branch.target.index()];
    row.iter().fold(Rational::ZERO, |sum, branch| sum + product(branch))
}

impl Space {
    pub fn of(statement: &Statement) -> Self {
        let system = statement.system();
        let zero = vec![Rational::ZERO; system.state_count()];
        let mut observed = vec![zero.clone(); statement.observed_count()];
        for state in system.states() {
            for &(vector, value) in system.observed(state) {
                observed[vector.0 as usize][state.index()] = system.numbers[value].clone();
            }
        }
        let mut space = Self(Vec::new());
        observed.into_iter().for_each(|vector| space.add(vector));
        let tests = (1..1u32 << statement.label_count())
            .filter(|test| system.allows_label_sets() || test.is_power_of_two());
        let (mut seed, mut quiet) = (1u64, 0);
        while quiet < QUIET_ROUNDS && space.0.len() < zero.len() {
            let (mut direction, rank) = (zero.clone(), space.0.len());
            for (_, vector) in &space.0 {
                seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                let factor = Rational::from((seed >> 56) as i8);
                direction.iter_mut().zip(vector).for_each(|(sum, value)| *sum += value * &factor);
            }
            let value = |step: Move<'_>| (step.label.0, dot(system, step.branches, &direction));
            let values: Vec<Vec<_>> =
                system.states().map(|state| system.moves(state).map(value).collect()).collect();
            for test in tests.clone() {
                let best = |values: &Vec<(u32, Rational)>| {
                    let taken = values.iter().filter(|(label, _)| test >> label & 1 == 1);
                    taken.map(|(_, value)| value).max().cloned().unwrap_or_default()
                };
                space.add(values.iter().map(best).collect());
            }
            quiet = if space.0.len() == rank { quiet + 1 } else { 0 };
        }
        space
    }

    fn add(&mut self, mut vector: Vec<Rational>) {
        for (pivot, known) in &self.0 {
            let factor = vector[*pivot].clone();
            if !factor.is_zero() {
                vector.iter_mut().zip(known).for_each(|(value, known)| *value -= known * &factor);
            }
        }
        if let Some(pivot) = vector.iter().position(|value| !value.is_zero()) {
            self.0.push((pivot, vector.iter().map(|value| value / &vector[pivot]).collect()));
        }
    }

    /// Whether the statement compares two distributions that are not equivalent.
    pub fn separates(&self, statement: &Statement) -> bool {
        let Question::Compare { left, right } = statement.question() else { return false };
        let system = statement.system();
        self.0.iter().any(|(_, vector)| dot(system, left, vector) != dot(system, right, vector))
    }

    /// The dimension on the first states. The pivots are first entries, and all differ.
    pub fn rank(&self, own_states: usize) -> usize {
        self.0.iter().filter(|(pivot, _)| *pivot < own_states).count()
    }
}
