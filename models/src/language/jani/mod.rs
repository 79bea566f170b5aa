//! JANI: from the text of a file to a [`Program`]. Its properties are no part of that.

mod arrays;
mod definitions;
mod edges;
pub(super) mod expression;
pub(super) mod json;
mod mentions;
mod names;
mod payments;
pub(super) mod types;
mod unseen;
mod variables;

use super::constants::Constants;
use super::expression::{Expr, Form, Maker, Node, Op, Type};
use super::fault::{Position, Result, unknown};
use super::notation::{Scope, Syntax};
use super::program::{self, Program, Reward, Variable, Vector};
use crate::model::Kind;
use crate::names::quoted;
use edges::Element;
use json::{Json, Value};
use names::{Context, Meaning, Names, Room, find, level, table};
use payments::Payments;
use std::collections::BTreeMap;
use unseen::Uses;

/// An empty program of the model's type.
fn start(model: &Json<'_>) -> Result<Program> {
    let (version, ty) = (model.need("jani-version")?, model.need("type")?);
    if !matches!(version.value, Value::Number("1")) {
        return Err(version.expected("version 1 of JANI"));
    }
    let kind = program::kind(ty.name()?, ty.at).transpose()?.filter(|&kind| kind != Kind::Pomdp);
    let mut program = Program::new(kind.ok_or_else(|| ty.expected("dtmc, ctmc, mdp or lts"))?);
    for feature in model.list("features")? {
        let name = feature.name()?;
        if name.starts_with("x-") {
            program.warnings.push(format!("the extension {} is ignored", quoted(name)));
        }
    }
    Ok(program)
}

pub(super) fn program<'a>(
    text: &'a str,
    constants: &mut Constants<'a>,
    shown: &[(String, Syntax<'a>)],
    maker: &Maker,
) -> Result<Program> {
    let model = &Json::parse(text, maker)?;
    start(model)?;
    model.object(
        "jani-version name metadata type features actions constants variables functions \
         restrict-initial properties automata system",
    )?;
    let declarations = table(model, "constants", "name type value")?;
    for (name, (_, json)) in
        declarations.iter().filter(|(_, (_, json))| json.get("value").is_none())
    {
        let (ty, rank, _) = types::shape(json.need("type")?)?;
        constants.declare(name, (ty, rank), maker)?;
    }
    // Only the assignments show how much room an array needs, and they need the variables.
    let mut room = Room::default();
    loop {
        let mut global = level(model)?;
        let meanings =
            declarations.iter().map(|(&name, entry)| (name, Meaning::Declaration(entry.1)));
        global.meanings.extend(meanings);
        maker.spend(declarations.len() + global.functions.len(), model.at)?;
        let mut names = Names::new(global, room.clone(), constants, maker);
        let (program, locals) = network(model, &mut names, shown)?;
        if names.room.varying.is_empty() || names.room == room {
            let definitions = definitions::collect(model, &mut names, &locals)?;
            return Ok(Program { functions: names.bodies, definitions, ..program });
        }
        room = names.room;
    }
}

fn network<'j>(
    model: &'j Json<'j>,
    names: &mut Names<'j>,
    shown: &[(String, Syntax<'_>)],
) -> Result<(Program, Locals<'j>)> {
    let (mut program, constants, maker) = (start(model)?, names.constants, names.maker);
    for json in model.list("constants")? {
        let name = json.need("name")?.name()?;
        if constants.settings.contains_key(name) {
            // This checks the range of a given value, even if only properties use it.
            let own = names.name(name, json.at, Context::default())?;
            program
                .warnings
                .extend(json.get("value").and_then(|_| constants.overruled(name, &own)));
        }
    }
    let (elements, visible) = add_variables(model, names, &mut program)?;
    program.in_properties = mentions::mentions(model);
    add_initial(model, &elements, names, &mut program)?;
    let uses = Uses::of(model);
    let payments = Payments::new(model, &uses.read_in_steps, names, &mut program)?;
    add_moves(model, &elements, &payments, names, &mut program)?;
    for json in model.list("variables")? {
        let name = json.need("name")?.name()?;
        if let Meaning::Variable { place, in_state: Some(in_state), .. } =
            names.meaning(name, json.at, 0)?
            && let Form::Variable(number) | Form::RealVariable(number) = place.form
            && program.variables[number].transient
        {
            let (in_states, after_steps) =
                (vec![in_state.clone()], Some(payments.earned(place, names)?));
            let reward =
                Reward { name: name.to_owned(), in_states, after_steps, ..Reward::default() };
            match place.ty {
                Type::Bool => program.add_label(name, in_state.clone(), json.at)?,
                Type::Int | Type::Real => program.rewards.push(reward),
            }
        }
    }
    let built_in = if shown.is_empty() { Vec::new() } else { program.add_built_in_labels().into() };
    uses.report(model, &mut program)?;
    for (label, syntax) in shown {
        let value =
            syntax.meaning(&mut Visible { names, locals: &visible, built_in: &built_in }, maker)?;
        value.expect(value.ty, 0, syntax.at)?;
        program.shown.push((label.clone(), value));
    }
    Ok((program, visible))
}

/// The level and the name of each local variable, by the name that states show.
type Locals<'j> = BTreeMap<String, (usize, &'j str)>;

/// The scope of `--show`.
struct Visible<'s, 'j> {
    names: &'s mut Names<'j>,
    locals: &'s Locals<'j>,
    built_in: &'s [(&'static str, Expr)],
}

