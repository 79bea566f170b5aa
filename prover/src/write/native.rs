//! The native formats `.pa`, `.ctmc` and `.sa`, which keep every name.

use super::numerals::Numerals;
use super::obstacle::{self, Fit, refuse_if};
use crate::text::put;
use crate::transform::parts::{action_name, all_choices, state_names};
use distbisim_models::{
    Branch, ChoiceId, Format, Kind, Law, Model, NumberId, Rational, StateId, quoted,
};

/// A `label` or `reward` line lists this many states; the next ones repeat its heading.
const STATES_PER_LINE: usize = 12;

pub(super) fn fit(model: &Model, format: Format) -> Fit {
    let kinds: &[Kind] = match format {
        Format::Ctmc => &[Kind::Ctmc],
        Format::Sa => &[Kind::Ctmc, Kind::Clocked],
        _ => &[Kind::Chain, Kind::Automaton],
    };
    obstacle::kind_among(model, kinds)?;
    obstacle::at_most_one_start(model)?;
    obstacle::no_action_rewards(model)?;
    let nowhere_to_list = model.initial().is_empty() && !unmentioned(model).is_empty();
    refuse_if(nowhere_to_list, "an isolated state in a model without an initial state", None)
}

/// The states that no line would name. The formats have no declarations, so these are listed in the
/// initial distribution, with probability 0.
fn unmentioned(model: &Model) -> Vec<StateId> {
    let mut mentioned = vec![false; model.state_count()];
    let rows = all_choices(model).map(|choice| model.branches(choice));
    let entered = rows.chain(model.initial().iter().map(Vec::as_slice)).flatten();
    for state in entered.map(|branch| &branch.target).chain(model.labels().values().flatten()) {
        mentioned[state.index()] = true;
    }
    let has_line = |state: StateId| {
        model.choices(state).any(|choice| !model.branches(choice).is_empty())
            || !model.clocks().set_in(state).is_empty()
            || model.rewards().iter().any(|reward| reward.of_state(state) != NumberId::ZERO)
    };
    model.states().filter(|&state| !mentioned[state.index()] && !has_line(state)).collect()
}

struct Writer<'a> {
    model: &'a Model,
    out: String,
    numerals: Numerals,
    states: Vec<String>,
    clocks: Vec<String>,
    /// For each clock, the law in its declaration: the first one with which it is set.
    laws: Vec<Option<&'a Law>>,
}

pub(super) fn write(model: &Model) -> String {
    let mut writer = Writer {
        model,
        out: String::new(),
        numerals: Numerals::new(model, Rational::to_string),
        states: state_names(model).iter().map(|name| quoted(name)).collect(),
        clocks: model.clocks().names().iter().map(|name| quoted(name)).collect(),
        laws: vec![None; model.clocks().names().len()],
    };
    writer.declare_clocks();
    writer.initial();
    for state in model.states() {
        writer.sets(state);
        model.choices(state).for_each(|choice| writer.choice(state, choice));
    }
    writer.labels();
    writer.rewards();
    writer.out
}

fn arrow(action: &str) -> String {
    match quoted(action) {
        _ if action.is_empty() => "->".to_owned(),
        // Bare, `->x->` would start with the unnamed arrow.
        bare if bare.starts_with('>') => format!("-\"{bare}\"->"),
        name => format!("-{name}->"),
    }
}

impl Writer<'_> {
    fn declare_clocks(&mut self) {
        let model = self.model;
        for (clock, law) in model.states().flat_map(|state| model.clocks().set_in(state)) {
            self.laws[clock.0 as usize].get_or_insert(law);
        }
        for (name, law) in self.clocks.iter().zip(&self.laws) {
            if let Some(law) = law {
                put!(self.out, "clock {name} ~ {law}\n");
            }
        }
    }

    fn initial(&mut self) {
        let Some(start) = self.model.initial().first() else { return };
        let isolated = unmentioned(self.model).into_iter();
        let isolated = isolated.map(|target| Branch { target, weight: NumberId::ZERO });
        self.out.push_str("init");
        self.distribution(&start.iter().copied().chain(isolated).collect::<Vec<_>>());
    }

    fn distribution(&mut self, row: &[Branch]) {
        match row {
            [only] => put!(self.out, " {}\n", self.states[only.target.index()]),
            _ => self.weighted_sum(row),
        }
    }

    fn weighted_sum(&mut self, row: &[Branch]) {
        for (position, Branch { target, weight }) in row.iter().enumerate() {
            let plus = if position == 0 { "" } else { " +" };
            put!(self.out, "{plus} {} {}", self.numerals[*weight], self.states[target.index()]);
        }
        self.out.push('\n');
    }

    fn sets(&mut self, location: StateId) {
        let settings = self.model.clocks().set_in(location);
        if settings.is_empty() {
            return;
        }
        put!(self.out, "{} sets", self.states[location.index()]);
        for (position, (clock, law)) in settings.iter().enumerate() {
            let comma = if position == 0 { "" } else { "," };
            put!(self.out, "{comma} {}", self.clocks[clock.0 as usize]);
            if self.laws[clock.0 as usize] != Some(law) {
                put!(self.out, " ~ {law}");
            }
        }
        self.out.push('\n');
    }

    fn choice(&mut self, state: StateId, choice: ChoiceId) {
        let model = self.model;
        let (from, arrow) = (&self.states[state.index()], arrow(action_name(model, choice)));
        if !model.kind().is_timed() {
            put!(self.out, "{from} {arrow}");
            return self.distribution(model.branches(choice));
        }
        for branch in model.branches(choice) {
            put!(self.out, "{from} {arrow} {}", self.states[branch.target.index()]);
            if model.kind() == Kind::Ctmc {
                put!(self.out, " rate {}", self.numerals[branch.weight]);
            }
            for (position, clock) in model.clocks().awaited_by(choice).iter().enumerate() {
                let lead = if position == 0 { " when" } else { "," };
                put!(self.out, "{lead} {}", self.clocks[clock.0 as usize]);
            }
            self.out.push('\n');
        }
    }

    fn labels(&mut self) {
        for (name, states) in self.model.labels() {
            for line in lines(states) {
                put!(self.out, "label {}:", quoted(name));
                line.iter().for_each(|state| put!(self.out, " {}", self.states[state.index()]));
                self.out.push('\n');
            }
        }
    }

    fn rewards(&mut self) {
        for reward in self.model.rewards() {
            let term = |target| Branch { target, weight: reward.of_state(target) };
            let terms = self.model.states().map(term).filter(|term| term.weight != NumberId::ZERO);
            for line in lines(&terms.collect::<Vec<_>>()) {
                put!(self.out, "reward {}:", quoted(reward.name()));
                self.weighted_sum(line);
            }
        }
    }
}

/// Splits a list over lines. An empty list has one, so that its name is declared.
fn lines<T>(items: &[T]) -> impl Iterator<Item = &[T]> {
    items.chunks(STATES_PER_LINE).chain(items.is_empty().then_some(items))
}
