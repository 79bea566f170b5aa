//! The grammar of PRISM's property files (`spec/properties.md`, section 1).

use super::summary::Optimum;
use super::tree::{
    Accumulation, Declaration, File, Head, REWARD_BOUND, Temporal, Tree, Unit, Written, declare,
};
use crate::language::expression::{Op, Type};
use crate::language::fault::{Fault, Position, Result};
use crate::language::notation::{
    Class, NEGATED, TIGHTEST, Token, Tokens, function, infix, is_function,
};
use std::rc::Rc;

/// What an expression may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    /// A bound or a threshold. A formula or a `[` may follow it without a sign between.
    Bound,
    /// Operators such as `P` too.
    Property,
    /// Temporal operators too.
    Path,
}

/// Reads the file whose text starts at this position.
pub(super) fn file(path: &str, text: &str, start: Position) -> Result<File> {
    let mut file = File::new(path, start..start + text.len() + 1, false);
    let mut tokens = Tokens::new(text, start)?;
    while tokens.peek().class != Class::End {
        if tokens.accept(";") || declaration(&mut tokens, &mut file)? {
            continue;
        }
        let at = tokens.peek().at;
        let name = if tokens.ahead(1).text == ":" { tokens.quoted() } else { None };
        if name.is_some() {
            tokens.take();
        }
        let first = tokens.peek().at;
        let tree = conditional(&mut tokens, Within::Property)?;
        let text = one_line(&text[first - start..tokens.peek().at - start])?;
        let name = name.map(|name| name.text.to_owned()).filter(|name| !name.is_empty());
        file.properties.push(Written { name, text, at, tree });
    }
    Ok(file)
}

/// The text without its comments, and with one blank wherever it has a gap.
fn one_line(text: &str) -> Result<String> {
    let (mut tokens, mut line, mut end) = (Tokens::new(text, 0)?, String::new(), 0);
    while tokens.peek().class != Class::End {
        let token = tokens.take();
        line.push_str(if token.at > end { " " } else { "" });
        line.push_str(token.text);
        end = token.at + token.text.len();
    }
    Ok(line)
}

/// Reads a constant, a formula or a label, if one comes next.
fn declaration(tokens: &mut Tokens<'_>, file: &mut File) -> Result<bool> {
    let Token { text: keyword, at, .. } = tokens.peek();
    let word_follows = tokens.ahead(1).class == Class::Word;
    let ty = match keyword {
        "const" => Some(Type::Int),
        "rate" | "prob" if word_follows => Some(Type::Real),
        "label" => Some(Type::Bool),
        "formula" => None,
        "dtmc" | "ctmc" | "mdp" | "pomdp" | "module" | "global" | "rewards" if word_follows => {
            let advice = "--properties takes a property file, or a JANI file with properties";
            return Err(Fault::new(at, "this is a model, and no property", advice));
        }
        _ => return Ok(false),
    };
    tokens.take();
    let ty = match keyword {
        "const" if tokens.accept("double") => Some(Type::Real),
        "const" if tokens.accept("bool") => Some(Type::Bool),
        "const" if tokens.accept("int") => Some(Type::Int),
        _ => ty,
    };
    let name = match keyword {
        "label" => tokens.quoted().ok_or_else(|| tokens.unexpected("a name in double quotes"))?,
        _ => tokens.name()?,
    };
    if keyword == "label" && matches!(name.text, "init" | "deadlock") {
        let cause = format!("the label {} is reserved", name.text);
        return Err(Fault::new(name.at, cause, "give it another name"));
    }
    let is_open = !matches!(keyword, "label" | "formula") && tokens.peek().text != "=";
    let value = if is_open { None } else { Some(definition(tokens)?) };
    tokens.expect(";")?;
    let table = if keyword == "label" { &mut file.labels } else { &mut file.names };
    declare(table, name.text, Declaration { at: name.at, ty, value })?;
    Ok(true)
}

fn definition(tokens: &mut Tokens<'_>) -> Result<Rc<Tree>> {
    tokens.expect("=")?;
    let value = conditional(tokens, Within::Property)?;
    if !value.is_state {
        let advice = "give it a name as a property, like \"name\": …, and refer to that";
        return Err(Fault::new(value.at, "a declaration cannot hold P, R, S or a filter", advice));
    }
    Ok(value)
}

/// The widest kind of expression. `U`, `W` and `R` bind most loosely, and do not associate.
fn formula(tokens: &mut Tokens<'_>, within: Within) -> Result<Rc<Tree>> {
    if within != Within::Path {
        return conditional(tokens, within);
    }
    let left = unary_temporal(tokens)?;
    if binary_temporal(tokens.peek()).is_some() { until(tokens, left) } else { Ok(left) }
}

