//! The grammar of a `.pomdp` file: the preamble, the start, and the entries T, O, OO and R.

use super::tables::{ANY, Fill, Patterns, Probabilities, Row};
use super::tokens::Tokens;
use crate::error::{Error, Result};
use crate::flags::Aspect;
use crate::model::Kind;
use crate::model::builder::Builder;
use crate::model::numbers::{NumberId, Rational};
use crate::names::lists::outside_brackets;
use crate::names::{Table, excerpt, suggest};
use crate::syntax::input::Input;
use crate::syntax::literal::{self, natural};
use crate::syntax::rounding::{Literal, Rounding};
use std::rc::Rc;

pub(in crate::syntax) const PREAMBLE: [&str; 5] =
    ["discount", "values", "states", "actions", "observations"];

#[derive(Clone, Copy)]
pub(super) enum Axis {
    State,
    Action,
    Observation,
}
use Axis::{Action, Observation, State};

/// The states, the actions or the observations.
#[derive(Default)]
pub(super) struct Space {
    pub(super) count: u32,
    /// Empty if the file gives only a count.
    pub(super) names: Table<String>,
}

impl Space {
    pub(super) fn name(&self, index: u32) -> String {
        self.names.items().get(index as usize).cloned().unwrap_or_else(|| index.to_string())
    }
}

/// Everything that the file says.
pub(super) struct File {
    pub(super) builder: Builder,
    pub(super) rounding: Rounding,
    spaces: [Space; 3],
    costs: bool,
    pub(super) discount: Option<Rational>,
    /// The first line where a 0 in a matrix leaves an earlier reward standing.
    kept_reward: Option<usize>,
    pub(super) start: Rc<Row>,
    pub(super) start_line: usize,
    pub(super) transitions: Probabilities,
    pub(super) observations: Probabilities,
    /// Time and value under the key (action, state left, state entered, observation).
    pub(super) rewards: Patterns<4, Option<(usize, NumberId)>>,
    reward_writes: usize,
}

