//! The properties inside a JANI file, as trees (`spec/properties.md`, section 1).

use super::Optimum;
use super::tree::{
    Accumulation, Declaration, File, Head, REWARD_BOUND, Temporal, Tree, Unit, Written, declare,
};
use crate::language::expression::{Maker, Op};
use crate::language::fault::{Fault, Position, Result};
use crate::language::jani::expression::operator;
use crate::language::jani::json::{Json, Value};
use crate::language::jani::types;
use crate::names::excerpt;
use std::rc::Rc;

/// Reads the file whose text starts at this position.
pub(super) fn file(path: &str, text: &str, start: Position, maker: &Maker) -> Result<File> {
    let read = || {
        let (model, reader) = (Json::parse(text, maker)?, Reader { start, maker });
        let mut file = File::new(path, start..start + text.len() + 1, true);
        for json in model.list("constants")? {
            // One that only the model can work out is still found there.
            if let Ok(Some(constant)) = reader.constant(json) {
                declare(&mut file.names, json.need("name")?.name()?, constant)
                    .map_err(|fault| fault.moved_to(json.at))?;
            }
        }
        for json in model.list("properties")? {
            let name = json.object("name expression")?.need("name")?.name()?.to_owned();
            let tree = reader.tree(json.need("expression")?)?;
            let at = start + json.at;
            file.properties.push(Written { name: Some(name.clone()), text: name, at, tree });
        }
        Ok(file)
    };
    read().map_err(|fault: Fault| {
        let at = start + fault.position().unwrap_or(0);
        fault.moved_to(at)
    })
}

/// Faults have positions within the file, as those of [`Json`] do. Trees add `start` to them.
struct Reader<'r> {
    start: Position,
    maker: &'r Maker,
}