fn binary_temporal(token: Token<'_>) -> Option<Temporal> {
    match token.text {
        "U" => Some(Temporal::Until),
        "W" => Some(Temporal::WeakUntil),
        "R" => Some(Temporal::Release),
        _ => None,
    }
}

/// What follows the left operand of `U`, `W` or `R`.
fn until(tokens: &mut Tokens<'_>, left: Rc<Tree>) -> Result<Rc<Tree>> {
    let operator = binary_temporal(tokens.take()).unwrap_or(Temporal::Until);
    let limits = bounds(tokens)?;
    let (at, mut operands) = (left.at, vec![left, tokens.nested(unary_temporal)?]);
    if binary_temporal(tokens.peek()).is_some() {
        let advice = "put one of them in brackets, like a U (b U c)";
        return Err(Fault::new(tokens.peek().at, "U, W and R cannot follow one another", advice));
    }
    operands.extend(limits);
    Tree::new(Head::Temporal(operator), operands, at)
}

fn unary_temporal(tokens: &mut Tokens<'_>) -> Result<Rc<Tree>> {
    let operator = match tokens.peek().text {
        "X" => Temporal::Next,
        "F" => Temporal::Finally,
        "G" => Temporal::Globally,
        _ => return conditional(tokens, Within::Path),
    };
    let at = tokens.take().at;
    let mut operands = bounds(tokens)?;
    operands.insert(0, tokens.nested(unary_temporal)?);
    Tree::new(Head::Temporal(operator), operands, at)
}

fn comparison(token: Token<'_>) -> Option<Op> {
    let is_order = matches!(token.text, "<" | "<=" | ">=" | ">");
    infix(token.text).filter(|_| is_order).map(|(op, ..)| op)
}

/// The bounds of a temporal operator, which may be none. Those in braces are Storm's.
fn bounds(tokens: &mut Tokens<'_>) -> Result<Vec<Rc<Tree>>> {
    if tokens.accept_all(&["^", "{"]) {
        let lists = tokens.list(",", named_bound)?;
        return tokens.expect("}").map(|()| lists.concat());
    }
    let after_braces = tokens.ahead(3);
    if tokens.peek().text == "{" && (comparison(after_braces).is_some() || after_braces.text == "[")
    {
        return Ok(tokens.list(",", named_bound)?.concat());
    }
    interval(tokens, Unit::Time)
}

/// `steps<=k`, `time<=t`, `rew{"r"}<=b` or `{"r"}<=b`.
fn named_bound(tokens: &mut Tokens<'_>) -> Result<Vec<Rc<Tree>>> {
    let at = tokens.peek().at;
    if tokens.accept("steps") {
        return interval(tokens, Unit::Steps);
    } else if tokens.accept("time") {
        return interval(tokens, Unit::Time);
    }
    tokens.accept("rew");
    let mut operands = vec![structure(tokens)?];
    operands.extend(interval(tokens, Unit::Time)?);
    Ok(vec![Tree::new(Head::Uncovered(REWARD_BOUND), operands, at)?])
}

/// `<=t`, `>t`, `=t`, `[s,t]` and the like, if one comes next.
fn interval(tokens: &mut Tokens<'_>, unit: Unit) -> Result<Vec<Rc<Tree>>> {
    let bound = |tokens: &mut Tokens<'_>, op: Op| {
        let value = tokens.nested(|tokens| conditional(tokens, Within::Bound))?;
        let at = value.at;
        Tree::new(Head::Bound(unit, op), vec![value], at)
    };
    if starts_strategy(tokens) {
        Ok(Vec::new())
    } else if let Some(op) = comparison(tokens.peek()) {
        tokens.take();
        Ok(vec![bound(tokens, op)?])
    } else if tokens.accept("=") {
        Ok(vec![bound(tokens, Op::EQUAL)?])
    } else if tokens.accept("[") {
        let lower = bound(tokens, Op::AT_LEAST)?;
        tokens.expect(",")?;
        let upper = bound(tokens, Op::AT_MOST)?;
        tokens.expect("]").map(|()| vec![lower, upper])
    } else {
        Ok(Vec::new())
    }
}

fn conditional(tokens: &mut Tokens<'_>, within: Within) -> Result<Rc<Tree>> {
    let test = operators(tokens, 0, within)?;
    if !tokens.accept("?") {
        return Ok(test);
    }
    tokens.nested(|tokens| {
        let then = conditional(tokens, within)?;
        tokens.expect(":")?;
        let (at, operands) = (test.at, vec![test, then, conditional(tokens, within)?]);
        Tree::new(Head::Apply(Op::Conditional), operands, at)
    })
}

