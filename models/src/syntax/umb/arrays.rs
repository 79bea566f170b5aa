//! UMB's little-endian arrays, read in place. Each is checked against the length that the index
//! announces, so that every later access is in range.

use super::index::Type;
use crate::bytes::unpack::Members;
use crate::error::{Error, Result};
use crate::model::ActionId;
use crate::model::builder::Builder;
use crate::model::numbers::Rational;
use crate::names::excerpt;
use crate::syntax::assemble::Assembler;
use crate::syntax::rounding::Literal;
use dashu_int::{IBig, UBig};
use foldhash::HashMap;
use std::ops::Range;

pub(super) fn damaged(name: &str, fault: &str) -> Error {
    Error::new(format!("{} {fault}", excerpt(name)), "the file is damaged; export it again")
}

/// Elements of one width. An absent file stands for zeros.
#[derive(Clone, Copy)]
pub(super) struct Array<'a> {
    bytes: Option<&'a [u8]>,
    width: usize,
}

impl<'a> Array<'a> {
    pub(super) fn open(
        files: &Members<'a>,
        name: &str,
        length: usize,
        width: usize,
    ) -> Result<Self> {
        let bytes = files.get(name).copied();
        match bytes.map(<[u8]>::len).filter(|&size| Some(size) != length.checked_mul(width)) {
            Some(size) => Err(damaged(name, &format!("has {size} bytes, not {length} × {width}"))),
            None => Ok(Self { bytes, width }),
        }
    }

    pub(super) fn numbers(
        files: &Members<'a>,
        name: &str,
        length: usize,
        of: &Type,
    ) -> Result<Self> {
        Self::open(files, name, length, of.width()?)
    }

    pub(super) fn is_absent(self) -> bool {
        self.bytes.is_none()
    }

    fn element(self, at: usize) -> &'a [u8] {
        self.bytes.map_or(&[], |bytes| &bytes[at * self.width..][..self.width])
    }

    pub(super) fn integer(self, at: usize) -> u64 {
        self.element(at).iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
    }

    /// An integer that serves as an index. One too large for that is out of every range.
    pub(super) fn index(self, at: usize) -> usize {
        usize::try_from(self.integer(at)).unwrap_or(usize::MAX)
    }

    pub(super) fn number(self, at: usize, assembler: &mut Assembler) -> Result<Literal> {
        let Assembler { builder, rounding, .. } = assembler;
        let bytes = self.element(at);
        if bytes.len() <= 8 {
            return rounding.double(f64::from_bits(self.integer(at)), &mut builder.numbers);
        }
        let (above, below) = bytes.split_at(bytes.len() / 2);
        let (above, below) = (IBig::from_le_bytes(above), UBig::from_le_bytes(below));
        if below.is_zero() {
            return Err(damaged(&format!("{above}/0"), "divides by zero"));
        }
        Ok(rounding.exact(&Rational::from_parts(above, below), &mut builder.numbers))
    }
}

/// The positions of the ones in a bit set of `length` bits.
pub(super) fn ones(files: &Members<'_>, name: &str, length: usize) -> Result<Vec<usize>> {
    let bytes = Array::open(files, name, length.div_ceil(64), 8)?.bytes.unwrap_or_default();
    let bits = 0..length.min(bytes.len().saturating_mul(8));
    Ok(bits.filter(|&at| bytes[at / 8] >> (at % 8) & 1 == 1).collect())
}

/// Consecutive ranges, given by their offsets. An absent file gives each range one element.
pub(super) struct Ranges<'a>(Array<'a>);

impl<'a> Ranges<'a> {
    /// `count` ranges that cover `0..total`.
    pub(super) fn open(
        files: &Members<'a>,
        name: &str,
        count: usize,
        total: usize,
    ) -> Result<Self> {
        let ranges = Self(Array::open(files, name, count.saturating_add(1), 8)?);
        let ascending = ranges.0.is_absent() || (0..=count).map(|at| ranges.offset(at)).is_sorted();
        if ascending && ranges.offset(0) == 0 && ranges.offset(count) == total {
            Ok(ranges)
        } else {
            Err(damaged(name, &format!("is missing, or does not ascend from 0 to {total}")))
        }
    }

    fn offset(&self, at: usize) -> usize {
        if self.0.is_absent() { at } else { self.0.index(at) }
    }

    pub(super) fn of(&self, at: usize) -> Range<usize> {
        self.offset(at)..self.offset(at + 1)
    }
}

/// The actions of all choices or of all branches.
pub(super) struct Actions<'a> {
    folder: &'static str,
    count: usize,
    values: Array<'a>,
    names: Option<(Ranges<'a>, &'a [u8])>,
    known: HashMap<usize, ActionId>,
}

impl<'a> Actions<'a> {
    /// With a `count` of 0, everything is unnamed.
    pub(super) fn open(
        files: &Members<'a>,
        folder: &'static str,
        length: usize,
        count: usize,
    ) -> Result<Self> {
        let values = Array::open(files, &format!("{folder}/values.bin"), length, 4)?;
        let mapping = format!("{folder}/string-mapping.bin");
        let mut names = None;
        if count > 0 && files.contains_key(&mapping) {
            let strings = files.get(&format!("{folder}/strings.bin")).copied().unwrap_or_default();
            names = Some((Ranges::open(files, &mapping, count, strings.len())?, strings));
        }
        Ok(Self { folder, count, values, names, known: HashMap::default() })
    }

    /// Whether some action is called by more than the empty string.
    pub(super) fn has_names(&self) -> bool {
        self.names.as_ref().map_or(self.count > 1, |(_, strings)| !strings.is_empty())
    }

    pub(super) fn of(&mut self, at: usize, builder: &mut Builder) -> Result<ActionId> {
        if self.count == 0 {
            return Ok(ActionId::UNNAMED);
        }
        let index = self.values.index(at);
        if let Some(&action) = self.known.get(&index) {
            return Ok(action);
        }
        let action = match &self.names {
            _ if index >= self.count => return Err(damaged(self.folder, "has an unknown action")),
            Some((ranges, strings)) => builder.action(
                str::from_utf8(&strings[ranges.of(index)])
                    .map_err(|_| damaged(self.folder, "has a name that is not UTF-8"))?,
            ),
            None => builder.action(&index.to_string()),
        };
        self.known.insert(index, action);
        Ok(action)
    }
}
