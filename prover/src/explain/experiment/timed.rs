//! A trace of a timed model in actions and delays. Its value is a derivative at 0 of the density of
//! a run (`spec/time.md`, section 4); where it is cheap, a true probability is given beside it.

use super::trace::Trace;
use super::{data, fold};
use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::diagnose::inquiry::LabelId;
use crate::explain::layout::document::{Block, Document};
use crate::explain::replay::{distributions, weights};
use crate::explain::wording::names::{self, Names, is_later, is_now};
use crate::explain::wording::words;
use crate::monitor::{Meter, Monitor, Stop};
use distbisim_models::{Event, Label, Observed, ObservedId, StateId, Statement};
use serde_json::{Value, json};

/// The work that a probability beside the certified values may take.
const BUDGET: u64 = 100_000;

/// One thing that is seen of a run. Each `time` move before it is a derivative by its delay.
#[derive(PartialEq)]
enum Leg {
    Move {
        label: LabelId,
        derivatives: usize,
    },
    /// The run ends with waiting.
    Wait {
        derivatives: usize,
    },
}

pub(crate) struct Run<'a> {
    names: &'a Names<'a>,
    legs: Vec<Leg>,
    observed: &'a Observed,
}

impl<'a> Run<'a> {
    /// The trace must separate. Then `time` never comes before `now` and never changes the marks,
    /// since both its values would be 0.
    pub(crate) fn of(names: &'a Names<'a>, trace: &Trace<'_>) -> Self {
        let (mut legs, mut derivatives) = (Vec::new(), 0);
        for &label in trace.tests.iter().copied().flatten() {
            match names.statement.label(Label(label)).1 {
                Event::Time => derivatives += 1,
                _ => legs.push(Leg::Move { label, derivatives: std::mem::take(&mut derivatives) }),
            }
        }
        legs.extend((derivatives > 0).then_some(Leg::Wait { derivatives }));
        Self { names, legs, observed: names.statement.observed(ObservedId(trace.observed)) }
    }

    fn event(&self, leg: &Leg) -> &Event {
        match leg {
            Leg::Move { label, .. } => self.names.statement.label(Label(*label)).1,
            Leg::Wait { .. } => &Event::Time,
        }
    }

    fn leg(&self, leg: &Leg) -> String {
        let (Leg::Move { derivatives, .. } | Leg::Wait { derivatives }) = leg;
        let mark = match derivatives {
            0 => String::new(),
            1 => " [differentiate once]".to_owned(),
            times => format!(" [differentiate {times} times]"),
        };
        let Leg::Move { label, .. } = leg else { return format!("no action for some time{mark}") };
        let (marks, event) = self.names.statement.label(Label(*label));
        let what = || self.names.from(self.names.event(Label(*label)), marks);
        match event {
            _ if is_now(event) => what() + ", at once",
            _ if is_later(event) => format!("{}, after a delay{mark}", what()),
            _ => self.names.test(&[*label]),
        }
    }

    /// A last wait has no moves.
    fn data(&self, leg: &Leg) -> Value {
        let (moves, derivatives) = match leg {
            Leg::Move { label, derivatives } => (data::test(self.names, &[*label]), derivatives),
            Leg::Wait { derivatives } => (json!([]), derivatives),
        };
        json!({ "moves": moves, "derivatives": derivatives })
    }

    /// Says which run is watched and what is measured, and returns the experiment as JSON.
    pub(crate) fn describe(&self, bound: Option<&str>, document: &mut Document) -> Value {
        document.prose("Experiment: watch for a run that begins like this.");
        let mut json = fold::list(&self.legs, |leg| self.leg(leg), |leg| self.data(leg), document);
        let measure = self.measure(bound);
        document.prose(format!("The {measure}:"));
        json["measure"] = json!(measure);
        json
    }

    fn delays(&self) -> usize {
        self.legs.iter().filter(|leg| is_later(self.event(leg))).count()
    }

    fn is_derived(&self) -> bool {
        self.legs.iter().any(|leg| !matches!(leg, Leg::Move { derivatives: 0, .. }))
    }

    fn measure(&self, bound: Option<&str>) -> String {
        let (marks, weight) = match self.observed {
            Observed::Marks(marks) => (Some(marks), None),
            Observed::StateReward { reward, marks } => (Some(marks), Some((reward, "state"))),
            Observed::ActionReward(reward) => (None, Some((reward, "action"))),
            _ => (None, None),
        };
        let mut text = match self.delays() {
            0 => "probability of such a run",
            1 => "probability density of such a run",
            _ => "joint probability density of such a run",
        }
        .to_owned();
        if let Some(place) = marks.and_then(|marks| self.names.place(marks)) {
            text += &format!(" that is then in {place}");
        }
        if let Some((reward, of)) = weight {
            text += &format!(", weighted by the {} of its last {of}", names::reward(reward));
        }
        text += match (self.is_derived(), self.delays()) {
            (true, _) => ", differentiated as marked, with all times then set to 0",
            (false, 0) => "",
            (false, 1) => ", at delay 0",
            (false, _) => ", where all delays are 0",
        };
        text + &bound.map(|b| format!(" (the {b} over the initial states)")).unwrap_or_default()
    }

