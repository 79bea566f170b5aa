//! The reward parts: `state value`, or `source [choice] target value`. PRISM puts a line of
//! counts first, and Storm does not.

use super::parts::{EXPORT_AGAIN, Part, bad_row, check_count, counts, each_row, state};
use super::transitions::Transitions;
use crate::bytes::siblings::Role;
use crate::error::{Error, Result};
use crate::flags::Aspect;
use crate::model::numbers::NumberId;
use crate::model::rows::StateId;
use crate::names::excerpt;
use crate::syntax::assemble::Assembler;
use crate::syntax::literal::natural;
use std::collections::{BTreeMap, BTreeSet};

/// A line of a reward part. A state reward has the key (state, 0, state).
struct Entry {
    key: (StateId, u32, StateId),
    value: NumberId,
    line: usize,
}

pub(super) fn read(parts: &[Part<'_>], tra: &Transitions, assembler: &mut Assembler) -> Result<()> {
    let mut structures: BTreeMap<&str, Vec<&Part<'_>>> = BTreeMap::new();
    for part in parts.iter().filter(|part| part.role.is_reward()) {
        structures.entry(&part.structure).or_default().push(part);
    }
    let mut taken = BTreeSet::new();
    let is_unnamed = |parts: &&Vec<&Part<'_>>| parts.iter().all(|p| p.reward_name().is_none());
    let unnamed = structures.values().filter(is_unnamed).count();
    for (&key, parts) in &structures {
        // Older files have no heading, so among several their structure may well have a name.
        let headed = parts.iter().any(|part| part.heading("Reward structure").is_some());
        let only = (structures.len() == 1 || (unnamed == 1 && headed))
            && key.bytes().all(|byte| byte.is_ascii_digit());
        let fallback = parts.iter().find_map(|part| part.reward_name());
        for part in parts {
            let name = part.reward_name().or(fallback).unwrap_or(if only { "" } else { key });
            if !taken.insert((name, part.role)) {
                let cause = format!("two reward structures are called {}", excerpt(name));
                return part.within(Err(Error::new(cause, "remove the one that is out of date")));
            }
            let reward = assembler.builder.reward(name);
            part.within(entries(part, tra, assembler).and_then(|entries| match part.role {
                Role::StateRewards => on_states(&entries, reward, assembler),
                _ => on_transitions(&entries, reward, tra, part, assembler),
            }))?;
        }
    }
    Ok(())
}

/// The entries, ordered by key and otherwise as in the file.
fn entries(part: &Part<'_>, tra: &Transitions, assembler: &mut Assembler) -> Result<Vec<Entry>> {
    let (shape, header) = match part.role {
        Role::StateRewards => ("state value", "states entries"),
        _ if tra.is_chain() => ("source target value", "states entries"),
        _ => ("source choice target value", "states choices entries"),
    };
    let (mut rows, mut announced) = (part.rows().peekable(), None);
    if tra.is_storm() {
        let types = ["dtmc", "ctmc", "mdp"];
        rows.next_if(|(_, row)| types.iter().any(|name| row.eq_ignore_ascii_case(name)));
    } else {
        let (line, row) = rows.next().unwrap_or((part.first_line, ""));
        let found = counts(row).ok().filter(|found| found.len() == header.split(' ').count());
        let found = found.ok_or_else(|| bad_row(row, header).at(line))?;
        check_count("states", found[0], tra.states).map_err(|error| error.at(line))?;
        announced = found.last().copied();
    }
    let (mut entries, mut words, width) = (Vec::new(), Vec::new(), shape.split(' ').count());
    each_row(rows, |line, row| {
        assembler.builder.tick()?;
        words.clear();
        words.extend(row.split_ascii_whitespace());
        let (source, choice, target, value) = match (width, &words[..]) {
            (2, &[state, value]) => (state, "0", state, value),
            (3, &[source, target, value]) => (source, "0", target, value),
            (4, &[source, choice, target, value]) => (source, choice, target, value),
            _ => return Err(bad_row(row, shape)),
        };
        let choice = u32::try_from(natural(choice, "a choice's number")?).unwrap_or(u32::MAX);
        let key = (state(source, tra.states)?, choice, state(target, tra.states)?);
        let Assembler { builder, rounding, .. } = assembler;
        let written = rounding.text(value, &mut builder.numbers)?;
        entries.push(Entry { key, value: rounding.reward(written, &builder.numbers), line });
        Ok(())
    })?;
    check_count("rewards", announced.unwrap_or(entries.len()), entries.len())?;
    entries.sort_by_key(|entry| entry.key);
    Ok(entries)
}

fn repeated(entry: &Entry) -> Error {
    Error::new("this reward is given twice", "keep one of the lines").at(entry.line)
}

fn on_states(entries: &[Entry], reward: usize, assembler: &mut Assembler) -> Result<()> {
    for run in entries.chunk_by(|a, b| a.key == b.key) {
        if let Some(second) = run.get(1) {
            return Err(repeated(second));
        }
        assembler.builder.set_state_reward(reward, run[0].key.0, run[0].value);
    }
    Ok(())
}

/// A source and a target may be listed several times, in a chain once for each action. Then there
/// is one reward for each in the same order, or one for them all.
fn on_transitions(
    entries: &[Entry],
    reward: usize,
    tra: &Transitions,
    part: &Part<'_>,
    assembler: &mut Assembler,
) -> Result<()> {
    let (rows, notes) = (&tra.rows, &mut assembler.builder.notes);
    let (mut values, mut shared) = (vec![NumberId::ZERO; rows.len()], None);
    for run in entries.chunk_by(|a, b| a.key == b.key) {
        let (key @ (StateId(source), _, StateId(target)), line) = (run[0].key, run[0].line);
        let span =
            rows.partition_point(|r| r.key() < key)..rows.partition_point(|r| r.key() <= key);
        let actions = rows[span.clone()].iter().map(|row| row.step.action);
        let by_action = !tra.is_storm() && !actions.is_sorted_by(|a, b| a == b);
        match (run, &mut values[span]) {
            (_, []) => {
                return Err(Error::new("this reward names no transition", EXPORT_AGAIN).at(line));
            }
            (_, values) if values.len() == run.len() => {
                values.iter_mut().zip(run).for_each(|(value, entry)| *value = entry.value);
            }
            (_, values)
                if values.len() > run.len() && run.iter().all(|e| e.value == NumberId::ZERO) => {}
            (_, values) if values.len() > run.len() && by_action => {
                let cause = format!(
                    "{} transitions lead from {source} to {target}, but only {} reward(s); PRISM \
                     omits rewards of 0, so the file does not say which action earns what",
                    values.len(),
                    run.len()
                );
                let advice = "read the source or a UMB export, or give --observe labels,actions";
                notes.ambiguous(Aspect::Rewards, part.blame(Error::new(cause, advice).at(line)));
            }
            ([only], several) => {
                several.fill(only.value);
                shared.get_or_insert((source, target));
            }
            _ => return Err(repeated(&run[run.len() - 1])),
        }
    }
    if let Some((source, target)) = shared {
        let text = format!(
            "one reward is given for several transitions, such as those from {source} to {target}; each gets it"
        );
        notes.warn_about(Aspect::Rewards, text);
    }
    assembler.step_rewards(reward, &values)
}
