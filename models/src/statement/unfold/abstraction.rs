//! The finite abstraction of a stochastic automaton (`spec/time.md`). An abstract state is a
//! location and the phases left on each running clock that an edge may still wait for.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::builder::cost;
use crate::model::clocks::{ClockId, Law};
use crate::model::numbers::{Numbers, Rational, within_limit};
use crate::model::rows::{Branch, Rows, StateId, normalise};
use crate::model::{ActionId, ChoiceId, Model};
use crate::names::{Table, quoted};
use crate::statement::side::{Distribution, Side, Timing};
use crate::statement::starts;
use foldhash::HashMap;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// The phases that a clock has left: an entry of `Explorer::phases`.
type Phases = u32;

/// The running clocks, ascending.
type Running = Vec<(ClockId, Phases)>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Phase {
    rate: Rational,
    next: Option<Phases>,
}

/// How an abstract state was first reached, for the message about a tie.
#[derive(Clone, Copy)]
struct Arrival {
    from: StateId,
    edge: Option<ChoiceId>,
}

struct Explorer<'a> {
    model: &'a Model,
    /// For each location, the clocks that an edge may wait for before they are set again.
    live: Vec<Vec<ClockId>>,
    phases: Table<Phase>,
    runs: HashMap<&'a Law, Vec<(Rational, Phases)>>,
    states: Table<(StateId, Running)>,
    arrivals: Vec<Option<Arrival>>,
    work: usize,
}

/// Replaces the side's rows and starts by those of its abstraction.
pub(super) fn unfold(side: &mut Side<'_>) -> Result<()> {
    let model = side.original;
    let mut explorer = Explorer {
        model,
        live: vec![Vec::new(); model.state_count()],
        phases: Table::default(),
        runs: HashMap::default(),
        states: Table::default(),
        arrivals: Vec::new(),
        work: 0,
    };
    explorer.find_live_clocks()?;
    let mut matrix_starts =
        if side.starts.is_empty() { starts::initial(model)? } else { Vec::new() };
    for start in side.starts.iter_mut().flatten().chain(&mut matrix_starts) {
        start.sort();
        let mut entered = Distribution::new();
        for (location, weight) in start.iter() {
            entered.extend(explorer.enter(*location, &[], weight, None)?);
        }
        *start = entered;
    }
    let (mut rows, mut numbers) = (Rows::default(), Numbers::default());
    while rows.state_count() < explorer.arrivals.len() {
        for ((timing, action), weights) in explorer.moves(StateId(rows.state_count() as u32))? {
            let branch = |(target, weight): &(StateId, Rational)| Branch {
                target: *target,
                weight: numbers.id(weight),
            };
            let mut row = weights.iter().map(branch).collect();
            normalise(&mut row, &mut numbers)?;
            rows.push_row(action, row);
            side.unfolding.timings.push(timing);
        }
        rows.end_state();
    }
    side.unfolding.origins =
        explorer.states.items().iter().map(|(location, _)| *location).collect();
    side.unfolding.names = explorer.names();
    (side.rows, side.numbers) = (Cow::Owned(rows), Cow::Owned(numbers));
    Ok(())
}

