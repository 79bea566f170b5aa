//! The explicit files of PRISM and Storm: a `.tra` with the files beside it, or PRISM's `.pexp`,
//! which holds the same parts in one file.

mod labels;
mod parts;
mod rewards;
mod transitions;

use super::assemble::Assembler;
use super::input::Input;
use crate::bytes::siblings::{self, Family, Role};
use crate::bytes::text;
use crate::bytes::unpack::{self, Content};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::notes::Notes;
use crate::model::rows::StateId;
use parts::Part;
use std::path::Path;
use transitions::Transitions;

pub(crate) fn read_tra(text: &str, path: Option<&Path>, mut input: Input<'_>) -> Result<Model> {
    let Family { siblings, doubts } = path.map_or(Ok(Family::default()), siblings::find)?;
    let mut files = Vec::new();
    for sibling in &siblings {
        let path = sibling.path.to_string_lossy();
        let content = unpack::load(&sibling.path, unpack::MODEL, &input.flags.watch);
        let content = content.map_err(|error| error.in_file(&path))?;
        content.check_text().map_err(|error| error.in_file(&path))?;
        files.push((sibling, path, content));
    }
    let (mut parts, mut names, mut notes) = (Vec::new(), Vec::new(), Notes::default());
    for (sibling, path, Content { bytes, credit, .. }) in &files {
        let content = unpack::members(bytes).and_then(|all| unpack::only_member(bytes, all));
        let (text, note) = content.and_then(text::decode).map_err(|error| error.in_file(path))?;
        let name = sibling.path.file_name().unwrap_or_default().to_string_lossy();
        notes.extend(note.map(|note| format!("{name}: {note}")));
        names.push(name);
        input.size = input.size.saturating_add(text.len().min(*credit));
        let (role, structure) = (sibling.role, sibling.structure.clone());
        parts.push(Part { role, structure, file: Some(path), first_line: 1, text });
    }
    notes.extend((!names.is_empty()).then(|| format!("read with {}", names.join(", "))));
    doubts.into_iter().for_each(|(aspect, text)| notes.warn_about(aspect, text));
    let mut model = read(&Part::new(Role::Transitions, 1, text), &parts, input)?;
    model.notes.prepend(notes);
    model.files.extend(siblings.iter().map(|sibling| sibling.path.clone()));
    Ok(model)
}

pub(crate) fn read_pexp(text: &str, input: Input<'_>) -> Result<Model> {
    let mut parts = parts::split(text)?;
    let Some(at) = parts.iter().position(|part| part.role == Role::Transitions) else {
        let advice =
            "each part of a .pexp file starts with its comment, such as `# Transitions (MDP)`";
        return Err(Error::new("the file has no `# Transitions` part", advice));
    };
    read(&parts.remove(at), &parts, input)
}

fn read(tra: &Part<'_>, others: &[Part<'_>], input: Input<'_>) -> Result<Model> {
    let find = |role| others.iter().find(|part| part.role == role);
    let (mut transitions, mut assembler) = Transitions::read(tra, input)?;
    if let Some(part) = find(Role::ChoiceLabels) {
        part.within(labels::of_choices(part, &mut transitions, &mut assembler.builder, input))?;
    }
    transitions.assemble(&mut assembler, input)?;
    let states = transitions.states;
    if let Some(part) = find(Role::States) {
        part.within(labels::state_names(part, states, &mut assembler.builder))?;
    }
    let marked = match find(Role::Labels) {
        Some(part) => part.within(labels::of_states(part, states, &mut assembler.builder))?,
        None => None,
    };
    initial(&mut assembler, std::mem::take(&mut transitions.initial), marked)?;
    rewards::read(others, &transitions, &mut assembler)?;
    assembler.finish()
}

/// `listed` are the initial states of the `.tra`, `marked` those of the label `init`, if declared.
fn initial(
    assembler: &mut Assembler,
    mut listed: Vec<StateId>,
    mut marked: Option<Vec<StateId>>,
) -> Result<()> {
    for states in marked.iter_mut().chain([&mut listed]) {
        states.sort_unstable();
        states.dedup();
    }
    let states = match marked {
        Some(marked) if listed.is_empty() || listed == marked => marked,
        Some(_) => {
            let cause = "the transitions and the label `init` name different initial states";
            return Err(Error::new(cause, "export all files of the model together"));
        }
        None if listed.is_empty() => {
            assembler
                .builder
                .notes
                .warn("no label `init` was found, so state 0 is initial".to_owned());
            vec![StateId(0)]
        }
        None => listed,
    };
    states.into_iter().for_each(|state| assembler.builder.push_initial_state(state));
    Ok(())
}
