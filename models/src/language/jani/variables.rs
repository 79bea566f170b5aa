//! JANI's variables: declaring them, assigning to them, and the values that locations give to
//! transient ones.

use super::edges::Element;
use super::json::{Json, Value};
use super::names::{Context, Meaning, Names, declared_twice};
use crate::language::expression::{Expr, Form, Node, Op, Type};
use crate::language::fault::{Fault, Result};
use crate::language::program::{Assignment, Program, Variable};
use std::collections::BTreeMap;

/// Up to this many locations, what they set is always kept as a table by location.
const FEW_LOCATIONS: usize = 64;

/// For some transient variables, whether a current location sets it, and its value.
type Settings = BTreeMap<usize, [Expr; 2]>;

/// The variable at the root of the target of an assignment.
fn root<'j>(mut target: &'j Json<'j>) -> Result<&'j str> {
    while target.get("op").is_some_and(|op| op.name().is_ok_and(|op| op == "aa")) {
        target = target.need("exp")?;
    }
    target.name()
}

impl<'j> Names<'j> {
    /// Declares a variable, which states show under the name `shown`.
    pub(super) fn declare(
        &mut self,
        json: &'j Json<'j>,
        shown: String,
        level: usize,
        program: &mut Program,
    ) -> Result<()> {
        let name = json.object("name type transient initial-value")?.need("name")?.name()?;
        let mut declared = self.declared(json.need("type")?, Context::of(level))?;
        declared.in_variable = true;
        let transient = match json.get("transient") {
            None => false,
            Some(Json { value: Value::Bool(transient), .. }) => *transient,
            Some(other) => return Err(other.expected("true or false")),
        };
        let initial = match json.get("initial-value") {
            Some(value) => Some(self.constant(value, Context::of(level))?),
            None if transient || declared.rank > 0 || declared.ty == Type::Real => {
                let advice = "a transient variable, an array and a real variable need one";
                return Err(Fault::new(json.at, format!("{shown} has no initial-value"), advice));
            }
            None => None,
        };
        let initial = initial.map(|value| self.fit(&value, &declared, json.at)).transpose()?;
        let (low, high) = declared.range(json.at)?;
        let model = Variable { low, high, transient, ..Variable::new(shown, json.at, declared.ty) };
        initial.iter().try_for_each(|value| self.make_room(json.at, value))?;
        let place = self.places(Variable { initial: initial.clone(), ..model }, program)?;
        let in_state = initial.filter(|_| transient).or_else(|| Some(place.clone()));
        let meaning = Meaning::Variable { place, in_state, declared };
        if self.levels[level].meanings.insert(name, meaning).is_some() {
            return Err(declared_twice(name, json.at));
        }
        Ok(())
    }

    /// The assignments of single elements that `{"ref": …, "value": …}` stands for.
    pub(super) fn assignment(
        &mut self,
        json: &Json<'_>,
        within: Context<'_>,
    ) -> Result<Vec<Assignment>> {
        let (target, at) = (json.need("ref")?, json.at);
        let Meaning::Variable { declared, place, .. } =
            self.meaning(root(target)?, target.at, within.level)?
        else {
            return Err(Fault::new(target.at, "this is not a variable", "assign to a variable"));
        };
        let (mut declared, variable) = (declared.clone(), place.at);
        declared.in_variable = within.in_step;
        let index = match json.get("index") {
            None => 0,
            Some(index @ Json { value: Value::Number(text), .. }) => {
                text.parse().map_err(|_| index.expected("an integer"))?
            }
            Some(other) => return Err(other.expected("an integer")),
        };
        let target = self.expression(target, within.in_step())?;
        let value = self.expression(json.need("value")?, within)?;
        value.expect(value.ty, target.rank, at)?;
        self.make_room(variable, &value)?;
        let mut pairs = Vec::new();
        self.take_apart((variable, &declared), [target, value, Node::truth(true, at)], &mut pairs)?;
        Ok(pairs
            .into_iter()
            .map(|[target, value]| Assignment { target, value, index, at })
            .collect())
    }

