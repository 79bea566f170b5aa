//! Storm's explicit format DRN: a header of `@` keys, then states, their choices and transitions.

mod header;

use super::input::Input;
use super::literal::{self, natural};
use super::rounding::{Literal, Rounding};
use crate::error::{Error, Result};
use crate::flags::Aspect;
use crate::model::builder::Builder;
use crate::model::numbers::NumberId;
use crate::model::rows::{Branch, StateId};
use crate::model::{ActionId, Kind, Model};
use crate::names::excerpt;
use header::{EXPORT_AGAIN, Header};

/// The choice that is being read.
struct Open {
    line: usize,
    action: ActionId,
}

struct Body<'a> {
    builder: Builder,
    rounding: Rounding,
    /// The header's names, until a bracket has shown how many structures there are.
    reward_names: Vec<&'a str>,
    /// The builder's reward structure for each position in a bracket.
    rewards: Vec<usize>,
    first_rewarded: Option<usize>,
    declared_states: usize,
    states: usize,
    choices: usize,
    choices_of_state: usize,
    /// How many earlier states have no choice.
    moveless: usize,
    /// Whether every action name so far is just its choice's position.
    only_positions: bool,
    last_action: (&'a str, ActionId),
    /// The state's line and exit rate, until that is checked.
    exit_rate: Option<(usize, Literal)>,
    /// The first line whose exit rate disagrees slightly with its rates.
    odd_exit: Option<usize>,
    /// The first state line with a comment, or with what belongs to another type of model.
    odd_state: Option<String>,
    open: Option<Open>,
    open_rewards: Vec<NumberId>,
    row: Vec<Branch>,
    literals: Vec<Literal>,
}

pub(crate) fn read(text: &str, input: Input<'_>) -> Result<Model> {
    let mut lines = (1..).zip(self::lines(text));
    let header = Header::read(&mut lines)?;
    let missing = |key: &str| Error::new(format!("the header has no {key}"), EXPORT_AGAIN);
    let mut body = Body {
        builder: input.builder(header.kind.ok_or_else(|| missing("@type"))?),
        rounding: input.rounding(),
        reward_names: header.rewards.clone(),
        rewards: Vec::new(),
        first_rewarded: None,
        declared_states: header.states.ok_or_else(|| missing("@nr_states"))?,
        states: 0,
        choices: 0,
        choices_of_state: 0,
        moveless: 0,
        only_positions: true,
        last_action: ("", ActionId::UNNAMED),
        exit_rate: None,
        odd_exit: None,
        odd_state: None,
        open: None,
        open_rewards: Vec::new(),
        row: Vec::new(),
        literals: Vec::new(),
    };
    if header.exact {
        body.rounding.declare_exact();
    }
    for (number, line) in lines {
        body.builder.tick()?;
        body.line(number, line.trim_ascii()).map_err(|error| error.at(number))?;
    }
    body.finish(&header, input)
}

/// Like `str::lines`, which is slow on lines as short as these.
fn lines(mut text: &str) -> impl Iterator<Item = &str> + Clone {
    std::iter::from_fn(move || {
        let end = text.bytes().position(|byte| byte == b'\n');
        let line = &text[..end.or((!text.is_empty()).then_some(text.len()))?];
        text = text.get(line.len() + 1..).unwrap_or("");
        Some(line.strip_suffix('\r').unwrap_or(line))
    })
}

/// Splits off the first word, and the blanks after it.
fn word(text: &str) -> (&str, &str) {
    let end = text.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(text.len());
    (&text[..end], text[end..].trim_ascii_start())
}

/// Splits text that starts with an opening mark at the matching `close`.
fn enclosed(text: &str, close: u8) -> Result<(&str, &str)> {
    match text.bytes().skip(1).position(|byte| byte == close) {
        Some(length) => Ok((&text[1..=length], text[length + 2..].trim_ascii_start())),
        None => Err(Error::new(format!("{} is not closed", excerpt(text)), EXPORT_AGAIN)),
    }
}