/// An operand with all the operators after it that bind at least this tightly.
fn operators(tokens: &mut Tokens<'_>, least: u8, within: Within) -> Result<Rc<Tree>> {
    tokens.nested(|tokens| {
        let mut chain = Chain { op: None, operands: vec![operand(tokens, within)?] };
        while let Some((op, _, right)) = infix(tokens.peek().text).filter(|op| op.1 >= least) {
            tokens.take();
            chain.push(op, operators(tokens, right, within)?)?;
        }
        chain.close()
    })
}

/// Operands that one operator joins. State expressions are gathered, so a long sum is not deep.
struct Chain {
    op: Option<Op>,
    operands: Vec<Rc<Tree>>,
}

impl Chain {
    fn push(&mut self, op: Op, next: Rc<Tree>) -> Result<()> {
        let associates = matches!(op, Op::And | Op::Or | Op::Add | Op::Multiply);
        let all_state = next.is_state && self.operands.iter().take(2).all(|tree| tree.is_state);
        if !(self.op == Some(op) && associates && all_state) {
            self.operands = vec![self.close()?];
        }
        self.op = Some(op);
        self.operands.push(next);
        Ok(())
    }

    fn close(&mut self) -> Result<Rc<Tree>> {
        let first = self.operands[0].clone();
        match self.op {
            Some(op) => Tree::new(Head::Apply(op), std::mem::take(&mut self.operands), first.at),
            None => Ok(first),
        }
    }
}

fn operand(tokens: &mut Tokens<'_>, within: Within) -> Result<Rc<Tree>> {
    let at = tokens.peek().at;
    if tokens.accept("(") {
        let inner = formula(tokens, within)?;
        tokens.expect(")").map(|()| inner)
    } else if tokens.accept("!") {
        Tree::new(Head::Apply(Op::Not), vec![operators(tokens, NEGATED, within)?], at)
    } else if tokens.accept("-") {
        Tree::new(Head::Apply(Op::Negate), vec![operators(tokens, TIGHTEST, within)?], at)
    } else if within != Within::Bound
        && let Some(rule) = property_rule(tokens)
    {
        tokens.nested(rule)
    } else {
        plain_operand(tokens, within)
    }
}

/// A literal, a name, an element of an array, or a call.
fn plain_operand(tokens: &mut Tokens<'_>, within: Within) -> Result<Rc<Tree>> {
    let Token { class, text, at } = tokens.peek();
    if class == Class::Number || matches!(text, "true" | "false") {
        return Tree::leaf(Head::Literal(tokens.take().text.to_owned()), at);
    }
    let mut tree = if let Some(name) = tokens.quoted() {
        Tree::leaf(Head::Quoted(name.text.to_owned()), at)?
    } else if !tokens.is_name() {
        return Err(tokens.unexpected("an expression"));
    } else if within != Within::Bound && is_misplaced_temporal(tokens) {
        let advice = match within {
            Within::Path => format!("put it in brackets, like a & ({text} b)"),
            _ => format!("a path formula stands within an operator, like P=? [ {text} … ]"),
        };
        return Err(Fault::new(at, format!("{text} cannot stand here"), advice));
    } else if tokens.ahead(1).text == "(" && (within != Within::Bound || is_call(text)) {
        return tokens.nested(|tokens| call(tokens, within));
    } else {
        Tree::leaf(Head::Name(tokens.take().text.to_owned()), at)?
    };
    while within != Within::Bound && tokens.accept("[") {
        let index = tokens.nested(|tokens| conditional(tokens, Within::Property))?;
        tokens.expect("]")?;
        tree = Tree::new(Head::Apply(Op::Element), vec![tree, index], at)?;
    }
    Ok(tree)
}

fn is_misplaced_temporal(tokens: &Tokens<'_>) -> bool {
    let next = tokens.ahead(1);
    let operand_follows = matches!(next.class, Class::Word | Class::Quoted | Class::Number)
        || matches!(next.text, "(" | "!");
    matches!(tokens.peek().text, "X" | "F" | "G")
        && operand_follows
        && binary_temporal(next).is_none()
}

/// In `F<=k (x=1)`, the bracket starts the formula. In `F<=min(a,b) x=1` it does not.
fn is_call(name: &str) -> bool {
    name == "func" || is_function(name)
}

