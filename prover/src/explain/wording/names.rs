//! The states, moves and observed vectors of a system, in the users' names. Every name is quoted
//! as in the native formats, so that it cannot be taken for the words around it.

use super::words;
use crate::algebra::{Q, State};
use crate::diagnose::inquiry::LabelId;
use crate::explain::replay::Replay;
use distbisim_models::{
    Event, Label, Observed, ObservedId, Question, StateId, Statement, printable, quoted,
};
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// Two models with more states than this are not searched for shared names.
const SEARCHED: usize = 2_000;

/// The most states, and moves of each, whose commands are looked up for one line of text.
const TRACED: usize = 12;

/// The longest valuation of a target that is given in full.
const LONG: usize = 40;

/// What is seen of a hidden step that leads to other labels or another observation.
const CHANGE: &str = "a visible change";

/// The names that need their side in front.
enum Shared {
    These(BTreeSet<String>),
    All,
}

pub(crate) struct Names<'a> {
    pub(crate) statement: &'a Statement,
    two_models: bool,
    /// After Saturate, the statement's labels behind each label of the certificate.
    saturated: Option<Vec<Vec<LabelId>>>,
    shared: Shared,
    /// Whether state labels or observations tell any two states apart.
    marked: bool,
}

impl<'a> Names<'a> {
    pub(crate) fn new(statement: &'a Statement) -> Self {
        let system = statement.system();
        let side = |state: StateId| statement.origin(state).map(|(side, _)| side);
        let of_side = |wanted: usize| -> BTreeSet<String> {
            let states = system.states().filter(|&state| side(state) == Some(wanted));
            states.map(|state| statement.state_name(state)).collect()
        };
        let two_models =
            (0..system.state_count() as u32).rev().map(StateId).find_map(side) == Some(1);
        let shared = match two_models {
            true if system.state_count() > SEARCHED => Shared::All,
            true => Shared::These(&of_side(0) & &of_side(1)),
            false => Shared::These(BTreeSet::new()),
        };
        let vectors = (0..statement.observed_count() as u32).map(ObservedId);
        let mut marks = vectors.filter(|&id| matches!(statement.observed(id), Observed::Marks(_)));
        Self { statement, two_models, saturated: None, shared, marked: marks.nth(1).is_some() }
    }

    /// The names for the tests of a certificate's later stages.
    pub(crate) fn after(self, replay: &Replay<'_>) -> Self {
        Self { saturated: replay.base.tests.clone(), ..self }
    }

    pub(crate) fn is_saturated(&self) -> bool {
        self.saturated.is_some()
    }

    pub(crate) fn labels(&self, test: &[LabelId]) -> Vec<LabelId> {
        match &self.saturated {
            Some(tests) => test.iter().flat_map(|&label| &tests[label as usize]).copied().collect(),
            None => test.to_vec(),
        }
    }

    /// Whether a reduction added the state, to stand for silence without end.
    fn is_endless(&self, state: State) -> bool {
        state as usize >= self.statement.system().state_count()
    }

    /// Whether a state is one of the models', and not one that the translation added.
    pub(crate) fn is_own(&self, state: State) -> bool {
        match self.statement.question() {
            Question::Matrix { own_states } => (state as usize) < *own_states,
            Question::Compare { .. } => self.statement.origin(StateId(state)).is_some(),
        }
    }

    /// `u`; `left:u` if both models have one; `#3` if the name could be read as a coefficient;
    /// `u@2` after two of the steps that `--steps` counts.
    pub(crate) fn state(&self, state: State) -> String {
        if self.is_endless(state) {
            return "silence for ever".to_owned();
        }
        let shared = match &self.shared {
            Shared::These(names) => names.contains(&self.statement.state_name(StateId(state))),
            Shared::All => true,
        };
        let origin = self.statement.origin(StateId(state));
        let name = match origin.filter(|_| shared) {
            Some((side, _)) => {
                let name = quoted(&self.statement.state_name(StateId(state)));
                format!("{}:{name}", ["left", "right"][side])
            }
            None => self.own(state),
        };
        match origin.and(self.statement.steps_taken(StateId(state))) {
            Some(taken) => format!("{name}@{taken}"),
            None => name,
        }
    }

    /// The same where the side is known.
    pub(crate) fn own(&self, state: State) -> String {
        let name = self.statement.state_name(StateId(state));
        match self.statement.origin(StateId(state)) {
            None => self.helper(state),
            _ if name.starts_with(|c: char| c.is_ascii_digit()) => format!("#{}", quoted(&name)),
            _ => quoted(&name),
        }
    }

    /// What a state that the translation added stands for in the models.
    fn helper(&self, state: State) -> String {
        if let Some(name) = self.collected(state) {
            return reward(name);
        }
        if let Some(target) = self.behind_door(state) {
            return format!("the change to {}", self.state(target));
        }
        match self.statement.question() {
            Question::Compare { left, .. } if left.iter().any(|start| start.target.0 == state) => {
                "the left start".to_owned()
            }
            _ => "the right start".to_owned(),
        }
    }