    /// Adds the `transient-values` of one element's locations to those of the earlier elements.
    fn set_by_locations(
        &mut self,
        &Element { automaton, ref current, level, .. }: &Element<'j>,
        program: &Program,
        settings: &mut Settings,
    ) -> Result<()> {
        let locations = automaton.list("locations")?;
        let mut own: BTreeMap<usize, BTreeMap<usize, Expr>> = BTreeMap::new();
        for (location, json) in locations.iter().enumerate() {
            for json in json.list("transient-values")? {
                for Assignment { target, value, at, .. } in
                    self.assignment(json.object("ref value")?, Context::of(level))?
                {
                    let fresh = match target.form {
                        Form::Variable(n) | Form::RealVariable(n)
                            if program.variables[n].transient =>
                        {
                            own.entry(n).or_default().insert(location, value).is_none()
                        }
                        _ => false,
                    };
                    if !fresh {
                        let advice =
                            "it sets transient variables only, each once, at constant indices";
                        return Err(Fault::new(at, "a location cannot set this", advice));
                    }
                }
            }
        }
        for (number, values) in own {
            let Variable { at, initial, .. } = &program.variables[number];
            let (maker, at) = (self.maker, *at);
            let unset =
                [Node::truth(false, at), initial.clone().unwrap_or_else(|| Node::int(0, at))];
            let [was_set, earlier] = settings.remove(&number).unwrap_or(unset);
            let by_location = |entry: &dyn Fn(Option<&Expr>) -> Expr| {
                maker.spend(locations.len() / 4, at)?;
                let all: Vec<Expr> = (0..locations.len()).map(|n| entry(values.get(&n))).collect();
                maker.apply(Op::Element, &[maker.apply(Op::Array, &all, at)?, current.clone()], at)
            };
            let (is_set, value) = match values.first_key_value() {
                // With a variable for each location, tables would take quadratic room.
                Some((&only, value)) if values.len() == 1 && locations.len() > FEW_LOCATIONS => {
                    let operands = [current.clone(), Node::int(only as i64, at)];
                    let is_there = maker.apply(Op::EQUAL, &operands, at)?;
                    let operands = [is_there.clone(), value.clone(), earlier];
                    (is_there, maker.apply(Op::Conditional, &operands, at)?)
                }
                _ => {
                    let truths = [false, true].map(|truth| Node::truth(truth, at));
                    let is_set =
                        by_location(&|value| truths[usize::from(value.is_some())].clone())?;
                    (is_set, by_location(&|value| value.unwrap_or(&earlier).clone())?)
                }
            };
            let sets = [was_set, is_set];
            let alone = maker.apply(Op::Not, &[maker.apply(Op::And, &sets, at)?], at)?;
            let checked = Op::Require("the locations of two automata set this variable at once");
            let entry =
                [maker.apply(Op::Or, &sets, at)?, maker.apply(checked, &[alone, value], at)?];
            settings.insert(number, entry);
        }
        Ok(())
    }

    /// Makes the variables that locations set mean those values in a state.
    pub(super) fn settle_transients(
        &mut self,
        elements: &[Element<'j>],
        program: &Program,
    ) -> Result<()> {
        for Element { automaton, level, .. } in elements {
            for location in automaton.list("locations")? {
                for json in location.list("transient-values")? {
                    self.maker.spend(1, json.at)?;
                    let name = root(json.need("ref")?)?;
                    let level =
                        if self.levels[*level].meanings.contains_key(name) { *level } else { 0 };
                    if let Some(Meaning::Variable { in_state, .. }) =
                        self.levels[level].meanings.get_mut(name)
                    {
                        *in_state = None;
                    }
                }
            }
        }
        self.ranges = program.variables.iter().map(|v| (v.low, v.high)).collect();
        let mut settings = Settings::new();
        elements
            .iter()
            .try_for_each(|element| self.set_by_locations(element, program, &mut settings))?;
        let mut levels = std::mem::take(&mut self.levels);
        for meaning in levels.iter_mut().flat_map(|level| level.meanings.values_mut()) {
            if let Meaning::Variable { place, in_state: in_state @ None, .. } = meaning {
                *in_state = Some(self.in_state(place, &settings, program)?);
            }
        }
        self.levels = levels;
        Ok(())
    }

    fn in_state(&self, place: &Expr, settings: &Settings, program: &Program) -> Result<Expr> {
        match place.form {
            Form::Apply(op, ref places) => {
                let values = places.iter().map(|place| self.in_state(place, settings, program));
                self.maker.node(
                    op,
                    &values.collect::<Result<Vec<_>>>()?,
                    place.ty,
                    place.rank,
                    place.at,
                )
            }
            Form::Variable(n) | Form::RealVariable(n) if program.variables[n].transient => {
                let value = settings
                    .get(&n)
                    .map(|[_, value]| value)
                    .or(program.variables[n].initial.as_ref());
                Ok(value.unwrap_or(place).clone())
            }
            _ => Ok(place.clone()),
        }
    }
}
