//! A statement as bytes, and their SHA-256 (`spec/format.md`). The bytes pose the question to a
//! second checker. The digest only buys a clear message for a certificate made for other models.

use super::{Branch, NumberId, Question, Rational, Statement};
use sha2::{Digest, Sha256};

/// The words that tell the kinds of question apart.
pub(crate) const COMPARISON: u32 = 0;
pub(crate) const MATRIX: u32 = 1;
pub(crate) const DISTANCE: u32 = 2;

/// A value as the text after the words has it.
pub(crate) fn text_of(value: &Rational) -> String {
    format!("{:x}/{:x};", value.numerator(), value.denominator())
}

struct Writer<Sink> {
    sink: Sink,
    buffer: Vec<u8>,
    /// For each of the system's numbers, its rank by first use, from 1; 0 while unused.
    ranks: Vec<u32>,
    used: Vec<NumberId>,
}

impl<Sink: FnMut(&[u8])> Writer<Sink> {
    #[inline]
    fn word(&mut self, word: usize) {
        self.buffer.extend_from_slice(&(word as u32).to_le_bytes());
    }

    #[inline]
    fn entry(&mut self, index: u32, value: NumberId) {
        self.word(index as usize);
        self.rank(value);
    }

    #[inline]
    fn rank(&mut self, value: NumberId) {
        if self.ranks[value.index()] == 0 {
            self.used.push(value);
            self.ranks[value.index()] = self.used.len() as u32;
        }
        self.word(self.ranks[value.index()] as usize);
    }

    #[inline]
    fn row(&mut self, row: &[Branch]) {
        self.word(row.len());
        for branch in row {
            self.entry(branch.target.0, branch.weight);
        }
    }

    fn flush(&mut self) {
        (self.sink)(&self.buffer);
        self.buffer.clear();
    }
}

impl Statement {
    /// The SHA-256 of the system and the question. Names and file paths are no part of it.
    pub fn digest(&self) -> [u8; 32] {
        *self.digest.get_or_init(|| {
            let mut hasher = Sha256::new();
            self.write(|bytes| hasher.update(bytes));
            hasher.finalize().into()
        })
    }

    /// The system and the question as bytes: those that [`Statement::digest`] is taken of.
    pub fn canonical_bytes(&self) -> Vec<u8> {
        let mut all = Vec::new();
        self.write(|bytes| all.extend_from_slice(bytes));
        all
    }

    fn write(&self, sink: impl FnMut(&[u8])) {
        let system = &self.system;
        let ranks = vec![0; system.numbers.values().len()];
        let mut out = Writer {
            sink,
            buffer: Vec::new(),
            ranks,
            used: Vec::new(),
        };
        out.word(usize::from(system.label_sets));
        out.word(system.state_count());
        for state in system.states() {
            out.word(system.observed(state).len());
            for &(vector, value) in system.observed(state) {
                out.entry(vector.0, value);
            }
            out.word(system.moves(state).len());
            for step in system.moves(state) {
                out.word(step.label.0 as usize);
                out.row(step.branches);
            }
            if out.buffer.len() > 1 << 14 {
                out.flush();
            }
        }
        match &self.question {
            Question::Compare { left, right } => {
                let kind = match self.distance {
                    Some(_) => DISTANCE,
                    None => COMPARISON,
                };
                out.word(kind as usize);
                out.row(left);
                out.row(right);
            }
            Question::Matrix { own_states } => {
                out.word(MATRIX as usize);
                out.word(*own_states);
            }
        }
        if let Some(distance) = &self.distance {
            out.rank(distance.ratio_id);
            out.word(distance.groups().len());
            for group in distance.groups() {
                out.word(group.0 as usize);
            }
        }
        out.flush();
        for &number in &out.used {
            (out.sink)(text_of(&system.numbers[number]).as_bytes());
        }
    }
}
