//! A triangular basis modulo a prime. It only tells whether a vector is new, and so takes little
//! memory for a million short vectors.

use crate::algebra::{Field, Modular, Vector, sparse};
use crate::monitor::{Meter, Stop};
use std::ops::Range;

pub(super) struct Span {
    field: Modular,
    /// For each index, the row whose last entry is there.
    rows: Vec<Range<u32>>,
    entries: Vector<u32>,
    /// What is left of the vector that is being added.
    rest: Vector<u32>,
}

impl Span {
    pub(super) fn new(field: Modular, dimension: usize) -> Self {
        Self { field, rows: vec![0..0; dimension], entries: Vec::new(), rest: Vec::new() }
    }

    /// Adds a vector, and says whether it lay outside the span of the earlier ones.
    pub(super) fn extend(
        &mut self,
        new: &[(u32, u32)],
        meter: &mut Meter<'_>,
    ) -> Result<bool, Stop> {
        let (field, vector) = (self.field, &mut self.rest);
        vector.clear();
        vector.extend_from_slice(new);
        while let Some(&(last, value)) = vector.last() {
            let Range { start, end } = self.rows[last as usize];
            meter.spend(vector.len() as u64 + u64::from(end - start))?;
            let Some(((_, lead), row)) = self.entries[start as usize..end as usize].split_last()
            else {
                let start = self.entries.len() as u32;
                self.entries.extend_from_slice(vector);
                self.rows[last as usize] = start..self.entries.len() as u32;
                return Ok(true);
            };
            // Each is scaled by the other's last entry, which spares a division.
            vector.pop();
            vector.iter_mut().for_each(|(_, entry)| *entry = field.multiply(lead, entry));
            let factor = field.negate(&value);
            vector
                .extend(row.iter().map(|(index, entry)| (*index, field.multiply(&factor, entry))));
            *vector = sparse::gather(field, std::mem::take(vector));
        }
        Ok(false)
    }
}
