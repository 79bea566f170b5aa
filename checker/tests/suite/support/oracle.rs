//! The space V straight from its definition, with dense vectors, every test and random directions.
//! It tells the tests which claims are false, and shares no code with the checker.

use distbisim_kernel::{Branch, Label, Move, Question, Rational, Statement, System};

/// Random directions could miss a thin corner, but the models of these tests have none.
const QUIET_ROUNDS: usize = 24;

/// A basis. Each vector starts with a 1, at a state where the later ones are 0.
pub struct Space(Vec<(usize, Vec<Rational>)>);

pub fn dot(system: &System, row: &[Branch], vector: &[Rational]) -> Rational {
    let product = |branch: &Branch| &system.numbers[branch.weight] * &vector[branch.target.index()];
    row.iter().fold(Rational::ZERO, |sum, branch| sum + product(branch))
}

/// W: the best of all schedulers without memory, each solved by substitution.
pub fn awaited(system: &System, test: u32, vector: &[Rational]) -> Vec<Rational> {
    let is_open = |step: &Move<'_>| step.label == Label::SILENT || test >> step.label.0 & 1 == 1;
    let open: Vec<Vec<Move<'_>>> =
        system.states().map(|state| system.moves(state).filter(is_open).collect()).collect();
    let count = open.len();
    let schedulers =
        (0..open.iter().map(|moves| moves.len().max(1)).product()).map(|mut number: usize| {
            // Each row has the weights on all states, and then a constant.
            let mut rows = vec![vec![Rational::ZERO; count + 1]; count];
            for (row, moves) in rows.iter_mut().zip(&open).filter(|(_, moves)| !moves.is_empty()) {
                let step = moves[number % moves.len()];
                number /= moves.len();
                if step.label == Label::SILENT {
                    step.branches
                        .iter()
                        .for_each(|b| row[b.target.index()] = system.numbers[b.weight].clone());
                } else {
                    row[count] = dot(system, step.branches, vector);
                }
            }
            for state in 0..count {
                let leaving = Rational::ONE - std::mem::take(&mut rows[state][state]);
                let scale = if leaving.is_zero() { leaving } else { Rational::ONE / leaving };
                let own: Vec<Rational> = rows[state].iter().map(|value| value * &scale).collect();
                for row in &mut rows {
                    let share = std::mem::take(&mut row[state]);
                    row.iter_mut().zip(&own).for_each(|(value, part)| *value += part * &share);
                }
                rows[state] = own;
            }
            rows.into_iter().map(|row| row[count].clone()).collect::<Vec<_>>()
        });
    schedulers.reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect()).unwrap()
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
                if system.has_silent_moves() {
                    space.add(awaited(system, test, &direction));
                    continue;
                }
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
