//! A matrix has few distinct coefficients, so each is read once.

use crate::arithmetic::Exact;
use crate::failure::Result;
use crate::statement::{NumberId, Numbers};
use distbisim_certs::Fraction;
use foldhash::HashMap;

/// The fractions that have passed the rule Number, with their ids in one table.
#[derive(Default)]
pub(crate) struct Coefficients<'c> {
    known: HashMap<&'c Fraction, NumberId>,
}

impl<'c> Coefficients<'c> {
    pub(crate) fn id(
        &mut self,
        fraction: &'c Fraction,
        numbers: &mut Numbers,
        exact: Exact<'_>,
    ) -> Result<NumberId> {
        if let Some(&id) = self.known.get(fraction) {
            return Ok(id);
        }
        let id = numbers.id(&exact.number(fraction)?);
        self.known.insert(fraction, id);
        Ok(id)
    }
}
