//! The native formats `.pa`, `.ctmc` and `.sa`: one statement a line, numbers taken literally.

use super::input::Input;
use super::scanner::Scanner;
use super::{literal, slips};
use crate::error::{Error, Result};
use crate::model::builder::{Builder, cost};
use crate::model::clocks::Law;
use crate::model::numbers::{Rational, within_limit};
use crate::model::rows::StateId;
use crate::model::{Kind, Model};
use crate::names::{excerpt, quoted};
use std::collections::{BTreeMap, BTreeSet};

const LAWS: &str = "the supported laws are exp(rate), erlang(phases, rate), hypoexp(rate, …) and \
                    hyperexp(probability: rate, …)";

/// `location sets clock`, kept until the end because the clock's law may be declared later.
struct Setting {
    line: usize,
    location: StateId,
    clock: String,
    law: Option<Law>,
}

struct Reader {
    builder: Builder,
    /// The line of `init`.
    initial: Option<usize>,
    /// A state that has several terms in one reward.
    repeated: Option<StateId>,
    laws: BTreeMap<String, Law>,
    settings: Vec<Setting>,
    awaited: BTreeSet<String>,
    rewards: BTreeMap<(usize, StateId), Rational>,
}

pub(crate) fn read(text: &str, kind: Kind, input: Input<'_>) -> Result<Model> {
    let mut reader = Reader {
        builder: input.builder(kind),
        initial: None,
        repeated: None,
        laws: BTreeMap::new(),
        settings: Vec::new(),
        awaited: BTreeSet::new(),
        rewards: BTreeMap::new(),
    };
    for (line, text) in (1..).zip(text.lines()) {
        reader.builder.tick()?;
        reader.line(line, Scanner::new(text)).map_err(|error| error.at(line))?;
    }
    reader.finish()
}

impl Reader {
    fn line(&mut self, number: usize, mut line: Scanner<'_>) -> Result<()> {
        if line.at_end() {
            return Ok(());
        }
        // An arrow or `sets` in second place wins, so that a state may be called `init`.
        let mut rest = line;
        let first = rest.name("a state or a keyword", "")?;
        if let Some(action) = rest.arrow()? {
            let from = self.builder.state(&first)?;
            return self.transition(from, &action, rest);
        }
        let clocked = self.builder.kind == Kind::Clocked;
        let is_keyword = ["init", "label", "reward", "clock"].contains(&first.as_str());
        let may_set = clocked && (rest.word() == "sets" || !is_keyword);
        if may_set && rest.keyword("sets") && !rest.at_end() {
            let location = self.builder.state(&first)?;
            self.sets(number, location, rest)
        } else if line.keyword("init") {
            self.initial(number, line)
        } else if line.keyword("label") {
            self.label(line)
        } else if line.keyword("reward") {
            self.reward(line)
        } else if clocked && line.keyword("clock") {
            self.clock(line)
        } else {
            Err(line.expected(
                "a transition, `init`, `label` or `reward`",
                match self.builder.kind {
                    Kind::Clocked => "write `q -a-> u when x`, `q sets x` or `clock x ~ exp(1)`",
                    Kind::Ctmc => "write a transition like `q -a-> u rate 1/2`, with the blanks",
                    _ => "write a transition like `s -a-> 1/2 u + 1/2 v`, with the blanks",
                },
            ))
        }
    }

    fn weighted_states(&mut self, mut line: Scanner<'_>) -> Result<Vec<(StateId, Rational)>> {
        let terms = line.weighted_sum()?.into_iter();
        terms.map(|(name, weight)| Ok((self.builder.state(&name)?, weight))).collect()
    }

    fn transition(&mut self, from: StateId, action: &str, mut line: Scanner<'_>) -> Result<()> {
        if self.builder.kind == Kind::Automaton {
            let row = self.weighted_states(line)?;
            return self.builder.choice(from, action, &row).map(drop);
        }
        let to = self.builder.state(&line.name("the target", "+,")?)?;
        if self.builder.kind == Kind::Ctmc {
            let advice = "write a transition like `q -a-> u rate 1/2`";
            if !line.keyword("rate") {
                return Err(line.expected("`rate`", advice));
            }
            let (word, rate) = (line.word(), line.number()?);
            line.end(advice)
                .map_err(|e| if word.contains(',') { literal::not_a_number(word) } else { e })?;
            return self.builder.choice(from, action, &[(to, rate)]).map(drop);
        }
        let mut clocks = Vec::new();
        let mut more = line.keyword("when");
        while more {
            clocks.push(line.name("a clock", ",")?);
            more = line.symbol(",");
        }
        line.end("write an edge like `q -a-> u when x, y`")?;
        self.builder.edge(
            from,
            action,
            to,
            &clocks.iter().map(String::as_str).collect::<Vec<_>>(),
        )?;
        self.awaited.extend(clocks);
        Ok(())
    }

    fn initial(&mut self, number: usize, line: Scanner<'_>) -> Result<()> {
        if self.initial.replace(number).is_some() {
            let advice = "keep one; it may be a distribution such as `init 1/2 u + 1/2 v`";
            return Err(Error::new("a second `init` line", advice));
        }
        let row = self.weighted_states(line)?;
        self.builder.initial(&row)
    }

    fn heading(line: &mut Scanner<'_>, example: &str) -> Result<String> {
        let name = line.name("a name", ":")?;
        if line.symbol(":") { Ok(name) } else { Err(line.expected("`:`", example)) }
    }