    fn valuation(&self, state: State) -> Option<String> {
        let name = self.statement.state_name(StateId(state));
        self.statement.valuation(StateId(state)).filter(|valuation| !name.starts_with(valuation))
    }

    /// `#3 (x=1,y=2)`: a state whose side is known, with its valuation if that is not its name.
    pub(crate) fn described(&self, state: State) -> String {
        let valuation = self.valuation(state).map(|text| format!(" {}", printable(&text)));
        self.own(state) + &valuation.unwrap_or_default()
    }

    /// Where a door leads. A door is the helper that a hidden step enters if it changes the labels.
    pub(crate) fn behind_door(&self, state: State) -> Option<State> {
        let step = self.statement.system().moves(StateId(state)).next()?;
        let is_change = *self.statement.label(step.label).1 == Event::Change;
        step.branches.first().filter(|_| is_change).map(|branch| branch.target.0)
    }

    /// The action reward that a helper collects: a move's weight on it is what the move earns.
    pub(crate) fn collected(&self, state: State) -> Option<&'a str> {
        if self.is_endless(state) {
            return None;
        }
        let mut look = self.statement.system().observed(StateId(state)).iter();
        look.find_map(|(vector, _)| match self.statement.observed(*vector) {
            Observed::ActionReward(name) => Some(name.as_str()),
            _ => None,
        })
    }

    /// The target of a step, past any door. A long valuation has only what the step changes.
    pub(crate) fn target(&self, source: State, target: State) -> String {
        let target = self.behind_door(target).unwrap_or(target);
        let text = self.described(target);
        match [source, target].map(|state| self.statement.valuation(StateId(state))) {
            [Some(old), Some(new)] if new.len() > LONG => {
                text.replacen(&printable(&new), &printable(&words::changes(&old, &new)), 1)
            }
            _ => text,
        }
    }

    pub(crate) fn state_json(&self, state: State) -> Value {
        json!({ "state": self.state(state), "valuation": self.statement.valuation(StateId(state)) })
    }

    /// The lines of the source's commands behind a state's move.
    pub(crate) fn lines(&self, state: State, position: usize) -> Vec<usize> {
        self.statement.command_lines(StateId(state), position)
    }

    /// `work (lines 5, 10)`: a state's move.
    pub(crate) fn taken(&self, state: State, position: usize) -> String {
        let step = self.statement.system().moves(StateId(state)).nth(position);
        let lines = words::lines(&self.lines(state, position)).map(|lines| format!(" ({lines})"));
        step.map(|step| self.event(step.label)).unwrap_or_default() + &lines.unwrap_or_default()
    }

    /// ` (left line 5; right lines 3, 9)`: the commands that some states have for a test, or nothing.
    pub(crate) fn commands(&self, states: impl Iterator<Item = State>, test: &[LabelId]) -> String {
        let (test, mut sides) = (self.labels(test), [BTreeSet::new(), BTreeSet::new()]);
        for state in states.take(TRACED) {
            let Some((side, _)) = self.statement.origin(StateId(state)) else { continue };
            let moves = self.statement.system().moves(StateId(state)).enumerate();
            let tested = moves.filter(|(_, step)| test.contains(&step.label.0)).take(TRACED);
            sides[side].extend(tested.flat_map(|(position, _)| self.lines(state, position)));
        }
        match (sides.map(|lines| words::lines(&Vec::from_iter(lines))), self.two_models) {
            ([None, None], _) => String::new(),
            ([Some(left), Some(right)], _) => format!(" (left {left}; right {right})"),
            ([Some(only), None], false) => format!(" ({only})"),
            ([Some(left), None], true) => format!(" (left {left})"),
            ([None, Some(right)], _) => format!(" (right {right})"),
        }
    }

    /// What happens in a move, without where.
    pub(crate) fn event(&self, label: Label) -> String {
        match self.statement.label(label).1 {
            Event::ChangeNow | Event::ChangeLater => CHANGE.to_owned(),
            Event::Now(name) | Event::Later(name) if name.is_empty() => "a jump".to_owned(),
            Event::Now(name) | Event::Later(name) => quoted(name),
            Event::OneOf(names) if names.len() == 1 => action(&names[0]),
            Event::OneOf(_) => "an action".to_owned(),
            other => event(other),
        }
    }

    /// `1/2 u + 1/2 v, earning reward cost = 3`.
    pub(crate) fn vector(&self, vector: &[(State, Q)]) -> String {
        let (mut states, mut earnings) = (Vec::new(), String::new());
        for (state, weight) in vector {
            match self.collected(*state) {
                Some(name) => {
                    earnings +=
                        &format!(", earning {} = {}", reward(name), words::coefficient(weight))
                }
                None => states.push((*state, weight.clone())),
            }
        }
        words::sum(&states, |state| self.state(state)) + &earnings
    }

    /// An object with the exact weight of each state, and under `reward NAME` what is earned.
    pub(crate) fn vector_json(&self, vector: &[(State, Q)]) -> Value {
        vector.iter().map(|(state, weight)| (self.state(*state), weight.to_string())).collect()
    }

    /// `a state labelled {goal}`; `None` if all states have the same marks.
    pub(crate) fn place(&self, marks: &[String]) -> Option<String> {
        let shown = marks.last().and_then(|last| last.strip_prefix('{')?.strip_suffix('}'));
        let labels = &marks[..marks.len() - usize::from(shown.is_some())];
        let state = match labels {
            [] => "an unlabelled state".to_owned(),
            _ => format!("a state labelled {{{}}}", words::list(labels.iter().map(label), ", ")),
        };
        let shown = shown.map(|shown| format!(" that shows {shown}"));
        self.marked.then(|| state + &shown.unwrap_or_default())
    }

    /// Something that happens, followed by where it must happen.
    pub(crate) fn from(&self, what: String, marks: &[String]) -> String {
        match self.place(marks) {
            Some(place) => format!("{what} from {place}"),
            None => what,
        }
    }

    /// The moves that a test allows.
    pub(crate) fn test(&self, test: &[LabelId]) -> String {
        let mut labels: Vec<(&[String], &Event)> =
            self.labels(test).into_iter().map(|label| self.statement.label(Label(label))).collect();
        // A picker has no marks, but is no unlabelled state either.
        labels.sort_by_key(|&(marks, event)| (*event != Event::Start, marks));
        let group = |labels: &&[(&[String], &Event)]| {
            let events = words::list(labels.iter().map(|(_, what)| event(what)), " or ");
            if *labels[0].1 == Event::Start { events } else { self.from(events, labels[0].0) }
        };
        let groups: Vec<_> = labels.chunk_by(|a, b| a.0 == b.0 && *a.1 != Event::Start).collect();
        words::list(groups.iter().map(group), ", or ")
    }

    /// The value of an observed vector in a state.
    pub(crate) fn observed(&self, vector: u32) -> String {
        let within = |what: String, marks: &[String]| match self.place(marks) {
            Some(place) => format!("{what} in {place}, else 0"),
            None => format!("{what} in every state"),
        };
        match self.statement.observed(ObservedId(vector)) {
            Observed::Marks(marks) => within("1".to_owned(), marks),
            Observed::StateReward { reward: name, marks } => {
                within(format!("the state {}", reward(name)), marks)
            }
            Observed::ActionReward(name) => format!("the {} of the move just taken", reward(name)),
            Observed::ExpectedReward { reward: name, action: taken, marks } => {
                within(format!("the expected {} of {}", reward(name), action(taken)), marks)
            }
            Observed::Enabled(name) => {
                format!("1 in a state that enables {}, else 0", action(name))
            }
            Observed::Start => "1 before an initial state is picked, else 0".to_owned(),
            other => printable(&format!("{other:?}")),
        }
    }
}