fn is_index(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a word is digits in groups, such as `1,000` or `1_000`.
fn is_grouped(word: &str) -> bool {
    word.split([',', '_', '\'', '’']).all(|group| !group.is_empty() && is_index(group))
}

/// A list of names ends only at the next entry, so it would swallow a comment or a mistyped count.
fn refuse_slip(name: &str, alone: bool) -> Result<()> {
    let comment = ["//", "/*", "%", "--", ";", "("].iter().any(|mark| name.starts_with(mark));
    let is_tuple = name.starts_with('(') && name.ends_with(')') && !alone;
    let advice = if name.contains("//") || (comment && !is_tuple) {
        "a comment starts with #"
    } else if alone && is_grouped(name) {
        "write a count without a separator for thousands, as in 1000"
    } else if alone && name.contains(outside_brackets(",")) {
        "separate names by blanks, and not by commas"
    } else if name.ends_with([';', ',']) || (alone && literal::parse(name).is_ok()) {
        "give a whole count, or names with only blanks between them"
    } else {
        return Ok(());
    };
    Err(Error::new(format!("{} is no name", excerpt(name)), advice))
}

impl File {
    pub(super) fn parse(text: &str, input: Input<'_>) -> Result<Self> {
        // Blanks and comments earn no room for wildcards.
        let written: usize = Tokens::new(text).map(|token| token.len() + 1).sum();
        let input = Input { size: input.size.min(written), ..input };
        let mut file = Self {
            builder: input.builder(Kind::Automaton),
            rounding: input.rounding(),
            discount: None,
            kept_reward: None,
            spaces: Default::default(),
            costs: false,
            start: Rc::default(),
            start_line: 1,
            transitions: Probabilities::default(),
            observations: Probabilities::default(),
            rewards: Patterns::default(),
            reward_writes: 0,
        };
        let mut tokens = Tokens::new(text);
        file.entries(&mut tokens).map_err(|error| error.at(tokens.line))?;
        if let Some(line) = file.kept_reward {
            let text = format!(
                "a 0 in the R matrix on line {line} leaves an earlier reward standing, as in \
                 pomdp-solve; write it as a row to overwrite that"
            );
            file.builder.notes.warn_about(Aspect::Rewards, text);
        }
        Ok(file)
    }

    pub(super) fn space(&self, axis: Axis) -> &Space {
        &self.spaces[axis as usize]
    }

    fn entries(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        self.preamble(tokens)?;
        self.start = Rc::new(self.start(tokens)?);
        while let Some(key) = tokens.next() {
            if !key.eq_ignore_ascii_case("start") {
                tokens.colon(key)?;
            }
            let key = ["T", "O", "OO", "R"]
                .into_iter()
                .find(|k| k.eq_ignore_ascii_case(key))
                .unwrap_or(key);
            match (key, self.builder.kind == Kind::Pomdp) {
                ("T", _) => self.probabilities(tokens, key, &[Action, State, State])?,
                ("O", true) => self.probabilities(tokens, key, &[Action, State, Observation])?,
                ("OO", true) => {
                    self.probabilities(tokens, key, &[Action, State, State, Observation])?
                }
                ("R", true) => self.reward(tokens, &[Action, State, State, Observation])?,
                ("R", false) => self.reward(tokens, &[Action, State, State])?,
                _ => {
                    let advice =
                        "the order is: preamble, start, then T, O and R; O needs `observations:`";
                    return Err(Error::new(format!("unexpected entry {}", excerpt(key)), advice));
                }
            }
        }
        Ok(())
    }

    fn preamble(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        let mut seen = Vec::new();
        while let Some(key) = PREAMBLE.into_iter().find(|key| tokens.accept(key)) {
            tokens.colon(key)?;
            if seen.contains(&key) {
                return Err(Error::new(format!("a second `{key}:` entry"), "keep one of them"));
            }
            seen.push(key);
            match key {
                "states" => self.declare(tokens, State, key)?,
                "actions" => self.declare(tokens, Action, key)?,
                "observations" => self.declare(tokens, Observation, key)?,
                "discount" => {
                    let word = tokens.expect("the discount")?;
                    self.discount = Some(literal::parse(&tokens.signed(word))?.value);
                }
                _ if tokens.accept("cost") || tokens.accept("costs") => self.costs = true,
                _ if tokens.accept("reward") || tokens.accept("rewards") => {}
                _ => return Err(Error::new("unknown `values:`", "write `reward` or `cost`")),
            }
        }
        if let Some(key) = ["states", "actions"].into_iter().find(|key| !seen.contains(key)) {
            let found = tokens.next().map_or("the end of the file".to_owned(), excerpt);
            let advice = format!("give `{key}:` a count or names, before all T, O and R entries");
            return Err(Error::new(format!("expected `{key}:`, found {found}"), advice));
        }
        if seen.contains(&"observations") {
            self.builder.kind = Kind::Pomdp;
        }
        self.builder.ensure_states(self.space(State).count as usize)
    }

    fn declare(&mut self, tokens: &mut Tokens<'_>, axis: Axis, key: &str) -> Result<()> {
        let words: Vec<&str> = std::iter::from_fn(|| tokens.item()).collect();
        let mut names = Table::default();
        let count = match words[..] {
            [count] if is_index(count) => natural(count, "a count")?,
            _ => {
                for (index, &name) in words.iter().enumerate() {
                    refuse_slip(name, words.len() == 1)?;
                    let clashes = name == "*" || (is_index(name) && name != index.to_string());
                    if names.id(name) as usize != index || clashes {
                        let cause =
                            format!("the name {} is repeated or is an index", excerpt(name));
                        return Err(Error::new(
                            cause,
                            "use distinct names that start with a letter",
                        ));
                    }
                }
                words.len()
            }
        };
        if count == 0 {
            return Err(Error::new(
                format!("`{key}:` is empty"),
                "give a positive count, or names",
            ));
        }
        self.builder.check_count(&format!("the number of {key}"), count)?;
        self.spaces[axis as usize] = Space { count: count as u32, names };
        Ok(())
    }

    fn index(&self, axis: Axis, word: &str) -> Result<u32> {
        let Space { count, names } = self.space(axis);
        let numbered = || word.parse().ok().filter(|index| is_index(word) && index < count);
        names.find(word).or_else(numbered).ok_or_else(|| {
            let advice = match is_index(word) || names.items().is_empty() {
                true => format!("the indices are 0 to {}", count - 1),
                false => suggest(word, names.items().iter().map(String::as_str)),
            };
            let what = ["state", "action", "observation"][axis as usize];
            Error::new(format!("there is no {what} {}", excerpt(word)), advice)
        })
    }

    /// The length of the index that a word starts with, where a value follows without a blank, as
    /// in `*-5`, `0-5` or `left+5`. A declared name is never split.
    fn index_length(&self, axis: Axis, word: &str) -> Option<usize> {
        let is_name = |word: &str| self.space(axis).names.find(word).is_some();
        let length = if word.starts_with('*') {
            1
        } else {
            let number = word.find(['+', '-']).filter(|&sign| is_index(&word[..sign]));
            number.or_else(|| word.find('+').filter(|&sign| is_name(&word[..sign])))?
        };
        (0 < length && length < word.len() && !is_name(word)).then_some(length)
    }

    /// 1/`count`, which is exact in any file.
    fn share(&mut self, count: usize) -> Literal {
        let share = Rational::ONE / Rational::from(count.max(1));
        self.rounding.exact(&share, &mut self.builder.numbers)
    }

    fn start(&mut self, tokens: &mut Tokens<'_>) -> Result<Row> {
        let states = self.space(State).count;
        let mut chosen = vec![true; states as usize];
        if tokens.accept("start") {
            self.start_line = tokens.line;
            let excluded = tokens.accept("exclude");
            let listed = excluded || tokens.accept("include");
            tokens.colon("start")?;
            let mut ahead = *tokens;
            let words: Vec<&str> = std::iter::from_fn(|| ahead.item()).collect();
            let is_vector = match words[..] {
                [] => true,
                [word] if is_index(word) => states == 1 && word != "0",
                [word, ..] => {
                    let numeric =
                        word.starts_with(|c: char| c.is_ascii_digit() || ".+-".contains(c));
                    numeric && (is_index(word) || self.space(State).names.find(word).is_none())
                }
            };
            if is_vector && !listed {
                return self.row(tokens, states);
            }
            *tokens = ahead;
            let is_uniform = matches!(words[..], [word] if word == "uniform" || (word.eq_ignore_ascii_case("uniform") && self.index(State, word).is_err()));
            if listed || !is_uniform {
                chosen.fill(excluded);
                for word in words {
                    chosen[self.index(State, word)? as usize] = !excluded;
                }
            }
        }
        let share = self.share(chosen.iter().filter(|&&chosen| chosen).count());
        Ok((0..states).filter(|&s| chosen[s as usize]).map(|state| (state, share)).collect())
    }

    /// The indices after an entry's key. The axes that are left over span its values.
    fn indices<'x>(
        &self,
        tokens: &mut Tokens<'_>,
        axes: &'x [Axis],
    ) -> Result<(Vec<u32>, &'x [Axis])> {
        let mut indices = Vec::new();
        for &axis in axes {
            let word = match tokens.prefix(|word| self.index_length(axis, word)) {
                Some(word) => word,
                None => tokens.expect("a name, an index or `*`")?,
            };
            indices.push(if word == "*" { ANY } else { self.index(axis, word)? });
            if !tokens.accept(":") {
                break;
            }
        }
        let open = &axes[indices.len()..];
        if open.len() > 2 {
            return Err(Error::new("the entry has too few indices", "give an action and a state"));
        }
        Ok((indices, open))
    }

    fn number(&mut self, tokens: &mut Tokens<'_>) -> Result<Literal> {
        self.builder.tick()?;
        let Some(word) = tokens.item() else {
            let advice = "a row has one for each state or observation; the file may be cut short";
            return Err(Error::new("the entry has too few numbers", advice));
        };
        self.rounding.text(&tokens.signed(word), &mut self.builder.numbers)
    }

    /// `None` for 0.
    fn probability(&mut self, tokens: &mut Tokens<'_>) -> Result<Option<Literal>> {
        let value = self.number(tokens).and_then(|value| self.rounding.non_negative(value))?;
        Ok(Some(value).filter(|&value| !self.rounding.written(value).is_zero()))
    }

    fn row(&mut self, tokens: &mut Tokens<'_>, width: u32) -> Result<Row> {
        let cell = |at| Ok(self.probability(tokens)?.map(|value| (at, value)));
        (0..width).map(cell).filter_map(Result::transpose).collect()
    }

    fn probabilities(&mut self, tokens: &mut Tokens<'_>, key: &str, axes: &[Axis]) -> Result<()> {
        let (indices, open) = self.indices(tokens, axes)?;
        // The place of the row `next`, or of all rows, among those that the indices leave open.
        let place = |next: u32| {
            let at = |position: usize| indices.get(position).copied().unwrap_or(next);
            match key {
                "T" => [at(0), at(1), ANY],
                "O" => [at(0), ANY, at(1)],
                _ => [at(0), at(1), at(2)],
            }
        };
        let width = self.space(if key == "T" { State } else { Observation }).count;
        let whole = if open.is_empty() {
            let (column, value) = (indices[axes.len() - 1], self.probability(tokens)?);
            self.table(key).set(place(ANY), column, value, tokens.line);
            return Ok(());
        } else if tokens.accept("uniform") {
            Fill::Constant(self.share(width as usize))
        } else if key == "T" && tokens.accept("identity") {
            Fill::Diagonal(self.share(1))
        } else if key == "T" && tokens.accept("reset") {
            Fill::Cells(Rc::clone(&self.start))
        } else {
            for next in 0..if open.len() == 2 { self.space(State).count } else { 1 } {
                let row = Rc::new(self.row(tokens, width)?);
                self.table(key).fill(place(next), Fill::Cells(row), tokens.line);
            }
            return Ok(());
        };
        self.table(key).fill(place(ANY), whole, tokens.line);
        Ok(())
    }

    fn table(&mut self, key: &str) -> &mut Probabilities {
        if key == "T" { &mut self.transitions } else { &mut self.observations }
    }

    fn reward(&mut self, tokens: &mut Tokens<'_>, axes: &[Axis]) -> Result<()> {
        let (indices, open) = self.indices(tokens, axes)?;
        let size = |at: usize| open.get(at).map_or(1, |&axis| self.space(axis).count);
        let (first, second) = (size(0), size(1));
        for cell in (0..first).flat_map(|i| (0..second).map(move |j| [i, j])) {
            let written = self.number(tokens)?;
            let mut value = self.rounding.reward(written, &self.builder.numbers);
            if self.costs {
                value = self.builder.numbers.id(&-&self.builder.numbers[value]);
            }
            let mut given = indices.iter().chain(&cell).take(axes.len()).copied();
            let key = std::array::from_fn(|_| given.next().unwrap_or(ANY));
            // pomdp-solve stores a matrix sparsely, so a zero in it overwrites nothing.
            if open.len() < 2 || value != NumberId::ZERO {
                self.reward_writes += 1;
                *self.rewards.slot(key) = Some((self.reward_writes, value));
            } else if self.rewards.matching(key).flatten().max().is_some_and(|last| last.1 != value)
            {
                self.kept_reward.get_or_insert(tokens.line);
            }
        }
        Ok(())
    }
}