impl Scope<'_> for Visible<'_, '_> {
    fn name(&mut self, name: &str, at: Position) -> Result<Expr> {
        let (level, own) = self.locals.get(name).copied().unwrap_or((0, name));
        if level == 0 && self.names.meaning(name, at, 0).is_err() {
            let known = self.names.levels[0].meanings.keys().copied();
            return Err(unknown(
                "variable",
                name,
                at,
                known.chain(self.locals.keys().map(|k| &k[..])),
            ));
        }
        self.names.name(own, at, Context::of(level))
    }

    fn quoted(&mut self, name: &str, at: Position) -> Result<Expr> {
        let is_declared = self.locals.contains_key(name) || self.names.meaning(name, at, 0).is_ok();
        match self.built_in.iter().find(|(label, _)| *label == name) {
            Some((_, value)) if !is_declared => Ok(value.clone()),
            _ => self.name(name, at),
        }
    }
}

/// Adds the globals, and then each element's location and variables.
fn add_variables<'j>(
    model: &'j Json<'j>,
    names: &mut Names<'j>,
    program: &mut Program,
) -> Result<(Vec<Element<'j>>, Locals<'j>)> {
    let keys = "name variables functions restrict-initial locations initial-locations edges";
    let automata = table(model, "automata", keys)?;
    // How often each automaton (true) and each name of a variable (false) occurs.
    let (mut used, mut uses) = (Vec::new(), BTreeMap::<(bool, &str), usize>::new());
    for json in model.list("variables")? {
        let name = json.need("name")?.name()?;
        names.declare(json, quoted(name), 0, program)?;
        uses.insert((false, name), 1);
    }
    for entry in model.need("system")?.object("elements syncs")?.list("elements")? {
        let name = entry.object("automaton input-enable")?.need("automaton")?;
        let automaton = find("automaton", name, &automata)?.1;
        *uses.entry((true, name.name()?)).or_default() += 1;
        for json in automaton.list("variables")? {
            names.maker.spend(1, json.at)?;
            *uses.entry((false, json.need("name")?.name()?)).or_default() += 1;
        }
        used.push((entry, automaton, name.name()?));
    }
    let (mut elements, mut locals) = (Vec::new(), Locals::new());
    for (position, (entry, automaton, name)) in used.into_iter().enumerate() {
        let title =
            if uses[&(true, name)] > 1 { format!("{name}[{position}]") } else { name.to_owned() };
        let locations = table(automaton, "locations", "name transient-values")?;
        names.levels.push(level(automaton)?);
        names
            .maker
            .spend(locations.len() + names.levels[position + 1].functions.len(), entry.at)?;
        let mut current = Node::int(0, entry.at);
        if locations.len() > 1 {
            current = Node::leaf(Form::Variable(program.variables.len()), Type::Int, automaton.at);
            let own = |json: &Json<'_>| Ok(quoted(json.need("name")?.name()?));
            let all = automaton.list("locations")?.iter().map(own).collect::<Result<Vec<_>>>()?;
            let variable = Variable::new(quoted(&title), automaton.at, Type::Int);
            program.variables.push(Variable {
                low: 0,
                high: all.len() as i64 - 1,
                locations: all,
                ..variable
            });
        }
        for json in automaton.list("variables")? {
            let name = json.need("name")?.name()?;
            let shown =
                if uses[&(false, name)] > 1 { format!("{title}.{name}") } else { name.to_owned() };
            names.declare(json, quoted(&shown), position + 1, program)?;
            locals.insert(shown, (position + 1, name));
        }
        elements.push(Element { entry, automaton, level: position + 1, locations, current });
    }
    names.settle_transients(&elements, program)?;
    Ok((elements, locals))
}

