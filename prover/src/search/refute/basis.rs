//! A triangular basis modulo a prime. It only tells whether a vector is new, and so takes little
//! memory for a million short vectors.

use crate::algebra::{Field, Modular, Vector, sparse};
use crate::monitor::{Meter, Stop};
use std::ops::Range;

pub(super) struct Basis {
    field: Modular,
    /// For each index, the row whose last entry is there. That entry is 1.
    rows: Vec<Range<u32>>,
    entries: Vector<u32>,
}

impl Basis {
    pub(super) fn new(field: Modular, dimension: usize) -> Self {
        Self { field, rows: vec![0..0; dimension], entries: Vec::new() }
    }

    /// Adds a vector, and says whether it lay outside the span of the earlier ones.
    pub(super) fn extend(
        &mut self,
        mut vector: Vector<u32>,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Stop> {
        let field = self.field;
        while let Some(&(last, value)) = vector.last() {
            let Range { start, end } = self.rows[last as usize];
            meter.spend(vector.len() as u64 + u64::from(end - start))?;
            if start == end {
                let start = self.entries.len() as u32;
                self.entries.extend(sparse::scaled(field, &field.invert(&value), &vector));
                self.rows[last as usize] = start..self.entries.len() as u32;
                return Ok(true);
            }
            let (row, factor) = (&self.entries[start as usize..end as usize], field.negate(&value));
            vector
                .extend(row.iter().map(|(index, entry)| (*index, field.multiply(&factor, entry))));
            vector = sparse::gather(field, vector);
        }
        Ok(false)
    }
}
