//! The two runs side by side, as a table with a row for each step.

use super::sources::Listings;
use crate::algebra::State;
use crate::diagnose::suspects::{Course, Row};
use crate::explain::layout::html::{Page, text};
use crate::explain::wording::names::Names;
use crate::explain::wording::words::{self, count};
use crate::text::put;
use distbisim_models::{Observed, StateId};

/// The most lines that are named for one move, and the most things that are shown of one state.
const LINES: usize = 8;
const SEEN: usize = 12;
/// The most characters of a name or a value.
const LONGEST: usize = 120;

pub(super) fn write(page: &mut Page, names: &Names<'_>, course: &Course, listings: &Listings<'_>) {
    page.heading("The two runs");
    page.prose(
        "The models take corresponding steps for as long as they can, on a way to a difference that \
         can be seen. What differs is marked. The runs are a pointer, and no part of the proof.",
    );
    page.markup(
        "<table class=\"runs\">\n<thead><tr><th>after</th><th>left</th><th>right</th></tr></thead>\n",
    );
    let mut next = 0;
    for (position, row) in course.rows.iter().enumerate() {
        if row.step > next {
            let steps = count(row.step - next, "step");
            page.markup(&format!("<tr class=\"gap\"><td colspan=\"3\">… {steps} …</td></tr>\n"));
        }
        next = row.step + 1;
        let (class, note) = match position == course.parting {
            true => (" id=\"parting\"", "<small>they part</small>"),
            false => ("", ""),
        };
        let mut line = format!("<tr{class}><th>{}{note}</th>", row.step);
        for side in [0, 1] {
            let (state, step) = (state(names, course, row, side), step(names, row, side, listings));
            put!(line, "<td><div class=\"state\">{state}</div>{step}</td>");
        }
        page.markup(&(line + "</tr>\n"));
    }
    page.markup("</table>\n");
}

fn item(class: &str, content: &str, differs: bool) -> String {
    let tag = if differs { "mark" } else { "span" };
    let dots = if content.chars().nth(LONGEST).is_some() { "…" } else { "" };
    let content = text(&content.chars().take(LONGEST).collect::<String>());
    format!("<{tag}{class}>{content}{dots}</{tag}> ")
}

/// The observed labels and state rewards of a state.
pub(super) fn seen(names: &Names<'_>, state: State) -> Vec<String> {
    let (statement, mut seen) = (names.statement, Vec::new());
    for &(vector, value) in statement.system().observed(StateId(state)) {
        match statement.observed(vector) {
            Observed::Marks(marks) => seen.extend(marks.iter().cloned()),
            Observed::StateReward { reward, .. } => {
                let value = words::coefficient(&(&statement.system().numbers[value]).into());
                seen.push(format!(
                    "{} = {value}",
                    if reward.is_empty() { "reward" } else { reward }
                ));
            }
            _ => {}
        }
    }
    seen
}

fn state(names: &Names<'_>, course: &Course, row: &Row, side: usize) -> String {
    let mut html = String::new();
    for (variable, values) in course.variables.iter().zip(&row.values) {
        if let (Some(name), Some(value)) = (&variable[side], &values[side]) {
            let differs = values[1 - side].as_ref().is_some_and(|other| other != value);
            html += &item("", &format!("{name}={value}"), differs);
        }
    }
    if html.is_empty() {
        html = item("", &names.described(row.states[side]), false);
    }
    let [own, others] = [side, 1 - side].map(|side| seen(names, row.states[side]));
    let mut own = Vec::from_iter(own.iter().map(|it| (it, !others.contains(it))));
    own.sort_by_key(|&(_, differs)| !differs);
    for (label, differs) in own.into_iter().take(SEEN) {
        html += &item(" class=\"seen\"", label, differs);
    }
    html
}

/// The move that a side takes, with links to its lines.
fn step(names: &Names<'_>, row: &Row, side: usize, listings: &Listings<'_>) -> String {
    let moves = names.statement.system().moves(StateId(row.states[side]));
    let Some(taken) = row.moves[side].and_then(|position| moves.clone().nth(position)) else {
        return match row.moves[1 - side] {
            Some(_) => "<div class=\"move\"><mark>has no such move</mark></div>".to_owned(),
            None => String::new(),
        };
    };
    let lines = &row.lines[side];
    let links: Vec<String> =
        lines.iter().take(LINES).map(|&line| listings.link(side, line)).collect();
    let lines = match lines.len() {
        0 => String::new(),
        1 => format!("(line {})", links.concat()),
        all => format!("(lines {}{})", links.join(", "), if all > LINES { ", …" } else { "" }),
    };
    format!("<div class=\"move\">↓ {}{lines}</div>", item("", &names.event(taken.label), false))
}
