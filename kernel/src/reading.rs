//! Reads a statement from its canonical bytes (`spec/format.md`). Nobody has checked these bytes,
//! so this checks all that the rules assume of a statement:
//!
//! - rows and looks ascend, and have no entry 0;
//! - each target is a state, and so is each own state;
//! - distinct ids stand for distinct numbers, and for distinct looks;
//! - a silent move is a probability distribution, on states that look like its source;
//! - in a distance, the ratio is at least 1 and each label has a group.
//!
//! No count in the bytes is believed: lists grow as their items arrive.

use crate::arithmetic::Exact;
use crate::budget::Budget;
use crate::failure::Failure;
use crate::options::Options;
use crate::statement::bytes::{COMPARISON, DISTANCE, MATRIX, text_of};
use crate::statement::{
    Branch, Group, Label, LookId, NumberId, Numbers, ObservedId, Question, Rational, StateId,
    Statement, System, Table,
};
use crate::vector::{ONE, ZERO};
use dashu_int::{IBig, UBig};
use std::fmt::{self, Display};

/// Labels and observed vectors may be numbered up to this, or up to the length of the bytes if that
/// is greater. Some rules keep a list with an item for each.
const NUMBERED_FLOOR: usize = 1 << 20;

/// Why bytes were not read as a statement.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum StatementError {
    /// They are not the canonical bytes of a statement, for this reason.
    Malformed(String),
    /// Reading them would pass a limit, or was stopped.
    Undecided(Failure),
}

impl StatementError {
    /// The exit status: 2 for bad input, 4 for a limit.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Malformed(_) => 2,
            Self::Undecided(_) => 4,
        }
    }
}

impl Display for StatementError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(reason) => write!(out, "this is no written statement: {reason}"),
            Self::Undecided(failure) => failure.fmt(out),
        }
    }
}

impl std::error::Error for StatementError {}

type Result<T> = std::result::Result<T, StatementError>;

fn malformed(reason: impl Display) -> StatementError {
    StatementError::Malformed(reason.to_string())
}

fn require(holds: bool, reason: impl Display) -> Result<()> {
    if holds {
        return Ok(());
    }
    Err(malformed(reason))
}

impl Statement {
    /// The most bytes that [`Statement::from_bytes`] reads. So every count fits 32 bits.
    pub const MOST_BYTES: usize = 4_000_000_000;

    /// Reads what [`Statement::canonical_bytes`] writes, and nothing else. Memory stays in
    /// proportion to the bytes, and arithmetic within the limits that the options set.
    pub fn from_bytes(bytes: &[u8], options: &Options) -> Result<Self> {
        require(bytes.len() <= Self::MOST_BYTES, "it is too long")?;
        let budget = Budget::new(bytes.len(), options);
        let exact = Exact { budget: &budget };

        let mut reader = Reader::new(bytes);
        let mut system = reader.system()?;
        let kind = reader.word()?;
        let mut question = reader.question(kind, system.state_count())?;
        let distance = match kind {
            DISTANCE => Some(reader.distance()?),
            _ => None,
        };
        let ids = reader.values(&mut system.numbers, exact)?;
        replace_ranks(&mut system, &mut question, &ids);
        require_silent_distributions(&system, exact)?;

        let statement = Self::new(system, question, reader.label_count, reader.observed_count);
        let Some(RankedDistance { ratio, groups }) = distance else {
            return Ok(statement);
        };
        let ratio = statement.system().numbers[ids[ratio.index()]].clone();
        require(ratio >= ONE, "the ratio is below 1")?;
        Ok(statement.measuring(ratio, groups))
    }
}

/// What follows the two distributions of a distance.
struct RankedDistance {
    ratio: NumberId,
    groups: Vec<Group>,
}

/// The values come last. Until they are read, each [`NumberId`] holds the rank of its value.
struct Reader<'b> {
    length: usize,
    rest: &'b [u8],
    /// The greatest rank so far.
    rank_count: u32,
    /// One more than the greatest visible label so far.
    label_count: usize,
    /// One more than the greatest observed vector so far.
    observed_count: usize,
}

