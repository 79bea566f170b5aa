//! A statement as text, so that an auditor can see what a certificate was checked against.

use super::{Branch, Distance, Label, NumberId, Question, StateId, Statement};
use std::fmt::{self, Display, Formatter};

/// The question and then each state. States are `s0`, `s1`, …, labels `a0`, … and observed
/// vectors `o0`, …. The text is for people, and may change.
impl Display for Statement {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.list_question(out)?;
        match self.system.allows_label_sets() {
            true => writeln!(out, "tests: sets of labels")?,
            false => writeln!(out, "tests: single labels")?,
        }
        writeln!(out, "states: {}", self.system.state_count())?;
        for state in self.system.states() {
            self.list_state(out, state)?;
        }
        Ok(())
    }
}

fn list_distance(out: &mut Formatter<'_>, distance: &Distance) -> fmt::Result {
    writeln!(out, "question: how far apart are two distributions?")?;
    writeln!(out, "  ratio: {}", distance.ratio())?;
    for (label, group) in distance.groups().iter().enumerate() {
        writeln!(out, "  a{label} is in group {}", group.0)?;
    }
    Ok(())
}

impl Statement {
    fn list_question(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.question {
            Question::Compare { left, right } => {
                match &self.distance {
                    Some(distance) => list_distance(out, distance)?,
                    None => writeln!(out, "question: are two distributions equivalent?")?,
                }
                write!(out, "  left: ")?;
                self.list_row(out, left)?;
                write!(out, "  right: ")?;
                self.list_row(out, right)
            }
            Question::Matrix { own_states } => {
                writeln!(
                    out,
                    "question: what is the rank on the first {own_states} states?"
                )
            }
        }
    }

    fn list_state(&self, out: &mut Formatter<'_>, state: StateId) -> fmt::Result {
        write!(out, "s{} shows ", state.0)?;
        let look = self.system.observed(state).iter();
        self.list_sum(out, 'o', look.map(|&(vector, value)| (vector.0, value)))?;
        for step in self.system.moves(state) {
            match step.label {
                Label::SILENT => write!(out, "  -silent-> ")?,
                Label(number) => write!(out, "  -a{number}-> ")?,
            }
            self.list_row(out, step.branches)?;
        }
        Ok(())
    }

    fn list_row(&self, out: &mut Formatter<'_>, row: &[Branch]) -> fmt::Result {
        self.list_sum(out, 's', row.iter().map(|it| (it.target.0, it.weight)))
    }

    /// The rest of a line, such as `1/2 s0 + 1/2 s2`.
    fn list_sum(
        &self,
        out: &mut Formatter<'_>,
        letter: char,
        entries: impl ExactSizeIterator<Item = (u32, NumberId)>,
    ) -> fmt::Result {
        if entries.len() == 0 {
            return writeln!(out, "0");
        }
        let mut separator = "";
        for (index, value) in entries {
            write!(
                out,
                "{separator}{} {letter}{index}",
                self.system.numbers[value]
            )?;
            separator = " + ";
        }
        writeln!(out)
    }
}
