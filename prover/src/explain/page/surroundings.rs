//! A picture for each side of the states around the point where the runs part.

use super::{SIDES, runs};
use crate::algebra::{Q, State};
use crate::diagnose::suspects::{Course, Row};
use crate::draw::Excerpt;
use crate::explain::layout::html::{Page, framed};
use crate::explain::wording::names::{Names, is_later};
use crate::explain::wording::words::{self, count};
use distbisim_models::{Event, Move, StateId};
use std::collections::BTreeMap;

/// The states of a run that are drawn before and after the parting.
const AROUND: usize = 2;
/// The most moves of the parting state, and the most branches of each.
const MOVES: usize = 4;
const BRANCHES: usize = 3;
/// The most variables in the name of a state, and in how many characters they must fit.
const VARIABLES: usize = 4;
const NAME: usize = 36;
/// The colours of the run, and of the state in which it parts from the other.
const ON_THE_RUN: usize = 0;
const PARTING: usize = 1;

pub(super) fn write(page: &mut Page, names: &Names<'_>, course: &Course) {
    let parting = &course.rows[course.parting];
    let near = |row: &&Row| row.step.abs_diff(parting.step) <= AROUND;
    let rows: Vec<&Row> = course.rows.iter().filter(near).collect();
    page.heading("Where they part");
    page.prose(&format!(
        "The red states are those after {}, and are drawn with their other moves. The blue states \
         come before and after them on the runs.",
        count(parting.step, "step")
    ));
    page.markup("<div class=\"pair\">\n");
    for (side, role) in SIDES.into_iter().enumerate() {
        let variables =
            course.variables.iter().filter_map(|names| names[side].as_deref()).collect();
        let mut drawing =
            Drawing { names, variables, excerpt: Excerpt::default(), known: BTreeMap::new() };
        drawing.node(parting.states[side], Some(PARTING));
        for row in &rows {
            drawing.node(row.states[side], Some(ON_THE_RUN));
        }
        drawing.excerpt.start(drawing.known[&rows[0].states[side]]);
        let mut done = vec![parting.states[side]];
        drawing.moves(parting.states[side], parting.moves[side], MOVES);
        for row in &rows[..rows.len() - 1] {
            if !done.contains(&row.states[side]) {
                drawing.moves(row.states[side], row.moves[side], 1);
                done.push(row.states[side]);
            }
        }
        let picture = drawing.excerpt.svg_fragment(&format!("{role}-parting"));
        let picture =
            picture.as_deref().map_or("<p>Too tangled to draw here.</p>".to_owned(), framed);
        page.markup(&format!(
            "<figure>\n<figcaption><b>{role}</b></figcaption>\n{picture}\n</figure>\n"
        ));
    }
    page.markup("</div>\n");
}

struct Drawing<'a> {
    names: &'a Names<'a>,
    /// The names of the variables that matter, in order.
    variables: Vec<&'a str>,
    excerpt: Excerpt,
    /// The node of each state that is drawn.
    known: BTreeMap<State, usize>,
}

impl Drawing<'_> {
    fn node(&mut self, state: State, colour: Option<usize>) -> usize {
        if let Some(&known) = self.known.get(&state) {
            return known;
        }
        let node = self.excerpt.state(&self.name(state), &runs::seen(self.names, state), colour);
        self.known.insert(state, node);
        node
    }

    /// The first variables that matter, or without any the state's own name.
    fn name(&self, state: State) -> String {
        let valuation = self.names.statement.valuation(StateId(state)).unwrap_or_default();
        let entries = || valuation.trim_matches(['(', ')']).split(',');
        let entry =
            |name: &&str| entries().find(|it| it.rsplit_once('=').is_some_and(|it| it.0 == *name));
        let mut name = String::new();
        for entry in self.variables.iter().filter_map(entry).take(VARIABLES) {
            if name.is_empty() {
                name += entry;
            } else if name.len() + 1 + entry.len() <= NAME {
                name = format!("{name} {entry}");
            }
        }
        if name.is_empty() { self.names.own(state) } else { name }
    }

    /// Draws the move that the run takes, and then others, up to `most` in all.
    fn moves(&mut self, state: State, taken: Option<usize>, most: usize) {
        let statement = self.names.statement;
        let mut moves = Vec::from_iter(statement.system().moves(StateId(state)).enumerate());
        moves.retain(|&(position, step)| {
            Some(position) == taken || *statement.label(step.label).1 != Event::Time
        });
        moves.sort_by_key(|&(position, _)| Some(position) != taken);
        for &(position, step) in moves.iter().take(most) {
            self.one_move(state, position, step);
        }
        if most > 1 && moves.len() > most {
            let rest = self.excerpt.state(
                &format!("{} more", count(moves.len() - most, "move")),
                &[],
                None,
            );
            self.excerpt.step(self.known[&state], "", &[(rest, String::new())]);
        }
    }

    fn one_move(&mut self, state: State, position: usize, step: Move<'_>) {
        let (names, event) = (self.names, self.names.statement.label(step.label).1);
        let numbers = &names.statement.system().numbers;
        let target = |state: State| names.behind_door(state).unwrap_or(state);
        let mut branches: Vec<(State, Q)> = Vec::new();
        for branch in step.branches {
            let is_exit_rate = *event == Event::Time && branch.target.0 == state;
            if !is_exit_rate && names.collected(branch.target.0).is_none() {
                branches.push((target(branch.target.0), Q::from(&numbers[branch.weight])));
            }
        }
        branches.sort_by_key(|(target, _)| !self.known.contains_key(target));
        let rest = branches.split_off(if branches.len() > BRANCHES + 1 {
            BRANCHES
        } else {
            branches.len()
        });
        let is_rate = is_later(event) || *event == Event::Time;
        let weight = |weight: &Q| match is_rate {
            true => format!("rate {}", words::coefficient(weight)),
            false if *weight == Q::ONE => String::new(),
            false => words::coefficient(weight),
        };
        let mut targets =
            Vec::from_iter(branches.iter().map(|(to, own)| (self.node(*to, None), weight(own))));
        if !rest.is_empty() {
            let total = rest.iter().fold(Q::ZERO, |sum, (_, weight)| &sum + weight);
            let others = self.excerpt.state(&format!("{} other states", rest.len()), &[], None);
            targets.push((others, weight(&total)));
        }
        self.excerpt.step(self.known[&state], &names.taken(state, position), &targets);
    }
}
