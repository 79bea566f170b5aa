//! From relations modulo primes to exact ones: Chinese remainders, then rational reconstruction.

use crate::algebra::{Field, Modular, Q, State, Vector};
use crate::search::draft::Relations;
use rayon::prelude::*;
use rug::{Complete, Integer, Rational};

/// A fraction is believed only if it is this many bits smaller than the modulus allows; by chance,
/// that happens about once in 2²⁰ times. The checker catches the rest.
const MARGIN: u32 = 24;

/// The same relations modulo several primes.
#[derive(Default)]
pub(crate) struct Residues {
    images: Vec<(Modular, Relations<u32>)>,
}

impl Residues {
    pub(crate) fn add(&mut self, field: Modular, relations: Relations<u32>) {
        self.images.push((field, relations));
    }

    pub(crate) fn primes(&self) -> usize {
        self.images.len()
    }

    /// The exact relations, if the primes so far are enough to tell.
    pub(crate) fn reconstruct(&self) -> Option<Relations> {
        let modulus: Integer =
            self.images.iter().map(|(field, _)| Integer::from(field.prime())).product();
        // Each of these is 1 modulo its own prime, and 0 modulo the others.
        let unit = |(field, _): &(Modular, _)| {
            let others = (&modulus / field.prime()).complete();
            field.invert(&others.mod_u(field.prime())) * others
        };
        let units: Vec<Integer> = self.images.iter().map(unit).collect();
        let row = |position: usize| {
            let rows = || self.images.iter().map(move |(_, relations)| &relations[position].1);
            let mut support: Vec<State> = rows().flatten().map(|(state, _)| *state).collect();
            support.sort_unstable();
            support.dedup();
            let value = |state: State| {
                let mut sum = Integer::new();
                for (row, unit) in rows().zip(&units) {
                    sum += unit * crate::algebra::sparse::entry(row, state).copied().unwrap_or(0);
                }
                Some((state, fraction(sum % &modulus, &modulus)?))
            };
            Some((
                self.images[0].1[position].0,
                support.into_iter().map(value).collect::<Option<Vector>>()?,
            ))
        };
        // Try a few scattered rows first: they tell cheaply that more primes are needed.
        let count = self.images.first()?.1.len();
        (0..count).step_by(count / 16 + 1).try_for_each(|position| row(position).map(drop))?;
        (0..count).into_par_iter().map(row).collect()
    }
}

/// The small fraction with this remainder. In Euclid's algorithm it comes just before a large
/// quotient, however its size is shared between numerator and denominator.
fn fraction(remainder: Integer, modulus: &Integer) -> Option<Q> {
    let (mut previous, mut current) =
        ((modulus.clone(), Integer::new()), (remainder, Integer::from(1)));
    let room = modulus.significant_bits().saturating_sub(MARGIN);
    while current.0 != 0 {
        if current.0.significant_bits() + current.1.significant_bits() <= room {
            return Some(Rational::from(current).into());
        }
        let (quotient, rest) = previous.0.div_rem_ref(&current.0).complete();
        previous = (rest, previous.1 - quotient * &current.1);
        std::mem::swap(&mut previous, &mut current);
    }
    None
}
