//! Sparse vectors. All linear algebra in the checker is the one function [`combine`]: it never
//! solves or eliminates anything.

use crate::arithmetic::{Arithmetic, Exact, words};
use crate::failure::{Result, Rule};
use crate::statement::{Branch, NumberId, Rational, StateId, System};
use distbisim_certs::{Index, Term};
use std::cmp::Ordering;

/// Entries by ascending index, none of them 0. So equal vectors are equal lists.
pub(crate) type Vector<Value = Rational> = Vec<(Index, Value)>;

/// A vector in an arithmetic.
pub(crate) type Of<A> = Vector<<A as Arithmetic>::Value>;

pub(crate) static ZERO: Rational = Rational::ZERO;
pub(crate) static ONE: Rational = Rational::ONE;
pub(crate) static MINUS_ONE: Rational = Rational::NEG_ONE;

/// The memory that a vector's entries take.
pub(crate) fn bytes<A: Arithmetic>(vector: &Of<A>) -> usize {
    vector.iter().map(|(_, value)| A::bytes(value)).sum()
}

/// A vector from ascending entries, some of which may be 0. Its memory is paid for as it grows.
pub(crate) fn collect<A: Arithmetic>(
    arithmetic: &A,
    entries: impl Iterator<Item = Result<(Index, A::Value)>>,
) -> Result<Of<A>> {
    arithmetic.budget().spend(1, 64)?;
    arithmetic.budget().hold(1, 64)?;
    let mut vector = Vec::with_capacity(entries.size_hint().0);
    for entry in entries {
        let (index, value) = entry?;
        if value != A::Value::default() {
            arithmetic.budget().spend(1, A::bytes(&value) / 8)?;
            arithmetic.budget().hold(1, A::bytes(&value))?;
            vector.push((index, value));
        }
    }
    vector.shrink_to_fit();
    Ok(vector)
}

/// A vector from ascending entries of a system's table of numbers.
pub(crate) fn import<A: Arithmetic>(
    arithmetic: &A,
    system: &System,
    entries: impl Iterator<Item = (Index, NumberId)>,
) -> Result<Of<A>> {
    collect(
        arithmetic,
        entries.map(|(at, id)| Ok((at, arithmetic.import(&system.numbers[id])?))),
    )
}

/// Σ coefficient · vector.
pub(crate) fn combine<'v, A: Arithmetic>(
    arithmetic: &A,
    parts: impl IntoIterator<Item = (&'v A::Value, &'v Of<A>)>,
) -> Result<Of<A>> {
    let budget = arithmetic.budget();
    let mut products = Vec::new();
    budget.scope(|| {
        parts.into_iter().try_for_each(|(coefficient, vector)| {
            budget.spend(vector.len().saturating_add(4), 16)?;
            budget.hold(vector.len(), 64)?;
            products.extend(
                vector
                    .iter()
                    .map(|(index, value)| (*index, coefficient, value)),
            );
            Ok(())
        })
    })?;
    products.sort_by_key(|product| product.0);
    let sum = |run: &[(Index, &'v A::Value, &'v A::Value)]| match *run {
        [(at, one, only)] | [(at, only, one)] if *one == A::ONE => Ok((at, only.clone())),
        _ => Ok((
            run[0].0,
            arithmetic.dot(run.iter().map(|&(_, a, b)| (a, b)))?,
        )),
    };
    collect(arithmetic, products.chunk_by(|a, b| a.0 == b.0).map(sum))
}

/// Σ coefficients(i) · rows[i]. The caller has bounded the indices.
pub(crate) fn times<A: Arithmetic>(by: &A, coefficients: &Of<A>, rows: &[Of<A>]) -> Result<Of<A>> {
    combine(
        by,
        coefficients
            .iter()
            .map(|(at, value)| (value, &rows[*at as usize])),
    )
}

pub(crate) fn entry<Value>(vector: &Vector<Value>, index: Index) -> Option<&Value> {
    vector
        .binary_search_by_key(&index, |(index, _)| *index)
        .ok()
        .map(|at| &vector[at].1)
}

/// The lexicographic order of the vectors written out in full. Shifting and scaling by a positive
/// number keep it.
fn order(a: &Vector, b: &Vector) -> Ordering {
    let common = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let first = [a.get(common), b.get(common)]
        .into_iter()
        .flatten()
        .map(|(index, _)| *index)
        .min();
    first.map_or(Ordering::Equal, |at| {
        entry(a, at)
            .unwrap_or(&ZERO)
            .cmp(entry(b, at).unwrap_or(&ZERO))
    })
}

/// Rule Index: indices ascend strictly and stay below `bound`.
pub(crate) fn ascending(indices: impl Iterator<Item = Index> + Clone, bound: usize) -> Result<()> {
    Rule::Index.require(
        indices.clone().is_sorted_by(|a, b| a < b),
        "indices do not ascend",
    )?;
    let fits = indices.last().is_none_or(|last| (last as usize) < bound);
    Rule::Index.require(fits, format_args!("an index is not below {bound}"))
}

impl Exact<'_> {
    /// A certificate's terms as a vector with indices below `bound`.
    pub(crate) fn vector(&self, terms: &[Term], bound: usize) -> Result<Vector> {
        ascending(terms.iter().map(|term| term.index), bound)?;
        let entries = terms
            .iter()
            .map(|term| Ok((term.index, self.number(&term.value)?)));
        Ok(entries.collect::<Result<Box<[_]>>>()?.into_vec())
    }

    /// A row of a system as a vector.
    pub(crate) fn row(&self, system: &System, branches: &[Branch]) -> Result<Vector> {
        import(
            self,
            system,
            branches
                .iter()
                .map(|branch| (branch.target.0, branch.weight)),
        )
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
            let values = system.observed(StateId(*state)).iter();
            import(
                self,
                system,
                values.map(|&(vector, value)| (vector.0, value)),
            )
        };
        let looks = weights.iter().map(look).collect::<Result<Vec<_>>>()?;
        Ok(combine(self, weights.iter().map(|(_, weight)| weight).zip(&looks))?.is_empty())
    }

    /// Sorts vectors by [`order`], and removes repeats.
    pub(crate) fn tidy(&self, vectors: &mut Vec<Vector>) -> Result<()> {
        self.sort(vectors, |vector| ((), vector))
            .map(|()| vectors.dedup())
    }

    /// Sorts by a key and then by [`order`]. Equal items keep their order.
    pub(crate) fn sort<T, K: Ord>(&self, all: &mut [T], by: fn(&T) -> (K, &Vector)) -> Result<()> {
        let rounds = all.len().next_power_of_two().ilog2() as usize;
        for (_, vector) in all.iter().filter(|_| rounds > 0).map(by) {
            let costs = vector
                .iter()
                .map(|(_, value)| words(value).saturating_pow(2));
            self.0
                .spend(rounds, costs.fold(32, usize::saturating_add))?;
        }
        all.sort_by(|a, b| by(a).0.cmp(&by(b).0).then_with(|| order(by(a).1, by(b).1)));
        Ok(())
    }
}
