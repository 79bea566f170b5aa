//! The declarations of a PRISM file, as they are written. They may come in any order, so no name
//! is looked up here.

use super::system::System;
use crate::language::expression::Type;
use crate::language::fault::{Fault, Position, Result};
use crate::language::notation::{Class, Syntax, Token, Tokens};
use crate::language::program;
use crate::model::Kind;

pub(super) struct Variable<'a> {
    pub(super) name: Token<'a>,
    pub(super) ty: Type,
    pub(super) range: Option<[Syntax<'a>; 2]>,
    pub(super) initial: Option<Syntax<'a>>,
}

pub(super) struct Update<'a> {
    pub(super) weight: Option<Syntax<'a>>,
    pub(super) assignments: Vec<(Token<'a>, Syntax<'a>)>,
}

pub(super) struct Command<'a> {
    /// Empty for none, and placed at the start of the command.
    pub(super) action: Token<'a>,
    /// Whether it is written with `<>`, which says that its weights are rates.
    pub(super) timed: bool,
    pub(super) guard: Syntax<'a>,
    pub(super) updates: Vec<Update<'a>>,
}

pub(super) enum Module<'a> {
    Written(Vec<Variable<'a>>, Vec<Command<'a>>),
    Renamed(Token<'a>, Vec<(Token<'a>, Token<'a>)>),
}

pub(super) struct RewardItem<'a> {
    pub(super) action: Option<Token<'a>>,
    pub(super) guard: Syntax<'a>,
    pub(super) value: Syntax<'a>,
}

#[derive(Default)]
pub(super) struct File<'a> {
    pub(super) kind: Option<Kind>,
    pub(super) constants: Vec<(Token<'a>, Type, Option<Syntax<'a>>)>,
    pub(super) formulas: Vec<(Token<'a>, Syntax<'a>)>,
    pub(super) labels: Vec<(Token<'a>, Syntax<'a>)>,
    pub(super) globals: Vec<Variable<'a>>,
    pub(super) modules: Vec<(Token<'a>, Module<'a>)>,
    pub(super) rewards: Vec<(Token<'a>, Vec<RewardItem<'a>>)>,
    /// A variable, or a named expression.
    pub(super) observables: Vec<(Token<'a>, Option<Syntax<'a>>)>,
    pub(super) initial: Option<Syntax<'a>>,
    pub(super) systems: Vec<(Token<'a>, System<'a>)>,
}

fn once<T>(place: &mut Option<T>, value: T, what: &str, at: Position) -> Result<()> {
    match place.replace(value) {
        Some(_) => Err(Fault::new(at, format!("the file has a second {what}"), "keep one")),
        None => Ok(()),
    }
}

