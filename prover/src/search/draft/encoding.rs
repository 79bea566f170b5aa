//! Writes a draft as a certificate. Rows go from the prover's own numbers straight to bytes: as
//! `Term`s, they would take many times the memory.

use crate::algebra::{Q, State, Vector};
use crate::search::draft::Relations;
use distbisim_certs::{Certificate, Conclusion, Index, Reduction, Test, Witness, Writer};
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

/// A proof up to this expanded size takes little room in any format.
const SMALL: usize = 256 << 10;

/// The certificate's file: in format 3 if it is large, and otherwise in the oldest that holds it,
/// which older checkers read too.
pub(crate) fn encode(statement: [u8; 32], steps: &[Step], conclusion: Conclusion) -> Vec<u8> {
    let compact = encode_compact(statement, steps, &conclusion);
    if matches!(conclusion, Conclusion::Bounds(_)) || Certificate::expanded_size(&compact) > SMALL {
        return compact;
    }
    encode_plain(statement, steps, conclusion)
}

/// The bytes of `Certificate::encode_compact` for the same proof.
fn encode_compact(statement: [u8; 32], steps: &[Step], conclusion: &Conclusion) -> Vec<u8> {
    let mut writer = Writer::new(steps.len());
    for step in steps {
        match step {
            Step::Plain(reduction) => writer.reduction(reduction),
            Step::Matrix(rows) => {
                writer.start_matrix(rows.0.len());
                rows.write(&mut writer, Writer::end_matrix_row);
            }
            Step::Skip(rows) => {
                writer.start_skip(rows.0.len());
                rows.write(&mut writer, Writer::end_skip_row);
            }
        }
    }
    writer.finish(statement, conclusion)
}

impl<T> Listed<T> {
    fn extras(&self, state: &State) -> &[T] {
        self.1.get(state).map_or(&[], Vec::as_slice)
    }

    fn write(&self, writer: &mut Writer, end_row: impl Fn(&mut Writer, &[T])) {
        for (state, row) in &self.0 {
            writer.start_row(*state, row.len());
            for (index, value) in row {
                if let Q::Small(above, below) = *value {
                    let (numerator, denominator) = (Size::of(above), Size::of(below));
                    writer.term(*index, above < 0, numerator.bytes(), denominator.bytes());
                } else {
                    let long = value.to_fraction();
                    writer.term(*index, long.negative, &long.numerator, &long.denominator);
                }
            }
            end_row(writer, self.extras(state));
        }
    }
}

/// The bytes of `Certificate::encode` for the same proof, in format 1 or 2.
fn encode_plain(statement: [u8; 32], steps: &[Step], conclusion: Conclusion) -> Vec<u8> {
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
        to.collect_seq(self.0.iter().map(|(state, row)| (state, Terms(row), self.extras(state))))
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
            Q::Small(above, below) => (above < 0, Size::of(above), Size::of(below)).serialize(to),
            Q::Big(_) => self.0.to_fraction().serialize(to),
        }
    }
}

/// The bytes of a magnitude, lowest first.
struct Size([u8; 4]);

impl Size {
    fn of(value: i32) -> Self {
        Self(value.unsigned_abs().to_le_bytes())
    }

    /// Without zeros at the high end.
    fn bytes(&self) -> &[u8] {
        &self.0[..4 - u32::from_le_bytes(self.0).leading_zeros() as usize / 8]
    }
}

impl Serialize for Size {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_bytes(self.bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::sparse::to_terms;
    use distbisim_certs::{Row, SkipRow};

    #[test]
    fn only_a_large_proof_is_compact() {
        let version = |states: Index| {
            let step = Step::Plain(Reduction::Partition((1..=states).collect()));
            distbisim_certs::version_of(&encode([7; 32], &[step], Conclusion::Identical))
        };
        assert_eq!([version(30_000), version(40_000)], [Some(1), Some(3)]);
    }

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
            let compact = encode_compact(statement, &steps[..count], &Conclusion::Identical);
            assert_eq!(compact, whole.encode_compact());
        }
    }
}