    fn label(&mut self, mut line: Scanner<'_>) -> Result<()> {
        let name = Self::heading(&mut line, "write it like `label goal: u v`")?;
        let mut states = Vec::new();
        while !line.at_end() {
            states.push(self.builder.state(&line.name("a state", "+,")?)?);
            line.symbol(",");
        }
        self.builder.label_all(&name, states);
        Ok(())
    }

    fn reward(&mut self, mut line: Scanner<'_>) -> Result<()> {
        let name = Self::heading(&mut line, "write it like `reward cost: 2 u + 1/2 v`")?;
        let reward = self.builder.reward(&name);
        if !line.at_end() {
            for (state, value) in self.weighted_states(line)? {
                if self.rewards.contains_key(&(reward, state)) {
                    self.repeated.get_or_insert(state);
                }
                let sum = self.rewards.entry((reward, state)).or_default();
                *sum = within_limit(&*sum + value)?;
            }
        }
        Ok(())
    }

    fn clock(&mut self, mut line: Scanner<'_>) -> Result<()> {
        let advice = "write it like `clock x ~ exp(1)`";
        let name = line.name("a clock", ",~")?;
        if !line.symbol("~") {
            return Err(line.expected("`~` and the clock's law", advice));
        }
        let law = law(&mut line)?;
        line.end(advice)?;
        if self.laws.insert(name.clone(), law).is_some() {
            let advice =
                "declare it once; a location can override the law with `q sets x ~ exp(2)`";
            return Err(Error::new(
                format!("the clock {} is declared twice", quoted(&name)),
                advice,
            ));
        }
        Ok(())
    }

    fn sets(&mut self, number: usize, location: StateId, mut line: Scanner<'_>) -> Result<()> {
        loop {
            let clock = line.name("a clock", ",~")?;
            let law = if line.symbol("~") { Some(law(&mut line)?) } else { None };
            self.settings.push(Setting { line: number, location, clock, law });
            if !line.symbol(",") {
                return line.end("write it like `q sets x, y ~ exp(2)`");
            }
        }
    }

    fn finish(mut self) -> Result<Model> {
        for Setting { line, location, clock, law } in self.settings {
            let law = law.or_else(|| self.laws.get(&clock).cloned()).ok_or_else(|| {
                let name = quoted(&clock);
                let advice = format!("declare it, as in `clock {name} ~ exp(1)`");
                Error::new(format!("the clock {name} is set but has no law"), advice).at(line)
            })?;
            // Each location keeps its own copy of the law.
            self.builder.spend(size(&law)).map_err(|error| error.at(line))?;
            self.builder.set_clock(location, &clock, law).map_err(|error| error.at(line))?;
            self.awaited.remove(&clock);
        }
        if let Some(clock) = self.awaited.first() {
            let note = format!("the clock {} is never set, so it counts as expired", quoted(clock));
            self.builder.notes.warn(note);
        }
        for (&(reward, state), value) in &self.rewards {
            let value = self.builder.numbers.id(value);
            self.builder.set_state_reward(reward, state, value);
        }
        let mut model = self.builder.finish()?;
        let repeated = self.repeated.map(|state| quoted(&model.state_name(state)));
        let note = |name| format!("a reward has several terms for the state {name}; they add up");
        model.notes.extend(repeated.map(note));
        slips::check(&mut model, self.initial)?;
        Ok(model)
    }
}

/// How many entries a law counts as. A rational takes the room of four.
fn size(law: &Law) -> usize {
    4 * match law {
        Law::Exponential(rate) | Law::Erlang(_, rate) => cost(rate),
        Law::Hypoexponential(rates) => rates.iter().map(cost).sum(),
        Law::Hyperexponential(cases) => cases.iter().map(|(p, rate)| cost(p) + cost(rate)).sum(),
    }
}

fn law(line: &mut Scanner<'_>) -> Result<Law> {
    let name = line.name("a law", "(,")?.to_ascii_lowercase();
    if !["exp", "erlang", "hypoexp", "hyperexp"].contains(&name.as_str()) {
        return Err(Error::new(format!("the law {} is not supported", excerpt(&name)), LAWS));
    }
    if !line.symbol("(") {
        return Err(line.expected("`(`", LAWS));
    }
    let (mut weights, mut values) = (Vec::new(), Vec::new());
    while values.is_empty() || line.symbol(",") {
        if name == "hyperexp" {
            weights.push(line.number()?);
            if !line.symbol(":") {
                return Err(line.expected("`:` and a rate", LAWS));
            }
        }
        values.push(line.number()?);
    }
    if !line.symbol(")") {
        return Err(line.expected("`,` or `)`", LAWS));
    }
    let law = match (name.as_str(), values.as_slice()) {
        ("exp", [rate]) => Law::Exponential(rate.clone()),
        ("erlang", [phases, rate]) => {
            Law::Erlang(literal::natural(&phases.to_string(), "a number of phases")?, rate.clone())
        }
        ("hypoexp", _) => Law::Hypoexponential(values),
        ("hyperexp", _) => Law::Hyperexponential(weights.into_iter().zip(values).collect()),
        _ => {
            let cause = format!("{name} has {} arguments; is one a decimal comma?", values.len());
            return Err(Error::new(cause, LAWS));
        }
    };
    law.validate()?;
    Ok(law)
}
