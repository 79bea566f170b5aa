//! The `.tra` part. PRISM starts it with a line of counts and Storm with the model's type; then
//! both list `source [choice] target [value] [observation] [action]`.

use super::parts::{Part, bad_row, check_count, counts, each_row, state};
use crate::error::{Error, Result};
use crate::flags::{Aspect, ModelType, ReadFlags};
use crate::model::builder::Builder;
use crate::model::numbers::Rational;
use crate::model::rows::StateId;
use crate::model::{ActionId, Kind};
use crate::names::excerpt;
use crate::syntax::assemble::{Assembler, Step};
use crate::syntax::input::Input;
use crate::syntax::literal::{self, natural};
use crate::syntax::refuse;
use ModelType::{Ctmc, Dtmc, Lts, Mdp, Pomdp};
use clap::ValueEnum;

pub(super) struct Row {
    pub(super) source: StateId,
    /// The choice's number within its state; 0 in a chain.
    pub(super) choice: u32,
    pub(super) step: Step,
    line: u32,
}

pub(super) struct Transitions {
    layout: ModelType,
    /// Whether it is only assumed that the values are probabilities and not rates.
    guessed: bool,
    /// PRISM's line of counts; empty in Storm's dialect.
    counts: Vec<usize>,
    pub(super) states: usize,
    /// Ordered by source, choice and target, and otherwise as in the file.
    pub(super) rows: Vec<Row>,
    pub(super) initial: Vec<StateId>,
    observations: Vec<Option<usize>>,
}

fn model_type(name: &str) -> Result<ModelType> {
    ModelType::from_str(name, true).map_err(|_| refuse::model_type(name))
}

impl Transitions {
    pub(super) fn read(part: &Part<'_>, input: Input<'_>) -> Result<(Self, Assembler)> {
        let mut rows = part.rows();
        let Some((line, first)) = rows.next() else {
            return Err(Error::new("the list of transitions is empty", "export the model again"));
        };
        let sample = rows.clone().map(|(_, row)| row).find(|row| !row.starts_with('-'));
        let mut this =
            Self::header(part, first, sample.unwrap_or(""), input.flags).map_err(|e| e.at(line))?;
        let kind = match this.layout {
            Dtmc => Kind::Chain,
            Ctmc => Kind::Ctmc,
            Mdp | Lts => Kind::Automaton,
            Pomdp => Kind::Pomdp,
        };
        let mut assembler = Assembler::new(input.builder(kind), input.rounding());
        assembler.builder.ensure_states(this.states).map_err(|error| error.at(line))?;
        each_row(rows, |line, row| this.row(line, row, &mut assembler))?;
        this.rows.sort_by_key(Row::key);
        match this.counts[..] {
            [_, transitions] => check_count("transitions", transitions, this.rows.len())?,
            [_, choices, transitions, ..] => {
                check_count("transitions", transitions, this.rows.len())?;
                check_count("choices", choices, this.choices().count())?;
            }
            _ => {}
        }
        this.settle_type(&mut assembler);
        Ok((this, assembler))
    }

    fn header(part: &Part<'_>, first: &str, sample: &str, flags: &ReadFlags) -> Result<Self> {
        if first.starts_with("STATES") {
            return Err(refuse::layout("MRMC"));
        }
        let heading = part.heading("Transitions").and_then(|rest| rest.strip_prefix('('));
        let stated = heading.and_then(|rest| rest.strip_suffix(')')).map(model_type).transpose()?;
        let words: Vec<&str> = sample.split_ascii_whitespace().collect();
        if words.get(1).is_some_and(|word| word.contains(':')) {
            return Err(refuse::layout("\"rows\""));
        }
        let is_storm = first.bytes().all(|byte| byte.is_ascii_alphabetic());
        let counts = if is_storm { Vec::new() } else { counts(first)? };
        let has_value = words.get(3).is_some_and(|word| !word.starts_with(char::is_alphabetic));
        let has_number = words.get(3).is_some_and(|word| literal::parse(word).is_ok());
        let layout = match (counts.len(), stated) {
            (0, _) => model_type(first)?,
            (2, Some(stated @ (Dtmc | Ctmc))) | (3, Some(stated @ (Mdp | Lts))) => stated,
            // PRISM before 4.9 wrote a strategy with the counts of a chain and the rows of an MDP.
            (2, None) if flags.model_type.is_none_or(|asked| asked == Mdp) && has_number => Mdp,
            (2, None) if flags.model_type == Some(Ctmc) => Ctmc,
            (2, None) => Dtmc,
            (3, None) => flags.model_type.filter(|&asked| asked == Mdp).unwrap_or(if has_value {
                Mdp
            } else {
                Lts
            }),
            (4, None | Some(Pomdp)) => Pomdp,
            _ => return Err(bad_row(first, "states [choices] transitions [observations]")),
        };
        Ok(Self {
            layout,
            guessed: layout == Dtmc
                && counts.len() == 2
                && stated.is_none()
                && !matches!(flags.model_type, Some(Dtmc | Ctmc)),
            states: counts.first().copied().unwrap_or(0),
            counts,
            rows: Vec::new(),
            initial: Vec::new(),
            observations: Vec::new(),
        })
    }

