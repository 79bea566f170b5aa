//! Operations on sparse vectors.

use super::{Exact, Field, Q, Vector};
use distbisim_certs::Term;
use std::cmp::Ordering;

pub(crate) fn entry<N>(vector: &[(u32, N)], index: u32) -> Option<&N> {
    vector.binary_search_by_key(&index, |(index, _)| *index).ok().map(|at| &vector[at].1)
}

pub(crate) fn cost<F: Field>(vector: &[(u32, F::N)]) -> u64 {
    vector.iter().map(|(_, value)| F::cost(value)).sum()
}

pub(crate) fn scaled<F: Field>(field: F, factor: &F::N, vector: &[(u32, F::N)]) -> Vector<F::N> {
    vector.iter().map(|(index, value)| (*index, field.multiply(factor, value))).collect()
}

/// Sorts entries, adds up those with one index, and drops zeros.
pub(crate) fn gather<F: Field>(field: F, mut entries: Vec<(u32, F::N)>) -> Vector<F::N> {
    entries.sort_by_key(|(index, _)| *index);
    entries.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            field.add_product(&mut kept.1, &field.one(), &next.1);
        }
        same
    });
    entries.retain(|(_, value)| !F::is_zero(value));
    entries
}

/// Σ factor · vector.
pub(crate) fn combination<'a, F: Field<N: 'a>>(
    field: F,
    parts: impl IntoIterator<Item = (&'a F::N, &'a Vector<F::N>)>,
) -> Vector<F::N> {
    let products = parts.into_iter().flat_map(|(factor, vector)| {
        vector.iter().map(move |(index, value)| (*index, field.multiply(factor, value)))
    });
    gather(field, products.collect())
}

/// `a + factor · b`.
pub(crate) fn plus(a: &Vector, factor: &Q, b: &Vector) -> Vector {
    combination(Exact, [(&Q::ONE, a), (factor, b)])
}

pub(crate) fn minus(a: &Vector, b: &Vector) -> Vector {
    plus(a, &-&Q::ONE, b)
}

pub(crate) fn dot<F: Field>(field: F, a: &[(u32, F::N)], b: &[(u32, F::N)]) -> F::N {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let mut sum = F::N::default();
    for (index, value) in short {
        if let Some(other) = entry(long, *index) {
            field.add_product(&mut sum, value, other);
        }
    }
    sum
}

/// The lexicographic order of the vectors written out in full, in which a certificate counts points.
pub(crate) fn lexicographic(a: &Vector, b: &Vector) -> Ordering {
    let mut position = 0;
    loop {
        return match (a.get(position), b.get(position)) {
            (None, None) => Ordering::Equal,
            (Some(x), Some(y)) if x == y => {
                position += 1;
                continue;
            }
            (Some(x), Some(y)) if x.0 == y.0 => x.1.cmp(&y.1),
            (Some(x), y) if y.is_none_or(|y| x.0 < y.0) => x.1.sign(),
            (_, y) => y.map_or(Ordering::Equal, |y| y.1.sign().reverse()),
        };
    }
}

/// A vector that is not 0, as a positive length times a ray whose first entry is 1 or −1.
pub(crate) fn ray(vector: &Vector) -> (Q, Vector) {
    let length = vector[0].1.abs();
    let ray = scaled(Exact, &length.inverse(), vector);
    (length, ray)
}

/// The same vector in another field; `None` if a prime divides a denominator.
pub(crate) fn import<F: Field>(field: F, vector: &[(u32, Q)]) -> Option<Vector<F::N>> {
    let entries = vector.iter().map(|(index, value)| Some((*index, field.import(value)?)));
    entries.filter(|entry| !entry.as_ref().is_some_and(|(_, value)| F::is_zero(value))).collect()
}

pub(crate) fn to_terms(vector: &[(u32, Q)]) -> Vec<Term> {
    vector.iter().map(|(index, value)| Term { index: *index, value: value.to_fraction() }).collect()
}

pub(crate) fn from_terms(terms: &[Term]) -> Vector {
    terms.iter().map(|term| (term.index, Q::from(&term.value))).collect()
}