    /// Adds what the values mean for probabilities, as far as that can be said.
    pub(crate) fn interpret(&self, monitor: &Monitor, json: &mut Value, document: &mut Document) {
        let picks = self.legs.iter().any(|leg| *self.event(leg) == Event::Start);
        let timeless = self.delays() == 0 && !self.is_derived();
        if picks || timeless || !matches!(self.observed, Observed::Marks(_)) {
            return;
        }
        let waits = matches!(self.legs.last(), Some(Leg::Wait { .. }));
        let Some((rate, [left, right])) = self.separating_timer(waits, monitor) else {
            if !self.is_derived() {
                let power = Some(self.delays()).filter(|&n| n > 1).map(|n| format!("^{n}"));
                document.prose(format!(
                    "So for a short time t, such a run with no delay above t has a probability of \
                     about that value times t{}.",
                    power.unwrap_or_default()
                ));
            }
            return;
        };
        let timer = format!("if each delay must beat a fresh exponential timer of rate {rate}");
        let measure = match (rate, waits) {
            (0, _) => "probability of such a run, whatever its delays".to_owned(),
            (_, false) => format!("probability of such a run, {timer}"),
            (_, true) if self.delays() == 0 => format!(
                "probability of such a run, if its wait must outlast an exponential timer of rate \
                 {rate}"
            ),
            (_, true) => {
                format!("probability of such a run, {timer} and the last wait must outlast one")
            }
        };
        document
            .prose(format!("Easier to observe, though not in the certificate, is the {measure}:"));
        let facts = ["left", "right"].into_iter().zip(words::values(&[&left, &right])).collect();
        document.blocks.push(Block::Facts(facts));
        json["illustration"] = json!({
            "measure": measure, "left_value": left.to_string(), "right_value": right.to_string()
        });
    }

    /// A small rate of the timers at which the two sides differ; 0 stands for no timer.
    fn separating_timer(&self, waits: bool, monitor: &Monitor) -> Option<(i64, [Q; 2])> {
        let sides = distributions(self.names.statement)?;
        let mut meter = monitor.budget(BUDGET);
        (i64::from(waits)..=3).find_map(|rate| {
            let [left, right] = sides
                .clone()
                .map(|side| self.probability(side, &Q::ratio(rate, 1), &mut meter).ok());
            Some((rate, [left?, right?])).filter(|(_, [left, right])| left != right)
        })
    }

    /// The probability of the run, if every delay races against a timer of this rate.
    fn probability(&self, mut mass: Vector, timer: &Q, meter: &mut Meter<'_>) -> Result<Q, Stop> {
        let (statement, system) = (self.names.statement, self.names.statement.system());
        for leg in &self.legs {
            if !is_now(self.event(leg)) {
                mass = sojourn(statement, mass, timer, meter)?;
            }
            let Leg::Move { label, .. } = leg else {
                mass = sparse::scaled(Exact, timer, &mass);
                continue;
            };
            let mut next = Vec::new();
            for (state, weight) in &mass {
                for step in system.moves(StateId(*state)).filter(|step| step.label.0 == *label) {
                    next.extend(sparse::scaled(
                        Exact,
                        weight,
                        &weights(statement.system(), step.branches),
                    ));
                }
            }
            meter.spend(sparse::cost::<Exact>(&next))?;
            mass = sparse::gather(Exact, next);
        }
        let shows = |state: State| {
            let mut vectors = system.observed(StateId(state)).iter();
            vectors.any(|(vector, _)| statement.observed(*vector) == self.observed)
        };
        Ok(mass.iter().filter(|(state, _)| shows(*state)).fold(Q::ZERO, |sum, (_, p)| &sum + p))
    }
}

/// The expected time in each state before the next action or the timer: mass · (timer − T)⁻¹.
/// Each phase of a clock is passed once, so the mass runs out. On a loop of hidden jumps the budget does.
fn sojourn(
    statement: &Statement,
    mut mass: Vector,
    timer: &Q,
    meter: &mut Meter<'_>,
) -> Result<Vector, Stop> {
    let mut times = Vec::new();
    while !mass.is_empty() {
        let mut next = Vec::new();
        for (state, weight) in mass {
            let moves = statement.system().moves(StateId(state));
            let event = |label: Label| statement.label(label).1;
            if moves.clone().any(|step| is_now(event(step.label))) {
                continue;
            }
            let time = moves.clone().find(|step| *event(step.label) == Event::Time);
            let mut hidden =
                time.map(|step| weights(statement.system(), step.branches)).unwrap_or_default();
            let rate = timer - sparse::entry(&hidden, state).unwrap_or(&Q::ZERO);
            hidden.retain(|(target, _)| *target != state);
            if !rate.is_zero() {
                let time = &weight / &rate;
                next.extend(sparse::scaled(Exact, &time, &hidden));
                times.push((state, time));
            }
        }
        meter.spend(1 + sparse::cost::<Exact>(&next))?;
        mass = sparse::gather(Exact, next);
    }
    Ok(sparse::gather(Exact, times))
}