    pub(super) fn is_storm(&self) -> bool {
        self.counts.is_empty()
    }

    pub(super) fn is_chain(&self) -> bool {
        matches!(self.layout, Dtmc | Ctmc)
    }

    pub(super) fn has_actions(&self) -> bool {
        self.rows.iter().any(|row| row.step.action != ActionId::UNNAMED)
    }

    pub(super) fn choices(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(|a, b| (a.source, a.choice) == (b.source, b.choice))
    }

    /// In Storm's dialect the highest index gives the number of states.
    fn state(&mut self, word: &str, builder: &mut Builder) -> Result<StateId> {
        if self.is_storm() {
            self.states = self.states.max(natural(word, "a state")?.saturating_add(1));
            builder.ensure_states(self.states)?;
        }
        state(word, self.states)
    }

    fn row(&mut self, line: usize, row: &str, assembler: &mut Assembler) -> Result<()> {
        let Assembler { builder, rounding, .. } = assembler;
        builder.tick()?;
        let shape = match self.layout {
            Dtmc | Ctmc => "source target value [action]",
            Mdp => "source choice target probability [action]",
            Lts => "source choice target [action]",
            Pomdp => "source choice target probability observation [action]",
        };
        let mut words = row.split_ascii_whitespace();
        let mut field = |present: bool| match present {
            true => words.next().map(Some).ok_or_else(|| bad_row(row, shape)),
            false => Ok(None),
        };
        let (source, choice) = (field(true)?.unwrap_or(""), field(!self.is_chain())?);
        let target = self.state(field(true)?.unwrap_or(""), builder)?;
        let value = field(self.layout != Lts)?;
        if let Some(observation) = field(self.layout == Pomdp)? {
            self.observe(target, natural(observation, "an observation")?)?;
        }
        if source == "-" && [choice, value].into_iter().flatten().all(|word| word == "-") {
            self.initial.push(target);
            return Ok(());
        }
        let value = match value {
            Some(value) => rounding.text(value, &mut builder.numbers)?,
            None => rounding.exact(&Rational::ONE, &mut builder.numbers),
        };
        // A number in the action's place means that the columns are not what they seem.
        let action = words.next().unwrap_or("");
        let numeric = action.starts_with(|c: char| c.is_ascii_digit());
        if words.next().is_some() || (numeric && literal::parse(action).is_ok()) {
            return Err(bad_row(row, shape));
        }
        let choice = natural(choice.unwrap_or("0"), "a choice's number")?;
        let row = Row {
            source: self.state(source, builder)?,
            choice: u32::try_from(choice).map_err(|_| bad_row(row, shape))?,
            step: Step {
                target,
                value: rounding.non_negative(value)?,
                action: builder.action(action),
            },
            line: u32::try_from(line).unwrap_or(u32::MAX),
        };
        self.rows.push(row);
        Ok(())
    }

    fn observe(&mut self, state: StateId, observation: usize) -> Result<()> {
        if self.observations.len() <= state.index() {
            self.observations.resize(state.index() + 1, None);
        }
        match self.observations[state.index()].replace(observation) {
            Some(earlier) if earlier != observation => {
                let cause =
                    format!("state {} has the observations {earlier} and {observation}", state.0);
                Err(Error::new(cause, "the observation belongs to the target; give it only one"))
            }
            _ => Ok(()),
        }
    }

