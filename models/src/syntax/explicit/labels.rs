//! The parts that name things: state labels in both dialects, Storm's choice labels, and the
//! variables of PRISM's states.

use super::parts::{EXPORT_AGAIN, Part, after, bad_row, each_row, state};
use super::transitions::Transitions;
use crate::bytes::packing::strip_extension;
use crate::error::{Error, Result};
use crate::flags::Aspect;
use crate::model::ActionId;
use crate::model::builder::Builder;
use crate::model::rows::StateId;
use crate::names::{Table, excerpt};
use crate::syntax::input::Input;
use crate::syntax::literal::natural;
use std::collections::{BTreeMap, BTreeSet};

/// Adds the state labels, and returns the states of `init` if that is declared.
pub(super) fn of_states(
    part: &Part<'_>,
    states: usize,
    builder: &mut Builder,
) -> Result<Option<Vec<StateId>>> {
    let is_storm =
        part.lines().next().is_some_and(|(_, line)| after(line, "#DECLARATION").is_some());
    let (mut lines, mut rows) = (part.lines(), part.rows());
    let names = match is_storm {
        true => storm_declaration(&mut lines)?,
        false => {
            let empty = || Error::new("the list of labels is empty", EXPORT_AGAIN);
            let (line, row) = rows.next().ok_or_else(empty)?;
            prism_declaration(row).map_err(|error| error.at(line))?
        }
    };
    let mut holders = vec![Vec::new(); names.items().len()];
    let mut read = |_, row: &str| {
        builder.tick()?;
        let shape = if is_storm { "state label…" } else { "state: index…" };
        let split = if is_storm { row.split_once([' ', '\t']) } else { row.split_once(':') };
        let (source, labels) =
            split.filter(|(_, labels)| !labels.is_empty()).ok_or_else(|| bad_row(row, shape))?;
        let source = state(source.trim_ascii_end(), states)?;
        for word in labels.split_ascii_whitespace() {
            let label =
                if is_storm { declared(&names, word)? } else { natural(word, "a label's index")? };
            holders.get_mut(label).ok_or_else(|| undeclared(word))?.push(source);
        }
        Ok(())
    };
    if is_storm {
        each_row(lines, &mut read)?
    } else {
        each_row(rows, &mut read)?
    }
    let mut initial = None;
    for (name, states) in names.items().iter().zip(holders) {
        if name == "init" { initial = Some(states) } else { builder.label_all(name, states) }
    }
    Ok(initial)
}

fn declared(names: &Table<String>, word: &str) -> Result<usize> {
    names.find(word).map(|label| label as usize).ok_or_else(|| undeclared(word))
}

fn undeclared(word: &str) -> Error {
    Error::new(format!("the label {} is not declared", excerpt(word)), "declare it at the top")
}

/// `0="init" 1="deadlock" …`
fn prism_declaration(row: &str) -> Result<Table<String>> {
    let (mut names, mut rest) = (Table::default(), row);
    while !rest.is_empty() {
        let index = names.items().len();
        let entry = rest.strip_prefix(&format!("{index}=\"")).and_then(|rest| rest.split_once('"'));
        let Some((_, after)) = entry.filter(|&(name, _)| names.id(name) as usize == index) else {
            let advice = "declare distinct labels in order, as in `0=\"init\" 1=\"deadlock\"`";
            return Err(Error::new(
                format!("expected label {index}, found {}", excerpt(rest)),
                advice,
            ));
        };
        rest = after.trim_ascii_start();
    }
    Ok(names)
}

/// `#DECLARATION name… #END`
fn storm_declaration<'t>(
    lines: &mut impl Iterator<Item = (usize, &'t str)>,
) -> Result<Table<String>> {
    let mut names = Table::default();
    for (_, line) in lines {
        let before_end = strip_extension(line, "#END");
        let words = before_end.unwrap_or(line).split_ascii_whitespace();
        words
            .filter(|word| !word.eq_ignore_ascii_case("#DECLARATION"))
            .for_each(|word| _ = names.id(word));
        if before_end.is_some() {
            return Ok(names);
        }
    }
    Err(Error::new("the labels are not declared between #DECLARATION and #END", EXPORT_AGAIN))
}

