//! Sums, combinations, the order of vectors and remainders, against plain fractions.

use super::random::{Dense, Random, dot, fraction, mix, sparse};
use super::with_exact;
use crate::arithmetic::{Arithmetic, Modular};
use crate::statement::Rational;
use crate::vector::{Vector, times};

#[test]
fn a_sum_is_the_same_in_one_run_and_by_halves() {
    for seed in 0..40 {
        let mut random = Random(seed);
        let length = random.below(70);
        // With many denominators, the running sum grows long enough to be reduced.
        let bound = if seed % 2 == 0 { 3 } else { 1 << 30 };
        let mut number = |_| fraction(random.below(9) as i64 - 4, random.below(bound) as i64 + 1);
        let a: Dense = (0..length).map(&mut number).collect();
        let b: Dense = (0..length).map(&mut number).collect();
        let pairs: Vec<_> = a.iter().zip(&b).collect();
        with_exact(|exact| {
            let plain = Ok(dot(&a, &b));
            assert_eq!(exact.dot(pairs.iter().copied()), plain, "seed {seed}");
            assert_eq!(
                exact.dot_by_halves(&pairs, &|&pair| pair),
                plain,
                "seed {seed}"
            );
        });
    }
}

#[test]
fn sparse_vectors_combine_as_dense_ones() {
    for seed in 0..200 {
        let mut random = Random(seed);
        let rows: Vec<Dense> = (0..3).map(|_| random.vector(5)).collect();
        let coefficients = random.vector(3);
        let sparse_rows: Vec<Vector> = rows.iter().map(sparse).collect();
        let combined = with_exact(|exact| times(&exact, &sparse(&coefficients), &sparse_rows));
        assert_eq!(
            combined,
            Ok(sparse(&mix(&coefficients, &rows, 5))),
            "seed {seed}"
        );
    }
}

#[test]
fn sparse_vectors_are_ordered_as_dense_ones() {
    for seed in 0..200 {
        let mut random = Random(seed);
        let mut dense: Vec<Dense> = (0..random.below(7)).map(|_| random.vector(3)).collect();
        let mut vectors: Vec<Vector> = dense.iter().map(sparse).collect();
        with_exact(|exact| exact.tidy(&mut vectors)).unwrap();
        dense.sort();
        dense.dedup();
        assert_eq!(
            vectors,
            Vec::from_iter(dense.iter().map(sparse)),
            "seed {seed}"
        );
    }
}

#[test]
fn remainders_keep_sums_and_products() {
    for seed in 0..60 {
        let mut random = Random(seed);
        let prime = [5, 7, 65_537, 4_294_967_291][random.below(4)];
        let (a, b) = (random.vector(6), random.vector(6));
        with_exact(|exact| {
            let modular = Modular::new(prime, exact.budget).unwrap();
            let remainder = |value: &Rational| modular.import(value).unwrap();
            let [small_a, small_b] = [&a, &b].map(|it| Vec::from_iter(it.iter().map(remainder)));
            let product = modular.dot(small_a.iter().zip(&small_b));
            assert_eq!(product, Ok(remainder(&dot(&a, &b))), "seed {seed}");
            assert_eq!(remainder(&Rational::NEG_ONE), u64::from(prime) - 1);
        });
    }
}
