//! Rewards that are assigned on an edge, which is Storm's addition to JANI. They add to what the
//! destinations assign, so each such reward gets a second transient variable for the edges' part.

use super::json::Json;
use super::names::{Meaning, Names};
use crate::language::expression::{Expr, Form, Node, Op, Type};
use crate::language::fault::Result;
use crate::language::program::{Assignment, Program, Variable};
use std::collections::{BTreeMap, BTreeSet};

struct Part {
    /// The second variable, which starts each step at 0.
    place: Expr,
    /// Whether the reward starts at 0 and no assignment reads it. Then every edge can use `place`.
    is_separate: bool,
}

/// The edges' parts, by the number of the reward's variable.
pub(super) struct Payments(BTreeMap<usize, Part>);

fn number(place: &Expr) -> Option<usize> {
    match place.form {
        Form::Variable(number) | Form::RealVariable(number) => Some(number),
        _ => None,
    }
}

impl Payments {
    /// `read` has the names that assignments read.
    pub(super) fn new(
        model: &Json<'_>,
        read: &BTreeSet<&str>,
        names: &Names<'_>,
        program: &mut Program,
    ) -> Result<Self> {
        let mut parts = BTreeMap::new();
        let mut assigned = BTreeSet::new();
        for automaton in model.list("automata")? {
            for edge in automaton.list("edges")? {
                let targets = edge.list("assignments")?.iter();
                assigned.extend(targets.filter_map(|json| json.get("ref")?.name().ok()));
            }
        }
        for name in assigned {
            let Some(Meaning::Variable { place, .. }) = names.levels[0].meanings.get(name) else {
                continue;
            };
            let Some(own) = number(place) else { continue };
            let reward = &program.variables[own];
            if !reward.transient || reward.ty == Type::Bool {
                continue;
            }
            let starts_at_zero = reward.initial.iter().all(|v| matches!(v.form, Form::Whole(0)));
            let second = Variable {
                low: reward.low.min(0),
                high: reward.high.max(0),
                initial: Some(Node::int(0, reward.at)),
                transient: true,
                ..Variable::new(reward.name.clone(), reward.at, reward.ty)
            };
            let is_separate = starts_at_zero && !read.contains(name);
            parts.insert(own, Part { place: names.places(second, program)?, is_separate });
        }
        Ok(Self(parts))
    }

    /// An edge's assignment, as it is made together with those of one of its destinations.
    pub(super) fn beside(&self, on_edge: &Assignment, destination: &[Assignment]) -> Assignment {
        let own = number(&on_edge.target);
        let also_assigned = || destination.iter().any(|other| number(&other.target) == own);
        let target = match own.and_then(|own| self.0.get(&own)) {
            Some(part) if part.is_separate || also_assigned() => &part.place,
            _ => &on_edge.target,
        };
        Assignment { target: target.clone(), value: on_edge.value.clone(), ..*on_edge }
    }

    /// What a step earns, once its assignments are made.
    pub(super) fn earned(&self, reward: &Expr, names: &Names<'_>) -> Result<Expr> {
        match number(reward).and_then(|own| self.0.get(&own)) {
            Some(part) => {
                names.maker.apply(Op::Add, &[reward.clone(), part.place.clone()], reward.at)
            }
            None => Ok(reward.clone()),
        }
    }
}
