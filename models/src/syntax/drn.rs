//! Storm's explicit format DRN: a header of `@` keys, then states, their choices and transitions.

use super::literal::natural;
use super::refuse;
use super::rounding::{Literal, Rounding};
use crate::error::{Error, Result};
use crate::flags::ReadFlags;
use crate::limits;
use crate::model::builder::Builder;
use crate::model::{ActionId, Kind, Model};
use crate::names::excerpt;
use crate::numbers::NumberId;
use crate::rows::{Branch, StateId};

const EXPORT_AGAIN: &str = "the file is damaged or cut short; export it again";

#[derive(Default)]
struct Header<'a> {
    kind: Option<Kind>,
    exact: bool,
    rewards: Vec<&'a str>,
    states: Option<usize>,
    choices: Option<usize>,
}

/// The choice that is being read.
struct Open {
    line: usize,
    action: ActionId,
}

struct Body<'a> {
    builder: Builder,
    rounding: Rounding,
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
    exit_rate: Option<Literal>,
    /// The first line whose exit rate disagrees with its rates.
    odd_exit: Option<usize>,
    open: Option<Open>,
    open_rewards: Vec<NumberId>,
    row: Vec<Branch>,
    literals: Vec<Literal>,
}

pub(crate) fn read(text: &str, flags: &ReadFlags) -> Result<Model> {
    let mut lines = (1..).zip(self::lines(text));
    let header = header(&mut lines)?;
    let missing = |key: &str| Error::new(format!("the header has no {key}"), EXPORT_AGAIN);
    let mut body = Body {
        builder: Builder::for_file(header.kind.ok_or_else(|| missing("@type"))?, text.len()),
        rounding: Rounding::new(flags.numbers),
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
        open: None,
        open_rewards: Vec::new(),
        row: Vec::new(),
        literals: Vec::new(),
    };
    if header.exact {
        body.rounding.declare_exact();
    }
    header.rewards.iter().try_for_each(|name| body.add_reward(name))?;
    for (number, line) in lines {
        body.line(number, line.trim_ascii()).map_err(|error| error.at(number))?;
    }
    body.finish(&header)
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

fn header<'a>(lines: &mut (impl Iterator<Item = (usize, &'a str)> + Clone)) -> Result<Header<'a>> {
    let mut header = Header::default();
    while let Some((number, line)) = lines.next() {
        let (key, inline) = line.split_once(':').unwrap_or((line, ""));
        if key.trim() == "@model" {
            return Ok(header);
        }
        // The value is on the next line, and an editor may have removed that line if empty.
        let mut below = || {
            let mut ahead = lines.clone().skip_while(|(_, line)| line.is_empty());
            let Some((at, value)) =
                ahead.next().filter(|(_, line)| !line.trim_start().starts_with(['@', '/']))
            else {
                return "";
            };
            lines.find(|(number, _)| *number == at);
            value
        };
        header.entry(key.trim(), inline.trim(), &mut below).map_err(|error| error.at(number))?;
    }
    Err(Error::new("the file has no @model line", EXPORT_AGAIN))
}

impl<'a> Header<'a> {
    fn entry(&mut self, key: &str, inline: &str, below: &mut dyn FnMut() -> &'a str) -> Result<()> {
        match (key, inline) {
            ("", _) => {}
            _ if key.starts_with("//") => {}
            ("@type", _) => {
                self.kind = Some(match inline.to_ascii_uppercase().as_str() {
                    "DTMC" => Kind::Chain,
                    "MDP" => Kind::Automaton,
                    "POMDP" => Kind::Pomdp,
                    "CTMC" => Kind::Ctmc,
                    _ => return Err(refuse::model_type(inline)),
                });
            }
            ("@value_type", "double") => {}
            ("@value_type", "rational") => self.exact = true,
            ("@value_type", "parametric") | ("@placeholders", _) => {
                return Err(refuse::parameters());
            }
            ("@value_type", "double-interval" | "rational-interval") => {
                return Err(refuse::intervals());
            }
            ("@parameters", _) if below().trim().is_empty() => {}
            ("@parameters", _) => return Err(refuse::parameters()),
            ("@reward_models", _) => {
                // Storm ends each name with a blank, also an empty name. Editors add and remove
                // blanks at a line's end, so unnamed structures there are left to the brackets.
                self.rewards = below().trim_end().split_terminator([' ', '\t']).collect();
            }
            ("@nr_states", _) => {
                let states = natural(below().trim(), "the number of states")?;
                if states > limits::STATES {
                    return Err(Error::limit("the number of states", limits::STATES));
                }
                self.states = Some(states);
            }
            ("@nr_choices", _) => {
                self.choices = Some(natural(below().trim(), "the number of choices")?)
            }
            _ => {
                let cause =
                    format!("unknown header entry {}", excerpt(format!("{key} {inline}").trim()));
                return Err(Error::new(
                    cause,
                    "a DRN file starts with @type, @nr_states and @model",
                ));
            }
        }
        Ok(())
    }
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
            ("state", rest) => self.state(rest),
            ("action", rest) => self.action(number, rest),
            (first, _) if first.is_empty() || first.starts_with("//") => Ok(()),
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