fn call(tokens: &mut Tokens<'_>, within: Within) -> Result<Rc<Tree>> {
    let mut name = tokens.take();
    let at = name.at;
    tokens.expect("(")?;
    if name.text == "func" {
        name = tokens.name()?;
        tokens.expect(",")?;
    }
    let head = match name.text {
        "multi" => Head::Multi,
        other => Head::Apply(function(other, name.at)?),
    };
    let arguments = tokens.list(",", |tokens| formula(tokens, within))?;
    tokens.expect(")")?;
    Tree::new(head, arguments, at)
}

type Rule = fn(&mut Tokens<'_>) -> Result<Rc<Tree>>;

/// The rule for what comes next, if that is one of the operators that only properties have.
fn property_rule(tokens: &Tokens<'_>) -> Option<Rule> {
    let [first, second, third] = [0, 1, 2].map(|distance| tokens.ahead(distance).text);
    let is_query = (second, third) == ("=", "?");
    let continues = comparison(tokens.ahead(1)).is_some()
        || matches!(second, "{" | "(" | "min" | "max")
        || (second == "=" && tokens.ahead(3).text == "[");
    match (first, second) {
        ("filter", "(") => Some(filter),
        ("E" | "A", "[") => Some(paths),
        _ if starts_strategy(tokens) => Some(strategy),
        _ => match operator_word(first)? {
            // PRISM does not reserve Storm's T, which is a common name for a constant.
            ("T", _) if !is_query => None,
            _ => (is_query || continues || second == "[").then_some(operator),
        },
    }
}

/// Splits a word such as `Pmax` into the operator and what follows it.
fn operator_word(word: &str) -> Option<(&'static str, &str)> {
    let split = |operator| Some((operator, word.strip_prefix(operator)?));
    let (operator, suffix) = ["P", "R", "S", "LRA", "T"].into_iter().find_map(split)?;
    optimum(suffix).map(|_| (operator, suffix))
}

/// Two optima are for the intervals of a model that has them, and so the second has no effect.
fn optimum(word: &str) -> Option<Optimum> {
    match word {
        "" => Some(Optimum::Unstated),
        "min" | "minmin" | "minmax" => Some(Optimum::Least),
        "max" | "maxmin" | "maxmax" => Some(Optimum::Greatest),
        _ => None,
    }
}

/// All of `P`, `R` or `S` that comes before its `[`.
struct Opening {
    operator: &'static str,
    optimum: Optimum,
    structures: Vec<Rc<Tree>>,
    threshold: Option<(Op, Rc<Tree>)>,
    has_modifier: bool,
}

fn opening(tokens: &mut Tokens<'_>) -> Result<Opening> {
    let (operator, mut suffix) = operator_word(tokens.take().text).unwrap_or(("P", ""));
    let has_modifier = tokens.accept("(");
    if has_modifier {
        tokens.name()?;
        tokens.expect(")")?;
    }
    let structures = if operator == "R" { tokens.list("/", structure)? } else { Vec::new() };
    if suffix.is_empty() && tokens.is_name() && optimum(tokens.peek().text).is_some() {
        suffix = tokens.take().text;
    }
    let threshold = match comparison(tokens.peek()) {
        Some(op) => {
            tokens.take();
            Some((op, conditional(tokens, Within::Bound)?))
        }
        None if tokens.accept_all(&["=", "?"]) => None,
        None => return Err(tokens.unexpected("`=?`, or a threshold such as `>=0.5`")),
    };
    // A threshold must hold under every scheduler.
    let optimum = match (optimum(suffix).unwrap_or(Optimum::Unstated), &threshold) {
        (Optimum::Unstated, Some((Op::AT_LEAST | Op::GREATER, _))) => Optimum::Least,
        (Optimum::Unstated, Some(_)) => Optimum::Greatest,
        (stated, _) => stated,
    };
    Ok(Opening { operator, optimum, structures, threshold, has_modifier })
}

/// `{"name"}` or `{2}`; or nothing, for the first.
fn structure(tokens: &mut Tokens<'_>) -> Result<Rc<Tree>> {
    let (at, mut operands) = (tokens.peek().at, Vec::new());
    if tokens.accept("{") {
        operands.push(tokens.nested(|tokens| conditional(tokens, Within::Bound))?);
        tokens.expect("}")?;
    }
    Tree::new(Head::Structure, operands, at)
}

/// `P`, `R` or `S`; or Storm's `LRA` or `T`.
fn operator(tokens: &mut Tokens<'_>) -> Result<Rc<Tree>> {
    let at = tokens.peek().at;
    let opening = opening(tokens)?;
    tokens.expect("[")?;
    let content = match opening.operator {
        "R" => reward_content(tokens)?,
        "P" | "T" => formula(tokens, Within::Path)?,
        _ => formula(tokens, Within::Property)?,
    };
    let has_threshold = opening.threshold.is_some();
    let tree = old_filter(tokens, opening.around(content, at)?, has_threshold)?;
    tokens.expect("]").map(|()| tree)
}

impl Opening {
    fn around(mut self, content: Rc<Tree>, at: Position) -> Result<Rc<Tree>> {
        if self.operator == "T" {
            let time = Head::Earned(Accumulation { time: true, ..Accumulation::default() });
            let one = Tree::leaf(Head::Literal("1".to_owned()), at)?;
            self.structures.push(Tree::new(time, vec![one], at)?);
        }
        let head = match self.operator {
            _ if self.structures.len() > 1 => Head::Uncovered(
                "it is a ratio of rewards, and only their expectations are compared",
            ),
            "P" => Head::Probability(self.optimum),
            "R" | "T" => Head::Reward(self.optimum),
            _ => Head::LongRun(self.optimum),
        };
        self.structures.push(content);
        let mut tree = Tree::new(head, self.structures, at)?;
        if self.has_modifier {
            tree = Tree::new(Head::Uncovered("its operator has a modifier"), vec![tree], at)?;
        }
        match self.threshold {
            Some((op, value)) => Tree::new(Head::Threshold(op), vec![tree, value], at),
            None => Ok(tree),
        }
    }
}

fn reward_content(tokens: &mut Tokens<'_>) -> Result<Rc<Tree>> {
    let at = tokens.peek().at;
    let head = match (tokens.peek().text, tokens.ahead(1).text) {
        ("C", "<=" | "<" | "]" | "{" | "^") => Head::Sum,
        ("I", "=") => Head::Instant,
        ("S" | "LRA", "]" | "{") => Head::Average,
        _ => return formula(tokens, Within::Path),
    };
    tokens.take();
    let limits = if head == Head::Average { Vec::new() } else { bounds(tokens)? };
    Tree::new(head, limits, at)
}

/// The filter of `P=? [ F a {states}{min} ]`, if one comes next.
fn old_filter(tokens: &mut Tokens<'_>, value: Rc<Tree>, is_truth: bool) -> Result<Rc<Tree>> {
    let at = value.at;
    if !tokens.accept("{") {
        return Ok(value);
    }
    let states = conditional(tokens, Within::Property)?;
    tokens.expect("}")?;
    let mut name = "state";
    while tokens.accept("{") {
        let asked = tokens.peek().text;
        if !tokens.accept("min") && !tokens.accept("max") {
            return Err(tokens.unexpected("min or max"));
        }
        name = if name == "state" || name == asked { asked } else { "range" };
        tokens.expect("}")?;
    }
    Tree::new(Head::filter(if is_truth { "forall" } else { name }, at)?, vec![value, states], at)
}

fn filter(tokens: &mut Tokens<'_>) -> Result<Rc<Tree>> {
    let at = tokens.take().at;
    tokens.expect("(")?;
    let name = tokens.take();
    let head = Head::filter(name.text, name.at)?;
    tokens.expect(",")?;
    let mut operands = vec![conditional(tokens, Within::Property)?];
    if tokens.accept(",") {
        operands.push(conditional(tokens, Within::Property)?);
    }
    tokens.expect(")")?;
    Tree::new(head, operands, at)
}

fn paths(tokens: &mut Tokens<'_>) -> Result<Rc<Tree>> {
    let quantifier = tokens.take();
    tokens.expect("[")?;
    let content = formula(tokens, Within::Path)?;
    tokens.expect("]")?;
    Tree::new(Head::Paths { every: quantifier.text == "A" }, vec![content], quantifier.at)
}

fn starts_strategy(tokens: &Tokens<'_>) -> bool {
    matches!((tokens.peek().text, tokens.ahead(1).text), ("<", "<") | ("[", "["))
}

/// `<<players>>` or `[[players]]`, and its operand.
fn strategy(tokens: &mut Tokens<'_>) -> Result<Rc<Tree>> {
    let Token { text, at, .. } = tokens.take();
    let close = if text == "<" { ">" } else { "]" };
    tokens.take();
    while !tokens.accept_all(&[close, close]) {
        let Token { class, text, .. } = tokens.peek();
        if !matches!(class, Class::Word | Class::Number) && !matches!(text, "," | "*") {
            return Err(tokens.unexpected(&format!("players, and then `{close}{close}`")));
        }
        tokens.take();
    }
    let content = operand(tokens, Within::Property)?;
    Tree::new(Head::Uncovered("it has a strategy operator"), vec![content], at)
}
