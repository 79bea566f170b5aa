//! Writes a draft as a certificate. Rows go from the prover's own numbers straight to bytes: as
//! `Term`s, they would take many times the memory.

use crate::algebra::{Q, State, Vector};
use crate::search::draft::Relations;
use distbisim_certs::{Certificate, Conclusion, Index, Reduction, Test, Witness};
use serde::{Serialize, Serializer};
use std::collections::BTreeMap;

/// A reduction that has not been written yet.
pub(crate) enum Step {
    Plain(Reduction),
    Matrix(Listed<(Test, Witness)>),
    Skip(Listed<Vec<Index>>),
}

/// Rows by ascending state, and the witnesses or the matches of those that have some.
pub(crate) struct Listed<T>(pub(crate) Relations, pub(crate) BTreeMap<State, Vec<T>>);

impl From<Reduction> for Step {
    fn from(reduction: Reduction) -> Self {
        Self::Plain(reduction)
    }
}

/// The bytes of `Certificate::encode` for the same proof.
pub(crate) fn encode(statement: [u8; 32], steps: &[Step], conclusion: Conclusion) -> Vec<u8> {
    let kind = |step: &Step| match step {
        Step::Matrix(_) | Step::Plain(Reduction::Partition(_) | Reduction::Matrix(_)) => {
            Reduction::Matrix(Vec::new())
        }
        _ => Reduction::Skip(Vec::new()),
    };
    // This outline has the format version of the whole.
    let outline =
        Certificate { statement, reductions: steps.iter().map(kind).collect(), conclusion };
    outline.encode_body(&(statement, steps, &outline.conclusion))
}

impl Serialize for Step {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Plain(reduction) => reduction.serialize(to),
            Self::Matrix(rows) => to.serialize_newtype_variant("Reduction", 1, "Matrix", rows),
            Self::Skip(rows) => to.serialize_newtype_variant("Reduction", 3, "Skip", rows),
        }
    }
}

impl<T: Serialize> Serialize for Listed<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let extras = |state| self.1.get(state).map_or(&[][..], Vec::as_slice);
        to.collect_seq(self.0.iter().map(|(state, row)| (state, Terms(row), extras(state))))
    }
}

struct Terms<'a>(&'a Vector);

impl Serialize for Terms<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.0.iter().map(|(index, value)| (index, Number(value))))
    }
}

struct Number<'a>(&'a Q);

impl Serialize for Number<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match *self.0 {
            Q::Small(above, below) => (above < 0, Size(above), Size(below)).serialize(to),
            Q::Big(_) => self.0.to_fraction().serialize(to),
        }
    }
}

/// The bytes of a magnitude, lowest first.
struct Size(i32);

impl Serialize for Size {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let size = self.0.unsigned_abs();
        to.serialize_bytes(&size.to_le_bytes()[..4 - size.leading_zeros() as usize / 8])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::sparse::to_terms;
    use distbisim_certs::{Row, SkipRow};

    #[test]
    fn the_bytes_are_those_of_the_certificate() {
        let long = &Q::ratio(-1, 1 << 40) * &Q::ratio(7, 3);
        let row = vec![(0, Q::ratio(-256, 255)), (300, long), (70_000, Q::ratio(1 << 30, 1))];
        let rows = || vec![(1, row.clone()), (2, Vec::new())];
        let (witnesses, matches) = (vec![(vec![4], Witness::Walls)], vec![vec![0, 2]]);
        let steps = [
            Step::Plain(Reduction::Partition(vec![1, 0, 2])),
            Step::Matrix(Listed(rows(), [(2, witnesses.clone())].into())),
            Step::Skip(Listed(rows(), [(1, matches.clone())].into())),
        ];
        let reductions = [
            Reduction::Partition(vec![1, 0, 2]),
            Reduction::Matrix(vec![
                Row { state: 1, coefficients: to_terms(&row), witnesses: Vec::new() },
                Row { state: 2, coefficients: Vec::new(), witnesses },
            ]),
            Reduction::Skip(vec![
                SkipRow { state: 1, coefficients: to_terms(&row), matches },
                SkipRow { state: 2, coefficients: Vec::new(), matches: Vec::new() },
            ]),
        ];
        for count in 0..=3 {
            let (statement, reductions) = ([7; 32], reductions[..count].to_vec());
            let whole = Certificate { statement, reductions, conclusion: Conclusion::Identical };
            assert_eq!(encode(statement, &steps[..count], Conclusion::Identical), whole.encode());
        }
    }
}
