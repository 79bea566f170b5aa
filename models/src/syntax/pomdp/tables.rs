//! The T, O and R entries of a `.pomdp` file, kept with their wildcards. The last write to a
//! cell wins, so every write carries its time.

use crate::error::Result;
use crate::model::builder::Builder;
use crate::syntax::rounding::Literal;
use foldhash::HashMap;
use std::cmp::Reverse;
use std::rc::Rc;

/// The index that `*` stands for.
pub(super) const ANY: u32 = u32::MAX;

/// The cells of a row that are not 0, by ascending column.
pub(super) type Row = Vec<(u32, Literal)>;

/// Values under keys that may hold [`ANY`].
pub(super) struct Patterns<const N: usize, V> {
    values: HashMap<[u32; N], V>,
    /// Where the keys have their wildcards. A look-up tries only these.
    shapes: Vec<[bool; N]>,
}

impl<const N: usize, V> Default for Patterns<N, V> {
    fn default() -> Self {
        Self { values: HashMap::default(), shapes: Vec::new() }
    }
}

impl<const N: usize, V: Default> Patterns<N, V> {
    pub(super) fn slot(&mut self, key: [u32; N]) -> &mut V {
        let shape = key.map(|index| index == ANY);
        if !self.shapes.contains(&shape) {
            self.shapes.push(shape);
        }
        self.values.entry(key).or_default()
    }

    pub(super) fn matching(&self, key: [u32; N]) -> impl Iterator<Item = &V> {
        self.shapes.iter().filter_map(move |shape| {
            self.values.get(&std::array::from_fn(|at| if shape[at] { ANY } else { key[at] }))
        })
    }

    pub(super) fn depends_on(&self, position: usize) -> bool {
        self.shapes.iter().any(|shape| !shape[position])
    }

    pub(super) fn is_empty(&self) -> bool {
        self.values.is_empty()
    }
}

/// A write to a whole row.
pub(super) enum Fill {
    Cells(Rc<Row>),
    /// This value in every column.
    Constant(Literal),
    /// This value in the column of the row's own state.
    Diagonal(Literal),
}

#[derive(Default)]
struct Writes {
    fill: Option<(usize, Fill)>,
    /// Time, column and value, in order of time; `None` is 0.
    cells: Vec<(usize, u32, Option<Literal>)>,
}

/// Rows of probabilities under the key (action, state left, state entered).
#[derive(Default)]
pub(super) struct Probabilities {
    writes: Patterns<3, Writes>,
    /// The line of each write, by time.
    lines: Vec<usize>,
}

impl Probabilities {
    pub(super) fn fill(&mut self, key: [u32; 3], fill: Fill, line: usize) {
        *self.writes.slot(key) = Writes { fill: Some((self.lines.len(), fill)), cells: Vec::new() };
        self.lines.push(line);
    }

    pub(super) fn set(&mut self, key: [u32; 3], column: u32, value: Option<Literal>, line: usize) {
        if column == ANY {
            let fill = value.map_or_else(|| Fill::Cells(Rc::default()), Fill::Constant);
            return self.fill(key, fill, line);
        }
        self.writes.slot(key).cells.push((self.lines.len(), column, value));
        self.lines.push(line);
    }

    pub(super) fn depends_on_state_left(&self) -> bool {
        self.writes.depends_on(1)
    }

    /// A row of `width` columns, and the line that wrote to it last.
    pub(super) fn row(
        &self,
        key: [u32; 3],
        width: u32,
        builder: &mut Builder,
    ) -> Result<(Row, Option<usize>)> {
        let fills = self.writes.matching(key).filter_map(|writes| writes.fill.as_ref());
        let fill = fills.max_by_key(|(time, _)| *time);
        let since = fill.map_or(0, |(time, _)| *time);
        let filled = |(column, value)| (since, column, Some(value));
        let mut cells: Vec<_> = match fill.map(|(_, fill)| fill) {
            None => Vec::new(),
            Some(Fill::Cells(row)) => row.iter().copied().map(filled).collect(),
            Some(&Fill::Constant(value)) => (0..width).map(|at| filled((at, value))).collect(),
            Some(&Fill::Diagonal(value)) => vec![filled((key[1], value))],
        };
        for writes in self.writes.matching(key) {
            cells.extend(writes.cells.iter().rev().take_while(|(time, ..)| *time >= since));
        }
        builder.spend(cells.len())?;
        let last = cells.iter().map(|(time, ..)| *time).chain(fill.map(|_| since)).max();
        cells.sort_unstable_by_key(|&(time, column, _)| (column, Reverse(time)));
        cells.dedup_by_key(|(_, column, _)| *column);
        let row = cells.into_iter().filter_map(|(_, column, value)| Some((column, value?)));
        Ok((row.collect(), last.map(|time| self.lines[time])))
    }
}
