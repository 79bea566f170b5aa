//! Sparse vectors. All linear algebra in the checker is the one function [`combine`]: it never
//! solves or eliminates anything.

use crate::arithmetic::{Arithmetic, Exact, words};
use crate::failure::{Result, Rule};
use distbisim_certs::{Index, Term};
use distbisim_models::{Branch, Rational, System};
use std::cmp::Ordering;

/// Entries by ascending index, none of them 0. So equal vectors are equal lists.
pub(crate) type Vector<Value = Rational> = Vec<(Index, Value)>;

pub(crate) static ZERO: Rational = Rational::ZERO;
pub(crate) static ONE: Rational = Rational::ONE;
pub(crate) static MINUS_ONE: Rational = Rational::NEG_ONE;

/// The memory that a vector takes.
pub(crate) fn bytes<A: Arithmetic>(vector: &Vector<A::Value>) -> usize {
    64 + vector.iter().map(|(_, value)| A::bytes(value)).sum::<usize>()
}

/// Σ coefficient · vector.
pub(crate) fn combine<'v, A: Arithmetic<Value: 'v>>(
    arithmetic: &A,
    parts: impl IntoIterator<Item = (&'v A::Value, &'v Vector<A::Value>)>,
) -> Result<Vector<A::Value>> {
    let budget = arithmetic.budget();
    let mut products = Vec::new();
    budget.scope(|| {
        parts.into_iter().try_for_each(|(coefficient, vector)| {
            budget.spend(vector.len() + 4, 16)?;
            budget.hold(64 * vector.len())?;
            products.extend(vector.iter().map(|(index, value)| (*index, coefficient, value)));
            Ok(())
        })
    })?;
    products.sort_by_key(|product| product.0);
    let mut sum = Vec::new();
    budget.spend(1, 64)?;
    budget.hold(64)?;
    for run in products.chunk_by(|a, b| a.0 == b.0) {
        let value = arithmetic.dot(run.iter().map(|&(_, a, b)| (a, b)))?;
        if value != A::Value::default() {
            budget.hold(A::bytes(&value))?;
            sum.push((run[0].0, value));
        }
    }
    sum.shrink_to_fit();
    Ok(sum)
}

pub(crate) fn entry<Value>(vector: &Vector<Value>, index: Index) -> Option<&Value> {
    vector.binary_search_by_key(&index, |(index, _)| *index).ok().map(|at| &vector[at].1)
}

/// The lexicographic order of the vectors written out in full. Shifting and scaling by a positive
/// number keep it.
pub(crate) fn order(a: &Vector, b: &Vector) -> Ordering {
    let common = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let first = [a.get(common), b.get(common)].into_iter().flatten().map(|(index, _)| *index).min();
    first.map_or(Ordering::Equal, |at| {
        entry(a, at).unwrap_or(&ZERO).cmp(entry(b, at).unwrap_or(&ZERO))
    })
}

/// Rule Index: indices ascend strictly and stay below `bound`.
pub(crate) fn ascending(indices: impl Iterator<Item = Index> + Clone, bound: usize) -> Result<()> {
    Rule::Index.require(indices.clone().is_sorted_by(|a, b| a < b), "indices do not ascend")?;
    let fits = indices.last().is_none_or(|last| (last as usize) < bound);
    Rule::Index.require(fits, format_args!("an index is not below {bound}"))
}

impl Exact<'_> {
    /// A certificate's terms as a vector with indices below `bound`.
    pub(crate) fn vector(&self, terms: &[Term], bound: usize) -> Result<Vector> {
        ascending(terms.iter().map(|term| term.index), bound)?;
        terms.iter().map(|term| Ok((term.index, self.number(&term.value)?))).collect()
    }

    /// A row of a system as a vector.
    pub(crate) fn row(&self, system: &System, branches: &[Branch]) -> Result<Vector> {
        let value =
            |branch: &Branch| Ok((branch.target.0, self.import(&system.numbers[branch.weight])?));
        let row = branches.iter().map(value).collect::<Result<_>>()?;
        self.0.hold(bytes::<Self>(&row)).map(|()| row)
    }

    /// Σ coefficients(i) · rows[i]. The caller has bounded the indices.
    pub(crate) fn times(&self, coefficients: &Vector, rows: &[Vector]) -> Result<Vector> {
        combine(self, coefficients.iter().map(|(index, value)| (value, &rows[*index as usize])))
    }

    pub(crate) fn minus(&self, a: &Vector, b: &Vector) -> Result<Vector> {
        combine(self, [(&ONE, a), (&MINUS_ONE, b)])
    }

    /// The vector divided by a number that is not 0.
    pub(crate) fn divided(&self, vector: &Vector, divisor: &Rational) -> Result<Vector> {
        self.spend_on_gcd(words(divisor))?;
        combine(self, [(&(&ONE / divisor), vector)])
    }

    /// Whether Σ weights(s) · o(s) is 0 for every observed vector o.
    pub(crate) fn is_unobservable(&self, system: &System, weights: &Vector) -> Result<bool> {
        let look = |(state, _): &(Index, Rational)| {
            let values = system.observed(distbisim_models::StateId(*state)).iter();
            let look =
                values.map(|(vector, value)| Ok((vector.0, self.import(&system.numbers[*value])?)));
            look.collect::<Result<Vector>>()
                .and_then(|look| self.0.hold(bytes::<Self>(&look)).map(|()| look))
        };
        let looks = weights.iter().map(look).collect::<Result<Vec<_>>>()?;
        Ok(combine(self, weights.iter().map(|(_, weight)| weight).zip(&looks))?.is_empty())
    }

    /// Pays for sorting these vectors.
    pub(crate) fn spend_on_sorting<'v>(
        &self,
        mut vectors: impl ExactSizeIterator<Item = &'v Vector>,
    ) -> Result<()> {
        let rounds = vectors.len().next_power_of_two().ilog2() as usize;
        let cost = |(_, value): &(Index, Rational)| words(value).saturating_pow(2);
        vectors.try_for_each(|vector| {
            self.0.spend(rounds, vector.iter().map(cost).fold(32, usize::saturating_add))
        })
    }
}