impl<'b> Reader<'b> {
    fn new(bytes: &'b [u8]) -> Self {
        Self {
            length: bytes.len(),
            rest: bytes,
            rank_count: 0,
            label_count: 0,
            observed_count: 0,
        }
    }

    /// A condition on what has just been read.
    fn require(&self, holds: bool, reason: impl Display) -> Result<()> {
        let offset = self.length.saturating_sub(self.rest.len());
        require(holds, format_args!("before byte {offset}, {reason}"))
    }

    fn word(&mut self) -> Result<u32> {
        let Some((word, rest)) = self.rest.split_first_chunk() else {
            return Err(malformed("it ends too early"));
        };
        self.rest = rest;
        Ok(u32::from_le_bytes(*word))
    }

    /// Entries whose indices ascend and stay below `bound`, each as `entry` makes it.
    fn row<Entry>(
        &mut self,
        bound: usize,
        entry: impl Fn(u32, NumberId) -> Entry,
    ) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        let mut previous = None;
        for _ in 0..self.word()? {
            let index = self.word()?;
            self.require(previous < Some(index), "the indices of a row do not ascend")?;
            self.require(
                (index as usize) < bound,
                format_args!("an index is not below {bound}"),
            )?;
            previous = Some(index);
            entries.push(entry(index, self.rank()?));
        }
        Ok(entries)
    }

    fn rank(&mut self) -> Result<NumberId> {
        let rank = self.word()?;
        self.require(
            (1..=self.rank_count.saturating_add(1)).contains(&rank),
            "values are not ranked in the order of first use",
        )?;
        self.rank_count = self.rank_count.max(rank);
        Ok(NumberId(rank))
    }

    fn row_over_states(&mut self, state_count: usize) -> Result<Vec<Branch>> {
        self.row(state_count, |target, weight| Branch {
            target: StateId(target),
            weight,
        })
    }

    fn most_numbered(&self) -> usize {
        self.length.max(NUMBERED_FLOOR)
    }

    fn look(&mut self) -> Result<Vec<(ObservedId, NumberId)>> {
        let look = self.row(self.most_numbered(), |vector, value| {
            (ObservedId(vector), value)
        })?;
        if let Some((ObservedId(greatest), _)) = look.last() {
            let count = (*greatest as usize).saturating_add(1);
            self.observed_count = self.observed_count.max(count);
        }
        Ok(look)
    }

    fn label(&mut self) -> Result<Label> {
        let label = Label(self.word()?);
        if label != Label::SILENT {
            let count = (label.0 as usize).saturating_add(1);
            self.require(
                count <= self.most_numbered(),
                "a label has too great a number",
            )?;
            self.label_count = self.label_count.max(count);
        }
        Ok(label)
    }

    fn system(&mut self) -> Result<System> {
        let tests = self.word()?;
        self.require(tests <= 1, "the kind of tests is unknown")?;
        let mut system = System {
            label_sets: tests == 1,
            ..System::default()
        };
        let state_count = self.word()? as usize;
        for _ in 0..state_count {
            let look = LookId(system.looks.id(&self.look()?));
            for _ in 0..self.word()? {
                let label = self.label()?;
                system.push_move(label, self.row_over_states(state_count)?);
            }
            system.end_state(look);
        }
        Ok(system)
    }

    fn question(&mut self, kind: u32, state_count: usize) -> Result<Question> {
        match kind {
            COMPARISON | DISTANCE => Ok(Question::Compare {
                left: self.row_over_states(state_count)?,
                right: self.row_over_states(state_count)?,
            }),
            MATRIX => {
                let own_states = self.word()? as usize;
                self.require(
                    own_states <= state_count,
                    "there are more own states than states",
                )?;
                Ok(Question::Matrix { own_states })
            }
            _ => Err(malformed(
                "the kind of question is unknown; a newer statement needs a newer kernel",
            )),
        }
    }

    fn distance(&mut self) -> Result<RankedDistance> {
        let ratio = self.rank()?;
        let label_count = self.word()? as usize;
        self.require(label_count >= self.label_count, "a label has no group")?;
        self.label_count = label_count;
        let mut groups = Vec::new();
        let mut next_group = 0;
        for _ in 0..label_count {
            let group = self.word()?;
            self.require(
                group <= next_group,
                "groups are not numbered in the order of first use",
            )?;
            next_group = next_group.max(group.saturating_add(1));
            groups.push(Group(group));
        }
        Ok(RankedDistance { ratio, groups })
    }

    /// Reads the text of the values into a table, and returns their ids by rank.
    fn values(&mut self, numbers: &mut Numbers, exact: Exact<'_>) -> Result<Vec<NumberId>> {
        let mut ids = Table::default();
        // No value has the rank 0.
        ids.id(&NumberId::ZERO);
        for rank in 1..=self.rank_count {
            let Some(end) = self.rest.iter().position(|&byte| byte == b';') else {
                return Err(malformed("it ends too early"));
            };
            let (text, rest) = self.rest.split_at(end.saturating_add(1));
            self.rest = rest;
            let id = numbers.id(&self.value(text, exact)?);
            self.require(ids.id(&id) == rank, "a value is 0, or has two ranks")?;
        }
        self.require(self.rest.is_empty(), "it is whole, but more bytes follow")?;
        Ok(ids.into_items())
    }

    /// The value that is written as exactly this text.
    fn value(&self, text: &[u8], exact: Exact<'_>) -> Result<Rational> {
        let Some((numerator, denominator)) = hexadecimal_parts(text) else {
            return Err(malformed("a value is not a fraction in hexadecimal"));
        };
        self.require(!denominator.is_zero(), "a denominator is 0")?;
        let value = exact
            .reduce(numerator, denominator)
            .map_err(StatementError::Undecided)?;
        self.require(
            text_of(&value).as_bytes() == text,
            "a value is not written in its shortest form",
        )?;
        Ok(value)
    }
}

