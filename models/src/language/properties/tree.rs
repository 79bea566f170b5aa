//! Properties as they are written, in one form for both languages. No name has a meaning yet.

use super::summary::Optimum;
use crate::language::expression::{Op, Type};
use crate::language::fault::{Fault, Position, Result};
use crate::language::limits;
use crate::language::notation::{FUNCTIONS, infix};
use crate::names::excerpt;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// The characters after which the text of a state expression is cut short.
const LONGEST_TEXT: usize = 120;

/// One file of properties.
pub(super) struct File {
    pub(super) path: String,
    /// The positions of its text.
    pub(super) span: Range<Position>,
    pub(super) is_jani: bool,
    /// Its constants and formulas.
    pub(super) names: BTreeMap<String, Declaration>,
    pub(super) labels: BTreeMap<String, Declaration>,
    pub(super) properties: Vec<Written>,
}

/// A constant, a formula or a label.
pub(super) struct Declaration {
    pub(super) at: Position,
    /// `None` for a formula.
    pub(super) ty: Option<Type>,
    /// `None` for an open constant.
    pub(super) value: Option<Rc<Tree>>,
}

pub(super) struct Written {
    pub(super) name: Option<String>,
    /// On one line, and without comments.
    pub(super) text: String,
    pub(super) at: Position,
    pub(super) tree: Rc<Tree>,
}

/// What a node of a tree is. Each comment ends with the node's operands.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Head {
    /// A number, `true` or `false`.
    Literal(String),
    Name(String),
    /// A label, or the name of another property.
    Quoted(String),
    /// A function of a JANI model: its arguments.
    Call(String),
    Apply(Op),
    /// The comparison of `P>=p`: the operator, and the constant.
    Threshold(Op),
    /// `P`: a path formula.
    Probability(Optimum),
    /// `S`: what is averaged.
    LongRun(Optimum),
    /// `R`: a `Structure` or an `Earned`; and a `Sum`, an `Instant`, an `Average` or a path formula.
    Reward(Optimum),
    /// `A` or `E`: a path formula.
    Paths {
        every: bool,
    },
    /// `multi`: the objectives.
    Multi,
    /// A filter with its name: the value, and the states if they are given.
    Filter(&'static str, Filter),
    /// Its one or two formulas, and then its bounds.
    Temporal(Temporal),
    /// A limit on steps or on time: the constant.
    Bound(Unit, Op),
    /// A reward structure: nothing for the first, or its name in quotes, or its number.
    Structure,
    /// JANI's reward: an expression.
    Earned(Accumulation),
    /// `C`: its bounds.
    Sum,
    /// `I`: its bound.
    Instant,
    /// The `S` within `R`.
    Average,
    /// Something that no theorem covers, with the reason: all that it mentions.
    Uncovered(&'static str),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Temporal {
    Next,
    Finally,
    Globally,
    Until,
    WeakUntil,
    Release,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    /// Steps, in discrete time.
    Time,
    Steps,
}

/// What a filter makes of the values in its states.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Filter {
    /// The least, the greatest, or both.
    Extreme,
    /// One of them, or the list of all.
    Listing,
    /// Something that depends on how many states there are.
    Counting,
    /// The states with the least or the greatest.
    Choosing,
}

/// When a JANI reward is earned.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Accumulation {
    pub(super) steps: bool,
    pub(super) time: bool,
    pub(super) exit: bool,
}

/// The reason for [`Head::Uncovered`] around a bound on a reward.
pub(super) const REWARD_BOUND: &str =
    "it has a bound on a reward, and only the expectation of a reward is compared";

/// PRISM's filters, and JANI's `values`.
pub(super) const FILTERS: [(&str, Filter); 16] = [
    ("min", Filter::Extreme),
    ("max", Filter::Extreme),
    ("range", Filter::Extreme),
    ("forall", Filter::Extreme),
    ("exists", Filter::Extreme),
    ("first", Filter::Listing),
    ("state", Filter::Listing),
    ("print", Filter::Listing),
    ("printall", Filter::Listing),
    ("store", Filter::Listing),
    ("values", Filter::Listing),
    ("count", Filter::Counting),
    ("sum", Filter::Counting),
    ("avg", Filter::Counting),
    ("argmin", Filter::Choosing),
    ("argmax", Filter::Choosing),
];

impl Head {
    /// The filter of this name, which may also be one of the languages' symbols.
    pub(super) fn filter(name: &str, at: Position) -> Result<Self> {
        let word = match name {
            "+" => "sum",
            "&" | "∀" => "forall",
            "|" | "∃" => "exists",
            word => word,
        };
        match FILTERS.iter().find(|(known, _)| *known == word) {
            Some(&(name, filter)) => Ok(Self::Filter(name, filter)),
            None => {
                let known = FILTERS.iter().map(|(known, _)| *known);
                Err(crate::language::fault::unknown("filter", name, at, known))
            }
        }
    }
}

