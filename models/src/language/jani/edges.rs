//! The edges of one element of a JANI system, as commands.

use super::json::Json;
use super::names::{Context, Names, Table, find};
use super::payments::Payments;
use crate::language::expression::{Expr, Form, Node, Op, Type};
use crate::language::fault::{Fault, Result};
use crate::language::program::{Assignment, Command, Program, Update};
use crate::model::Kind;
use std::collections::BTreeMap;

pub(super) struct Element<'j> {
    /// Its entry in the system.
    pub(super) entry: &'j Json<'j>,
    pub(super) automaton: &'j Json<'j>,
    pub(super) level: usize,
    pub(super) locations: Table<'j>,
    /// The variable that holds its location, or 0 if it has only one.
    pub(super) current: Expr,
}

impl<'j> Element<'j> {
    fn location(&self, json: &Json<'_>) -> Result<Expr> {
        Ok(Node::int(find("location", json, &self.locations)?.0 as i64, json.at))
    }

    /// Whether the element is in the location that this names.
    pub(super) fn is_in(&self, json: &Json<'_>, names: &Names<'_>) -> Result<Expr> {
        names.maker.apply(Op::EQUAL, &[self.current.clone(), self.location(json)?], json.at)
    }

    /// Adds its commands, and returns the group of each action. Groups are numbered in the order
    /// in which they first appear; the silent one has the empty name.
    pub(super) fn add_commands(
        &self,
        actions: &Table<'j>,
        payments: &Payments,
        names: &mut Names<'j>,
        program: &mut Program,
    ) -> Result<BTreeMap<&'j str, usize>> {
        let declared = |json: &'j Json<'j>| find("action", json, actions).and_then(|_| json.name());
        let (mut commands, mut guards) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for edge in self.automaton.list("edges")? {
            edge.object("location action rate guard destinations assignments")?;
            let action = edge.get("action").map_or(Ok(""), declared)?;
            let command = self.command(edge, payments, names, program)?;
            guards.entry(action).or_default().push(command.guard.clone());
            commands.push((action, command));
        }
        // An action that is input-enabled does nothing wherever no edge offers it.
        for json in self.entry.list("input-enable")? {
            let (action, at) = (declared(json)?, json.at);
            let offered =
                names.maker.apply(Op::Or, &guards.remove(action).unwrap_or_default(), at)?;
            let guard = names.maker.apply(Op::Not, &[offered], at)?;
            let updates = vec![Update { weight: Node::int(1, at), assignments: Vec::new() }];
            commands.push((action, Command { at, group: 0, guard, rate: None, updates }));
            guards.insert(action, vec![Node::truth(true, at)]);
        }
        Ok(program.add_commands(commands))
    }

    /// The assignments of an edge or a destination.
    fn assignments(&self, owner: &Json<'_>, names: &mut Names<'j>) -> Result<Vec<Assignment>> {
        let (mut all, within) = (Vec::new(), Context::of(self.level).in_step());
        for json in owner.list("assignments")? {
            all.extend(names.assignment(json.object("ref value index")?, within)?);
        }
        Ok(all)
    }

    fn command(
        &self,
        edge: &Json<'_>,
        payments: &Payments,
        names: &mut Names<'j>,
        program: &mut Program,
    ) -> Result<Command> {
        let (at, source) = (edge.at, edge.need("location")?);
        let mut tests = vec![self.is_in(source, names)?];
        tests.extend(names.wrapped((edge, "guard"), Type::Bool, self.level)?);
        let rate = names.wrapped((edge, "rate"), Type::Real, self.level)?;
        if rate.is_some() && program.kind == Kind::Automaton {
            return Err(Fault::new(
                at,
                "an edge of an MDP has a rate",
                "Markov automata are not supported",
            ));
        } else if rate.is_none() && program.kind == Kind::Ctmc && edge.get("action").is_none() {
            return Err(Fault::new(at, "a silent edge of a CTMC has no rate", "give it one"));
        } else if rate.is_none() && program.kind == Kind::Ctmc {
            let warning = "an edge of this CTMC has no rate, which counts as 1".to_owned();
            if !program.warnings.contains(&warning) {
                program.warnings.push(warning);
            }
        }
        // Storm writes the assignments that all destinations share on the edge.
        let shared = self.assignments(edge, names)?;
        let mut updates = Vec::new();
        for destination in edge.list("destinations")? {
            let target =
                destination.object("location probability assignments")?.need("location")?;
            let weight = names.wrapped((destination, "probability"), Type::Real, self.level)?;
            let own = self.assignments(destination, names)?;
            let mut assignments =
                Vec::from_iter(shared.iter().map(|one| payments.beside(one, &own)));
            assignments.extend(own);
            let value = self.location(target)?;
            if matches!(self.current.form, Form::Variable(_)) && target.name()? != source.name()? {
                assignments.push(Assignment { target: self.current.clone(), value, index: 0, at });
            }
            names.maker.spend(1 + shared.len(), at)?;
            updates
                .push(Update { weight: weight.unwrap_or_else(|| Node::int(1, at)), assignments });
        }
        let (guard, rate) =
            (names.maker.apply(Op::And, &tests, at)?, rate.or(Some(Node::int(1, at))));
        Ok(Command { at, group: 0, guard, rate, updates })
    }
}