impl<'a> Tokens<'a> {
    pub(super) fn file(&mut self) -> Result<File<'a>> {
        let mut file = File::default();
        while self.peek().class != Class::End {
            let unexpected = self.unexpected("a declaration, such as const or module");
            let keyword = self.take();
            let unnamed = Token { text: "", ..keyword };
            match keyword.text {
                "const" | "rate" | "prob" => file.constants.push(self.constant(keyword.text)?),
                "formula" => file.formulas.push((self.name()?, self.definition()?)),
                "label" => file.labels.push((self.quoted_name()?, self.definition()?)),
                "global" => file.globals.push(self.variable()?),
                "module" => file.modules.push((self.name()?, self.module()?)),
                "rewards" => file.rewards.push((self.quoted().unwrap_or(unnamed), self.rewards()?)),
                "observable" => {
                    // Storm also takes the name without quotes.
                    let name = if self.is_name() { self.take() } else { self.quoted_name()? };
                    file.observables.push((name, Some(self.definition()?)));
                }
                "observables" => {
                    while !self.accept("endobservables") {
                        file.observables.extend(self.list(",", |this| Ok((this.name()?, None)))?);
                    }
                }
                "init" => {
                    once(&mut file.initial, self.expression()?, "init block", keyword.at)?;
                    self.expect("endinit")?;
                }
                "system" => {
                    let second = self.ahead(1);
                    let named = second.class != Class::Symbol || second.text == "(";
                    let name =
                        if named && second.text != "endsystem" { self.quoted() } else { None };
                    file.systems.push((name.unwrap_or(unnamed), self.system()?));
                    self.expect("endsystem")?;
                }
                other => {
                    let kind = program::kind(other, keyword.at).ok_or(unexpected)??;
                    once(&mut file.kind, kind, "model type", keyword.at)?;
                }
            }
        }
        Ok(file)
    }

    fn quoted_name(&mut self) -> Result<Token<'a>> {
        self.quoted().ok_or_else(|| self.unexpected("a name in double quotes"))
    }

    /// `= EXPRESSION;`
    fn definition(&mut self) -> Result<Syntax<'a>> {
        self.expect("=")?;
        let value = self.expression()?;
        self.expect(";").map(|()| value)
    }

    fn constant(&mut self, keyword: &str) -> Result<(Token<'a>, Type, Option<Syntax<'a>>)> {
        let typed = keyword == "const" && self.ahead(1).class == Class::Word;
        let ty = match if typed { self.peek().text } else { keyword } {
            "int" | "const" => Type::Int,
            "bool" => Type::Bool,
            "double" | "rate" | "prob" => Type::Real,
            _ => return Err(self.unexpected("int, double or bool")),
        };
        if typed {
            self.take();
        }
        let name = self.name()?;
        Ok((name, ty, if self.accept(";") { None } else { Some(self.definition()?) }))
    }

    fn variable(&mut self) -> Result<Variable<'a>> {
        let name = self.name()?;
        self.expect(":")?;
        let Token { text, at, .. } = self.peek();
        let (ty, range) = if self.accept("[") {
            let low = self.expression()?;
            self.expect("..")?;
            let high = self.expression()?;
            self.expect("]").map(|()| (Type::Int, Some([low, high])))?
        } else if self.accept("bool") || self.accept("int") {
            (if text == "int" { Type::Int } else { Type::Bool }, None)
        } else {
            program::kind(text, at).transpose()?;
            return Err(self.unexpected("a range such as [0..3], or bool or int"));
        };
        let initial = self.accept("init").then(|| self.expression()).transpose()?;
        self.expect(";").map(|()| Variable { name, ty, range, initial })
    }

    fn module(&mut self) -> Result<Module<'a>> {
        if self.accept("=") {
            let base = self.name()?;
            self.expect("[")?;
            let pairs = self.list(",", |this| this.pair(&["="]))?;
            self.expect("]")?;
            return self.expect("endmodule").map(|()| Module::Renamed(base, pairs));
        }
        let (mut variables, mut commands) = (Vec::new(), Vec::new());
        while !self.accept("endmodule") {
            let timed = self.peek().text == "<";
            if let Some(action) = self.action()? {
                let guard = self.expression()?;
                self.expect("->")?;
                let updates = self.list("+", Self::update)?;
                commands.push(Command { action, timed, guard, updates });
                self.expect(";")?;
            } else if self.is_name() && self.ahead(1).text == ":" {
                variables.push(self.variable()?);
            } else {
                program::kind(self.peek().text, self.peek().at).transpose()?;
                return Err(self.unexpected("a variable, a command or endmodule"));
            }
        }
        Ok(Module::Written(variables, commands))
    }

    /// `[a]` or `[]`, if one comes next. Storm also writes `<>`.
    fn action(&mut self) -> Result<Option<Token<'a>>> {
        let open = self.peek();
        if !self.accept("[") && !self.accept("<") {
            return Ok(None);
        }
        let text = if self.is_name() { self.take().text } else { "" };
        self.expect(if open.text == "[" { "]" } else { ">" })?;
        Ok(Some(Token { text, ..open }))
    }

    fn update(&mut self) -> Result<Update<'a>> {
        let weight = match [0, 1, 2].map(|distance| self.ahead(distance).text) {
            ["(", _, "'"] | ["true", ";" | "+" | "[" | "endmodule", _] => None,
            ["[", ..] => return Err(self.unexpected("a weight; interval models are not supported")),
            _ => Some(self.expression().and_then(|weight| self.expect(":").map(|()| weight))?),
        };
        let assignment = |this: &mut Self| {
            this.expect("(")?;
            let name = this.name()?;
            this.expect("'")?;
            this.expect("=")?;
            let value = this.expression()?;
            this.expect(")").map(|()| (name, value))
        };
        let assignments =
            if self.accept("true") { Vec::new() } else { self.list("&", assignment)? };
        Ok(Update { weight, assignments })
    }

    fn rewards(&mut self) -> Result<Vec<RewardItem<'a>>> {
        let mut items = Vec::new();
        while !self.accept("endrewards") {
            let (action, guard) = (self.action()?, self.expression()?);
            self.expect(":")?;
            items.push(RewardItem { action, guard, value: self.expression()? });
            self.expect(";")?;
        }
        Ok(items)
    }
}
