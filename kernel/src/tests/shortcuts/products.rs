//! Moves times a matrix on the ids of numbers, and the caches of a matrix, against dense products.

use crate::rules::blocks::Blocks;
use crate::rules::matrix::Matrix;
use crate::rules::matrix::shortcuts::BasisPoints;
use crate::rules::points::Point;
use crate::shortcuts::lifted::Lifted;
use crate::statement::{Label, Move, Rational, StateId, System};
use crate::tests::random::{Dense, Random, State, mix, sparse, terms};
use crate::tests::with_goal;
use crate::vector::Vector;

type Points = Vec<(Label, Vector)>;

/// The moves of a state times a matrix, in their order and without repeats.
fn dense_points(state: &State, matrix: &[Dense]) -> Points {
    let times = |(label, row): &(Label, Dense)| (*label, mix(row, matrix, matrix[0].len()));
    let mut points: Vec<_> = state.moves.iter().map(times).collect();
    points.sort();
    points.dedup();
    points
        .iter()
        .map(|(label, row)| (*label, sparse(row)))
        .collect()
}

fn plain(points: &[Point]) -> Points {
    points
        .iter()
        .map(|it| (it.label, it.vector.clone()))
        .collect()
}

/// The moves of a reduced system's state are these points, each once.
#[track_caller]
fn assert_moves(system: &System, state: StateId, mut points: Points, seed: u64) {
    let written = |step: Move<'_>| {
        let row = step.branches.iter();
        let row = row.map(|it| (it.target.0, system.numbers[it.weight].clone()));
        (step.label, row.collect())
    };
    let mut moves: Points = system.moves(state).map(written).collect();
    moves.sort();
    points.sort();
    assert_eq!(moves, points, "seed {seed}");
}

fn unit(position: usize, length: usize) -> Dense {
    (0..length)
        .map(|at| Rational::from(u8::from(at == position)))
        .collect()
}

#[test]
fn the_points_of_a_matrix_are_its_dense_products() {
    for seed in 0..60 {
        let mut random = Random(seed);
        // With many states, sums are too long to be remembered.
        let count = if seed % 20 == 0 { 90 } else { 6 };
        let mut sketch = random.sketch(count, 4);
        sketch.states[0]
            .moves
            .push((Label(0), random.vector(count)));
        let basis = 3;
        let row = |state| match state < basis {
            true => unit(state, basis),
            false => random.vector(basis),
        };
        let dense: Vec<Dense> = (0..count).map(row).collect();
        let coefficients: Vec<_> = dense.iter().map(terms).collect();
        let listed = (0..).zip(&coefficients).skip(basis);
        let listed = listed.map(|(state, terms)| (state, terms.as_slice()));

        with_goal(&sketch.statement(), |goal| {
            let matrix = Matrix::new(goal, listed, &mut Lifted::default()).unwrap();
            let expected = |state: u32| dense_points(&sketch.states[state as usize], &dense);
            for column in matrix.reduced.states() {
                assert_moves(&matrix.reduced, column, expected(column.0), seed);
            }
            let mut cache = BasisPoints::default();
            for state in goal.system.states().take(6) {
                let row = sparse(&dense[state.index()]);
                assert_eq!(matrix.row(state).unwrap(), row, "seed {seed}");
                assert_eq!(
                    plain(&matrix.points(state).unwrap()),
                    expected(state.0),
                    "seed {seed}"
                );
                let cached = cache.of_row(&matrix, state).unwrap().into_iter().map(plain);
                assert!(
                    cached.eq(row.iter().map(|(column, _)| expected(*column))),
                    "seed {seed}"
                );
            }
        });
    }
}

#[test]
fn the_points_over_blocks_are_dense_products_and_are_found_again() {
    for seed in 0..60 {
        let mut random = Random(seed);
        let mut sketch = random.sketch(6, 8);
        sketch.states.iter_mut().for_each(|state| state.look = 0);
        let block = |state| if state < 2 { state } else { random.below(2) };
        let blocks: Vec<usize> = (0..6).map(block).collect();
        let numbers: Vec<u32> = blocks.iter().map(|&block| block as u32 + 1).collect();
        let dense: Vec<Dense> = blocks.iter().map(|&block| unit(block, 2)).collect();

        with_goal(&sketch.statement(), |goal| {
            let blocks = Blocks::new(goal, &numbers).unwrap();
            let mut lifted = Lifted::default();
            let mut system = goal.system.without_states();
            for state in goal.system.states() {
                let points = blocks.points(state, &mut lifted, &mut system.numbers);
                points.unwrap().push_to(&mut system);
                system.end_state(goal.system.look(state));
                let expected = dense_points(&sketch.states[state.index()], &dense);
                assert_moves(&system, state, expected, seed);
            }
            let first = StateId(0);
            for wanted in system.states().flat_map(|state| system.moves(state)) {
                let by_scan = system.moves(first).any(|step| step == wanted);
                assert_eq!(
                    system.has_sorted_move(first, wanted),
                    by_scan,
                    "seed {seed}"
                );
            }
        });
    }
}