impl<'a> Body<'a> {
    fn line(&mut self, number: usize, line: &'a str) -> Result<()> {
        if line.starts_with(|c: char| c.is_ascii_digit()) {
            return self.transition(number, line);
        }
        match word(line) {
            (first, rest) if first.eq_ignore_ascii_case("action") => self.action(number, rest),
            (first, rest) if first.eq_ignore_ascii_case("state") => self.state(number, rest),
            ("", _) => Ok(()),
            (first, _) if first.starts_with("//") => {
                let comment = line[2..].trim_ascii_start();
                let is_valuation = comment.starts_with('[') && comment.ends_with(']')
                    || comment.starts_with('(') && comment.ends_with(')') && comment.contains('=');
                if is_valuation && self.states > 0 && self.open.is_none() {
                    self.builder.valuations.set(self.current()?, comment);
                }
                Ok(())
            }
            _ => {
                let advice = "expected `state 0`, `action a` or a transition such as `1 : 0.5`";
                Err(Error::new(format!("cannot read {}", excerpt(line)), advice))
            }
        }
    }

    fn current(&self) -> Result<StateId> {
        let state = self.states.checked_sub(1).map(|state| StateId(state as u32));
        state.ok_or_else(|| Error::new("a choice comes before the first state", EXPORT_AGAIN))
    }

    fn add_reward(&mut self, name: &str) -> Result<()> {
        let mut reward = self.builder.reward(name);
        if reward < self.rewards.len() && name.is_empty() {
            reward = self.builder.reward(&format!("rew{}", self.rewards.len()));
        }
        if reward < self.rewards.len() {
            let cause = format!("two reward models are called {}", excerpt(name));
            return Err(Error::new(cause, "give each its own name"));
        }
        self.rewards.push(reward);
        Ok(())
    }

    /// Adds the header's structures. Further blanks between the names stand for unnamed ones only
    /// if a bracket of this `width` has room for them.
    fn declare_rewards(&mut self, width: usize) -> Result<()> {
        let mut names = std::mem::take(&mut self.reward_names);
        if width < names.len() {
            names.retain(|name| !name.is_empty());
        }
        names.iter().try_for_each(|name| self.add_reward(name))
    }

