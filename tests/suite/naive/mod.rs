//! The reference that the real programs are held against: slow, dense and literal. It shares
//! nothing with them but the type of a rational number, so it also catches a mistake in
//! `distbisim-models`, which would fool the prover and the checker alike.

pub mod algorithm;
pub mod automaton;
pub mod hull;
pub mod lumping;
pub mod span;
pub mod system;
pub mod text;
pub mod weak;

pub use distbisim_models::Rational as Q;

pub type Dense = Vec<Q>;

pub fn ratio(numerator: i64, denominator: i64) -> Q {
    Q::from(numerator) / Q::from(denominator)
}

/// 10⁻³⁰: far below what a double can tell from 0 beside a probability.
pub fn tiny() -> Q {
    (0..30).fold(Q::ONE, |value, _| value / Q::from(10))
}

pub fn total<'a>(values: impl IntoIterator<Item = &'a Q>) -> Q {
    values.into_iter().fold(Q::ZERO, |sum, value| sum + value)
}

pub fn dot(left: &[Q], right: &[Q]) -> Q {
    assert_eq!(left.len(), right.len());
    let pairs = left.iter().zip(right).filter(|(a, b)| !a.is_zero() && !b.is_zero());
    pairs.fold(Q::ZERO, |sum, (a, b)| sum + a * b)
}

/// `target += factor · source`
pub fn add_scaled(target: &mut [Q], factor: &Q, source: &[Q]) {
    assert_eq!(target.len(), source.len());
    if !factor.is_zero() {
        let pairs = target.iter_mut().zip(source).filter(|(_, value)| !value.is_zero());
        pairs.for_each(|(entry, value)| *entry += factor * value);
    }
}