pub(super) struct Tree {
    pub(super) head: Head,
    pub(super) operands: Vec<Rc<Tree>>,
    /// Where it starts.
    pub(super) at: Position,
    /// Whether it is a state expression: one whose value a state's variables and labels decide.
    pub(super) is_state: bool,
    depth: usize,
    size: usize,
}

impl Tree {
    pub(super) fn new(head: Head, operands: Vec<Rc<Self>>, at: Position) -> Result<Rc<Self>> {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        let size = operands.iter().fold(1usize, |sum, operand| sum.saturating_add(operand.size));
        if depth > limits::DEPTH {
            return Err(Fault::limit(at, "the depth of nesting", limits::DEPTH));
        }
        if size > limits::OPERATIONS {
            return Err(Fault::limit(at, "the size of an expanded property", limits::OPERATIONS));
        }
        let is_plain = matches!(
            head,
            Head::Literal(_) | Head::Name(_) | Head::Quoted(_) | Head::Call(_) | Head::Apply(_)
        );
        let is_state = is_plain && operands.iter().all(|operand| operand.is_state);
        Ok(Rc::new(Self { head, operands, at, is_state, depth, size }))
    }

    pub(super) fn leaf(head: Head, at: Position) -> Result<Rc<Self>> {
        Self::new(head, Vec::new(), at)
    }

    /// A state expression as PRISM would write it, for people to read. A long one is cut short.
    pub(super) fn text(&self) -> String {
        let mut text = String::new();
        self.write(0, &mut text);
        if let Some((end, _)) = text.char_indices().nth(LONGEST_TEXT) {
            text.replace_range(end.., "…");
        }
        text
    }

    /// Writes it in brackets unless it binds at least this tightly.
    fn write(&self, least: u8, out: &mut String) {
        if out.len() > 4 * LONGEST_TEXT {
            return;
        }
        match (&self.head, &self.operands[..]) {
            (Head::Literal(text) | Head::Name(text), _) => out.push_str(text),
            (Head::Quoted(name), _) => out.push_str(&format!("\"{name}\"")),
            (Head::Call(name), _) => self.write_call(name, out),
            (Head::Apply(op @ (Op::Not | Op::Negate)), [operand]) => {
                out.push(if *op == Op::Not { '!' } else { '-' });
                operand.write(u8::MAX, out);
            }
            (Head::Apply(Op::Element), [array, index]) => {
                array.write(u8::MAX, out);
                out.push('[');
                index.write(0, out);
                out.push(']');
            }
            (Head::Apply(Op::Conditional), [test, then, otherwise]) => {
                for (before, operand) in [("(", test), (" ? ", then), (" : ", otherwise)] {
                    out.push_str(before);
                    operand.write(1, out);
                }
                out.push(')');
            }
            (&Head::Apply(op), _) => self.write_operator(op, least, out),
            _ => out.push('…'),
        }
    }

    fn write_operator(&self, op: Op, least: u8, out: &mut String) {
        let symbols = "=> <=> | & = != < <= >= > + - * /".split(' ');
        let mut known = symbols.filter_map(|symbol| Some((symbol, infix(symbol)?)));
        let Some((symbol, (_, binding, _))) = known.find(|(_, (known, ..))| *known == op) else {
            return match FUNCTIONS.iter().find(|(_, known)| *known == op) {
                Some((name, _)) => self.write_call(name, out),
                None => self.write_call(&format!("{op:?}").to_lowercase(), out),
            };
        };
        let is_logical = matches!(op, Op::And | Op::Or | Op::Implies | Op::Iff);
        let between = if is_logical { format!(" {symbol} ") } else { symbol.to_owned() };
        out.push_str(if binding < least { "(" } else { "" });
        for (position, operand) in self.operands.iter().enumerate() {
            out.push_str(if position > 0 { &between } else { "" });
            let is_leftmost = position == 0 && op != Op::Implies;
            operand.write(binding + u8::from(!is_leftmost), out);
        }
        out.push_str(if binding < least { ")" } else { "" });
    }

    fn write_call(&self, name: &str, out: &mut String) {
        out.push_str(name);
        out.push('(');
        for (position, operand) in self.operands.iter().enumerate() {
            out.push_str(if position > 0 { "," } else { "" });
            operand.write(0, out);
        }
        out.push(')');
    }
}

impl File {
    pub(super) fn new(path: &str, span: Range<Position>, is_jani: bool) -> Self {
        let (names, labels, properties) = Default::default();
        Self { path: path.to_owned(), span, is_jani, names, labels, properties }
    }
}

/// Adds a declaration to a file's table of names or of labels.
pub(super) fn declare(
    table: &mut BTreeMap<String, Declaration>,
    name: &str,
    declaration: Declaration,
) -> Result<()> {
    let at = declaration.at;
    match table.insert(name.to_owned(), declaration) {
        Some(_) => {
            let cause = format!("there is a second declaration of {}", excerpt(name));
            Err(Fault::new(at, cause, "remove or rename one of them"))
        }
        None => Ok(()),
    }
}

/// A part of the property, as it is written for the left and for the right model.
pub(super) type Pair<'t> = [&'t Tree; 2];
