//! The form that both languages are brought to: variables, guarded commands in groups, and
//! vectors that say which groups move together.

use super::expression::{Expr, Form, Node, Type};
use super::fault::{Fault, Position, Result};
use crate::model::Kind;
use crate::model::variables::Mention;
use crate::names::{excerpt, quoted};
use std::collections::{BTreeMap, BTreeSet};

/// One number or truth value. An array has one for each element.
#[derive(Debug)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) at: Position,
    pub(super) ty: Type,
    /// The ends of `i64` stand for no bound.
    pub(super) low: i64,
    pub(super) high: i64,
    /// The names of its values, if it is an automaton's location.
    pub(super) locations: Vec<String>,
    /// A constant. Without one, every value is initial that `Program::initial` allows.
    pub(super) initial: Option<Expr>,
    /// No part of the state: it has its initial value again when a step is over.
    pub(super) transient: bool,
}

impl Variable {
    /// A variable that takes every value of its type.
    pub(super) fn new(name: String, at: Position, ty: Type) -> Self {
        let (low, high) = if ty == Type::Bool { (0, 1) } else { (i64::MIN, i64::MAX) };
        Self { name, at, ty, low, high, locations: Vec::new(), initial: None, transient: false }
    }
}

#[derive(Debug)]
pub(super) struct Assignment {
    /// A variable, or an element of an array of variables.
    pub(super) target: Expr,
    pub(super) value: Expr,
    /// Assignments of one index are simultaneous, and see those of lower ones.
    pub(super) index: i64,
    pub(super) at: Position,
}

#[derive(Debug)]
pub(super) struct Update {
    pub(super) weight: Expr,
    pub(super) assignments: Vec<Assignment>,
}

#[derive(Debug)]
pub(super) struct Command {
    pub(super) at: Position,
    /// The commands of one module or automaton that have one action.
    pub(super) group: usize,
    pub(super) guard: Expr,
    /// A factor on the weights, which then sum to 1. Without one, they are rates themselves.
    pub(super) rate: Option<Expr>,
    pub(super) updates: Vec<Update>,
}

