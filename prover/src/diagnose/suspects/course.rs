//! Two runs side by side, cut down to what a page shows: the steps around the point where they
//! part, the last steps, and the variables that matter.

use super::source::{Shared, Sources};
use super::walk::{Run, Step};
use crate::algebra::State;
use std::collections::BTreeSet;

/// The steps that are shown before and after the parting, and at the end.
const BEFORE: usize = 8;
const AFTER: usize = 8;
const LAST: usize = 6;
/// The most variables that are shown.
const VARIABLES: usize = 8;

pub(crate) struct Course {
    /// Each variable's name on the sides that have it, those that matter most first.
    pub(crate) variables: Vec<[Option<String>; 2]>,
    /// Ascending, with gaps.
    pub(crate) rows: Vec<Row>,
    /// The position of the row in which the runs part.
    pub(crate) parting: usize,
}

pub(crate) struct Row {
    /// The number of steps before it.
    pub(crate) step: usize,
    pub(crate) states: [State; 2],
    /// By variable of the course.
    pub(crate) values: Vec<[Option<String>; 2]>,
    /// The position of each side's move, if it has one.
    pub(crate) moves: [Option<usize>; 2],
    /// The lines of the commands that each side takes.
    pub(crate) lines: [Vec<usize>; 2],
}

impl Course {
    /// `blamed` is the step of the likeliest finding, and `leading` are the variables that matter.
    pub(super) fn new(
        sources: &Sources<'_>,
        run: &Run,
        blamed: Option<usize>,
        leading: Vec<Shared>,
    ) -> Self {
        // A helper state has the number of the state that follows it, and is left out.
        let steps: Vec<&Step> =
            run.steps.chunk_by(|a, b| a.number == b.number).filter_map(<[_]>::last).collect();
        let last = steps.len() - 1;
        let parting = blamed.or(steps.iter().position(|step| !step.is_matched)).unwrap_or(last);
        let around = parting.saturating_sub(BEFORE)..=last.min(parting + AFTER);
        let shown: BTreeSet<usize> = around.chain(last.saturating_sub(LAST)..=last).collect();

        // Then come the variables that differ, and those that change in the step that parts.
        let all = 0..sources.variables.len();
        let differs = |&variable: &Shared| {
            sources.is_paired(variable)
                && shown.iter().any(|&step| !sources.agree(variable, &steps[step].values))
        };
        let value =
            |side, variable, step: usize| sources.value(side, variable, &steps[step].values);
        let changes = |&variable: &Shared| {
            let (before, after) = (parting.saturating_sub(1), last.min(parting + 1));
            (0..2).any(|side| value(side, variable, before) != value(side, variable, after))
        };
        let mut met = BTreeSet::new();
        let ranked =
            leading.into_iter().chain(all.clone().filter(differs)).chain(all.filter(changes));
        let variables: Vec<Shared> = ranked.filter(|&it| met.insert(it)).take(VARIABLES).collect();

        let row = |number: usize| {
            let step = steps[number];
            let lines = [0, 1].map(|side| {
                let (source, fired) = (&sources.sides[side], &step.fired[side]);
                let commands = match step.moves[side] {
                    Some(_) if fired.is_empty() => step.commands[side].clone(),
                    _ => fired.iter().map(|firing| firing.command).collect(),
                };
                let lines =
                    commands.into_iter().filter_map(|it| source.text.line(source.command(it).at));
                Vec::from_iter(BTreeSet::from_iter(lines))
            });
            let values = variables.iter().map(|&it| [0, 1].map(|side| value(side, it, number)));
            Row {
                step: number,
                states: step.states,
                values: values.collect(),
                moves: step.moves,
                lines,
            }
        };
        let names = |&variable: &Shared| {
            [0, 1].map(|side| {
                sources.variables[variable][side].map(|_| sources.name(side, variable).to_owned())
            })
        };
        let parting = shown.range(..parting).count();
        Self {
            variables: variables.iter().map(names).collect(),
            rows: shown.iter().copied().map(row).collect(),
            parting,
        }
    }
}
