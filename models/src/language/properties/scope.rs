//! What the state expressions of properties mean in one model, and their values in its states.

use super::summary::Column;
use super::tree::{Declaration, File, Head, Tree};
use crate::flags::Watch;
use crate::language::constants::Constants;
use crate::language::explore::Built;
use crate::language::expression::{Exact, Expr, Form, Maker, Node, Op, Type, quick};
use crate::language::fault::{Fault, Position, Result};
use crate::language::limits;
use crate::language::program::Definition;
use crate::model::Model;
use crate::model::numbers::Rational;
use crate::model::rows::StateId;
use crate::model::variables::Reads;
use crate::names::{Table, excerpt, suggest};
use foldhash::HashMap;
use std::sync::Arc;

/// What it counts as to keep one value of a column, in operations.
const WORK_PER_VALUE: usize = 16;
/// States between two looks at the caller's watch.
const WATCH_INTERVAL: usize = 1 << 12;

/// In its expressions, a label is a variable after the model's own, and a constant without a value
/// is a parameter.
pub(super) struct Scope<'s> {
    pub(super) model: &'s Model,
    built: Option<Built<'s>>,
    files: &'s [File],
    constants: Constants<'s>,
    /// The open constants of all models and files, in order. A parameter is a position here.
    open: &'s [String],
    /// The labels that have been mentioned.
    labels: Table<String>,
    /// The files' declarations, by position; `None` while one is being worked out.
    declared: HashMap<Position, Option<Expr>>,
    /// The expressions of the model that have been mentioned.
    mentioned: Vec<Expr>,
    maker: &'s Maker,
    /// The operations that evaluating has taken so far.
    work: usize,
}

/// Every model has `"init"` and `"deadlock"`.
pub(super) fn has_label(model: &Model, name: &str) -> bool {
    matches!(name, "init" | "deadlock") || model.labels.contains_key(name)
}

impl<'s> Scope<'s> {
    pub(super) fn new(
        model: &'s Model,
        files: &'s [File],
        constants: Constants<'s>,
        open: &'s [String],
        maker: &'s Maker,
    ) -> Self {
        let (labels, declared, mentioned) = Default::default();
        Self {
            model,
            built: Built::of(model),
            files,
            constants,
            open,
            labels,
            declared,
            mentioned,
            maker,
            work: 0,
        }
    }

    /// The meaning of a state expression, which is a truth value or a number.
    pub(super) fn scalar(&mut self, tree: &Tree) -> Result<Expr> {
        let value = self.meaning(tree)?;
        value.expect(value.ty, 0, tree.at).map(|()| value)
    }

    fn meaning(&mut self, tree: &Tree) -> Result<Expr> {
        let (maker, at) = (self.maker, tree.at);
        maker.nested(at, || {
            let mut operands = Vec::with_capacity(tree.operands.len());
            for operand in &tree.operands {
                operands.push(self.meaning(operand)?);
            }
            match &tree.head {
                Head::Literal(text) if text == "true" => Ok(Node::truth(true, at)),
                Head::Literal(text) if text == "false" => Ok(Node::truth(false, at)),
                Head::Literal(text) => Node::literal(text, at),
                Head::Name(name) => self.name(name, at),
                Head::Quoted(name) => self.label(name, at),
                Head::Call(name) => self.call(name, &operands, at),
                Head::Apply(op) => maker.apply(*op, &operands, at),
                _ => {
                    Err(Fault::new(at, "this must be a state expression", "leave the operator out"))
                }
            }
        })
    }

    /// The files, with the one that holds this position first.
    fn files_from(&self, at: Position) -> impl Iterator<Item = &'s File> + use<'s> {
        self.files.iter().filter(move |file| file.span.contains(&at)).chain(self.files)
    }