    /// Reads `[r1, r2]` into `open_rewards`, and returns the text after it.
    fn bracket<'t>(&mut self, text: &'t str) -> Result<&'t str> {
        let (list, rest) = enclosed(text, b']')?;
        self.open_rewards.clear();
        for value in list.split([',']).map(str::trim_ascii).filter(|_| !list.is_empty()) {
            if value == "0" {
                self.open_rewards.push(NumberId::ZERO);
            } else {
                let literal = self.rounding.text(value, &mut self.builder.numbers)?;
                self.open_rewards.push(self.rounding.reward(literal, &self.builder.numbers));
            }
        }
        self.declare_rewards(self.open_rewards.len())?;
        // Only the first state with rewards may show more structures than the header names.
        let is_first = *self.first_rewarded.get_or_insert(self.states) == self.states;
        while self.rewards.len() < self.open_rewards.len() && is_first {
            self.add_reward("")?;
        }
        if self.rewards.len() != self.open_rewards.len() {
            let cause = format!("{} does not hold {} reward(s)", excerpt(list), self.rewards.len());
            return Err(Error::new(
                cause,
                "give one for each of @reward_models, with no decimal comma",
            ));
        }
        Ok(rest)
    }

    fn state(&mut self, line: usize, text: &str) -> Result<()> {
        self.close_state()?;
        let (id, rest) = word(text);
        if natural(id, "a state's number")? != self.states || self.states >= self.declared_states {
            let cause = format!(
                "expected state {} of {}, found state {id}",
                self.states, self.declared_states
            );
            return Err(Error::new(
                cause,
                "states are listed in order from 0, as many as @nr_states says",
            ));
        }
        self.moveless += usize::from(self.states > 0 && self.choices_of_state == 0);
        (self.states, self.choices_of_state) = (self.states + 1, 0);
        self.items(line, self.current()?, rest)
    }

    /// What follows a state's number.
    fn items(&mut self, line: usize, state: StateId, mut rest: &str) -> Result<()> {
        let twice = |what: &str| {
            let cause = format!("state {} gives its {what} twice", state.0);
            Error::new(cause, "keep one of the two").at(line)
        };
        let (mut observed, mut rewarded, mut initial) = (false, false, false);
        while let Some(first) = rest.bytes().next() {
            let item;
            match first {
                b'!' if self.builder.kind == Kind::Ctmc && self.exit_rate.is_none() => {
                    (item, rest) = word(&rest[1..]);
                    self.exit_rate =
                        Some((line, self.rounding.text(item, &mut self.builder.numbers)?));
                }
                b'{' if self.builder.kind == Kind::Pomdp => {
                    (item, rest) = enclosed(rest, b'}')?;
                    let name = natural(item.trim(), "an observation")?.to_string();
                    self.builder.observe(state, &name);
                    if std::mem::replace(&mut observed, true) {
                        self.builder.notes.ambiguous(Aspect::Labels, twice("observation"));
                    }
                }
                b'[' => {
                    rest = self.bracket(rest)?;
                    for (&reward, &value) in self.rewards.iter().zip(&self.open_rewards) {
                        self.builder.set_state_reward(reward, state, value);
                    }
                    if std::mem::replace(&mut rewarded, true) {
                        self.builder.notes.ambiguous(Aspect::Rewards, twice("rewards"));
                    }
                }
                b'/' | b'#' if rest.starts_with("//") || word(rest).0 == "#" => {
                    self.odd_state.get_or_insert_with(|| {
                        let comment = excerpt(rest);
                        format!(
                            "{comment} on line {line} is read as a comment, though Storm would \
                             read labels; put it on a line of its own"
                        )
                    });
                    break;
                }
                _ => {
                    (item, rest) = if first == b'"' { enclosed(rest, b'"')? } else { word(rest) };
                    let is_field = matches!(first, b'!' | b'{')
                        && literal::parse(item[1..].trim_end_matches('}')).is_ok();
                    if is_field && first == b'!' && self.exit_rate.is_some() {
                        return Err(twice("exit rate"));
                    } else if is_field {
                        self.odd_state.get_or_insert_with(|| {
                            let item = excerpt(item);
                            format!("{item} on line {line} is read as a label; is @type right?")
                        });
                    }
                    match item {
                        "init" if std::mem::replace(&mut initial, true) => {}
                        "init" => self.builder.push_initial_state(state),
                        _ => self.builder.label(item, state),
                    }
                }
            }
        }
        Ok(())
    }

    fn action(&mut self, line: usize, text: &'a str) -> Result<()> {
        self.close_choice()?;
        self.current()?;
        let (name, mut rest) = if text.starts_with('[') { ("", text) } else { word(text) };
        let is_plain = name == "0" || !name.starts_with(['0', '+']);
        self.only_positions &= is_plain && name.parse() == Ok(self.choices_of_state);
        let named = matches!(self.builder.kind, Kind::Automaton | Kind::Pomdp);
        if name != self.last_action.0 {
            self.last_action =
                (name, self.builder.action(if name == "__NOLABEL__" { "" } else { name }));
        }
        self.open_rewards.clear();
        if rest.starts_with('[') {
            rest = self.bracket(rest)?;
        }
        if rest.starts_with('[') {
            return Err(Error::new("the choice gives its rewards twice", "keep one of the two"));
        }
        if !(rest.is_empty() || rest.starts_with("//")) || (!named && self.choices_of_state > 0) {
            let advice =
                "an action's name is one word, and a chain has one action line in each state";
            return Err(Error::new(format!("unexpected action {}", excerpt(text)), advice));
        }
        self.open = Some(Open { line, action: self.last_action.1 });
        Ok(())
    }

    fn transition(&mut self, line: usize, text: &str) -> Result<()> {
        if self.open.is_none() {
            self.current()?;
            self.open_rewards.clear();
            self.open = Some(Open { line, action: ActionId::UNNAMED });
        }
        let Some(colon) = text.bytes().position(|byte| byte == b':') else {
            return Err(Error::new(
                format!("cannot read {}", excerpt(text)),
                "write it like `1 : 0.5`",
            ));
        };
        let target = natural(text[..colon].trim_ascii_end(), "a target state")?;
        if target >= self.declared_states {
            let cause = format!(
                "the target {} is not below {}",
                excerpt(&text[..colon]),
                self.declared_states
            );
            return Err(Error::new(cause, "states count from 0; check @nr_states"));
        }
        let (value, numbers) = (text[colon + 1..].trim_ascii_start(), &mut self.builder.numbers);
        let literal = match self.rounding.text(value, numbers) {
            Ok(literal) => literal,
            Err(error) => {
                let (value, _comment) = value.split_once(" //").ok_or(error)?;
                self.rounding.text(value.trim_ascii_end(), numbers)?
            }
        };
        self.literals.push(self.rounding.non_negative(literal)?);
        self.row.push(Branch { target: StateId(target as u32), weight: NumberId::ZERO });
        Ok(())
    }

    fn close_state(&mut self) -> Result<()> {
        if let Some((line, exit)) = self.exit_rate {
            let gap = self.rounding.exit_gap(&self.literals, exit);
            if gap > 1e-4 {
                let cause = "the exit rate is not the sum of the state's rates";
                let advice = "correct one of them. PRISM's DRN export loses one of two transitions \
                              with the same target; export .tra or UMB instead";
                return Err(Error::new(cause, advice).at(line));
            } else if gap > self.rounding.exit_slack(exit) {
                self.odd_exit.get_or_insert(line);
            }
        }
        self.exit_rate = None;
        self.close_choice()
    }

    fn close_choice(&mut self) -> Result<()> {
        let Some(Open { line, action }) = self.open.take() else { return Ok(()) };
        let (row, numbers) = (&mut self.row, &mut self.builder.numbers);
        if self.builder.kind == Kind::Ctmc {
            for (branch, &literal) in row.iter_mut().zip(&self.literals) {
                branch.weight = self.rounding.rate(literal, numbers)?;
            }
        } else if !row.is_empty() {
            let set = |position: usize, weight| row[position].weight = weight;
            self.rounding
                .distribution(&self.literals, numbers, set)
                .map_err(|error| error.at(line))?;
        } else {
            let advice = "give it transitions, or leave the action line out";
            return Err(
                Error::new("the choice is empty: its probabilities sum to 0", advice).at(line)
            );
        }
        let choice = self.builder.push_choice(self.current()?, action, &mut self.row)?;
        for (&reward, &value) in self.rewards.iter().zip(&self.open_rewards) {
            self.builder.set_choice_reward(reward, choice, value);
        }
        self.row.clear();
        self.literals.clear();
        self.choices += 1;
        self.choices_of_state += 1;
        Ok(())
    }

    fn finish(mut self, header: &Header<'_>, input: Input<'_>) -> Result<Model> {
        self.close_state()?;
        self.declare_rewards(usize::MAX)?;
        // Storm counts a state without a choice as one. At the end it may be a file cut short.
        let as_storm = self.choices + self.moveless;
        let is_storms = header.choices == Some(as_storm) && self.choices_of_state > 0;
        let choices = if is_storms { as_storm } else { self.choices };
        let counts = [("states", header.states, self.states), ("choices", header.choices, choices)];
        for (what, declared, found) in counts {
            if let Some(declared) = declared.filter(|&declared| declared != found) {
                let cause =
                    format!("the header announces {declared} {what}, but the file has {found}");
                return Err(Error::new(cause, EXPORT_AGAIN));
            }
        }
        if header.choices.is_none() && self.choices_of_state == 0 {
            let note = "the last state has no transitions; is the file cut short?";
            self.builder.notes.warn(note.to_owned());
        }
        let is_chain = matches!(self.builder.kind, Kind::Chain | Kind::Ctmc);
        if self.only_positions {
            if self.builder.kind == Kind::Automaton && self.choices + self.moveless > self.states {
                let note = "the choices are numbered and not named, so they show no action";
                self.builder.notes.extend(self.builder.has_actions().then(|| note.to_owned()));
            }
            self.builder.drop_actions();
        } else if is_chain && !input.keeps_actions() && self.builder.has_actions() {
            self.builder.drop_actions();
            input.dropped_actions(&mut self.builder);
        }
        let odd_exit = self.odd_exit.map(|line| {
            format!(
                "the exit rate on line {line} is not quite the sum of its rates; the rates count"
            )
        });
        self.odd_state.into_iter().chain(odd_exit).for_each(|text| self.builder.notes.warn(text));
        self.builder.ensure_states(self.states)?;
        self.rounding.report(&mut self.builder);
        self.builder.finish()
    }
}
