//! The PRISM language: from the text of a file to a [`Program`].

mod file;
mod modules;
mod names;
mod system;
mod table;

use super::constants::Constants;
use super::expression::{Form, Maker, Node, Op, Type};
use super::fault::{Fault, Result};
use super::notation::{Scope, Syntax, Token, Tokens, is_function};
use super::program::{Definition, Program, Reward, Vector};
use crate::model::Kind;
use file::File;
use names::{Meaning, Names, Renaming};
use std::collections::{BTreeMap, BTreeSet};
use system::{Composer, System};
use table::index;

pub(super) fn program<'a>(
    text: &'a str,
    constants: &mut Constants<'a>,
    shown: &[(String, Syntax<'a>)],
    maker: &Maker,
) -> Result<Program> {
    let file = Tokens::new(text, 0)?.file()?;
    let mut program = Program::new(file.kind.unwrap_or(Kind::Automaton));
    if program.kind == Kind::Automaton && !file.observables.is_empty() {
        program.kind = Kind::Pomdp;
        let note = "it has observables, so it is read as a POMDP, as in PRISM";
        program.notes.extend(file.kind.map(|_| note.to_owned()));
    }
    let renamings = modules::renamings(&file)?;
    let instances = modules::instances(&file, &renamings, maker)?;

    let mut meanings = Vec::new();
    for instance in &instances {
        for variable in instance.variables {
            let name = instance.own_name(variable)?;
            let value = Node::leaf(Form::Variable(meanings.len()), variable.ty, name.at);
            meanings.push((name, Meaning::Known(value)));
        }
    }
    for (name, ty, value) in &file.constants {
        meanings.push((
            *name,
            match value {
                Some(value) => Meaning::Constant(*ty, value),
                None => constants
                    .declare(name.text, (*ty, 0), maker)?
                    .map_or(Meaning::Open, Meaning::Known),
            },
        ));
    }
    meanings.extend(file.formulas.iter().map(|(name, body)| (*name, Meaning::Formula(body))));
    meanings.sort_by_key(|(name, _)| name.at);
    let mut names = Names::new(index("declaration of", meanings)?, constants, maker);
    for (name, ..) in file.constants.iter().filter(|constant| constant.2.is_some()) {
        let value = names.name(name.text, name.at)?;
        program.warnings.extend(constants.overruled(name.text, &value));
    }
    file.formulas.iter().try_for_each(|(name, _)| names.name(name.text, name.at).map(drop))?;

    let mut modules = BTreeMap::new();
    for instance in &instances {
        names.enter(&instance.renamings);
        let first = program.variables.len();
        instance.add_variables(&mut names, file.initial.is_some(), &mut program)?;
        let writable = [0..file.globals.len(), first..program.variables.len()];
        modules
            .insert(instance.name.text, instance.add_commands(&mut names, writable, &mut program)?);
    }
    modules.remove("");
    names.enter(&[]);
    let actions = modules.values().flat_map(|moves| moves.keys().copied());
    let mut actions = BTreeSet::from_iter(actions);
    file.systems.iter().for_each(|(_, system)| system.add_new_actions(&mut actions));
    actions.remove("");
    let systems = index("system", file.systems.iter().map(|(name, system)| (*name, system)))?;
    let mut composer = Composer { modules, systems, actions, used: BTreeSet::new(), maker };
    // `instances` has made sure that there is a module.
    let others = file.modules[1..].iter().map(|(name, _)| (None, System::Module(*name)));
    let all = System::Parallel(Box::new(System::Module(file.modules[0].0)), others.collect());
    let main = file.systems.iter().find(|(name, _)| name.text.is_empty()).or(file.systems.first());
    let (system, at) = main.map_or((&all, 0), |(name, system)| (system, name.at));
    for (action, lists) in composer.whole(system, at)? {
        let vector = |groups| Vector { action: action.to_owned(), groups };
        program.vectors.extend(lists.into_iter().map(vector));
    }

    program.initial.extend(file.initial.as_ref().map(|b| names.typed(b, Type::Bool)).transpose()?);
    add_rewards(&file, &mut names, &composer, &mut program)?;
    add_observed(&file, &mut names, &mut program)?;
    composer.used.extend(main.map(|(name, _)| name.text));
    add_notes(&renamings, &names, &composer, &mut program);
    if !shown.is_empty() {
        for (name, value) in program.add_built_in_labels() {
            names.labels.entry(name).or_insert(value);
        }
    }
    for (label, syntax) in shown {
        program.shown.push((label.clone(), names.scalar(syntax)?));
    }
    add_definitions(&file, &mut names, &mut program)?;
    Ok(program)
}

/// Names what the file says to no effect, and what PRISM itself would refuse.
fn add_notes<'a>(
    renamings: &[Renaming<'a>],
    names: &Names<'_, 'a>,
    composer: &Composer<'_, 'a>,
    program: &mut Program,
) {
    let is_known = |name: &&str| {
        names.meanings.contains_key(name) || composer.actions.contains(name) || is_function(name)
    };
    let old_names = renamings.iter().flat_map(|renaming| renaming.keys().copied());
    let strays = BTreeSet::from_iter(old_names.filter(|name| !is_known(name)));
    program.note_each("name", strays, "renamed, but stands for nothing");

    let idle = composer.systems.keys().filter(|name| !composer.used.contains(*name));
    program.note_each("system", idle, "left out, as the main one does not refer to it");

    let taken = BTreeSet::from_iter(program.vectors.iter().map(|vector| &vector.action));
    let paid = program.rewards.iter().flat_map(|reward| &reward.before_steps);
    let unpaid = paid.map(|(action, _)| action).filter(|a| !a.is_empty() && !taken.contains(a));
    let unpaid = BTreeSet::from_iter(unpaid.cloned());
    program.note_each("action", unpaid, "hidden, renamed or blocked, so it never earns its reward");

    if names.maker.took_real_for_integer() {
        let note = "a real number, such as a quotient, stands for an integer, and is whole wherever \
                    it is used; PRISM needs floor() around it";
        program.notes.push(note.to_owned());
    }
}

/// Keeps what each name stands for. All of them have been worked out already.
fn add_definitions<'a>(
    file: &File<'a>,
    names: &mut Names<'_, 'a>,
    program: &mut Program,
) -> Result<()> {
    let types: BTreeMap<&str, Type> = file.constants.iter().map(|c| (c.0.text, c.1)).collect();
    for (name, meaning) in names.meanings.clone() {
        let definition = match (meaning, types.get(name)) {
            (Meaning::Open, Some(&ty)) => Definition::Open(ty),
            _ => Definition::Value(names.name(name, 0)?),
        };
        program.definitions.values.insert(name.to_owned(), definition);
    }
    Ok(())
}

