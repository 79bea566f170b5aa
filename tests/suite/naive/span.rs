//! A linear space, kept by Gauss-Jordan elimination on dense vectors.

use super::{Dense, Q, add_scaled, dot};

#[derive(Default)]
pub struct Span {
    pivots: Vec<usize>,
    basis: Vec<Dense>,
}

impl Span {
    pub fn of(vectors: impl IntoIterator<Item = Dense>) -> Self {
        let mut span = Self::default();
        vectors.into_iter().for_each(|vector| _ = span.insert(vector));
        span
    }

    pub fn basis(&self) -> &[Dense] {
        &self.basis
    }

    fn remainder(&self, mut vector: Dense) -> Dense {
        for (&pivot, row) in self.pivots.iter().zip(&self.basis) {
            let factor = -&vector[pivot];
            add_scaled(&mut vector, &factor, row);
        }
        vector
    }

    pub fn contains(&self, vector: &[Q]) -> bool {
        self.remainder(vector.to_vec()).iter().all(Q::is_zero)
    }

    /// Adds a vector. If it is new, returns the part of it that is.
    pub fn insert(&mut self, vector: Dense) -> Option<Dense> {
        let rest = self.remainder(vector);
        let pivot = rest.iter().position(|value| !value.is_zero())?;
        let new: Dense = rest.iter().map(|value| value / &rest[pivot]).collect();
        for row in &mut self.basis {
            let factor = -&row[pivot];
            add_scaled(row, &factor, &new);
        }
        self.pivots.push(pivot);
        self.basis.push(new.clone());
        Some(new)
    }

    /// The dimension of the space, seen on the first `states` coordinates alone.
    pub fn rank_on(&self, states: usize) -> usize {
        Self::of(self.basis.iter().map(|vector| vector[..states].to_vec())).basis.len()
    }

    /// Whether two distributions have the same value on every vector.
    pub fn equates(&self, left: &[Q], right: &[Q]) -> bool {
        self.basis.iter().all(|vector| dot(left, vector) == dot(right, vector))
    }
}
