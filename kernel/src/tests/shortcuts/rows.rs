//! A row that a shortcut accepts passes the plain rule. The rows are planted, and half of them are
//! then spoilt in one small way.

use crate::rules::hidden::skip;
use crate::rules::matrix::shortcuts::*;
use crate::rules::matrix::{Matrix, verify_row};
use crate::rules::points::Member;
use crate::rules::stability;
use crate::shortcuts::lifted::Lifted;
use crate::statement::{Label, Rational, StateId};
use crate::tests::random::{Dense, Random, Sketch, fraction, mix, terms};
use crate::tests::with_goal;
use crate::vector::values;
use distbisim_certs::{Row, SkipRow, Witness};

/// The state that gets a row. Those before it are the basis.
const LAST: usize = 3;
const STATES: usize = LAST + 1;

/// The last state, and its row.
struct Planted {
    sketch: Sketch,
    row: Dense,
}

impl Planted {
    /// All states have the same labels, and the last one mixes the others move by move.
    fn mixture(random: &mut Random) -> Self {
        let mut sketch = random.sketch(STATES, 1);
        let mut row = random.distribution(LAST);
        if random.one_in(4) {
            row[0] += fraction(3, 2);
            row[1] -= fraction(3, 2);
        }
        let mut labels: Vec<Label> = (0..random.below(4)).map(|_| random.label()).collect();
        labels.sort();
        for label in labels {
            let rows: Vec<Dense> = (0..LAST).map(|_| random.distribution(STATES)).collect();
            let rows = rows.iter().cloned().chain([mix(&row, &rows, STATES)]);
            for (state, row) in sketch.states.iter_mut().zip(rows) {
                state.moves.push((label, row));
            }
        }
        sketch.states.iter_mut().for_each(|state| state.look = 0);
        Self { sketch, row }
    }

    /// The last state's only move is silent, and leads to its row.
    fn passage(random: &mut Random) -> Self {
        let mut sketch = random.sketch(STATES, 3);
        let row = random.distribution(LAST);
        let step = [row.clone(), vec![Rational::ZERO]].concat();
        sketch.states[LAST].moves = vec![(Label::SILENT, step)];
        sketch.states.iter_mut().for_each(|state| state.look = 0);
        Self { sketch, row }
    }

    fn perhaps_spoilt(mut self, random: &mut Random) -> Self {
        let state = if random.one_in(2) {
            LAST
        } else {
            random.below(LAST)
        };
        let state = &mut self.sketch.states[state];
        let other = (random.label(), random.distribution(STATES));
        match (random.below(14), state.moves.last_mut()) {
            (0, _) => state.look = 1,
            (1, _) => state.moves.push(other),
            (2, _) => drop(state.moves.pop()),
            (3, Some((label, _))) => *label = other.0,
            (4, Some((_, row))) => *row = other.1,
            (5, _) => self.row = random.distribution(LAST),
            (6, _) => self.row[0] += Rational::ONE,
            _ => {}
        }
        self
    }

    fn with_matrix<T>(&self, work: impl FnOnce(&mut Matrix<'_, '_>, &mut Lifted) -> T) -> T {
        with_goal(&self.sketch.statement(), |goal| {
            let mut lifted = Lifted::default();
            let coefficients = terms(&self.row);
            let listed = [(LAST as u32, coefficients.as_slice())].into_iter();
            work(
                &mut Matrix::new(goal, listed, &mut lifted).unwrap(),
                &mut lifted,
            )
        })
    }
}

/// Runs a shortcut and its rule on many seeds. Each must often be the one that decides.
fn compare(shortcut_and_rule: impl Fn(&mut Random) -> (bool, bool)) {
    let mut accepted_early = 0;
    let mut refused = 0;
    for seed in 0..500 {
        let (by_shortcut, by_rule) = shortcut_and_rule(&mut Random(seed));
        assert!(by_rule || !by_shortcut, "seed {seed}");
        accepted_early += usize::from(by_shortcut);
        refused += usize::from(!by_rule);
    }
    assert!(accepted_early >= 50, "{accepted_early}");
    assert!(refused >= 30, "{refused}");
}