impl<'a> Explorer<'a> {
    fn spend(&mut self, work: usize) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.work > limits::ABSTRACTION {
            let advice = "use fewer clocks or phases at the same time";
            return Err(Error::too_large(
                "the size of the finite abstraction",
                limits::ABSTRACTION,
                advice,
            ));
        }
        Ok(())
    }

    fn target(&self, edge: ChoiceId) -> StateId {
        self.model.branches(edge)[0].target
    }

    /// Searches backwards from the edges that wait for each clock, up to the locations that set it.
    fn find_live_clocks(&mut self) -> Result<()> {
        let model = self.model;
        let mut sources = vec![Vec::new(); model.state_count()];
        let mut waiting = vec![Vec::new(); model.clocks.names.len()];
        for location in model.states() {
            for edge in model.choices(location) {
                sources[self.target(edge).index()].push(location);
                model
                    .clocks
                    .awaited_by(edge)
                    .iter()
                    .for_each(|c| waiting[c.0 as usize].push(location));
            }
        }
        for (clock, mut todo) in (0..).map(ClockId).zip(waiting) {
            while let Some(location) = todo.pop() {
                self.spend(1)?;
                if self.live[location.index()].last() != Some(&clock) {
                    self.live[location.index()].push(clock);
                    if !self.sets(location, clock) {
                        todo.extend(&sources[location.index()]);
                    }
                }
            }
        }
        Ok(())
    }

    fn sets(&self, location: StateId, clock: ClockId) -> bool {
        self.model.clocks.set_in(location).binary_search_by_key(&clock, |(set, _)| *set).is_ok()
    }

    fn is_live(&self, location: StateId, clock: ClockId) -> bool {
        self.live[location.index()].binary_search(&clock).is_ok()
    }

    /// The ways that a freshly set clock can run.
    fn runs(&mut self, law: &'a Law) -> Result<Vec<(Rational, Phases)>> {
        if let Some(runs) = self.runs.get(law) {
            return Ok(runs.clone());
        }
        let mut runs = Vec::new();
        for (probability, rates) in law.runs().into_iter().filter(|(p, _)| !p.is_zero()) {
            self.spend(rates.iter().map(|rate| 7 + cost(rate)).fold(0, usize::saturating_add))?;
            let link = |next, rate: &&Rational| {
                Some(self.phases.id(&Phase { rate: (*rate).clone(), next }))
            };
            runs.extend(rates.iter().rev().fold(None, link).map(|first| (probability, first)));
        }
        self.runs.insert(law, runs.clone());
        Ok(runs)
    }

    fn state(
        &mut self,
        location: StateId,
        running: Running,
        arrival: Option<Arrival>,
    ) -> Result<StateId> {
        self.spend(8 + running.len())?;
        let state = StateId(self.states.id(&(location, running)));
        if state.index() == self.arrivals.len() {
            self.spend(16)?;
            self.arrivals.push(arrival);
        }
        Ok(state)
    }

    /// The abstract states after entering a location, with weights that sum to `weight`.
    fn enter(
        &mut self,
        location: StateId,
        running: &[(ClockId, Phases)],
        weight: &Rational,
        arrival: Option<Arrival>,
    ) -> Result<Distribution> {
        let kept = |(clock, _): &(ClockId, Phases)| {
            self.is_live(location, *clock) && !self.sets(location, *clock)
        };
        let mut ways: Vec<(Running, Rational)> =
            vec![(running.iter().copied().filter(kept).collect(), weight.clone())];
        for (clock, law) in self.model.clocks.set_in(location) {
            self.spend(1)?;
            if !self.is_live(location, *clock) {
                continue;
            }
            let runs = self.runs(law)?;
            if let [(_, phases)] = runs[..] {
                self.spend(ways.len())?;
                ways.iter_mut().for_each(|(running, _)| running.push((*clock, phases)));
                continue;
            }
            for (running, weight) in std::mem::take(&mut ways) {
                for (probability, phases) in &runs {
                    self.spend(14 + running.len() + cost(&weight) + cost(probability))?;
                    ways.push((
                        [&running[..], &[(*clock, *phases)]].concat(),
                        within_limit(&weight * probability)?,
                    ));
                }
            }
        }
        let state = |(mut running, weight): (Running, Rational)| {
            running.sort_unstable();
            Ok((self.state(location, running, arrival)?, weight))
        };
        ways.into_iter().map(state).collect()
    }

    /// The edge whose clocks have all expired, if there is one. Two different ones are a tie.
    fn enabled(
        &mut self,
        here: StateId,
        running: &Running,
        expired: Option<ClockId>,
    ) -> Result<Option<ChoiceId>> {
        let (model, location) = (self.model, self.states.get(here.0).0);
        let awaited: usize =
            model.choices(location).map(|edge| 1 + model.clocks.awaited_by(edge).len()).sum();
        self.spend(awaited / 8)?;
        let runs =
            |clock: &ClockId| running.binary_search_by_key(clock, |(clock, _)| *clock).is_ok();
        let mut ready =
            model.choices(location).filter(|&edge| !model.clocks.awaited_by(edge).iter().any(runs));
        let Some(first) = ready.next() else { return Ok(None) };
        let effect = |edge| (model.action(edge), self.target(edge));
        match ready.find(|&other| effect(other) != effect(first)) {
            Some(second) => Err(self.tie(here, expired, [first, second])),
            None => Ok(Some(first)),
        }
    }

    fn moves(&mut self, here: StateId) -> Result<BTreeMap<(Timing, ActionId), Distribution>> {
        let (location, running) = self.states.get(here.0).clone();
        let mut moves: BTreeMap<_, Distribution> = BTreeMap::new();
        let by = |edge| Some(Arrival { from: here, edge });
        if let Some(edge) = self.enabled(here, &running, None)? {
            let entered =
                self.enter(self.target(edge), &running, &Rational::ONE, by(Some(edge)))?;
            moves.insert((Timing::Now, self.model.action(edge)), entered);
            return Ok(moves);
        }
        for (position, &(clock, phases)) in running.iter().enumerate() {
            let Phase { rate, next } = self.phases.get(phases).clone();
            let mut after = running.clone();
            match next {
                Some(next) => after[position].1 = next,
                None => _ = after.remove(position),
            }
            self.spend(running.len() / 8)?;
            if let Some(edge) = self.enabled(here, &after, Some(clock))? {
                let entered = self.enter(self.target(edge), &after, &rate, by(Some(edge)))?;
                moves.entry((Timing::Later, self.model.action(edge))).or_default().extend(entered);
            } else {
                let target = self.state(location, after, by(None))?;
                moves.entry((Timing::Hidden, ActionId::UNNAMED)).or_default().push((target, rate));
            }
        }
        Ok(moves)
    }

    fn tie(&self, here: StateId, expired: Option<ClockId>, edges: [ChoiceId; 2]) -> Error {
        let model = self.model;
        let name = |location| quoted(&model.state_name(location));
        let arrow = |edge| {
            format!(
                "-{}-> {}",
                quoted(&model.actions[model.action(edge).index()]),
                name(self.target(edge))
            )
        };
        let (mut path, mut state) = (Vec::new(), here);
        while let Some(Arrival { from, edge }) = self.arrivals[state.index()] {
            path.extend(edge.map(arrow));
            state = from;
        }
        path.push(name(self.states.get(state.0).0));
        path.reverse();
        let location = name(self.states.get(here.0).0);
        let moment = match expired {
            Some(clock) => {
                format!("when {} expires", quoted(&model.clocks.names[clock.0 as usize]))
            }
            None => "on entry".to_owned(),
        };
        let [first, second] = edges.map(arrow);
        Error::new(
            format!(
                "the automaton is not deterministic: in {location}, the edges {location} {first} and \
                 {location} {second} are both enabled {moment}"
            ),
            format!(
                "a path there: {}\nlet each of the two edges wait for a running clock of its own",
                path.join(" ")
            ),
        )
    }

    /// A location's name, followed by its running clocks where that is needed to tell states apart.
    fn names(&self) -> Vec<String> {
        let mut copies = vec![0u32; self.model.state_count()];
        self.states.items().iter().for_each(|(location, _)| copies[location.index()] += 1);
        // A phase is entered in the table after the ones that follow it.
        let mut lengths: Vec<usize> = Vec::new();
        for phase in self.phases.items() {
            lengths.push(1 + phase.next.map_or(0, |next| lengths[next as usize]));
        }
        let mut rates: BTreeMap<(StateId, ClockId, usize), (Phases, bool)> = BTreeMap::new();
        for (location, running) in self.states.items().iter().filter(|(l, _)| copies[l.index()] > 1)
        {
            for &(clock, phases) in running {
                let (first, varies) = rates
                    .entry((*location, clock, lengths[phases as usize]))
                    .or_insert((phases, false));
                *varies |= *first != phases;
            }
        }
        let name = |(location, running): &(StateId, Running)| {
            let clock = |&(clock, phases): &(ClockId, Phases)| {
                let left = lengths[phases as usize];
                let varies =
                    rates.get(&(*location, clock, left)).is_some_and(|(_, varies)| *varies);
                let count = if left > 1 { format!("^{left}") } else { String::new() };
                let rate = if varies {
                    format!("@{}", self.phases.get(phases).rate)
                } else {
                    String::new()
                };
                format!("{}{count}{rate}", self.model.clocks.names[clock.0 as usize])
            };
            let location_name = self.model.state_name(*location);
            match copies[location.index()] {
                1 => location_name.into_owned(),
                _ => format!(
                    "{location_name}[{}]",
                    running.iter().map(clock).collect::<Vec<_>>().join(";")
                ),
            }
        };
        self.states.items().iter().map(name).collect()
    }
}
