//! Sparse vectors. All linear algebra in the kernel is linear combination: it never solves or
//! eliminates anything.

use crate::arithmetic::{Arithmetic, Exact, words};
use crate::failure::Result;
use crate::statement::{Branch, NumberId, Rational, StateId, System};
use distbisim_certs::Index;
use std::cmp::Ordering;

/// Pairs of an index and a value, by ascending index and without the value 0. So equal vectors are
/// equal lists.
pub(crate) type Vector<Value = Rational> = Vec<(Index, Value)>;

/// A vector in an arithmetic.
pub(crate) type VectorIn<A> = Vector<<A as Arithmetic>::Value>;

pub(crate) static ZERO: Rational = Rational::ZERO;
pub(crate) static ONE: Rational = Rational::ONE;
pub(crate) static MINUS_ONE: Rational = Rational::NEG_ONE;

/// The memory that a vector's entries take.
pub(crate) fn bytes<A: Arithmetic>(vector: &VectorIn<A>) -> usize {
    vector.iter().map(|(_, value)| A::bytes(value)).sum()
}

/// A vector from ascending entries, some of which may be 0. Its memory is paid for as it grows.
pub(crate) fn collect<A: Arithmetic>(
    arithmetic: &A,
    entries: impl Iterator<Item = Result<(Index, A::Value)>>,
) -> Result<VectorIn<A>> {
    let budget = arithmetic.budget();
    budget.spend(1, 64)?;
    budget.hold(1, 64)?;
    let (at_least, _) = entries.size_hint();
    let mut vector = Vec::with_capacity(at_least);
    for entry in entries {
        let (index, value) = entry?;
        if value != A::Value::default() {
            let bytes = A::bytes(&value);
            budget.spend(1, bytes / 8)?;
            budget.hold(1, bytes)?;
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
) -> Result<VectorIn<A>> {
    let entries = entries.map(|(index, id)| Ok((index, arithmetic.import(&system.numbers[id])?)));
    collect(arithmetic, entries)
}

/// What one vector adds to one entry of a linear combination.
struct Product<'v, Value> {
    index: Index,
    coefficient: &'v Value,
    value: &'v Value,
}

/// Σ coefficient · vector.
pub(crate) fn combine<'v, A: Arithmetic>(
    arithmetic: &A,
    parts: impl IntoIterator<Item = (&'v A::Value, &'v VectorIn<A>)>,
) -> Result<VectorIn<A>> {
    let budget = arithmetic.budget();
    let mut products = Vec::new();
    budget.scope(|| {
        for (coefficient, vector) in parts {
            budget.spend(vector.len().saturating_add(4), 16)?;
            budget.hold(vector.len(), 64)?;
            products.extend(vector.iter().map(|(index, value)| Product {
                index: *index,
                coefficient,
                value,
            }));
        }
        Ok(())
    })?;
    products.sort_by_key(|product| product.index);
    let runs = products.chunk_by(|a, b| a.index == b.index);
    collect(
        arithmetic,
        runs.map(|run| Ok((run[0].index, sum(arithmetic, run)?))),
    )
}

#[inline]
fn sum<A: Arithmetic>(arithmetic: &A, products: &[Product<'_, A::Value>]) -> Result<A::Value> {
    match products {
        [only] if *only.coefficient == A::ONE => Ok(only.value.clone()),
        [only] if *only.value == A::ONE => Ok(only.coefficient.clone()),
        _ => arithmetic.dot(products.iter().map(|it| (it.coefficient, it.value))),
    }
}

/// Σ coefficients(i) · rows\[i\]. The caller has bounded the indices.
pub(crate) fn times<A: Arithmetic>(
    arithmetic: &A,
    coefficients: &VectorIn<A>,
    rows: &[VectorIn<A>],
) -> Result<VectorIn<A>> {
    let parts = coefficients
        .iter()
        .map(|(index, value)| (value, &rows[*index as usize]));
    combine(arithmetic, parts)
}

/// The value at an index, unless it is 0.
pub(crate) fn entry<Value>(vector: &Vector<Value>, index: Index) -> Option<&Value> {
    let position = vector
        .binary_search_by_key(&index, |(index, _)| *index)
        .ok()?;
    let (_, value) = &vector[position];
    Some(value)
}

/// The values that are not 0.
pub(crate) fn values(vector: &Vector) -> impl Iterator<Item = &Rational> {
    vector.iter().map(|(_, value)| value)
}

/// The lexicographic order of the vectors written out in full. Shifting and scaling by a positive
/// number keep it.
fn order(a: &Vector, b: &Vector) -> Ordering {
    let common = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    match (a.get(common), b.get(common)) {
        (None, None) => Ordering::Equal,
        (Some((_, a_value)), None) => a_value.cmp(&ZERO),
        (None, Some((_, b_value))) => ZERO.cmp(b_value),
        (Some((a_index, a_value)), Some((b_index, b_value))) => match a_index.cmp(b_index) {
            Ordering::Less => a_value.cmp(&ZERO),
            Ordering::Equal => a_value.cmp(b_value),
            Ordering::Greater => ZERO.cmp(b_value),
        },
    }
}

impl Exact<'_> {
    /// A row of a system as a vector.
    pub(crate) fn row(&self, system: &System, branches: &[Branch]) -> Result<Vector> {
        let entries = branches
            .iter()
            .map(|branch| (branch.target.0, branch.weight));
        import(self, system, entries)
    }

    pub(crate) fn minus(&self, a: &Vector, b: &Vector) -> Result<Vector> {
        combine(self, [(&ONE, a), (&MINUS_ONE, b)])
    }

    /// The vector divided by a number that is not 0.
    pub(crate) fn divided(&self, vector: &Vector, divisor: &Rational) -> Result<Vector> {
        self.spend_on_gcd(words(divisor))?;
        let inverse = &ONE / divisor;
        combine(self, [(&inverse, vector)])
    }

    /// Whether Σ weights(s) · o(s) is 0 for every observed vector o.
    pub(crate) fn is_unobservable(&self, system: &System, weights: &Vector) -> Result<bool> {
        let mut looks = Vec::with_capacity(weights.len());
        for (state, _) in weights {
            let observed = system.observed(StateId(*state)).iter();
            let entries = observed.map(|&(vector, value)| (vector.0, value));
            looks.push(import(self, system, entries)?);
        }
        let sums = combine(self, values(weights).zip(&looks))?;
        Ok(sums.is_empty())
    }

    /// Sorts vectors by [`order`], and removes repeats.
    pub(crate) fn tidy(&self, vectors: &mut Vec<Vector>) -> Result<()> {
        self.sort(vectors, |vector| ((), vector))?;
        vectors.dedup();
        Ok(())
    }

    /// Sorts by a key, and then a vector by [`order`]. Equal items keep their order.
    pub(crate) fn sort<Item, Key: Ord>(
        &self,
        items: &mut [Item],
        parts: impl Fn(&Item) -> (Key, &Vector),
    ) -> Result<()> {
        if items.len() < 2 {
            return Ok(());
        }
        let rounds = items.len().next_power_of_two().ilog2() as usize;
        for (_, vector) in items.iter().map(&parts) {
            let comparisons = values(vector).map(|value| words(value).saturating_pow(2));
            self.budget
                .spend(rounds, comparisons.fold(32, usize::saturating_add))?;
        }
        items.sort_by(|a, b| {
            let (a_key, a_vector) = parts(a);
            let (b_key, b_vector) = parts(b);
            a_key.cmp(&b_key).then_with(|| order(a_vector, b_vector))
        });
        Ok(())
    }
}