impl Reader<'_> {
    fn node(&self, head: Head, operands: Vec<Rc<Tree>>, json: &Json<'_>) -> Result<Rc<Tree>> {
        Tree::new(head, operands, self.start + json.at).map_err(|fault| fault.moved_to(json.at))
    }

    /// `None` for an array.
    fn constant(&self, json: &Json<'_>) -> Result<Option<Declaration>> {
        let (ty, rank, _) = types::shape(json.need("type")?)?;
        let value = json.get("value").map(|value| self.tree(value)).transpose()?;
        Ok((rank == 0).then_some(Declaration { at: self.start + json.at, ty: Some(ty), value }))
    }

    fn tree(&self, json: &Json<'_>) -> Result<Rc<Tree>> {
        self.maker.nested(json.at, || {
            let (head, operands) = match &json.value {
                Value::Bool(value) => (Head::Literal(value.to_string()), Vec::new()),
                Value::Number(text) => (Head::Literal((*text).to_owned()), Vec::new()),
                Value::Text(name) => (Head::Name(name.to_string()), Vec::new()),
                _ => self.operation(json)?,
            };
            self.node(head, operands, json)
        })
    }

    fn trees(&self, list: &[Json<'_>]) -> Result<Vec<Rc<Tree>>> {
        list.iter().map(|json| self.tree(json)).collect()
    }

    /// The operands under these keys.
    fn operands(&self, json: &Json<'_>, keys: &str) -> Result<Vec<Rc<Tree>>> {
        let mut operands = Vec::new();
        for key in keys.split(' ').filter(|&key| key != "op") {
            operands.push(self.tree(json.need(key)?)?);
        }
        Ok(operands)
    }

    fn operation(&self, json: &Json<'_>) -> Result<(Head, Vec<Rc<Tree>>)> {
        let name = json.need("op")?.name()?;
        let optimum = if name.ends_with("min") { Optimum::Least } else { Optimum::Greatest };
        let (head, keys) = match name {
            "filter" => return self.filter(json),
            "U" | "W" | "R" | "F" | "G" => return self.temporal(json, name),
            "Emin" | "Emax" => return self.expectation(json, optimum),
            "Smin" | "Smax" => return self.long_run(json, optimum),
            "call" | "av" => return self.with_list(json, name),
            "Pmin" | "Pmax" => (Head::Probability(optimum), "op exp"),
            "∀" | "∃" => (Head::Paths { every: name == "∀" }, "op exp"),
            "initial" => (Head::Quoted("init".to_owned()), "op"),
            "deadlock" => (Head::Quoted("deadlock".to_owned()), "op"),
            "-" if json.get("exp").is_some() => (Head::Apply(Op::Negate), "op exp"),
            _ => match operator(name) {
                Some((op, keys)) => (Head::Apply(op), keys),
                None => return Err(unsupported(name, json.at)),
            },
        };
        Ok((head, self.operands(json.object(keys)?, keys)?))
    }

    fn with_list(&self, json: &Json<'_>, name: &str) -> Result<(Head, Vec<Rc<Tree>>)> {
        if name == "av" {
            let elements = json.object("op elements")?.list("elements")?;
            return Ok((Head::Apply(Op::Array), self.trees(elements)?));
        }
        let function = json.object("op function args")?.need("function")?.name()?;
        Ok((Head::Call(function.to_owned()), self.trees(json.list("args")?)?))
    }

    fn filter(&self, json: &Json<'_>) -> Result<(Head, Vec<Rc<Tree>>)> {
        let function = json.object("op fun values states")?.need("fun")?;
        Ok((Head::filter(function.name()?, function.at)?, self.operands(json, "values states")?))
    }

    fn temporal(&self, json: &Json<'_>, name: &str) -> Result<(Head, Vec<Rc<Tree>>)> {
        let (temporal, keys) = match name {
            "F" => (Temporal::Finally, "exp"),
            "G" => (Temporal::Globally, "exp"),
            "U" => (Temporal::Until, "left right"),
            "W" => (Temporal::WeakUntil, "left right"),
            _ => (Temporal::Release, "left right"),
        };
        json.object(&format!("op {keys} step-bounds time-bounds reward-bounds"))?;
        let mut operands = self.operands(json, keys)?;
        for (key, unit) in [("step-bounds", Unit::Steps), ("time-bounds", Unit::Time)] {
            if let Some(interval) = json.get(key) {
                operands.extend(self.interval(interval, unit)?);
            }
        }
        for bound in json.list("reward-bounds")? {
            let mut mentioned = vec![self.earned(bound.object("exp accumulate bounds")?)?];
            mentioned.extend(self.interval(bound.need("bounds")?, Unit::Time)?);
            operands.push(self.node(Head::Uncovered(REWARD_BOUND), mentioned, bound)?);
        }
        Ok((Head::Temporal(temporal), operands))
    }

    fn interval(&self, json: &Json<'_>, unit: Unit) -> Result<Vec<Rc<Tree>>> {
        json.object("lower lower-exclusive upper upper-exclusive")?;
        let ends = [("lower", Op::AT_LEAST, Op::GREATER), ("upper", Op::AT_MOST, Op::LESS)];
        let mut bounds = Vec::new();
        for (key, inclusive, exclusive) in ends {
            let op = match json.get(&format!("{key}-exclusive")) {
                None | Some(Json { value: Value::Bool(false), .. }) => inclusive,
                Some(Json { value: Value::Bool(true), .. }) => exclusive,
                Some(other) => return Err(other.expected("true or false")),
            };
            bounds.extend(self.bound(json.get(key), unit, op)?);
        }
        Ok(bounds)
    }

    fn bound(&self, value: Option<&Json<'_>>, unit: Unit, op: Op) -> Result<Option<Rc<Tree>>> {
        let Some(value) = value else { return Ok(None) };
        self.node(Head::Bound(unit, op), vec![self.tree(value)?], value).map(Some)
    }

    /// The keys `exp` and `accumulate` of an object.
    fn earned(&self, json: &Json<'_>) -> Result<Rc<Tree>> {
        let mut when = Accumulation::default();
        for entry in json.list("accumulate")? {
            match entry.name()? {
                "steps" => when.steps = true,
                "time" => when.time = true,
                "exit" => when.exit = true,
                _ => return Err(entry.expected("steps, time or exit")),
            }
        }
        self.node(Head::Earned(when), self.operands(json, "exp")?, json)
    }

    fn expectation(&self, json: &Json<'_>, optimum: Optimum) -> Result<(Head, Vec<Rc<Tree>>)> {
        json.object("op exp accumulate reach step-instant time-instant reward-instants")?;
        let accumulates = !json.list("accumulate")?.is_empty();
        let (span, op) =
            if accumulates { (Head::Sum, Op::AT_MOST) } else { (Head::Instant, Op::EQUAL) };
        // Each of these says where the reward ends.
        let mut ends = Vec::new();
        for (key, unit) in [("step-instant", Unit::Steps), ("time-instant", Unit::Time)] {
            if let Some(bound) = self.bound(json.get(key), unit, op)? {
                ends.push(self.node(span.clone(), vec![bound], json)?);
            }
        }
        let is_at_instant = !ends.is_empty();
        if let Some(goal) = json.get("reach") {
            ends.push(self.node(
                Head::Temporal(Temporal::Finally),
                vec![self.tree(goal)?],
                goal,
            )?);
        }
        let reward_instants = json.list("reward-instants")?;
        for instant in reward_instants {
            ends.push(self.earned(instant.object("exp accumulate instant")?)?);
        }
        if ends.is_empty() {
            ends.push(self.node(Head::Sum, Vec::new(), json)?);
        }
        let head = if !reward_instants.is_empty() {
            Head::Uncovered(REWARD_BOUND)
        } else if ends.len() > 1 {
            Head::Uncovered("its reward ends in more than one way")
        } else if !accumulates && !is_at_instant {
            Head::Uncovered("its reward is neither accumulated nor taken at an instant")
        } else {
            Head::Reward(optimum)
        };
        ends.insert(0, self.earned(json)?);
        Ok((head, ends))
    }

    fn long_run(&self, json: &Json<'_>, optimum: Optimum) -> Result<(Head, Vec<Rc<Tree>>)> {
        if json.object("op exp accumulate")?.list("accumulate")?.is_empty() {
            return Ok((Head::LongRun(optimum), self.operands(json, "exp")?));
        }
        let average = self.node(Head::Average, Vec::new(), json)?;
        Ok((Head::Reward(optimum), vec![self.earned(json)?, average]))
    }
}

fn unsupported(name: &str, at: Position) -> Fault {
    let cause = format!("the operator {} is not supported in a property", excerpt(name));
    Fault::new(at, cause, "define a transient variable or a function for it in the model")
}