fn add_initial<'j>(
    model: &Json<'_>,
    elements: &[Element<'j>],
    names: &mut Names<'j>,
    program: &mut Program,
) -> Result<()> {
    program.initial.extend(names.wrapped((model, "restrict-initial"), Type::Bool, 0)?);
    for element in elements {
        let Element { automaton, level, .. } = element;
        let starts =
            automaton.list("initial-locations")?.iter().map(|json| element.is_in(json, names));
        let starts = starts.collect::<Result<Vec<_>>>()?;
        program.initial.push(names.maker.apply(Op::Or, &starts, automaton.at)?);
        program.initial.extend(names.wrapped(
            (automaton, "restrict-initial"),
            Type::Bool,
            *level,
        )?);
    }
    Ok(())
}

/// Adds the commands, and the vectors that let them move.
fn add_moves<'j>(
    model: &'j Json<'j>,
    elements: &[Element<'j>],
    payments: &Payments,
    names: &mut Names<'j>,
    program: &mut Program,
) -> Result<()> {
    let (actions, system) = (table(model, "actions", "name")?, model.need("system")?);
    let groups =
        elements.iter().map(|element| element.add_commands(&actions, payments, names, program));
    let groups = groups.collect::<Result<Vec<_>>>()?;
    let unsynchronised = system.get("syncs").is_none();
    for (&action, &group) in groups.iter().flatten() {
        if action.is_empty() || (unsynchronised && elements.len() == 1) {
            program.vectors.push(Vector { action: action.to_owned(), groups: vec![group] });
        }
    }
    let named = groups.iter().flatten().any(|(action, _)| !action.is_empty());
    if named && system.list("syncs")?.is_empty() {
        program.warnings.push(match elements.len() {
            1 if unsynchronised => "the system has no `syncs`, so its one automaton takes every action, as in Storm",
            _ => "the system has no `syncs`, so no edge with an action is ever taken",
        }.to_owned());
    }
    let declared = |json: &'j Json<'j>| find("action", json, &actions).and_then(|_| json.name());
    for json in system.list("syncs")? {
        let entries = json.object("synchronise result")?.list("synchronise")?;
        let mut partners = Vec::new();
        for (entry, own) in entries.iter().zip(&groups) {
            if !matches!(entry.value, Value::Null) {
                partners.push(own.get(declared(entry)?).copied());
            }
        }
        if entries.len() != elements.len() || partners.is_empty() {
            return Err(json.expected("an action or null for each element, and not only nulls"));
        }
        let action = json.get("result").map_or(Ok(""), declared)?.to_owned();
        let groups: Option<Vec<usize>> = partners.into_iter().collect();
        program.vectors.extend(groups.map(|groups| Vector { action, groups }));
    }
    Ok(())
}
