//! A column of 32-bit integers as bytes: a list of tokens, which give the difference of each integer
//! from the one before it. Sums and differences wrap around.

use crate::DecodeError;

/// How far back a repeat may reach.
const WINDOW: usize = 64;
/// The most differences in one repeat. It takes two bytes, so a byte stands for at most eight
/// integers, and a small file cannot demand much memory.
const LONGEST_REPEAT: usize = 16;

pub(super) fn malformed(reason: &str) -> DecodeError {
    DecodeError::Malformed(reason.to_owned())
}

/// Bytes that are read from the front.
#[derive(Debug, Clone, Copy)]
pub(super) struct Input<'a>(pub(super) &'a [u8]);

impl<'a> Input<'a> {
    pub(super) fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn take(&mut self, count: u64) -> Result<&'a [u8], DecodeError> {
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        let Some((taken, rest)) = self.0.split_at_checked(count) else {
            return Err(malformed("a part of it ends too soon"));
        };
        self.0 = rest;
        Ok(taken)
    }

    fn byte(&mut self) -> Result<u8, DecodeError> {
        Ok(self.take(1)?[0])
    }

    /// Seven bits to a byte, the lowest first. The high bit says that another byte follows.
    pub(super) fn varint(&mut self) -> Result<u64, DecodeError> {
        let mut value = 0;
        for shift in [0, 7, 14, 21, 28] {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(malformed("a varint has more than five bytes"))
    }

    /// A length, and that many bytes.
    pub(super) fn section(&mut self) -> Result<&'a [u8], DecodeError> {
        let length = self.varint()?;
        self.take(length)
    }

    fn token(&mut self) -> Result<Token, DecodeError> {
        let code = self.varint()?;
        if code & 1 == 0 {
            let folded = u32::try_from(code >> 1);
            let folded = folded.map_err(|_| malformed("a difference has more than 32 bits"))?;
            return Ok(Token::Difference(unfold(folded)));
        }
        let distance = (code >> 1).saturating_add(1);
        if distance > WINDOW as u64 {
            return Err(malformed("a repeat reaches too far back"));
        }
        let count = usize::from(self.byte()?);
        if !(1..=LONGEST_REPEAT).contains(&count) {
            return Err(malformed("a repeat is empty or too long"));
        }
        Ok(Token::Repeat(Repeat { distance: distance as usize, count }))
    }
}

pub(super) fn push_varint(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

pub(super) fn push_section(bytes: &mut Vec<u8>, section: &[u8]) {
    push_varint(bytes, section.len() as u64);
    bytes.extend_from_slice(section);
}

/// Numbers the differences 0, −1, 1, −2, … as 0, 1, 2, 3, …, so that small ones are short.
fn fold(difference: u32) -> u32 {
    if difference >> 31 == 0 { difference << 1 } else { !(difference << 1) }
}

fn unfold(folded: u32) -> u32 {
    if folded & 1 == 0 { folded >> 1 } else { !(folded >> 1) }
}

enum Token {
    Difference(u32),
    Repeat(Repeat),
}

/// The next `count` differences each equal the one that is `distance` before it.
#[derive(Debug, Clone, Copy)]
struct Repeat {
    distance: usize,
    count: usize,
}

/// The number of integers in a column, up to its end or its first malformed token.
pub(super) fn count(column: &[u8]) -> usize {
    let mut tokens = Input(column);
    let mut total = 0usize;
    while let Ok(token) = tokens.token() {
        total = total.saturating_add(match token {
            Token::Difference(_) => 1,
            Token::Repeat(repeat) => repeat.count,
        });
    }
    total
}

/// Gives the integers of a column, one at a time.
pub(super) struct ColumnReader<'a> {
    tokens: Input<'a>,
    /// What is left of the current repeat.
    repeat: Repeat,
    /// The last differences: that of the n-th integer is at n modulo `WINDOW`.
    window: [u32; WINDOW],
    position: usize,
    last: u32,
}

impl<'a> ColumnReader<'a> {
    pub(super) fn new(column: &'a [u8]) -> Self {
        let repeat = Repeat { distance: 1, count: 0 };
        Self { tokens: Input(column), repeat, window: [0; WINDOW], position: 0, last: 0 }
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<u32, DecodeError> {
        if self.repeat.count == 0 {
            match self.tokens.token()? {
                Token::Difference(difference) => return Ok(self.advance(difference)),
                Token::Repeat(repeat) => self.repeat = repeat,
            }
        }
        self.repeat.count = self.repeat.count.saturating_sub(1);
        let earlier = self.position.wrapping_sub(self.repeat.distance);
        Ok(self.advance(self.window[earlier % WINDOW]))
    }

    #[inline]
    fn advance(&mut self, difference: u32) -> u32 {
        self.window[self.position % WINDOW] = difference;
        self.position = self.position.wrapping_add(1);
        self.last = self.last.wrapping_add(difference);
        self.last
    }

    pub(super) fn is_finished(&self) -> bool {
        self.repeat.count == 0 && self.tokens.is_empty()
    }
}

/// Collects the integers of a column.
#[derive(Debug, Clone, Default)]
pub(super) struct ColumnWriter {
    differences: Vec<u32>,
    last: u32,
}

impl ColumnWriter {
    #[inline]
    pub(super) fn push(&mut self, value: u32) {
        self.differences.push(value.wrapping_sub(self.last));
        self.last = value;
    }

    /// The tokens: at each point the longest repeat, if that is shorter than its differences.
    pub(super) fn into_bytes(self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut position = 0;
        while let Some(&difference) = self.differences.get(position) {
            let code = u64::from(fold(difference)) << 1;
            let least_count = match code {
                0..0x80 => 3,
                0x80..0x4000 => 2,
                _ => 1,
            };
            let repeat = self.longest_repeat(position);
            if repeat.count >= least_count {
                push_varint(&mut bytes, (repeat.distance.saturating_sub(1) as u64) << 1 | 1);
                bytes.push(repeat.count as u8);
                position = position.saturating_add(repeat.count);
            } else {
                push_varint(&mut bytes, code);
                position = position.saturating_add(1);
            }
        }
        bytes
    }

    /// Of equally long repeats, the nearest.
    fn longest_repeat(&self, position: usize) -> Repeat {
        let ahead = &self.differences[position..];
        let ahead = &ahead[..ahead.len().min(LONGEST_REPEAT)];
        let mut best = Repeat { distance: 1, count: 0 };
        for distance in 1..=WINDOW.min(position) {
            let earlier = &self.differences[position.saturating_sub(distance)..];
            if earlier[best.count] != ahead[best.count] {
                continue;
            }
            let count = ahead.iter().zip(earlier).take_while(|(a, b)| a == b).count();
            if count > best.count {
                best = Repeat { distance, count };
            }
            if count == ahead.len() {
                break;
            }
        }
        best
    }
}