    /// Reads `[r1, r2]` into `open_rewards`, and returns the text after it.
    fn bracket<'t>(&mut self, text: &'t str) -> Result<&'t str> {
        let (list, rest) = enclosed(text, b']')?;
        self.open_rewards.clear();
        for value in list.split([',']).map(str::trim_ascii).filter(|_| !list.is_empty()) {
            if value == "0" {
                self.open_rewards.push(NumberId::ZERO);
            } else {
                let literal = self.rounding.text(value, &mut self.builder.numbers)?;
                self.open_rewards.push(self.rounding.value(literal, &self.builder.numbers));
            }
        }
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

    fn state(&mut self, text: &str) -> Result<()> {
        self.close_choice()?;
        let (id, mut rest) = word(text);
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
        (self.states, self.choices_of_state, self.exit_rate) = (self.states + 1, 0, None);
        let state = self.current()?;
        while let Some(first) = rest.bytes().next() {
            let item;
            match first {
                b'!' if self.builder.kind == Kind::Ctmc && self.exit_rate.is_none() => {
                    (item, rest) = word(&rest[1..]);
                    self.exit_rate = Some(self.rounding.text(item, &mut self.builder.numbers)?);
                }
                b'{' if self.builder.kind == Kind::Pomdp => {
                    (item, rest) = enclosed(rest, b'}')?;
                    self.builder
                        .observe(state, &natural(item.trim(), "an observation")?.to_string());
                }
                b'[' => {
                    rest = self.bracket(rest)?;
                    for (&reward, &value) in self.rewards.iter().zip(&self.open_rewards) {
                        self.builder.set_state_reward(reward, state, value);
                    }
                }
                _ => {
                    (item, rest) = if first == b'"' { enclosed(rest, b'"')? } else { word(rest) };
                    match item {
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
        self.only_positions = self.only_positions && name.parse() == Ok(self.choices_of_state);
        let named = matches!(self.builder.kind, Kind::Automaton | Kind::Pomdp);
        if named && name != self.last_action.0 {
            self.last_action =
                (name, self.builder.action(if name == "__NOLABEL__" { "" } else { name }));
        }
        self.open_rewards.clear();
        if rest.starts_with('[') {
            rest = self.bracket(rest)?;
        }
        if !rest.is_empty() || (!named && self.choices_of_state > 0) {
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
        let literal =
            self.rounding.text(text[colon + 1..].trim_ascii_start(), &mut self.builder.numbers)?;
        self.literals.push(self.rounding.non_negative(literal)?);
        self.row.push(Branch { target: StateId(target as u32), weight: NumberId::ZERO });
        Ok(())
    }

    fn close_choice(&mut self) -> Result<()> {
        let Some(Open { line, action }) = self.open.take() else { return Ok(()) };
        let (row, numbers) = (&mut self.row, &mut self.builder.numbers);
        if self.builder.kind == Kind::Ctmc {
            for (branch, &literal) in row.iter_mut().zip(&self.literals) {
                branch.weight = self.rounding.value(literal, numbers);
            }
            if self
                .exit_rate
                .is_some_and(|exit| !self.rounding.roughly_sum_to(&self.literals, exit))
            {
                self.odd_exit.get_or_insert(line);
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

    fn finish(mut self, header: &Header<'_>) -> Result<Model> {
        self.close_choice()?;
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
            self.builder.notes.push(note.to_owned());
        }
        if self.only_positions {
            self.builder.drop_actions();
        }
        if let Some(line) = self.odd_exit {
            let note = format!(
                "an exit rate is not the sum of its rates, first near line {line}; the rates count"
            );
            self.builder.notes.push(note);
        }
        self.builder.ensure_states(self.states)?;
        self.rounding.report(&mut self.builder);
        self.builder.finish()
    }
}