/// One enabled command of each of these groups makes a choice with this action.
#[derive(Debug, Clone)]
pub(super) struct Vector {
    pub(super) action: String,
    pub(super) groups: Vec<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Reward {
    pub(super) name: String,
    /// Their sum is a state's reward.
    pub(super) in_states: Vec<Expr>,
    /// Earned by the choices with an action, and evaluated before the step.
    pub(super) before_steps: Vec<(String, Expr)>,
    /// Earned by every step, and evaluated after its assignments.
    pub(super) after_steps: Option<Expr>,
}

/// Where the runs of a program stop, if only a part of each is built.
#[derive(Debug, Default)]
pub(super) struct Cut {
    /// The actions whose commands are never enabled.
    pub(super) blocked: BTreeSet<String>,
    /// A state where this holds takes no step.
    pub(super) until: Option<Expr>,
    /// Nor does one that takes this many visible steps to reach.
    pub(super) steps: Option<usize>,
    /// The actions whose steps are visible only if they change the state's marks.
    pub(super) hidden: BTreeSet<String>,
    /// A step that changes one of these values changes the marks.
    pub(super) marks: Vec<Expr>,
}

/// What a name of the source stands for in a state.
#[derive(Debug)]
pub(super) enum Definition {
    Value(Expr),
    /// A constant that has been given no value.
    Open(Type),
    /// Its body has this number in `Program::functions`.
    Function {
        number: usize,
        parameters: Vec<Type>,
        ty: Type,
    },
    /// It has a fault, which the model itself does not meet.
    Unusable,
}

/// The names that properties can use.
#[derive(Debug, Default)]
pub(super) struct Definitions {
    /// Variables, constants and formulas.
    pub(super) values: BTreeMap<String, Definition>,
    pub(super) functions: BTreeMap<String, Definition>,
}

#[derive(Debug)]
pub(super) struct Program {
    pub(super) kind: Kind,
    pub(super) variables: Vec<Variable>,
    /// What an initial state must satisfy.
    pub(super) initial: Vec<Expr>,
    /// Ordered by group.
    pub(super) commands: Vec<Command>,
    pub(super) vectors: Vec<Vector>,
    /// The bodies of recursive functions.
    pub(super) functions: Vec<Expr>,
    pub(super) labels: Vec<(String, Expr)>,
    /// The expressions of `--show`, each with its label.
    pub(super) shown: Vec<(String, Expr)>,
    /// The variables that stand for `"init"` and `"deadlock"` in those expressions.
    pub(super) built_in_labels: Option<[usize; 2]>,
    /// Set if only a part of each run is built.
    pub(super) cut: Option<Cut>,
    /// Ordered by name.
    pub(super) observables: Vec<(String, Expr)>,
    pub(super) rewards: Vec<Reward>,
    pub(super) definitions: Definitions,
    /// What a JANI file's own properties mention.
    pub(super) in_properties: Vec<Mention>,
    /// What could make a verdict mislead.
    pub(super) warnings: Vec<String>,
    /// What else the reader assumed or left out.
    pub(super) notes: Vec<String>,
}

impl Program {
    pub(super) fn new(kind: Kind) -> Self {
        Self {
            kind,
            variables: Vec::new(),
            initial: Vec::new(),
            commands: Vec::new(),
            vectors: Vec::new(),
            functions: Vec::new(),
            labels: Vec::new(),
            shown: Vec::new(),
            built_in_labels: None,
            cut: None,
            observables: Vec::new(),
            rewards: Vec::new(),
            in_properties: Vec::new(),
            definitions: Definitions::default(),
            warnings: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Adds the commands of one module or automaton, each with its action. Returns the group of
    /// each action; they are numbered in the order in which they first appear.
    pub(super) fn add_commands<'a>(
        &mut self,
        commands: Vec<(&'a str, Command)>,
    ) -> BTreeMap<&'a str, usize> {
        let (start, mut groups) = (self.commands.len(), BTreeMap::new());
        let first = self.commands.last().map_or(0, |command| command.group + 1);
        for (action, command) in commands {
            let next = first + groups.len();
            self.commands.push(Command { group: *groups.entry(action).or_insert(next), ..command });
        }
        self.commands[start..].sort_by_key(|command| command.group);
        groups
    }

    pub(super) fn add_label(&mut self, name: &str, value: Expr, at: Position) -> Result<()> {
        if name == "init" {
            return Err(Fault::new(at, "the label init is reserved", "give it another name"));
        } else if name == "deadlock" {
            let warning = "its own label deadlock replaces the built-in one, and like that is \
                           observed only if --labels lists it";
            self.warnings.push(warning.to_owned());
        }
        self.labels.push((name.to_owned(), value));
        Ok(())
    }

    /// Adds a transient variable for each label that every model has, and returns their values.
    /// The explorer sets them.
    pub(super) fn add_built_in_labels(&mut self) -> [(&'static str, Expr); 2] {
        self.built_in_labels = Some([self.variables.len(), self.variables.len() + 1]);
        ["init", "deadlock"].map(|name| {
            let value = Node::leaf(Form::Variable(self.variables.len()), Type::Bool, 0);
            let variable = Variable::new(format!("\"{name}\""), 0, Type::Bool);
            let initial = Some(Node::truth(false, 0));
            self.variables.push(Variable { initial, transient: true, ..variable });
            (name, value)
        })
    }

    /// Notes that "the `what` NAME is `fate`" for the first of these names, and counts the rest.
    pub(super) fn note_each(
        &mut self,
        what: &str,
        names: impl IntoIterator<Item = impl AsRef<str>>,
        fate: &str,
    ) {
        let mut names = names.into_iter();
        let Some(first) = names.next() else { return };
        let more = match names.count() {
            0 => String::new(),
            count => format!(" (and {count} more)"),
        };
        self.notes.push(format!("the {what} {}{more} is {fate}", quoted(first.as_ref())));
    }

    /// Whether chance picks among the enabled commands.
    pub(super) fn is_chain(&self) -> bool {
        matches!(self.kind, Kind::Chain | Kind::Ctmc)
    }
}

/// The kind of model that a type's name stands for, in either language.
pub(super) fn kind(name: &str, at: Position) -> Option<Result<Kind>> {
    let what = match name {
        "dtmc" | "probabilistic" => return Some(Ok(Kind::Chain)),
        "ctmc" | "stochastic" => return Some(Ok(Kind::Ctmc)),
        "mdp" | "nondeterministic" | "lts" => return Some(Ok(Kind::Automaton)),
        "pomdp" => return Some(Ok(Kind::Pomdp)),
        "ma" => "Markov automata",
        "ctmdp" => "continuous-time MDPs",
        "ta" | "pta" | "popta" | "sta" | "clock" | "invariant" => "timed automata",
        "ha" | "pha" | "sha" | "continuous" => "hybrid automata",
        "smg" | "stpg" | "csg" | "tsg" | "player" => "games",
        "idtmc" | "imdp" | "ipomdp" => "interval models",
        _ => return None,
    };
    let cause = format!("{what} ({}) are not supported", excerpt(name));
    Some(Err(Fault::new(at, cause, "a source must be a dtmc, ctmc, mdp, pomdp or lts")))
}
