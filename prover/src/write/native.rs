//! The native formats `.pa`, `.ctmc` and `.sa`, which keep every name.

use super::numerals::Numerals;
use super::obstacle::{self, Fit, refuse_if};
use crate::text::put;
use crate::transform::parts::{action_name, all_choices, state_names};
use distbisim_models::{
    Branch, ChoiceId, Format, Kind, Law, Model, NumberId, ObservationId, Rational, StateId, quoted,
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
    obstacle::no_outcomes(model)?;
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

/// For a model that no native format holds, this is a listing for people, in which observations
/// stand in braces and action rewards in brackets.
pub(crate) fn write(model: &Model) -> String {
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
    writer.observations();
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
        let isolated = unmentioned(self.model).into_iter();
        let mut isolated = isolated.map(|target| Branch { target, weight: NumberId::ZERO });
        for start in self.model.initial() {
            self.out.push_str("init");
            self.sum(&start.iter().copied().chain(&mut isolated).collect::<Vec<_>>(), &[]);
            self.out.push('\n');
        }
    }

    /// The terms of a row, each with the observation of its step if there is one.
    fn sum(&mut self, row: &[Branch], seen: &[ObservationId]) {
        let certain = matches!(row, [Branch { weight: NumberId::ONE, .. }]);
        for (position, Branch { target, weight }) in row.iter().enumerate() {
            if !certain {
                let plus = if position == 0 { "" } else { " +" };
                put!(self.out, "{plus} {}", self.numerals[*weight]);
            }
            put!(self.out, " {}", self.states[target.index()]);
            if let Some(seen) = seen.get(position) {
                put!(self.out, " {{{}}}", quoted(&self.model.observations()[seen.index()]));
            }
        }
    }

    /// Ends the line of a choice.
    fn earnings(&mut self, choice: ChoiceId) {
        for reward in self.model.rewards().iter().filter(|r| r.of_choice(choice) != NumberId::ZERO)
        {
            let name =
                if reward.name().is_empty() { "reward".into() } else { quoted(reward.name()) };
            put!(self.out, "  [{name} = {}]", self.numerals[reward.of_choice(choice)]);
        }
        self.out.push('\n');
    }

    fn observations(&mut self) {
        let mut shown_in = vec![Vec::new(); self.model.observations().len()];
        for state in self.model.states() {
            if let Some(seen) = self.model.observation(state) {
                shown_in[seen.index()].push(state);
            }
        }
        let named = self.model.observations().iter().zip(shown_in);
        for (name, states) in named.filter(|(_, states)| !states.is_empty()) {
            self.state_list("observation", name, &states);
        }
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
        let (from, arrow) = (self.states[state.index()].clone(), arrow(action_name(model, choice)));
        if !model.kind().is_timed() {
            put!(self.out, "{from} {arrow}");
            self.sum(model.branches(choice), model.step_observations(choice));
            return self.earnings(choice);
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
            self.earnings(choice);
        }
    }

    fn labels(&mut self) {
        self.model
            .labels()
            .iter()
            .for_each(|(name, states)| self.state_list("label", name, states));
    }

    fn state_list(&mut self, keyword: &str, name: &str, states: &[StateId]) {
        for line in lines(states) {
            put!(self.out, "{keyword} {}:", quoted(name));
            line.iter().for_each(|state| put!(self.out, " {}", self.states[state.index()]));
            self.out.push('\n');
        }
    }

    fn rewards(&mut self) {
        for reward in self.model.rewards() {
            let term = |target| Branch { target, weight: reward.of_state(target) };
            let terms = self.model.states().map(term).filter(|term| term.weight != NumberId::ZERO);
            let terms: Vec<Branch> = terms.collect();
            for line in lines(&terms).filter(|line| !line.is_empty() || !reward.is_on_choices()) {
                put!(self.out, "reward {}:", quoted(reward.name()));
                for (position, Branch { target, weight }) in line.iter().enumerate() {
                    let plus = if position == 0 { "" } else { " +" };
                    put!(
                        self.out,
                        "{plus} {} {}",
                        self.numerals[*weight],
                        self.states[target.index()]
                    );
                }
                self.out.push('\n');
            }
        }
    }
}

/// Splits a list over lines. An empty list has one, so that its name is declared.
fn lines<T>(items: &[T]) -> impl Iterator<Item = &[T]> {
    items.chunks(STATES_PER_LINE).chain(items.is_empty().then_some(items))
}