#[test]
fn a_common_row_of_a_matrix_is_stable() {
    compare(|random| {
        let planted = Planted::mixture(random).perhaps_spoilt(random);
        let mut row = Row {
            state: LAST as u32,
            coefficients: terms(&planted.row),
            witnesses: Vec::new(),
        };
        if random.one_in(20) {
            row.witnesses.push((vec![0], Witness::Extremal(Vec::new())));
        }
        planted.with_matrix(|matrix, lifted| {
            let by_rule = verify_row(matrix, &row, &mut BasisPoints::default());
            (is_stable(matrix, &row, lifted).unwrap(), by_rule.is_ok())
        })
    });
}

#[test]
fn each_copy_and_each_mixture_without_a_choice_is_accepted_early() {
    for seed in 0..100 {
        let planted = Planted::mixture(&mut Random(seed));
        let moves = &planted.sketch.states[LAST].moves;
        let compete = |a: &Label, b: &Label| planted.sketch.label_sets || a == b;
        let has_choice = moves.windows(2).any(|pair| compete(&pair[0].0, &pair[1].0));
        let row = Row {
            state: LAST as u32,
            coefficients: terms(&planted.row),
            witnesses: Vec::new(),
        };
        let is_early = planted.with_matrix(|matrix, lifted| is_stable(matrix, &row, lifted));
        let is_copy = row.coefficients.len() == 1;
        assert_eq!(is_early, Ok(is_copy || !has_choice), "seed {seed}");
    }
}

#[test]
fn a_mixture_of_states_that_look_alike_is_unobservable() {
    compare(|random| {
        let mut planted = Planted::mixture(random).perhaps_spoilt(random);
        planted.sketch.states[0].look = random.below(2);
        planted.with_matrix(|matrix, _| {
            let state = StateId(LAST as u32);
            let alike = looks_like_its_columns(matrix, state);
            let by_rule = matrix.require_unobservable(&matrix.relation(state).unwrap());
            (
                alike && matrix.row_sums_to_one(state).unwrap(),
                by_rule.is_ok(),
            )
        })
    });
}

#[test]
fn labelled_points_that_cancel_do_so_under_each_test() {
    compare(|random| {
        let planted = Planted::mixture(random).perhaps_spoilt(random);
        planted.with_matrix(|matrix, _| {
            let relation = matrix.relation(StateId(LAST as u32)).unwrap();
            let points = relation
                .iter()
                .map(|(state, _)| matrix.points(StateId(*state)));
            let points: Vec<_> = points.map(Result::unwrap).collect();
            let members = values(&relation).zip(&points);
            let members: Vec<_> = members
                .map(|(weight, of)| Member::new(weight, of))
                .collect();
            let by_rule = stability::verify(matrix.goal, &members, &[]);
            let by_shortcut = cancels_under_all_sets(matrix.goal, &members).unwrap();
            assert!(planted.sketch.label_sets || !by_shortcut);
            (by_shortcut, by_rule.is_ok())
        })
    });
}

#[test]
fn a_state_that_only_leads_to_its_mixture_may_be_skipped() {
    compare(|random| {
        let planted = Planted::passage(random).perhaps_spoilt(random);
        let row = SkipRow {
            state: LAST as u32,
            coefficients: terms(&planted.row),
            matches: vec![vec![0]; usize::from(random.one_in(10))],
        };
        planted.with_matrix(|matrix, lifted| {
            let by_rule = skip::verify_moves(matrix, &row, &mut BasisPoints::default());
            (
                only_leads_to_mixture(matrix, &row, lifted).unwrap(),
                by_rule.is_ok(),
            )
        })
    });
}
