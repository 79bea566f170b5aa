//! The kernel's sparse rows, which also store models, and the sums that readers take over them.

pub(crate) use distbisim_kernel::storage::Rows;
pub(crate) use distbisim_kernel::{Branch, StateId};

use super::numbers::{NumberId, Numbers, Rational, total};

pub(crate) trait Mass {
    /// The sum of a row's weights.
    fn mass(&self, row: u32, numbers: &Numbers) -> crate::Result<Rational>;
}

impl<Tag> Mass for Rows<Tag> {
    fn mass(&self, row: u32, numbers: &Numbers) -> crate::Result<Rational> {
        total(self.row(row).iter().map(|branch| &numbers[branch.weight]))
    }
}

/// Sorts a row by target, adds up repeated targets and drops zeros.
pub(crate) fn normalise(row: &mut Vec<Branch>, numbers: &mut Numbers) -> crate::Result<()> {
    if !row.is_sorted_by(|a, b| a.target < b.target) {
        row.sort_unstable();
        let mut merged = Vec::with_capacity(row.len());
        for run in row.chunk_by(|a, b| a.target == b.target) {
            let weight = match run {
                [only] => only.weight,
                _ => numbers.id(&total(run.iter().map(|branch| &numbers[branch.weight]))?),
            };
            merged.push(Branch { target: run[0].target, weight });
        }
        *row = merged;
    }
    row.retain(|branch| branch.weight != NumberId::ZERO);
    Ok(())
}
