//! The modules of a PRISM file, with their renamings carried out: their variables and commands.

use super::file::{self, File, Module};
use super::names::{Names, Renaming, renamed};
use super::system::Moves;
use super::table::{index, unknown};
use crate::language::expression::{Form, Maker, Node, Type};
use crate::language::fault::{Fault, Result};
use crate::language::notation::{Scope, Token};
use crate::language::program::{Assignment, Command, Program, Update, Variable};
use crate::model::Kind;
use crate::names::quoted;
use std::collections::BTreeSet;
use std::ops::Range;

/// A written module, as seen through some renamings.
pub(super) struct Instance<'s, 'a> {
    pub(super) name: Token<'a>,
    pub(super) variables: &'s [file::Variable<'a>],
    commands: &'s [file::Command<'a>],
    pub(super) renamings: Vec<&'s Renaming<'a>>,
}

/// The renaming that each module declares, which is empty for a written one.
pub(super) fn renamings<'a>(file: &File<'a>) -> Result<Vec<Renaming<'a>>> {
    let renaming = |module: &Module<'a>| match module {
        Module::Written(..) => Ok(Renaming::new()),
        Module::Renamed(_, pairs) => {
            index("renaming of", pairs.iter().map(|(old, new)| (*old, new.text)))
        }
    };
    file.modules.iter().map(|(_, module)| renaming(module)).collect()
}

/// The globals, as a module without a name or commands, and then the modules in order.
pub(super) fn instances<'s, 'a>(
    file: &'s File<'a>,
    declared: &'s [Renaming<'a>],
    maker: &Maker,
) -> Result<Vec<Instance<'s, 'a>>> {
    let numbers = index("module", file.modules.iter().map(|(name, _)| *name).zip(0..))?;
    let Some((first, _)) = file.modules.first() else {
        return Err(Fault::new(None, "the file has no module", "add module … endmodule"));
    };
    let name = Token { text: "", ..*first };
    let mut all =
        vec![Instance { name, variables: &file.globals, commands: &[], renamings: vec![] }];
    for (mut number, &(name, _)) in file.modules.iter().enumerate() {
        let mut renamings = Vec::new();
        let (variables, commands) = loop {
            maker.spend(1, name.at)?;
            match &file.modules[number].1 {
                Module::Written(variables, commands) => break (variables, commands),
                Module::Renamed(..) if renamings.len() == file.modules.len() => {
                    let cause = format!("the module {} is a renaming of itself", quoted(name.text));
                    return Err(Fault::new(name.at, cause, "break the cycle"));
                }
                Module::Renamed(base, _) => {
                    renamings.push(&declared[number]);
                    let found = numbers.get(base.text).copied();
                    number =
                        found.ok_or_else(|| unknown("module", *base, numbers.keys().copied()))?;
                }
            }
        };
        renamings.reverse();
        maker.spend((variables.len() + commands.len()) * (1 + renamings.len()), name.at)?;
        all.push(Instance { name, variables, commands, renamings });
    }
    Ok(all)
}

impl<'a> Instance<'_, 'a> {
    /// The new name of one of its variables.
    pub(super) fn own_name(&self, variable: &file::Variable<'a>) -> Result<Token<'a>> {
        let Some((last, earlier)) = self.renamings.split_last() else { return Ok(variable.name) };
        let old = renamed(variable.name.text, earlier);
        last.get(old).map(|&text| Token { text, ..self.name }).ok_or_else(|| {
            let cause = format!("the renaming gives the variable {} no new name", quoted(old));
            Fault::new(self.name.at, cause, "every variable of the module needs one")
        })
    }

    /// Adds its variables. With an `init` block, they have no initial value of their own.
    pub(super) fn add_variables(
        &self,
        names: &mut Names<'_, 'a>,
        has_block: bool,
        program: &mut Program,
    ) -> Result<()> {
        for written in self.variables {
            let (name, at) = (self.own_name(written)?.text, written.name.at);
            let mut variable = Variable::new(name.to_owned(), at, written.ty);
            let mut start = Node::leaf(Form::Whole(0), written.ty, at);
            if let Some([low, high]) = &written.range {
                start = names.constant(low, Type::Int)?;
                variable.low = start.clamped(low.at)?;
                variable.high = names.constant(high, Type::Int)?.clamped(high.at)?;
            }
            variable.initial = match (&written.initial, has_block) {
                (Some(value), true) => {
                    let cause = "a variable has an initial value, although there is an init block";
                    return Err(Fault::new(value.at, cause, "state the value in init … endinit"));
                }
                (Some(value), false) => Some(names.constant(value, written.ty)?),
                (None, _) => (!has_block).then_some(start),
            };
            program.variables.push(variable);
        }
        Ok(())
    }

    /// Adds its commands, which may write the variables in these ranges.
    pub(super) fn add_commands(
        &self,
        names: &mut Names<'_, 'a>,
        writable: [Range<usize>; 2],
        program: &mut Program,
    ) -> Result<Moves<'a>> {
        let mut commands = Vec::new();
        for written in self.commands {
            let at = written.action.at;
            if written.timed && program.kind != Kind::Ctmc {
                let cause = "a command with <> has rates, but the model is no ctmc";
                return Err(Fault::new(at, cause, "write []; Markov automata are not supported"));
            }
            let action = renamed(written.action.text, &self.renamings);
            let guard = names.typed(&written.guard, Type::Bool)?;
            let mut updates = Vec::with_capacity(written.updates.len());
            for update in &written.updates {
                names.maker.spend(1, at)?;
                let weight = update.weight.as_ref().map(|weight| names.typed(weight, Type::Real));
                let weight = weight.unwrap_or_else(|| Ok(Node::int(1, at)))?;
                updates
                    .push(Update { weight, assignments: assignments(update, names, &writable)? });
            }
            let rate = (program.kind != Kind::Ctmc).then(|| Node::int(1, at));
            commands.push((action, Command { at, group: 0, guard, rate, updates }));
        }
        let groups = program.add_commands(commands);
        Ok(groups.into_iter().map(|(action, group)| (action, vec![vec![group]])).collect())
    }
}

fn assignments<'a>(
    update: &file::Update<'a>,
    names: &mut Names<'_, 'a>,
    writable: &[Range<usize>],
) -> Result<Vec<Assignment>> {
    let (mut all, mut written) = (Vec::with_capacity(update.assignments.len()), BTreeSet::new());
    for (Token { text, at, .. }, value) in &update.assignments {
        let target = names.name(text, *at)?;
        let refuse = |why: &str, advice| Err(Fault::new(*at, format!("{text} {why}"), advice));
        match target.form {
            Form::Variable(variable) if names.is_variable(text) => {
                if !writable.iter().any(|range| range.contains(&variable)) {
                    let advice = "a module writes only its own variables and global ones";
                    return refuse("belongs to another module", advice);
                } else if !written.insert(variable) {
                    return refuse("is written twice in one update", "keep one assignment");
                }
            }
            _ => return refuse("is not a variable", "only variables can be assigned to"),
        }
        all.push(Assignment {
            value: names.assigned(value, target.ty)?,
            target,
            index: 0,
            at: *at,
        });
    }
    Ok(all)
}