    fn settle_type(&mut self, assembler: &mut Assembler) {
        let Assembler { builder, rounding, .. } = assembler;
        let above_one = |row: &Row| builder.numbers[rounding.alone(row.step.value)] > Rational::ONE;
        if self.guessed && self.rows.iter().any(above_one) {
            (self.layout, self.guessed, builder.kind) = (Ctmc, false, Kind::Ctmc);
            let note = "the file states no type; read as a CTMC, since a value exceeds 1";
            builder.notes.push(note.to_owned());
        } else if self.guessed {
            let note = "the file states no type; read as a DTMC (--type ctmc reads it as rates)";
            builder.notes.push(note.to_owned());
        }
    }

    /// Adds the choices and observations to the model.
    pub(super) fn assemble(&self, assembler: &mut Assembler, input: Input<'_>) -> Result<()> {
        let (mut steps, mut last, mut sources, mut gap) = (Vec::new(), None, 0, None);
        for rows in self.choices() {
            let Row { source, choice, line, .. } = rows[0];
            steps.clear();
            steps.extend(rows.iter().map(|row| row.step));
            let before = last.filter(|&(state, _)| state == source);
            let expected = before.map_or(0, |(_, choice): (StateId, u32)| choice.saturating_add(1));
            if choice != expected {
                let cause =
                    format!("state {} has a choice {choice} but no choice {expected}", source.0);
                if !self.is_storm() {
                    let advice = "number the choices of each state from 0, without gaps";
                    return Err(Error::new(cause, advice).at(line as usize));
                }
                gap.get_or_insert(cause);
            }
            let added = self.add_choice(source, &steps, assembler, input);
            added.map_err(|error| error.at(line as usize))?;
            (last, sources) = (Some((source, choice)), sources + usize::from(before.is_none()));
        }
        let builder = &mut assembler.builder;
        builder.notes.extend(gap);
        if self.layout == Dtmc && !input.keeps_actions() {
            builder.drop_actions();
            if self.has_actions() {
                input.dropped_actions(builder);
            }
        }
        // With no counts to go by, this is the only sign of a file that was cut at a line's end.
        if self.is_storm() && sources < self.states {
            let count = self.states - sources;
            builder
                .notes
                .warn(format!("{count} state(s) have no transitions; is the file cut short?"));
        }
        if self.layout == Pomdp {
            self.add_observations(builder);
        }
        Ok(())
    }

    fn add_choice(
        &self,
        source: StateId,
        steps: &[Step],
        assembler: &mut Assembler,
        input: Input<'_>,
    ) -> Result<()> {
        let action = steps[0].action;
        if self.layout == Ctmc {
            return assembler.outcomes(source, steps);
        }
        if !self.is_chain() && steps.iter().any(|step| step.action != action) {
            let cause = format!("a choice of state {} has several action names", source.0);
            return Err(Error::new(cause, "repeat the same name on each of its lines"));
        }
        let context = || match self.guessed {
            true => format!("state {}, read as a DTMC (for rates, give --type ctmc)", source.0),
            false => format!("state {}", source.0),
        };
        let added = match self.layout == Dtmc && input.keeps_actions() {
            true => assembler.outcomes(source, steps),
            false => assembler.distribution(source, action, steps, &[]),
        };
        added.map_err(|error| error.about(&context()))
    }

    /// Older files give no observation to a state that is never entered.
    fn add_observations(&self, builder: &mut Builder) {
        let (unknown, mut missing) = ("unknown", 0);
        for state in 0..self.states {
            let known = self.observations.get(state).copied().flatten().map(|o| o.to_string());
            missing += usize::from(known.is_none());
            builder.observe(StateId(state as u32), known.as_deref().unwrap_or(unknown));
        }
        if missing > 0 {
            let name = excerpt(unknown);
            builder.notes.warn_about(
                Aspect::Labels,
                format!("{missing} state(s) have no observation, and get {name}"),
            );
        }
    }
}

impl Row {
    pub(super) fn key(&self) -> (StateId, u32, StateId) {
        (self.source, self.choice, self.step.target)
    }
}