/// Makes Storm's choice labels the actions. Several on one choice are joined by `|`.
pub(super) fn of_choices(
    part: &Part<'_>,
    transitions: &mut Transitions,
    builder: &mut Builder,
    input: Input<'_>,
) -> Result<()> {
    if transitions.is_chain() && !input.keeps_actions() {
        input.dropped_actions(builder);
        return Ok(());
    }
    let mut replaced = false;
    let mut lines = part.lines();
    let names = storm_declaration(&mut lines)?;
    let mut labels: BTreeMap<(StateId, u32), BTreeSet<&str>> = BTreeMap::new();
    each_row(lines, |_, row| {
        builder.tick()?;
        let words: Vec<&str> = row.split_ascii_whitespace().collect();
        let [source, choice, _, ..] = words[..] else {
            return Err(bad_row(row, "state choice label…"));
        };
        let choice = u32::try_from(natural(choice, "a choice's number")?).unwrap_or(u32::MAX);
        let key = (state(source, transitions.states)?, choice);
        if transitions.rows.binary_search_by_key(&key, |row| (row.source, row.choice)).is_err() {
            return Err(Error::new(format!("{} names no choice", excerpt(row)), EXPORT_AGAIN));
        }
        words[2..].iter().try_for_each(|word| declared(&names, word).map(drop))?;
        labels.entry(key).or_default().extend(&words[2..]);
        Ok(())
    })?;
    for rows in transitions.rows.chunk_by_mut(|a, b| (a.source, a.choice) == (b.source, b.choice)) {
        let names = labels.remove(&(rows[0].source, rows[0].choice)).unwrap_or_default();
        let action = builder.action(&Vec::from_iter(names).join("|"));
        for row in rows {
            replaced |= ![action, ActionId::UNNAMED].contains(&row.step.action);
            row.step.action = action;
        }
    }
    if replaced {
        let text = "the choice labels replace other action names of the transitions";
        builder.notes.warn_about(Aspect::Actions, text.to_owned());
    }
    Ok(())
}

fn tuple(text: &str) -> Option<Vec<&str>> {
    Some(text.trim().strip_prefix('(')?.strip_suffix(')')?.split(',').map(str::trim).collect())
}

/// Names each state by its variables, as in `(x=1,done=true)`.
pub(super) fn state_names(part: &Part<'_>, states: usize, builder: &mut Builder) -> Result<()> {
    let mut rows = part.rows();
    let (line, first) = rows.next().unwrap_or((part.first_line, ""));
    let variables = tuple(first).ok_or_else(|| bad_row(first, "(variable,…)").at(line))?;
    let mut count = 0;
    each_row(rows, |_, row| {
        let entry = row.split_once(':').and_then(|(index, values)| Some((index, tuple(values)?)));
        let Some((index, values)) = entry.filter(|(_, values)| values.len() == variables.len())
        else {
            return Err(bad_row(row, "state:(value,…), with a value for each variable"));
        };
        let pairs = variables.iter().zip(values).map(|(name, value)| format!("{name}={value}"));
        let name = format!("({})", pairs.collect::<Vec<_>>().join(","));
        builder.tick()?;
        builder.spend(name.len() / 8)?;
        if state(index.trim(), states)?.index() != count || builder.state(&name)?.index() != count {
            let cause =
                format!("expected state {count} with values of its own, found {}", excerpt(row));
            return Err(Error::new(cause, "list every state once, in order"));
        }
        builder.valuations.set(StateId(count as u32), &name);
        count += 1;
        Ok(())
    })?;
    builder.numbered_too = true;
    if count != states {
        return Err(Error::new(
            format!("only {count} of {states} states are listed"),
            EXPORT_AGAIN,
        ));
    }
    Ok(())
}