    /// A variable, constant or formula of the model. Storm writes a formula as a JANI function.
    fn in_model(&self, name: &str) -> Option<&'s Definition> {
        let definitions = self.built?.definitions();
        definitions.values.get(name).or_else(|| definitions.functions.get(name))
    }

    fn name(&mut self, name: &str, at: Position) -> Result<Expr> {
        let declared = self.files_from(at).find_map(|file| Some((file, file.names.get(name)?)));
        let is_jani = self.files_from(at).next().is_some_and(|file| file.is_jani);
        match (self.in_model(name), declared) {
            (Some(_), Some((file, own))) if own.value.is_some() && !file.is_jani => {
                Err(self.declared_twice(name, own))
            }
            (Some(definition), _) => self.definition(name, definition, &[], at),
            (None, Some((_, own))) => self.declaration(name, own, at),
            // JANI writes a label like a variable.
            (None, None) if is_jani && has_label(self.model, name) => self.label(name, at),
            (None, None) => Err(self.unknown_name(name, at)),
        }
    }

    fn label(&mut self, name: &str, at: Position) -> Result<Expr> {
        let declared = self.files_from(at).find_map(|file| file.labels.get(name));
        match (has_label(self.model, name), declared) {
            (true, Some(own)) => Err(self.declared_twice(name, own)),
            (false, Some(own)) => self.declaration(name, own, at),
            (true, None) => {
                let variable = self.variable_count() + self.labels.id(name) as usize;
                Ok(Node::leaf(Form::Variable(variable), Type::Bool, at))
            }
            // As in `--show`, quotes also serve for a JANI name that is no plain word.
            (false, None) => match self.in_model(name).filter(|_| !is_word(name)) {
                Some(definition) => self.definition(name, definition, &[], at),
                None => Err(self.unknown_label(name, at)),
            },
        }
    }

    fn call(&mut self, name: &str, arguments: &[Expr], at: Position) -> Result<Expr> {
        let function = self.built.and_then(|built| built.definitions().functions.get(name));
        match function.or_else(|| self.in_model(name)) {
            Some(definition) => self.definition(name, definition, arguments, at),
            None => Err(self.unknown_name(name, at)),
        }
    }

    fn definition(
        &mut self,
        name: &str,
        definition: &Definition,
        arguments: &[Expr],
        at: Position,
    ) -> Result<Expr> {
        let (name_shown, source) = (excerpt(name), self.model.source());
        match definition {
            Definition::Value(value) if arguments.is_empty() => {
                self.mentioned.push(value.clone());
                self.moved(value, at)
            }
            Definition::Open(ty) if arguments.is_empty() => self.parameter(name, *ty, at),
            Definition::Function { number, parameters, ty }
                if parameters.len() == arguments.len() =>
            {
                for (argument, &wanted) in arguments.iter().zip(parameters) {
                    argument.expect(wanted, 0, at)?;
                }
                self.mentioned.extend(self.built.map(|built| built.functions()[*number].clone()));
                self.maker.node(Op::Call(*number), arguments, *ty, 0, at)
            }
            Definition::Unusable => {
                let cause = format!("{name_shown} cannot be worked out in {source}");
                let advice = "give --const for the constants that it depends on; a function that \
                              a property calls cannot take an array";
                Err(Fault::new(at, cause, advice))
            }
            _ => {
                let count = arguments.len();
                let cause = format!("in {source}, {name_shown} does not take {count} arguments");
                Err(Fault::new(at, cause, "check the call, or see --properties-right"))
            }
        }
    }

    /// An expression of the model, with the position of its use in a property.
    fn moved(&self, value: &Expr, at: Position) -> Result<Expr> {
        if let Form::Apply(_, operands) = &value.form {
            self.maker.spend(operands.len() / 8, at)?;
        }
        let mut node = Node::clone(value);
        node.at = at;
        Ok(Arc::new(node))
    }

    fn parameter(&self, name: &str, ty: Type, at: Position) -> Result<Expr> {
        match self.open.binary_search_by(|open| open.as_str().cmp(name)) {
            Ok(position) => Ok(Node::leaf(Form::Parameter(position), ty, at)),
            Err(_) => Err(missing(name, at)),
        }
    }

    /// Works out a constant, formula or label of a property file, once.
    fn declaration(&mut self, name: &str, own: &Declaration, at: Position) -> Result<Expr> {
        if let Some(known) = self.declared.get(&own.at) {
            let cause = || format!("{} is defined in terms of itself", excerpt(name));
            return known.clone().ok_or_else(|| Fault::new(at, cause(), "break the cycle"));
        }
        self.declared.insert(own.at, None);
        let ty = own.ty.unwrap_or(Type::Real);
        let value = match &own.value {
            Some(tree) => {
                let value = self.scalar(tree)?;
                // As in a source, `N/2` may stand for an integer.
                let wanted = if ty == Type::Int { Type::Real } else { own.ty.unwrap_or(value.ty) };
                value.expect(wanted, 0, tree.at)?;
                if own.ty == Some(Type::Real) { self.maker.widen(&value, ty)? } else { value }
            }
            None => match self.constants.declare(name, (ty, 0), self.maker)? {
                Some(given) => given,
                None => self.parameter(name, ty, at)?,
            },
        };
        self.declared.insert(own.at, Some(value.clone()));
        Ok(value)
    }

    fn declared_twice(&self, name: &str, own: &Declaration) -> Fault {
        let cause = format!("{} is declared in {} too", excerpt(name), self.model.source());
        Fault::new(own.at, cause, "remove or rename one of them")
    }

    fn unknown_name(&self, name: &str, at: Position) -> Fault {
        let (source, name_shown) = (self.model.source(), excerpt(name));
        let cause = format!("{source} has no variable, constant or formula {name_shown}");
        let own = self.built.iter().flat_map(|built| built.definitions().values.keys());
        let known = own.chain(self.files.iter().flat_map(|file| file.names.keys()));
        let is_label = has_label(self.model, name)
            || self.files.iter().any(|file| file.labels.contains_key(name));
        let advice = if is_label {
            format!("a label stands in double quotes: \"{name}\"")
        } else if self.built.is_none() {
            "an explicit model has only labels, which stand in double quotes".to_owned()
        } else {
            with_other_names(suggest(name, known.map(String::as_str)))
        };
        Fault::new(at, cause, advice)
    }

    fn unknown_label(&self, name: &str, at: Position) -> Fault {
        let cause = format!("{} has no label {}", self.model.source(), excerpt(name));
        let own = self.files.iter().flat_map(|file| file.labels.keys());
        let known = self.model.labels.keys().chain(own).map(String::as_str);
        let advice = match self.in_model(name) {
            Some(_) => format!("a variable or a formula stands without quotes: {name}"),
            None => with_other_names(suggest(name, known.chain(["init", "deadlock"]))),
        };
        Fault::new(at, cause, advice)
    }

    /// The model's variables that the expressions so far may read, also through labels.
    pub(super) fn variables_read(&self) -> Reads {
        let mut reads = self.built.map_or(Reads::new(), |built| built.reads(&self.mentioned));
        let of_label = |label: &String| self.model.variables.of_labels.get(label);
        reads.extend(self.labels.items().iter().filter_map(of_label).flatten().cloned());
        reads
    }

    fn variable_count(&self) -> usize {
        self.built.map_or(0, |built| built.values().len())
    }

    /// For each state, whether it has the label.
    fn members(&self, label: &str) -> Vec<bool> {
        let model = self.model;
        let mut members = vec![false; model.state_count()];
        let mut add = |state: StateId| members[state.index()] = true;
        model.labels.get(label).into_iter().flatten().for_each(|&state| add(state));
        if label == "init" && !model.labels.contains_key(label) {
            model.initial.iter().flatten().for_each(|branch| add(branch.target));
        }
        members
    }

    /// The values of expressions without parameters, each with the place to blame for a fault.
    pub(super) fn columns(
        &mut self,
        all: &[(Expr, Position)],
        watch: &Watch,
    ) -> Result<Vec<Column>> {
        let states = self.model.state_count();
        let allowed = (limits::STATES * limits::WORK_PER_ALLOWED_STATE)
            .saturating_add(states.saturating_mul(limits::WORK_PER_BUILT_STATE));
        let too_much = || {
            let what = "the work of evaluating the properties in all states, in operations,";
            Fault::too_large(what, allowed, "give fewer properties at once, or simpler ones")
        };
        let per_state = all.iter().map(|(value, _)| value.size + WORK_PER_VALUE).sum::<usize>();
        let planned = states.saturating_mul(per_state + self.labels.items().len());
        let mut work = self.work.saturating_add(planned);
        if work > allowed {
            return Err(too_much());
        }
        let members: Vec<Vec<bool>> = self.labels.items().iter().map(|l| self.members(l)).collect();
        let first_label = self.variable_count();
        let mut values = self.built.map_or(Vec::new(), |built| built.values().to_vec());
        values.resize(first_label + members.len(), 0);
        let (reals, functions) =
            self.built.map_or((&[][..], &[][..]), |b| (b.reals(), b.functions()));
        let mut columns: Vec<ColumnBuilder> = all.iter().map(|_| Default::default()).collect();
        for state in self.model.states() {
            if state.index() % WATCH_INTERVAL == 0 {
                watch.check()?;
            }
            self.built.inspect(|built| built.load(state, &mut values));
            for (value, members) in values[first_label..].iter_mut().zip(&members) {
                *value = i64::from(members[state.index()]);
            }
            for ((expression, at), column) in all.iter().zip(&mut columns) {
                if let Some(whole) = quick::int(expression, &values) {
                    column.push_whole(whole);
                    continue;
                }
                let mut exact = Exact::new(&values, reals, functions);
                let value = exact.value(expression).map_err(|fault| {
                    let name = self.model.state_name(state);
                    fault.moved_to(*at).in_state(format!("{name} of {}", self.model.source()))
                })?;
                column.push(&value);
                work = work.saturating_add(exact.work());
                if work > allowed {
                    return Err(too_much());
                }
            }
        }
        self.work = work;
        Ok(columns.into_iter().map(ColumnBuilder::finish).collect())
    }
}

#[derive(Default)]
struct ColumnBuilder {
    values: Table<Rational>,
    /// The positions in `values` of the integers that were computed in machine words.
    wholes: HashMap<i64, u32>,
    positions: Vec<u32>,
}

impl ColumnBuilder {
    fn push(&mut self, value: &Rational) {
        self.positions.push(self.values.id(value));
    }

    fn push_whole(&mut self, value: i64) {
        let position = self.wholes.entry(value).or_insert_with(|| self.values.id(&value.into()));
        self.positions.push(*position);
    }

    fn finish(self) -> Column {
        Column { values: self.values.into_items(), positions: self.positions }
    }
}

fn is_word(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

fn with_other_names(suggestion: String) -> String {
    match suggestion.starts_with("did you mean") {
        true => suggestion,
        false => {
            format!("{suggestion}\nif the second model has other names, see --properties-right")
        }
    }
}

/// The fault of a state expression that needs a constant without a value.
pub(super) fn missing(name: &str, at: Position) -> Fault {
    let cause = format!("the constant {} has no value", excerpt(name));
    let advice = format!("give it with --const {name}=…; only bounds and thresholds need none");
    Fault::new(at, cause, advice)
}
