//! The rules Number and Index, through which a certificate's fractions and lists enter.

use crate::arithmetic::Exact;
use crate::failure::{Result, Rule};
use crate::statement::Rational;
use crate::vector::Vector;
use dashu_base::Sign;
use dashu_int::{IBig, UBig};
use distbisim_certs::{Fraction, Index, Term};

/// Rule Index: an index is below the number of things that it counts.
pub(crate) fn below(index: Index, bound: usize) -> Result<()> {
    Rule::Index.require(
        (index as usize) < bound,
        format_args!("an index is not below {bound}"),
    )
}

/// Rule Index: indices ascend strictly and stay below `bound`.
pub(crate) fn ascending(indices: impl Iterator<Item = Index> + Clone, bound: usize) -> Result<()> {
    let ascend = indices.clone().is_sorted_by(|a, b| a < b);
    Rule::Index.require(ascend, "indices do not ascend")?;
    match indices.last() {
        Some(greatest) => below(greatest, bound),
        None => Ok(()),
    }
}

impl Exact<'_> {
    /// Rule Number: a fraction is in lowest terms, and neither of its parts is 0.
    pub(crate) fn number(&self, fraction: &Fraction) -> Result<Rational> {
        let magnitude = UBig::from_le_bytes(&fraction.numerator);
        let denominator = UBig::from_le_bytes(&fraction.denominator);
        Rule::Number.require(!magnitude.is_zero(), "a numerator is 0")?;
        Rule::Number.require(!denominator.is_zero(), "a denominator is 0")?;
        let sign = match fraction.negative {
            true => Sign::Negative,
            false => Sign::Positive,
        };
        let value = self.reduce(IBig::from_parts(sign, magnitude), denominator.clone())?;
        Rule::Number.require(
            *value.denominator() == denominator,
            "a fraction is not in lowest terms",
        )?;
        Ok(value)
    }

    /// A certificate's terms as a vector with indices below `bound`.
    pub(crate) fn vector(&self, terms: &[Term], bound: usize) -> Result<Vector> {
        ascending(terms.iter().map(|term| term.index), bound)?;
        let mut vector = Vec::with_capacity(terms.len());
        for term in terms {
            vector.push((term.index, self.number(&term.value)?));
        }
        Ok(vector)
    }
}