/// The two parts of `numerator/denominator;`.
fn hexadecimal_parts(text: &[u8]) -> Option<(IBig, UBig)> {
    let fraction = std::str::from_utf8(text).ok()?.strip_suffix(';')?;
    let (numerator, denominator) = fraction.split_once('/')?;
    let numerator = IBig::from_str_radix(numerator, 16).ok()?;
    let denominator = UBig::from_str_radix(denominator, 16).ok()?;
    Some((numerator, denominator))
}

/// Replaces each rank by the id of its value.
fn replace_ranks(system: &mut System, question: &mut Question, ids: &[NumberId]) {
    let replace_in = |row: &mut [Branch]| {
        for branch in row {
            branch.weight = ids[branch.weight.index()];
        }
    };
    replace_in(&mut system.rows.branches);
    if let Question::Compare { left, right } = question {
        replace_in(left);
        replace_in(right);
    }
    // Distinct ranks have distinct ids, so the looks stay distinct and keep their numbers.
    for mut look in std::mem::take(&mut system.looks).into_items() {
        for (_, value) in &mut look {
            *value = ids[value.index()];
        }
        system.looks.id(&look);
    }
}

/// What section 1 of `spec/hidden.md` demands of silent moves.
fn require_silent_distributions(system: &System, exact: Exact<'_>) -> Result<()> {
    for state in system.states() {
        for step in system.moves(state).filter(|it| it.label == Label::SILENT) {
            let fault = |what| format!("a silent move of state {} {what}", state.0);
            let weight = |branch: &Branch| &system.numbers[branch.weight];
            if step
                .branches
                .iter()
                .any(|it| system.look(it.target) != system.look(state))
            {
                return Err(malformed(fault("leads to a state with another look")));
            }
            if !step.branches.iter().all(|it| *weight(it) > ZERO) {
                return Err(malformed(fault("has a negative weight")));
            }
            let sum = exact.dot_by_halves(step.branches, &|it| (weight(it), &ONE));
            if sum.map_err(StatementError::Undecided)? != ONE {
                return Err(malformed(fault("does not sum to 1")));
            }
        }
    }
    Ok(())
}