/// Whether a move of a timed model is taken at once.
pub(crate) fn is_now(event: &Event) -> bool {
    matches!(event, Event::Now(_) | Event::ChangeNow)
}

/// Whether it is taken after a delay, so that its weights are rates.
pub(crate) fn is_later(event: &Event) -> bool {
    matches!(event, Event::Later(_) | Event::ChangeLater)
}

/// `face=6` for the label `(face)=6` that `--show face` makes.
pub(crate) fn label(name: impl AsRef<str>) -> String {
    let name = name.as_ref();
    let is_variable = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    match name.strip_prefix('(').and_then(|rest| rest.split_once(")=")) {
        Some((variable, value)) if is_variable(variable) => format!("{variable}={value}"),
        _ => name.to_owned(),
    }
}

pub(crate) fn action(name: &str) -> String {
    if name.is_empty() { "a step".to_owned() } else { quoted(name) }
}

pub(crate) fn reward(name: &str) -> String {
    if name.is_empty() { "reward".to_owned() } else { format!("reward {}", quoted(name)) }
}

fn event(event: &Event) -> String {
    let timed = |when: &str, name: &str| match name {
        "" => when.to_owned(),
        _ => format!("{when} {}", quoted(name)),
    };
    match event {
        Event::Action(name) => action(name),
        Event::OneOf(names) if names.iter().all(String::is_empty) => action(""),
        Event::OneOf(names) => {
            let enabled = words::list(names.iter().map(|name| quoted(name)), ", ");
            format!("any action where exactly {{{enabled}}} is enabled")
        }
        Event::Seen(name, seen) => {
            format!("{} with the observation {}", action(name), quoted(seen))
        }
        Event::Silent => "a hidden step".to_owned(),
        Event::Change => CHANGE.to_owned(),
        Event::ChangeNow => format!("now {CHANGE}"),
        Event::ChangeLater => format!("later {CHANGE}"),
        Event::Time => "time".to_owned(),
        Event::Now(name) => timed("now", name),
        Event::Later(name) => timed("later", name),
        Event::Start => "the pick of an initial state".to_owned(),
        other => printable(&format!("{other:?}")),
    }
}