fn add_rewards<'a>(
    file: &File<'a>,
    names: &mut Names<'_, 'a>,
    composer: &Composer<'_, 'a>,
    program: &mut Program,
) -> Result<()> {
    let named = file.rewards.iter().filter(|(name, _)| !name.text.is_empty());
    index("reward structure", named.map(|(name, _)| (*name, ())))?;
    let first_unnamed = file.rewards.iter().position(|(name, _)| name.text.is_empty());
    for (position, (name, items)) in file.rewards.iter().enumerate() {
        let mut reward = Reward { name: name.text.to_owned(), ..Reward::default() };
        if name.text.is_empty() && Some(position) != first_unnamed {
            // No declared name holds a quotation mark.
            reward.name = format!("\"{}\"", position + 1);
        }
        for item in items {
            let (guard, at) = (names.typed(&item.guard, Type::Bool)?, item.value.at);
            let operands = [guard, names.typed(&item.value, Type::Real)?, Node::int(0, at)];
            let value = names.maker.apply(Op::Conditional, &operands, at)?;
            match item.action {
                Some(action) => {
                    composer.check_action(action)?;
                    reward.before_steps.push((action.text.to_owned(), value));
                }
                None => reward.in_states.push(value),
            }
        }
        program.rewards.push(reward);
    }
    Ok(())
}

/// Adds the labels and the observables.
fn add_observed<'a>(
    file: &File<'a>,
    names: &mut Names<'_, 'a>,
    program: &mut Program,
) -> Result<()> {
    let mut observables = Vec::new();
    for (name, value) in &file.observables {
        if program.kind != Kind::Pomdp {
            return Err(Fault::new(
                name.at,
                "only a POMDP has observables",
                "declare it as pomdp, or remove them",
            ));
        }
        observables.push((
            *name,
            match value {
                Some(value) => names.scalar(value)?,
                None => names.name(name.text, name.at)?,
            },
        ));
    }
    let owned = |(name, value): (&str, _)| (name.to_owned(), value);
    program.observables = index("observable", observables)?.into_iter().map(owned).collect();
    let label =
        |(name, value): &(Token<'a>, Syntax<'a>)| Ok((*name, names.typed(value, Type::Bool)?));
    let labels = file.labels.iter().map(label).collect::<Result<Vec<_>>>()?;
    for (name, value) in &labels {
        program.add_label(name.text, value.clone(), name.at)?;
    }
    names.labels = index("label", labels)?;
    Ok(())
}
