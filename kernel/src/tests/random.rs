//! Small random systems, written out in full. Each test names the seed that fails.

use crate::statement::{
    Branch, Label, LookId, NumberId, ObservedId, Question, Rational, StateId, Statement, System,
};
use crate::vector::Vector;
use dashu_base::UnsignedAbs;
use distbisim_certs::{Fraction, Term};

pub(super) const LABELS: usize = 3;
pub(super) const LOOKS: usize = 2;

/// A vector with its zeros.
pub(super) type Dense = Vec<Rational>;

pub(super) fn fraction(numerator: i64, denominator: i64) -> Rational {
    Rational::from(numerator) / Rational::from(denominator)
}

pub(super) fn sparse(dense: &Dense) -> Vector {
    let entries = (0..).zip(dense.iter().cloned());
    entries.filter(|(_, value)| !value.is_zero()).collect()
}

pub(super) fn dot(a: &Dense, b: &Dense) -> Rational {
    assert_eq!(a.len(), b.len());
    let products = a.iter().zip(b).map(|(a, b)| a * b);
    products.fold(Rational::ZERO, |sum, product| sum + product)
}

/// Σ coefficients(i) · rows\[i\], where each row has this length.
pub(super) fn mix(coefficients: &Dense, rows: &[Dense], length: usize) -> Dense {
    let column = |at: usize| rows.iter().map(|row| row[at].clone()).collect();
    (0..length)
        .map(|at| dot(coefficients, &column(at)))
        .collect()
}

pub(super) fn terms(dense: &Dense) -> Vec<Term> {
    let term = |(index, value): (u32, Rational)| Term {
        index,
        value: Fraction {
            negative: value < Rational::ZERO,
            numerator: value.numerator().unsigned_abs().to_le_bytes().into(),
            denominator: value.denominator().to_le_bytes().into(),
        },
    };
    sparse(dense).into_iter().map(term).collect()
}

pub(super) struct Random(pub(super) u64);

impl Random {
    /// SplitMix64.
    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.0;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) % bound as u64) as usize
    }

    pub(super) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    /// Half of its entries are 0, and the others simple fractions of either sign.
    pub(super) fn vector(&mut self, length: usize) -> Dense {
        let entry = |_| match self.one_in(2) {
            true => Rational::ZERO,
            false => fraction(self.below(5) as i64 - 2, self.below(3) as i64 + 1),
        };
        (0..length).map(entry).collect()
    }

    /// A distribution on at most three states.
    pub(super) fn distribution(&mut self, length: usize) -> Dense {
        let mut weights = vec![Rational::ZERO; length];
        let parts = self.below(3) + 1;
        for _ in 0..parts {
            weights[self.below(length)] += fraction(1, parts as i64);
        }
        weights
    }

    pub(super) fn label(&mut self) -> Label {
        Label(self.below(LABELS) as u32)
    }

    /// States with fewer than `bound` visible moves each.
    pub(super) fn sketch(&mut self, state_count: usize, bound: usize) -> Sketch {
        let label_sets = self.one_in(2);
        let state = |_| State {
            look: self.below(LOOKS),
            moves: (0..self.below(bound))
                .map(|_| (self.label(), self.distribution(state_count)))
                .collect(),
        };
        let states = (0..state_count).map(state).collect();
        let left = self.distribution(state_count);
        let right = self.distribution(state_count);
        Sketch {
            label_sets,
            states,
            left,
            right,
        }
    }
}

#[derive(Clone)]
pub(super) struct State {
    /// The observed vector that is 1 here. The others are 0.
    pub(super) look: usize,
    pub(super) moves: Vec<(Label, Dense)>,
}

/// A comparison that a test can still change.
pub(super) struct Sketch {
    pub(super) label_sets: bool,
    pub(super) states: Vec<State>,
    pub(super) left: Dense,
    pub(super) right: Dense,
}

impl Sketch {
    pub(super) fn statement(&self) -> Statement {
        let mut system = System {
            label_sets: self.label_sets,
            ..System::default()
        };
        let row = |system: &mut System, dense: &Dense| -> Vec<Branch> {
            let branch = |(target, value)| Branch {
                target: StateId(target),
                weight: system.numbers.id(&value),
            };
            sparse(dense).into_iter().map(branch).collect()
        };
        for state in &self.states {
            for (label, dense) in &state.moves {
                let branches = row(&mut system, dense);
                system.push_move(*label, branches);
            }
            let look = vec![(ObservedId(state.look as u32), NumberId::ONE)];
            let look = LookId(system.looks.id(&look));
            system.end_state(look);
        }
        let question = Question::Compare {
            left: row(&mut system, &self.left),
            right: row(&mut system, &self.right),
        };
        Statement::new(system, question, LABELS, LOOKS)
    }
}
